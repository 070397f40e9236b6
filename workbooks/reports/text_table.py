"""Results as a table on the screen."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbooks.reports.changes import repriced
from workbooks.reports.style import SHARES, display_width, is_whole, places_of
from xlfuncs.cells import Cell, text_of
from xlfuncs.results.table import Results

_JOINERS = "\u200c\u200d"  # not printable, but part of an emoji or of a Persian word


def printable(text: str) -> str:
    """Replace with a space every character that a terminal would act on."""
    return (
        text if text.isprintable() else "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
    ).rstrip()


def _text(cell: Cell) -> str:
    return " ".join(printable(text_of(cell)).split())


def _number(number: float, places: int) -> str:
    if number and not 10**-places <= abs(number) < 1e12 and math.isfinite(number):
        return f"{number:.3g}"
    return f"{number:,.{places}f}"


def _texts(results: Results, name: str) -> list[str]:
    cells, places = results.cells(name), places_of(name)
    if results[name].dtype == object:
        return list(map(_text, cells))
    if name in SHARES:
        return ["" if cell is None else f"{cell:.2%}" for cell in cells]
    texts = ["" if cell is None else _number(cell, places) for cell in cells]
    if places == 1:  # units and days: a whole number has no decimals, and its digits stay in line
        whole = is_whole(results.numbers(name))
        gap = "" if whole.sum() == sum(map(bool, texts)) else "  "
        for row in np.flatnonzero(whole).tolist():
            texts[row] = texts[row].removesuffix(".0") + gap
    return texts


def with_price_changes(plan: Results) -> Results:
    """Add today's price and the gain to the default columns, where prices move and no gain is shown."""
    if "gain" in plan.shown or not repriced(plan).any():
        return plan
    return replace(plan, shown=[*plan.shown, plan.own("current_price"), plan.own("yearly_gain")])


def table_lines(results: Results) -> Iterator[str]:
    """Lay out the default columns that hold anything, with the description beside the item and the note last."""
    names = sorted(results.shown, key=lambda name: name == "note")
    if results.description in names and "item" in names:
        names.insert(names.index("item") + 1, names.pop(names.index(results.description)))
    columns = []
    for name in names:
        texts = [_text(name), *_texts(results, name)]
        if any(texts[1:]):
            widths = list(map(display_width, texts))
            widest, left = max(widths), results[name].dtype == object
            gaps = (" " * (widest - width) for width in widths)
            columns.append([text + gap if left else gap + text for text, gap in zip(texts, gaps, strict=True)])
    return ("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def column_lines(**columns: np.ndarray) -> Iterator[str]:
    """Lay out these columns as a table, each under its name."""
    size = len(next(iter(columns.values())))
    return table_lines(Results(dict(columns), list(columns), np.zeros(size, bool)))
