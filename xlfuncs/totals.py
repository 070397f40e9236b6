"""Telling a row of totals from an item that happens to be called Total."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, is_blank
from xlfuncs.numbers import Style, Unreadable, parse_number

_WORDS = ("total", "sum", "gesamt")
_LABEL = re.compile(r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt)\b.*|.* (?:sub)?total:?", re.IGNORECASE)
_NEVER_BLANK = ("order_cost", "price", "from_quantity", "from_value")  # the first of these that a table has


def _numbers(cells: Sequence[Cell], style: Style) -> ndarray:
    def number(cell: Cell) -> float:
        try:
            return parse_number(cell, style).value
        except Unreadable:
            return 0.0

    return np.array([number(cell) for cell in cells])


def total_rows(labels: list[list[str]], numbers: Mapping[str, Sequence[Cell]]) -> list[int]:
    """Rows labelled as a total that also lack what every record has, or add up the rows above them."""
    labels = [texts for texts in labels if any(map("".join(texts).lower().__contains__, _WORDS))]
    suspects = sorted({row for texts in labels for row, text in enumerate(texts) if _LABEL.fullmatch(text)})
    if not suspects:
        return []
    needed = next((numbers[name] for name in _NEVER_BLANK if name in numbers), None)
    with np.errstate(all="ignore"):
        values = np.array([_numbers(cells, Style.of(mark)) for cells in list(numbers.values())[:3] for mark in ".,"])
        above = values.cumsum(axis=-1) - values
        totals: list[int] = []
        counted_twice = before_group = np.zeros(len(values))
        for row in suspects:
            own, group_size = values[:, row], row - (totals[-1] + 1 if totals else 0)
            adds_up = (np.isclose(own, above[:, row] - before_group) & (group_size > 1)) | (
                np.isclose(own, above[:, row] - counted_twice) & (row > 1)
            )
            if (needed is not None and is_blank(needed[row])) or (adds_up & (own > 0)).any():
                totals.append(row)
                counted_twice, before_group = counted_twice + own, above[:, row] + own
    return totals
