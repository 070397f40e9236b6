"""Today's orders: the joint plan, applied to the stock that there is."""

from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import Columns, full
from core.decisions.joint.records import ALONE, JointPlan, Rounds, Sourcing, Suppliers, ValueTiers
from core.decisions.stock.fit_to_packs import fitted_to_packs
from core.decisions.stock.levels import Usage, cost_of_keeping
from core.decisions.stock.needs import Needs, Supply, find_needs, in_whole_days
from core.decisions.stock.pricing import price_list
from core.decisions.stock.safety import Risk
from core.decisions.stock.top_up import MOST_COVER, Draft, TopUpProblem
from core.model import DAYS, REACH, Items, Tiers
from core.model.bounds import pack_in


@dataclass
class Shelves(Columns):
    """What the plan does not know of each item."""

    position: ndarray  # on hand and on order, less what is owed to customers
    shelf_life: ndarray  # inf where there is none
    steady: ndarray  # its rate of sale can be relied on, so it may be a top-up


@dataclass
class OrderLines(Columns):
    """One row per item."""

    supplier: ndarray
    quantity: ndarray
    for_break: ndarray  # the units of it that are there to reach a break of the item's own
    top_up: ndarray  # and those that are there to reach a threshold of the supplier's
    unit_cost: ndarray  # after the supplier's discount, and before any cash discount
    keeping: ndarray  # the cost of a unit in stock for a year
    rate: ndarray  # units sold in a year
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
    sourcing: Sourcing  # in which every item has a supplier
    supply: Supply
    needs: Needs
    lines: OrderLines
    terms: Tiers  # by item, the break that it reaches and the way in which it is paid
    totals: OrderTotals
    usual_gap: ndarray  # by item, before `supply.gap` was fitted to the packs


def can_be_ordered(sourcing: Sourcing, joint: JointPlan) -> ndarray:
    """The items with a plan, and those that lack one only because no allowed order lasts for their supplier's round."""
    return (joint.plan.fault == 0) | (joint.out_of_step & sourcing.by_item(sourcing.suppliers.order_every > 0, False))


def todays_orders(
    items: Items, own: Tiers, sourcing: Sourcing, joint: JointPlan, shelves: Shelves, risk: Risk
) -> Orders:
    """An item's `order_cost` is that of its line. It sells at the price of the plan, and with none is not ordered."""
    items = items.but(min_price=joint.plan.price, max_price=joint.plan.price)
    size, planned = len(shelves.position), can_be_ordered(sourcing, joint)
    usage = Usage.of(items, np.where(planned, joint.plan.demand, 0.0))
    keeping = full(cost_of_keeping(items, np.where(planned, joint.plan.unit_cost, 0.0)), size)
    line_cost = np.where(usage.rate > 0, items.order_cost, 0.0)
    sourcing, rounds, multiple = _with_lone_items(sourcing, joint)
    rounds, multiple = _within_a_year(sourcing, rounds, multiple, line_cost, keeping * usage.rate)
    supplier, planned_tier = sourcing.supplier, rounds.tier[sourcing.supplier]
    supply = _supply(
        items, own, sourcing, rounds, multiple, shelves.but(position=np.where(planned, shelves.position, 0.0))
    )
    supply = _as_needed(supply, items, usage.rate, line_cost, keeping)
    needs = find_needs(supply, usage, risk)
    prices = price_list(items, own, sourcing, multiple * supply.gap)
    usual = np.maximum(joint.plan.quantity, needs.least)
    later_cost = prices.cost(np.arange(size), planned_tier, usual) / usual
    buyer = TopUpProblem(
        supply, usage, needs, sourcing, prices, planned_tier, usual, later_cost, keeping, line_cost, shelves.steady
    )
    draft = fitted_to_packs(buyer, risk, sourcing.suppliers.order_cost + rounds.freight)
    needs, quantity = draft.buyer.needs, draft.quantity

    lane = prices.settle(supplier, sourcing.tier_reached(np.arange(len(draft.aim)), draft.value)[supplier], quantity)
    terms, priced = prices.lanes.take(lane), np.where(quantity > 0, quantity, 1.0)
    unit_cost = prices.bill(lane, priced) / priced / (1 - terms.pays_early * terms.cash_discount)
    days_out = np.clip(supply.lead_time - usage.lasts(supply.position), 0, supply.lead_time) * DAYS
    added = (draft.at_breaks - needs.quantity, quantity - draft.at_breaks)
    lines = OrderLines(supplier, quantity, *added, unit_cost, keeping, usage.rate, days_out)
    return Orders(sourcing, draft.buyer.supply, needs, lines, terms, _totals(draft, rounds, unit_cost), supply.gap)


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


def _supply(
    items: Items, own: Tiers, sourcing: Sourcing, rounds: Rounds, multiple: ndarray, shelves: Shelves
) -> Supply:
    supplier, size = sourcing.supplier, len(multiple)
    first = own.take(own.edges()[:-1])
    pack, stated = pack_in(items, first), sourcing.suppliers.order_every[supplier]
    planned = np.nan_to_num(rounds.order_every[supplier])
    rounds_apart = np.where(stated > 0, np.maximum((planned / stated).round(), 1), 1)  # the plan may skip some
    return Supply(
        supplier=supplier,
        position=shelves.position,
        lead_time=sourcing.lead_time,
        gap=np.where(stated > 0, stated, in_whole_days(planned)),
        multiple=multiple * rounds_apart,
        fixed=stated > 0,
        pack=full(np.where(pack > 0, pack, 1.0), size),
        min_order=full(np.fmax(items.min_order, first.start), size),
        max_order=full(items.max_order, size),
        shelf_life=shelves.shelf_life,
    )


def _as_needed(supply: Supply, items: Items, rate: ndarray, line_cost: ndarray, keeping: ndarray) -> Supply:
    """An item that skips orders only because it cannot be bought in less is bought as it is needed, with k = 1."""
    least = np.maximum(supply.min_order, supply.pack)
    for_its_pack = ((supply.multiple - 1) * supply.gap * rate < least) & (2 * line_cost * rate <= keeping * least**2)
    return supply.but(multiple=np.where(for_its_pack & (items.min_cycle == 0), 1, supply.multiple))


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
