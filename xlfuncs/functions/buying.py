"""Choosing between suppliers' offers, and what to ask for."""

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full, some
from core.model import DAYS, Plan
from core.model.tiers import credit_apr
from core.search.engine import Progress, solve
from xlfuncs.cells import Cells, as_rows, objects
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.functions.plan import item_names
from xlfuncs.functions.studies import titled
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_catalogue, read_items
from xlfuncs.intake.papers.arguments import read_arguments
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.delivery import CHARGES, Delivery, deliveries, under_offers
from xlfuncs.intake.terms.purchasing import point_to_joint
from xlfuncs.intake.terms.schedules import NO_TERMS, Schedules, read_schedules
from xlfuncs.intake.values.column import setting
from xlfuncs.results.notes import Notes, amount
from xlfuncs.results.plan_columns import outcome
from xlfuncs.results.table import Results

DEFAULT_DAYS, DEFAULT_DISCOUNT = 30.0, 0.02


@worksheet_function(offers="A terms table with a column that names each offer, or each supplier.")
def PLAN_COMPARE(items: Cells, offers: Cells, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item planned under each offer, with the offers ranked and the yearly gap to the best.

    One row for each item and offer that covers it, best first. Offers that tie share a rank. All the columns of a
    plan may be asked for.
    """
    return compare(read_inputs(settings, items=items, offers=offers)).spill(output)


def _best_deliveries(whole: Catalogue, schedules: Schedules, rows: ndarray, schedule: ndarray, table: Table) -> ndarray:
    """For each item and offer, whether to pay the freight or to order enough to be spared it."""
    choices = [*deliveries(table, schedules), [Delivery()], [Delivery()]]  # the last two for no schedule
    pair = np.repeat(np.arange(len(rows)), [len(choices[number]) for number in schedule])
    ways = np.array([way for number in schedule for way in choices[number]], float)
    case = under_offers(whole, schedules, rows[pair], schedule[pair], ways).case()
    plan = solve(case.items, case.tiers)
    profit = np.where(case.problems.mask() | (plan.fault != 0), -inf, plan.profit)
    return ways[np.lexsort((-profit, pair))[np.unique(pair, return_index=True)[1]]]


def _delivery_note(way: Delivery) -> str:
    least = f"; each order is worth at least {amount(way.value)} at list cost" if way.value else ""
    return least + (f"; freight of {amount(way.freight)} on each order is counted" if way.freight else "")


def compare(inputs: Inputs, progress: Progress | None = None) -> Results:
    if (table := inputs.tables.get("offers")) is None:
        raise ValueError("offers has no rows. Add one for each tier of each offer.")
    whole = read_items(inputs)
    # Where no item has a supplier, that column can only say who makes the offer.
    schedules = read_schedules(
        table, by_supplier=not table.has("offer"), for_anyone=not any(whole.table.text("supplier"))
    )
    matched = whole.schedules_for(schedules)
    pairs = [(row, s) for row in np.flatnonzero(~whole.table.blank).tolist() for s in matched[row] or [NO_TERMS]]
    rows, schedule = np.array(pairs).T
    ways = _best_deliveries(whole, schedules, rows, schedule, table) if table.has(*CHARGES) else None
    catalogue = under_offers(whole, schedules, rows, schedule, ways)
    case = catalogue.case()
    plan = solve(case.items, case.tiers, progress)
    results = outcome(case, plan)
    with np.errstate(all="ignore"):
        profit = np.where(results.failed, -inf, plan.profit)
        order = np.lexsort((-profit, rows))
        place, ranked = np.arange(len(rows)), profit[order]
        first = np.searchsorted(rows, rows)
        worse = (place == first) | (np.roll(ranked, 1) - ranked > 1e-11 * abs(ranked))
        leader = np.maximum.accumulate(np.where(worse, place, 0))
        rank, gap = np.empty((2, len(rows)))
        rank[order], gap[order] = leader - first + 1, ranked[first] - ranked[leader]
    results.add("rank", rank)
    results.add("gap", gap)
    results["note"][schedule == NO_TERMS] += "; no offer covers this item, so these are its own terms"
    starts = np.append(schedules.breaks.threshold[np.unique(schedules.breaks.row, return_index=True)[1]], [0, 0])
    unreached = ~results.failed & (starts[schedule] > 0) & (results["tier"] == 1) & ~isnan(catalogue.get("unit_cost"))
    results["note"][unreached] += "; it is below the offer's first threshold, so on the item's own terms"
    if ways is not None:
        worded = objects([_delivery_note(Delivery(*way)) for way in ways.tolist()])
        results["note"][~results.failed] += worded[~results.failed]
    names = objects([label[0] for label in schedules.labels] + ["(several)", "(none)"])[schedule]
    shown = "status rank gap price quantity cycle_days profit cost unit_cost supplier_credit note"
    return titled(results, catalogue, np.arange(len(rows)), shown, offer=names).take(order)


@worksheet_function()
def CREDIT_APR(discount: Cells, discount_days: Cells, net_days: Cells, compound: Cells = None) -> Cells:
    """The yearly interest rate that passing up a cash discount costs. 2/10 net 30 is CREDIT_APR(2%, 10, 30).

    >>> round(CREDIT_APR(0.02, 10, 30), 4), round(CREDIT_APR("2%", 10, 30, True), 4)
    (0.3724, 0.4459)
    """
    args = read_arguments(locals(), optional=("compound",), grids=True)
    problems = args.problems
    problems.check(args["net_days"] <= args["discount_days"], "net_days must be more than discount_days")
    with np.errstate(all="ignore"):
        rate = credit_apr(args["discount"], args["discount_days"], args["net_days"], args["compound"] == 1)
    problems.check(~np.isfinite(rate), "the rate is too large to show; check the discount and the days")
    notes = objects([problems.get(row, "") for row in range(problems.size)])
    return args.grid(Results({"apr": full(rate, problems.size), "note": notes}, (), problems.mask()), "apr")


@worksheet_function(
    extra_days="More days of credit, to be valued as a discount: one number, or one for each item.",
    discount="A discount, to be valued as more days of credit: one number, or one for each item.",
)
def PLAN_BREAKEVEN(
    items: Cells, terms: Cells = None, extra_days: Cells = None, discount: Cells = None, output: Cells = None,
    settings: Cells = None,
) -> Cells:  # fmt: skip
    """The discount that is worth as much as more days of credit, and the days that are worth as much as a discount.

    equal_discount matches extra_days, and equal_days matches discount; days_gain and discount_gain are their yearly
    worth. Each applies to every tier, and the plan is solved again. Where neither is given, 30 days and 2% are
    valued.
    """
    return breakeven(read_inputs(settings, items=items, terms=terms), extra_days, discount).spill(output)


def _per_item(name: str, cells: Cells, catalogue: Catalogue) -> np.ndarray:
    """An argument that is one value or one for each item; NaN where it is blank."""
    size, given = catalogue.table.size, sum(map(len, as_rows(cells)))
    if given <= 1:
        value = setting(cells, ARGUMENTS[name])
        return np.full(size, nan if value is None else value)
    asked, values = read_arguments({name: cells}, optional=(name,)), np.full(size, nan)
    if not asked.problems.size <= size <= given:
        raise ValueError(f"{name} takes one value, or one for each of the {size:,} items.")
    for row, message in asked.problems.items():
        catalogue.problems.note(row, message)
    values[: asked.problems.size] = asked[name]
    return values


def breakeven(inputs: Inputs, extra_days: Cells, discount: Cells) -> Results:
    from core.decisions import breakeven as even  # SciPy takes longer to load than most plans take to solve

    catalogue = read_catalogue(inputs)
    if (terms := inputs.tables.get("terms")) and terms.has(*CHARGES):
        point_to_joint(catalogue)
    size = catalogue.table.size
    days, cut = _per_item("extra_days", extra_days, catalogue), _per_item("discount", discount, catalogue)
    neither = isnan(days) & isnan(cut)
    days, cut = np.where(neither, DEFAULT_DAYS, days), np.where(neither, DEFAULT_DISCOUNT, cut)
    case = catalogue.case()
    case.problems.check(np.logical_not(case.costed), "unit_cost is blank, and a discount or credit is a share of it")
    plan: Plan = solve(case.items, case.tiers)
    results = outcome(case, plan, lambda good: Notes(size, "the plan is solved afresh for each change"))
    given, good = (case.items, case.tiers), ~results.failed
    with np.errstate(all="ignore"):
        base = np.where(good, plan.profit, nan)
        with_days = even.best_profit(case.items, even.extended(case.tiers, np.nan_to_num(days) / DAYS)) + 0 * days
        with_cut = even.best_profit(case.items, even.discounted(case.tiers, np.nan_to_num(cut))) + 0 * cut
        equal_discount = even.equivalent(*given, even.discounted, even.MOST_DISCOUNT, base, with_days)
        equal_days = even.equivalent(*given, even.extended, even.MOST_CREDIT, base, with_cut) * DAYS
    columns = {"extra_days": days, "equal_discount": equal_discount, "days_gain": with_days - base}
    columns |= {"discount": cut, "equal_days": equal_days, "discount_gain": with_cut - base}
    for name, column in columns.items():
        results.add(name, column)
    notes = results["note"]
    notes[good & (with_days <= base) & (days > 0) & (plan.cycle > 0)] = (
        "credit is worth nothing at this item's interest_earned and interest_charged"
    )
    notes[good & ~isnan(days) & isnan(equal_discount)] += "; no discount is worth as much as this credit"
    notes[good & ~isnan(cut) & isnan(equal_days)] += "; three more years of credit would not be worth this discount"
    results.shown = ["status", *columns, "note"]
    results.lead_with(item=item_names(catalogue))
    results.about(inputs).blank = catalogue.table.blank if some(catalogue.table.blank) else None
    return results
