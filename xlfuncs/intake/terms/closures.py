"""Read the times when suppliers take no orders."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.decisions.stock.closures import EVERY_SUPPLIER, Closures
from xlfuncs.cells import Cell, is_blank, key_of, quoted
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.values.dates import Ambiguous, parse_date, says_no_date, shows_day_first
from xlfuncs.intake.values.numbers import Unreadable

_BETWEEN = re.compile(r"\s*(?:[;\n]|\band\b|,(?= ?\d{4}-\d| ?\d\d?[-/.]\d))\s*")
_NEVER_CLOSED = ("no", "not", "-")


@dataclass(frozen=True)
class ClosedDays:
    closures: Closures
    problems: dict[int, str]  # by supplier, or for EVERY_SUPPLIER


def read_closures(inputs: Inputs, suppliers: list[str]) -> ClosedDays:
    """Read the column `closed`. A row that names no supplier, or a setting, closes them all."""
    numbers = {key_of(name): number for number, name in enumerate(suppliers)} | {"": EVERY_SUPPLIER}
    today, spans, problems = inputs.settings.today, [], dict[int, str]()
    for name, cell, place in _cells(inputs):
        if (number := numbers.get(key_of(name))) is None or says_no_date(cell) or str(cell).casefold() in _NEVER_CLOSED:
            continue
        parts = [part for part in _BETWEEN.split(cell) if part] if isinstance(cell, str) else [cell]
        try:
            day_first = shows_day_first(parts, inputs.settings.day_first)
            found = [parse_date(part, day_first) for part in parts]
        except (Unreadable, Ambiguous):
            found = []
        if not found or any(last < first for first, last in found):
            problems[number] = f"{place}: closed {quoted(cell)} is not clear; write it like 2027-02-01 to 2027-02-21"
        else:
            spans += [(number, (first - today).days, (last - today).days) for first, last in found]
    supplier, first_days, last_days = np.array(sorted(set(spans)), float).reshape(-1, 3).T
    return ClosedDays(Closures(supplier.astype(np.intp), first_days, last_days), problems)


def _cells(inputs: Inputs) -> Iterator[tuple[str, Cell, str]]:
    """Yield each cell that may state a closure, with its supplier's name and its place."""
    if "closed" in inputs.settings.values:
        yield "", inputs.settings.values["closed"][1], "the settings"
    for table in inputs.todays_terms:
        if "closed" in table.known:
            names = table.text("supplier")
            for row, cell in enumerate(table.columns[table.known["closed"][0]]):
                if not is_blank(cell):
                    yield names[row], cell, f"{table.name} {table.place(row)}"
