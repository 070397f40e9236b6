"""Add safety stock, reorder points and order-up-to levels to a plan."""

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Mask, full
from core.decisions.stock.levels import cost_of_keeping, stock_levels
from core.decisions.stock.safety import Risk
from core.decisions.stock.usage import Usage
from core.model import Items, Plan
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.service import read_service
from xlfuncs.intake.terms.purchasing import LeadTimes
from xlfuncs.notices import Fix, Notice, NoticeKind
from xlfuncs.results.notes import ERRATIC, append
from xlfuncs.results.table import Results

LEVELS = ("safety_stock", "reorder_point", "order_up_to", "safety_stock_cost")

NO_TARGET = NoticeKind(
    "no_service_target", "There is no safety stock{which}, because no service target is set.", remedy="To set one"
)
NO_DEVIATION = NoticeKind(
    "no_deviation",
    "There is no safety stock{which}, because nothing shows how demand varies.",
    "Fill in demand_sd, or give several weeks of sales.",
)
BEST_ONLY_IN_ORDERS = NoticeKind(
    "best_only_in_orders", "A fill_rate of best sets the safety stock of today's orders only, so this plan shows none."
)
NO_LEVELS = NoticeKind("no_reorder_point", "There is no reorder point for {table} row {row}: {problem}.")


def with_levels(
    results: Results, catalogue: Catalogue, items: Items, plan: Plan, lead_times: LeadTimes,
    on_a_round: Mask = False, shown: bool = False,
) -> Results:  # fmt: skip
    """Add the columns to labelled results, if there is a lead time. A bad cell only leaves them blank.

    Where orders go only `on_a_round`, the safety stock that is paid for is that for the lead time and the cycle.
    """
    results.optional = (*results.optional, *LEVELS)
    if isnan(lead_times.years).all() and not lead_times.problems:
        return results
    service, cycle = read_service(catalogue, lead_times.problems), np.where(results.failed, 0.0, plan.cycle)
    known, risk = ~(results.failed | isnan(lead_times.years) | service.problems.mask()), service.risk
    rate = np.where(known, plan.demand * (1 + items.demand_trend * cycle / 2), 0.0)
    if sold := catalogue.inputs.sold:
        at = full(catalogue.sales_row, catalogue.size)
        risk = measured_risk(risk, rate, np.where(at >= 0, sold.demand.rate[at], nan), sold.demand.sd[at])
    with np.errstate(all="ignore"):
        levels = stock_levels(Usage.of(items, rate), risk, np.nan_to_num(lead_times.years), cycle)
        cost = np.where(on_a_round, levels.cycle_safety, levels.safety_stock) * cost_of_keeping(items, plan.unit_cost)
    columns = np.where(known, [levels.safety_stock, levels.reorder_point, levels.order_up_to, cost], nan)
    results.followed_by(dict(zip(LEVELS, columns, strict=True)))
    if shown:
        results.shown = [*results.shown, *map(results.own, LEVELS)]
    if (erratic := risk.is_wild(rate, levels.cycle_safety)).any():
        append(results["note"], erratic, f"; {ERRATIC}")
    unread = {row: problem for row, problem in sorted(service.problems.items()) if not results.failed[row]}
    for row, problem in unread.items():
        results["note"][row] += f"; no reorder point: {problem}"
    for row, problem in list(unread.items())[:1]:
        more = f" ({len(unread) - 1:,} more have none; see their notes)" if len(unread) > 1 else ""
        results.notices.append(NO_LEVELS(catalogue.table, row=catalogue.table.row_number(row), problem=problem + more))
    results.notices += [*safety_notices(risk, rate > 0), *service.notices]
    if np.any(risk.best):
        results.notices.append(BEST_ONLY_IN_ORDERS())
    return results


def measured_risk(risk: Risk, rate: ndarray, sold_rate: ndarray, sold_deviation: ndarray) -> Risk:
    """Fill in from sales the deviations that are not stated. At another rate, the variance is in proportion."""
    with np.errstate(all="ignore"):
        deviation = sold_deviation * np.sqrt(rate / sold_rate)
    measured = isnan(risk.deviation) & np.isfinite(deviation)
    return risk.but(deviation=np.where(measured, deviation, risk.deviation), measured=measured)


def safety_notices(risk: Risk, selling: ndarray) -> list[Notice]:
    """Say why some of the items that are selling have no safety stock."""
    fixes = [Fix("set", "fill_rate", "95%"), Fix("set", "service_level", "95%")]
    notices, unknown = [], isnan(risk.deviation) & np.logical_not(risk.of_forecast)
    for kind, rows in ((NO_TARGET, ~risk.has_target), (NO_DEVIATION, risk.has_target & unknown)):
        if count := np.count_nonzero(rows & selling):
            which = "" if count == np.count_nonzero(selling) else f" for {count:,} of the items"
            notices.append(kind(which=which, fixes=fixes if kind is NO_TARGET else []))
    return notices
