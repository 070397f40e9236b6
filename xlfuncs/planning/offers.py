"""Plan each item under each offer, and rank the offers."""

from dataclasses import replace

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.search.engine import Progress, solve
from xlfuncs.cells import objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.terms.delivery import CHARGES, Delivery, deliveries
from xlfuncs.intake.terms.schedules import NO_TERMS, Schedules, read_schedules
from xlfuncs.planning.cases import build_case
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.explaining import best_plan_results
from xlfuncs.planning.labels import titled
from xlfuncs.results.notes import amount, append
from xlfuncs.results.table import Results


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
