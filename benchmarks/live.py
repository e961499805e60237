"""Rate, latency, drops and memory of `fringetv live demo`, as the table of docs/live.md.

    python benchmarks/live.py [--seconds 600] [--backend auto]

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

SHORT_RUN = 60  # seconds, for the rows without a viewer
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


def measure(rate: int, viewer: bool, seconds: int, backend: str) -> tuple[str, ...]:
    command = [sys.executable, *f"-m fringetv live demo --port 0 --fps {rate} --backend {backend}".split()]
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
    parser.add_argument("--seconds", type=int, default=600, help="of the run with a viewer; the others take up to 60")
    parser.add_argument("--backend", default="auto")
    arguments = parser.parse_args()
    if arguments.seconds < 1 or shutil.which("chromium") is None:
        parser.error("it needs at least one second, and chromium on PATH")
    short, command = min(arguments.seconds, SHORT_RUN), " ".join(["python benchmarks/live.py", *sys.argv[1:]])
    print(f"`{command}` (measured), on {processor()}, with a load of {os.getloadavg()[0]:.1f} beforehand:\n")
    print("|", " | ".join(COLUMNS), "|\n|" + "---|" * len(COLUMNS))
    for rate, viewer, seconds in ((30, True, arguments.seconds), (30, False, short), (60, False, short)):
        print("|", " | ".join(measure(rate, viewer, seconds, arguments.backend)), "|", flush=True)


if __name__ == "__main__":
    main()
