"""`fringetv demo`: steps seen through a lens, by fringetv and by Fourier demodulation."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from fringetv._cli.options import add_demodulator_flags, demodulator_options

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.figure import Figure

    from fringetv_reference.patterns import Pattern

T = TypeVar("T")
BLUR = 1.5  # pixels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("fringetv-demo.png"), help="the picture (default: %(default)s)"
    )
    add_demodulator_flags(parser)


def _timed(job: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return job(), 1e3 * (time.perf_counter() - start)


def run(arguments: argparse.Namespace) -> int:
    import fringetv
    from fringetv._files.atomic import check_output
    from fringetv._files.plot import check_plot_name, save_figure
    from fringetv_reference import fourier, patterns

    check_plot_name(arguments.output)
    check_output(arguments.output)
    options = demodulator_options(arguments)
    pattern = patterns.fringes(patterns.steps(patterns.VGA), blur=BLUR)
    print("Warming up (the first run compiles for about half a minute)...", file=sys.stderr)
    backend = fringetv.demodulate(pattern.frame[:64, :96], **options).backend

    def demodulate() -> "np.ndarray":
        result = fringetv.demodulate(pattern.frame, **options)
        return result.carrier_phase + result.phase

    ours, our_time = _timed(demodulate)
    _, their_time = _timed(lambda: next(fourier.demodulations(pattern.frame, pattern.carrier)))
    theirs = fourier.best_demodulation(pattern.frame, pattern.carrier, pattern.total, pattern.lit)

    print("A generated 640×480 frame of steps through a lens; times measured here.")
    print(f"{'':30}{'RMS error':>12}{'time':>10}")
    totals = {f"fringetv ({backend}), no hints": ours, "Fourier, best filter": theirs}
    for (name, total), milliseconds in zip(totals.items(), (our_time, their_time), strict=True):
        print(f"{name:30}{fourier.rms_error(total, pattern.total, pattern.lit):8.4f} rad{milliseconds:7.0f} ms")
    save_figure(arguments.output, _comparison(pattern, totals))
    print(f"Saved {arguments.output}")
    return 0


def _comparison(pattern: "Pattern", totals: "dict[str, np.ndarray]") -> "Figure":
    from matplotlib.figure import Figure

    from fringetv_reference.fourier import phase_error

    figure = Figure(figsize=(12, 5.6), layout="constrained")
    top, bottom = figure.subplots(2, 3)
    top[0].imshow(pattern.frame, cmap="gray")
    top[0].set_title("one frame")
    row = len(pattern.frame) // 2
    near = slice(int(0.45 * pattern.frame.shape[1]), int(0.7 * pattern.frame.shape[1]))
    columns = range(near.start, near.stop)
    bottom[0].plot(columns, pattern.phase[row, near], color="0.75", linewidth=4, label="truth")
    for column, (name, total) in enumerate(totals.items(), 1):
        error = phase_error(total, pattern.total)
        phases = top[column].imshow(pattern.phase + error, vmin=pattern.phase.min(), vmax=pattern.phase.max())
        errors = bottom[column].imshow(error, cmap="RdBu", vmin=-0.25, vmax=0.25)
        top[column].set_title(name)
        bottom[column].set_title(f"error: {error.std():.3f} rad RMS")
        bottom[0].plot(columns, (pattern.phase + error)[row, near], linewidth=1.2, label=name.split()[0].rstrip(","))
    figure.colorbar(phases, ax=top[2], label="phase (rad)")
    figure.colorbar(errors, ax=bottom[2], label="error (rad)")
    bottom[0].set(title="middle row", xlabel="column", ylabel="phase (rad)")
    bottom[0].legend(loc="lower left")
    for axes in (*top, *bottom[1:]):
        axes.set(xticks=[], yticks=[])
    return figure
