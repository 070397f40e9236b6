"""Keep today's orders within a limit on the payments that fall due soon."""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy import isnan

from core.decisions.cash.limit import Cut, Cutter
from core.decisions.stock.orders import Orders
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.planning.payments import open_order_payments, uncosted_orders
from xlfuncs.results.cash_limit import MORE_CASH, CashLimit, line_reasons, order_remarks, passed_up_discounts
from xlfuncs.results.notes import long_date
from xlfuncs.results.purchase_orders import purchase_orders

if TYPE_CHECKING:
    from xlfuncs.planning.orders import TodaysOrders

CASH_DAYS = 30
_MOST_TRIES = 4

_NO_CAP = "The budget does not cap today's orders: it only sets how often to order. To limit what you pay soon, "
BUDGET_IS_NO_LIMIT = NoticeKind(
    "budget_is_no_limit",
    _NO_CAP + "use --cash AMOUNT.",
    cell=_NO_CAP + "use the setting cash (--cash).",
    form=_NO_CAP + "set a cash limit.",
    urgent=True,
)
DAYS_WITHOUT_LIMIT = NoticeKind(
    "days_without_limit", "The days of a cash limit are given, but no amount, so there is none."
)
OPEN_ORDERS_PASS = NoticeKind(
    "open_orders_pass",
    "Open orders alone pass the cash limit: {open:,.2f} is due on them by {day}, against {limit:,.2f}.",
    "So only what is paid for later is ordered today.",
    urgent=True,
)
CANNOT_BE_MET = NoticeKind(
    "cash_cannot_be_met",
    "The cash limit of {limit:,.2f} cannot be met. The least that can be paid by {day} is {least:,.2f}{why}.",
    urgent=True,
)


def with_cash_settings(today: "TodaysOrders") -> "TodaysOrders":
    """Apply the limit that the settings give, if there is one."""
    option = today.inputs.settings.option
    limit, days = option("cash"), option("cash_days")
    if option("budget") is not None:
        today.results.notices.insert(0, BUDGET_IS_NO_LIMIT())
    if limit is not None:
        return within_cash(today, limit, CASH_DAYS if days is None else int(days))
    if days is not None:
        today.results.notices.append(DAYS_WITHOUT_LIMIT())
    today.results.add("deferred", np.zeros(len(today.results)))
    return today


@np.errstate(all="ignore")
def within_cash(today: "TodaysOrders", limit: float, days: int = CASH_DAYS) -> "TodaysOrders":
    """Return the orders that put the least margin at risk within the limit. `today` must not have been cut already."""
    before, last_day = today.planned, today.day + dt.timedelta(min(days, (dt.date.max - today.day).days))
    counted = np.zeros(len(today.results), bool)
    for order in today.ready:
        counted[order.rows] = not isnan(order.total)
    sent, notices = open_order_payments(today)
    open_due = round(sum(one.amount for one in sent if one.date <= last_day), 2)

    def due_on(orders: Orders) -> float:
        """Add up the real invoices, whose cents the search does not see."""
        placed = purchase_orders(orders, today.suppliers, counted, today.day) if counted.any() else []
        return round(sum(due.amount for order in placed for due in order.cash if due.day <= last_day), 2)

    wanted, room = due_on(before), max(round(limit - open_due, 6), 0.0)
    cut, due, gain = Cut(before, np.zeros(len(counted)), 0.0, 0.0, False), wanted, lambda: 0.0
    if wanted > room:
        cutter = Cutter(before, ~isnan(today.order_now) | today.results.failed, counted, today.day, last_day)
        first = cut = cutter.within(room)
        for tries in range(1, _MOST_TRIES + 2):
            if (due := due_on(cut.orders)) <= room or cut.is_least:
                break
            cut = cutter.within(room - tries**2 * (due - room + 0.01) if tries < _MOST_TRIES else -1.0)
        cut, more = replace(cut, bound=first.bound), max(limit + MORE_CASH - open_due, 0.0)

        @np.errstate(all="ignore")
        def gain() -> float:
            return round(max(cut.loss - (cutter.within(more).loss if more < wanted else 0.0), 0.0), 2)

    after = today.with_orders(cut.orders, line_reasons(before, cut.orders, cut.at_risk, today.reasons))
    results, deferred = after.results, np.maximum(before.lines.quantity - cut.orders.lines.quantity, 0.0).round(10)
    gap = float(np.ceil(max(cut.loss - cut.bound, 0.0) * 100) / 100)
    results["action"][(deferred > 0) & (cut.orders.lines.quantity == 0)] = "deferred"
    results.add("deferred", deferred, shown=True)
    results.add("margin_at_risk", cut.at_risk)
    results.add("gap_bound", np.full(len(results), gap))
    remarks, sums = order_remarks(before, cut.orders, today.suppliers), (open_due, due, round(open_due + wanted, 2))
    added = float(np.nansum(np.maximum(cut.orders.lines.quantity - before.lines.quantity, 0) * results["unit_cost"]))
    passed_up = passed_up_discounts(before, cut.orders, today.ready, after.ready, today.day)
    cash = CashLimit(limit, last_day, *sums, added, cut.given_up, cut.loss, gap, results, remarks, passed_up, gain)
    results.notices = [*_unmet(cash), *today.results.notices, *notices, *uncosted_orders(today)]
    return replace(after, cash=cash)


def _unmet(cash: CashLimit) -> list[Notice]:
    if cash.least is None:
        return []
    limit, day = cash.limit, long_date(cash.last_day)
    why = ", with the quantities that you have fixed" if cash.today_due else ""
    notices = [OPEN_ORDERS_PASS(open=cash.open_due, limit=limit, day=day)] if cash.open_orders_pass else []
    return [*notices, CANNOT_BE_MET(least=cash.least, why=why, limit=limit, day=day)]
