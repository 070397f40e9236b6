"""Reads a paper's two-column schedule of thresholds and what they earn."""

import re

import numpy as np

from xlfuncs.cells import Cells, as_rows, is_blank, quoted, trimmed
from xlfuncs.intake.headers.vocabulary import recognise
from xlfuncs.intake.tables.table import Table

_NOT = {  # headers that show a paper's schedule to hold something else
    "from_value": r"(?!.*value).*(quantity|qty|units).*",
    "from_quantity": r"(?!.*(quantity|qty)).*value.*",
    "unit_cost": r"discount[ %]*(rate)?",
}


def schedule_table(cells: Cells, threshold: str, gives: str) -> Table:
    """Turn the schedule into a terms table. Its header, if any, may say anything."""
    rows = [row for row in trimmed(as_rows(cells)) if not all(map(is_blank, row))]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) == 1:  # one tier, which xlwings flattens
        rows = [[rows[0][0], rows[1][0]]]
    rows = _without_blank_columns(rows)
    if len(rows) == 2 and len(rows[0]) > 2:
        rows = list(zip(*rows, strict=True))
    if not rows or len(rows[0]) != 2:
        raise ValueError(f"schedule needs two columns: {threshold} and {gives}.")
    headers = [threshold, gives]
    if all(
        isinstance(cell, str) and cell.strip()[:1].isalpha() and not any(map(str.isdigit, cell)) for cell in rows[0]
    ):
        headers = [text if _names(text, name) else name for text, name in zip(rows[0], headers, strict=True)]
        for text, name in zip(rows[0], (threshold, gives), strict=True):
            if re.fullmatch(_NOT.get(name, ""), text, re.IGNORECASE):
                raise ValueError(f"schedule has {quoted(text)} where this model takes {name}. Use PLAN_OPT for that.")
        if _names(rows[0][0], gives):
            raise ValueError(f"schedule has its columns the wrong way round: {threshold} comes first, then {gives}.")
        rows = rows[1:]
    for row in rows:
        if any(map(is_blank, row)):
            raise ValueError(f"schedule has a row with no {threshold if is_blank(row[0]) else gives}. Fill it in.")
    if not rows:
        raise ValueError("schedule has a header but no tiers.")
    lines = np.arange(1, len(rows) + 1)
    return Table("schedule", "terms", headers, list(zip(*rows, strict=True)), lines)


def _without_blank_columns(rows: list) -> list:
    width = max(map(len, rows), default=0)
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    keep = [i for i in range(width) if not all(is_blank(row[i]) for row in rows)]
    return rows if width == 2 else [[row[i] for i in keep] for row in rows]


def _names(header: str, name: str) -> bool:
    heading = recognise(header, "terms")
    return heading is not None and heading.field.name == name
