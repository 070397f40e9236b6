"""Prepares suppliers for the search, and relaxes their conditions where these cannot all be kept."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.decisions.joint.first_estimate import silver_schedules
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
        """Keep only the deals in this mask, and make new schedules to start from."""
        problem = replace(self.problem, deals=self.problem.deals.take(kept))
        return replace(self, problem=problem, schedules=silver_schedules(problem, single_cycle))


def search_suppliers(items: Items, own: Tiers, sourcing: Sourcing, rows: ndarray, single_cycle: ndarray) -> list[Group]:
    """Search the suppliers of these items, which each have a plan alone. One that fits no schedule is left out.

    `single_cycle` is, by item, the cycle of that plan.
    """
    lines, peaks = _lines(items, own, sourcing, rows)
    waiting = _Unscheduled(sourcing, lines, peaks, single_cycle)
    groups = []
    for _ in range(2):
        waiting = waiting.in_step_with(waiting.rounds())
        for short in (False, True):
            if len(waiting.lines.item) and (group := waiting.group(short)):
                groups.append(group)
                waiting = waiting.of(~np.isin(waiting.supplier, group.suppliers))
        # What is left has cycles that exclude each other. The item that can wait least sets the round.
        waiting = waiting.in_step_with(waiting.ranges()[1])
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
class _Unscheduled:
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
        """Return the least multiple of its supplier's T that each line allows, or inf if there is none."""
        every = every[self.supplier]
        multiple = np.maximum(np.ceil(self.lines.shortest / every * (1 - NEAR)), 1.0)
        return np.where(multiple * every <= self.lines.longest * (1 + NEAR), multiple, inf)

    def rounds(self) -> ndarray:
        """Return each supplier's fixed T, or NaN. If no item can be ordered that often, return the first multiple."""
        every = self.sourcing.suppliers.order_every
        every = np.where(every > 0, every, np.nan)
        skipped = self._least(self._first_multiple(every), self.supplier)
        return every * np.where(skipped < inf, skipped, 1.0)

    def in_step_with(self, every: ndarray) -> Self:
        """Drop the lines that allow no multiple of their supplier's T."""
        return self.of(np.isnan(every[self.supplier]) | (self._first_multiple(every) < inf))

    def ranges(self) -> tuple[ndarray, ndarray]:
        """Return each supplier's range of T: some item is on every order, and none waits longer than it can."""
        lines, supplier, fixed = self.lines, self.supplier, self.rounds()
        items = Runs(lines.tier, lines.item)
        shortest = self._least(lines.shortest, supplier)
        longest = self._least(items.max(lines.longest), supplier[items.first])
        return np.where(fixed > 0, fixed, np.minimum(shortest, longest)), np.where(fixed > 0, fixed, longest)

    def group(self, short: bool) -> Group | None:
        """Search the suppliers, without their minimums if `short`. Return those for which a schedule is found."""
        conditions, (shortest, longest) = self.sourcing.suppliers, self.ranges()
        deals = deals_of(conditions.but(min_order_value=conditions.min_order_value * (not short)), self.sourcing.tiers)
        wanted = np.isin(deals.tier, self.lines.tier) & ((conditions.min_order_value > 0) | (not short))[deals.supplier]
        deals = deals.take(wanted)
        deals = deals.take(self._in_reach(deals, longest))
        if not len(deals.tier):
            return None
        suppliers, deals.supplier = np.unique(deals.supplier, return_inverse=True)
        problem = Problem(self.lines, self.peaks, deals, shortest[suppliers], longest[suppliers])
        found = search(problem, silver_schedules(problem, self.single_cycle))
        planned = found.schedules.value > -inf
        return Group(suppliers, problem, found.schedules, found.bound, short).of(planned) if planned.any() else None

    def _in_reach(self, deals: Deals, longest: ndarray) -> ndarray:
        """Mark the deals to keep: all but those that even the largest order of everything would clearly miss."""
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
