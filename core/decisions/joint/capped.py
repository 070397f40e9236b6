"""The joint plan when one order of each item must fit in a budget or a space.

As for single items, a rent on what each order uses takes the place of the caps, and gives the bound. Deals and
multiples change in jumps as the rent passes a point, which leaves room unused. So the rent is then found again with
the likeliest schedules held. If that is not enough, all this is done for each deal of the supplier that jumps most,
and last the best plan's multiples are changed a little.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, at, term
from core.decisions.joint.groups import Group
from core.decisions.joint.plan import JointPlanner
from core.decisions.joint.problem import DealPeaks
from core.decisions.joint.records import JointPlan, Sourcing
from core.decisions.joint.refine import polish
from core.decisions.joint.search import MOST_ROUNDS, search
from core.decisions.shadow_prices import Trial, settle
from core.model import Items, Plan, Tiers

SPARE = 1e-9  # the share of a cap left unused, so that rounding cannot carry a sum over it
GOOD_ENOUGH = 3e-4  # what may be lost to a jump, as a share of the ordering and holding costs
LOOSE = 1000  # a rough search settles the rents this many times less closely
LIKELIEST = 3  # schedules that are held
FEW = 12  # items; among more, one jump is a small part of the whole


@dataclass
class Limit:
    """An order uses `of_cost` times what it costs, and `per_unit` (by item) for each unit."""

    limit: float
    of_cost: float = 0.0
    per_unit: Column = 0.0


@dataclass
class CappedJoint:
    joint: JointPlan
    free: Plan  # without the caps
    fits: bool
    least: ndarray  # per cap, the least use that was found, where nothing fits
    shadow_prices: ndarray
    gap: float  # no plan within the caps earns more than this much more a year


@dataclass
class _Attempt:
    groups: list[Group]
    joint: JointPlan
    trial: Trial
    kept: bool = True  # every supplier's conditions are kept, and every item still has a plan

    def net(self, rents: ndarray) -> float:
        return self.trial.profit - float(rents @ self.trial.use)


class _Beaten(Exception):
    """No rent can make the groups that are being tried better than the best plan so far."""


Method = Callable[[Group], Group]


def solve_joint_capped(items: Items, tiers: Tiers, sourcing: Sourcing, limits: list[Limit]) -> CappedJoint:
    with np.errstate(all="ignore"):
        planner = JointPlanner(items, tiers, sourcing, search_all=True)
        planner.search()
        return _CapSearch(planner, limits).run()


class _CapSearch:
    def __init__(self, planner: JointPlanner, limits: list[Limit]) -> None:
        self.planner, self.limits = planner, limits
        self.caps = np.array([limit.limit for limit in limits])
        self.free = self._priced(planner.groups, np.zeros(len(limits)))
        plan = self.free.joint.plan
        self.scale = float((plan.ordering + plan.holding)[plan.fault == 0].sum()) or 1.0
        self.guess = self.scale / np.maximum(self.free.trial.use, 1e-300)
        self.best: _Attempt | None = None  # of those that fit
        self.promising: list[_Attempt] = []  # the full searches, each at the best rents for its deals
        self.held = partial(_polished, 1e-12 * self.scale)

    def run(self) -> CappedJoint:
        nothing = np.zeros(len(self.caps))
        if (self.free.trial.use <= self.caps).all():
            return CappedJoint(self.free.joint, self.free.joint.plan, True, nothing, nothing, 0.0)
        attempts = [self.free, *self._settle(self.planner.groups, _roughly_searched, LOOSE)]
        if self.best is None:
            least = np.min([attempt.trial.use for attempt in attempts], axis=0)
            return CappedJoint(self.free.joint, self.free.joint.plan, False, least, nothing, 0.0)
        bound = self._close_in(attempts)
        if bound - self.best.joint.rounds.gap.sum() > self._to_beat():
            branches = (self._settle(groups, _roughly_searched, LOOSE) for groups in self._branches(attempts))
            bound = min(bound, max((self._close_in(branch) if branch else inf for branch in branches), default=inf))
        for start, most in [(self.best, bound), *((one, self._bound(one)) for one in self.promising if one.kept)]:
            if min(bound, most) - self.best.joint.rounds.gap.sum() > self._to_beat():
                self._try_neighbours(start)
        gap = max(bound - self.best.trial.profit, 0.0)
        return CappedJoint(self.best.joint, self.free.joint.plan, True, nothing, self.best.trial.rents, gap)

    def _to_beat(self) -> float:
        return self.best.trial.profit + GOOD_ENOUGH * self.scale if self.best else -inf

    def _close_in(self, attempts: list[_Attempt]) -> float:
        """Search fully at the best of these rents, and fill the caps with likely schedules. Return a bound."""
        lowest = min(attempts, key=self._dual)
        rents = lowest.trial.rents
        if self._bound(lowest) > self._to_beat():
            self.guess = np.where(rents > 0, rents, self.guess)
            attempts = [*attempts, self._attempt(lowest.groups, _searched, rents)]
            self._hold(attempts, rents)
            self.promising.append(attempts[-1])
        return min(self._bound(attempt) for attempt in attempts if attempt.kept)

    def _hold(self, attempts: list[_Attempt], rents: ndarray) -> None:
        for attempt in _likeliest([attempt for attempt in attempts if attempt.kept], rents):
            self._settle(attempt.groups, self.held)

    def _try_neighbours(self, start: _Attempt) -> None:
        """Try nearby schedules. One that is second best at every rent may still be the best that fits."""
        near = (self._attempt(groups, self.held, start.trial.rents) for groups in _neighbours(start.groups))
        self._hold([attempt for attempt in near if self._bound(attempt) > self._to_beat()], start.trial.rents)

    def _bound(self, attempt: _Attempt) -> float:
        return self._dual(attempt) + float(attempt.joint.rounds.gap.sum())

    def _dual(self, attempt: _Attempt) -> float:
        return attempt.net(attempt.trial.rents) + float(attempt.trial.rents @ self.caps)

    def _rented(self, tiers: Tiers, item: ndarray, rents: ndarray) -> Tiers:
        of_cost = term(float(rents @ [limit.of_cost for limit in self.limits]))
        per_unit = sum(rent * at(limit.per_unit, item) for rent, limit in zip(rents, self.limits, strict=True))
        return tiers.but(rent=of_cost * tiers.unit_cost + per_unit, flat_rent=of_cost * tiers.premium + 0.0)

    def _priced(self, groups: list[Group], rents: ndarray) -> _Attempt:
        planner = self.planner
        joint = planner.assembled(groups, planner.plan_independent(self._rented(planner.own, planner.own.row, rents)))
        ordered = (joint.plan.fault == 0) & (joint.plan.quantity > 0)  # a bad row is idle, and may have no cost
        good = np.flatnonzero(ordered & ~planner.sourcing.by_item(joint.rounds.short, False))
        plan = joint.plan.take(good)
        use = [plan.quantity @ (limit.of_cost * plan.unit_cost + at(limit.per_unit, good)) for limit in self.limits]
        return _Attempt(groups, joint, Trial(rents, float(plan.profit.sum()), np.array(use), joint.plan.quantity))

    def _attempt(self, groups: list[Group], method: Method, rents: ndarray) -> _Attempt:
        made = self._priced([method(self._under(group, rents)) for group in groups], rents)
        made.kept = all((group.schedules.value > -inf).all() for group in made.groups)
        made.kept &= not (made.joint.plan.fault > self.free.joint.plan.fault).any()
        fits = made.kept and (made.trial.use <= self.caps).all()
        if fits and (not self.best or made.trial.profit > self.best.trial.profit):
            self.best = made
        return made

    def _settle(self, groups: list[Group], method: Method, looseness: float = 1.0) -> list[_Attempt]:
        """Find the rents at which these groups fit the caps. Return the attempts that keep every condition."""
        attempts = []

        def attempt(rents: ndarray) -> Trial:
            attempts.append(made := self._attempt(groups, method, rents))
            if made.kept and self.best and self._bound(made) < self.best.trial.profit + 1e-9 * self.scale:
                raise _Beaten
            return made.trial

        with suppress(_Beaten):
            settle(attempt, self.caps * (1 - SPARE), self.guess, self.scale * looseness)
        return [made for made in attempts if made.kept]

    def _under(self, group: Group, rents: ndarray) -> Group:
        lines = group.problem.lines
        lines = lines.but(tiers=self._rented(lines.tiers, lines.item, rents))
        return replace(group, problem=replace(group.problem, lines=lines))

    def _branches(self, attempts: list[_Attempt]) -> list[list[Group]]:
        """Copy the groups for each deal of the supplier whose orders jump most, with that supplier held to it."""
        rents, groups = min(attempts, key=self._dual).trial.rents, self.planner.groups
        ranked = sorted(attempts, key=lambda attempt: -attempt.net(rents))
        fitting, missing = (
            next((a.joint for a in ranked if (a.trial.use <= self.caps).all() == fits), self.free.joint)
            for fits in (True, False)
        )
        rows, sourcing = np.flatnonzero(fitting.multiple), self.planner.sourcing
        jump = np.abs(missing.plan.quantity - fitting.plan.quantity) * sourcing.list_cost
        jumps_most = np.bincount(sourcing.supplier[rows], jump[rows], 1).argmax()
        branches = []
        for place, group in enumerate(groups):
            its = group.suppliers[group.problem.deals.supplier] == jumps_most
            for deal in np.flatnonzero(its) if its.sum() > 1 else ():
                held = group.in_deals(~its | (np.arange(len(its)) == deal), self.planner.one_by_one.cycle)
                branches.append([*groups[:place], held, *groups[place + 1 :]])
        return branches


def _neighbours(groups: list[Group]) -> Iterator[list[Group]]:
    """Yield the groups with one supplier's multiples changed a little. Yield none if there are many items."""
    if sum(len(group.schedules.entries.line) for group in groups) > FEW:
        return
    for place, group in enumerate(groups):
        entries = group.schedules.entries
        for schedule in range(len(group.suppliers)):
            its = entries.schedule == schedule
            for changed in _changes(entries.multiple[its]):
                multiple = entries.multiple.copy()
                multiple[its] = changed
                schedules = group.schedules.but(entries=entries.but(multiple=multiple))
                yield [*groups[:place], replace(group, schedules=schedules), *groups[place + 1 :]]


def _changes(multiple: ndarray) -> ndarray:
    """List the nearby multiples: one up, one down, both at once, or every item on every order."""
    steps = np.eye(len(multiple) + 1, len(multiple))
    changed = (multiple + steps[:, None] - steps).reshape(-1, len(multiple))
    changed = np.unique([*changed, np.ones(len(multiple))], axis=0)
    return changed[(changed.min(axis=1) == 1) & (changed != multiple).any(axis=1)]


def _likeliest(attempts: list[_Attempt], rents: ndarray) -> list[_Attempt]:
    """Return the best few attempts at these rents that differ in their multiples or deals."""
    distinct: dict[bytes, _Attempt] = {}
    for attempt in sorted(attempts, key=lambda attempt: -attempt.net(rents)):
        joint = attempt.joint
        marks = (joint.multiple, joint.plan.tier, joint.rounds.tier, joint.rounds.freight)
        distinct.setdefault(np.concatenate(marks).tobytes(), attempt)
    return list(distinct.values())[:LIKELIEST]


def _searched(group: Group, most_rounds: int = MOST_ROUNDS) -> Group:
    problem = replace(group.problem, peaks=DealPeaks.of(group.problem.lines))
    found = search(problem, _polished(inf, group).schedules, most_rounds)
    return replace(group, problem=problem, schedules=found.schedules, bound=found.bound)


def _roughly_searched(group: Group) -> Group:
    return _searched(group, 1)


def _polished(close: float, group: Group) -> Group:
    """Tune the group's schedules without changing their multiples. Their value is then their own bound."""
    schedules = polish(group.problem, group.schedules, np.full(group.problem.size, close))
    return replace(group, schedules=schedules, bound=schedules.value)
