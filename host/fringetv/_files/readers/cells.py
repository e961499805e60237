"""The cells of a text table: how a line divides into them, and how they spell numbers."""

import csv
import heapq
import re
from collections.abc import Callable, Sequence

import numpy as np

from fringetv._errors import FileError

_SEPARATORS = ("\t", ";", "|", " ", ",", ":")  # the comma is late since it may be the decimal mark
_GROUPING = " '’\xa0\u202f\u2009"
_NUMBER = (
    rf"[+\-−]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+|[1-9]\d{{0,2}}(?:[.,{_GROUPING}]\d{{3}})+(?:[.,]\d+)?)(?:[ed][+\-−]?\d+)?"
)
_MISSING = r"[+\-−]?(?:nan(?:\(\w*\))?|inf(?:inity)?|∞|1[.,]#\w+)|#[\w/]+[!?]?|n/?a|null|none|-+|\?"
_PROSE = re.compile(r"[^\W\d]{4,}")
# These two work on a row's cells joined by tabs: one search of a row is far quicker than one of each cell.
_MISSING_CELL = re.compile(rf"(?<![^\t])(?:{_MISSING}|)(?![^\t])", re.IGNORECASE)
_TEXT_CELL = re.compile(rf"(?<![^\t])(?!(?:{_NUMBER}|{_MISSING})(?![^\t]))[^\t]+", re.IGNORECASE)
# A writer that gives 12 for 12.000 also shortens one decimal in ten, so this many with three digits are no decimals.
_ENOUGH_CELLS = 100


def divide(line: str, separator: str) -> str:
    """The line's cells, trimmed and joined by tabs."""
    if separator == " ":
        return "\t".join(re.findall(r'[^ \t"]+', line))
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if '"' in line else None
    return "\t".join([cell.strip().replace("\t", " ") for cell in cells or line.split(separator)])


def texts(row: str) -> list[str]:
    """The cells that are neither a number nor a way to spell a missing one."""
    return _TEXT_CELL.findall(row)


def find_separator(lines: Sequence[str]) -> str:
    """The first separator that makes rows of numbers out of most of the lines that are richest in figures."""
    sample = heapq.nlargest(7, (line[:2000] for line in lines), key=lambda line: len(_PROSE.sub("", line)))
    for separator in _SEPARATORS:
        rows = [divide(line, separator) for line in sample]
        if 2 * sum("\t" in row and 5 * len(texts(row)) <= row.count("\t") + 1 for row in rows) >= len(rows):
            return separator
    if any(re.fullmatch(_NUMBER, line.strip(), re.IGNORECASE) for line in sample):
        raise FileError("it holds one number a line, which is one-dimensional; a frame needs rows and columns")
    raise FileError("it is text, but holds no table of numbers")


def number_parser(rows: Sequence[str], note: Callable[[str], None]) -> Callable[[str], np.ndarray]:
    """Settle what point and comma mean over the whole table, and return what turns one of its rows into floats."""
    body = _MISSING_CELL.sub("", "\t".join(rows)) if any("#" in row for row in rows) else "\t".join(rows)
    marks = [mark for mark in ".," if mark in body]
    decimal = [mark for mark in marks if _must_be_decimal(mark, body)]
    if len(decimal) == 2:
        raise FileError("it uses both point and comma as the decimal mark; export it with one of them")
    if not decimal and marks:
        decimal = _undecided(marks, body, note)
    spelling = dict.fromkeys(_GROUPING + ".,", "") | dict.fromkeys(decimal, ".") | {"−": "-", "d": "e", "D": "e"}
    table = str.maketrans(spelling)
    return lambda row: np.array(_MISSING_CELL.sub("nan", row).translate(table).split("\t"), float)


def _must_be_decimal(mark: str, body: str) -> bool:
    """Whether the mark stands anywhere that a thousands separator could not."""
    mark = re.escape(mark)
    after = rf"{mark}(?!\d{{3}}(?![\deEdD]))"
    before = rf"(?<![\d.,{_GROUPING}])0?{mark}|\d{{4}}{mark}|(?!{mark})[.,{_GROUPING}]\d{{3}}{mark}"
    return bool(re.search(after, body) or re.search(before, body))


def _undecided(marks: list[str], body: str, note: Callable[[str], None]) -> list[str]:
    """The decimal mark, if any, of a table in which every mark has three digits after it, as in 1,234."""
    mark = marks[0]
    if len(marks) == 2:
        raise FileError("it has numbers like both 1,234 and 1.234; export it without thousands separators")
    if re.search(rf"{re.escape(mark)}\d{{3}}{re.escape(mark)}", body):
        return []
    example = re.search(rf"\d+{re.escape(mark)}\d{{3}}", body)[0]  # type: ignore[index]
    plain = re.findall(r"(?<![^\t])[+\-−]?([1-9]\d*)(?![^\t])", body)
    if not plain:  # the other reading would only scale the whole frame
        return marks
    if any(len(digits) > 3 for digits in plain):
        return marks
    if body.count(mark) < _ENOUGH_CELLS:
        raise FileError(f"{example} may be a decimal or have a thousands separator; export it without separators")
    note(f"numbers like {example} were read as having a thousands separator")
    return []
