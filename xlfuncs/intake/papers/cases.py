"""Turns the arguments of each paper's functions into a `Case` of the general model."""

from functools import lru_cache
from typing import Any

import numpy as np

from core.columns import Column
from core.model import Items
from core.model.demand import EXPONENTIAL, ISOELASTIC, LINEAR
from core.model.tiers import Breaks, Terms, build_tiers
from xlfuncs.case import Case
from xlfuncs.cells import Cells, as_rows, trimmed
from xlfuncs.intake.papers.arguments import Arguments
from xlfuncs.intake.papers.schedule import schedule_table
from xlfuncs.intake.terms.schedules import read_schedules

_ITEM_FIELDS = frozenset(Items.__dataclass_fields__)


@lru_cache(maxsize=64)
def _known_schedule(rows: tuple[tuple[tuple[type, Cells], ...], ...], threshold: str, gives: str) -> Breaks | str:
    return _parse_schedule([[cell for _, cell in row] for row in rows], threshold, gives)


def _parse_schedule(cells: Cells, threshold: str, gives: str) -> Breaks | str:
    schedules = read_schedules(schedule_table(cells, threshold, gives))
    return schedules.problems.get(0) or schedules.breaks


def _schedule(cells: Cells, threshold: str, gives: str) -> Breaks:
    """Read a schedule. Many formulas in a sheet share one, so the last few are remembered."""
    rows = trimmed(as_rows(cells))
    try:
        key: Cells = tuple(tuple((type(cell), cell) for cell in row) for row in rows)
        found = _known_schedule(key, threshold, gives)
    except TypeError:  # a cell that cannot be a key
        found = _parse_schedule(rows, threshold, gives)
    if isinstance(found, str):
        raise ValueError(f"{found}.")
    return found


def _case(args: Arguments, breaks: Breaks | None = None, **settings: Column) -> Case:
    size, values = args.problems.size, args.values
    columns: dict[str, Any] = {name: column.value for name, column in values.items() if name in _ITEM_FIELDS}
    columns |= settings
    items = Items(**columns)
    own = Terms(supplier_credit=0.0)
    if "unit_cost" in values:
        own.unit_cost = args["unit_cost"]
    if credit := values.get("supplier_credit"):
        own = Terms(own.unit_cost, credit.value, credit.payment)
    if breaks is not None and size > 1:
        breaks = breaks.of(np.zeros(size, np.intp), 1)
    with np.errstate(all="ignore"):
        return Case(items, build_tiers(own, breaks, size), args.problems).without_bad_rows()


def creditbreak(args: Arguments, schedule: Cells) -> Case:
    args = args.with_problem(args["unit_cost"] == 0, "unit_cost must be above zero, since the tiers go by order value")
    return _case(args, _schedule(schedule, "from_value", "supplier_credit"), demand_form=LINEAR, earns_on_cost=True)


def twolevel(args: Arguments) -> Case:
    return _case(args, demand_form=ISOELASTIC)


def partialcredit(args: Arguments) -> Case:
    with np.errstate(over="ignore"):
        price = args["markup"] * args["unit_cost"]
    return _case(args, demand_form=LINEAR, min_price=price, max_price=price, from_delivery=True, backorders=True)


def qtydiscount(args: Arguments, schedule: Cells) -> Case:
    return _case(args, _schedule(schedule, "from_quantity", "unit_cost"), demand_form=EXPONENTIAL, backorders=True)
