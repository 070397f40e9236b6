"""On order: what has been approved or imported, what to chase, and what has come."""

import datetime as dt
from collections.abc import Mapping
from functools import partial

from workbooks import api
from workbooks.app.page import words
from workbooks.app.page.forms import BadFields, Form
from workbooks.app.page.parts import banner, box, bullets, button, card, empty, folded, heading, text
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.saved import OPEN_ORDERS
from workbooks.app.screens import deliveries
from workbooks.app.screens.approval import document_buttons
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.ready import plan_if_possible
from workbooks.app.screens.typed import day_in
from workbooks.app.store import orders as book
from workbooks.app.store.orders import Line, Order


async def show(window: Window) -> None:
    plan = await plan_if_possible(window)
    saved = window.saved
    empties = plan.shelves_empty() if plan else {}
    sign = plan.sign if plan else ""
    open_orders = sorted((order for order in saved.orders if order.open_lines), key=lambda o: o.due or dt.date.max)
    closed = [order for order in reversed(saved.orders) if not order.open_lines]
    late = [order for order in open_orders if order.due and order.due < saved.today]
    title = f"{words.counted(len(open_orders), 'order')} on the way" if open_orders else "On order"
    with window.fresh():
        with heading(title + (f", {len(late):,} to chase" if late else ""), "What is on order is not bought again."):
            if open_orders:
                table = api.PlainTable("Open orders", saved.open_order_rows)
                window.save_button("Open orders.xlsx", partial(api.as_bytes, table, ".xlsx"))
                window.save_button("Open orders.csv", partial(api.as_bytes, table, ".csv"), "Save as .csv")
        if saved.unconfirmed:
            deliveries.ask_which_came(window)
        if open_orders:
            with card():
                _orders_table(window, "Open orders", open_orders, sign, empties)
        else:
            advice = "Approve an order, and it is kept here until it comes. You can also drop a file of open orders."
            empty("Nothing is on order", advice, "Go to Orders", lambda: window.go("orders"), "local_shipping")
        for order in saved.orders:
            if order.id == window.chosen.get("order"):
                _one_order(window, order, sign, empties)
        if saved.import_notes:
            with card(f"About {saved.files[OPEN_ORDERS].name}"):
                bullets([words.without_codes(note) for note in saved.import_notes])
        if closed:
            with folded(f"{words.counted(len(closed), 'order')} received or cancelled", "card"):
                _orders_table(window, "Closed orders", closed, sign, {})


def _name(order: Order) -> str:
    return order.number or "No number"


def _standing(order: Order, today: dt.date, empties: Mapping[str, dt.date | None]) -> str:
    if not order.open_lines:
        return "Cancelled" if order.is_cancelled else "Received"
    part = "Partly received. " if any(line.received for line in order.lines) else ""
    if order.due is None:
        return f"{part}No date yet"
    if order.due >= today:
        days = (order.due - today).days
        return f"{part}Due in {words.counted(days, 'day')}" if days else f"{part}Due today"
    late = f"{part}Chase it: {words.counted((today - order.due).days, 'day')} late"
    ends = [(day, line.description or line.item) for line in order.open_lines if (day := empties.get(line.item))]
    if not ends:
        return late
    day, name = min(ends)
    if (gone := sum(day <= today for day, _ in ends)) > 1:
        return f"{late}, and {gone:,} of its items have run out"
    return f"{late}, and {name} {'has run out' if day <= today else f'runs out on {words.date(day)}'}"


def _due_in(typed: str, order: Order, field: str = "") -> dt.date:
    due = day_in(typed, field)
    if order.approved and due < order.approved:
        message = f"That is before the order was approved, on {words.date(order.approved)}. Check the year."
        raise BadFields({field: message})
    return due


def _value(order: Order) -> float | None:
    """The goods that are still to come; or the whole order, once it is closed."""
    lines = order.open_lines or order.lines
    if any(line.unit_cost is None for line in lines):
        return None
    return sum((line.outstanding if order.open_lines else line.received) * (line.unit_cost or 0) for line in lines)


def _orders_table(
    window: Window, label: str, orders: list[Order], sign: str, empties: Mapping[str, dt.date | None]
) -> None:
    today, are_open = window.saved.today, bool(orders[0].open_lines)

    async def look_at(order: Order) -> None:
        await window.go("on_order", order=order.id)
        window.point_at("one-order")

    columns: list[Column[Order]] = [
        Column("Order", _name, below=lambda o: words.supplier_name(o.supplier), look="main", pressed=look_at),
        Column("Approved", lambda order: words.date(order.approved) or "Imported", look="minor"),
        Column("Lines", lambda order: len(order.open_lines or order.lines), words.units),
        Column("Goods to come" if are_open else "Goods received", _value, partial(words.money, sign=sign)),
        *([Column[Order]("Due", lambda order: order.due, look="date")] if are_open else []),
        Column("Where it stands", lambda order: _standing(order, today, empties), look="wide"),
    ]
    if are_open:
        receive = partial(deliveries.receive, window)
        columns.append(Column("Delivery", lambda _: "Receive", look="bare", control="button", pressed=receive))
    Table(
        label,
        columns,
        orders,
        name=_name,
        tone=lambda order: "wary" if order.due and order.due < today else "",
        find=(lambda o: " ".join([o.number, o.supplier, *(one.item for one in o.lines)])) if len(orders) > 8 else None,
        page=15,
    )


def _one_order(window: Window, order: Order, sign: str, empties: Mapping[str, dt.date | None]) -> None:
    async def move(line: Line, typed: str) -> None:
        due = _due_in(typed, order)
        with window.desk.store.changing() as connection:
            book.change_due(connection, [line], due)
        window.say(f"{line.item} is now due on {words.date(due)}.")
        await window.redraw()

    async def reopen() -> None:
        with window.desk.store.changing() as connection:
            book.reopen(connection, order)
        window.say(f"All of {_name(order)} is on order again.")
        await window.redraw()

    with card():
        with box("heading"):
            text(f"{_name(order)}, {words.supplier_name(order.supplier)}", tag="h2", tabindex=-1, data_name="one-order")
            with box("buttons"):
                if order.open_lines:
                    button("Change the date", lambda: _change_date(window, order), symbol="event")
                    button("Cancel the order", lambda: _cancel(window, order), "danger")
                if any(line.received or line.cancelled for line in order.lines):
                    button("Undo receipts and cancellations", reopen, symbol="undo")
        if order.approved:
            document_buttons(window, order)
        else:
            banner("This order was imported. A newer file of open orders replaces it.")
        columns: list[Column[Line]] = [
            item_column(window),
            Column("Ordered", lambda line: line.quantity, words.units),
            Column("Received", lambda line: line.received or None, words.units),
            Column("Cancelled", lambda line: line.cancelled or None, words.units),
            Column("To come", lambda line: line.outstanding if line.outstanding > 0 else None, words.units),
            Column("Unit cost", lambda line: line.unit_cost, partial(words.price, sign=sign), look="minor"),
        ]
        if order.open_lines:
            columns.append(Column("Due", lambda line: line.due, control="date", typed=move))
            columns.append(Column("Shelf empties", lambda line: empties.get(line.item), look="date"))
        find = (lambda line: f"{line.item} {line.description}") if len(order.lines) > 15 else None
        Table(f"Lines of {_name(order)}", columns, order.lines, name=lambda line: line.item, find=find)


def _change_date(window: Window, order: Order) -> None:
    async def send(values: dict[str, str]) -> None:
        due = _due_in(values["due"], order, "due")
        with window.desk.store.changing() as connection:
            book.change_due(connection, order.open_lines, due)
        window.close_dialog()
        window.say(f"{_name(order)} is now due on {words.date(due)}.")
        await window.redraw()

    with window.dialog(f"When will {_name(order)} come?"), Form(send) as form:
        form.field("due", "New date, for all that is still to come", str(order.due or ""), kind="date", autofocus=True)
        window.dialog_buttons("Save the date")


def _cancel(window: Window, order: Order) -> None:
    async def send(_: dict[str, str]) -> None:
        rest = [(line, line.outstanding) for line in order.open_lines]
        with window.desk.store.changing() as connection:
            book.record_movements(connection, "cancelled", rest, window.saved.today)
        window.close_dialog()
        window.say(f"{_name(order)} is cancelled.")
        await window.redraw()

    lead = "What has not come is no longer counted on, and may be ordered again. The supplier is not told."
    with window.dialog(f"Cancel {_name(order)}?", lead), Form(send):
        window.dialog_buttons("Yes, cancel it", "danger", "Keep it")
