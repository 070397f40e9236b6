"""Study the best plan: try other order sizes, change each input, and follow the stock through a cycle."""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy import nan, ndarray

from core.columns import full, spans
from core.decisions.chart_points import order_sizes, stock_levels
from core.model import DAYS, Plan
from core.model.payment import Payments
from core.search.engine import solve, solve_at
from xlfuncs.case import Case
from xlfuncs.cells import Cells, objects
from xlfuncs.intake.fields import ARGUMENTS, ITEMS, Kind
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import WITH_TAX, read_catalogue
from xlfuncs.intake.papers.arguments import MAX_CASES
from xlfuncs.intake.values.column import Values, out_of_range, range_rule, setting, setting_list
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.labels import titled
from xlfuncs.planning.solving import best_plan_results, build_case
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import plan_results
from xlfuncs.results.reasons import explain_stated
from xlfuncs.results.table import Results

CURVE_POINTS, STOCK_POINTS = 60, 41
STEPS = (-0.2, -0.1, 0.1, 0.2)
_UNMOVED = ("quantity", "unit_space", "price_step", "price_ending", "tax_rate", "pack_price", "interest_rate")


def _solved(inputs: Inputs, rows_each: int) -> tuple[Catalogue, Case, Plan]:
    """Return the items that are not blank, and their best plans."""
    catalogue = with_demand(read_catalogue(inputs))
    catalogue = catalogue.repeated(np.flatnonzero(~catalogue.table.blank))
    if len(catalogue.source) * rows_each > MAX_CASES:
        raise ValueError(f"The result would have more than {MAX_CASES:,} rows. Give fewer items.")
    case = build_case(catalogue)
    return catalogue, case, solve(case.items, case.tiers)


def profit_curve(inputs: Inputs, quantities: Cells) -> Results:
    """Find the best profit at each order size."""
    given = np.array(setting_list(quantities, ITEMS["quantity"]))
    if (given == 0).any():
        raise ValueError("quantities must be above zero.")
    catalogue, case, best = _solved(inputs, len(given) or CURVE_POINTS)
    usable = ~case.problems.mask() & (best.cycle > 0 if not len(given) else True)
    sizes = [np.array([nan])] * case.size
    if not len(given):
        usable &= (best.fault == 0) & (best.quantity > 0)
    chosen = np.flatnonzero(usable)
    curves = [given] * len(chosen) if len(given) else order_sizes(case.items, case.tiers, best, chosen, CURVE_POINTS)
    for row, curve in zip(chosen, curves, strict=True):
        sizes[row] = curve
    rows, quantity = np.repeat(np.arange(case.size), list(map(len, sizes))), np.concatenate(sizes)
    plan, tried = best.take(rows), usable[rows]
    plan.put(tried, solve_at(case.items, case.tiers, rows[tried], quantity[tried]))
    each = case.repeated(rows, case.tiers)

    def why(good: ndarray) -> Notes:
        notes = explain_stated(each.items, each.tiers, plan, good)
        notes.set(good & (plan.quantity == best.quantity[rows]), "the best order")
        return notes

    plan.at_limit[:] = False
    results = plan_results(each, plan, why)
    del results.sources["quantity"]
    quantity = np.where(tried | results.failed, quantity, plan.quantity)
    return titled(results, catalogue, rows, "status price profit cost tier note", quantity=quantity)


def stock_through_cycle(inputs: Inputs, points: Cells) -> Results:
    count = int(setting(points, ARGUMENTS["points"]) or STOCK_POINTS)
    catalogue, case, plan = _solved(inputs, count)
    base = best_plan_results(case, plan)
    rows = np.repeat(np.arange(case.size), np.where(base.failed, 1, count))
    results, (time, stock) = base.take(rows), np.full((2, len(rows)), nan)
    if not base.failed.all():
        levels = stock_levels(case.items, plan, np.flatnonzero(~base.failed), count)
        time[~results.failed], stock[~results.failed] = levels
    for name, column in (("time", time), ("day", time * DAYS), ("stock", stock)):
        results.add(name, column)
    return titled(results, catalogue, rows, "status time day stock note")


def _movable(catalogue: Catalogue) -> dict[str, ndarray]:
    """Return each number input, with the items for which it is filled and not zero."""
    size, breaks = len(catalogue.source), catalogue.breaks
    found = {}
    for name, field in ITEMS.items():
        if field.kind not in (Kind.TEXT, Kind.CHOICE) and name not in _UNMOVED:
            found[name] = full(np.abs(catalogue.get(name)) > 0, size)
            if breaks is not None and name in ("unit_cost", "supplier_credit"):
                found[name][breaks.row[full(getattr(breaks, name) > 0, len(breaks.row))]] = True
    return {name: rows for name, rows in found.items() if rows.any()}


def _stretched(payments: Payments, factor: ndarray) -> Payments:
    if payments is None:
        return None
    stretch = cache(lambda payment, by: payment and payment.stretched(by))
    return objects(list(map(stretch, full(payments, len(factor)), factor.tolist())))


def _moved(catalogue: Catalogue, names: list[str], which: ndarray, step: ndarray) -> tuple[Catalogue, ndarray]:
    """Scale the input names[which] of each row by 1 + step, in its terms too. Return the new values as well."""
    new = np.full(len(step), nan)
    for index, name in enumerate(names):
        factor, breaks = np.where(which == index, 1 + step, 1.0), catalogue.breaks
        old = catalogue.values.get(name, Values(nan))
        value = old.value * factor
        new = np.where(which == index, value * catalogue.tax_factor if name in WITH_TAX else value, new)
        if breaks is not None and name in ("unit_cost", "supplier_credit"):
            breaks = breaks.but(**{name: getattr(breaks, name) * factor[breaks.row]})
            if name == "supplier_credit":
                breaks = breaks.but(payment=_stretched(breaks.payment, factor[breaks.row]))
        values = {**catalogue.values, name: Values(value, _stretched(old.payment, factor))}
        message = f"after this step, {name} {range_rule(ITEMS[name])}"
        catalogue = replace(catalogue, values=values, breaks=breaks)
        catalogue = catalogue.with_problem(out_of_range(ITEMS[name], value), message)
    return catalogue, new


def sensitivity(inputs: Inputs, steps: Cells) -> Results:
    """Move each input by each step, solve again, and rank each item's inputs by their effect on its profit."""
    moves = np.array(setting_list(steps, ARGUMENTS["steps"]) or STEPS)
    catalogue, case, best = _solved(inputs, 10 * len(moves))
    failed = (best.fault > 0) | case.problems.mask()
    movable = _movable(catalogue)
    names = [*movable, ""]
    wanted = np.column_stack([rows & ~failed for rows in movable.values()] + [failed])
    wanted[~wanted.any(axis=1), -1] = True
    item, input_ = np.nonzero(wanted)
    group, place = spans(np.zeros(len(item), int), np.where(input_ == len(movable), 1, len(moves)))
    rows, which = item[group], input_[group]
    step = np.where(which == len(movable), nan, moves[place])
    each, value = _moved(catalogue.repeated(rows), names[:-1], which, step)
    moved = build_case(each)
    plan = solve(moved.items, moved.tiers)
    results = best_plan_results(moved, plan)
    with np.errstate(all="ignore"):
        change = np.where(results.failed, nan, plan.profit - best.profit[rows])
    swing = np.zeros(len(item))
    np.fmax.at(swing, group, abs(change))
    order = np.lexsort((-swing, item))
    rank = np.empty(len(item))
    rank[order] = np.arange(len(item)) - np.searchsorted(item, item[order]) + 1
    results.add("change", change)
    results.add("swing", swing[group])
    results.add("rank", np.where(failed[rows], nan, rank[group]), label=True)
    labels = {"input": objects(names)[which], "step": step, "value": value}
    results = titled(results, catalogue, rows, "status price quantity profit cost change rank note", **labels)
    return results.take(np.lexsort((rank[group], rows)))
