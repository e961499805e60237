"""Text tables, as spreadsheets and camera software export them: one row of pixels a line."""

from collections import Counter
from itertools import groupby, pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fringetv._errors import FileError
from fringetv._files.readers.cells import divide, find_separator, number_parser, texts
from fringetv._files.reading import Frames, Reading
from fringetv._files.recognise import head, text_encoding
from fringetv._frames import MAX_PIXELS

_MAX_BYTES = 2 * MAX_PIXELS  # text has no header to tell its size, and a pixel takes at least two bytes
_TITLE_CELLS = 4  # the most numbers on a line like "640,480"
_FEWEST_COLUMNS = 8


class _Row(NamedTuple):
    line: int
    cells: str  # joined by tabs

    @property
    def width(self) -> int:
        return self.cells.count("\t") + 1

    @property
    def filled(self) -> int:
        """The width up to the last cell that is not empty."""
        return self.cells.rstrip("\t").count("\t") + 1


def frames(path: Path, reading: Reading) -> Frames:
    lines = _rows(path)
    rows = _table(_numeric_rows([row for row in lines if row.cells.strip("\t")]), reading)
    rows = _with_margins(rows, lines) if _is_aperture(rows) else _without_margins(rows, reading)
    parse = number_parser([row.cells for row in rows], reading.note)
    blocks = _blocks(rows, reading)
    reading.count = len(blocks)
    for block in blocks:
        table = np.stack([parse(row.cells) for row in block])
        yield _without_coordinates(_with_dead_rows(table, block, lines, reading), reading)


def _rows(path: Path) -> list[_Row]:
    if path.stat().st_size > _MAX_BYTES:
        raise FileError(f"a text table of more than {_MAX_BYTES:,} bytes is over the limit; save it as TIFF or NPY")
    data = path.read_bytes()
    encoding = str(text_encoding(head(path)))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("latin-1" if encoding == "utf-8-sig" else encoding, "replace")
    # Three endings, and the CR CR LF that a CSV writer makes on Windows, each end one line.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0").split("\n")
    separator = find_separator([line for line in lines if line.strip()] or [""])
    return [_Row(number, divide(line, separator)) for number, line in enumerate(lines, 1)]


def _numeric_rows(rows: list[_Row]) -> list[_Row]:
    """Without titles, comments, footers, and a column of labels such as "Row 1"."""
    found = [texts(row.cells) for row in rows]
    wide = [index for index, row in enumerate(rows) if row.filled >= _FEWEST_COLUMNS and len(found[index]) <= 1]
    labelled = sum(found[i] == [rows[i].cells.lstrip("\t").split("\t", 1)[0]] for i in wide) > len(wide) / 2
    numeric = []
    for row, words in zip(rows, found, strict=True):
        if labelled:
            margin = len(row.cells) - len(row.cells.lstrip("\t"))
            row = row._replace(cells=row.cells[margin:].partition("\t")[2])
            words = texts(row.cells)
        if not words and row.cells.strip("\t-"):  # dashes alone are a rule, or a row of units
            numeric.append(row)
        elif words and 4 * len(words) < sum(map(bool, row.cells.split("\t"))) >= _FEWEST_COLUMNS:
            if row.cells.startswith(words[0]) and len(words) == 1 and _counts_up(row.cells.split("\t")[1:]):
                numeric.append(row._replace(cells=row.cells[len(words[0]) :]))  # a header with a corner like "y/x"
            elif not row.cells.startswith("#"):
                raise FileError(f"line {row.line} has {words[0][:20]!r} among its numbers")
    if not numeric:
        raise FileError("it is text, but holds no table of numbers")
    return numeric


def _counts_up(cells: list[str]) -> bool:
    try:
        return _is_axis(np.array([cell.replace(",", ".") for cell in cells if cell], float))
    except ValueError:
        return False


def _table(rows: list[_Row], reading: Reading) -> list[_Row]:
    """The rows of pixels, all of one width but for a separator at the end."""
    width = Counter(row.width for row in rows).most_common(1)[0][0]
    filled = Counter(row.filled for row in rows).most_common(1)[0][0]
    if len(rows) == 1 or filled == 1:
        raise FileError("its table is one-dimensional; a frame needs rows and columns")
    if width < _FEWEST_COLUMNS:
        raise FileError(f"its table has {width} columns, like a list of points; a frame needs one row of pixels a line")
    while rows[0].filled <= _TITLE_CELLS < filled or (rows[0].width != width and _counts_up(rows[0].cells.split("\t"))):
        reading.note(f"line {rows.pop(0).line} was read as a title")
    for row in rows:
        if row.width != width and not (row.filled == filled and abs(row.width - width) == 1):
            cut = "the file is truncated: " * (row is rows[-1] and row.width < width)
            raise FileError(f"{cut}line {row.line} has {row.width} cells, and the others have {width}")
    return rows


def _is_aperture(rows: list[_Row]) -> bool:
    """Whether empty cells surround a round patch of numbers, so that the empty margins too are dead pixels."""
    top, middle, bottom = (sum(map(bool, row.cells.split("\t"))) for row in (rows[0], rows[len(rows) // 2], rows[-1]))
    return 1.5 * max(top, bottom) < middle and len({row.width for row in rows}) == 1


def _with_margins(rows: list[_Row], lines: list[_Row]) -> list[_Row]:
    def margin(outwards: list[_Row]) -> list[_Row]:
        return list(takewhile(lambda row: row.cells == "\t" * (rows[0].width - 1), outwards))

    return margin(lines[: rows[0].line - 1][::-1])[::-1] + rows + margin(lines[rows[-1].line :])


def _without_margins(rows: list[_Row], reading: Reading) -> list[_Row]:
    left = min(len(row.cells) - len(row.cells.lstrip("\t")) for row in rows)
    right = max(row.filled for row in rows)
    if left or right + 1 < rows[0].width:
        reading.note("the empty columns beside its table were left out")
    return [row._replace(cells=(row.cells.rstrip("\t") + "\t" * (right - row.filled))[left:]) for row in rows]


def _blocks(rows: list[_Row], reading: Reading) -> list[list[_Row]]:
    """The frames: one, unless other lines divide the rows into equal parts that are each a frame's shape."""
    blocks = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1].line - pair[0])]
    if len(blocks) > 1 and len(set(map(len, blocks))) == 1 and 2 * len(blocks[0]) > rows[0].width:
        reading.note(f"its {len(blocks)} tables of {len(blocks[0])} rows were read as a sequence")
        return blocks
    return [rows]


def _with_dead_rows(table: np.ndarray, rows: list[_Row], lines: list[_Row], reading: Reading) -> np.ndarray:
    """Rows of empty cells are spacing, unless the fringes jump across them as far as across so many rows of pixels."""
    dead = []
    for index, (above, below) in enumerate(pairwise(rows), 1):
        if gap := lines[above.line : below.line - 1]:
            if all(row.width > 1 and not row.cells.strip("\t") for row in gap) and _jumps(table, index, len(gap)):
                dead += [index] * len(gap)
            elif gap[0].width > 1 and not gap[0].cells.strip("\t"):
                reading.note("rows of empty cells were skipped; write a dead row as NaN")
    return np.insert(table, dead, np.nan, axis=0) if dead else table


def _jumps(table: np.ndarray, index: int, skipped: int) -> bool:
    def change(lower: np.ndarray, upper: np.ndarray) -> float:
        differences = np.abs(lower - upper)
        return float(np.nansum(differences) / max(np.isfinite(differences).sum(), 1))

    near = table[max(index - 8 - skipped, 0) : index + 8 + skipped]
    adjacent, apart = change(near[1:], near[:-1]), change(near[skipped + 1 :], near[: -skipped - 1])
    return apart > 1.3 * adjacent and change(table[index], table[index - 1]) > (adjacent + apart) / 2


def _is_axis(values: np.ndarray) -> bool:
    """Whether the values go in even steps, but for rounding."""
    if len(values) < _FEWEST_COLUMNS - 1 or not np.isfinite(values).all():
        return False
    line, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return bool(np.abs(values - line).max() < 0.6 * abs(step))


def _leads_with_axis(table: np.ndarray) -> bool:
    # In a noise-free frame lit by a ramp, with its fringes along the rows, the other rows go in even steps too.
    return len(table) > 3 and _is_axis(table[0, 1:]) and sum(_is_axis(row[1:]) for row in table[2:10]) < 2


def _without_coordinates(table: np.ndarray, reading: Reading) -> np.ndarray:
    if _leads_with_axis(table):
        reading.note("its first row counts the columns, and was left out")
        table = table[1:]
    if _leads_with_axis(table.T):
        reading.note("its first column counts the rows, and was left out")
        table = table[:, 1:]
    elif _leads_with_axis(table.T[::-1]):
        reading.note("its last column counts the rows, and was left out")
        table = table[:, :-1]
    return table
