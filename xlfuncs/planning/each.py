"""Plan each item by itself: its best plan, the best within caps on the whole, or the plan that its row states."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy import isnan, ndarray

from core.columns import at, choose, full
from core.decisions.caps import Cap, solve_capped
from core.model import Fault, Plan
from core.search.engine import Progress, solve
from xlfuncs.case import Case
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.reader import read_catalogue
from xlfuncs.intake.terms.purchasing import read_lead_times
from xlfuncs.intake.terms.suppliers import OF_THE_ORDER
from xlfuncs.notices import NoticeKind
from xlfuncs.planning.current_plan import as_stated, beside_current_plan, each_alone
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.labels import caps_of, labelled
from xlfuncs.planning.levels import with_levels
from xlfuncs.planning.solving import best_plan_results, build_case, explain_best
from xlfuncs.results.plan_columns import (
    SQUEEZED,
    add_shadow_prices,
    note_cuts,
    note_too_tight,
    plan_results,
    stock_and_tier_columns,
    with_order_columns,
)
from xlfuncs.results.reasons import BALANCE, explain_stated
from xlfuncs.results.table import Results

PART = 125_000  # items that are planned at a time, where a catalogue may be split
JOINT_IN_SHEET = "PLAN_JOINT (plan --joint)"


def _about_joint(code: str, template: str) -> NoticeKind:
    ways = ("--joint", JOINT_IN_SHEET, "a plan by supplier")
    terminal, cell, form = (template.replace("JOINT", way) for way in ways)
    return NoticeKind(code, terminal, cell=cell, form=form)


SHARED_THRESHOLD = _about_joint(
    "shared_threshold", "Some items share a threshold by order value, but each must reach it alone; JOINT adds them up."
)
WHOLE_ORDER_TERMS = _about_joint("whole_order_terms", "Terms for a whole order are used only by JOINT: {names:quoted}.")


def plan_each(inputs: Inputs, progress: Progress | None = None) -> Results:
    """Find each item's best plan, within any budget or space that the settings give."""
    return _best_plans(pointing_to_joint(with_demand(read_catalogue(inputs))), progress)


def can_plan_in_parts(inputs: Inputs) -> bool:
    """Reorder points are given only if some item has a lead time, so with those the parts could differ in columns."""
    timed = any(table.has("lead_time") for table in inputs.tables.values())
    return inputs.tables["items"].size > PART and not timed and not caps_of(inputs)


def plan_in_parts(inputs: Inputs, progress: Progress) -> Iterator[Results]:
    """Yield the results of `plan_each` a part at a time, so that a large catalogue's are never all in memory."""
    catalogue = pointing_to_joint(with_demand(read_catalogue(inputs)))
    for start in range(0, catalogue.size, PART):
        end = min(start + PART, catalogue.size)
        yield _best_plans(catalogue.repeated(np.arange(start, end)), None)
        progress(end, catalogue.size)


def plan_as_stated(inputs: Inputs) -> Results:
    """Work out what each row's own price and quantity earn."""
    catalogue = with_demand(read_catalogue(inputs))
    case, quantity = build_case(catalogue), catalogue.get("quantity")
    unstated = (case.items.demand_scale > 0) & np.logical_not(quantity > 0)
    case = case.with_problem(unstated, "quantity is blank or zero; type the order size to be priced")
    plan = each_alone(as_stated(case, catalogue.get("price"), quantity), full(quantity > 0, case.size))
    results = plan_results(case, plan, partial(explain_stated, case.items, case.tiers, plan))
    results["note"][plan.fault == Fault.CYCLE_BOUNDS] = "this order does not sell out between min_cycle and max_cycle"
    results = labelled(with_order_columns(results, case, plan), catalogue)
    results.followed_by(stock_and_tier_columns(case, plan))
    return with_levels(results, catalogue, case.items, plan, read_lead_times(catalogue))


def pointing_to_joint(catalogue: Catalogue) -> Catalogue:
    """Add notices of what only a joint plan would use."""
    terms = catalogue.inputs.tables.get("terms")
    unused = [terms.header(name) for name in ("order_cost", *OF_THE_ORDER) if terms.has(name)] if terms else []
    unused += [name for name in OF_THE_ORDER if name in catalogue.inputs.settings.values]
    notices = [SHARED_THRESHOLD()] if catalogue.shared_threshold else []
    return catalogue.with_notices(*notices, *([WHOLE_ORDER_TERMS(names=unused)] if unused else []))


def _best_plans(catalogue: Catalogue, progress: Progress | None) -> Results:
    limits, get = caps_of(catalogue.inputs), catalogue.get
    if "space" in limits:
        catalogue = catalogue.with_problem(isnan(get("unit_space")), "unit_space is blank; a cap on space needs it")
    if "budget" in limits and catalogue.breaks is None:
        catalogue = catalogue.with_problem(isnan(get("unit_cost")), "unit_cost is blank; a budget needs it")
    case = build_case(catalogue.with_problem(catalogue.table.blank[catalogue.source], "the row is blank"))
    if limits:
        plan, results = _within_caps(catalogue, case, limits, progress)
    else:
        plan = solve(case.items, case.tiers, progress)
        results = with_order_columns(best_plan_results(case, plan), case, plan)
        results = beside_current_plan(results, catalogue, case, plan)
    return with_levels(results, catalogue, case.items, plan, read_lead_times(catalogue))


def _within_caps(
    catalogue: Catalogue, case: Case, limits: dict[str, float], progress: Progress | None
) -> tuple[Plan, Results]:
    tiers, caps = case.tiers, []
    if "budget" in limits:
        caps.append(Cap(limits["budget"], np.nan_to_num(tiers.unit_cost), np.nan_to_num(tiers.premium)))
    if "space" in limits:
        caps.append(Cap(limits["space"], np.nan_to_num(at(catalogue.get("unit_space"), tiers.row))))
    capped = solve_capped(case.items, tiers, caps, progress)
    plan, binds = capped.plan, capped.shadow_prices.any()
    if not capped.fits:
        plan.fault[(plan.fault == 0) & ~case.problems.mask()] = Fault.OVER_CAP
    with np.errstate(all="ignore"):
        good = (plan.fault == 0) & ~case.problems.mask()
        notes = explain_best(case.items, tiers, plan, good, SQUEEZED if binds else BALANCE)
    results = with_order_columns(plan_results(case, plan, lambda _: notes), case, plan)
    if capped.fits:
        note_cuts(results, plan, capped.free, already_said=binds & ~notes.replaced & (plan.quantity > 0))
    else:
        note_too_tight(results, plan, limits, capped.least)
    add_shadow_prices(results, capped.shadow_prices, capped.gap)

    def in_the_same_room(current: Case, wanted: ndarray) -> Plan:
        """Keep today's price from looking better only because its order would break the cap."""
        most = choose(catalogue.get("quantity") > 0, current.items.max_order, plan.quantity)
        return each_alone(replace(current, items=current.items.but(max_order=most)), wanted)

    return plan, beside_current_plan(results, catalogue, case, plan, in_the_same_room if binds else each_alone)
