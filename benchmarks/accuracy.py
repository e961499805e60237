"""fringetv with no hints against the best Fourier filter, on every generated scene and on recorded frames.

Usage: python benchmarks/accuracy.py [--recorded FOLDER] [--plot PICTURE]
FOLDER holds a folder for each scene, with `frame.*`, a `truth.npz` of `wrapped` (total phase) and `valid`, and a
`scene.json` whose `carrier` the Fourier filter is told.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fringetv
from fringetv._demodulator import next_plan
from fringetv._files.read import read_frame
from fringetv_reference import fourier
from fringetv_reference.network import result as network
from fringetv_reference.patterns import VGA, plane
from fringetv_reference.scenes import SCENES

STARTS = ("learned", "compact", "quadrature")
PICTURED = ("steps through a lens", "heavy noise", "shadow", "gamma", "albedo edge", "smooth, weak")


def network_alone(frame: np.ndarray, start: str) -> np.ndarray:
    """The total phase that the iteration begins with."""
    calibration, setting, plan = next_plan([frame], start=start)
    if calibration.network is None:
        return np.full(frame.shape, np.nan)
    return calibration.angle + network.run(setting.units.coding.encode(calibration.evened(frame)), plan, 0).wrapped


@dataclass(frozen=True, eq=False)
class Comparison:
    name: str
    frame: np.ndarray
    truth: np.ndarray
    where: np.ndarray
    carrier: tuple[float, float]
    result: fringetv.Result
    theirs: np.ndarray

    @property
    def ours(self) -> np.ndarray:
        return self.result.carrier_phase + self.result.phase

    def row(self) -> str:
        results = [self.result, *(fringetv.demodulate(self.frame, start=start) for start in STARTS[1:])]
        totals = [each.carrier_phase + each.phase for each in results]
        totals += [network_alone(self.frame, start) for start in STARTS[:2]]
        theirs, *ours = (fourier.rms_error(total, self.truth, self.where) for total in (self.theirs, *totals))
        figures = [error / theirs for error in ours] + [self.honesty(each) for each in results]
        return f"| {self.name} | {theirs:.3f} | " + " | ".join(f"{figure:.2f}" for figure in figures) + " |"

    def honesty(self, result: fringetv.Result) -> float:
        """The real RMS error over that of `uncertainty`, on the valid pixels."""
        where = self.where & result.valid
        real = fourier.rms_error(result.carrier_phase + result.phase, self.truth, where)
        return real / float(np.sqrt(np.mean(result.uncertainty[where] ** 2)))


def compare(
    name: str, frame: np.ndarray, truth: np.ndarray, where: np.ndarray, carrier: tuple[float, float]
) -> Comparison:
    theirs = fourier.best_demodulation(frame, carrier, truth, where)
    return Comparison(name, frame, truth, where, carrier, fringetv.demodulate(frame), theirs)


def comparisons(recorded: Path | None) -> Iterator[Comparison]:
    for name, make in SCENES.items():
        pattern = make(VGA)
        yield compare(name, pattern.frame, pattern.total, pattern.lit, pattern.carrier)
    for path in sorted(recorded.glob("*/truth.npz")) if recorded else ():
        frame, truth = read_frame(next(path.parent.glob("frame.*"))), np.load(path)
        carrier = tuple(json.loads(path.with_name("scene.json").read_text("utf-8"))["carrier"])
        yield compare(path.parent.name, frame, truth["wrapped"].astype(float), truth["valid"], carrier)


def draw(chosen: list[Comparison]) -> Figure:
    figure = Figure(figsize=(12, 1.8 * len(chosen)), layout="constrained")
    grid = figure.subplots(len(chosen), 5, subplot_kw={"xticks": [], "yticks": [], "facecolor": "0.6"})
    for row, each in zip(grid, chosen, strict=True):
        row[0].imshow(each.frame, cmap="gray")
        row[0].set_ylabel(each.name.replace(" through", "\nthrough"))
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
    alone, honesty = (
        " | ".join(f"{start}{words}" for start in STARTS[:count]) for words, count in ((" alone", 2), (": honesty", 3))
    )
    print(f"| scene | Fourier, rad | {' | '.join(STARTS)} | {alone} | {honesty} |\n|---|" + "--:|" * 9)
    pictured = []
    for each in comparisons(arguments.recorded):
        print(each.row(), flush=True)
        if each.name in PICTURED:
            pictured.append(each)
    if arguments.plot:
        draw(pictured).savefig(arguments.plot, dpi=80)


if __name__ == "__main__":
    main()
