"""Repeat the paper's synthetic experiments on our own pattern: print the tables and draw the plots of docs/paper.md.

    python benchmarks/paper.py [--size 640x480] [--images docs/images]

The solvers use one thread. Times are process CPU time, which leaves out any wait for a core on a shared machine.
"""

import argparse
import io
import platform
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from fringetv_reference.paper import Solution, normalized_error, solve
from fringetv_reference.paper.pattern import Pattern, stepped_pattern

NAMES = {"alm": "ALM", "lagged-diffusivity": "lagged diffusivity", "gradient-descent": "gradient descent"}
COMPARED = ("alm", "lagged-diffusivity")
CLEAN_FIDELITY, NOISY_FIDELITY = 10.0, 6.0  # the paper's λ in its first and second experiment
NOISE_LEVELS = (0.0, 0.05, 0.1, 0.2, 0.3)  # standard deviations, for a modulation of about 1
SWEEP_COUNTS = (2, 8, 32)
SWEEP_SHAPE, SWEEP_LIMIT = (120, 160), 2000  # small, because a run that never settles takes the whole limit


@dataclass(frozen=True)
class Trial:
    solution: Solution
    error: float
    seconds: float

    def cells(self) -> list[str]:
        iterations = f"{self.solution.iterations}{'' if self.solution.converged else ', not converged'}"
        return [f"{self.error:.4f}", iterations, f"{self.seconds:.1f}"]


def measure(solver: str, pattern: Pattern, fidelity: float, **options: Any) -> Trial:
    frame = pattern.frame.astype(np.float32)
    start = time.process_time()
    solution = solve(solver, frame, pattern.carrier_phase, fidelity=fidelity, **options)
    seconds = time.process_time() - start
    return Trial(solution, normalized_error(solution.phase, pattern.phase), seconds)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(title: str, *conditions: str) -> None:
    columns = [*conditions, "solver", "Q", "iterations", "CPU s"]
    print(f"\n{title}\n")
    print_row(*columns)
    print("|---" * len(columns) + "|")


def compare_solvers(pattern: Pattern) -> dict[str, Trial]:
    print_header(f"No noise, λ = {CLEAN_FIDELITY:g}")
    trials = {}
    for solver, name in NAMES.items():
        trials[solver] = measure(solver, pattern, CLEAN_FIDELITY)
        print_row(name, *trials[solver].cells())
    return trials


def sweep_noise(shape: tuple[int, int]) -> dict[str, list[Trial]]:
    print_header(f"Noise, λ = {NOISY_FIDELITY:g}", "noise")
    trials: dict[str, list[Trial]] = {solver: [] for solver in COMPARED}
    for noise in NOISE_LEVELS:
        for solver in COMPARED:
            trials[solver].append(measure(solver, stepped_pattern(shape, noise), NOISY_FIDELITY))
            print_row(noise, NAMES[solver], *trials[solver][-1].cells())
    return trials


def vary_inner_solver() -> None:
    print_header(f"Jacobi sweeps an iteration, {SWEEP_SHAPE[1]}×{SWEEP_SHAPE[0]}, λ = {CLEAN_FIDELITY:g}", "sweeps")
    pattern = stepped_pattern(SWEEP_SHAPE)
    for sweeps in SWEEP_COUNTS:
        for solver in COMPARED:
            trial = measure(solver, pattern, CLEAN_FIDELITY, sweeps=sweeps, max_iterations=SWEEP_LIMIT)
            print_row(sweeps, NAMES[solver], *trial.cells())


def plot_phases(pattern: Pattern, trials: dict[str, Trial]) -> Figure:
    figure = Figure(figsize=(10, 2.2), layout="constrained")
    panels = figure.subplots(1, 2 + len(COMPARED))
    panels[0].imshow(pattern.frame, cmap="gray")
    panels[0].set_title("frame")
    phases = {"true phase": pattern.phase} | {NAMES[solver]: trials[solver].solution.phase for solver in COMPARED}
    for panel, (title, phase) in zip(panels[1:], phases.items(), strict=True):
        image = panel.imshow(phase, vmin=pattern.phase.min(), vmax=pattern.phase.max())
        panel.set_title(title)
    for panel in panels:
        panel.set_axis_off()
    figure.colorbar(image, ax=panels, label="rad", shrink=0.8)
    return figure


def plot_middle_row(pattern: Pattern, trials: dict[str, Trial]) -> Figure:
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    profile, error = figure.subplots(2, 1, sharex=True)
    row = len(pattern.phase) // 2
    profile.plot(pattern.phase[row], color="0.75", linewidth=4, label="true phase")
    for solver in COMPARED:
        phase = trials[solver].solution.phase[row]
        profile.plot(phase, linewidth=1, label=NAMES[solver])
        error.plot(phase - pattern.phase[row], linewidth=1)
    profile.set(ylabel="phase (rad)")
    profile.legend()
    error.set(xlabel="column", ylabel="error (rad)")
    return figure


def plot_noise(trials: dict[str, list[Trial]]) -> Figure:
    figure = Figure(figsize=(10, 3), layout="constrained")
    iterations, error = figure.subplots(1, 2)
    for solver, series in trials.items():
        iterations.plot(NOISE_LEVELS, [trial.solution.iterations for trial in series], "o-", label=NAMES[solver])
        error.plot(NOISE_LEVELS, [trial.error for trial in series], "o-")
    for panel, label in ((iterations, "iterations"), (error, "Q")):
        panel.set(xlabel="standard deviation of the noise", ylabel=label, ylim=(0, 1.05 * panel.get_ylim()[1]))
    iterations.legend()
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a palette PNG, which is small enough to keep in the repository."""
    rendered = io.BytesIO()
    figure.savefig(rendered, format="png", dpi=90)
    Image.open(rendered).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


def size(text: str) -> tuple[int, int]:
    columns, rows = map(int, text.split("x"))
    return rows, columns


def main() -> None:
    parser = argparse.ArgumentParser(description="Repeat the paper's synthetic experiments on our own pattern.")
    parser.add_argument("--size", type=size, default="640x480", metavar="COLUMNSxROWS", help="default: %(default)s")
    parser.add_argument(
        "--images",
        type=Path,
        default=Path(__file__).resolve().parents[1] / "docs" / "images",
        metavar="FOLDER",
        help="where the plots go (default: docs/images)",
    )
    arguments = parser.parse_args()
    arguments.images.mkdir(parents=True, exist_ok=True)
    rows, columns = arguments.size
    print(f"{columns}×{rows}, float32, {processor()}, Python {platform.python_version()}, NumPy {np.__version__}")

    pattern = stepped_pattern(arguments.size)
    trials = compare_solvers(pattern)
    save(plot_phases(pattern, trials), arguments.images / "paper-phases.png")
    save(plot_middle_row(pattern, trials), arguments.images / "paper-middle-row.png")
    save(plot_noise(sweep_noise(arguments.size)), arguments.images / "paper-noise.png")
    vary_inner_solver()


if __name__ == "__main__":
    main()
