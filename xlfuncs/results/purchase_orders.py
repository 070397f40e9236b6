"""Today's orders by supplier, as they are printed."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import full
from core.decisions.invoices import Due, Invoice, cents, delivery_days
from core.decisions.stock.orders import Orders
from core.model import DAYS, REACH, Tiers
from core.model.payment import way_of
from xlfuncs.results.notes import amount, counted
from xlfuncs.results.order_notes import shortfall_note, threshold_name

NO_TERMS = "None stated"


class CashDue(NamedTuple):
    day: dt.date
    amount: float
    what: str


@dataclass
class PurchaseOrder(Invoice):
    supplier: str  # empty for the items that have none
    rows: ndarray  # all its items
    days: float  # until it is due; inf if never
    first: ndarray  # the items that set that day
    lines: ndarray  # the items that are ordered
    unit_costs: ndarray  # of the lines, before the supplier's discount
    shortfall: float
    terms: str
    cash: list[CashDue]
    note: str


def days_after(today: dt.date, days: float) -> dt.date | None:
    """Return that date, or None if it is a century or more away."""
    return today + dt.timedelta(round(days)) if days < 100 * DAYS else None


def purchase_orders(orders: Orders, names: list[str], kept: ndarray, today: dt.date) -> list[PurchaseOrder]:
    """Make one for each supplier that has a row to be `kept`, and one for the items with none; soonest first."""
    rows = np.flatnonzero(kept)
    group = np.minimum(orders.lines.supplier[rows], len(names))
    order = np.argsort(group, kind="stable")
    present, starts = np.unique(group[order], return_index=True)
    parts = zip(present.tolist(), np.split(rows[order], starts[1:]), strict=True)
    found = [_purchase_order(orders, [*names, ""][index], part, today) for index, part in parts]
    return sorted(found, key=lambda order: (order.days, order.supplier.casefold()))


def _purchase_order(orders: Orders, name: str, rows: ndarray, today: dt.date) -> PurchaseOrder:
    totals, supplier = orders.totals, int(orders.lines.supplier[rows[0]])
    lines, own_days = rows[orders.lines.quantity[rows] > 0], orders.needs.own_days[rows]
    rate = float(orders.sourcing.tiers.discount[totals.tier[supplier]])
    unit_costs, terms = (orders.lines.unit_cost[lines] / (1 - rate)).round(10), orders.terms.take(lines)
    columns = (full(column, len(lines)).tolist() for column in (terms.payment, terms.way, terms.supplier_credit))
    each = list(zip(*columns, strict=True))
    amounts, freight = cents(orders.lines.quantity[lines] * unit_costs), float(cents(totals.freight[supplier]))
    deliveries = delivery_days(today, orders.supply.lead_time[lines])
    invoice = Invoice(amounts, deliveries, [way_of(*one) for one in each], rate, freight)
    note = ""
    if totals.shortfall[supplier]:
        note = shortfall_note(orders, supplier)
    elif len(lines) and totals.value[supplier] < totals.aim[supplier] * (1 - REACH):
        note = f"no longer reaches {threshold_name(orders, supplier, totals.aim[supplier])}"
    elif totals.aim[supplier] and orders.lines.top_up[lines].any():
        added = (orders.lines.top_up[lines] * unit_costs).sum()
        note = f"topped up by {added:,.2f} to reach {threshold_name(orders, supplier, totals.aim[supplier])}"
    return PurchaseOrder(
        **vars(invoice),
        supplier=name,
        rows=rows,
        days=0.0 if len(lines) else float(own_days.min()),
        first=rows[(own_days == own_days.min()) & (own_days < np.inf)],
        lines=lines,
        unit_costs=unit_costs,
        shortfall=float(totals.shortfall[supplier]),
        terms=terms_wording(terms, len(lines)),
        cash=[CashDue(due.day, due.amount, instalment_words(due)) for due in invoice.payments(today)],
        note=note,
    )


def terms_wording(terms: Tiers, size: int) -> str:
    """Word the payment terms of an order's lines, each once."""
    each = zip(full(terms.payment, size).tolist(), full(terms.supplier_credit, size).tolist(), strict=True)
    return "; ".join(dict.fromkeys(payment.wording if payment else _net(credit) for payment, credit in each))


def _net(credit: float) -> str:
    return f"Net {counted(round(credit * DAYS, 1), 'day')}" if credit else NO_TERMS


def instalment_words(due: Due) -> str:
    part, way = due.instalment, due.way
    share = f"{amount(100 * part.share)}%" if len(way.instalments) > 1 else "The total" if way.discount else "In full"
    if way.discount:
        share += f" less the {amount(100 * way.discount)}% cash discount"
    start = ("delivery", "the end of the month of delivery", "the end of the month after delivery")[part.month_ends]
    if part.in_advance:
        return f"{share}, with the order"
    if part.days:
        return f"{share}, {counted(round(part.days), 'day')} after {start}"
    return f"{share}, at {start}" if part.month_ends else f"{share}, on delivery"
