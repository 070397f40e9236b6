"""What can be typed, in a buyer's words; checking it; and saving it."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from sqlite3 import Connection
from typing import NamedTuple

from workbooks import api
from workbooks.app import loading
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.window import Window
from workbooks.app.store.entries import Entry, Kind, need_new_plan, write_entries

_MOST_UNITS = 1e9
_QUANTITY = re.compile(r"(\d{1,3}(,\d{3})+|\d+)(\.\d+)?|\.\d+", re.ASCII)


class Field(NamedTuple):
    label: str
    example: str
    hint: str = ""
    kind: str = "text"
    options: Mapping[str, str] | None = None  # for a menu


# fmt: off
SHOP_FIELDS = {
    "order_cost": Field("What does one order cost you?", "30",
        "In money, such as 30, for placing, receiving and paying it. An hour's wage is a fair start."),
    "holding_rate": Field("What does a year on the shelf cost?", "25%",
        "As a share of the stock's value: storage, insurance and losses, but not interest. 20% is a fair start."),
    "fill_rate": Field("How much of demand should be served from stock?", "95%",
        "More needs more safety stock. Or type the word 'best', and each item gets as much as pays."),
    "backorder_share": Field("What do customers do when you are out of stock?", "",
        "If they wait, what they are owed is added to your next order. In a shop, most buy elsewhere.",
        options={"": "They wait for it", "0": "They buy elsewhere"}),
    "lead_time": Field("How long does a delivery take?", "2 weeks",
        "From order to delivery, such as 2 weeks. Each supplier can be given its own under Suppliers."),
    "order_every": Field("Do you order on a fixed round?", "7 days",
        "Such as 7 days. Leave it empty, and each supplier is ordered from as often as pays best."),
    "interest_rate": Field("What does money cost you a year?", "9%",
        "Your overdraft rate, such as 9%. It says what suppliers' credit is worth."),
}
ITEM_FIELDS = {
    "season": Field("Season", "Sep-Dec", "When it sells: Sep-Dec, Christmas or Easter."),
    "sell_by": Field("Last selling day", "", "Nothing is ordered that would not sell by then.", "date"),
    "leave_out": Field("Sales to leave out", "2026-03-02", "Days of one-off sales. Or click a bar in the chart."),
    "uplift": Field("Planned change", "+50% 2027-03-01 to 2027-03-14", "A promotion, with its dates."),
    "demand": Field("Sales a year", "1200", "Your own figure, in place of the forecast."),
    "sells_like": Field("Sells like", "", "Another item, a category or a word, whose season it takes."),
    "category": Field("Category", "", "Items of a category can share a season."),
    "min_stock": Field("Keep at least", "10", "Units, such as for display."),
    "fill_rate": Field("Serve from stock", "98%", "The share of demand, or the word 'best'."),
    "backorder_share": Field("When it is out of stock", "",
        options={"": "As for your other items", "1": "Customers wait for it", "0": "Customers buy elsewhere"}),
    "lead_time": Field("Lead time", "2 weeks", "If it differs from the supplier's."),
    "case_pack": Field("Pack size", "12", "It is ordered in multiples of this."),
    "active": Field("Order it?", "", options={"": "As the file says", "yes": "Yes", "no": "No, never order it"}),
}
SUPPLIER_FIELDS = {
    "lead_time": Field("Lead time", "2 weeks"),
    "supplier_credit": Field("Payment terms", "2/10 net 30"),
    "min_order_value": Field("Minimum order", "500"),
    "freight": Field("Freight on an order", "45"),
    "free_freight_from": Field("Free freight from", "2000"),
    "discount": Field("Discount on large orders", "2%", "A further tier, beside any in your files."),
    "from_value": Field("That discount starts at", "5000", "The value of the order."),
    "order_every": Field("Fixed round", "7 days", "If they take orders only so often."),
    "order_cost": Field("What one order costs you", "30", "If it differs from your other suppliers'."),
    "closed": Field("Closed", "2027-02-01 to 2027-02-21", "When they take no orders."),
}
# fmt: on


def add_fields(
    form: Form, fields: Mapping[str, Field], values: Mapping[str, str], now: Mapping[str, str] | None = None
) -> None:
    """An empty box shows what holds `now`, or else an example."""
    for name, field in fields.items():
        if field.options:
            form.menu(name, field.label, field.options, values.get(name, ""), field.hint)
        else:
            placeholder = (now or {}).get(name) or (f"e.g. {field.example}" if field.example else None)
            form.field(name, field.label, values.get(name, ""), field.hint, field.kind, placeholder=placeholder)


def quantity_in(typed: str) -> float:
    if not _QUANTITY.fullmatch(typed) or typed.startswith("0,"):
        raise ValueError("Type a number of units, such as 24 or 2.5.")
    if (quantity := float(typed.replace(",", ""))) >= _MOST_UNITS:
        raise ValueError("That is too many units.")
    return quantity


def day_in(typed: str, field: str = "") -> dt.date:
    """Read a date field, which the browser sends as year-month-day. `field` names it in a form."""
    try:
        if 1990 <= (day := dt.date.fromisoformat(typed)).year < 2200:
            return day
    except ValueError:
        pass
    message = "Choose a day, a month and a year of four digits."
    raise BadFields({field: message}) if field else ValueError(message)


def problem_with(entry: Entry) -> str | None:
    """Return what is wrong with a typed value, by the rules that a file's cell is read by."""
    is_column = entry.kind in (Kind.ITEM, Kind.SUPPLIER) or (entry.kind, entry.subject) == (Kind.ANSWER, "set")
    if is_column and entry.name in ("lead_time", "order_every") and _QUANTITY.fullmatch(entry.value):
        return f"Give the unit too, as in {entry.value} days or {entry.value} weeks."
    problem = api.check_value(entry.name, entry.value) if entry.value and is_column else None
    return problem and words.without_codes(problem).replace("from 0 to 1.", "from 0% to 100%.")


def check(entries: Sequence[Entry]) -> None:
    """Point at each field that is wrong. A field is named as its entry is."""
    distinct = {(entry.name, entry.value): entry for entry in entries}
    if problems := {entry.name: problem for entry in distinct.values() if (problem := problem_with(entry))}:
        raise BadFields(problems)


async def change_settings(window: Window, entries: Sequence[Entry]) -> None:
    """Save what was typed, unless the files could not be read with it."""
    entries = [one for one in entries if window.saved.values(one.kind, one.subject).get(one.name, "") != one.value]
    if need_new_plan(entries):
        await change_files(window, "Saving", lambda connection: write_entries(connection, entries))
    else:
        window.write(*entries)


async def change_files(window: Window, label: str, change: Callable[[Connection], None]) -> None:
    desk = window.desk
    read = await window.work(label, partial(loading.change_if_readable, desk, change))
    if read and read[0] == desk.saved.state.plan_change:
        desk.job(desk.saved, "tables", lambda _: read[1])
