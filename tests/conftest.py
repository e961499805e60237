from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def cache_in_the_checkout(monkeypatch):
    """One build of the simulator for all tests, and none in the user's home."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path(__file__).resolve().parents[1] / "build" / "cache"))


@pytest.fixture(scope="session")
def recorded():
    """The folder of recorded frames, which is not part of the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "fringes"
    if not folder.is_dir():
        pytest.skip("the recorded frames are not in ../shared/fringes")
    return folder
