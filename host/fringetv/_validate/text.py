"""A report as tables for the terminal."""

from collections.abc import Sequence
from typing import Any

from fringetv._validate.report import FIELD_NAMES
from fringetv._validate.trials import SWEEP_OFFSETS
from fringetv_reference.fixed.word import WORD_BITS

MOST_FRAMES = 20  # on the terminal, the worst first; the JSON has them all
GROWTH_POINTS = 6


def _table(title: str, rows: Sequence[Sequence[str]], names: int = 1) -> str:
    """The first `names` columns are set left, and the figures right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<" * names + ">" * (len(widths) - names)
    lines = ("  ".join(f"{cell:{s}{w}}" for cell, s, w in zip(row, sides, widths, strict=True)) for row in rows)
    return "\n".join([title, *(line.rstrip() for line in lines)])


def phase_rms(frame: dict[str, Any]) -> float:
    return float(frame["error"]["phase"]["rms"])


def worst_frames(report: dict[str, Any], most: int) -> list[dict[str, Any]]:
    frames = report["frames"]
    return list(frames) if len(frames) <= most else sorted(frames, key=phase_rms, reverse=True)[:most]


def _errors(report: dict[str, Any]) -> str:
    rows = [["frame", "field", "RMS", "99%", "worst"]]
    shown = worst_frames(report, MOST_FRAMES)
    for frame in shown:
        for field in FIELD_NAMES:
            figures = (f"{value:.6f}" for value in frame["error"][field].values())
            rows.append([frame["name"] if field == FIELD_NAMES[0] else "", field, *figures])
    title = "Fixed point against float: phase in radians, the others in units of the typical modulation"
    some = f" (the worst {len(shown)} of {len(report['frames'])} frames)" * (len(shown) < len(report["frames"]))
    return _table(title + some, rows, names=2)


def _growth(report: dict[str, Any]) -> str:
    frame = max(report["frames"], key=phase_rms)
    counts = sorted({1, *(-(-frame["iterations"] // 2**halvings) for halvings in range(GROWTH_POINTS - 1))})
    rows = [["iterations", *map(str, counts)]]
    rows += [[field, *(f"{frame['growth'][field][count - 1]:.6f}" for count in counts)] for field in FIELD_NAMES]
    return _table(f"Growth of the RMS error, on {frame['name']}", rows)


def _stages(report: dict[str, Any]) -> str:
    window = report["window"]
    figures = {**window["stages"], "(all formats widened)": window["floor"], "(all together)": window["error"]}
    rows = [["stage", "rad RMS"], *([stage, f"{error:.6f}"] for stage, error in figures.items())]
    (top, bottom), (left, right) = window["rows"], window["columns"]
    place = f"rows {top}:{bottom}, columns {left}:{right} of {window['frame']}"
    return _table(f"Phase error that each stage adds, in the worst window: {place}", rows)


def _signals(report: dict[str, Any]) -> str:
    rows = [["signal", "stage", "format", "holds", "used", "saturations"]]
    for name, signal in report["signals"].items():
        holds, used = ("{:.4g} to {:.4g}".format(*signal[key]) for key in ("holds", "used"))
        rows.append([name, signal["stage"], signal["format"], holds, used, str(signal["saturations"])])
    return _table(f"Signals, over all frames; the state takes {report['state_bits']} of {WORD_BITS} bits", rows, 3)


def _sweep(report: dict[str, Any]) -> str:
    rows = [["signal", "bits", *(f"{offset:+}" for offset in SWEEP_OFFSETS)]]
    for name, points in report["sweep"].items():
        bits = report["signals"][name]["bits"]
        errors = {point["bits"] - bits: f"{point['error']:.6f}" for point in points}
        rows.append([name, str(bits), *(errors.get(offset, "-") for offset in SWEEP_OFFSETS)])
    return _table("Phase error in that window (rad RMS), as one signal loses or gains bits", rows)


def verdict(report: dict[str, Any]) -> str:
    worst = max(report["frames"], key=phase_rms)
    figure = f"the phase error is {phase_rms(worst):.3g} rad RMS on {worst['name']}"
    if report["passed"]:
        return f"PASS: at worst {figure}, within the tolerance of {report['tolerance']:g}"
    signals = report["signals"]
    blamed = [
        f"{name} ({signals[name]['format']}{', saturates' * (signals[name]['saturations'] > 0)})"
        for name in report["too_narrow"]
    ]
    cause = f"too narrow: {', '.join(blamed)}" if blamed else "wider formats do not help where it is worst"
    return f"FAIL: {figure}, over the tolerance of {report['tolerance']:g}; {cause}"


def as_text(report: dict[str, Any]) -> str:
    parts = [_errors, _growth, _stages, _signals, *([_sweep] if report["sweep"] else []), verdict]
    return "\n\n".join(part(report) for part in parts)
