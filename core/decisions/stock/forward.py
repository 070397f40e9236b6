"""The orders that the plan will send later, found by ordering day after day while the forecast comes true."""

from dataclasses import replace

import numpy as np
from numpy import ndarray

from core.decisions.joint.records import JointPlan, Sourcing
from core.decisions.stock.orders import Orders, todays_orders
from core.decisions.stock.projection import Dated, Projection, Stock
from core.decisions.stock.supply import Shelves
from core.model import DAYS, Items, Tiers

MANY_ITEMS = 500  # a larger catalogue is looked at weekly, and not daily


def planned_orders(
    items: Items, own: Tiers, sourcing: Sourcing, joint: JointPlan, shelves: Shelves, today: Orders, days: int,
    not_before: ndarray | float = 0.0,
) -> list[tuple[int, Orders]]:  # fmt: skip
    """Return the order days within this time that follow `today`, each with the orders that are sent on it.

    No item is ordered before its day in `not_before`.
    """
    size, rounds = len(shelves.steady), np.unique(today.supply.step[today.supply.fixed])
    pace = 7 if size > MANY_ITEMS else 1
    round_days = {round(step * count) for step in rounds.tolist() for count in range(1, int(days / step) + 1)}
    day, orders, planned = 0, _ready(today, np.ones(size, bool)), list[tuple[int, Orders]]()
    while True:
        soonest = orders.needs.days[~orders.supply.fixed].min(initial=days)
        wait = min([max(soonest - soonest % pace, pace), *(later - day for later in round_days if later > day)])
        if day + wait >= days:
            return planned
        day, wait = day + int(wait), int(wait)
        shelves = replace(
            shelves,
            stock=_stock_after(orders, wait),
            outlook=shelves.outlook and shelves.outlook.later(wait),
            closures=shelves.closures.later(wait),
            next_run=pace if pace > 1 else 0,
        )
        orders = todays_orders(items, own, sourcing, joint, shelves, today.risk)
        step = orders.supply.step
        orders = _ready(orders, (((day / step).round() * step).round() == day) & (day >= not_before))
        if orders.lines.quantity.any():
            planned.append((day, orders))


def _ready(orders: Orders, on_its_round: ndarray) -> Orders:
    """Return the orders without those that cannot be sent on this day."""
    sent = on_its_round & (orders.totals.shortfall[orders.lines.supplier] == 0)
    return orders if sent.all() else orders.with_quantities(np.where(sent, orders.lines.quantity, 0.0))


def _stock_after(orders: Orders, days: int) -> Stock:
    """Return the stock that many days after these orders were sent."""
    before, rows = orders.projection, np.flatnonzero(orders.lines.quantity)
    size, lead_time = len(before.at_start), orders.supply.lead_time
    sent = Dated(rows, orders.lines.quantity[rows], lead_time[rows] * DAYS)
    coming, time = Dated.joined([before.deliveries, sent]), np.full(size, days / DAYS)
    after = Projection.of(Stock(before.at_start, np.zeros(size), coming), before.usage, lead_time, before.waits)
    has_come = coming.days <= days + 1e-6
    taken = after.usage.used(time) - (1 - after.waits) * after.unserved(time)
    on_hand = after.at_start + coming.take(has_come).total(size) - taken
    return Stock(on_hand, np.zeros(size), coming.but(days=coming.days - days).take(~has_come))
