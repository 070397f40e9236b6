"""What a limit on cash did to today's orders, in figures and in a buyer's words."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import full
from core.decisions.invoices import Due
from core.decisions.stock.orders import Orders
from xlfuncs.results.notes import amount, counted, long_date
from xlfuncs.results.order_notes import threshold_name
from xlfuncs.results.purchase_orders import PurchaseOrder
from xlfuncs.results.table import Results

MORE_CASH = 1000
DEFERRED = ("supplier", "item", "description", "deferred", "to_order", "margin_at_risk")
_PASSED_UP = "the cash discount is passed up, to pay later"
_NOTABLE_GAP = 0.01  # of the margin at risk

Money = Callable[[float], str]


def plain_money(value: float) -> str:
    return f"{value:,.2f}"


class PassedUp(NamedTuple):
    """A cash discount that would have been taken, but for the limit."""

    supplier: str
    discount: float
    usual_day: dt.date
    instead: list[Due]


@dataclass(frozen=True)
class CashLimit:
    """Sums of money count only the payments that fall due by `last_day`."""

    limit: float
    last_day: dt.date
    open_due: float
    today_due: float
    wanted: float  # what would be due, on open orders and today's, with no limit
    added: float  # the value of what is bought early, to reach better terms
    given_up: float  # for certain: discounts, free freight, and the keep of what is bought early
    margin_at_risk: float  # that, and the margin on the further units that are expected to be short
    gap: float  # no orders within the limit put more than this much less at risk
    results: Results
    remarks: dict[str, str]  # on the order of each supplier that was changed
    passed_up: list[PassedUp]
    worth_of_more: Callable[[], float]

    @property
    def due(self) -> float:
        return round(self.open_due + self.today_due, 2)

    @property
    def open_orders_pass(self) -> bool:
        return self.open_due > self.limit

    @property
    def least(self) -> float | None:
        """The least limit that could be met, if this one cannot."""
        return self.due if self.due > self.limit else None

    @cached_property
    def next_thousand(self) -> float:
        """The margin that would no longer be at risk if the limit were 1,000 higher."""
        return self.worth_of_more()

    @cached_property
    def deferred(self) -> Results:
        """The lines that were cut, with the most margin at risk first."""
        rows = np.flatnonzero(self.results.numbers("deferred") > 0)
        rows = rows[np.argsort(-self.results["margin_at_risk"][rows], kind="stable")]
        columns = {name: self.results[name][rows] for name in DEFERRED}
        return Results(dict(columns), DEFERRED, np.zeros(len(rows), bool), labels=set(DEFERRED[:3]))

    @property
    def paragraph(self) -> str:
        return " ".join([self.headline(), *self.discount_advice(), *self.sentences()])

    def headline(self, money: Money = plain_money) -> str:
        return f"Due by {long_date(self.last_day)}: {money(self.due)}, against a limit of {money(self.limit)}."

    def discount_advice(self, money: Money = plain_money) -> list[str]:
        """Say when to pay each supplier whose cash discount is passed up. Paying as usual would break the limit."""
        return [
            f"Do not pay {one.supplier or 'for the items with no supplier'} on {long_date(one.usual_day)}: pass up the "
            f"{amount(100 * one.discount)}% cash discount, and pay "
            + " and ".join(f"{money(due.amount)} on {long_date(due.day)}" for due in one.instead)
            + "."
            for one in self.passed_up
        ]

    def sentences(self, money: Money = plain_money) -> list[str]:
        """Say what the limit has cost. The proven gap is mentioned only where it is large enough to matter."""
        sent, today = money(self.open_due), money(self.today_due)
        said = [f"Orders already sent account for {sent}, and today's orders for {today}."]
        if not self.remarks:
            return [*said, "The limit changed no order."]
        said.append(f"With no limit, {money(self.wanted)} would be due by then.")
        if self.added:
            said.append(f"To pay less now, {money(self.added)} of stock is bought early.")
        said.append(f"The changes put {money(self.margin_at_risk)} of margin at risk.")
        if self.given_up >= 0.005:
            said.append(
                f"That includes a certain loss of {money(self.given_up)}, in discounts, freight or holding costs."
            )
        if self.gap > max(_NOTABLE_GAP * self.margin_at_risk, 1.0):
            said.append(f"A different choice of cuts might save some of that, but {money(self.gap)} at most.")
        return [*said, f"Another {MORE_CASH:,} of cash would earn {money(self.next_thousand)}."]


def passed_up_discounts(
    before: Orders, after: Orders, usual: list[PurchaseOrder], placed: list[PurchaseOrder], today: dt.date
) -> list[PassedUp]:
    """List the cash discounts that are passed up. `usual` and `placed` are the invoices before and after the limit."""
    marked, found = _passed_up(before, after), []

    def dues(order: PurchaseOrder) -> list[Due]:
        ways = {way for way, is_marked in zip(order.ways, marked[order.lines], strict=True) if is_marked}
        return [due for due in order.payments(today) if due.way in ways]

    early = {order.supplier: dues(order) for order in usual}
    for order in placed:
        if (first := early.get(order.supplier)) and (instead := dues(order)):
            discounted = first[-1]  # any deposit comes before it
            found.append(PassedUp(order.supplier, discounted.way.discount, discounted.day, instead))
    return found


def _passed_up(before: Orders, after: Orders) -> ndarray:
    """Mark the lines that were to be paid early for a discount, and now are paid later though one is on offer."""
    later = (after.terms.way < before.terms.way) & (after.terms.cash_discount > 0)
    return full(later, len(after.lines.quantity)) & (after.lines.quantity > 0)


def _why_raised(before: Orders, after: Orders, supplier: int) -> str:
    tier = after.totals.tier[supplier]
    if tier <= before.totals.tier[supplier]:
        return "to keep the order's terms with less cash"
    return f"to reach {threshold_name(after, supplier, after.sourcing.tiers.start[tier])}, and so pay less now"


def line_reasons(before: Orders, after: Orders, at_risk: ndarray, reasons: ndarray) -> dict[int, str]:
    """Word the reason for each line that the limit has changed."""
    planned, quantity, passed_up = before.lines.quantity, after.lines.quantity, _passed_up(before, after)
    found = {row: reasons[row] for row in np.flatnonzero(passed_up).tolist()}
    for row in np.flatnonzero(quantity < planned).tolist():
        units = f"{amount(planned[row] - quantity[row])} of " * bool(quantity[row]) + counted(planned[row], "unit")
        risk = f"{at_risk[row]:,.2f} of margin" if at_risk[row] >= 0.005 else "no margin"
        found[row] = f"{units} deferred to keep within the cash limit, which puts {risk} at risk"
    for row in np.flatnonzero(quantity > planned).tolist():
        why = _why_raised(before, after, after.lines.supplier[row])
        found[row] = f"raised by {amount(quantity[row] - planned[row])} {why}"
    return {row: f"{text}; {_PASSED_UP}" if passed_up[row] else text for row, text in found.items()}


def order_remarks(before: Orders, after: Orders, names: list[str]) -> dict[str, str]:
    """Word what the limit has done to each supplier's order."""
    group = np.minimum(after.lines.supplier, len(names))  # the items with no supplier share one order
    change = after.lines.quantity - before.lines.quantity
    cut, raised, later = (np.bincount(group, rows) for rows in (change < 0, change > 0, _passed_up(before, after)))
    repaid = np.bincount(group, full(after.terms.way != before.terms.way, len(group)) & (after.lines.quantity > 0))
    found = {}
    for number in np.flatnonzero(cut + raised + repaid).tolist():
        parts = [f"{counted(cut[number], 'line')} cut to keep within the cash limit"] if cut[number] else []
        parts += [f"raised {_why_raised(before, after, number)}"] if raised[number] else []
        parts += [_PASSED_UP] if later[number] else []
        found[[*names, ""][number]] = "; ".join(parts) or "paid in the way that takes least cash now"
    return found
