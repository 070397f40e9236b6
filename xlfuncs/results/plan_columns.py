"""The columns of a plan, with what a cap adds and what it gains over the current plan."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, Mask, at, choose, full, some, used
from core.model import DAYS, Fault, Plan
from core.model.cycle import StockRates
from core.model.demand import CONSTANT
from xlfuncs.case import Case
from xlfuncs.results.notes import FAULTS, Notes, append
from xlfuncs.results.reasons import explain_oversized_packs, list_costs, stated_threshold
from xlfuncs.results.table import ColumnSource, Results

_DROP = "; every plan loses money, so drop the item or change its terms"
_STATUSES = np.array(["ok", "limit", "loss"], object)
_FLOWS = ("ordering", "holding", "shortage", "interest_paid", "interest_income")
Explainer = Callable[[ndarray], Notes]  # is given the rows that have a plan
SQUEEZED = "sized to share the cap with the other items"


def with_tax(price: ndarray, factor: Column) -> ndarray:
    """Add the tax, and round, so that a price which was only divided by the factor comes back as it was given."""
    return price if np.all(factor == 1) else np.where(factor == 1, price, (price * factor).round(10))


def plan_results(case: Case, plan: Plan, explainer: Explainer, *, unrestricted: bool = False) -> Results:
    """Return the columns that every plan has. An `unrestricted` plan is the best of all that its item allows."""
    size, tiers, priced = case.size, case.tiers, case.priced
    failed = plan.fault > 0
    if case.problems:
        failed |= case.problems.mask()
    with np.errstate(all="ignore"):
        relevant_cost = plan.relevant_cost
        profit = plan.revenue - plan.purchases - relevant_cost
    losing = (profit < 0) & priced & case.costed

    def worded(texts: ndarray, part: int, invalid: Callable[[str], str]) -> ndarray:
        if some(failed):
            for code in np.unique(plan.fault[plan.fault > 0]):
                texts[plan.fault == code] = FAULTS[Fault(code)][part]
            for row, message in case.problems.items():
                texts[row] = invalid(message)
        return texts

    def note() -> ndarray:
        good = ~failed
        notes = explainer(good)
        notes.set(good & (plan.quantity == 0), "the best is to sell nothing")
        notes.set(good & (plan.cycle == 0), "no demand, so nothing to order")
        notes.add(good & losing, _DROP if unrestricted else "; it loses money")
        notes.add(good & np.logical_not(case.costed), "; with no unit_cost, purchases and profit are not shown")
        worded(notes.texts, 1, str)
        if some(failed) and unrestricted:
            explain_oversized_packs(notes, case.items, tiers, plan)
        return notes.texts

    def if_priced(column: ndarray) -> ndarray:
        return full(choose(priced, column, nan), size)

    def if_costed(column: ndarray) -> ndarray:
        return full(choose(case.costed, column, nan), size)

    def of_tier(column: Column) -> ndarray:
        return full(at(column, plan.tier), size)

    sources: dict[str, ColumnSource] = {
        "status": lambda: worded(_STATUSES[np.where(losing, 2, plan.at_limit)], 0, lambda _: "invalid"),
        "price": lambda: with_tax(if_priced(plan.price), case.tax_factor),
        "quantity": plan.quantity,
        "cycle": plan.cycle,
        "profit": lambda: if_costed(if_priced(profit)),
        "cycle_days": lambda: plan.cycle * DAYS,
        "stock_time": plan.stock_time,
        "shortage_time": lambda: plan.cycle - plan.stock_time,
        "tier": lambda: of_tier(tiers.number),
        "unit_cost": lambda: if_costed(plan.unit_cost),
        "supplier_credit": lambda: of_tier(tiers.supplier_credit),
        "demand": plan.demand,
        "revenue": lambda: if_priced(plan.revenue),
        "purchases": lambda: if_costed(plan.purchases),
        **{name: getattr(plan, name) for name in _FLOWS},
        "cost": lambda: if_costed(plan.purchases + relevant_cost),
        "relevant_cost": relevant_cost,
        "note": note,
    }
    return Results(sources, ("status", "price", "quantity", "cycle_days", "profit", "cost", "tier", "note"), failed)


def with_order_columns(results: Results, case: Case, plan: Plan) -> Results:
    results.add("order_value", lambda: np.where(case.costed, plan.quantity * plan.unit_cost, nan))
    discount = case.tiers.cash_discount * case.tiers.pays_early if used(case.tiers.cash_discount) else 0.0
    results.add("cash_discount", lambda: full(at(discount, plan.tier), case.size))
    return results


def stock_and_tier_columns(case: Case, plan: Plan) -> dict[str, ColumnSource]:
    """Return what spoils, where the tier reached starts, and what the order counts for towards a threshold by value."""
    items, tiers = case.items, case.tiers

    def spoiled() -> ndarray:
        sold = plan.demand * StockRates.of(items).sold(plan.stock_time, plan.cycle)
        decays = ((items.decay_rate > 0) | (items.decay_growth > 0)) & (plan.quantity > 0)
        return np.where(decays, np.maximum(plan.quantity - sold, 0.0) / plan.cycle, 0.0)

    def threshold(figure: Column, where: Mask = True) -> ndarray:
        return np.where(at((tiers.start > 0) & where, plan.tier) & (plan.quantity > 0), at(figure, plan.tier), nan)

    return {
        "spoiled_units": spoiled,
        "threshold_quantity": lambda: threshold(tiers.start),
        "threshold_value": lambda: threshold(stated_threshold(tiers), tiers.by_value),
        "list_value": lambda: np.where(case.costed, plan.quantity * list_costs(tiers, plan.tier), nan),
    }


def note_cuts(results: Results, plan: Plan, free: Plan, already_said: ndarray) -> None:
    """Point out the orders that a cap made smaller than they are in the `free` plan."""
    cut = ~results.failed & (plan.quantity < free.quantity * (1 - 1e-6))
    append(results["note"], cut & ~already_said, "; smaller than it would be with no cap")


def note_too_tight(results: Results, plan: Plan, limits: Mapping[str, float], least: ndarray) -> None:
    """Say what each cap would have to be, in the rows that do not fit."""
    needs = [
        f"{name} must be at least {np.ceil(use * (100 - 1e-11)) / 100:,.2f}"
        for (name, limit), use in zip(limits.items(), least, strict=True)
        if limit < use
    ]
    advice = " and ".join(needs) or f"raise {' or '.join(limits)}"
    results["note"][plan.fault == Fault.OVER_CAP] = f"{FAULTS[Fault.OVER_CAP][1]}: {advice}"


def add_shadow_prices(results: Results, prices: ndarray, gap: float) -> None:
    """Add each cap's price. With only one cap, it is called `shadow_price` whichever cap it is."""
    for name, price in zip(("shadow_price", "space_shadow_price"), prices, strict=False):
        results.add(name, np.full(len(results), price), shown=True)
    results.add("gap_bound", np.full(len(results), gap), shown=True)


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
