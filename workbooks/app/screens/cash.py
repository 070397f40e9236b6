"""Cash: the payments to suppliers week by week, a limit on them, and what that limit defers."""

import datetime as dt
from functools import partial
from typing import Any

from workbooks import api
from workbooks.app.page import charts, words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import banner, button, card, empty, heading, text
from workbooks.app.page.table import Column, Table, records
from workbooks.app.page.window import Window
from workbooks.app.plan import Plan
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.ready import plan_for
from workbooks.app.screens.typed import change_settings, quantity_in
from workbooks.app.store.entries import Entry, Kind
from workbooks.reports.cash import CashReport
from xlfuncs.results.cash_limit import CashLimit

_TAKEN_AS_PAID = "Bills for goods that have come, and deposits on the orders of earlier days, are taken to be paid."
_KINDS = {
    "open": ("Already ordered", charts.GREY),
    "today": ("Today's orders", charts.BLUE),
    "planned": ("Later orders", charts.PALE_BLUE),
}


async def show(window: Window) -> None:
    plan = await plan_for(window, "Cash")
    if plan is None:
        return
    draft, limit = plan.draft(window.saved), plan.report.today.cash
    money = partial(words.money, sign=plan.sign)

    def work(_: api.OnProgress) -> tuple[CashReport, list[str]]:
        return api.payments(draft.report), limit.sentences(money) if limit else []

    job = window.desk.job(window.saved, ("cash", *draft.typed.items()), work)
    report, remarks = await window.wait("Working out the payments", job)
    weeks, payments = records(report.plan.by_week), records(report.plan.payments)
    counted = [one for one in payments if limit and one.kind != "planned" and one.date <= str(limit.last_day)]
    total = words.money(sum(week.total for week in weeks), plan.sign, 0)
    with window.fresh():
        lead = "What is on order, today's orders, and those that the plan expects to send later."
        with heading(f"{total} to pay in the next {len(weeks)} weeks", lead):
            window.save_button(f"Cash {plan.day}.xlsx", partial(api.as_bytes, report, ".xlsx"))
        if limit and (due := round(sum(one.amount for one in counted), 2)) > limit.limit:
            _over_the_limit(limit, due, plan.sign)
        for advice in limit.discount_advice(money) if limit else ():
            banner(advice, "wary")
        if warning := report.plan.later_orders_warning(money):
            banner(warning, "info")
        if payments:
            with card("Payments by week", _TAKEN_AS_PAID):
                _chart(weeks, counted, limit, plan.sign)
        else:
            advice = "Nothing is on order or due to be. Payments appear here once items have costs and need ordering."
            empty("No payments ahead", advice, "Go to Orders", lambda: window.go("orders"), "payments")
        _limit(window, plan, limit, remarks, payments)
        if limit and len(limit.deferred):
            with card("Deferred", "These were cut from today's orders, so as to put the least margin at risk."):
                _deferred(window, records(limit.deferred), plan.sign)
        if payments:
            with card("Each payment"):
                _payments(payments, plan.sign)


def _over_the_limit(limit: CashLimit, due: float, sign: str) -> None:
    over, sent = words.money(due - limit.limit, sign), words.money(limit.open_due, sign)
    why = "The quantities that were typed or fixed are kept, and do not fit."
    if limit.open_orders_pass:
        why = f"What is already ordered takes {sent}, so only what is paid for later is ordered."
    banner(f"By {words.date(limit.last_day)} you would be {over} over the limit. {why}", "bad")


def _chart(weeks: list[Any], counted: list[Any], limit: CashLimit | None, sign: str) -> None:
    """The limit is on a sum over several weeks, so it is drawn against the running total of what counts towards it."""
    days = [dt.date.fromisoformat(week.week) for week in weeks]
    series = [
        charts.bars(name, [getattr(week, kind) or None for week in weeks], colour, stack="week")
        for kind, (name, colour) in _KINDS.items()
    ]
    if limit:
        ends = [day + dt.timedelta(7) for day in days if day <= limit.last_day]
        running = [sum(one.amount for one in counted if one.date < str(end)) for end in ends]
        series.append(charts.line("Counted against the limit", running, charts.ORANGE, symbol="circle"))
        series.append(charts.line("Limit", [limit.limit] * len(ends), charts.RED, is_dashed=True, symbol="circle"))
    busiest = max(zip((week.total for week in weeks), days, strict=True))
    most, week = words.money(busiest[0], sign, 0), words.date(busiest[1])
    summary = f"Payments by week. The heaviest week, at {most}, starts on {week}."
    charts.chart(summary, charts.day_labels(days), series, sign)


def _limit(window: Window, plan: Plan, limit: CashLimit | None, remarks: list[str], payments: list[Any]) -> None:
    async def save(cash: str, days: str) -> None:
        await change_settings(
            window, [Entry(Kind.ANSWER, "option", *pair) for pair in (("cash", cash), ("cash_days", days))]
        )
        await window.redraw()

    async def send(values: dict[str, str]) -> None:
        numbers, problems = {}, {}
        for name, example in (("cash", "an amount, such as 20,000"), ("days", "a number of days, such as 30")):
            try:
                numbers[name] = quantity_in(values[name].removeprefix(plan.sign).strip())
            except ValueError:
                problems[name] = f"Type {example}."
        if problems:
            raise BadFields(problems)
        await save(f"{numbers['cash']:.0f}", f"{numbers['days']:.0f}")

    lead = "Short of cash? Today's orders are cut to fit. What a supplier lets you pay later does not count."
    with card("Cash limit", lead):
        with Form(send, "buttons in-line") as form:
            options = window.saved.options
            form.field("cash", "The most you can pay", words.units(limit.limit) if limit else "", size=14)
            form.field("days", "Within this many days", options.get("cash_days", "30"), size=8)
            button("Set the limit", look="primary")
            if limit:
                button("Remove the limit", partial(save, "", ""))
        if limit:
            text(" ".join([limit.headline(partial(words.money, sign=plan.sign)), *remarks]))
        else:
            last_day = str(plan.day + dt.timedelta(30))
            due = sum(one.amount for one in payments if one.kind != "planned" and one.date <= last_day)
            text(
                f"With no limit, what is on order and today's orders take {words.money(due, plan.sign)} within 30 days."
            )


def _deferred(window: Window, lines: list[Any], sign: str) -> None:
    columns: list[Column[Any]] = [
        item_column(window),
        Column("Supplier", lambda line: line.supplier),
        Column("Deferred", lambda line: line.deferred, words.units),
        Column("Still ordered", lambda line: line.to_order, words.units),
        Column("Margin at risk", lambda line: line.margin_at_risk, partial(words.money, sign=sign)),
    ]
    find = (lambda line: f"{line.item} {line.description} {line.supplier}") if len(lines) > 10 else None
    Table("Deferred lines", columns, lines, find=find, page=20)


def _payments(payments: list[Any], sign: str) -> None:
    columns: list[Column[Any]] = [
        Column("Supplier", lambda one: words.supplier_name(one.supplier), look="main"),
        Column("Due", lambda one: dt.date.fromisoformat(one.date), look="date"),
        Column("Amount", lambda one: one.amount, partial(words.money, sign=sign)),
        Column("For", lambda one: _KINDS[one.kind][0], look="date"),
        Column("Terms", lambda one: words.sentence(one.note or ""), look="wide"),
    ]
    Table("Payments", columns, payments, page=15)
