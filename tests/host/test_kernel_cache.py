"""The compiled kernels' cache on disk saves time, and is never needed."""

import errno

import numba
import pytest
from numba.core import caching

from fringetv._backends.cpu.compiler import compiled


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and tells whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        def double(x):
            return 2 * x

        kernel = compiled(double)
        assert kernel(21) == 42
        return bool(kernel.stats.cache_hits)

    return run


@pytest.mark.parametrize(("pattern", "share"), [("*.nb?", 0), ("*.nbi", 0.5), ("*.nbc", 0.5)])
def test_a_damaged_cache_is_made_again(run, tmp_path, pattern, share):
    assert not run()
    for path in tmp_path.rglob(pattern):
        path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert [run(), run()] == [False, True]


def test_a_cache_that_cannot_be_written_is_done_without(run, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "")

    run()
    for path in tmp_path.rglob("*.nbi"):
        path.write_bytes(b"")
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [run(), run()] == [False, False]
