"""Receiving goods, in such a way that a delivery is counted once: as on order, as received, or in the stock file."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from workbooks.app.page import words
from workbooks.app.page.forms import Form
from workbooks.app.page.parts import box, button, card, text
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.screens.typed import quantity_in
from workbooks.app.store import orders as book
from workbooks.app.store.orders import Line, Order


def _quantities_table(lines: Sequence[Line], came: dict[int, float]) -> Table[Line]:
    """Let the buyer type how much of each line came, into `came`."""

    async def typed(line: Line, typing: str) -> None:
        came[line.id] = quantity_in(typing or "0")

    async def fill(share: int) -> None:
        came.update({line.id: line.outstanding * share for line in lines})
        table.replace(lines)

    def remark(line: Line) -> str:
        rest = line.outstanding - came[line.id]
        return f"{words.units(abs(rest))} {'still to come' if rest > 0 else 'more than ordered'}" if rest else ""

    columns: list[Column[Line]] = [
        Column("Item", lambda line: line.item, below=lambda line: line.description, look="main"),
        Column("Expected", lambda line: line.outstanding, words.units),
        Column("Came", lambda line: came[line.id], words.units, remark, control="number", typed=typed),
    ]
    find = (lambda line: f"{line.item} {line.description}") if len(lines) > 8 else None
    table = Table("Lines of the delivery", columns, lines, name=lambda line: line.item, find=find)
    with table.tools:
        button("All came", lambda: fill(1), "quiet")
        button("Set all to 0", lambda: fill(0), "quiet")
    return table


def receive(window: Window, order: Order, in_stock_file: bool = False) -> None:
    """Ask how much of an order came. With `in_stock_file`, it came before the stock was counted."""
    saved, lines = window.saved, order.open_lines
    came = {line.id: line.outstanding for line in lines}
    may_be_counted = "items" in saved.files and order.stock_count != saved.state.stock_count

    async def send(values: dict[str, str]) -> None:
        if table.has_bad_cell:
            raise ValueError("Mend the quantity that is marked first.")
        if not any(came.values()) and not in_stock_file:
            raise ValueError("Every quantity is 0. Type what came.")
        with window.desk.store.changing() as connection:
            quantities = [(line, came[line.id]) for line in lines]
            book.record_movements(connection, "received", quantities, saved.today, in_stock_file or "counted" in values)
            if in_stock_file or "counted" in values:
                book.confirm_still_open(connection, came)
        window.close_dialog()
        window.say(f"Received {words.units(sum(came.values()))} units.")
        await window.redraw()

    lead = "Change a quantity if only part of it came. The rest stays on order."
    with window.dialog(f"Receive {order.number or 'the order'}", lead, is_large=True):
        table = _quantities_table(lines, came)
        with Form(send) as form:
            if may_be_counted and not in_stock_file:
                is_likely = any(line.open_at_count < saved.state.stock_count and saved.was_due(line) for line in lines)
                form.tick(
                    "counted", f"It came earlier, and is already counted in {saved.files['items'].name}", is_likely
                )
            window.dialog_buttons("Receive")


def ask_which_came(window: Window) -> None:
    """After newer stock is loaded, ask which deliveries are in its count."""
    saved = window.saved
    deliveries: dict[tuple[int, bool], list[Line]] = defaultdict(list)  # by order, and by whether they were due
    for order, line in saved.unconfirmed:
        deliveries[order.id, saved.was_due(line)].append(line)
    orders = {order.id: order for order in saved.orders}

    async def send(values: dict[str, str]) -> None:
        if any(str(key) not in values for key in deliveries):
            raise ValueError("Say of each delivery whether it has come.")
        came = [line for key, lines in deliveries.items() if values[str(key)] == "came" for line in lines]
        with window.desk.store.changing() as connection:
            book.record_movements(connection, "received", [(one, one.outstanding) for one in came], saved.today, True)
            book.confirm_still_open(connection, [line.id for _, line in saved.unconfirmed])
        await window.redraw()

    all_came = {str(key): "came" if key[1] else "open" for key in deliveries}
    lead = (
        f"You have loaded newer stock, in {saved.files['items'].name}. A delivery that had come when it was counted "
        "is in it, and must not count twice. The others stay on order."
    )
    with card("Which deliveries have come?", lead, "asking"), Form(send) as form:
        for key in sorted(deliveries, key=lambda key: not key[1]):
            order, lines = orders[key[0]], deliveries[key]
            due = max((line.due for line in lines if line.due), default=None)
            name = f"{order.number or 'An order'}{words.with_supplier(' from', order.supplier)}"
            about = f"{words.counted(len(lines), 'line')}, {f'due {words.date(due)}' if due else 'with no date'}"
            with box(tag="fieldset"):
                text(f"{name}: {about}", tag="legend")
                with box("buttons spaced"):
                    form.tick(str(key), "It has come", value="came", kind="radio")
                    form.tick(str(key), "Not yet", is_on=not key[1], value="open", kind="radio")
                    partly = partial(receive, window, order, in_stock_file=True)
                    button("Only part of it", partly, "quiet", aria_label=f"Only part of it: {name}")
        with box("buttons"):
            button("Continue", look="primary")
            if sum(was_due for _, was_due in deliveries) > 2:
                button("All that were due have come", partial(send, all_came))
