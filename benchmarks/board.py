"""The frame rates of docs/boards.md: simulated clocks, and the host's measured time, for each frame of a stream.

    python benchmarks/board.py [FRAME] [--frames 4]

FRAME is a recorded frame, of which the middle 640x480 is used; without it the frame is generated. The stream is that
frame under fresh noise. Each board of bitstreams/boards.txt is simulated with its cascade, its clock and the pace of
its memory ports, under the real driver, and every result is compared with the fixed backend's.

Host times are CPU time on this machine, less what the simulated device takes.
"""

import argparse
import platform
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import fringetv
from fringetv._backends.fpga.accelerator import Accelerator
from fringetv._backends.fpga.buffers import WORD_BYTES
from fringetv._backends.sim import simulator
from fringetv._backends.sim.device import DESCRIPTION, SimulatedDevice
from fringetv._backends.sim.verilated import Stream
from fringetv._files.read import read_frame
from fringetv._result import ARRAY_FIELDS
from fringetv_reference import patterns

SHAPE = (480, 640)
BOARDS = Path(__file__).resolve().parents[1] / "bitstreams" / "boards.txt"
SLOWER = 10
PORT_BYTES = {"zynq": 8, "zynqmp": 16}  # the width of a family's high-performance memory port


class Frame(NamedTuple):
    result: fringetv.Result
    fabric: float  # simulated seconds, with the driver's polling
    calling: float  # CPU seconds in `process`
    driving: float  # CPU seconds on the driver's thread
    reading: float  # CPU seconds to read `wrapped`


class TimedDevice(SimulatedDevice):
    """Adds up the CPU time of what a board would do in hardware."""

    spent = 0.0

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        for name in ("sleep", "read_registers", "write_registers", "flush", "invalidate"):
            setattr(self, name, self._timed(getattr(self, name)))

    def _timed(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            began = time.thread_time()
            answer = method(*arguments)
            self.spent += time.thread_time() - began
            return answer

        return timed


class TimedAccelerator(Accelerator):
    spent = 0.0

    def run(self, *arguments: Any) -> int:
        began = time.thread_time() - self.device.spent
        clocks = super().run(*arguments)
        self.spent = time.thread_time() - self.device.spent - began
        return clocks


def boards() -> list[dict[str, str]]:
    names, *rows = (line.split() for line in BOARDS.read_text().splitlines() if line and not line.startswith("#"))
    return [dict(zip(names, row, strict=True)) for row in rows]


def recording(path: str | None, count: int) -> list[np.ndarray]:
    frame = read_frame(path) if path else patterns.fringes(patterns.steps(SHAPE)).frame
    if frame.dtype != np.uint8 or np.less(frame.shape, SHAPE).any():
        raise SystemExit(f"{path} must be an 8-bit frame of at least {SHAPE[1]}x{SHAPE[0]}")
    top, left = np.subtract(frame.shape, SHAPE) // 2
    frame = frame[top : top + SHAPE[0], left : left + SHAPE[1]]
    noise = np.random.default_rng(0).integers(-1, 2, (count, *SHAPE))
    return [frame, *np.clip(frame + noise, 0, 255).astype(np.uint8)]


def simulate(board: dict[str, str], frames: list[np.ndarray]) -> list[Frame]:
    pace = PORT_BYTES[board["family"]] / WORD_BYTES
    parameters = {"CASCADE": int(board["cascade"]), "MAX_COLUMNS": int(board["columns"])}
    device = TimedDevice(parameters, {Stream.STATE_IN: pace, Stream.STATE_OUT: pace}, float(board["mhz"]) * 1e6)
    accelerator, done = TimedAccelerator(DESCRIPTION, device), []
    with mock.patch.object(simulator, "shared_accelerator", lambda: accelerator):
        demodulator = fringetv.Demodulator(backend="sim")
    with demodulator:
        for frame in frames:
            clock, began = device.monotonic(), time.thread_time()
            result = demodulator.process(frame)
            calling = time.thread_time() - began
            result.settings["clocks"]  # waits for the frame
            began = time.thread_time()
            result.wrapped  # noqa: B018
            reading = time.thread_time() - began
            done.append(Frame(result, device.monotonic() - clock, calling, accelerator.spent, reading))
    return done


def report(board: dict[str, str], done: list[Frame]) -> dict[str, str]:
    cold, warm = done[0], [frame for frame in done[1:] if not frame.result.settings["cold_start"]]
    if not warm:
        raise SystemExit("every frame was calibrated on, so there is no streamed frame to time")
    first = warm[0].result
    fabric, calling, driving, reading = (statistics.median(times) for times in list(zip(*warm, strict=True))[1:])
    return {
        "cascade, clock": f"{board['cascade']}, {board['mhz']} MHz",
        f"first frame ({cold.result.iterations} iterations), simulated clocks": f"{cold.result.settings['clocks']:,}",
        f"later frame ({first.iterations} iterations), simulated clocks": f"{first.settings['clocks']:,}",
        "later frame in the fabric, with polling, simulated": f"{fabric * 1e3:.1f} ms",
        "host in `process`, measured": f"{calling * 1e3:.1f} ms",
        "host on the driver's thread, measured": f"{driving * 1e3:.1f} ms",
        "host to read `wrapped`, measured": f"{reading * 1e3:.1f} ms",
        "host in `process` on the first frame, measured": f"{cold.calling * 1e3:.0f} ms",
        "frames a second with this host, `wrapped` read, calculated": f"{1 / (fabric + calling + reading):.1f}",
        f"the same with a host {SLOWER} times slower, calculated": f"{1 / (fabric + SLOWER * (calling + reading)):.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("frame", nargs="?", metavar="FRAME")
    parser.add_argument("--frames", type=int, default=4, metavar="N", help="streamed frames after the first")
    arguments = parser.parse_args()
    frames = recording(arguments.frame, arguments.frames)
    with fringetv.Demodulator(backend="fixed") as demodulator:
        expected = [demodulator.process(frame) for frame in frames]
    columns = {}
    for board in boards():
        done = simulate(board, frames)
        for index, (frame, exact) in enumerate(zip(done, expected, strict=True)):
            if not all(np.array_equal(getattr(frame.result, name), getattr(exact, name)) for name in ARRAY_FIELDS):
                raise SystemExit(f"frame {index} on the simulated {board['board']} differs from the fixed backend's")
        columns[board["board"]] = report(board, done)
    print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}")
    print(f"all {len(frames)} frames of {SHAPE[1]}x{SHAPE[0]} equal the fixed backend's, bit for bit, on each board\n")
    print("| |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    for label in next(iter(columns.values())):
        print(f"| {label} |", " | ".join(column[label] for column in columns.values()), "|")


if __name__ == "__main__":
    main()
