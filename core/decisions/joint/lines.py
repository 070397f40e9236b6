"""A line is one item bought on one set of terms. The joint search values lines by calling the one-item engine."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Columns, at, choose, full, larger, smaller, some, used
from core.model import REACH, Items, Plan, Tiers
from core.model.bounds import longest_cycle, longest_stock, order_range
from core.model.demand import CONSTANT, ISOELASTIC, LINEAR, demand_at
from core.search.engine import solve

SHORTEST = 1e-6  # years; no cycle is shorter, even where a line costs nothing
NEAR = 1e-12  # cycles that differ by this share are the same
AT_ONCE = 20_000  # rows given to the engine
MOST_REBATE = 1e3  # per unit of list value


@dataclass
class LineQuery(Columns):
    """A request for the best plans of some lines, each within a range of cycles and at a rebate."""

    line: ndarray
    first: ndarray
    last: ndarray
    rebate: ndarray

    @classmethod
    def at(cls, line: ndarray, cycle: ndarray, rebate: ndarray) -> Self:
        return cls(line, cycle, cycle, rebate)


@dataclass
class Outcomes(Columns):
    """What lines earn and buy in a year, each at its own cycle."""

    value: ndarray  # profit less rents; -inf where there is no plan
    bought: ndarray  # at list cost
    cycle: ndarray


@dataclass
class Lines(Columns):
    """One row per line, sorted by the supplier's tier and then by item."""

    items: Items  # with the cost of the line as the order cost
    tiers: Tiers
    item: ndarray
    place: ndarray  # among its item's tiers
    tier: ndarray  # a row of the ValueTiers
    list_cost: ndarray
    flexible: ndarray  # its price or its shortage can change the order at a given cycle
    gridded: ndarray  # its price moves in steps
    most_rebate: ndarray  # any more would make the goods free, at which some demand curves have no best price
    shortest: ndarray  # no cycle outside these has a plan
    longest: ndarray

    @classmethod
    def of(cls, items: Items, tiers: Tiers, item: ndarray, tier: ndarray, list_cost: ndarray) -> Self:
        """Make a line of each tier. `tiers.row` indexes `item` and `tier`; `items` and `list_cost` are by item."""
        size = len(tiers.row)
        place, item, tier = np.arange(size) - tiers.edges()[tiers.row], item[tiers.row], tier[tiers.row]
        items, tiers, list_cost = items.take(item).collapsed(), tiers.collapsed(), list_cost[item]
        free = full((items.min_price < items.max_price) & (items.demand_form != CONSTANT), size)
        endless = free & (items.demand_form == ISOELASTIC) & (items.min_price == 0)
        margin = 0.9 * tiers.unit_cost * (1 - items.interest_earned * tiers.supplier_credit) / list_cost
        most_rebate = np.where(endless, np.fmax(margin, 0.0), MOST_REBATE)
        flexible, gridded = free | items.backorders, free & (items.price_step > 0)
        ranges = _cycle_range(items, tiers, size)
        return cls(items, tiers.but(row=0), item, place, tier, list_cost, flexible, gridded, most_rebate, *ranges)

    def held(self, line: ndarray, price: ndarray) -> Self:
        """Return these lines (repeats allowed), each with its price fixed at this one unless that is NaN."""
        lines, free = self.take(line), np.isnan(price)
        if free.all():
            return lines
        prices = {name: np.where(free, getattr(lines.items, name), price) for name in ("min_price", "max_price")}
        items = lines.items.but(**prices)
        shortest, longest = _cycle_range(items, lines.tiers, len(line))
        flexible, gridded = (lines.flexible & free) | items.backorders, lines.gridded & free
        return lines.but(items=items, flexible=flexible, gridded=gridded, shortest=shortest, longest=longest)

    def plans(self, line: ndarray, first: ndarray, last: ndarray, rebate: Column = 0.0, charge: Column = 0.0) -> Plan:
        """Find the best plan of these lines (repeats allowed) with a cycle from `first` to `last`.

        It is chosen as if each order cost `charge` more, and earned `rebate` times its list value.
        """
        items, tiers = self.items.take(line), self.tiers.take(line)
        items = items.but(min_cycle=first, max_cycle=last, order_cost=larger(items.order_cost + charge, 0.0))
        rebate = rebate * self.list_cost[line] if some(rebate) else 0.0
        plan = solve(items, tiers.but(row=np.arange(len(line)), rebate=rebate))
        if used(charge):
            plan.ordering = at(self.items.order_cost, line) / plan.cycle
        return plan

    def value(self, line: ndarray, plan: Plan) -> ndarray:
        value = plan.profit
        if used(self.tiers.rent):
            value = value - at(self.tiers.rent, line) * plan.quantity - at(self.tiers.flat_rent, line)
        return np.where(plan.fault == 0, value, -inf)

    def best(
        self, line: ndarray, first: ndarray, last: ndarray, rebate: Column = 0.0, charge: Column = 0.0
    ) -> Outcomes:
        """Return the value, purchases and cycle of the plans that `plans` finds."""
        found = Outcomes(*np.empty((3, len(line))))
        for start in range(0, len(line), AT_ONCE):
            part = slice(start, start + AT_ONCE)
            plan = self.plans(line[part], first[part], last[part], at(rebate, part), at(charge, part))
            found.value[part], found.cycle[part] = self.value(line[part], plan), plan.cycle
            found.bought[part] = np.where(plan.fault == 0, self.list_cost[line[part]] * plan.quantity / plan.cycle, 0.0)
        return found

    def answer(self, *requests: LineQuery) -> list[Outcomes]:
        """Answer several requests in one call of the engine, which is as quick as one for a small supplier."""
        every = LineQuery.joined(requests)
        found = self.best(every.line, every.first, every.last, every.rebate)
        edges = accumulate((len(ask.line) for ask in requests), initial=0)
        return [found.take(slice(*pair)) for pair in pairwise(edges)]

    def window(self, line: ndarray, first: ndarray, last: ndarray) -> tuple[ndarray, ndarray, ndarray]:
        """Return the part of a range of cycles that each line allows, and whether there is any."""
        start, stop = np.maximum(first, self.shortest[line]), np.minimum(last, self.longest[line])
        return np.minimum(start, stop), stop, start <= stop * (1 + NEAR)


def _cycle_range(items: Items, tiers: Tiers, size: int) -> tuple[ndarray, ndarray]:
    """Bound the cycle by the smallest order at the lowest price, and by the largest order at the highest."""
    low, high = (full(bound, size) for bound in order_range(items, tiers))
    longest = full(longest_cycle(items), size)
    form, a, b = items.demand_form, items.demand_scale, items.price_response
    dearest = choose((form == LINEAR) & (b > 0), smaller(items.max_price, np.divide(a, b)), items.max_price)
    soonest = _time_to_sell(items, low, demand_at(form, a, b, items.min_price), longest)
    waits = items.backorders  # then all demand may wait, so that nothing spoils and some is lost
    unstocked = items.but(
        decay_rate=choose(waits, 0.0, items.decay_rate), decay_growth=choose(waits, 0.0, items.decay_growth)
    )
    slowest = demand_at(form, a, b, dearest) * choose(waits, items.backorder_share, 1.0)
    latest = _time_to_sell(unstocked, high, slowest, longest)
    shortest = np.maximum(np.where(low <= high, soonest, inf), larger(items.min_cycle, SHORTEST))
    spoils = choose(waits, inf, longest_stock(items.decay_rate, items.decay_growth))
    longest = np.minimum(latest, smaller(longest, spoils))
    return np.where(shortest <= longest * (1 + REACH), np.minimum(shortest, longest), inf), longest


def _time_to_sell(items: Items, quantity: ndarray, demand: Column, longest: ndarray) -> ndarray:
    """Return how long this much stock lasts. Any time past `longest` may be returned as inf."""
    demand = np.fmax(full(demand, len(quantity)), 0.0)
    time = np.where(quantity > 0, quantity / demand, 0.0)
    uneven = (items.demand_trend != 0) | (items.decay_rate != 0) | (items.decay_growth != 0)
    rows = np.flatnonzero(uneven & (time > 0) & (time < inf))
    if len(rows):
        trend, decay, growth = (at(rate, rows) for rate in (items.demand_trend, items.decay_rate, items.decay_growth))
        rates = Items(demand[rows], 1.0, demand_trend=trend, decay_rate=decay, decay_growth=growth, max_price=0.0)
        held = rates.but(min_order=quantity[rows], max_order=quantity[rows], max_cycle=longest[rows])
        plan = solve(held, Tiers(np.arange(len(rows)), unit_cost=1.0))
        time[rows] = np.where(plan.fault == 0, plan.cycle, inf)
    return time
