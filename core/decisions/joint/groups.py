"""From items to searched suppliers, and what is done where a supplier's conditions cannot all be kept."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.decisions.joint.first_estimate import silver
from core.decisions.joint.lines import NEAR, Lines
from core.decisions.joint.problem import DealPeaks, Problem, Runs, Timetables
from core.decisions.joint.records import Sourcing
from core.decisions.joint.search import search
from core.decisions.joint.terms import Deals, deals_of, on_terms
from core.model import Items, Tiers


@dataclass
class Group:
    """Suppliers with a schedule each."""

    suppliers: ndarray  # their numbers in the Sourcing
    problem: Problem
    schedules: Timetables
    bound: ndarray
    short: bool = False  # they are planned without their minimums

    def of(self, kept: ndarray) -> Self:
        problem, renumbered = self.problem.of(kept)
        schedules = self.schedules.take(np.flatnonzero(kept))
        schedules.deal = renumbered[schedules.deal]
        return type(self)(self.suppliers[kept], problem, schedules, self.bound[kept], self.short)

    def in_deals(self, kept: ndarray, single_cycle: ndarray) -> Self:
        """With only the deals that a mask keeps, and new schedules to start from."""
        problem = replace(self.problem, deals=self.problem.deals.take(kept))
        return replace(self, problem=problem, schedules=silver(problem, single_cycle))


def searched(items: Items, own: Tiers, sourcing: Sourcing, rows: ndarray, single_cycle: ndarray) -> list[Group]:
    """The suppliers of these items, which each have a plan by themselves. An item that is in no group fits no round.

    `single_cycle` is, by item, the cycle of that plan.
    """
    lines, peaks = _lines(items, own, sourcing, rows)
    stock = _Stock(sourcing, lines, peaks, single_cycle)
    groups = []
    for _ in range(2):
        stock = stock.in_step_with(stock.rounds())
        for short in (False, True):
            if len(stock.lines.item) and (group := stock.group(short)):
                groups.append(group)
                stock = stock.of(~np.isin(stock.supplier, group.suppliers))
        # What is left has cycles that exclude each other. The item that can wait least sets the round.
        stock = stock.in_step_with(stock.ranges()[1])
    return groups


def _lines(items: Items, own: Tiers, sourcing: Sourcing, rows: ndarray) -> tuple[Lines, DealPeaks]:
    owner, tier = sourcing.tiers.of(sourcing.supplier[rows])
    order = np.argsort(tier, kind="stable")
    item, tier = rows[owner[order]], tier[order]
    lines = Lines.of(items, on_terms(own, sourcing.tiers, item, tier), item, tier, sourcing.list_cost)
    lines = lines.take(np.flatnonzero(lines.shortest < inf))
    peaks = DealPeaks.of(lines)
    possible = np.flatnonzero(peaks.value > -inf)
    return lines.take(possible), peaks.take(possible)


@dataclass
class _Stock:
    """The lines of the suppliers that have no schedule yet."""

    sourcing: Sourcing
    lines: Lines
    peaks: DealPeaks
    single_cycle: ndarray

    @property
    def supplier(self) -> ndarray:
        return self.sourcing.tiers.supplier[self.lines.tier]

    def of(self, kept: ndarray) -> Self:
        return self if kept.all() else replace(self, lines=self.lines.take(kept), peaks=self.peaks.take(kept))

    def _least(self, column: ndarray, supplier: ndarray) -> ndarray:
        least = np.full(len(self.sourcing.suppliers.order_every), inf)
        np.minimum.at(least, supplier, column)
        return least

    def _first_multiple(self, every: ndarray) -> ndarray:
        """Of each line, the least multiple of its supplier's T that it allows; inf if there is none."""
        every = every[self.supplier]
        multiple = np.maximum(np.ceil(self.lines.shortest / every * (1 - NEAR)), 1.0)
        return np.where(multiple * every <= self.lines.longest * (1 + NEAR), multiple, inf)

    def rounds(self) -> ndarray:
        """By supplier, T where it is fixed, or NaN. If no item can be on every round, the first that can sets T."""
        every = self.sourcing.suppliers.order_every
        every = np.where(every > 0, every, np.nan)
        skipped = self._least(self._first_multiple(every), self.supplier)
        return every * np.where(skipped < inf, skipped, 1.0)

    def in_step_with(self, every: ndarray) -> Self:
        """Without the lines that allow no multiple of their supplier's T."""
        return self.of(np.isnan(every[self.supplier]) | (self._first_multiple(every) < inf))

    def ranges(self) -> tuple[ndarray, ndarray]:
        """By supplier, the range of T: some item is on every order, and none waits longer than it can."""
        lines, supplier, fixed = self.lines, self.supplier, self.rounds()
        items = Runs(lines.tier, lines.item)
        shortest, longest = (
            self._least(lines.shortest, supplier),
            self._least(items.max(lines.longest), supplier[items.first]),
        )
        return np.where(fixed > 0, fixed, np.minimum(shortest, longest)), np.where(fixed > 0, fixed, longest)

    def group(self, short: bool) -> Group | None:
        """Those for which a schedule is found, with or without their minimums."""
        conditions, (shortest, longest) = self.sourcing.suppliers, self.ranges()
        deals = deals_of(conditions.but(min_order_value=conditions.min_order_value * (not short)), self.sourcing.tiers)
        wanted = np.isin(deals.tier, self.lines.tier) & ((conditions.min_order_value > 0) | (not short))[deals.supplier]
        deals = deals.take(wanted)
        deals = deals.take(self._in_reach(deals, longest))
        if not len(deals.tier):
            return None
        suppliers, deals.supplier = np.unique(deals.supplier, return_inverse=True)
        problem = Problem(self.lines, self.peaks, deals, shortest[suppliers], longest[suppliers])
        found = search(problem, silver(problem, self.single_cycle))
        planned = found.schedules.value > -inf
        return Group(suppliers, problem, found.schedules, found.bound, short).of(planned) if planned.any() else None

    def _in_reach(self, deals: Deals, longest: ndarray) -> ndarray:
        """False for the deals that even the largest order of everything would clearly miss."""
        lines = self.lines
        if not deals.threshold.any():
            return np.ones(len(deals.tier), bool)
        cycle = np.minimum(lines.longest, longest[self.supplier])
        line = np.flatnonzero(cycle >= lines.shortest * (1 - NEAR))
        found = lines.best(line, cycle[line], cycle[line], lines.most_rebate[line] * lines.flexible[line])
        unsure = (found.value == -inf) | (lines.most_rebate[line] < 1)
        items = Runs(lines.tier[line], lines.item[line])
        most = items.max(np.where(unsure, inf, found.bought * cycle[line]))
        largest = np.bincount(lines.tier[line][items.first], most, len(self.sourcing.tiers.start))
        return deals.threshold <= 1.01 * largest[deals.tier]
