"""List what will be paid to suppliers: for the orders already sent, for today's, and for those that will follow."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy import nan, ndarray

from core.decisions.cash.open_orders import OpenLines, open_payments
from core.decisions.stock.orders import Orders
from core.model import DAYS
from xlfuncs.cells import Cells, coded, key_of, objects
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.results.cash_limit import Money, plain_money
from xlfuncs.results.notes import counted, long_date
from xlfuncs.results.payments import SupplierPayment, payment_results, weekly_results
from xlfuncs.results.purchase_orders import PurchaseOrder, instalment_words, purchase_orders
from xlfuncs.results.table import Results

if TYPE_CHECKING:
    from xlfuncs.planning.orders import TodaysOrders

WEEKS = 13
_MOST_DAYS = 366  # for which later orders are planned only to set them beside a cash limit

UNCOSTED_OPEN = NoticeKind(
    "uncosted_open_orders",
    "What is on order of {items:list5} has no unit_cost, so its payment is not counted.",
    "Fill the cost in.",
    urgent=True,
)
UNCOSTED_ORDER = NoticeKind(
    "uncosted_order",
    "Today's order to {suppliers:list5} has a line with no unit_cost, so its payments are not counted.",
    "Fill the cost in.",
    urgent=True,
)
UNPLANNED = NoticeKind(
    "unplanned_items",
    "{count:#item} could not be planned, so no new order of {count:it|them} is counted: {items:list5}.",
)
BELOW_MINIMUM = NoticeKind(
    "below_minimum",
    "Today's order to {suppliers:list5} is below the minimum, so it is not counted until it can be sent.",
)


@dataclass(frozen=True)
class CashPlan:
    today: "TodaysOrders"
    last_day: dt.date
    payments: Results
    by_week: Results
    later: float  # what the open orders and today's leave to be paid after the last day
    beyond_limit: float  # what the planned orders need within the days of a cash limit

    def later_orders_warning(self, money: Money = plain_money) -> str:
        """Say what the planned orders need on top of a cash limit, if there is one and they need anything."""
        if not (cash := self.today.cash) or not self.beyond_limit:
            return ""
        total = round(cash.due + self.beyond_limit, 2)
        fits = "still within the limit" if total <= cash.limit else f"{money(total - cash.limit)} over the limit"
        return (
            f"Later orders are not held to the limit, and need another {money(self.beyond_limit)} by "
            f"{long_date(cash.last_day)}. That makes {money(total)} in all, which is {fits}."
        )

    def spill(self, output: Cells) -> Cells:
        """Return the payments as cells. A range cannot be empty, so with none there is a row that says so."""
        if len(self.payments):
            return self.payments.spill(output)
        blank = {name: objects([None]) for name in self.payments.sources}
        blank["note"] = objects([f"nothing is to be paid by {long_date(self.last_day)}"])
        return replace(self.payments, sources=dict(blank), failed=np.zeros(1, bool)).spill(output)


def cash_plan(today: "TodaysOrders", weeks: int | None = None) -> CashPlan:
    """List the payments of the coming weeks. The later orders are those of the plan, if the forecast comes true."""
    weeks = weeks or int(today.inputs.settings.option("weeks") or WEEKS)
    try:
        last_day = today.day + dt.timedelta(7 * weeks - 1)
        known, notices = open_order_payments(today)
        known += [one for order in today.ready for one in _payments(order, "today", "")]
        limited_days = min((today.cash.last_day - today.day).days + 1, _MOST_DAYS) if today.cash else 0
        following = today.later_orders(max(7 * weeks, limited_days), _days_held_back(today))
        planned = [one for days, orders in following for one in _planned(today, days, orders)]
    except OverflowError:
        raise ValueError("A date would fall after the year 9999. Check today and the payment terms.") from None
    coming = [one for one in known + planned if one.date <= last_day]
    results = payment_results(coming)
    if len(today.failed):
        notices.append(UNPLANNED(count=len(today.failed), items=today.results["item"][today.failed].tolist()))
    if short := [order.supplier for order in today.orders if order.shortfall]:
        notices.append(BELOW_MINIMUM(suppliers=short))
    results.inputs, results.notices = today.inputs, [*today.results.notices, *notices, *uncosted_orders(today)]
    later = round(sum(one.amount for one in known if one.date > last_day), 2)
    beyond_limit = round(sum(one.amount for one in planned if today.cash and one.date <= today.cash.last_day), 2)
    return CashPlan(today, last_day, results, weekly_results(coming, today.day, weeks), later, beyond_limit)


def open_order_payments(today: "TodaysOrders") -> tuple[list[SupplierPayment], list[Notice]]:
    """List what is still to be paid for all that is on order, whether or not it is on a list of open orders."""
    listed, undated, orders = today.position.deliveries, today.position.undated, today.planned
    unlisted = undated - np.bincount(listed.row, listed.quantity * np.isnan(listed.due), len(undated))
    rows = np.flatnonzero(unlisted > 1e-9)
    blank = objects([""] * len(rows))
    more = rows, unlisted[rows], rows + nan, blank, blank, rows + nan
    item, quantity, due, number, named, unit_cost = map(_joined, listed, more)
    if not len(item):
        return [], []
    places, own = {key_of(name): place for place, name in enumerate(today.suppliers)}, orders.lines.supplier[item]
    supplier = np.array([places.get(key_of(name), its) if name else its for name, its in zip(named, own, strict=True)])
    names = [
        today.suppliers[place] if place < len(places) and key_of(name) in ("", key_of(today.suppliers[place])) else name
        for name, place in zip(named.tolist(), supplier.tolist(), strict=True)
    ]
    # Lines with no order number are taken for one order if they come from one supplier on one day.
    keys = [f"{who}\n{code or day}" for who, code, day in zip(names, number, due.tolist(), strict=True)]
    order = coded(keys)[1]
    lines = OpenLines(item, quantity, due, unit_cost, order, supplier)
    with np.errstate(all="ignore"):
        dues, uncosted = open_payments(orders, lines, today.day)
    payments = []
    for first, of_order in zip(np.unique(order, return_index=True)[1].tolist(), dues, strict=True):
        remark = "" if due[first] >= 0 else "overdue" if due[first] < 0 else "undated"
        remark = remark and f"; {remark}, so taken to come one lead time from today"
        what = f"Order {number[first]}. " if number[first] else ""
        if agreed := today.inputs.settings.agreed_payments.get(number[first]):  # a deposit of today is still to pay
            coming = [one for one in agreed if one[0] >= today.day]
            payments += [
                SupplierPayment(day, names[first], part, "open", number[first], what + why) for day, part, why in coming
            ]
            continue
        for one in of_order:
            note = what + instalment_words(one) + remark
            payments.append(SupplierPayment(one.day, names[first], one.amount, "open", number[first], note))
    items = list(dict.fromkeys(today.results["item"][item[uncosted]].tolist()))
    return payments, [UNCOSTED_OPEN(items=items)] if items else []


def _joined(first: ndarray, second: ndarray) -> ndarray:
    return np.concatenate([first, second])


def uncosted_orders(today: "TodaysOrders") -> list[Notice]:
    names = [order.supplier or "no named supplier" for order in today.ready if np.isnan(order.total)]
    return [UNCOSTED_ORDER(suppliers=names)] if names else []


def _days_held_back(today: "TodaysOrders") -> ndarray:
    """Return the days until each item's next usual order, where a cash limit has cut its supplier's order today."""
    supply = today.planned.supply
    was_cut = np.bincount(supply.supplier, today.results["deferred"] > 0)[supply.supplier] > 0
    return np.where(was_cut, np.floor(supply.gap * DAYS + 1e-6), 0.0)


def _planned(today: "TodaysOrders", days: int, orders: Orders) -> list[SupplierPayment]:
    day = today.day + dt.timedelta(days)
    sent = purchase_orders(orders, today.suppliers, orders.lines.quantity > 0, day)
    when = f"To be ordered in {counted(days, 'day')}. "
    return [one for order in sent for one in _payments(order, "planned", when)]


def _payments(order: PurchaseOrder, kind: str, lead: str) -> list[SupplierPayment]:
    return [
        SupplierPayment(due.day, order.supplier, due.amount, kind, "", lead + due.what)
        for due in order.cash
        if due.amount
    ]
