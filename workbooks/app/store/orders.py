"""The order book: approved and imported orders, and what has been received or cancelled of each line."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from sqlite3 import Connection
from typing import Any, NamedTuple

from workbooks.app.store.database import state_of
from workbooks.app.store.entries import Kind

Payment = tuple[dt.date, float, str]  # the day, the amount and what it is


class NewLine(NamedTuple):
    item: str
    description: str
    quantity: float
    unit_cost: float | None
    due: dt.date | None


@dataclass(frozen=True)
class Line:
    id: int
    item: str
    description: str
    quantity: float
    unit_cost: float | None
    due: dt.date | None
    open_at_count: int
    is_moved: bool  # the buyer has changed its date
    received: float
    cancelled: float

    @property
    def outstanding(self) -> float:
        return round(self.quantity - self.received - self.cancelled, 9)


@dataclass(frozen=True)
class Order:
    id: int
    number: str
    supplier: str
    approved: dt.date | None  # None if it was imported
    stock_count: int | None
    total: float | None
    payments: list[Payment]  # as they were when it was approved
    lines: list[Line] = field(default_factory=list)

    @property
    def open_lines(self) -> list[Line]:
        return [line for line in self.lines if line.outstanding > 0]

    @property
    def due(self) -> dt.date | None:
        """The day on which its next delivery is due."""
        return min((line.due for line in self.open_lines if line.due), default=None)

    def goes_as_agreed(self, today: dt.date) -> bool:
        """Tell whether all of it is still to come on the dates that its payments were worked out from.

        On the day of approval they stand whatever has changed, since a deposit is due that day.
        """
        return self.approved == today or all(
            line.outstanding == line.quantity and not line.is_moved and line.due and line.due >= today
            for line in self.lines
        )

    @property
    def is_cancelled(self) -> bool:
        return not self.open_lines and not any(line.received for line in self.lines)


def _day(text: str | None) -> dt.date | None:
    return dt.date.fromisoformat(text) if text else None


def _text(day: dt.date | None) -> str | None:
    return day.isoformat() if day else None


def read_orders(connection: Connection) -> list[Order]:
    """Return every order, oldest first."""
    orders = {}
    rows = connection.execute("SELECT id, number, supplier, approved, stock_count, total, payments FROM orders")
    for key, number, supplier, approved, stock_count, total, payments in sorted(rows):
        agreed = [(dt.date.fromisoformat(day), amount, what) for day, amount, what in json.loads(payments or "[]")]
        orders[key] = Order(key, number, supplier, _day(approved), stock_count, total, agreed)
    lines = connection.execute(
        """SELECT order_id, lines.id, lines.item, description, lines.quantity, unit_cost, due, open_at_count,
                  due IS NOT first_due,
                  total(movements.quantity * (kind = 'received')), total(movements.quantity * (kind = 'cancelled'))
           FROM lines LEFT JOIN movements ON line_id = lines.id GROUP BY lines.id ORDER BY lines.id"""
    )
    for order, key, item, description, quantity, unit_cost, due, *rest in lines:
        orders[order].lines.append(Line(key, item, description, quantity, unit_cost, _day(due), *rest))
    return list(orders.values())


def read_documents(connection: Connection, order: Order) -> tuple[bytes, bytes]:
    """Return the PDF and the .csv, as they were when the order was approved."""
    return connection.execute("SELECT pdf, csv FROM orders WHERE id = ?", [order.id]).fetchone()


def next_number(connection: Connection) -> str:
    taken = {number for (number,) in connection.execute("SELECT number FROM orders")}
    numbers = (f"PO-{serial:04}" for serial in count(state_of(connection).last_number + 1))
    return next(number for number in numbers if number not in taken)


def approve(
    connection: Connection,
    plan_change: str,
    number: str,
    supplier: str,
    day: dt.date,
    total: float | None,
    payments: Sequence[Payment],
    lines: Sequence[NewLine],
    documents: tuple[bytes, bytes],
) -> None:
    """Record an order. `plan_change` is the stamp that its plan was made at, and any approval since has moved it."""
    state = state_of(connection)
    if state.plan_change != plan_change:
        raise ValueError(
            "This order was not approved, because the orders changed after it was shown. It may have been approved "
            "in another tab. Look at it again."
        )
    order = connection.execute(
        "INSERT INTO orders VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
        [number, supplier, day.isoformat(), state.stock_count, total, json.dumps(payments, default=str), *documents],
    ).lastrowid
    _add_lines(connection, order, lines)
    connection.execute("UPDATE state SET last_number = ?", [int(number.removeprefix("PO-"))])
    connection.execute("DELETE FROM entries WHERE kind = ? AND subject = ?", [Kind.QUANTITY, supplier])


def _add_lines(connection: Connection, order: int | None, lines: Iterable[NewLine]) -> None:
    stock_count = state_of(connection).stock_count
    connection.executemany(
        "INSERT INTO lines VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
        [(order, *line[:4], _text(line.due), _text(line.due), stock_count) for line in lines],
    )


def import_orders(connection: Connection, exported: Mapping[tuple[str, str], Sequence[NewLine]]) -> int:
    """Replace the imported orders by a newer export, given by number and supplier.

    A line that was imported before keeps its receipts and its date. A line that repeats an order approved here is
    left out, since the buyer has only typed that order into their own system. Return how many were.
    """
    orders = read_orders(connection)
    our_numbers = {order.number for order in orders if order.approved}
    exported_numbers = {number for number, _ in exported}
    our_lines: dict[tuple[str, float], int] = defaultdict(int)
    earlier: dict[tuple[str, str, str, float], list[int]] = defaultdict(list)
    for order in orders:
        for kept in order.lines:
            if not order.approved:
                earlier[order.number, order.supplier, kept.item, kept.quantity].append(kept.id)
            elif kept.outstanding > 0 and order.number not in exported_numbers:
                our_lines[kept.item, kept.outstanding] += 1
    ids = {(order.number, order.supplier): order.id for order in orders if not order.approved}
    repeated = 0
    unchanged: list[dict[str, Any]] = []
    for (number, supplier), lines in exported.items():
        new = []
        for line in lines:
            if same := earlier[number, supplier, line.item, line.quantity]:
                unchanged.append({"id": same.pop(0), "due": _text(line.due)})
            elif number in our_numbers or our_lines[line.item, line.quantity] > 0:
                our_lines[line.item, line.quantity] -= number not in our_numbers
                repeated += 1
            else:
                new.append(line)
        insert = "INSERT INTO orders (number, supplier) VALUES (?, ?)"
        key = ids.get((number, supplier)) or connection.execute(insert, [number, supplier]).lastrowid
        _add_lines(connection, key, new)
    confirm_still_open(connection, [line["id"] for line in unchanged])
    moved = "UPDATE lines SET due = :due, first_due = :due WHERE id = :id AND first_due IS NOT :due"
    connection.executemany(moved, unchanged)
    connection.executemany("DELETE FROM lines WHERE id = ?", [(key,) for keys in earlier.values() for key in keys])
    connection.execute("DELETE FROM orders WHERE id NOT IN (SELECT order_id FROM lines)")
    return repeated


def record_movements(
    connection: Connection,
    kind: str,
    quantities: Iterable[tuple[Line, float]],
    day: dt.date,
    in_stock_file: bool = False,
) -> None:
    """Record what was `received` or `cancelled`. Each line must still be as the page showed it."""
    current = {line.id: line.outstanding for order in read_orders(connection) for line in order.lines}
    after_count = state_of(connection).stock_count - in_stock_file
    for line, quantity in quantities:
        if current.get(line.id) != line.outstanding:
            raise ValueError("Nothing was recorded, because this order changed after it was shown. Look at it again.")
        if quantity > 0:
            connection.execute(
                "INSERT INTO movements VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                [line.id, line.item, kind, quantity, day.isoformat(), after_count],
            )


def reopen(connection: Connection, order: Order) -> None:
    """Undo all that was received or cancelled of an order."""
    connection.execute("DELETE FROM movements WHERE line_id IN (SELECT id FROM lines WHERE order_id = ?)", [order.id])


def change_due(connection: Connection, lines: Iterable[Line], due: dt.date) -> None:
    connection.executemany("UPDATE lines SET due = ? WHERE id = ?", [(due.isoformat(), line.id) for line in lines])


def confirm_still_open(connection: Connection, line_ids: Iterable[int]) -> None:
    """Note that the current stock file does not hold what these lines have outstanding."""
    stock_count = state_of(connection).stock_count
    connection.executemany("UPDATE lines SET open_at_count = ? WHERE id = ?", [(stock_count, key) for key in line_ids])


def stock_changes(connection: Connection) -> dict[str, tuple[float, float]]:
    """Return what to add to each item's stock on hand and on order, for all that happened since the stock file."""
    rows = connection.execute(
        """SELECT item, total(on_hand), total(on_order) FROM (
               SELECT item, 0 AS on_hand, quantity AS on_order FROM lines JOIN orders ON orders.id = order_id
               WHERE stock_count = :now
               UNION ALL
               SELECT item, quantity * (kind = 'received'), -quantity FROM movements WHERE after_count = :now
           ) GROUP BY item""",
        {"now": state_of(connection).stock_count},
    )
    return {item: (on_hand, on_order) for item, on_hand, on_order in rows}
