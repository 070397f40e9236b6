"""Tell a row of totals from an item that happens to be called Total."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, coded, is_blank
from xlfuncs.intake.values.numbers import Style, Unreadable, parse_number
from xlfuncs.intake.values.patterns import pattern

_NEVER_AN_ITEM = ("average", "all items")
_WORDS = ("total", "sum", "gesamt", *_NEVER_AN_ITEM)
_FIRST, _LAST = r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt)", r".* (?:sub)?total:?"
_LABEL = pattern(rf"{_FIRST}\b.*|{_LAST}", re.IGNORECASE)
_PLAIN_LABEL = pattern(rf"{_FIRST}:?|{_LAST}", re.IGNORECASE)  # not the start of a product's name
_NEVER_BLANK = ("order_cost", "price", "from_quantity", "from_value")  # the first of these that a table has


def _numbers(cells: Sequence[Cell], style: Style) -> ndarray:
    def number(cell: Cell) -> float:
        try:
            return parse_number(cell, style).value
        except Unreadable:
            return 0.0

    distinct, places = coded(cells)
    return np.array([number(cell) for cell in distinct])[places]


def total_rows(labels: list[tuple[Sequence[str], ndarray]], numbers: Mapping[str, Sequence[Cell]]) -> list[int]:
    """Find the rows labelled as a total that also lack what every record has, or add up the rows above them.

    `labels` are the columns that may say so, each as its texts and the rows' places among them.
    """
    suspects: dict[int, str] = {}
    for texts, places in labels:
        if any(map("".join(texts).lower().__contains__, _WORDS)):
            found = [
                place for place, text in enumerate(texts) if _LABEL.fullmatch(text) or text.lower() in _NEVER_AN_ITEM
            ]
            suspects |= {row: texts[places[row]] for row in np.flatnonzero(np.isin(places, found)).tolist()}
    size = len(labels[0][1])
    if "order_cost" in numbers and size > 2 and not any(texts[places[-1]] for texts, places in labels):
        suspects[size - 1] = ""  # a last row with no label
    if not suspects or not numbers:
        return []
    needed = next((numbers[name] for name in _NEVER_BLANK if name in numbers), None)
    with np.errstate(all="ignore"):
        values = np.array([_numbers(cells, Style.of(mark)) for cells in list(numbers.values())[:3] for mark in ".,"])
        above = values.cumsum(axis=-1) - values
        totals: list[int] = []
        counted_twice = before_group = np.zeros(len(values))
        for row, label in sorted(suspects.items()):
            own, group_size = values[:, row], row - (totals[-1] + 1 if totals else 0)
            adds_up = (np.isclose(own, above[:, row] - before_group) & (group_size > 1)) | (
                np.isclose(own, above[:, row] - counted_twice) & (row > 1)
            )
            sums = (adds_up & (own > 0)).reshape(-1, 2).any(axis=1).sum()  # one sum may be chance
            lacking = bool(label) and needed is not None and is_blank(needed[row])
            if lacking or sums >= (1 if _PLAIN_LABEL.fullmatch(label) else 2) or label.lower() in _NEVER_AN_ITEM:
                totals.append(row)
                counted_twice, before_group = counted_twice + own, above[:, row] + own
    return totals
