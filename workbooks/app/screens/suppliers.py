"""Suppliers: their terms, which can be typed; what is worth asking them for; and their offers side by side."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from workbooks import api
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import banner, box, card, heading, text
from workbooks.app.page.table import Column, Table, records
from workbooks.app.page.window import Window, file_chooser, problem_text
from workbooks.app.saved import Saved
from workbooks.app.screens import ready
from workbooks.app.screens.approval import email_entry, email_field
from workbooks.app.screens.typed import SUPPLIER_FIELDS, add_fields, change_settings, check
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.results.notes import capitalised

_NO_OFFERS = (
    "To compare offers, add a file with a row for each: the supplier, a name for the offer, and whatever differs from "
    "today, such as the discount, the payment terms or the freight. Rival prices for single items work too."
)


def _what_to_ask_for(saved: Saved, progress: api.OnProgress) -> api.Report | api.Questions:
    return api.run(saved.request("breakeven", progress, joint=True))


def _compare(saved: Saved, progress: api.OnProgress) -> api.Report | api.Questions:
    """Offers that name items are compared item by item, and others on the whole order."""
    tables = api.read(saved.request("compare", progress, joint=True))
    if isinstance(tables, api.Questions):
        return tables
    if not tables.inputs.tables["offers"].has("item"):
        return api.run(saved.request("compare", progress, joint=True), tables)
    request = saved.request("compare", progress)
    tables_of_items = {role: file for role, file in request.tables.items() if role not in ("suppliers", "terms")}
    return api.run(replace(request, tables=tables_of_items, supplier_values={}))


async def show(window: Window) -> None:
    """The terms are shown at once, and the rest as it is worked out."""
    plan = await ready.plan_for(window, "Suppliers")
    if plan is None:
        return
    suppliers = api.supplier_terms(plan.report)
    with window.fresh():
        with heading(words.counted(len(suppliers), "supplier"), "Their terms, and what better ones would be worth."):
            window.save_button("Suppliers.xlsx", partial(api.as_bytes, _as_table(suppliers), ".xlsx"))
        with card("Terms", "Open a supplier to type its terms. What you type beats your files."):
            if suppliers:
                _terms(window, suppliers, plan.sign)
            else:
                banner("Your stock file names no suppliers. Add a column for them, or say under Files which one it is.")
        asks, offers = box("card", "section"), box("card", "section")
    if suppliers:
        await _fill(window, asks, "Worth asking for", _what_to_ask_for, partial(_asks, plan.sign))
    else:
        asks.delete()
    if "offers" in window.saved.files:
        await _fill(window, offers, "Offers", _compare, partial(_offers, plan.sign))
    else:
        with offers:
            text("Offers", tag="h2")
            text(_NO_OFFERS, "soft")
            with box("buttons"):
                file_chooser("Add offers", "offers")


async def _fill(window: Window, place: Any, title: str, work: Callable[..., Any], draw: Callable[[Any], None]) -> None:
    with place, box("heading"):
        text(title, tag="h2")
        buttons = box("buttons")
    try:
        report = await ready.shared(window, title, f"Working out: {title.lower()}", work)
        drawing = await ready.asking(window, report.questions) if isinstance(report, api.Questions) else None
    except ValueError as problem:
        drawing = partial(banner, problem_text(problem), "wary")
    with place:
        if drawing:
            drawing()
        else:
            with buttons:
                window.save_button(f"{title}.xlsx", partial(api.as_bytes, report, ".xlsx"))
            draw(report)


def _as_table(suppliers: list[api.SupplierTerms]) -> api.PlainTable:
    header = ["Supplier", "Lead time (days)", "Payment terms", "Minimum order value", "Freight", "Free freight from"]
    rows = [[*terms[:-1], _tiers(terms, "")] for terms in suppliers]
    return api.PlainTable("Suppliers", [[*header, "Larger orders"], *rows])


def _tiers(terms: api.SupplierTerms, sign: str) -> str:
    return " ".join(f"From {words.money(start, sign, 0)}: {gives}." for start, gives in terms.tiers)


def _days(days: float) -> str:
    return f"{words.rate(days)} day{'s' * (days != 1)}"


def _terms(window: Window, suppliers: list[api.SupplierTerms], sign: str) -> None:
    money = partial(words.money, sign=sign, places=0)

    def typed(terms: api.SupplierTerms) -> str:
        names = [SUPPLIER_FIELDS[name].label.lower() for name in window.saved.values(Kind.SUPPLIER, terms.name)]
        return f"You typed: {', '.join(names)}" if names else ""

    columns: list[Column[api.SupplierTerms]] = [
        Column("Supplier", lambda terms: terms.name, below=typed, look="main", pressed=partial(_edit, window)),
        Column("Lead time", lambda terms: terms.lead_time_days, _days),
        Column("Payment", lambda terms: terms.payment),
        Column("Minimum", lambda terms: terms.minimum or None, money),
        Column("Freight", lambda terms: terms.freight or None, partial(words.money, sign=sign)),
        Column("Free from", lambda terms: terms.free_freight_from, money),
        Column("Larger orders", partial(_tiers, sign=sign), look="wide"),
        Column("Terms", lambda _: "Change", look="bare", control="button", pressed=partial(_edit, window)),
    ]
    find = (lambda terms: terms.name) if len(suppliers) > 10 else None
    Table("Suppliers' terms", columns, suppliers, name=lambda terms: terms.name, find=find, page=15)


def _edit(window: Window, terms: api.SupplierTerms) -> None:
    async def send(values: dict[str, str]) -> None:
        entries = [Entry(Kind.SUPPLIER, terms.name, name, values[name]) for name in SUPPLIER_FIELDS]
        check(entries)
        if bool(values["discount"]) != bool(values["from_value"]):
            raise BadFields({"from_value": "Give both the discount and the value at which it starts, or neither."})
        await change_settings(window, [*entries, email_entry(terms.name, values)])
        window.close_dialog()
        window.say("Saved.")
        await window.redraw()

    stated = {
        "lead_time": terms.lead_time_days and _days(terms.lead_time_days),
        "supplier_credit": terms.payment,
        "min_order_value": words.units(terms.minimum),
        "freight": words.units(terms.freight),
        "free_freight_from": words.units(terms.free_freight_from),
    }
    now = {name: f"now {value}" for name, value in stated.items() if value}
    lead = "An empty box keeps what your files say."
    with window.dialog(f"Terms of {terms.name}", lead, is_large=True), Form(send) as form:
        with box("fields"):
            add_fields(form, SUPPLIER_FIELDS, window.saved.values(Kind.SUPPLIER, terms.name), now)
            email_field(form, window.saved, terms.name)
        window.dialog_buttons("Save")


def _asks(sign: str, report: Any) -> None:
    rows = sorted((row for row in records(report.main) if (row.gain or 0) >= 0.5), key=lambda row: -row.gain)
    text(
        "What each request would gain you in a year, if it were granted." if rows else "None would gain anything.",
        "soft",
    )
    columns: list[Column[Any]] = [
        Column("Ask", lambda row: row.supplier, look="main"),
        Column("For", lambda row: capitalised(row.ask)),
        Column("Gain a year", lambda row: row.gain, partial(words.money, sign=sign, places=0)),
        Column("As good as a discount of", lambda row: row.equal_discount, words.percent),
        Column("You buy a year", lambda row: row.purchases, partial(words.money, sign=sign, places=0)),
    ]
    if rows:
        Table("Worth asking for", columns, rows, find=(lambda row: row.supplier) if len(rows) > 10 else None, page=10)
        if any(notice.code == "at_last_years_sales" for notice in report.main.notices):
            text("What you buy is judged by what sold in the last year, at today's costs.", "soft")


def _offers(sign: str, report: Any) -> None:
    rows, money = records(report.main), partial(words.money, sign=sign, places=0)
    is_joint = "even_discount" in report.main.sources
    text(words.without_codes(report.headline) if is_joint else "Each item's offers, from the best down.", "soft")
    columns: list[Column[Any]] = [
        Column("Offer", lambda row: "Today's terms" if row.offer == "today" else row.offer, look="main"),
        Column("Supplier", lambda row: row.supplier, look="date") if is_joint else Column("Item", lambda row: row.item),
        Column("Rank", lambda row: row.rank, words.units),
    ]
    if is_joint:
        columns += [
            Column("Gain a year", lambda row: row.gain, money),
            Column("Order every", lambda row: row.order_every_days, _days),
            Column("Usual order", lambda row: row.order_value, money),
            Column("Discount to equal the best", lambda row: row.even_discount or None, words.percent),
        ]
    else:
        columns += [
            Column("Worse than the best, a year", lambda row: row.gap or None, money),
            Column("Order size", lambda row: row.quantity, words.rate),
        ]
    columns.append(Column("Why", lambda row: words.sentence(words.without_codes(row.note or "")), look="wide"))
    Table("Offers", columns, rows, tone=lambda row: "good" if row.rank == 1 else "", page=20)
