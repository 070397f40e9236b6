"""Solve for how often to order from each supplier, and which items go on which orders."""

from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import at, full
from core.decisions.joint.plan import solve_joint
from core.decisions.joint.records import ALONE, JointPlan, Sourcing
from core.search.engine import Progress
from xlfuncs.case import Case
from xlfuncs.intake.terms.purchasing import Purchasing
from xlfuncs.intake.terms.suppliers import MOST_MONEY
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.planning.current_plan import at_prices
from xlfuncs.planning.labels import caps_of, idle_takings
from xlfuncs.planning.solving import build_case

if TYPE_CHECKING:
    from core.decisions.joint.capped import CappedJoint

FREE_ADVANCE = NoticeKind("free_advance", "What is paid in advance costs no interest without a lead_time.")


@dataclass(frozen=True)
class JointSolution:
    case: Case  # with each item's own tiers, and the cost of its line as its order cost
    sourcing: Sourcing
    joint: JointPlan
    notices: tuple[Notice, ...]
    capped: "CappedJoint | None" = None


def solve_rounds(purchasing: Purchasing, progress: Progress | None = None, *, as_today: bool = False) -> JointSolution:
    """Solve within the settings' caps. `as_today` holds today's prices, where they are known, and plans no shortage."""
    catalogue, caps = purchasing.catalogue, caps_of(purchasing.catalogue.inputs)
    room = catalogue.get("unit_space")
    catalogue = catalogue.with_problem(isnan(room) & ("space" in caps), "unit_space is blank; a cap on space needs it")
    case, sourcing, notices = joint_case(replace(purchasing, catalogue=catalogue))
    if as_today:
        case = replace(case, items=at_prices(case.items, catalogue.get("price")).but(backorders=False))
    if not caps:
        return JointSolution(case, sourcing, solve_joint(case.items, case.tiers, sourcing, progress), notices)
    from core.decisions.joint.capped import Limit, solve_joint_capped  # SciPy is slow to load

    case = case.with_problem(np.logical_not(case.costed) & ("budget" in caps), "unit_cost is blank; a budget needs it")
    room = np.nan_to_num(room)
    limits = [Limit(cap, of_cost=1.0) if name == "budget" else Limit(cap, per_unit=room) for name, cap in caps.items()]
    capped = solve_joint_capped(case.items, case.tiers, sourcing, limits)
    return JointSolution(case, sourcing, capped.joint, notices, capped)


def joint_case(purchasing: Purchasing) -> tuple[Case, Sourcing, tuple[Notice, ...]]:
    """Build what the solver takes. A supplier that states no order cost gets the largest of its good items'."""
    catalogue, conditions, (lead_time, unread) = purchasing.catalogue, purchasing.conditions, purchasing.lead_times
    supplier, suppliers, tiers = conditions.supplier, conditions.suppliers, conditions.tiers
    own_cost = full(catalogue.get("order_cost"), catalogue.size)
    case = build_case(catalogue.but(order_cost=purchasing.line_cost + np.where(supplier == ALONE, own_cost, 0.0)))
    problems, first = copy(case.problems), case.tiers.edges()[:-1]

    def of_supplier(marked: ndarray) -> ndarray:
        return np.append(marked, False)[supplier]

    list_cost = full(at(case.tiers.list_cost, first), case.size)
    list_cost = np.where(isnan(list_cost), at(case.tiers.unit_cost, first), list_cost)
    for name, money in (("unit_cost", list_cost), ("order_cost", own_cost)):
        problems.check(money > MOST_MONEY, f"{name} is over {MOST_MONEY:,.0f}; check it")
    counted, largest = (supplier != ALONE) & ~problems.mask(), np.full(len(conditions.names), nan)
    np.fmax.at(largest, supplier[counted], own_cost[counted])
    order_cost = np.where(isnan(suppliers.order_cost), largest, suppliers.order_cost)
    problems.check(of_supplier(isnan(order_cost)), "order_cost is blank; type the fixed cost of one order")
    by_value = (suppliers.min_order_value > 0) | (suppliers.free_freight_from < np.inf)
    by_value[tiers.supplier[tiers.start > 0]] = True
    uncosted = of_supplier(by_value) & np.logical_not(case.costed)
    problems.check(uncosted, "unit_cost is blank, and its supplier's conditions depend on order value; fill it in")
    deposits = [bool(payment) and any(way.advance for way in payment.ways) for payment in tiers.payment]
    in_advance = of_supplier(np.bincount(tiers.supplier, deposits, len(conditions.names)) > 0)
    in_advance[case.tiers.row[full(case.tiers.advance > 0, len(case.tiers.row))]] = True
    for row, message in unread.items():
        if in_advance[row]:
            problems.note(row, message)
    is_free = in_advance & isnan(lead_time) & (case.items.interest_charged > 0) & ~problems.mask()
    notices = ([FREE_ADVANCE()] if is_free.any() else []) + idle_takings(catalogue, tiers.payment)
    suppliers = suppliers.but(order_cost=np.nan_to_num(order_cost))
    sourcing = Sourcing(suppliers, tiers, supplier, np.nan_to_num(list_cost), lead_time)
    return replace(case, problems=problems).without_bad_rows(), sourcing, tuple(notices)
