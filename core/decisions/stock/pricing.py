"""What the lines of a real order cost, at the breaks and the tier that it reaches."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import at, best_per, full, spans, used
from core.decisions.joint.records import Sourcing
from core.decisions.joint.terms import on_terms
from core.model import Items, Tiers
from core.model.tiers import reached
from core.search.engine import evaluate


@dataclass
class PriceList:
    """A lane for each item, tier of its supplier's, break of its own, and way of paying."""

    lanes: Tiers
    interest: ndarray  # by lane: paid less earned over the item's cycle, as a share of the bill
    edges: ndarray
    offset: ndarray  # item i in the supplier's tier t has the lanes from edges[offset[i] + t]

    def of(self, item: ndarray, tier: ndarray) -> tuple[ndarray, ndarray]:
        """Return every lane of each of these lines, as (the line, the lane)."""
        entry = self.offset[item] + tier
        return spans(self.edges[entry], self.edges[entry + 1] - self.edges[entry])

    def bill(self, lane: ndarray, quantity: ndarray) -> ndarray:
        """Return what is paid for this many units, after any cash discount."""
        return at(self.lanes.premium, lane) + at(self.lanes.unit_cost, lane) * quantity

    def ways(self, item: ndarray, tier: ndarray, quantity: ndarray) -> tuple[ndarray, ndarray, ndarray]:
        """Return (line, lane, cost with interest) for each way of paying. An empty line is priced as the smallest."""
        line, lane = self.of(item, tier)
        units = np.maximum(quantity, at(self.lanes.start, self.edges[self.offset[item] + tier]))[line]
        kept = full(reached(self.lanes.take(lane), units), len(lane))
        line, lane = line[kept], lane[kept]
        return line, lane, self.bill(lane, quantity[line]) * (1 + self.interest[lane])

    def cost(self, item: ndarray, tier: ndarray, quantity: ndarray) -> ndarray:
        """Return the cost of each line, with interest, if it is paid in the best way."""
        line, _, cost = self.ways(item, tier, quantity)
        best = np.full(len(item), inf)
        np.fmin.at(best, line, cost)
        return np.where(quantity > 0, best, 0.0)

    def settle(self, order: ndarray, tier: ndarray, quantity: ndarray) -> ndarray:
        """Return each item's lane, or -1. The lines of an order that share their payment terms are paid in one way."""
        line, lane, cost = self.ways(np.arange(len(order)), tier, quantity)
        if used(self.lanes.way):
            payments, ways = (full(at(column, lane), len(lane)) for column in (self.lanes.payment, self.lanes.way))
            choices: dict[object, int] = {}
            keys = zip(order[line].tolist(), payments.tolist(), ways.tolist(), strict=True)
            choice = np.array([choices.setdefault(key, len(choices)) for key in keys], np.intp)
            cost = np.bincount(choice, np.nan_to_num(cost))[choice]
        return np.append(lane, -1)[best_per(line, -np.nan_to_num(cost), len(order))]


def price_list(items: Items, own: Tiers, sourcing: Sourcing, cycle: ndarray) -> PriceList:
    """Build the price list of items at fixed prices, each with a supplier, that are bought every `cycle`."""
    item, tier = sourcing.tiers.of(sourcing.supplier)
    lanes = on_terms(own, sourcing.tiers, item, tier)
    first = np.searchsorted(item, np.arange(len(cycle)))
    owner = item[lanes.row]
    interest = np.zeros(len(owner))
    if used(items.interest_charged) or used(items.interest_earned):
        each, T = items.take(owner), cycle[owner]
        alone = lanes.but(row=np.arange(len(owner)), start=0.0, end=inf, premium=0.0)
        plan = evaluate(each, alone.but(lead_time=sourcing.lead_time[owner]), each.max_price, T, T)
        known = (plan.fault == 0) & (plan.purchases > 0)
        np.divide(plan.interest_paid - plan.interest_income, plan.purchases, out=interest, where=known)
    return PriceList(lanes, interest, lanes.edges(), first - tier[first])
