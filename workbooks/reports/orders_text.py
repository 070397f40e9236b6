"""What is said of today's orders as a whole, on the screen and in the workbook."""

import numpy as np
from numpy import ndarray

from core.decisions.stock.safety import WEEK, Risk
from xlfuncs.notices import Audience, worded
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import amount, capitalised, counted
from xlfuncs.results.order_notes import some_of
from xlfuncs.results.purchase_orders import PurchaseOrder


def sentence(text: str) -> str:
    return f"{capitalised(text)}." if text else ""


def supplier_name(order: PurchaseOrder) -> str:
    return order.supplier or "No supplier named"


def headline(today: TodaysOrders) -> str:
    ready, parts = today.ready, ["No order to send today."]
    if ready:
        total = sum(order.total for order in ready)
        parts = [f"{counted(len(ready), 'order')} to send today{'' if np.isnan(total) else f', for {total:,.2f}'}."]
    if short := sum(bool(order.shortfall) for order in today.orders):
        parts.append(f"{counted(short, 'order')} due but below the minimum.")
    return " ".join([*parts, *more_headlines(today)])


def more_headlines(today: TodaysOrders) -> list[str]:
    """Return the sentences of the headline that a typed quantity cannot change. They hold no text of the user's."""
    failed = [f"{counted(len(today.failed), 'item')} could not be planned."] if len(today.failed) else []
    cut = len(today.cash.deferred) if today.cash else 0
    return [f"{counted(cut, 'line')} cut to keep within the cash limit.", *failed] if cut else failed


def warnings(today: TodaysOrders) -> list[str]:
    """Word the notices that must be read before any order is sent."""
    return worded((notice for notice in today.results.notices if notice.urgent), Audience.TERMINAL)


def other_notices(today: TodaysOrders) -> list[str]:
    return worded((notice for notice in today.results.notices if not notice.urgent), Audience.TERMINAL)


def action_and_reason(order: PurchaseOrder, today: TodaysOrders) -> tuple[str, str]:
    """Say what to do about a supplier's order, and why."""
    names, remarks = today.results["item"], [order.note] if order.note else []
    if today.cash and (changed := today.cash.remarks.get(order.supplier)):
        if not len(order.lines):
            return "Deferred", "the whole order is put off, to keep within the cash limit"
        remarks.append(changed)
    if not len(order.lines) and order.days == 0 and (today.order_now[order.rows] == 0).any():
        return "Nothing to send", "every line has been left off"
    if not len(order.lines) and len(order.first):
        remarks.append(f"first to run low: {some_of(names[order.first].tolist())}")
    if len(doubted := order.amounts[today.review[order.lines] != ""]):
        worth = "" if np.isnan(doubted.sum()) else f", worth {doubted.sum():,.2f}"
        remarks.append(f"{counted(len(doubted), 'line')} to review{worth}")
    if len(missing := today.missing(order)):
        remarks.append(f"missing, as not planned: {some_of(names[missing].tolist())}")
    if len(order.lines):
        return "Not ready" if order.shortfall else "Send today", "; ".join(remarks)
    return "Not due" if len(missing) < len(order.rows) else "Not planned", "; ".join(remarks)


def service(today: TodaysOrders) -> list[str]:
    """Say what service was asked for, what it costs, and where it may not be met."""
    results, risk = today.results, today.risk
    selling = results.numbers("demand") > 0
    targets = (("fill rate", risk.fill_rate[selling]), ("service level", risk.service_level[selling]))
    asked = [f"a {name} of {_span(shares[shares > 0])}" for name, shares in targets if (shares > 0).any()]
    if (risk.best & selling).any():
        asked.append("the stock that pays best")
    if not asked:
        return []
    lines, needs = today.planned.lines.take(selling), today.planned.needs.take(selling)

    def worth(safety: ndarray) -> str:
        safety = np.maximum(safety, 0.0)
        value, yearly = np.nansum(safety * lines.unit_cost), f"costs {(safety * lines.keeping).sum():,.0f} a year"
        if not value:
            return yearly
        weeks = value / np.nansum(lines.rate * lines.unit_cost) / WEEK
        return f"is worth {value:,.0f}, or {weeks:,.1f} weeks of sales, and {yearly}"

    said = [f"You asked for {' or '.join(asked)}."]
    if (needs.safety_stock > 1e-3).any():
        said[0] += f" The safety stock {worth(needs.safety_stock)}."
    elif not np.isnan(risk.deviation[selling]).all() or np.any(risk.of_forecast):
        said[0] += " Your orders are large enough to meet that with no safety stock."
    if not np.isnan(served := today.planned.expected_fill_rate):
        said.append(_what_to_expect(served, risk.take(selling & risk.is_weighed)))
        missed = np.nansum(results.numbers("short_units") * today.planned.stakes.value)
        if missed >= 0.5:
            said[-1] += f" Until then, sales worth about {missed:,.0f} will find the shelf empty."
        if (launches := today.launch_share) >= 0.01:
            said.append(
                f"That leaves out new items, whose first weeks made {launches:.0%} of last year's sales. Type a demand "
                f"or a sells_like for each before it goes on sale, or expect about {served * (1 - launches):.0%}."
            )
    if needs.cycle_safety.clip(0).sum() > 1.05 * needs.safety_stock.clip(0).sum():
        said.append(f"Orders bring it up to what a whole cycle needs, which {worth(needs.cycle_safety)}.")
    if wild := int(np.count_nonzero(risk.take(selling).is_wild(lines.rate, needs.cycle_safety))):
        said.append(f"The sales of {counted(wild, 'item')} are too erratic for that target to be relied on.")
    return said


def _what_to_expect(served: float, risk: Risk) -> str:
    expect = "Going by the forecast's errors on your own past sales, expect" if np.any(risk.of_forecast) else "Expect"
    share = f"{served:.0%}" if served < 0.985 else f"{min(served, 0.999):.1%}"
    said = f"{expect} to serve about {share} of sales by value, once these orders are in."
    if served < np.nanmin(risk.fill_rate, initial=1.0) - 0.01 and (risk.fill_rate > 0).all():
        said += " The rest comes in bursts too large for any sensible stock."
    return said


def _span(shares: ndarray) -> str:
    return " to ".join(f"{amount(100 * share)}%" for share in sorted({shares.min(), shares.max()}))


def stopped_items(today: TodaysOrders) -> list[str]:
    """Say how many items are not ordered because they do not sell now."""
    action, said = today.results.cells("action"), []
    if count := action.count("sold out"):
        said.append(f"Possibly sold out: {counted(count, 'item')} with nothing on hand stopped selling.")
    if count := action.count("out of season"):
        said.append(f"Not ordered: {counted(count, 'item')} would arrive out of season.")
    if count := action.count("stopped"):
        said.append(f"Not ordered: {counted(count, 'item')} stopped selling while still in stock.")
    return said
