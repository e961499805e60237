"""A report as one picture."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from fringetv._files.plot import save_figure
from fringetv._validate.report import FIELD_NAMES, Validation, badness, judged
from fringetv._validate.text import worst_frames
from fringetv_reference.fixed.formats import FORMATS, ITERATION_STAGES, STREAM_STAGES

MOST_FRAMES = 8
LONGEST_NAME = 28
LONGEST_SIDE = 1000  # pixels drawn
STORED = [form.name for form in (FORMATS.carrier, *FORMATS.fields, *FORMATS.duals)]
ERROR_LABEL = "phase error (rad RMS)"


def _label(name: str) -> str:
    """Short, and safe from matplotlib's reading of $ as mathematics."""
    return (name if len(name) <= LONGEST_NAME else "…" + name[-LONGEST_NAME:]).replace("$", r"\$")


def save(path: str, validation: Validation) -> None:
    save_figure(path, draw(validation), dpi=80)


def draw(validation: Validation) -> Figure:
    report = validation.report
    streamed = report["streamed"] | {"tolerance": report["tolerance"]}
    inner = [name for names in ITERATION_STAGES.values() for name in names if name not in STORED]
    edges = [*STREAM_STAGES["sharpen"], *STREAM_STAGES["finish"]]
    start = [name for names in STREAM_STAGES.values() for name in names if name not in edges]
    figure = Figure(figsize=(15, 2 * (12 if report["sweep"] else 9)), layout="constrained")
    grid = figure.add_gridspec(2, 1)
    upper, lower = map(figure.add_subfigure, (grid[0], grid[1]))
    upper.suptitle("Each frame by itself", fontweight="bold")
    lower.suptitle("Each frame streamed", fontweight="bold")
    iteration, around = (
        {"the state word": STORED, "the other signals": inner},
        {"the edge stage and the result": edges, "the start": start},
    )
    _part(upper, report, validation.phase_errors[0], iteration)
    _part(lower, streamed, validation.phase_errors[1], around if start[0] in streamed["signals"] else iteration)
    return figure


def _part(figure: Any, report: dict[str, Any], phase_error: np.ndarray, sweeps: dict[str, list[str]]) -> None:
    panels, (few, many) = [["errors", "growth", "signals"], ["map", "stages", "signals"]], sweeps
    axes = figure.subplot_mosaic([*panels, [few, many, many]] if report["sweep"] else panels)
    _errors(axes["errors"], report)
    _growth(axes["growth"], report)
    _map(axes["map"], phase_error, report["window"])
    _stages(axes["stages"], report)
    _signals(axes["signals"], report)
    if report["sweep"]:
        for title, names in sweeps.items():
            _sweep(axes[title], report, names, title)


def _errors(axes: Any, report: dict[str, Any]) -> None:
    frames = worst_frames(report, MOST_FRAMES)
    for key, marker, label in (("rms", "o", "RMS"), ("p99", "s", "99th percentile"), ("worst", "x", "worst")):
        axes.semilogx([frame["error"]["phase"][key] for frame in frames], range(len(frames)), marker, label=label)
    if "cap" in report:
        axes.semilogx([judged(frame) for frame in frames], range(len(frames)), "k|", markersize=14, label="capped RMS")
    axes.axvline(report["tolerance"], color="tab:red", linestyle="--", label="tolerance of the RMS")
    axes.set_yticks(range(len(frames)), [_label(frame["name"]) for frame in frames])
    axes.set(title="fixed point against float", xlabel="phase error (rad)", ylim=(len(frames) - 0.5, -1.8))
    axes.set_xlim(10 ** np.floor(np.log10(axes.get_xlim()[0])), None)  # so that a power of ten is there to label
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(fontsize="small", ncol=2, loc="upper center")


def _growth(axes: Any, report: dict[str, Any]) -> None:
    frame = max(report["frames"], key=badness)
    for field in FIELD_NAMES:
        axes.plot(range(1, frame["iterations"] + 1), frame["growth"][field], ".-", label=field)
    axes.set(title=f"growth on {_label(frame['name'])}", xlabel="iterations", ylim=(0, None))
    axes.set_ylabel("RMS error (rad, or typical modulations)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize="small")


def _map(axes: Any, error: np.ndarray, window: dict[str, Any]) -> None:
    rows, columns = error.shape
    step = -(-max(rows, columns) // LONGEST_SIDE)
    limit = np.percentile(np.abs(np.nan_to_num(error)), 99.9) or 1.0
    extent = (0, columns, rows, 0)
    image = axes.imshow(error[::step, ::step], cmap="RdBu", vmin=-limit, vmax=limit, extent=extent)
    (top, bottom), (left, right) = window["rows"], window["columns"]
    axes.plot([left, right, right, left, left], [top, top, bottom, bottom, top], color="black", linewidth=1)
    axes.set(title="phase error, and the worst window", xlabel="x (pixels)", ylabel="y (pixels)", facecolor="0.7")
    axes.figure.colorbar(image, ax=axes, label="rad", shrink=0.8, location="bottom", ticks=MaxNLocator(4))


def _stages(axes: Any, report: dict[str, Any]) -> None:
    stages = report["window"]["stages"]
    axes.barh(list(stages), list(stages.values()))
    axes.set(title="added by each stage, in that window", xlabel=ERROR_LABEL)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.invert_yaxis()


def _signals(axes: Any, report: dict[str, Any]) -> None:
    signals = report["signals"]
    shares = [100 * max(map(abs, each["used"])) / max(map(abs, each["holds"])) for each in signals.values()]
    colours = ["tab:red" if each["saturations"] else "tab:blue" for each in signals.values()]
    axes.barh([f"{name} {each['format']}" for name, each in signals.items()], shares, color=colours)
    axes.tick_params(axis="y", labelsize="medium" if len(signals) < 40 else "x-small")
    axes.set_xlim(0, 120)  # what saturates by design may exceed its range many times
    axes.axvline(100, color="black", linewidth=0.8)
    axes.set(title="range used (red: saturated)", xlabel="% of the format's range", ylim=(len(signals) - 0.5, -0.5))


def _sweep(axes: Any, report: dict[str, Any], names: list[str], title: str) -> None:
    for index, name in enumerate(names):
        errors = {point["bits"]: point["error"] for point in report["sweep"][name]}
        style = ("-", "--", ":")[index // 10]  # matplotlib has ten colours
        (line,) = axes.semilogy(list(errors), list(errors.values()), style, label=name)
        chosen = report["signals"][name]["bits"]
        axes.plot(chosen, errors[chosen], "o", color=line.get_color())
    axes.axhline(report["tolerance"], color="tab:red", linestyle="--", linewidth=0.8)
    axes.set(title=f"sweep of {title} (dots: in use)", xlabel="bits", ylabel=ERROR_LABEL)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize="x-small", ncol=1 + len(names) // 6, loc="upper right")
