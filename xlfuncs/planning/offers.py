"""Weigh what suppliers offer: rank rival offers, and set more days of credit against a discount."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full, some
from core.model import DAYS
from core.model.tiers import credit_apr
from core.search.engine import Progress, solve
from xlfuncs.cells import Cells, as_rows, objects
from xlfuncs.intake.fields import ARGUMENTS
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_catalogue, read_items
from xlfuncs.intake.papers.arguments import Arguments, read_arguments
from xlfuncs.intake.terms.delivery import CHARGES, Delivery, deliveries
from xlfuncs.intake.terms.schedules import NO_TERMS, Schedules, read_schedules
from xlfuncs.intake.values.column import setting
from xlfuncs.notices import NoticeKind
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.each import pointing_to_joint
from xlfuncs.planning.labels import item_names, titled, with_origin
from xlfuncs.planning.solving import best_plan_results, build_case
from xlfuncs.problems import Problems
from xlfuncs.results.notes import Notes, amount, append
from xlfuncs.results.plan_columns import plan_results
from xlfuncs.results.table import Results

SHARED_OFFER = NoticeKind(
    "shared_offer",
    "{table} has thresholds by order value, and each item was made to reach them alone. To value the offers on the "
    "whole order, add --joint.",
    cell="{table} has thresholds by order value, and each item was made to reach them alone. To value the offers on "
    "the whole order, add to the settings: joint | yes.",
    form="{table} has thresholds by order value, and each item was made to reach them alone.",
)
DEFAULT_DAYS, DEFAULT_DISCOUNT = 30.0, 0.02


def compare_offers(inputs: Inputs, progress: Progress | None = None) -> Results:
    """Return a row for each item and each offer that covers it, with the item's best offer first."""
    if (table := inputs.tables.get("offers")) is None:
        raise ValueError("offers has no rows. Add one for each tier of each offer.")
    items, named, ways = with_demand(read_items(inputs)), inputs.tables["items"].text("supplier"), None
    # Where no item has a supplier, that column can only say who makes the offer.
    schedules = read_schedules(table, by_supplier=not table.has("offer"), for_anyone=not any(named))
    matches = schedules.match(items.table.text("item"), named)
    listed = np.flatnonzero(~items.table.blank).tolist()
    rows, schedule = np.array([(row, one) for row in listed for one in matches.schedules[row] or [NO_TERMS]]).T
    if table.has(*CHARGES):
        choices, problems = deliveries(table, schedules)
        schedules = replace(schedules, problems=problems | schedules.problems)
        ways = _best_deliveries(items, schedules, rows, schedule, choices)
    catalogue = _under_offers(items, schedules, rows, schedule, ways).with_notices(*schedules.notices, *matches.notices)
    if schedules.has_shared_threshold(schedule):
        catalogue = catalogue.with_notices(SHARED_OFFER(table))
    case = build_case(catalogue)
    plan = solve(case.items, case.tiers, progress)
    results = best_plan_results(case, plan)
    with np.errstate(all="ignore"):
        order, rank, gap = _ranked(rows, np.where(results.failed, -inf, plan.profit))
    results.add("rank", rank)
    results.add("gap", gap)
    notes, good = results["note"], ~results.failed
    notes[schedule == NO_TERMS] += "; no offer covers this item, so these are its own terms"
    starts = np.append(schedules.breaks.threshold[np.unique(schedules.breaks.row, return_index=True)[1]], [0, 0])
    unreached = good & (starts[schedule] > 0) & (results["tier"] == 1) & ~isnan(catalogue.get("unit_cost"))
    notes[unreached] += "; it is below the offer's first threshold, so on the item's own terms"
    if ways is not None:
        _, least, freight, _ = ways.T
        append(
            notes, good & (least > 0), lambda sum: f"; each order is worth at least {amount(sum)} at list cost", least
        )
        append(notes, good & (freight > 0), lambda sum: f"; freight of {amount(sum)} on each order is counted", freight)
    names = objects([label[0] for label in schedules.labels] + ["(several)", "(none)"])[schedule]
    shown = "status rank gap price quantity cycle_days profit cost unit_cost supplier_credit note"
    return titled(results, catalogue, np.arange(len(rows)), shown, offer=names).take(order)


def _ranked(item: ndarray, profit: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """Return the order of the rows, each one's rank among its item's, and its gap to the best. Ties share a rank."""
    order = np.lexsort((-profit, item))
    place, ranked, first = np.arange(len(item)), profit[order], np.searchsorted(item, item)
    worse = (place == first) | (np.roll(ranked, 1) - ranked > 1e-11 * abs(ranked))
    leader = np.maximum.accumulate(np.where(worse, place, 0))
    rank, gap = np.empty((2, len(item)))
    rank[order], gap[order] = leader - first + 1, ranked[first] - ranked[leader]
    return order, rank, gap


def _best_deliveries(
    items: Catalogue, schedules: Schedules, rows: ndarray, schedule: ndarray, choices: list[list[Delivery]]
) -> ndarray:
    """Choose, for each item and offer, whether to pay the freight or to order enough to be spared it."""
    choices = [*choices, [Delivery()], [Delivery()]]  # the last two are for no schedule
    pair = np.repeat(np.arange(len(rows)), [len(choices[number]) for number in schedule])
    ways = np.array([way for number in schedule for way in choices[number]], float)
    case = build_case(_under_offers(items, schedules, rows[pair], schedule[pair], ways))
    plan = solve(case.items, case.tiers)
    profit = np.where(case.problems.mask() | (plan.fault != 0), -inf, plan.profit)
    return ways[np.lexsort((-profit, pair))[np.unique(pair, return_index=True)[1]]]


def _under_offers(
    items: Catalogue, schedules: Schedules, rows: ndarray, schedule: ndarray, ways: ndarray | None
) -> Catalogue:
    """Return these items, each on its schedule. `ways` has a `Delivery` in each row."""
    catalogue = items.repeated(rows).with_terms(schedules, schedule)
    if ways is None:
        return catalogue
    (units, value, freight, order_cost), get, breaks = ways.T, catalogue.get, schedules.breaks
    first = np.unique(breaks.row, return_index=True)[1]
    listed = np.append(full(breaks.unit_cost, len(breaks.row))[first], [nan, nan])[schedule]
    with np.errstate(all="ignore"):
        least = np.fmax(units, value / np.where(isnan(listed), get("unit_cost"), listed))
    return catalogue.but(
        min_order=np.fmax(get("min_order"), np.where(np.isfinite(least), least, nan)),
        order_cost=np.where(isnan(order_cost), get("order_cost"), order_cost) + freight,
    )


def cost_of_passing_up(args: Arguments) -> Cells:
    """Return the yearly rate that passing up each cash discount costs, in the shape of the arguments."""
    problems = args.problems.plus(args["net_days"] <= args["discount_days"], "net_days must be more than discount_days")
    with np.errstate(all="ignore"):
        rate = credit_apr(args["discount"], args["discount_days"], args["net_days"], args["compound"] == 1)
    problems = problems.plus(~np.isfinite(rate), "the rate is too large to show; check the discount and the days")
    notes = objects([problems.get(row, "") for row in range(problems.size)])
    results = Results({"apr": full(rate, problems.size), "note": notes}, (), problems.mask(), args.blank)
    return results.grid("apr", args.shape)


def _per_item(name: str, cells: Cells, problems: Problems) -> ndarray:
    """Read an argument that is one value or one for each item. Its bad cells are added to `problems`."""
    size, given = problems.size, sum(map(len, as_rows(cells)))
    if given <= 1:
        value = setting(cells, ARGUMENTS[name])
        return np.full(size, nan if value is None else value)
    asked, values = read_arguments({name: cells}, optional=(name,)), np.full(size, nan)
    if not asked.problems.size <= size <= given:
        raise ValueError(f"{name} takes one value, or one for each of the {size:,} items.")
    problems.note_all(asked.problems)
    values[: asked.problems.size] = asked[name]
    return values


def break_even(inputs: Inputs, extra_days: Cells, discount: Cells) -> Results:
    """Find the discount that is worth as much as the extra days, and the days that are worth the discount."""
    from core.decisions import breakeven as even  # SciPy takes longer to load than most plans take to solve

    catalogue = with_demand(read_catalogue(inputs))
    if (terms := inputs.tables.get("terms")) and terms.has(*CHARGES):
        catalogue = pointing_to_joint(catalogue)
    problems = copy(catalogue.problems)
    days, cut = _per_item("extra_days", extra_days, problems), _per_item("discount", discount, problems)
    neither = isnan(days) & isnan(cut)
    days, cut = np.where(neither, DEFAULT_DAYS, days), np.where(neither, DEFAULT_DISCOUNT, cut)
    case = build_case(replace(catalogue, problems=problems))
    case = case.with_problem(
        np.logical_not(case.costed), "unit_cost is blank, and a discount or credit is a share of it"
    )
    plan = solve(case.items, case.tiers)
    results = plan_results(
        case, plan, lambda _: Notes(case.size, "the plan is solved afresh for each change"), unrestricted=True
    )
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
    results.blank = catalogue.table.blank if some(catalogue.table.blank) else None
    return with_origin(results, catalogue)
