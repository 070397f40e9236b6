"""The open lines one by one, for a caller that keeps its own book of orders."""

import datetime as dt
from math import isnan
from typing import NamedTuple

from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.stock.open_orders import read_open_lines
from xlfuncs.intake.stock.position import purchase_units
from xlfuncs.notices import Notice


class OpenLine(NamedTuple):
    order: str
    supplier: str
    item: str  # as the items table spells it
    description: str
    quantity: float  # still to come, in units of stock
    unit_cost: float | None
    due: dt.date | None


class Listing(NamedTuple):
    lines: list[OpenLine]
    notices: list[Notice]  # about their table, such as its lines that match no item
    doubts: list[str]  # about single lines


def list_open_lines(inputs: Inputs) -> Listing:
    """List the lines that have something still to come. A line that cannot be read raises, as it would be lost."""
    if (table := inputs.tables.get("open_orders")) is None:
        return Listing([], [], [])
    items = inputs.tables["items"]
    lines = read_open_lines(table, items, purchase_units(items, ~items.blank)[0])
    if lines.problems:
        raise ValueError(f"{next(iter(lines.problems.values()))}.")
    codes, suppliers, names = items.text("item"), items.text("supplier"), items.descriptions()
    parts = (
        part.tolist() for part in (lines.row, lines.order, lines.supplier, lines.quantity, lines.unit_cost, lines.due)
    )
    found = [
        OpenLine(
            order,
            supplier or suppliers[row],
            codes[row],
            names[row],
            quantity,
            None if isnan(cost) else cost,
            None if isnan(due) else dt.date.fromordinal(int(due)),
        )
        for row, order, supplier, quantity, cost, due in zip(*parts, strict=True)
    ]
    notices = [notice for notice in inputs.notices if notice.place.kind == table.role]
    return Listing(found, [*notices, *lines.notices], list(lines.doubts.values()))
