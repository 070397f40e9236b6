"""Replay: last year under our orders, and under the buyer's own rule."""

from functools import partial
from typing import Any

from workbooks import api
from workbooks.app.page import charts, words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import box, bullets, button, card, empty, folded, heading, text
from workbooks.app.page.table import Column, Table, records
from workbooks.app.page.window import Window, problem_text
from workbooks.app.saved import Saved
from workbooks.app.screens import ready
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.typed import quantity_in
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import Audience, worded
from xlfuncs.results.replay import CAUTION, Replay

_LEAD = "See what your past sales would have cost you under tradecredit's orders, and under your own rule."


def _replay(cover: str, weeks: str, saved: Saved, progress: api.OnProgress) -> api.Report | api.Questions:
    return api.run(saved.request("replay", progress, against=f"{cover} weeks", weeks=weeks or None))


async def show(window: Window) -> None:
    saved, asked = window.saved, window.chosen.get("replay")
    if "items" not in saved.files or "sales" not in saved.files:
        with window.fresh():
            with heading("Replay", _LEAD):
                pass
            advice = "A replay needs your stock, and more than half a year of dated sales."
            empty("There are no sales to replay", advice, "Go to Files", lambda: window.go("files"), "history")
        return
    if not asked or asked[0] != (window.desk, saved.state.plan_change):  # it is long, so it runs only when asked for
        with window.fresh():
            with heading("Would it have paid?", _LEAD):
                pass
            _rule_form(window)
        return
    try:
        report = await ready.answer_for(window, "Replay", "Replaying week by week", _replay, *asked[1:])
    except ValueError as problem:
        del window.chosen["replay"]
        window.alert(problem_text(problem))
        return await show(window)
    if report is None:
        return
    replay, sign = report.replay, words.currency_sign(report.inputs.currency)
    with window.fresh():
        with heading(_verdict(replay, sign), replay.answer):
            window.save_button("Replay.xlsx", partial(api.as_bytes, report, ".xlsx"))
        _charts(replay)
        with card("What each rule would have cost"):
            _rules(replay, sign)
            bullets(replay.remarks)
        _rule_form(window)
        with card("Item by item", "Those that gained most by tradecredit's orders come first."):
            _items(window, replay, sign)
        with folded("How far to trust it", "card"):
            bullets([CAUTION, *map(words.without_codes, worded(replay.notices, Audience.FORM))])


def _verdict(replay: Replay, sign: str) -> str:
    amount = words.money(abs(replay.saving), sign, 0)
    return f"tradecredit would have saved {amount}" if replay.saving >= 0 else f"Your rule wins, by {amount}"


def _rule_form(window: Window) -> None:
    async def send(values: dict[str, str]) -> None:
        for name, typed in values.items():
            try:
                is_good = (name == "weeks" and not typed) or 0 < quantity_in(typed) <= 520
            except ValueError:
                is_good = False
            if not is_good:
                raise BadFields({name: "Type a number of weeks, such as 8."})
        window.write(*(Entry(Kind.VIEW, "replay", name, typed) for name, typed in values.items()))
        await window.go(
            "replay", replay=((window.desk, window.saved.state.plan_change), values["cover"], values["weeks"])
        )
        window.scroll_to_top()

    last = window.saved.values(Kind.VIEW, "replay")
    with card("Your own rule"), Form(send) as form:
        with box("fields"):
            hint = "Your rule orders up to this many weeks of recent sales, beyond the lead time."
            form.field("cover", "Weeks of stock that you aim to hold", last.get("cover", "8"), hint)
            form.field("weeks", "Weeks to replay", last.get("weeks", ""), "Leave it empty for the last year.")
        text("Each week is planned from earlier sales alone. With thousands of items, that takes a minute.", "soft")
        with box("buttons"):
            button("Replay it", look="primary", symbol="play_arrow")


def _rule_name(replay: Replay, rule: str) -> str:
    return f"Your rule: {rule}" if rule in replay.against else rule


def _charts(replay: Replay) -> None:
    labels, colours = charts.day_labels(replay.weeks), (charts.BLUE, charts.ORANGE, charts.GREY)
    shown = (
        ("Stock on the shelf", "At cost", lambda account: account.weekly_stock_value),
        ("Sales lost so far", "At selling price", lambda account: account.weekly_lost_sales.cumsum()),
    )
    with box("columns"):
        for title, unit, weekly in shown:
            series = [
                charts.line(_rule_name(replay, rule), weekly(account), colour, is_dashed=colour == charts.GREY)
                for (rule, account), colour in zip(replay.accounts.items(), colours, strict=False)
            ]
            with card(title):
                charts.chart(f"{title}, week by week, under each rule", labels, series, unit)


def _rules(replay: Replay, sign: str) -> None:
    money = partial(words.money, sign=sign, places=0)
    columns: list[Column[Any]] = [
        Column("Rule", lambda row: _rule_name(replay, row.rule), look="main"),
        Column("Cost in all", lambda row: row.cost, money),
        Column("Sales served", lambda row: row.fill_rate, words.percent),
        Column("Average stock", lambda row: row.stock_value, money),
        Column("Margin lost", lambda row: row.lost_margin, money),
        Column("Holding", lambda row: row.holding, money, look="minor"),
        Column("Ordering", lambda row: row.ordering, money, look="minor"),
        Column("Interest", lambda row: row.interest, money, look="minor"),
        Column("Discounts earned", lambda row: row.discounts, money, look="minor"),
    ]
    Table("Rules", columns, records(replay.by_rule))


def _items(window: Window, replay: Replay, sign: str) -> None:
    money = partial(words.money, sign=sign, places=0)
    columns: list[Column[Any]] = [
        item_column(window),
        Column("Gain", lambda row: row.gain, money),
        Column("Served", lambda row: row.our_fill_rate, words.percent),
        Column("Served by your rule", lambda row: row.their_fill_rate, words.percent),
        Column("Stock", lambda row: row.our_stock_value, money, look="minor"),
        Column("Stock by your rule", lambda row: row.their_stock_value, money, look="minor"),
    ]
    Table("Items replayed", columns, records(replay.by_item), find=lambda row: f"{row.item} {row.description}", page=10)
