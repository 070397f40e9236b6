"""Plan each supplier's items together."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy import ndarray

from core.columns import full, some
from core.decisions.joint.current import on_shared_orders
from core.decisions.joint.plan import solve_singly
from core.decisions.joint.terms import averaged
from core.model import Fault, Plan
from core.search.engine import Progress, solve_at_cycle
from xlfuncs.case import Case
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.terms.purchasing import Purchasing, read_purchasing
from xlfuncs.planning.current_plan import as_stated, beside_current_plan
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.labels import caps_of, item_names
from xlfuncs.planning.last_year import warned_of_last_year
from xlfuncs.planning.levels import with_levels
from xlfuncs.planning.rounds import JointSolution, solve_rounds
from xlfuncs.planning.solving import explain_best
from xlfuncs.results.joint import OUT_OF_STEP, Reasons, add_rounds, by_supplier, show_suppliers_tier
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import add_shadow_prices, note_too_tight, plan_results, with_order_columns
from xlfuncs.results.table import Results

NOTICEABLE_REBATE = 0.002  # a smaller one hardly moves a price
SAME_QUANTITY = 0.05  # units, where today's quantity is not a whole number
SAME_PRICE = 1e-4  # relatively


@dataclass
class JointResults:
    items: Results
    solved: JointSolution
    supplier_names: list[str]
    reasons: Reasons

    @cached_property
    def suppliers(self) -> Results | None:
        """A row for each supplier, if there are any."""
        sourcing, joint, names = self.solved.sourcing, self.solved.joint, self.supplier_names
        return by_supplier(self.items, sourcing, joint, names, self.reasons.of_suppliers) if names else None


def plan_jointly(inputs: Inputs, progress: Progress | None = None) -> JointResults:
    """Plan inputs that were checked for a `joint` plan."""
    purchasing = read_purchasing(inputs)
    purchasing = warned_of_last_year(replace(purchasing, catalogue=with_demand(purchasing.catalogue)))
    return describe_joint(purchasing, solve_rounds(purchasing, progress))


def describe_joint(purchasing: Purchasing, solved: JointSolution) -> JointResults:
    joint, sourcing, capped = solved.joint, solved.sourcing, solved.capped
    catalogue = purchasing.catalogue.with_notices(*solved.notices)
    case, plan = replace(solved.case, tiers=joint.tiers), joint.plan.but(fault=joint.plan.fault.copy())
    short = sourcing.by_item(joint.rounds.short, False) & (joint.multiple > 0)
    plan.fault[short] = Fault.NO_ORDER_FITS
    if capped and not capped.fits:
        plan.fault[(plan.fault == 0) & ~case.problems.mask()] = Fault.OVER_CAP
    binds = capped is not None and capped.joint.plan is not capped.free
    reasons = Reasons(case.items, sourcing, joint, item_names(catalogue), binds)
    results = with_order_columns(plan_results(case, plan, partial(_explain, solved, reasons)), case, plan)
    if some(short | joint.out_of_step):
        results["note"][short] = sourcing.by_item(reasons.of_suppliers, "")[short]
        results["note"][joint.out_of_step] = OUT_OF_STEP
    add_rounds(results, sourcing, joint)
    if capped:
        if not capped.fits:
            note_too_tight(results, plan, caps_of(catalogue.inputs), capped.least)
        add_shadow_prices(results, capped.shadow_prices, capped.gap)
    else:
        results.add("gap_bound", sourcing.by_item(joint.rounds.gap, 0.0), shown=True)
    results.add("saving", lambda: joint.plan.profit - joint.one_by_one.profit)
    beside_current_plan(results, catalogue, case, plan, partial(_current_plan, catalogue, solved))
    on_a_round = sourcing.by_item(sourcing.suppliers.order_every > 0, False)
    with_levels(results, catalogue, case.items, plan, purchasing.lead_times, on_a_round, shown=True)
    show_suppliers_tier(results, sourcing, joint)
    return JointResults(results, solved, purchasing.conditions.names, reasons)


def _explain(solved: JointSolution, reasons: Reasons, good: ndarray) -> Notes:
    """Word each item's plan, having found the prices that would be higher if there were no threshold to reach."""
    joint, items = solved.joint, solved.case.items
    held = good & solved.sourcing.by_item(joint.rounds.rebate > NOTICEABLE_REBATE, False) & (joint.multiple == 1)
    held &= items.min_price < items.max_price
    if len(rows := np.flatnonzero(held)):
        free = solve_at_cycle(*averaged(items, joint.tiers, held), rows, joint.plan.cycle[rows])
        held[rows] = joint.plan.price[rows] < free.price * (1 - SAME_PRICE)
    own = explain_best(*averaged(items, joint.tiers, joint.multiple > 0), joint.plan, good, "")
    return reasons.of_items(own, good, held)


def _current_plan(catalogue: Catalogue, solved: JointSolution, current: Case, wanted: ndarray) -> Plan:
    """Take today's quantities of one supplier's items to share their orders, as the plan's do.

    A quantity that is the plan's, but for rounding to whole units or packs, is no change. Today's price, with no
    other quantity, goes on the planned orders.
    """
    joint, sourcing, size = solved.joint, solved.sourcing, solved.case.size
    price, quantity, best = full(catalogue.get("price"), size), full(catalogue.get("quantity"), size), joint.plan
    company = np.bincount(sourcing.supplier[joint.multiple > 0], minlength=len(joint.rounds.tier))
    is_shared = (joint.multiple > 0) & sourcing.by_item((company > 1) | (sourcing.suppliers.order_every > 0), False)
    rounding = np.where(quantity % 1 == 0, np.fmax(catalogue.get("case_pack"), 1.0) / 2, SAME_QUANTITY)
    same_price = np.isnan(price) | (abs(price - best.price) <= SAME_PRICE * best.price)
    changed = wanted & is_shared & (quantity > 0) & (abs(quantity - best.quantity) > rounding)
    stated = as_stated(solved.case, np.where(np.isnan(price), best.price, price), quantity)
    plan = on_shared_orders(stated.items, solved.case.tiers, sourcing, joint, changed)
    if len(rows := np.flatnonzero(wanted & is_shared & ~changed & ~(same_price & (quantity > 0)))):
        repriced = solve_at_cycle(
            current.items.but(min_order=0.0, max_order=np.inf), current.tiers, rows, best.cycle[rows]
        )
        plan.put(rows, repriced.but(ordering=plan.ordering[rows]))
    if len(rows := np.flatnonzero(wanted & ~is_shared)):
        alone = as_stated(solved.case, price, quantity).without(~wanted | is_shared)
        plan.put(rows, solve_singly(alone.items, alone.tiers, sourcing).take(rows))
    return plan
