"""The joint plan of a whole catalogue."""

from dataclasses import dataclass

import numpy as np
from numpy import nan, ndarray

from core.columns import at, full, some
from core.decisions.joint.groups import Group, search_suppliers
from core.decisions.joint.one_by_one import Singly, ordered_singly
from core.decisions.joint.records import ALONE, JointPlan, Rounds, Sourcing, ValueTiers
from core.decisions.joint.terms import Deals, averaged, on_terms
from core.model import UNDER, Fault, Items, Plan, Tiers
from core.model.bounds import longest_cycle
from core.search.engine import Progress, solve

BATCH = 10_000  # about this many items are searched together


def solve_joint(items: Items, tiers: Tiers, sourcing: Sourcing, progress: Progress | None = None) -> JointPlan:
    """Plan each supplier's orders. An item's `order_cost` is that of its line, or of a whole order if it is ALONE."""
    with np.errstate(all="ignore"):
        planner = JointPlanner(items, tiers, sourcing)
        planner.search(progress)
        return planner.assembled(planner.groups, planner.plan_independent(planner.own))


def solve_singly(items: Items, tiers: Tiers, sourcing: Sourcing) -> Plan:
    """Find each item's best plan if it were ordered by itself, on its supplier's conditions."""
    with np.errstate(all="ignore"):
        planner = JointPlanner(items, tiers, sourcing)
        planner.one_by_one.put(planner.independent, planner.plan_independent(planner.own))
        return planner.one_by_one


@dataclass
class _Draft:
    """A joint plan being filled in. Its `plan.tier` is still a place among the item's own tiers."""

    plan: Plan
    multiple: ndarray
    rounds: Rounds

    def close(self, deals: Deals, every: ndarray, short: ndarray | bool) -> None:
        rounds, supplier = self.rounds, deals.supplier
        rounds.order_every[supplier], rounds.short[supplier] = every, short
        rounds.tier[supplier], rounds.freight[supplier] = deals.tier, deals.freight
        rounds.threshold[supplier] = deals.threshold


class JointPlanner:
    """Sorts a catalogue's items by how they are planned, and puts their plans together.

    Independent items have no supplier or no demand. Any other is its supplier's sole item, is searched, or has a fault.
    """

    def __init__(self, items: Items, tiers: Tiers, sourcing: Sourcing, *, search_all: bool = False) -> None:
        self.sourcing, self.size = sourcing, len(sourcing.supplier)
        lead_time = np.nan_to_num(sourcing.lead_time)[tiers.row]
        self.stated = tiers.but(lead_time=lead_time) if some(lead_time) else tiers
        shared = (sourcing.supplier != ALONE) & (items.demand_scale != 0)
        self.items, self.own = averaged(items.collapsed(), self.stated, shared)
        self.independent, self.members = np.flatnonzero(~shared), np.flatnonzero(shared)
        self.one_by_one, self.groups = Plan.empty(self.size), list[Group]()
        self.sole_rows, self.searched_rows = self.members, self.members
        self.sole: Singly | None = None
        if len(self.members):
            self._sort(ordered_singly(self.items, self.own, sourcing, self.members), search_all)

    def _sort(self, singly: Singly, search_all: bool) -> None:
        """Set aside each supplier's only item. It needs no search, since its own plan is the best."""
        self.one_by_one.put(self.members, singly.plan)
        ordered, supplier = (singly.plan.fault == 0) & (singly.plan.cycle > 0), self.sourcing.supplier[self.members]
        sole = ordered & (np.bincount(supplier, ordered)[supplier] == 1) & (not search_all)
        sole &= self.sourcing.suppliers.order_every[supplier] == 0
        self.sole, self.sole_rows = singly.take(sole), self.members[sole]
        self.searched_rows = self.members[ordered & ~sole]

    def search(self, progress: Progress | None = None) -> None:
        rows = self.searched_rows[np.argsort(self.sourcing.supplier[self.searched_rows], kind="stable")]
        supplier = self.sourcing.supplier[rows]
        cuts = np.unique(np.append(np.searchsorted(supplier, supplier[::BATCH]), len(rows)))
        for start, stop in zip(cuts[:-1], cuts[1:], strict=True):
            batch = rows[start:stop]
            self.groups += search_suppliers(self.items, self.own, self.sourcing, batch, self.one_by_one.cycle)
            if progress and len(cuts) > 2:
                progress(self.size - len(rows) + int(stop), self.size)

    def plan_independent(self, own: Tiers) -> Plan:
        if not len(self.independent):
            return Plan.empty(0)
        tiers = own.of(self.independent)[0]
        plan = solve(self.items.take(self.independent), tiers)
        plan.tier = np.where(plan.fault == 0, plan.tier - tiers.edges()[:-1], 0)
        return plan

    def assembled(self, groups: list[Group], independent: Plan) -> JointPlan:
        every = np.arange(self.size)
        first_tiers = np.searchsorted(self.sourcing.tiers.supplier, np.arange(len(self.sourcing.suppliers.order_cost)))
        one_by_one = self.one_by_one.take(every)
        one_by_one.put(self.independent, independent)
        draft = _Draft(one_by_one.take(every), np.zeros(self.size), Rounds.empty(first_tiers))
        for group in groups:
            self._enter(draft, group)
        self._share_fixed_costs(draft)
        if self.sole:
            draft.multiple[self.sole_rows] = 1.0
            draft.close(self.sole.deals, self.sole.plan.cycle, self.sole.short)
        plan, supplier = draft.plan, self.sourcing.supplier
        out_of_step = np.isin(every, self.searched_rows) & (draft.multiple == 0)
        plan.fault[out_of_step] = Fault.CYCLE_BOUNDS
        always = np.flatnonzero(draft.multiple == 1)
        values = (self.sourcing.list_cost * plan.quantity)[always]
        draft.rounds.smallest_order = np.bincount(supplier[always], values, len(first_tiers)).astype(float)
        value_tier = np.where(draft.multiple > 0, self.sourcing.by_item(draft.rounds.tier, -1), -1)
        tiers = on_terms(self.stated, _with_plain_last(self.sourcing.tiers), every, value_tier)
        plan.tier = np.where(plan.fault == 0, plan.tier, 0) + tiers.edges()[:-1]
        return JointPlan(plan, tiers, draft.multiple, draft.rounds, one_by_one, out_of_step)

    def _enter(self, draft: _Draft, group: Group) -> None:
        schedules, entries = group.schedules, group.schedules.entries
        lines = group.problem.lines.held(entries.line, entries.price)
        line, item = np.arange(len(entries.line)), lines.item
        cycle = np.clip(entries.multiple * schedules.every[entries.schedule], lines.shortest, lines.longest)
        plan = lines.plans(line, cycle, cycle, entries.rebate)
        free = (group.problem.shortest < group.problem.longest)[entries.schedule]
        longest = at(longest_cycle(self.items), item)
        plan.at_limit = free & (cycle >= longest * (1 - UNDER)) & (at(self.items.min_cycle, item) < longest)
        plan.tier = lines.place
        draft.plan.put(item, plan)
        draft.multiple[item] = entries.multiple
        draft.close(
            group.problem.deals.take(schedules.deal).but(supplier=group.suppliers), schedules.every, group.short
        )
        draft.rounds.rebate[group.suppliers] = schedules.rebate
        draft.rounds.gap[group.suppliers] = group.bound - schedules.value

    def _share_fixed_costs(self, draft: _Draft) -> None:
        """Share the order cost and freight in proportion to purchases, or evenly where there are none."""
        rows, rounds = np.flatnonzero(draft.multiple), draft.rounds
        supplier, purchases = self.sourcing.supplier[rows], draft.plan.purchases[rows]
        weight = np.where(np.bincount(supplier, purchases)[supplier] > 0, purchases, 1.0)
        yearly = (self.sourcing.suppliers.order_cost + rounds.freight) / rounds.order_every
        draft.plan.ordering[rows] += yearly[supplier] * weight / np.bincount(supplier, weight)[supplier]


def _with_plain_last(tiers: ValueTiers) -> ValueTiers:
    """Append one more tier, which leaves an item's own terms as they are."""
    plain = ValueTiers(np.array([ALONE]), *np.zeros((3, 1)), np.array([nan]), full(None, 1))  # type: ignore[call-arg]
    return ValueTiers.joined([tiers, plain])
