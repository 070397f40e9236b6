"""What the best plan gains over the current one, and why a row shows no gain."""

from collections.abc import Callable

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, some
from core.model import Fault, Plan
from core.model.demand import CONSTANT
from xlfuncs.case import Case
from xlfuncs.results.notes import append
from xlfuncs.results.table import Results


def add_gain(
    results: Results, case: Case, best: Plan, current: Plan, gain: ndarray, ordered: ndarray, price_only: ndarray
) -> None:
    """Add the columns that come with a quantity column. `ordered` marks the rows that state a quantity."""
    known = (current.fault == 0) & (ordered | (best.cycle == 0))
    with np.errstate(all="ignore"):
        cost = current.purchases + current.relevant_cost
        results.add("current_profit", np.where(known & case.priced & case.costed, current.profit, nan), shown=True)
        results.add("current_cost", np.where(known & case.costed, cost, nan), shown=True)
        worse = (gain < -1e-7 * abs(current.relevant_cost) - 1e-12 * current.purchases) & (ordered | price_only)
    results.add("gain", np.where(known, gain, nan), shown=True)
    notes, good = results["note"], ~results.failed
    unknown, by_price = good & ~known & ~ordered, price_only & (current.fault == 0)
    append(notes, unknown & ~by_price, "; no quantity for today, so no gain is shown")
    append(notes, unknown & by_price, "; no quantity for today, so only the new price's gain is known")
    append(notes, good & ordered & (current.fault > 0), _why_no_gain, current.fault)
    append(notes, good & worse, "; today's plan earns more only by breaking a bound, pack, price point or cap")


def _why_no_gain(fault: int) -> str:
    why = "does not sell out within max_cycle" if fault == Fault.CYCLE_BOUNDS else "is not possible on these terms"
    return f"; today's order {why}, so no gain is shown"


def note_idle_cells(results: Results, get: Callable[[str], Column]) -> None:
    """Point out the cells that were filled, but do nothing without another. `get` returns an input column."""
    bounded = (get("demand_form") > CONSTANT) | (get("min_price") > get("price")) | (get("max_price") < get("price"))
    fixed = bounded & isnan(get("elasticity")) & isnan(get("demand_scale"))
    unplanned = ((get("backorder_share") > 0) | (get("lost_sale_cost") > 0)) & isnan(get("backorder_cost"))
    for idle, words in (
        (fixed, "; the price is not chosen, since elasticity is blank"),
        (unplanned, "; no shortage is planned, since backorder_cost is blank"),
    ):
        if some(idle):
            append(results["note"], idle & ~results.failed, words)
