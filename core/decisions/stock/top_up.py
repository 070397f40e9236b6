"""Buying more than is needed: to reach an item's own break, or a supplier's minimum, free freight or tier.

A unit that is added would otherwise have been bought later, on the terms of the plan. So it costs what it is billed at
now, less that later price, plus its keep for the time by which it comes early.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, ndarray

from core.columns import at, best_per, full, spans, used
from core.decisions.joint.records import Sourcing
from core.decisions.joint.terms import deals_of
from core.decisions.stock.needs import Needs, Supply, packs_down, packs_up
from core.decisions.stock.pricing import PriceList
from core.decisions.stock.usage import Usage
from core.model import REACH
from core.model.tiers import reached

MOST_COVER = 1.0  # years of sales, past which nothing is topped up
_HALVINGS = 30


@dataclass
class TopUpProblem:
    """What is weighed in buying ahead. Every column is by item."""

    supply: Supply
    usage: Usage
    needs: Needs
    sourcing: Sourcing
    prices: PriceList
    planned_tier: ndarray  # of the supplier's
    usual: ndarray  # the plan's order
    later_cost: ndarray  # of a unit on the terms of the plan, with interest
    keeping: ndarray  # the cost of a unit in stock for a year
    line_cost: ndarray
    may_top_up: ndarray

    @property
    def ceiling(self) -> ndarray:
        """Return the most to which a line is topped up: a year's sales with its stock, or else the plan's own order."""
        usage, needs, supply = self.usage, self.needs, self.supply
        one_cycle = np.where(needs.quantity > 0, packs_up(usage.sold(supply.gap), needs.pack), 0.0)
        year = usage.sold(MOST_COVER)
        room = np.maximum(year - supply.position - supply.late, np.minimum(one_cycle, year))
        return np.where(self.may_top_up, np.minimum(needs.most, packs_down(room, needs.pack)), 0.0)

    def cost(self, item: ndarray, tier: ndarray, quantity: ndarray) -> ndarray:
        """Return what these lines cost, to be compared with other sizes and tiers for the same needs."""
        need = self.needs.quantity[item]
        extra = quantity - need
        wanted_in = self.usage.take(item).lasts(self.needs.spare[item] + need + extra / 2)
        early = np.where(extra > 0, np.maximum(wanted_in - self.supply.gap[item] / 2, 0.0), 0.0)
        ahead = np.where(extra != 0, extra * (self.keeping[item] * early - self.later_cost[item]), 0.0)
        return self.prices.cost(item, tier, quantity) + ahead + self.line_cost[item] * (quantity > 0)


@dataclass
class Draft:
    """Today's orders, with their top-ups."""

    buyer: TopUpProblem
    at_breaks: ndarray  # by item, before any top-up for the supplier's thresholds
    quantity: ndarray
    aim: ndarray  # by supplier, the value to which it was topped up, or zero

    @property
    def stock(self) -> ndarray:
        """Return, by item, what there is to sell after the delivery, but for the safety stock."""
        return self.buyer.needs.spare + self.quantity

    @property
    def value(self) -> ndarray:
        return _order_values(self.buyer.sourcing, self.quantity)


def _order_values(sourcing: Sourcing, quantity: ndarray) -> ndarray:
    """Return the value of each supplier's order, at list cost."""
    values = np.where(quantity > 0, quantity * sourcing.list_cost, 0.0)
    return np.bincount(sourcing.supplier, values, len(sourcing.suppliers.order_cost))


def topped_up(buyer: TopUpProblem) -> Draft:
    """Raise the needs to the items' own breaks, and then to the suppliers' thresholds, where that pays."""
    needs, at_breaks = _to_own_breaks(buyer)
    buyer = replace(buyer, needs=needs)
    return Draft(buyer, at_breaks, *_to_thresholds(buyer, at_breaks))


def _to_own_breaks(buyer: TopUpProblem) -> tuple[Needs, ndarray]:
    """Raise each item's need to a break of its own where that pays, or keep it under one that the plan avoids.

    A break may have a pack of its own. The needs that are returned then hold that pack, and keep top-ups to the break.
    """
    needs, quantity = buyer.needs, buyer.needs.quantity.copy()
    if not used(buyer.prices.lanes.start):
        return needs, quantity
    item, lane = buyer.prices.of(np.arange(len(quantity)), buyer.planned_tier)
    lanes, need = buyer.prices.lanes.take(lane), quantity[item]
    pack = np.where(lanes.case_pack > 0, lanes.case_pack, needs.pack[item])
    bound = np.where(need >= lanes.start * (1 - REACH), needs.most[item], buyer.ceiling[item])
    low = packs_up(np.maximum(lanes.start * (1 - REACH), needs.least[item]), pack)
    high = np.minimum(packs_up(full(lanes.end, len(item)), pack) - pack, packs_down(bound, pack))
    size = np.minimum(np.maximum(packs_up(need, pack), low), high)
    possible = (need > 0) & (size >= low)
    cost = buyer.cost(item, buyer.planned_tier[item], np.where(possible, size, 0.0))
    may_be_less = reached(lanes, buyer.usual[item]) & ~buyer.supply.fixed[item]
    cost = np.where(size >= need, cost, np.where(may_be_less, cost + REACH * abs(cost), inf))  # a tie meets the need
    cheapest = best_per(item, np.where(possible, -cost, -inf), len(quantity))
    best = np.where(cheapest >= 0, cheapest, best_per(item, np.where(possible, size, -inf), len(quantity)))
    quantity[best >= 0] = size[best[best >= 0]]
    needs = needs.but(quantity=np.minimum(needs.quantity, quantity))
    if not used(lanes.case_pack):
        return needs, quantity
    best = np.where(best >= 0, best, np.searchsorted(item, np.arange(len(quantity))))
    varies = np.bincount(item, pack != needs.pack[item]) > 0
    most = np.where(varies, np.minimum(needs.most, high[best]), needs.most)
    return needs.but(pack=pack[best], most=most), quantity


def _to_thresholds(buyer: TopUpProblem, quantity: ndarray) -> tuple[ndarray, ndarray]:
    """Return the quantities topped up, and by supplier the order value that was aimed at, or zero.

    Each threshold is tried with all the supplier's items, and also with only those that add no line cost.
    """
    sourcing, count = buyer.sourcing, len(buyer.sourcing.suppliers.order_cost)
    value = _order_values(sourcing, quantity)
    deals, aim = deals_of(sourcing.suppliers, sourcing.tiers), np.zeros(count)
    deals = deals.take((value[deals.supplier] > 0) & (deals.threshold * (1 - REACH) > value[deals.supplier]))
    if not len(deals.supplier):
        return quantity, aim
    as_it_is = np.unique(deals.supplier)
    costs_a_line = (quantity == 0) & (buyer.line_cost > 0)
    again = deals.take(np.isin(deals.supplier, sourcing.supplier[costs_a_line]))
    supplier = np.concatenate((as_it_is, deals.supplier, again.supplier))
    target = np.concatenate((np.zeros(len(as_it_is)), deals.threshold, again.threshold))

    by_supplier = np.argsort(sourcing.supplier, kind="stable")
    sizes = np.bincount(sourcing.supplier, minlength=count)
    trial, place = spans((sizes.cumsum() - sizes)[supplier], sizes[supplier])
    item = by_supplier[place]
    barred = costs_a_line[item] & (trial >= len(supplier) - len(again.supplier))
    topped, reach = fill(buyer, trial, item, quantity[item], np.where(barred, 0.0, buyer.ceiling[item]), target)

    tier = sourcing.tier_reached(supplier, reach)
    cost = np.bincount(trial, buyer.cost(item, tier[trial], topped)) + sourcing.freight(supplier, reach)
    least = sourcing.suppliers.min_order_value[supplier]
    best = best_per(supplier, np.where(reach >= np.maximum(target, least) * (1 - REACH), -cost, -inf), count)
    nearest = best_per(supplier, np.where(target == least, reach, -inf), count)
    chosen = np.where(best >= 0, best, nearest)[as_it_is]
    aim[as_it_is], quantity, lines = target[chosen], quantity.copy(), np.isin(trial, chosen)
    quantity[item[lines]] = topped[lines]
    return quantity, aim


def fill(
    buyer: TopUpProblem, trial: ndarray, item: ndarray, start: ndarray, ceiling: ndarray, target: ndarray
) -> tuple[ndarray, ndarray]:
    """Add the packs that will be needed soonest until each trial has its target value: the lines, and that value.

    That is to cover every item up to one date, which is found by halving.
    """
    usage, needs = buyer.usage.take(item), buyer.needs.take(item).but(most=ceiling)
    list_cost, goal = np.nan_to_num(full(at(buyer.sourcing.list_cost, item), len(item))), target * (1 - REACH)

    def covering(time: ndarray) -> ndarray:
        return np.maximum(start, needs.in_packs(usage.over(time[trial]) - needs.spare))

    def value(quantity: ndarray) -> ndarray:
        return np.bincount(trial, quantity * list_cost)

    low, high = np.zeros(len(target)), np.full(len(target), MOST_COVER)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = value(covering(middle)) >= goal
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    below, above = np.where(low[trial] > 0, covering(low), start), covering(high)
    # Packs that are needed at the same moment are added one at a time, so as not to overshoot by all of them.
    step = (above - below) * list_cost
    earlier = step.cumsum() - step
    earlier -= earlier[np.searchsorted(trial, trial)]
    quantity = np.where((value(below)[trial] + earlier < goal[trial]) & (list_cost > 0), above, below)
    return quantity, value(quantity)
