"""The rows of a table as a sheet's XML. Text is only ever written as text."""

import math
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from workbooks.files.xml_text import LONGEST_TEXT, escaped, fitted
from workbooks.reports.column_text import join_rows, number_texts, once_each
from workbooks.reports.style import is_whole, sheet_widths
from xlfuncs.cells import Cell, column_letters, text_of

LINE = 15  # points
_MOST_LINES = 27  # in the tallest row that a sheet can have
_TEXT_START, _TEXT_END = ' t="inlineStr"><is><t', "</t></is></c>"
_HEIGHTS = np.array(
    [f'" ht="{LINE * lines + 1}" customHeight="1">' if lines > 1 else '">' for lines in range(_MOST_LINES + 1)], object
)

Parts = list[str | Sequence[str]]


class Cells(NamedTuple):
    """A column of a sheet."""

    values: Callable[[slice], ndarray | Sequence[Cell]]  # floats with NaN for a blank, or cells of any kind
    style: int = 0  # the place of its format among the workbook's
    whole_style: int = 0  # for whole numbers, if they have a format of their own
    room: float = 0  # the characters in a line, if its text wraps


def _style(style: int) -> str:
    """Return the XML that closes a cell's address and gives its format."""
    return f'" s="{style}"' if style else '"'


def _content(cell: Cell) -> str:
    """Return the XML of a cell that follows its address and style."""
    if type(cell) in (float, int) and abs(cell) < 1e308 and not math.isnan(cell):
        return f"><v>{cell!r}</v></c>"
    text = fitted(cell if isinstance(cell, str) else text_of(cell))
    if not text:
        return "/>"
    space = ' xml:space="preserve"' if text != text.strip() or "\n" in text else ""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f"{_TEXT_START}{space}>{escaped(text)}{_TEXT_END}"


def _is_plain_text(cells: Sequence[Cell]) -> bool:
    """Tell whether every cell is a text that needs no escaping in XML."""
    if set(map(type, cells)) != {str}:
        return False
    if not all(cells) or 2 * max(map(len, cells)) > LONGEST_TEXT or list(map(str.strip, cells)) != cells:
        return False
    text = "".join(cells)
    return not any(mark in text for mark in ("&", "<", ">", "_x")) and text.isprintable()


def _either(where: ndarray, chosen: str, other: str) -> str | list[str]:
    if where.all() or not where.any():
        return chosen if where[0] else other
    return np.array([other, chosen], object)[where.astype(np.intp)].tolist()


def _number_parts(numbers: ndarray, column: Cells) -> Parts:
    numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    blank, style = np.isnan(numbers), _style(column.style)
    whole = is_whole(numbers) if column.whole_style else np.zeros(len(numbers), bool)
    openings = np.array([f"{style}><v>", f"{_style(column.whole_style)}><v>", style], object)
    kinds = np.where(blank, 2, whole)
    opening = openings[kinds[0]] if (kinds == kinds[0]).all() else openings[kinds].tolist()
    texts = number_texts(numbers[:1])[0] if (numbers == numbers[0]).all() else number_texts(numbers)
    return [opening, texts, _either(blank, "/>", "</v></c>")]


def _lines(cells: Sequence[Cell], room: float) -> ndarray:
    """Count the lines that each cell wraps to."""
    texts = [cell if type(cell) is str else "" for cell in cells]
    breaks = np.fromiter(map(str.count, texts, repeat("\n")), np.intp, len(texts)) if "\n" in "".join(texts) else 0
    return np.ceil(sheet_widths(texts) / room).astype(np.intp) + breaks


def rows_xml(columns: Sequence[Cells], rows: slice, top: int) -> bytes:
    numbers = list(map(str, range(top + rows.start + 1, top + rows.stop + 1)))
    parts: Parts = []
    lines = np.ones(len(numbers), np.intp)  # Calc does not fit the height of a row to its text on opening
    for index, column in enumerate(columns):
        cells, address = column.values(rows), [f'<c r="{column_letters(index)}', numbers]
        if isinstance(cells, ndarray):
            parts += [] if np.isnan(cells).all() else [*address, *_number_parts(cells, column)]
            continue
        if column.room:
            lines = np.maximum(lines, _lines(cells, column.room))
        if _is_plain_text(cells):
            parts += [*address, f"{_style(column.style)}{_TEXT_START}>", cells, _TEXT_END]
        else:
            parts += [*address, _style(column.style), once_each(cells, _content)]
    heights = _HEIGHTS[np.minimum(lines, _MOST_LINES)].tolist()
    return join_rows(['<row r="', numbers, heights, *parts, "</row>"], len(numbers)).encode()
