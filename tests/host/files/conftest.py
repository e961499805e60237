import numpy as np
import pytest

from fringetv._cli.main import main


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def total():
    """A carrier and a step, with no symmetry that could hide a mirrored or transposed read."""
    y, x = np.indices((45, 62))
    return 2 * np.pi * (0.13 * x + 0.04 * y) + 1.2 * (np.hypot(x - 24, y - 19) < 12)


@pytest.fixture
def grey(total):
    return np.rint(120 + 80 * np.cos(total)).astype(np.uint8)


@pytest.fixture
def movie(total):
    """Six frames whose phase rises by 0.9 rad each."""
    return np.rint(120 + 80 * np.cos(total + 0.9 * np.arange(6)[:, None, None])).astype(np.uint8)


@pytest.fixture
def command(capsys):
    """Runs `fringetv demodulate`, and returns its status and the lines of its standard error."""

    def run(*words):
        try:
            status = main(["demodulate", *map(str, words)])
        except SystemExit as stop:
            status = stop.code
        streams = capsys.readouterr()
        run.printed = streams.out
        return status, streams.err.splitlines()

    return run
