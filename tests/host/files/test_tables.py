"""Text tables, as spreadsheets and camera software export them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fringetv import FileError
from fringetv._files.read import Recording, read_frame


def lines(values, separator=",", cell=str):
    return [separator.join(map(cell, row)) for row in np.asarray(values).tolist()]


def read(rows, encoding="utf-8", newline="\n", notes=None):
    Path("table.txt").write_bytes((newline.join(rows) + newline).encode(encoding))
    return read_frame("table.txt", notes=notes)


@given(
    separator=st.sampled_from([",", ";", "\t", " ", "   ", "|", ", ", "; "]),
    comma=st.booleans(),
    quoted=st.booleans(),
    style=st.sampled_from(["{:.2f}", "{:.3f}", "{:g}", "{:.6e}", "{:+.4E}"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n", "\n\n"]),
    title=st.sampled_from([[], ["Cámara 2, 5 µs", ""], ["# 1 2 3"], ["Width;12", "Height;9"], ["12 9"]]),
    ending=st.booleans(),
)
def test_any_dialect(separator, comma, quoted, style, encoding, newline, title, ending):
    values = np.random.default_rng(1).integers(-4000, 4000, (9, 12)) / 4
    quote = '"' if quoted or (comma and "," in separator) else ""
    rows = lines(values, separator, lambda v: quote + style.format(v).replace(".", ",."[not comma]) + quote)
    np.testing.assert_array_equal(read(title + [row + separator * ending for row in rows], encoding, newline), values)


def numbered(grey, first=0):
    return [f"{index},{row}" for index, row in enumerate(lines(grey), first)]


COLUMNS = ",".join(map(str, range(62)))
LAYOUTS = {
    "pandas": lambda g: ["," + COLUMNS, *numbered(g)],
    "column numbers": lambda g: [COLUMNS, *lines(g)],
    "row numbers": lambda g: numbered(g, 1),
    "row numbers last": lambda g: [f"{row},{index}" for index, row in enumerate(lines(g))],
    "rules": lambda g: [",".join("-" * 62), *lines(g), "-" * 80],
    "corner label": lambda g: ["y/x," + COLUMNS, *numbered(g)],
    "corner zero": lambda g: ["0," + COLUMNS, *numbered(g)],
    "no corner": lambda g: [COLUMNS, *numbered(g)],
    "ImageJ": lambda g: [" ," + ",".join(f"X{i}" for i in range(62)), *(f"Y{row}" for row in numbered(g))],
    "R": lambda g: [",".join(f'"V{i}"' for i in range(62)), *numbered(g, 1)],
    "millimetres": lambda g: [
        "mm," + ",".join(f"{0.0345 * i - 1:.2f}" for i in range(62)),
        *(f"{5 - 0.0345 * i:.2f},{row}" for i, row in enumerate(lines(g))),
    ],
    "padded titles": lambda g: ["Gain,2" + "," * 60, "62,45" + "," * 60, "," * 61, *lines(g), "End" + "," * 61],
    "long header": lambda g: [*(f"Parameter {i},{i}" for i in range(200)), *lines(g)],
    "margin": lambda g: [",," + row for row in lines(g)],
    "empty rows": lambda g: [*lines(g[:20]), "", "," * 61, *lines(g[20:]), "", ""],
    "Excel's hint": lambda g: ["sep=;", *lines(g, ";")],
    "aligned": lambda g: lines(g, "", "{:6d}".format),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_pixels_are_read(layout, grey):
    np.testing.assert_array_equal(read(LAYOUTS[layout](grey)), grey)


def test_a_ramp_of_light_is_not_taken_for_row_numbers():
    y, x = np.indices((20, 30))
    frame = np.rint(100 + y + 50 * np.cos(x))
    np.testing.assert_array_equal(read(lines(frame)), frame)


@pytest.mark.parametrize("spelling", ["", "NaN", "-nan(ind)", "#N/A", "#DIV/0!", "NA", "1.#QNAN", "inf"])
def test_dead_pixels(spelling, grey):
    frame = grey.astype(float)
    frame[0, 0] = frame[5, 7:30] = frame[25] = frame[44, 61] = np.nan
    np.testing.assert_array_equal(read(lines(frame, ",", lambda v: spelling if np.isnan(v) else f"{v:g}")), frame)


@pytest.mark.parametrize("spelling", ["", "NaN"])
def test_a_round_aperture_keeps_its_place(spelling, grey):
    y, x = np.indices(grey.shape)
    frame = np.where(np.hypot(x - 35, y - 20) < 9, grey, np.nan)
    np.testing.assert_array_equal(read(lines(frame, ",", lambda v: spelling if np.isnan(v) else f"{v:g}")), frame)


@pytest.mark.parametrize("grouping", [",", ".", " ", "\xa0", "'"])
@pytest.mark.parametrize("decimals", [0, 1])
def test_thousands(grouping, decimals, grey):
    frame = grey * 10.0 + decimals / 2
    marks = str.maketrans({",": grouping, ".": "," if grouping == "." else "."})
    np.testing.assert_array_equal(read(lines(frame, ";", lambda v: f"{v:,.{decimals}f}".translate(marks))), frame)


def test_tables_one_below_another_are_a_sequence(movie):
    Path("t.csv").write_text("\n".join(row for i, frame in enumerate(movie) for row in [f"Frame {i}", *lines(frame)]))
    np.testing.assert_array_equal([frame.pixels() for frame in Recording("t.csv")], movie)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda rows: [*rows[:-1], rows[-1][:50]], "truncated: line 45 has"),
        (lambda rows: [rows[0][:100], *rows[1:]], "line 1 has .* cells"),
        (lambda rows: [*rows[:9], rows[9] + ";1;2", *rows[10:]], "line 10 has 64 cells"),
        (lambda rows: [rows[0] + "x", *rows[1:]], "line 1 has '.*x' among"),
        (lambda rows: [rows[0] + ",5", rows[1] + ".5", *rows[2:]], "both point and comma"),
        (lambda rows: [rows[0] + ",125", *rows[1:]], "may be a decimal"),
        (lambda rows: rows[:1], "one-dimensional"),
        (lambda rows: rows[0].split(";"), "one-dimensional"),
        (lambda rows: [f"{i};{i};7" for i in range(99)], "list of points"),
        (lambda rows: ["Dear colleague,", "the frames follow."], "no table"),
    ],
)
def test_refusals(spoil, reason, grey):
    with pytest.raises(FileError, match=rf"^table\.txt: .*{reason}"):
        read(spoil(lines(grey, ";")))
