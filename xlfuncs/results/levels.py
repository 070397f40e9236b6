"""When to order, as columns of a plan."""

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Mask
from core.decisions.stock.levels import Usage, cost_of_keeping, stock_levels
from core.model import Items, Plan
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.service import read_risk, service_notices, with_sales
from xlfuncs.intake.values.column import Problems
from xlfuncs.results.notes import append
from xlfuncs.results.table import Results

LEVELS = ("safety_stock", "reorder_point", "order_up_to", "safety_stock_cost")
WILD = "its sales are too erratic for the service target to be relied on"


def with_levels(
    results: Results,
    catalogue: Catalogue,
    items: Items,
    plan: Plan,
    lead_times: tuple[ndarray, Problems],
    *,
    on_a_round: Mask = False,
    shown: bool = False,
) -> Results:
    """Labelled results with these columns, if there is a lead time. A bad cell only leaves them blank.

    Where orders go only `on_a_round`, the stock that is kept is that for the lead time and the cycle.
    """
    lead_time, problems = lead_times
    results.optional = (*results.optional, *LEVELS)
    if isnan(lead_time).all() and not problems:
        return results
    risk, cycle = read_risk(catalogue, problems), np.where(results.failed, 0.0, plan.cycle)
    known = ~(results.failed | isnan(lead_time) | problems.mask())
    rate = np.where(known, plan.demand * (1 + items.demand_trend * cycle / 2), 0.0)
    if catalogue.sold:
        risk = with_sales(risk, catalogue, rate, catalogue.sold.demand.rate, catalogue.sold.demand.sd)
    with np.errstate(all="ignore"):
        levels = stock_levels(Usage.of(items, rate), risk, np.nan_to_num(lead_time), cycle)
        cost = np.where(on_a_round, levels.cycle_safety, levels.safety_stock) * cost_of_keeping(items, plan.unit_cost)
    columns = np.where(known, [levels.safety_stock, levels.reorder_point, levels.order_up_to, cost], nan)
    results.followed_by(dict(zip(LEVELS, columns, strict=True)))
    if shown:
        results.shown = [*results.shown, *map(results.own, LEVELS)]
    if (wild := risk.is_wild(rate, levels.cycle_safety)).any():
        append(results["note"], wild, f"; {WILD}")
    if unread := sorted(row for row in problems if not results.failed[row]):
        more = f", and {len(unread) - 1:,} more" if len(unread) > 1 else ""
        place = f"{catalogue.table.name} {catalogue.table.place(unread[0])}"
        catalogue.inputs.remarks.append(f"there is no reorder point for {place} ({problems[unread[0]]}){more}")
    catalogue.inputs.remarks += service_notices(catalogue, risk, rate > 0)
    results.notices = catalogue.inputs.notices
    return results
