"""Fitting the time until the next order to the packs.

The joint plan takes no account of whole packs. An item whose last pack is half sold when the next order comes has
carried that half for the whole cycle. It can cost less to put that order off until the pack is gone, or to bring it
forward and do without the pack. So the order is also made up for the days on which a costly pack runs out.
"""

from dataclasses import replace

import numpy as np
from numpy import inf, ndarray

from core.columns import best_per
from core.decisions.stock.needs import SLACK, find_needs
from core.decisions.stock.safety import Risk
from core.decisions.stock.top_up import MOST_COVER, Draft, TopUpProblem, topped_up
from core.model import DAYS, REACH

SHORTEST, LONGEST = 0.5, 1.7  # times the planned gap
WORTHWHILE = 0.03  # of the ordering and holding costs; for less, the plan is kept to
TRIED = 6  # days for each supplier: those of the packs that cost most to keep
SLOW = 1.5  # an item whose order lasts for more gaps than this is meant to have stock left at the next
LEFTOVER = 0.5  # of a gap, for which what is left of any other is taken to lie idle


def fitted_to_packs(buyer: TopUpProblem, risk: Risk, order_cost: ndarray) -> Draft:
    """Make up each supplier's order for the gap that costs least. `order_cost` is by supplier, with its freight."""
    supply, first = buyer.supply, topped_up(buyer)
    supplier, count = supply.supplier, len(order_cost)
    planned = np.ones(count)
    planned[supplier] = supply.gap
    judge = _Judge(buyer, order_cost / planned)
    times, keep = _when_packs_run_out(buyer)
    seasonal = np.bincount(supplier, ~buyer.may_top_up & (first.quantity > 0), count) > 0
    longest = np.minimum(np.where(seasonal, 1.0, LONGEST) * planned, MOST_COVER)
    free = judge.counts & (judge.lasts(first) >= SHORTEST * planned)[supplier]
    near = (times >= SHORTEST * supply.gap) & (times <= longest[supplier])
    weight = np.where(free & near & (keep > WORTHWHILE * judge.yearly[supplier]), keep, -inf).ravel()
    if weight.max(initial=-inf) == -inf:
        return first

    def covering(gap: ndarray) -> Draft:
        fitted = supply.but(gap=gap[supplier])
        return topped_up(replace(buyer, supply=fitted, needs=find_needs(fitted, buyer.usage, risk)))

    best, least = planned, judge.excess(first) - WORTHWHILE * judge.yearly * planned
    least[least == inf] = -inf  # an order that is short of the minimum is shown as it is
    for _ in range(TRIED):
        place = best_per(np.tile(supplier, len(times)), weight, count)
        if place.max() < 0:
            break
        gap = np.where(place >= 0, times.ravel()[place], planned)
        excess = judge.excess(covering(gap))
        best, least = np.where(excess < least, gap, best), np.fmin(excess, least)
        weight[(times == gap[supplier]).ravel()] = -inf
    return first if (best == planned).all() else covering(best)


def _whole_days(time: ndarray) -> ndarray:
    return np.floor(time * DAYS + SLACK) / DAYS


def _when_packs_run_out(buyer: TopUpProblem) -> tuple[ndarray, ndarray]:
    """Return how long each item lasts with its need, a pack less and a pack more, and the yearly keep of that pack."""
    needs = buyer.needs
    need = needs.in_packs(buyer.usage.over(buyer.supply.gap) - needs.spare)
    less = np.where(need > needs.least, need - needs.pack, 0.0)
    more = np.where(need > 0, need + needs.pack, needs.least)
    times = [buyer.usage.lasts(needs.spare + quantity) for quantity in (need, less, more)]
    packs = [np.where(need > needs.least, needs.pack, needs.least), need - less, more - need]
    return _whole_days(np.stack(times)), buyer.keeping * np.stack(packs)


class _Judge:
    """Compares orders that last for different times, by what each costs beyond the plan's costs for that time."""

    def __init__(self, buyer: TopUpProblem, ordering: ndarray) -> None:
        supply, needs, rate = buyer.supply, buyer.needs, buyer.usage.rate
        self.supplier, self.count, self.gap = supply.supplier, len(ordering), supply.gap
        self.counts = (needs.days == 0) & ~supply.fixed & ~supply.closing & ~supply.paused & (rate > 0) & ~needs.unfit
        usual = np.maximum(rate * supply.gap * supply.multiple, needs.least)
        self.slow = usual > SLOW * rate * supply.gap
        self.own = buyer.keeping * usual / 2 + buyer.line_cost * rate / usual  # by item, the plan's yearly costs
        self.yearly = ordering + self._total(self.own)

    def _total(self, values: ndarray) -> ndarray:
        return np.bincount(self.supplier, np.where(self.counts, values, 0.0), self.count)

    def lasts(self, draft: Draft) -> ndarray:
        """Return, by supplier, the time until the order after this one."""
        time, buyer = np.full(self.count, inf), draft.buyer
        np.minimum.at(time, self.supplier[self.counts], buyer.usage.lasts(draft.stock)[self.counts])
        return np.where(time < inf, np.maximum(_whole_days(time), 1 / DAYS), 0.0)

    def excess(self, draft: Draft) -> ndarray:
        buyer, quantity, time = draft.buyer, draft.quantity, self.lasts(draft)
        sourcing, keeping, value, every = buyer.sourcing, buyer.keeping, draft.value, np.arange(self.count)
        tier, left = sourcing.tier_reached(every, value), draft.stock - buyer.usage.over(time[self.supplier])
        bill = buyer.prices.cost(np.arange(len(quantity)), tier[self.supplier], quantity)
        lines = np.where(quantity > 0, bill - quantity * buyer.later_cost + buyer.line_cost, 0.0)
        holding = keeping * (draft.stock + left) / 2 * time[self.supplier]
        until_sold = (keeping * left / 2 - self.own) * left / np.where(self.counts, buyer.usage.rate, 1.0)
        later = np.where(self.slow, until_sold, LEFTOVER * keeping * left * self.gap)
        cost = sourcing.suppliers.order_cost + sourcing.freight(every, value) + self._total(lines + holding + later)
        return np.where(value >= sourcing.suppliers.min_order_value * (1 - REACH), cost - self.yearly * time, inf)
