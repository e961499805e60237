"""fringetv with no hints against the best Fourier filter, on every generated scene and on recorded frames.

Usage: python benchmarks/accuracy.py [--recorded FOLDER] [--plot PICTURE]
FOLDER holds a folder for each scene, with `frame.*` and a `truth.npz` of `wrapped` (total phase) and `valid`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fringetv
from fringetv._files.read import read_frame
from fringetv_reference import fourier
from fringetv_reference.patterns import VGA, plane
from fringetv_reference.scenes import SCENES

PICTURED = ("steps", "heavy noise", "shadow", "gamma", "albedo edge", "smooth, weak")


@dataclass(frozen=True, eq=False)
class Comparison:
    name: str
    frame: np.ndarray
    truth: np.ndarray
    where: np.ndarray
    carrier: tuple[float, float]
    ours: np.ndarray
    theirs: np.ndarray


def compare(
    name: str, frame: np.ndarray, truth: np.ndarray, where: np.ndarray, carrier: tuple[float, float] | None = None
) -> Comparison:
    result = fringetv.demodulate(frame)
    carrier = carrier or tuple(result.settings["carrier"])
    theirs = fourier.best_demodulation(frame, carrier, truth, where)
    return Comparison(name, frame, truth, where, carrier, result.carrier_phase + result.phase, theirs)


def comparisons(recorded: Path | None) -> Iterator[Comparison]:
    for name, make in SCENES.items():
        pattern = make(VGA)
        yield compare(name, pattern.frame, pattern.total, pattern.lit, pattern.carrier)
    for path in sorted(recorded.glob("*/truth.npz")) if recorded else ():
        frame, truth = read_frame(next(path.parent.glob("frame.*"))), np.load(path)
        try:
            yield compare(f"{path.parent.name} (recorded)", frame, truth["wrapped"].astype(float), truth["valid"])
        except fringetv.NoFringesError:
            print(f"| {path.parent.name} (recorded) | refused | | |")


def draw(chosen: list[Comparison]) -> Figure:
    figure = Figure(figsize=(12, 1.8 * len(chosen)), layout="constrained")
    grid = figure.subplots(len(chosen), 5, subplot_kw={"xticks": [], "yticks": [], "facecolor": "0.6"})
    for row, each in zip(grid, chosen, strict=True):
        row[0].imshow(each.frame, cmap="gray")
        row[0].set_ylabel(each.name)
        phase = each.truth - plane(each.frame.shape, each.carrier)
        for column, total in enumerate((each.ours, each.theirs), 1):
            error = np.full(phase.shape, np.nan)
            error[each.where] = fourier.phase_error(total[each.where], each.truth[each.where])
            row[column].imshow(phase + error, vmin=phase.min(), vmax=phase.max())
            errors = row[column + 2].imshow(error, cmap="RdBu", vmin=-0.4, vmax=0.4)
    for axes, title in zip(
        grid[0], ("frame", "fringetv", "Fourier", "fringetv's error", "Fourier's error"), strict=True
    ):
        axes.set_title(title)
    figure.colorbar(errors, ax=grid[:, -1], label="error (rad)", shrink=0.4)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recorded", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    print("| scene | fringetv, rad | Fourier, rad | ratio |\n|---|--:|--:|--:|")
    pictured = []
    for each in comparisons(arguments.recorded):
        ours, theirs = (fourier.rms_error(total, each.truth, each.where) for total in (each.ours, each.theirs))
        print(f"| {each.name} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} |", flush=True)
        if each.name in PICTURED:
            pictured.append(each)
    if arguments.plot:
        draw(pictured).savefig(arguments.plot, dpi=80)


if __name__ == "__main__":
    main()
