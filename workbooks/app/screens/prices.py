"""Prices: the best price for each item, and what changing to it would gain."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from workbooks import api
from workbooks.app.page import words
from workbooks.app.page.forms import Form
from workbooks.app.page.parts import banner, box, button, card, empty, folded, heading
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.saved import Saved
from workbooks.app.screens import ready
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.typed import Field, add_fields, change_settings, check
from workbooks.app.store.entries import Entry, Kind
from workbooks.reports.plan_report import PlanReport

_LEAST_GAIN = 0.005
_FIELDS = {
    "elasticity": Field(
        "If a price rose 1%, by how many percent would sales fall?",
        "1.5",
        "Your own estimate, for items whose sales do not show it. Leave it empty to keep their prices.",
    ),
    "price_ending": Field("Prices end in", "0.99"),
    "price_step": Field("Prices move in steps of", "0.05"),
}


class Advice(NamedTuple):
    item: str
    description: str
    unit_cost: float | None
    today: float | None
    best: float | None
    gain: float | None
    note: str

    @property
    def change(self) -> float | None:
        return self.best / self.today - 1 if self.best and self.today else None

    @property
    def is_known(self) -> bool:
        """Whether anything shows how its sales respond to its price."""
        return self.gain is not None or self.is_new

    @property
    def is_new(self) -> bool:
        if self.gain is not None and self.gain <= 0:
            return False
        return self.best is not None and (self.today is None or abs(self.best - self.today) >= _LEAST_GAIN)


def _advise(saved: Saved, progress: api.OnProgress) -> tuple[PlanReport, list[Advice]] | api.Questions:
    request = saved.request("plan", progress)
    report = api.run(replace(request, tables={role: one for role, one in request.tables.items() if role != "offers"}))
    if not isinstance(report, PlanReport):
        return report  # type: ignore[return-value]
    plan = report.main
    descriptions = plan.cells(plan.description) if plan.description else [""] * len(plan)
    names = ("unit_cost", "current_price", "price", "yearly_gain", "note")
    rows = zip(plan.cells("item"), descriptions, *(plan.cells(plan.own(name)) for name in names), strict=True)
    advice = [Advice(str(item or ""), str(description or ""), *rest) for item, description, *rest in rows]  # type: ignore[arg-type]
    return report, sorted(
        advice, key=lambda one: (not one.is_new, not one.is_known, one.best is None, -(one.gain or 0))
    )


async def show(window: Window) -> None:
    answer = await ready.answer_for(window, "Prices", "Working out the best prices", _advise)
    if answer is None:
        return
    report, advice = answer
    sign, changed = words.currency_sign(report.inputs.currency), [one for one in advice if one.is_new]
    gain = sum(one.gain or 0 for one in changed)
    title = f"{words.counted(len(changed), 'new price')}" if changed else "No price change is advised"
    title += f" would gain {words.money(gain, sign, 0)} a year" if gain >= 1 else ""
    with window.fresh():
        with heading(title, "Today's orders go by today's prices. Change a price in your shop, and they follow."):
            window.save_button("Prices.xlsx", partial(api.as_bytes, report, ".xlsx"))
        if changed:
            banner("These are estimates. Try a few prices for some weeks before you change many.")
        else:
            why = (
                "A price can be advised only if it is known how sales respond to it. Load sales that have prices, "
                "from a time when prices changed, or give your own estimate below."
            )
            empty("Nothing shows that another price would earn more", why, symbol="sell")
        with folded("How your customers respond, and how prices should look", "card", is_open=not changed):
            _assumptions(window)
        with card():
            _table(window, advice, sign)


def _assumptions(window: Window) -> None:
    async def send(values: dict[str, str]) -> None:
        entries = [Entry(Kind.ANSWER, "set", name, values[name]) for name in _FIELDS]
        check(entries)
        await change_settings(window, entries)
        window.say("Saved.")
        await window.redraw()

    with Form(send) as form:
        with box("fields"):
            add_fields(form, _FIELDS, window.saved.values(Kind.ANSWER, "set"))
        with box("buttons"):
            button("Work out the prices", look="primary")


def _why(advice: Advice) -> str:
    if advice.best is None:
        return words.sentence(words.without_codes(advice.note))
    if not advice.is_known:
        return "Nothing shows how its sales respond to price."
    if not advice.is_new or advice.change is None:
        return "The best price." if advice.is_new else "Keep today's price."
    return "Fewer sales, but more on each." if advice.change > 0 else "Less on each, but more sales."


def _table(window: Window, advice: list[Advice], sign: str) -> None:
    price = partial(words.price, sign=sign)
    columns: list[Column[Advice]] = [
        item_column(window),
        Column("Unit cost", lambda one: one.unit_cost, price, look="minor"),
        Column("Price today", lambda one: one.today, price),
        Column("Best price", lambda one: one.best if one.is_new else one.today if one.is_known else None, price),
        Column("Change", lambda one: one.change if one.is_new else None, words.signed_percent),
        Column("Gain a year", lambda one: one.gain if one.is_new else None, partial(words.money, sign=sign, places=0)),
        Column("Why", _why, look="wide"),
    ]
    Table("Prices", columns, advice, find=lambda one: f"{one.item} {one.description}")
