"""Changing today's orders by hand, with no new plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import full
from core.decisions.stock.orders import Orders
from core.decisions.stock.top_up import fill
from core.model import REACH


def topped_up_to(orders: Orders, target: ndarray, fixed: ndarray) -> ndarray:
    """Return quantities that bring each supplier's order up to a `target` value at list cost.

    What will be needed soonest is added first. The `fixed` lines stay, and so does an order that cannot get there.
    """
    supplier, quantity = orders.sourcing.supplier, orders.lines.quantity.copy()
    item = np.argsort(supplier, kind="stable")
    item = item[(orders.totals.value < target * (1 - REACH))[supplier[item]]]
    if len(item):
        short, trial = np.unique(supplier[item], return_inverse=True)
        ceiling = np.where(fixed, 0.0, orders.problem.ceiling)[item]
        topped, value = fill(orders.problem, trial, item, quantity[item], ceiling, target[short])
        quantity[item] = np.where((value >= target[short] * (1 - REACH))[trial], topped, quantity[item])
    return quantity


def with_fixed(orders: Orders, wanted: ndarray, keep_minimum: bool) -> Orders:
    """Order the `wanted` quantity of each item that has one; NaN leaves a line as it is.

    With `keep_minimum`, other lines are topped up where that takes an order below its supplier's minimum.
    """
    fixed, supplier = ~np.isnan(wanted), orders.sourcing.supplier
    orders = orders.with_quantities(np.where(fixed, wanted, orders.lines.quantity))
    is_touched = np.bincount(supplier, fixed, len(orders.totals.value)) > 0
    needs_more = is_touched & (orders.totals.shortfall > 0) & keep_minimum
    minimum = np.where(needs_more, orders.sourcing.suppliers.min_order_value, 0.0)
    quantity = topped_up_to(orders, minimum, fixed)
    is_raised = np.bincount(supplier, quantity != orders.lines.quantity, len(minimum)) > 0
    aim = np.where(is_raised, minimum, orders.draft.aim)
    at_breaks = np.where(fixed, quantity, orders.draft.at_breaks)
    draft = replace(orders.draft, quantity=quantity, at_breaks=at_breaks, aim=aim)
    return replace(orders, draft=draft).with_quantities(quantity)


class OwnBreaks(NamedTuple):
    """From `start` units, Q units of a line cost premium + unit_cost·Q, before the supplier's discount."""

    line: ndarray
    start: ndarray
    unit_cost: ndarray
    premium: ndarray


def own_breaks(orders: Orders, rows: ndarray) -> OwnBreaks:
    """List the quantity breaks of these items, by line and then by start. An item with none has one row."""
    tier = np.searchsorted(orders.sourcing.tiers.supplier, orders.sourcing.supplier[rows])
    line, lane = orders.problem.prices.of(rows, tier)
    lanes, kept = orders.problem.prices.lanes.take(lane), 1 - orders.sourcing.tiers.discount[tier][line]
    net = full(lanes.way == 0, len(line))
    start, cost, premium = (full(column, len(line)) for column in (lanes.start, lanes.unit_cost, lanes.premium))
    return OwnBreaks(line[net], start[net], (cost / kept)[net], (premium / kept)[net])
