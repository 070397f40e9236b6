"""Approving an order: it gets its number and its documents, and counts as on order from then on."""

from collections.abc import Mapping
from functools import partial

from workbooks.app.draft import Draft
from workbooks.app.email_draft import addresses_in, email_draft
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import banner, box, button, figures
from workbooks.app.page.window import Window
from workbooks.app.saved import Saved
from workbooks.app.store import orders as book
from workbooks.app.store.entries import Entry, Kind, write_entries
from xlfuncs.notices import Audience


def company_fields(form: Form, saved: Saved) -> None:
    company = saved.values(Kind.COMPANY, "")
    form.field("name", "Your company's name", company.get("name", ""), "It heads your purchase orders.")
    form.field("address", "Delivery address", company.get("address", ""), kind="lines", rows=3)


def company_entries(values: Mapping[str, str]) -> list[Entry]:
    return [Entry(Kind.COMPANY, "", name, values[name].replace("\r", "")) for name in ("name", "address")]


def email_field(form: Form, saved: Saved, supplier: str) -> None:
    address = saved.values(Kind.ADDRESS, supplier).get("email", "")
    form.field("email", "The supplier's e-mail address", address, "For the e-mail draft. It can be left empty.")


def email_entry(supplier: str, values: Mapping[str, str]) -> Entry:
    try:
        return Entry(Kind.ADDRESS, supplier, "email", ", ".join(addresses_in(values["email"])))
    except ValueError as problem:
        raise BadFields({"email": str(problem)}) from None


def ask_to_approve(window: Window, draft: Draft, supplier: str) -> None:
    """What is approved is the `draft` that was shown."""
    saved, store, order, sign = window.saved, window.desk.store, draft.order_of(supplier), draft.plan.sign
    has_company = bool(saved.values(Kind.COMPANY, "").get("name"))

    async def send(values: dict[str, str]) -> None:
        entries = [email_entry(supplier, values), *([] if has_company else company_entries(values))]
        company = {**saved.values(Kind.COMPANY, ""), **{entry.name: entry.value for entry in entries[1:]}}
        with store.reading() as connection:
            number = book.next_number(connection)
        files = await window.work("Writing the order", lambda _: draft.documents(supplier, number, company))
        with store.changing() as connection:
            lines, total = draft.lines_to_approve(supplier), None if words.is_missing(order.total) else order.total
            stamp, day, documents = draft.plan.stamp, draft.plan.day, (files.pdf, files.csv)
            book.approve(connection, stamp, number, supplier, day, total, order.cash, lines, documents)
            entries += draft.plan.review_to_keep(saved)
            write_entries(connection, entries)
        window.close_dialog()
        window.say(f"Approved as {number}.")
        await window.go("orders", supplier=supplier)
        window.point_at("approved")
        window.alert(*(one.worded(Audience.FORM) for one in files.notices if one.code != "no_company"), tone="wary")

    lead = "It gets its number and counts as on order. Nothing is sent until you send it."
    with window.dialog(f"Approve the order{words.with_supplier(' to', supplier)}?", lead):
        figures([("Total", words.money(order.total, sign)), ("Lines", f"{len(order.lines):,}"), ("Terms", order.terms)])
        if order.shortfall:
            banner(f"It is {words.money(order.shortfall, sign)} below the minimum, and may be refused.", "wary")
        for line in draft.odd_lines(order)[:5]:
            banner(f"{line.name}: {draft.caution(line)}", "wary")
        with Form(send) as form:
            if not has_company:
                company_fields(form, saved)
            email_field(form, saved, supplier)
            window.dialog_buttons("Approve")


def document_buttons(window: Window, order: book.Order, look: str = "") -> None:
    async def save(suffix: str) -> None:
        with window.desk.store.reading() as connection:
            pdf, csv = book.read_documents(connection, order)
        data = pdf if suffix == ".pdf" else csv
        if suffix == ".eml":
            address = window.saved.values(Kind.ADDRESS, order.supplier).get("email", "")
            data = email_draft(order.number, address, window.saved.values(Kind.COMPANY, ""), pdf, csv)
        await window.hand_over(f"{order.number} {order.supplier}{suffix}", data)

    with box("buttons"):
        button("E-mail draft", partial(save, ".eml"), look, "mail", data_name="approved")
        button("PDF", partial(save, ".pdf"), symbol="picture_as_pdf")
        button(".csv", partial(save, ".csv"), symbol="grid_on")
