"""Rate, latency, drops and memory of `fringetv live`, as the table of docs/live.md.

    python benchmarks/live.py [FRAME] [--seconds 600] [--backend auto]

The source is a lossless 640x480 video of the recorded FRAME, shaking by up to 8 pixels; without one it is the demo.
It needs Linux, `chromium` on PATH, and a machine that does nothing else. The viewer is the real page in headless
Chromium, which draws in software on the same cores.
"""

import argparse
import json
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import av
import numpy as np

from fringetv._files.read import read_frame
from fringetv_reference.patterns import VGA

SHORT_RUN = 60  # seconds, for the row without a viewer
SETTLING = 3  # seconds before counting begins
COLUMNS = ("source (frames/s)", "viewer", "seconds", "frames/s", "p50 (ms)", "p99 (ms)", "dropped", "memory (MB)")
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def running(command: list[str], **streams: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, text=True, start_new_session=True, **streams) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
            process.communicate()


@contextmanager
def watching(url: str) -> Iterator[None]:
    """Not through Playwright, which would copy every picture into its own process."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = ["chromium", "--headless", *QUIET.split(), "--window-size=1280,900", f"--user-data-dir={profile}"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise
        with running([*command, url], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as browser:
            while not status(url)["shown"]:
                if browser.poll() is not None:
                    sys.exit("chromium ended before it showed the page")
                time.sleep(0.2)
            yield


def status(url: str) -> dict[str, Any]:
    with _DIRECT.open(url + "status") as response:
        return json.load(response)


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def write_video(frame: np.ndarray, path: Path) -> None:
    padded = np.pad(frame[: VGA[0], : VGA[1]], 4, mode="edge")
    with av.open(str(path), "w") as container:
        stream: Any = container.add_stream("rawvideo", rate=30)
        stream.height, stream.width, stream.pix_fmt = *VGA, "gray"
        for y, x in np.random.default_rng(0).integers(0, 9, (300, 2)):
            picture = np.ascontiguousarray(padded[y : y + VGA[0], x : x + VGA[1]])
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="gray")))
        container.mux(stream.encode())


def measure(source: list[str], rate: int, viewer: bool, seconds: int, backend: str) -> tuple[str, ...]:
    command = [sys.executable, "-m", "fringetv", "live", *source, *f"--port 0 --fps {rate} --backend {backend}".split()]
    with running(command, stdout=subprocess.PIPE) as live, ExitStack() as stack:
        if not (address := re.search(r"http://\S+", live.stdout.readline() if live.stdout else "")):
            sys.exit("fringetv live did not start")
        if viewer:
            stack.enter_context(watching(address[0]))
        time.sleep(SETTLING)
        first, began, memory = status(address[0]), time.perf_counter(), []
        for _ in range(seconds):
            time.sleep(1)
            memory.append(resident_megabytes(live.pid))
        last, elapsed = status(address[0]), time.perf_counter() - began
    frames, dropped, shown = (last[name] - first[name] for name in ("frames", "dropped", "shown"))
    tenth = max(seconds // 10, 1)
    return (
        str(rate),
        f"{shown / elapsed:.1f} pictures/s" if viewer else "none",
        str(seconds),
        f"{frames / elapsed:.1f}",
        f"{last['latency_p50_ms']:.1f}",
        f"{last['latency_p99_ms']:.1f}",
        f"{dropped} of {frames + dropped}",
        f"{median(memory[:tenth]):.0f} → {median(memory[-tenth:]):.0f}",
    )


def processor() -> str:
    model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("frame", nargs="?", metavar="FRAME", help="of 8 bits, and at least 640x480")
    parser.add_argument("--seconds", type=int, default=600, help="of the run with a viewer; the other takes up to 60")
    parser.add_argument("--backend", default="auto")
    arguments = parser.parse_args()
    if arguments.seconds < 1 or shutil.which("chromium") is None:
        parser.error("it needs at least one second, and chromium on PATH")
    short, command = min(arguments.seconds, SHORT_RUN), " ".join(["python benchmarks/live.py", *sys.argv[1:]])
    print(f"`{command}` (measured), on {processor()}, with a load of {os.getloadavg()[0]:.1f} beforehand:\n")
    print("|", " | ".join(COLUMNS), "|\n|" + "---|" * len(COLUMNS))
    with tempfile.TemporaryDirectory() as folder:
        source = ["demo"]
        if arguments.frame:
            write_video(read_frame(arguments.frame), video := Path(folder) / "shaking.avi")
            source = [str(video), "--loop"]
        for rate, viewer, seconds in ((30, True, arguments.seconds), (60, False, short)):
            print("|", " | ".join(measure(source, rate, viewer, seconds, arguments.backend)), "|", flush=True)


if __name__ == "__main__":
    main()
