"""What a cell holds, and the shapes in which hosts hand cells over."""

import datetime as dt
import gc
import unicodedata
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy import ndarray

T = TypeVar("T")
Cell: TypeAlias = Any  # None, a number, text, a truth value or a date
Cells: TypeAlias = Any  # a cell, a list of cells, or a list of rows
Rows: TypeAlias = Sequence[Sequence[Cell]]

ERROR_CODES = range(-2146826300, -2146826200)  # how COM passes the errors that xlwings has no name for
ERRORS = ("#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!")
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060"
_EDGES = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u3000" + _INVISIBLE

# A cell holds a date as a count of days. This is day zero in the workbook whose call is being answered.
DAY_ZERO = ContextVar("day_zero", default=dt.date(1899, 12, 30))


@contextmanager
def date_system(from_1904: bool) -> Iterator[None]:
    """Read day numbers as a workbook with that date system means them."""
    before = DAY_ZERO.set(dt.date(1904, 1, 1) if from_1904 else DAY_ZERO.get())
    try:
        yield
    finally:
        DAY_ZERO.reset(before)


@contextmanager
def many_cells() -> Iterator[None]:
    """Pause the garbage collector. Rows of cells hold no cycles, and scanning them takes longer than planning."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip(_EDGES))


def is_blank_row(row: Sequence[Cell]) -> bool:
    return row.count(None) == len(row) or all(map(is_blank, row))


def text_of(cell: Cell) -> str:
    """Return a cell as trimmed text. The number 1001 is "1001", however it is stored."""
    if isinstance(cell, str):
        return cell.strip(_EDGES)
    if cell is None:
        return ""
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if type(cell) is int:
        return "#ERROR!" if cell in ERROR_CODES else str(Decimal(cell))
    if isinstance(cell, float | Decimal | np.number):
        return repr(float(cell)).removesuffix(".0") if "NaN" not in str(cell) else "nan"
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return cell.date().isoformat()
    return str(cell)


def texts_of(cells: Sequence[Cell]) -> list[str]:
    return [cell.strip(_EDGES) if type(cell) is str else text_of(cell) for cell in cells]


def key_of(text: str) -> str:
    """Return a key under which names match whatever their case, their spacing, or a final full stop."""
    text = " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().split())
    return text.rstrip(".") or text


def squeezed(text: str) -> str:
    """Keep only letters and digits, in lower case, so that spaces and signs do not matter."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold().replace("%", "pct")))


def quoted(cell: Cell, most: int = 40) -> str:
    """Return a cell as it is shown in a message."""
    text = " ".join(text_of(cell).split())
    return f"'{text if len(text) <= most else text[: most - 3] + '...'}'"


def is_range(cells: Cells) -> bool:
    return isinstance(cells, list | tuple) or (isinstance(cells, ndarray) and cells.ndim > 0)


def as_rows(cells: Cells) -> Rows:
    """Return any argument as rows. A flat list is taken for a column."""
    if isinstance(cells, ndarray):
        cells = cells.tolist()
    if not isinstance(cells, list | tuple):
        return [[cells]]
    if set(map(type, cells)) <= {list, tuple}:
        return cells
    return [cell if isinstance(cell, list | tuple) else [cell] for cell in cells]


def trimmed(rows: Rows) -> Rows:
    """Drop the blank rows at the end, which a reference to whole columns has."""
    end = len(rows)
    while end and is_blank_row(rows[end - 1]):
        end -= 1
    return rows if end == len(rows) else rows[:end]


def filled(cells: Cells) -> list[Cell]:
    """Return the cells of an argument that are not blank, row by row."""
    return [cell for row in trimmed(as_rows(cells)) for cell in row if not is_blank(cell)]


def column_letters(index: int) -> str:
    """Return a column's letters: A for 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def objects(values: Sequence[Cell]) -> ndarray:
    """Make an array of text or mixed cells."""
    return np.fromiter(values, object, len(values))


def read_only(values: T) -> T:
    """Lock an array against writing, and return it. Anything else is returned as it is."""
    if isinstance(values, ndarray):
        values.flags.writeable = False
    return values


class Packed(Sequence[Cell]):
    """A column of a large file, held without a Python object for each cell. A slice of it is packed too."""

    @abstractmethod
    def coded(self) -> tuple[list[Cell], ndarray]:
        """Return what the function `coded` does."""

    @abstractmethod
    def numbers(self) -> ndarray | None:
        """Return the cells as floats, with NaN for a blank, if each is blank or a finite number as `float` reads it."""


def coded(cells: Sequence[Cell]) -> tuple[list[Cell], ndarray]:
    """Return a column's distinct cells in order of first appearance, and each row's place among them."""
    if isinstance(cells, Packed):
        return cells.coded()
    keys = cells
    if not set(map(type, cells)) <= {str, float, int, type(None), dt.date, dt.datetime}:
        # TRUE would be taken for 1 as a key, and a list cannot be one.
        keys = [cell if type(cell) in (str, float, int, type(None)) else (type(cell), repr(cell)) for cell in cells]
    distinct = dict.fromkeys(cells) if keys is cells else dict(zip(keys, cells, strict=True))
    places = {key: place for place, key in enumerate(distinct)}
    return list(distinct if keys is cells else distinct.values()), np.fromiter(
        map(places.__getitem__, keys), np.intp, len(keys)
    )
