"""What is still to be paid for the orders that have been sent."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Columns, best_per, full
from core.decisions.invoices import Due, Invoice, cents, delivery_days
from core.decisions.stock.orders import Orders
from core.model import DAYS
from core.model.payment import Way, way_of


@dataclass
class OpenLines(Columns):
    """One row for each line that is still to come."""

    item: ndarray
    quantity: ndarray
    due: ndarray  # in days from today: below zero if it is overdue, and NaN if it has no date
    unit_cost: ndarray  # NaN if the line does not say
    order: ndarray  # numbers the orders from zero
    supplier: ndarray  # whose terms hold: usually the item's


def open_payments(orders: Orders, lines: OpenLines, today: dt.date) -> tuple[list[list[Due]], ndarray]:
    """Return each order's payments, and mark the lines that are left out because their cost is not known.

    A line that is overdue or undated comes one lead time from today. What is due with the order has been paid already.
    """
    unit_cost, ways = _terms(orders, lines)
    amounts, known = cents(lines.quantity * unit_cost), ~isnan(unit_cost)
    days = delivery_days(today, np.where(lines.due >= 0, lines.due / DAYS, orders.supply.lead_time[lines.item]))
    by_order = np.argsort(lines.order, kind="stable")
    payments = []
    for rows in np.split(by_order, np.bincount(lines.order).cumsum())[:-1]:
        kept = rows[known[rows]].tolist()
        invoice = Invoice(amounts[kept], [days[row] for row in kept], [ways[row] for row in kept], 0.0, 0.0)
        payments.append([due for due in invoice.payments(today) if due.amount and not due.instalment.in_advance])
    return payments, ~known


def _terms(orders: Orders, lines: OpenLines) -> tuple[ndarray, list[Way]]:
    """Return each line's unit cost and its best way of paying, at the tier that the rest of its order reaches."""
    sourcing, prices, count = orders.sourcing, orders.problem.prices, len(lines.item)
    listed = np.where(isnan(lines.unit_cost), sourcing.list_cost[lines.item], lines.unit_cost)
    value = np.bincount(lines.order, lines.quantity * listed)[lines.order]
    own_supplier = sourcing.supplier[lines.item]
    line, lane, cost = prices.ways(lines.item, sourcing.tier_reached(own_supplier, value), lines.quantity)
    lane = lane[best_per(line, -np.nan_to_num(cost), count)]
    terms = prices.lanes.take(lane)
    unit_cost = prices.bill(lane, lines.quantity) / lines.quantity / (1 - terms.pays_early * terms.cash_discount)
    unit_cost = np.where(isnan(lines.unit_cost), np.where(unit_cost > 0, unit_cost.round(10), nan), lines.unit_cost)
    others = sourcing.tiers.take(sourcing.tier_reached(lines.supplier, value))
    from_another = (lines.supplier != own_supplier) & ~isnan(others.supplier_credit)
    columns = (others.payment, terms.payment), (0, terms.way), (others.supplier_credit, terms.supplier_credit)
    return unit_cost, list(
        map(way_of, *(np.where(from_another, its, full(own, count)).tolist() for its, own in columns))
    )
