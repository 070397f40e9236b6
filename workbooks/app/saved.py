"""Everything in the store at one moment, and the request that it amounts to."""

import datetime as dt
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from sqlite3 import Connection

from workbooks import api
from workbooks.app.store.database import State, state_of
from workbooks.app.store.entries import Entries, Kind, read_entries
from workbooks.app.store.files import StoredFile, read_contents, read_files
from workbooks.app.store.orders import Line, Order, read_orders, stock_changes
from workbooks.commands import COMMANDS
from workbooks.request import OnProgress
from xlfuncs.cells import Cell
from xlfuncs.notices import Notice

OPEN_ORDERS = "open_orders"
_OPEN_COLUMNS = ["order", "supplier", "item", "quantity", "due_date", "unit_cost"]


@dataclass(frozen=True)
class Saved:
    state: State
    files: Mapping[str, StoredFile]
    contents: Mapping[str, bytes]  # by digest
    entries: Entries
    orders: list[Order]
    stock_changes: Mapping[str, tuple[float, float]]

    def values(self, kind: Kind, subject: str) -> Mapping[str, str]:
        return self.entries[kind].get(subject, {})

    @property
    def options(self) -> Mapping[str, str]:
        return self.values(Kind.ANSWER, "option")

    @property
    def today(self) -> dt.date:
        """The day that is planned for, which the buyer may have fixed."""
        return dt.date.fromisoformat(self.options["today"]) if "today" in self.options else dt.date.today()

    @property
    def open_lines(self) -> list[tuple[Order, Line]]:
        return [(order, line) for order in self.orders for line in order.open_lines]

    @property
    def open_order_rows(self) -> list[list[Cell]]:
        """The open lines under a header, as `--open-orders` reads them."""
        rows: list[list[Cell]] = [
            [order.number, order.supplier, line.item, line.outstanding, line.due and str(line.due), line.unit_cost]
            for order, line in self.open_lines
        ]
        return [list(_OPEN_COLUMNS), *rows]

    @property
    def unconfirmed(self) -> list[tuple[Order, Line]]:
        """The open lines that a newer stock file may already hold. None is asked about until one of them is due."""
        lines = [(order, line) for order, line in self.open_lines if line.open_at_count < self.state.stock_count]
        return lines if any(self.was_due(line) for _, line in lines) else []

    def was_due(self, line: Line) -> bool:
        """Tell whether the line was due by the day of the stock file."""
        is_fixed = "today" in self.options or "items" not in self.files
        return line.due is None or line.due <= (self.today if is_fixed else self.files["items"].loaded)

    def approved_now(self, supplier: str) -> list[Order]:
        """The orders that were approved today, from the stock file that is loaded."""
        now = (supplier, self.today, self.state.stock_count)
        return [o for o in self.orders if (o.supplier, o.approved, o.stock_count) == now and not o.is_cancelled]

    def typed_for(self, supplier: str) -> Mapping[str, str]:
        return self.values(Kind.QUANTITY, supplier)

    @property
    def import_stamp(self) -> str:
        """Says which file of open orders is loaded, and by which answers it is read."""
        file, answers = self.files[OPEN_ORDERS], self.values(Kind.ANSWER, "column").items()
        return json.dumps([file.digest, file.sheet, [pair for pair in answers if pair[0].startswith(OPEN_ORDERS)]])

    @property
    def has_orders_to_import(self) -> bool:
        return OPEN_ORDERS in self.files and self.import_stamp != self.values(Kind.VIEW, "").get("imported")

    def file(self, role: str) -> api.NamedBytes:
        return api.NamedBytes(self.files[role].name, self.contents[self.files[role].digest])

    @property
    def import_notes(self) -> list[str]:
        return self.values(Kind.VIEW, "").get("import notes", "").splitlines() if OPEN_ORDERS in self.files else []

    @cached_property
    def _order_book(self) -> api.NamedBytes:
        """The open lines as a workbook, whose numbers and codes no answer about the other files can misread."""
        return api.NamedBytes("The order book", api.as_bytes(api.PlainTable("Open orders", self.open_order_rows)))

    def sheet_of(self, role: str) -> str | None:
        return self.files[role].sheet or self.values(Kind.ANSWER, "sheet").get(role)

    def unsettled(self, notices: Iterable[Notice]) -> list[Notice]:
        """Return the warnings that an answer could settle. The commands go on past them, but the app asks."""
        put_aside = self.values(Kind.VIEW, "put aside")
        return [one for one in notices if one.urgent and one.fixes and notice_key(one) not in put_aside]

    def request(
        self, command: str, progress: OnProgress | None = None, with_imported_file: bool = False, **options: Cell
    ) -> api.Request:
        """The open orders are those of the order book, unless the file from which some were imported is asked for."""
        if "items" not in self.files and command != "inspect":  # another tab has just removed it
            raise ValueError("There is no stock file. Load one under Files.")
        taken = COMMANDS[command].tables
        roles = [role for role in taken if role in self.files and (with_imported_file or role != OPEN_ORDERS)]
        tables, columns = {role: self.file(role) for role in roles}, dict(self.values(Kind.ANSWER, "column"))
        if not with_imported_file:
            columns = {header: name for header, name in columns.items() if not header.startswith(f"{OPEN_ORDERS}:")}
            # Even an empty book is given beside a workbook, whose own sheet of open orders would else be read.
            if OPEN_ORDERS in taken and (self.open_lines or self.files["items"].sheet):
                tables[OPEN_ORDERS] = self._order_book
        return api.Request(
            command,
            tables=tables,
            values=self.values(Kind.ANSWER, "set"),
            columns=columns,
            sheets={role: sheet for role in roles if (sheet := self.sheet_of(role))},
            rates=self.values(Kind.ANSWER, "rate"),
            options={**self.options, "today": self.today.isoformat(), **options},
            item_values=self.entries[Kind.ITEM],
            supplier_values=self.entries[Kind.SUPPLIER],
            stock_changes=self.stock_changes,
            agreed_payments={o.number: o.payments for o in self.orders if o.approved and o.goes_as_agreed(self.today)},
            company=self.values(Kind.COMPANY, ""),
            progress=progress,
        )


def notice_key(notice: Notice) -> str:
    """Name a warning in a way that holds for next week's file too."""
    return f"{notice.code}:{notice.place.kind}:{notice.place.header}"


def read_saved(connection: Connection, earlier: Saved | None = None) -> Saved:
    """What has not changed since `earlier` is not read again."""
    state, entries = state_of(connection), read_entries(connection)
    if earlier and earlier.state.plan_change == state.plan_change:
        return Saved(state, earlier.files, earlier.contents, entries, earlier.orders, earlier.stock_changes)
    files, held = read_files(connection), earlier.contents if earlier else {}
    contents = {file.digest: held.get(file.digest) or read_contents(connection, file) for file in files.values()}
    return Saved(state, files, contents, entries, read_orders(connection), stock_changes(connection))
