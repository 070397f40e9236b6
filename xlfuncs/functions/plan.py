"""Planning a catalogue: the best plan, the stated plan, and the best within caps."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy import isnan, ndarray

from core.columns import at, choose, full, some
from core.decisions.caps import Cap, solve_capped
from core.model import Fault, Plan
from core.model.demand import CONSTANT
from core.search.engine import Progress, solve
from xlfuncs.cells import Cell, Cells, filled, is_blank, objects, text_of
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.headers.vocabulary import squeezed
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.items.case import Case
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_catalogue
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.terms.purchasing import lead_times_alone, point_to_joint
from xlfuncs.results.cap_columns import SQUEEZED, add_shadow_prices, note_cuts, note_too_tight
from xlfuncs.results.levels import with_levels
from xlfuncs.results.notes import append
from xlfuncs.results.plan_columns import BALANCE, outcome, stock_and_tier_columns, with_order_columns
from xlfuncs.results.reasons import explain, explain_stated
from xlfuncs.results.table import Results
from xlfuncs.results.today import CurrentPlan, Planner, as_stated, each_alone

REPEATED = "; this item code is on more than one row"
PART = 125_000  # items
_OPTIONAL = (
    "current_profit", "current_cost", "gain", "order_space", "shadow_price", "space_shadow_price", "gap_bound",
    "supplier",
)  # fmt: skip


@worksheet_function()
def PLAN_OPT(
    items: Cells, terms: Cells = None, output: Cells = None, budget: Cells = None, space: Cells = None,
    settings: Cells = None,
) -> Cells:  # fmt: skip
    """The best price, order and supplier terms for each item of a table, with the reason.

    >>> items = [["item", "demand", "unit_cost", "order_cost", "holding_rate"], ["A", 1200, 8, 60, "25%"]]
    >>> PLAN_OPT(items, [["from_quantity", "unit_cost"], [900, 7]], "quantity, cost, note")
    [[900.0, 9267.5, 'raised to 900 units to reach a unit cost of 7']]
    """
    given = Settings.of(settings)
    given.options |= {name: cells for name, cells in (("budget", budget), ("space", space)) if filled(cells)}
    caps = given.budget, given.space
    return best_plan(read_catalogue(read_inputs(given, items=items, terms=terms)), *caps).spill(output)


@worksheet_function()
def PLAN_PROFIT(items: Cells, terms: Cells = None, output: Cells = None, settings: Cells = None) -> Cells:
    """The same columns as PLAN_OPT, for the plan that the price and quantity columns state.

    A free price that is left blank is set to the best for the quantity, and so is any planned shortage.
    """
    catalogue = read_catalogue(read_inputs(settings, needs=["quantity"], items=items, terms=terms))
    case, quantity = catalogue.case(), catalogue.get("quantity")
    selling = case.items.demand_scale > 0
    case.problems.check(
        selling & np.logical_not(quantity > 0), "quantity is blank or zero; type the order size to be priced"
    )
    plan = each_alone(as_stated(case.checked(), catalogue.get("price"), quantity), full(quantity > 0, case.size))
    results = outcome(case, plan, partial(explain_stated, case.items, case.tiers, plan), "; it loses money")
    results["note"][plan.fault == Fault.CYCLE_BOUNDS] = "this order does not sell out between min_cycle and max_cycle"
    results = labelled(catalogue, with_order_columns(results, case, plan))
    results.followed_by(stock_and_tier_columns(case, plan))
    return with_levels(results, catalogue, case.items, plan, lead_times_alone(catalogue)).spill(output)


def best_plan(
    catalogue: Catalogue, budget: float | None = None, space: float | None = None, progress: Progress | None = None
) -> Results:
    """The results of PLAN_OPT."""
    if space is not None:
        catalogue.problems.check(isnan(catalogue.get("unit_space")), "unit_space is blank; a cap on space needs it")
    if budget is not None:
        uncosted = isnan(catalogue.get("unit_cost")) & (catalogue.breaks is None)
        catalogue.problems.check(uncosted, "unit_cost is blank; a budget needs it")
    catalogue.problems.check(catalogue.table.blank[catalogue.source], "the row is blank")
    point_to_joint(catalogue)
    case = catalogue.case()
    if budget is not None or space is not None:
        return _within_caps(catalogue, case, budget, space, progress)
    plan = solve(case.items, case.tiers, progress)
    results = completed(with_order_columns(outcome(case, plan), case, plan), catalogue, case, plan)
    return with_levels(results, catalogue, case.items, plan, lead_times_alone(catalogue))


def best_plan_in_parts(catalogue: Catalogue, progress: Progress) -> Iterator[Results]:
    """With no cap, each item's plan is its own, so a large catalogue's tiers and results need not be held at once."""
    for start in range(0, catalogue.size, PART):
        end = min(start + PART, catalogue.size)
        yield best_plan(catalogue.repeated(np.arange(start, end)))
        progress(end, catalogue.size)


def _within_caps(
    catalogue: Catalogue, case: Case, budget: float | None, space: float | None, progress: Progress | None
) -> Results:
    tiers, caps = case.tiers, {}
    if budget is not None:
        caps["budget"] = Cap(budget, np.nan_to_num(tiers.unit_cost), np.nan_to_num(tiers.premium))
    if space is not None:
        caps["space"] = Cap(space, np.nan_to_num(at(catalogue.get("unit_space"), tiers.row)))
    capped = solve_capped(case.items, tiers, list(caps.values()), progress)
    plan, binds = capped.plan, capped.shadow_prices.any()
    if not capped.fits:
        plan.fault[(plan.fault == 0) & ~case.problems.mask()] = Fault.OVER_CAP
    explainer = partial(explain, case.items, tiers, plan, balance=SQUEEZED if binds else BALANCE)
    results = with_order_columns(outcome(case, plan, explainer, "; it loses money"), case, plan)
    if capped.fits:
        note_cuts(results, plan, capped.free)
    else:
        note_too_tight(results, plan, {name: cap.limit for name, cap in caps.items()}, capped.least)
    add_shadow_prices(results, capped.shadow_prices, capped.gap)

    def in_the_same_room(today: Case, wanted: ndarray) -> Plan:
        """Today's price may not look the better for an order that would break the cap."""
        most = choose(catalogue.get("quantity") > 0, today.items.max_order, plan.quantity)
        return each_alone(replace(today, items=today.items.but(max_order=most)), wanted)

    results = completed(results, catalogue, case, plan, in_the_same_room if binds else each_alone)
    return with_levels(results, catalogue, case.items, plan, lead_times_alone(catalogue))


def completed(results: Results, catalogue: Catalogue, case: Case, plan: Plan, planner: Planner = each_alone) -> Results:
    """With all that a catalogue's best plan gives besides. `planner` works out what today's prices and orders earn."""
    _note_idle_cells(results, catalogue)
    if "unit_space" in catalogue.values:
        results.add("order_space", plan.quantity * catalogue.get("unit_space"))
    today = CurrentPlan(case, plan, catalogue.get("price"), catalogue.get("quantity"), planner)
    if "quantity" in catalogue.values:
        today.add_comparison(results)
    return labelled(catalogue, results).followed_by(today.columns() | stock_and_tier_columns(case, plan))


def _note_idle_cells(results: Results, catalogue: Catalogue) -> None:
    """Cells that were filled, but do nothing without another."""
    get = catalogue.get
    bounded = (get("demand_form") > CONSTANT) | (get("min_price") > get("price")) | (get("max_price") < get("price"))
    fixed = bounded & isnan(get("elasticity")) & isnan(get("demand_scale"))
    unplanned = ((get("backorder_share") > 0) | (get("lost_sale_cost") > 0)) & isnan(get("backorder_cost"))
    for idle, words in (
        (fixed, "; the price is not chosen, since elasticity is blank"),
        (unplanned, "; no shortage is planned, since backorder_cost is blank"),
    ):
        if some(idle):
            append(results["note"], idle & ~results.failed, words)


def item_names(catalogue: Catalogue) -> ndarray:
    """The `item` column of the results: as given, or the row's number where there is no such column."""
    if "item" not in catalogue.table.known:
        return objects([str(row + 1) for row in catalogue.source.tolist()])
    texts, places = catalogue.table.item_keys
    return objects(list(map(texts.__getitem__, places[catalogue.source].tolist())))


def labelled(catalogue: Catalogue, results: Results) -> Results:
    """With the item on the left, and on the right its supplier and the columns that are carried along.

    The catalogue is a run of the table's rows.
    """
    table, first, end = catalogue.table, int(catalogue.source[0]), int(catalogue.source[-1]) + 1
    rows = slice(first, end)
    results.lead_with(item=item_names(catalogue))
    if some(table.repeats[rows]):
        results["note"][table.repeats[rows]] += REPEATED
    if table.has("supplier"):
        results.add("supplier", objects(table.text("supplier")[rows]), label=True)
    taken = set(map(squeezed, [*results.sources, *_OPTIONAL]))
    for index in table.carried:
        header, cells = table.title(index), table.columns[index][rows]
        while squeezed(header) in taken or not squeezed(header):
            header = f"input_{header}"
        taken.add(squeezed(header))
        results.add(header, objects(list(map(_carried, cells))), shown=True, label=True)
        if index == table.description_column:
            results.description = header
    for row, remark in catalogue.remarks.items():
        if first <= row < end:
            results["note"][row - first] += f"; {remark}"
    results.about(catalogue.inputs).optional = _OPTIONAL
    results.blank = table.blank[rows] if some(table.blank) else None
    return results


def _carried(cell: Cell) -> Cell:
    if is_blank(cell):
        return None
    return cell if type(cell) in (str, bool) or (type(cell) in (float, int) and abs(cell) < 1e300) else text_of(cell)
