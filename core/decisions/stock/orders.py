"""Today's orders: the joint plan, applied to the stock that there is and the demand that is coming."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import Columns, full
from core.decisions.joint.records import ALONE, JointPlan, Rounds, Sourcing, Suppliers, ValueTiers
from core.decisions.stock.exposure import better_next_week, exposure_of, with_weighed_safety
from core.decisions.stock.fit_to_packs import fitted_to_packs
from core.decisions.stock.needs import Needs, Supply, find_needs
from core.decisions.stock.pricing import price_list
from core.decisions.stock.projection import Projection
from core.decisions.stock.safety import Risk
from core.decisions.stock.seasons import MONTH, Standing, standing_at_delivery
from core.decisions.stock.service import Exposure, Stakes
from core.decisions.stock.supply import (
    Shelves,
    as_needed,
    in_season,
    over_closures,
    planned_supply,
    with_stock,
)
from core.decisions.stock.top_up import MOST_COVER, Draft, TopUpProblem
from core.decisions.stock.uncertain import over_lead_time
from core.decisions.stock.usage import Usage
from core.model import DAYS, REACH, Items, Tiers


@dataclass
class OrderLines(Columns):
    """One row per item."""

    supplier: ndarray
    quantity: ndarray
    for_break: ndarray  # the units of it that are there to reach a break of the item's own
    top_up: ndarray  # and those that are there to reach a threshold of the supplier's
    unit_cost: ndarray  # after the supplier's discount, and before any cash discount
    keeping: ndarray  # the cost of a unit in stock for a year
    rate: ndarray  # units sold in a year, over the lead time and the cycle
    days_out: ndarray  # for which it will be out of stock before an order of today comes


@dataclass
class OrderTotals(Columns):
    """One row per supplier, and then one for each item that is bought by itself."""

    days: ndarray  # until the next order must go; inf if never
    value: ndarray  # of today's order, at list cost
    aim: ndarray  # the value to which it was topped up, or zero
    stretch: ndarray  # the value for which the plan puts orders further apart, or zero
    tier: ndarray  # a row of the ValueTiers
    freight: ndarray
    shortfall: ndarray  # from the minimum
    discounted: ndarray  # it is billed at less than its list cost


@dataclass
class Orders:
    """Today's orders, with all that they rest on."""

    draft: Draft
    rounds: Rounds
    projection: Projection
    standing: Standing
    stakes: Stakes
    risk: Risk
    expected_fill_rate: float  # by value, of the items whose safety stock is weighed; NaN if there are none
    usual_gap: ndarray  # by item, before `supply.gap` was fitted to the packs
    lines: OrderLines
    terms: Tiers  # by item, the break that it reaches and the way in which it is paid
    totals: OrderTotals

    @property
    def problem(self) -> TopUpProblem:
        return self.draft.buyer

    @property
    def sourcing(self) -> Sourcing:
        """The suppliers, of whom every item has one."""
        return self.draft.buyer.sourcing

    @property
    def supply(self) -> Supply:
        return self.draft.buyer.supply

    @property
    def needs(self) -> Needs:
        return self.draft.buyer.needs

    @property
    def margin(self) -> ndarray:
        """What each unit that is short costs. With no price to go by, that is taken to be its cost."""
        return self.stakes.margin

    @property
    def closed_for(self) -> ndarray:
        """By item, the days until its supplier takes orders again; zero if it does today."""
        supply = self.supply
        return supply.closures.next_open(supply.supplier, np.zeros(len(supply.step)), supply.step)

    @property
    def assumed_backlog(self) -> ndarray:
        """By item, the units ordered by a forecast for customers who are only assumed to wait at an empty shelf."""
        assumed = self.projection.usage.follows & np.logical_not(self.risk.for_backlog)
        return assumed * np.minimum(self.projection.unserved(self.supply.lead_time), self.lines.quantity)

    @cached_property
    def exposure(self) -> Exposure:
        """The demand until the next order's delivery, or until the end of the season if this is its last order."""
        supply, projection = self.supply, self.projection
        lead = over_lead_time(projection, self.risk, supply.lead_time)
        gap = np.maximum(supply.gap, supply.shortest_cover)
        return exposure_of(supply, projection.usage, lead, projection.waits, self.risk, gap)

    def short_with(self, rows: ndarray, quantity: ndarray) -> ndarray:
        """Return the units expected to be short from this delivery until the next, with these quantities."""
        usage, gap = self.problem.usage.take(rows), self.exposure.gap[rows]
        stock = self.supply.position[rows] + quantity + usage.used(gap) - usage.over(gap)
        return self.exposure.take(rows).short_with(np.maximum(stock, 0.0))

    def with_quantities(self, quantity: ndarray) -> "Orders":
        """Return the orders with these quantities, priced at the breaks and tiers that they reach."""
        draft = self.draft
        changed = quantity != draft.quantity
        draft = replace(draft, quantity=quantity, at_breaks=np.where(changed, quantity, draft.at_breaks))
        lines, terms, totals = _priced(draft, self.rounds, self.projection)
        lines = lines.but(for_break=np.where(changed, 0.0, lines.for_break))
        return replace(self, draft=draft, lines=lines, terms=terms, totals=totals)


def can_be_ordered(sourcing: Sourcing, joint: JointPlan) -> ndarray:
    """Mark the items with a plan, and those that lack one only because no allowed order lasts for their round."""
    return (joint.plan.fault == 0) | (joint.out_of_step & sourcing.by_item(sourcing.suppliers.order_every > 0, False))


def todays_orders(
    items: Items, own: Tiers, sourcing: Sourcing, joint: JointPlan, shelves: Shelves, risk: Risk
) -> Orders:
    """Make up each supplier's order. An item's `order_cost` is that of its line, and it sells at the plan's price."""
    items = items.but(min_price=joint.plan.price, max_price=joint.plan.price)
    size, planned = len(shelves.steady), can_be_ordered(sourcing, joint) & ~shelves.left_out
    outlook = shelves.outlook and replace(shelves.outlook, follows=shelves.outlook.follows & planned)
    usage = Usage.of(items, np.where(planned, joint.plan.demand, 0.0), outlook)
    stakes = Stakes.of(items, np.where(planned, joint.plan.unit_cost, 0.0))
    keeping, line_cost = stakes.keeping, np.where(usage.rate > 0, items.order_cost, 0.0)
    sourcing, rounds, multiple = _with_lone_items(sourcing, joint)
    rounds, multiple = _within_a_year(sourcing, rounds, multiple, line_cost, keeping * usage.rate)

    supply = planned_supply(items, own, sourcing, rounds, multiple, shelves)
    supply = over_closures(as_needed(supply, items, usage.rate, line_cost, keeping))
    projection = Projection.of(shelves.stock, usage, supply.lead_time, full(items.backorder_share, size))
    supply, usage = with_stock(supply, projection)
    # With no round, an item whose season is over a month off can have an order of its own when that comes.
    ahead = np.where(supply.fixed | supply.closing, supply.gap, np.minimum(supply.gap, MONTH))
    standing = standing_at_delivery(usage, ahead)
    supply = in_season(supply, usage, standing, sourcing).but(
        position=np.where(planned, supply.position, 0.0), min_stock=np.where(planned, supply.min_stock, 0.0)
    )
    supply, served = with_weighed_safety(supply, projection, stakes, risk, standing.past_peak)
    needs = find_needs(supply, usage, risk)
    if (held := better_next_week(supply, needs, sourcing, projection, stakes, risk)).any():
        supply = supply.but(held=held)
        needs = find_needs(supply, usage, risk)

    prices, planned_tier = price_list(items, own, sourcing, multiple * supply.gap), rounds.tier[sourcing.supplier]
    usual = np.maximum(joint.plan.quantity, needs.least)
    later_cost = prices.cost(np.arange(size), planned_tier, usual) / usual
    may_top_up = shelves.steady & ~standing.out_of_season & ~standing.past_peak
    buyer = TopUpProblem(
        supply, usage, needs, sourcing, prices, planned_tier, usual, later_cost, keeping, line_cost, may_top_up
    )
    draft = fitted_to_packs(buyer, risk, sourcing.suppliers.order_cost + rounds.freight)
    priced = _priced(draft, rounds, projection)
    return Orders(draft, rounds, projection, standing, stakes, risk, served, supply.gap, *priced)


def _priced(draft: Draft, rounds: Rounds, projection: Projection) -> tuple[OrderLines, Tiers, OrderTotals]:
    """Price the draft's lines at the breaks and the tiers that they reach."""
    buyer, quantity = draft.buyer, draft.quantity
    sourcing, prices, supply, usage = buyer.sourcing, buyer.prices, buyer.supply, projection.usage
    tier = sourcing.tier_reached(np.arange(len(draft.aim)), draft.value)[supply.supplier]
    lane = prices.settle(supply.supplier, tier, quantity)
    terms, priced = prices.lanes.take(lane), np.where(quantity > 0, quantity, 1.0)
    unit_cost = prices.bill(lane, priced) / priced / (1 - terms.pays_early * terms.cash_discount)
    days_out = projection.time_empty(supply.lead_time) * DAYS
    rate = np.where(usage.follows, usage.sold(supply.covered) / supply.covered, usage.rate)
    added = (draft.at_breaks - buyer.needs.quantity, quantity - draft.at_breaks)
    lines = OrderLines(supply.supplier, quantity, *added, unit_cost, buyer.keeping, rate, days_out)
    return lines, terms, _totals(draft, rounds, unit_cost)


def _with_lone_items(sourcing: Sourcing, joint: JointPlan) -> tuple[Sourcing, Rounds, ndarray]:
    """Give each item that has no supplier one of its own, with no conditions. Also returns each item's k."""
    alone, count = np.flatnonzero(sourcing.supplier == ALONE), len(sourcing.suppliers.order_cost)
    new, zero, supplier = np.arange(len(alone)), np.zeros(len(alone)), sourcing.supplier.copy()
    supplier[alone] = count + new
    suppliers = Suppliers.joined([sourcing.suppliers, Suppliers(zero, zero, zero + inf, zero, zero + nan)])
    tiers = ValueTiers(count + new, zero, zero, zero, zero + nan, np.full(len(alone), None))
    rounds = Rounds.empty(len(sourcing.tiers.supplier) + new).but(order_every=joint.plan.cycle[alone])
    tiers, lead_time = ValueTiers.joined([sourcing.tiers, tiers]), np.nan_to_num(sourcing.lead_time)
    sourcing = replace(sourcing, suppliers=suppliers, tiers=tiers, supplier=supplier, lead_time=lead_time)
    return sourcing, Rounds.joined([joint.rounds, rounds]), np.maximum(joint.multiple, 1)


def _within_a_year(
    sourcing: Sourcing, rounds: Rounds, multiple: ndarray, line_cost: ndarray, keeping: ndarray
) -> tuple[Rounds, ndarray]:
    """Where the plan buys more than a year's sales to reach a threshold, order as often as if there were none.

    That is about every √(2·A / H), for the costs A of an order with all its lines and H of keeping a year's sales.
    """
    suppliers, supplier = sourcing.suppliers, sourcing.supplier
    too_long = (rounds.order_every > MOST_COVER) & (rounds.threshold > 0) & (suppliers.order_every == 0)
    if not too_long.any():
        return rounds, multiple
    first = np.searchsorted(sourcing.tiers.supplier, np.arange(len(too_long)))
    fixed_cost = suppliers.order_cost + sourcing.tiers.freight[first] + np.bincount(supplier, line_cost, len(first))
    natural = np.sqrt(2 * fixed_cost / np.maximum(np.bincount(supplier, keeping, len(first)), 1e-300))
    rounds = rounds.but(
        order_every=np.where(too_long, np.minimum(natural, rounds.order_every), rounds.order_every),
        tier=np.where(too_long, first, rounds.tier),
        threshold=np.where(too_long, 0.0, rounds.threshold),
    )
    return rounds, np.where(too_long[supplier], 1, multiple)


def _totals(draft: Draft, rounds: Rounds, unit_cost: ndarray) -> OrderTotals:
    sourcing, quantity, value, aim = draft.buyer.sourcing, draft.quantity, draft.value, draft.aim
    every, least = np.arange(len(aim)), sourcing.suppliers.min_order_value
    days = np.full(len(aim), inf)
    days[sourcing.supplier] = draft.buyer.needs.days
    ordered = np.bincount(sourcing.supplier, quantity, len(aim)) > 0
    cheaper = (quantity > 0) & (unit_cost < sourcing.list_cost * (1 - REACH))
    discounted = np.bincount(sourcing.supplier, cheaper, len(aim)) > 0
    shortfall = np.where(ordered & (value < least * (1 - REACH)), least - value, 0.0)
    freight = np.where(ordered, sourcing.freight(every, value), 0.0)
    stretch = np.where(rounds.smallest_order <= rounds.threshold * (1 + 1e-6), rounds.threshold, 0.0)
    stretch = np.where(value >= stretch * (1 - REACH), stretch, 0.0)
    return OrderTotals(days, value, aim, stretch, sourcing.tier_reached(every, value), freight, shortfall, discounted)
