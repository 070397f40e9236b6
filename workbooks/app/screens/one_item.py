"""One item: why today's quantity is what it is, its sales and stock as charts, and what the buyer knows better."""

import datetime as dt
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import events

from workbooks import api
from workbooks.app.draft import Draft
from workbooks.app.page import charts, words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import attempt, banner, box, button, card, figures, heading
from workbooks.app.page.window import Window
from workbooks.app.plan import ItemLine, Plan
from workbooks.app.screens.one_order import type_quantities
from workbooks.app.screens.ready import plan_if_possible
from workbooks.app.screens.typed import ITEM_FIELDS, add_fields, change_settings, check, quantity_in
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.planning.forecast import ItemChart

_PAST_PERIODS, _LEAST_DAYS = 110, 56


async def show(window: Window, plan: Plan, line: ItemLine) -> None:
    draft = plan.draft(window.saved)
    story = None if line.failed else await window.work("Drawing the item", lambda _: draft.story(line))
    with window.fresh():
        with heading(line.description or line.name, f"{line.name}{words.with_supplier(', from', line.supplier)}"):
            button("All items", lambda: window.go("item", item=""), symbol="list")
            button("Go to its order", lambda: window.go("orders", supplier=line.supplier), symbol="shopping_cart")
        if story:
            _today(window, draft, line, story)
            with box("columns"):
                _sales_chart(window, line, story.sales)
                _stock_chart(story)
        else:
            where = f" It is on row {line.file_row} of {window.saved.files['items'].name}." if line.file_row else ""
            banner(f"This item could not be planned. {draft.why(line)}{where}", "bad")
        if line.item:
            _overrides(window, plan, line)


def _today(window: Window, draft: Draft, line: ItemLine, story: api.ItemStory) -> None:
    async def save(quantity: float | None) -> None:
        type_quantities(window, {line: quantity})
        window.say("Saved.")
        await window.redraw()

    async def send(values: dict[str, str]) -> None:
        try:
            quantity = quantity_in(values["quantity"]) if values["quantity"] else None
        except ValueError as problem:
            raise BadFields({"quantity": str(problem)}) from None
        await save(quantity)

    quantity, amount = draft.quantity(line), words.money(draft.amount(line), draft.plan.sign)
    title = f"Order {words.units(quantity)} today{amount and f', for {amount}'}" if quantity else "None to order today"
    with card(title, f"{draft.why(line)} {draft.also(line)}"), box("heading"):
        figures(
            [
                ("In stock", words.units(line.on_hand)),
                ("Promised", words.units(line.committed or None)),
                ("Coming", words.units(line.on_order or None)),
                ("Sells a week", words.rate(line.weekly)),
                ("Reorder at", words.rate(story.reorder_point or None)),
                ("Safety stock", words.rate(story.safety_stock or None)),
                ("Runs out, with no new order", words.date(story.runs_out)),
                ("Overstock", words.rate(line.excess or None)),
            ]
        )
        with Form(send, "buttons in-line") as form:
            form.field("quantity", "Order today", words.units(quantity), inputmode="decimal", size=8)
            button("Change")
            if draft.is_typed(line):
                button("Undo", partial(save, None), symbol="undo")


def _sales_chart(window: Window, line: ItemLine, story: ItemChart) -> None:
    first_sale = min((story.sold > 0).nonzero()[0].tolist(), default=0)
    start = max(first_sale - 4, len(story.sold) - _PAST_PERIODS, 0)
    past, sold = story.past_days[start:], story.sold[start:]
    periods, before, period = [*past, *story.days], [None] * len(past), story.period
    band: dict[str, Any] = {"stack": "range", "lineStyle": {"opacity": 0}, "tooltip": {"show": False}, "silent": True}
    unseen: dict[str, Any] = {"lineStyle": {"opacity": 0}}
    series = [
        charts.bars("Sold", sold, charts.GREY, barCategoryGap="15%"),
        charts.line("Forecast", [*before, *story.mean], charts.BLUE, z=5),
    ]
    if (story.high > story.low).any():
        width = [*before, *(story.high - story.low)]
        series += [
            charts.line("", [*before, *story.low], charts.PALE_BLUE, **band),
            charts.line("Likely range", width, charts.PALE_BLUE, areaStyle={"opacity": 0.7}, **band),
            charts.line("At least", [*before, *story.low], charts.PALE_BLUE, **unseen),
            charts.line("At most", [*before, *story.high], charts.PALE_BLUE, **unseen),
        ]

    def clicked(event: events.GenericEventArguments) -> None:
        if event.args["seriesIndex"] == 0 and line.item:
            _offer_to_leave_out(window, line, past[event.args["dataIndex"]], sold[event.args["dataIndex"]], period)

    ahead = f"{words.rate(float(story.mean.sum()))} in the next {words.counted(len(story.days), period)}"
    note = words.sentence(words.without_codes(story.note))
    with card("Sales and forecast", f"It should sell about {ahead}. {note}"):
        summary, labels = f"Sales by the {period}, and a forecast of {ahead}", charts.day_labels(periods)
        chart = charts.chart(summary, labels, series, f"Units a {period}", unlisted=("", "At least", "At most"))
        chart.on("chart:click", lambda e: attempt(window.client, partial(clicked, e)), ["seriesIndex", "dataIndex"])


def _offer_to_leave_out(window: Window, line: ItemLine, day: dt.date, units: float, period: str) -> None:
    async def send(_: dict[str, str]) -> None:
        days = [window.saved.values(Kind.ITEM, line.item).get("leave_out", ""), day.isoformat()]
        await change_settings(window, [Entry(Kind.ITEM, line.item, "leave_out", ", ".join(filter(None, days)))])
        window.close_dialog()
        await window.redraw()

    lead = f"It sold {words.units(units)} then. If that was a one-off, the forecast should not learn from it."
    with window.dialog(f"Leave out the {period} of {words.date(day)}?", lead), Form(send):
        window.dialog_buttons("Leave it out")


def _stock_chart(story: api.ItemStory) -> None:
    has_order = any(delivery.is_todays for delivery in story.deliveries)
    name = "With today's order" if has_order else "Stock"
    busy = story.stock.clip(0).nonzero()[0].tolist() + [(one.day - story.days[0]).days for one in story.deliveries]
    shown = max(_LEAST_DAYS, max(busy, default=0) + 14)
    story = replace(
        story, days=story.days[:shown], stock=story.stock[:shown], stock_without=story.stock_without[:shown]
    )
    series = [charts.line(name, story.stock.clip(0), charts.BLUE, areaStyle={"opacity": 0.08})]
    if has_order:
        series.append(charts.line("Without it", story.stock_without.clip(0), charts.GREY, is_dashed=True))
    if story.safety_stock >= 0.5:
        series.append(charts.line("Safety stock", [story.safety_stock] * len(story.days), charts.ORANGE, True))
    if story.deliveries:
        coming = [sum(one.units for one in story.deliveries if one.day == day) or None for day in story.days]
        series.append(charts.bars("Deliveries", coming, charts.GREEN, barWidth=5))
    said = [f"{words.units(one.units)} on {words.date(one.day)}" for one in story.deliveries]
    lead = f"Coming: {', '.join(said[:3])}{', and more' * (len(said) > 3)}." if said else "Nothing is coming."
    last = max(((one.day - story.days[0]).days for one in story.deliveries), default=0)
    if last and (owed := -story.stock[:last].min()) >= 1:
        lead += f" About {words.rate(float(owed))} of those go straight to customers who have waited."
    with card("Stock ahead", f"{lead} Later orders are not shown."):
        charts.chart(f"Stock day by day. {lead}", charts.day_labels(story.days), series, "Units on the shelf")


async def say_what_changed(window: Window, before: Plan, saved: str = "Saved.") -> None:
    """Confirm an override, and say what it did to today's orders."""
    plans = before, await plan_if_possible(window) or before
    was, now = (words.money(sum(o.total for o in plan.draft(window.saved).orders), plan.sign, 0) for plan in plans)
    window.say(f"{saved} Today's orders " + (f"went from {was} to {now}." if was != now else "are worth the same."))


def _overrides(window: Window, plan: Plan, line: ItemLine) -> None:
    async def send(values: dict[str, str]) -> None:
        entries = [Entry(Kind.ITEM, line.item, name, value) for name, value in values.items()]
        check(entries)
        await change_settings(window, entries)
        await window.redraw()
        window.scroll_to_top()
        await say_what_changed(window, plan)

    lead = "These are kept from week to week, and beat the forecast and your files. Empty a box to take it back."
    with card("What you know better", lead), Form(send) as form:
        with box("fields"):
            add_fields(form, ITEM_FIELDS, window.saved.values(Kind.ITEM, line.item))
        with box("buttons"):
            button("Save", look="primary")
