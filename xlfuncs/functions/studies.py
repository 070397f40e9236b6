"""Looking round the best plan: other order sizes, moved inputs, and the stock through a cycle."""

from functools import cache

import numpy as np
from numpy import nan, ndarray

from core.columns import full, spans
from core.decisions.chart_points import order_sizes, stock_levels
from core.model import DAYS, Plan
from core.model.payment import Payments
from core.search.engine import solve, solve_at
from xlfuncs.cells import Cells, objects
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.functions.plan import item_names
from xlfuncs.intake.fields import ARGUMENTS, ITEMS, Kind
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.items.case import Case
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_catalogue
from xlfuncs.intake.items.tax import WITH_TAX
from xlfuncs.intake.papers.arguments import MAX_CASES
from xlfuncs.intake.values.column import Values, out_of_range, range_rule, setting, setting_list
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import outcome
from xlfuncs.results.reasons import explain_stated
from xlfuncs.results.table import Results

CURVE_POINTS, STOCK_POINTS = 60, 41
STEPS = (-0.2, -0.1, 0.1, 0.2)
_UNMOVED = ("quantity", "unit_space", "price_step", "price_ending", "tax_rate", "pack_price")


def solved(items: Cells, terms: Cells, settings: Cells, rows_each: int) -> tuple[Catalogue, Case, Plan]:
    """The items that are not blank, and their best plans."""
    catalogue = read_catalogue(read_inputs(settings, items=items, terms=terms))
    catalogue = catalogue.repeated(np.flatnonzero(~catalogue.table.blank))
    if len(catalogue.source) * rows_each > MAX_CASES:
        raise ValueError(f"The result would have more than {MAX_CASES:,} rows. Give fewer items.")
    case = catalogue.case()
    return catalogue, case, solve(case.items, case.tiers)


def titled(results: Results, catalogue: Catalogue, rows: ndarray, shown: str, **labels: ndarray) -> Results:
    """Results whose rows belong to these items."""
    results.about(catalogue.inputs).shown = shown.split()
    results.lead_with(item=item_names(catalogue)[rows], **labels)
    return results


@worksheet_function(quantities="The order sizes to try. By default, 60 that take in the best and each threshold.")
def PLAN_CURVE(
    items: Cells, terms: Cells = None, quantities: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The best profit at each order size, for a chart: price and shortage are chosen afresh for each.

    One row for each item and size. The default sizes keep to the item's bounds and packs, which can leave fewer.
    """
    given = np.array(setting_list(quantities, ITEMS["quantity"]))
    if (given == 0).any():
        raise ValueError("quantities must be above zero.")
    catalogue, case, best = solved(items, terms, settings, len(given) or CURVE_POINTS)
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
    results = outcome(each, plan, why, "; it loses money")
    del results.sources["quantity"]
    quantity = np.where(tried | results.failed, quantity, plan.quantity)
    return titled(results, catalogue, rows, "status price profit cost tier note", quantity=quantity).spill(output)


@worksheet_function(points="How many times to give for each item, 3 to 1,000; 41 by default.")
def PLAN_STOCK(
    items: Cells, terms: Cells = None, points: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The stock through one cycle of the best plan, for a chart. Backorders count as negative stock.

    Columns: item, status, time (years), day, stock and note. The plan's own columns may be asked for too.
    """
    count = int(setting(points, ARGUMENTS["points"]) or STOCK_POINTS)
    catalogue, case, plan = solved(items, terms, settings, count)
    base = outcome(case, plan)
    rows = np.repeat(np.arange(case.size), np.where(base.failed, 1, count))
    results, (time, stock) = base.take(rows), np.full((2, len(rows)), nan)
    if not base.failed.all():
        levels = stock_levels(case.items, plan, np.flatnonzero(~base.failed), count)
        time[~results.failed], stock[~results.failed] = levels
    for name, column in (("time", time), ("day", time * DAYS), ("stock", stock)):
        results.add(name, column)
    return titled(results, catalogue, rows, "status time day stock note").spill(output)


def _movable(catalogue: Catalogue) -> dict[str, ndarray]:
    """Each number input, and the items for which it is filled and not zero."""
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


def _moved(catalogue: Catalogue, names: list[str], which: ndarray, step: ndarray) -> ndarray:
    """Scale input names[which] of each row by 1 + step, in its terms too; returns the new values."""
    new = np.full(len(step), nan)
    for index, name in enumerate(names):
        factor = np.where(which == index, 1 + step, 1.0)
        old = catalogue.values.get(name, Values(nan))
        catalogue.values[name] = Values(old.value * factor, _stretched(old.payment, factor))
        value = catalogue.get(name)
        new = np.where(which == index, value * catalogue.tax_factor if name in WITH_TAX else value, new)
        catalogue.problems.check(out_of_range(ITEMS[name], value), f"after this step, {name} {range_rule(ITEMS[name])}")
        if (breaks := catalogue.breaks) is not None and name in ("unit_cost", "supplier_credit"):
            catalogue.breaks = breaks.but(**{name: getattr(breaks, name) * factor[breaks.row]})
            if name == "supplier_credit":
                catalogue.breaks.payment = _stretched(breaks.payment, factor[breaks.row])
    return new


@worksheet_function()
def PLAN_SENSITIVITY(
    items: Cells, terms: Cells = None, steps: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """Each input moved by each step and the plan solved again, with the inputs ranked by their effect on profit.

    One row for each item, input and step. change is the gain in yearly profit, or the saving in cost where there is
    no price; swing is the input's largest change of either sign. Costs and credit in the terms move with the item's.
    """
    moves = np.array(setting_list(steps, ARGUMENTS["steps"]) or STEPS)
    catalogue, case, best = solved(items, terms, settings, 10 * len(moves))
    failed = (best.fault > 0) | case.problems.mask()
    movable = _movable(catalogue)
    names = [*movable, ""]
    wanted = np.column_stack([rows & ~failed for rows in movable.values()] + [failed])
    wanted[~wanted.any(axis=1), -1] = True
    item, input_ = np.nonzero(wanted)
    group, place = spans(np.zeros(len(item), int), np.where(input_ == len(movable), 1, len(moves)))
    rows, which = item[group], input_[group]
    step, each = np.where(which == len(movable), nan, moves[place]), catalogue.repeated(rows)
    value = _moved(each, names[:-1], which, step)
    moved = each.case()
    plan = solve(moved.items, moved.tiers)
    results = outcome(moved, plan)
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
    return results.take(np.lexsort((rank[group], rows))).spill(output)
