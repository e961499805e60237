"""The frame rates of docs/boards.md: the fabric's simulated clocks, and the host's counted instructions.

    python benchmarks/board.py [FRAME] [--board NAME] [--frames 3]

FRAME is a recorded 8-bit frame, which is mirrored out or cropped to each size; without it the frame is generated. The
stream moves over it by two pixels a frame, under fresh noise. Each board of bitstreams/boards.txt is simulated under
the real driver, with a memory of the latency and bandwidth below, and every result is compared with the fixed
backend's. It fails if the fabric misses 30 frames a second, or the host takes over 12 million instructions for 640x480.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import fringetv
from fringetv._backends.fpga.accelerator import Accelerator, Job
from fringetv._backends.fpga.buffers import Region
from fringetv._backends.sim import simulator
from fringetv._backends.sim.device import DESCRIPTION, SimulatedDevice
from fringetv._backends.sim.verilated import Timing
from fringetv._files.read import read_frame
from fringetv._result import ARRAY_FIELDS
from fringetv_reference import patterns
from fringetv_reference.top_registers import Common

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))
from hls.boards import Board, boards  # noqa: E402

LEAST_RATE, MOST_INSTRUCTIONS, VGA = 30, 12e6, (480, 640)


class Assumed(NamedTuple):
    shape: tuple[int, int]
    latency: float  # seconds
    bandwidth: float  # bytes a second through the one port, both ways together
    instructions: float  # a second, on one core


ASSUMED = {
    "pynq-z2": Assumed(VGA, 400e-9, 1.2e9, 500e6),
    "kv260": Assumed((1080, 1920), 400e-9, 5e9, 1000e6),
}


class Recorder(Accelerator):
    """Keeps what the engine gave for each frame, as host_share.py takes it."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.recorded: dict[str, Any] = {}
        self.frame, self.measured = 0, 0.0

    def follow(self, job: Job, event: int, grace: float | None = None) -> None:
        regions: list[Region] = list(job.regions)
        super().follow(job, event, grace)
        if not job.ended:
            self.measured = self.device.monotonic() - job.began
        elif regions:
            self.recorded |= {f"{name.name}{self.frame}": regions[-1][name].copy() for name in regions[-1].addresses}
            self.recorded[f"tallies{self.frame}"] = np.array(job.tallies).astype(np.uint32)
            self.frame += 1


def recording(path: str | None, shape: tuple[int, int], count: int) -> list[np.ndarray]:
    wanted = shape[0] + count, shape[1] + 2 * count
    frame = read_frame(path) if path else patterns.fringes(patterns.steps(wanted)).frame
    if frame.dtype != np.uint8:
        raise SystemExit(f"{path} must be an 8-bit frame")
    frame = np.pad(
        frame, [(0, max(size - there, 0)) for size, there in zip(wanted, frame.shape, strict=True)], "reflect"
    )
    noise = np.random.default_rng(0).integers(-1, 2, (count, *shape))
    return [
        np.clip(frame[n:, 2 * n :][: shape[0], : shape[1]] + noise[n], 0, 255).astype(np.uint8) for n in range(count)
    ]


def simulate(board: Board, frames: list[np.ndarray]) -> tuple[int, dict[str, Any]]:
    """The most clocks that a streamed frame took, and what the engine gave."""
    assumed, options = ASSUMED[board.name], {"iterations": board.parameters["CASCADE"]}  # a short first frame
    timing = Timing(round(assumed.latency * board.hertz), assumed.bandwidth / board.hertz)
    recorder, clocks = Recorder(DESCRIPTION, SimulatedDevice(board.parameters, timing, board.hertz)), []
    with mock.patch.object(simulator, "shared_accelerator", lambda: recorder):
        simulated = fringetv.Demodulator(backend="sim", **options)  # type: ignore[arg-type]
    with simulated, fringetv.Demodulator(backend="fixed", start="quadrature", **options) as model:  # type: ignore[arg-type]
        for index, frame in enumerate(frames):
            found, expected = simulated.process(frame), model.process(frame)
            if not all(np.array_equal(getattr(found, name), getattr(expected, name)) for name in ARRAY_FIELDS):
                raise SystemExit(f"frame {index} on the simulated {board.name} differs from the fixed backend's")
            if index and found.settings["started_by"] != "fabric":
                raise SystemExit(f"the fabric did not start frame {index}")
            clocks.append(found.settings["clocks"])
        registers = [recorder.device.engine.read(offset) for offset in range(0, Common.STEADY_COUNT, 4)]
    registers[Common.STATUS // 4], seconds = 0, [recorder.measured, max(clocks[1:]) / board.hertz]
    return max(clocks[1:]), recorder.recorded | {"frames": frames, "registers": registers, "seconds": seconds}


def count_instructions(recorded: dict[str, Any]) -> list[float]:
    """For each frame, on an emulated Cortex-A9."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "recorded.npz", **recorded)
        command = [ROOT / "tools" / "arm-python", ROOT / "benchmarks" / "host_share.py", path]
        done = subprocess.run(command, cwd=ROOT, env=os.environ | {"COUNT": "1"}, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"the emulated host failed:\n{done.stderr[-2000:]}")
    counts: list[float] = []
    for millions, label in re.findall(r"^([\d.]+) million instructions\n(\w+)", done.stderr, re.M):
        counts += [0.0] * (label == "frame")
        if label == "host":
            counts[-1] += float(millions) * 1e6
    return counts


def report(board: Board, path: str | None, count: int) -> tuple[dict[str, str], bool]:
    assumed = ASSUMED[board.name]
    clocks, recorded = simulate(board, recording(path, assumed.shape, 2 + count))
    first, second, *later = count_instructions(recorded)
    fabric, host = clocks / board.hertz, max(later) / assumed.instructions
    rows = {
        "frame": f"{assumed.shape[1]}×{assumed.shape[0]}",
        "iterations a pass; clock (assumed)": f"{board.parameters['CASCADE']}; {board.hertz / 1e6:g} MHz",
        "memory (assumed)": f"{assumed.latency * 1e9:g} ns; {assumed.bandwidth / 1e9:g} GB/s",
        "fabric, into the host's memory (simulated)": f"{clocks:,} clocks, {fabric * 1e3:.1f} ms",
        "frames a second of the fabric alone (calculated)": f"{1 / fabric:.1f}",
        "host, `wrapped` and `valid` read (measured in emulation)": f"{max(later) / 1e6:.1f} million instructions",
        "the same for a stream's first two frames together": f"{(first + second) / 1e6:,.0f} million",
        "host's instructions a second (assumed)": f"{assumed.instructions / 1e6:,.0f} million",
        "**frames a second, end to end** (calculated)": f"**{1 / (fabric + host):.1f}**",
    }
    return rows, 1 / fabric >= LEAST_RATE and (assumed.shape != VGA or max(later) <= MOST_INSTRUCTIONS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("frame", nargs="?", metavar="FRAME")
    parser.add_argument("--board", choices=ASSUMED, help="only this one")
    parser.add_argument("--frames", type=int, default=3, metavar="N", help="frames that count, after the first two")
    arguments = parser.parse_args()
    chosen = [board for name, board in boards().items() if arguments.board in (None, name)]
    columns, passed = zip(*(report(board, arguments.frame, max(arguments.frames, 1)) for board in chosen), strict=True)
    print("| |", " | ".join(board.name for board in chosen), "|\n|---|" + "--:|" * len(chosen))
    for label in columns[0]:
        print(f"| {label} |", " | ".join(column[label] for column in columns), "|")
    if not all(passed):
        raise SystemExit("a board misses its limit")


if __name__ == "__main__":
    main()
