"""Whether a frame can be demodulated in the memory that this process may still take."""

import re
from contextlib import suppress
from pathlib import Path

from fringetv._errors import FrameError

BYTES_PER_PIXEL = 110  # at the peak of a single frame; `benchmarks/speed.py` measures it
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")  # a container's
_TRIFLE = 2**26  # bytes that are not worth a look


def available() -> float:
    """In bytes. Only Linux tells; elsewhere it is infinite."""
    limits = [float("inf")]
    with suppress(OSError):
        limits.append(_bytes("/proc/meminfo", "MemAvailable") + _bytes("/proc/meminfo", "SwapFree"))
        if space := re.search(r"Max address space +(\d+)", Path("/proc/self/limits").read_text("ascii")):
            limits.append(int(space[1]) - _bytes("/proc/self/status", "VmSize"))
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text("ascii")) - _bytes("/proc/self/status", "VmRSS"))
    return max(min(limits), 0)


def check_memory(height: int, width: int) -> None:
    needed = int(height) * int(width) * BYTES_PER_PIXEL
    if needed > _TRIFLE and needed > (free := available()):
        raise FrameError(
            f"a frame of {width} × {height} pixels needs about {needed / 1e9:.3g} GB of memory, and "
            f"{free / 1e9:.3g} GB are free; crop it (--roi) or bin it"
        )


def _bytes(path: str, name: str) -> int:
    if found := re.search(rf"^{name}:\s+(\d+) kB", Path(path).read_text("ascii", "replace"), re.M):
        return 1024 * int(found[1])
    raise OSError(f"{path} has no {name}")
