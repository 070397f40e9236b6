"""Puts files and answers into the store, but only once they are known to be readable."""

import datetime as dt
import tomllib
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import NamedTuple

from workbooks import api
from workbooks.app.desk import Desk
from workbooks.app.page.words import counted
from workbooks.app.saved import OPEN_ORDERS, Saved, read_saved
from workbooks.app.store import orders as book
from workbooks.app.store.database import state_of
from workbooks.app.store.entries import Entry, Kind, write_entries
from workbooks.app.store.files import write_file
from workbooks.reports.report import first_few
from workbooks.request import OnProgress
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Audience, Refusal, worded

EXAMPLE = Path(__file__).parent.parent / "example" / "shop.toml"
EXAMPLE_OFFERS = EXAMPLE.with_name("shop_offers.csv")  # on whole orders, which only a joint comparison can use
_OPENING_BYTES, _OPENING_LINES = 100_000, 100
_FEW_BYTES = 500  # a tiny file may halve for no reason


class Role(NamedTuple):
    title: str
    noun: str
    holds: str


ROLES = {
    "items": Role("Stock", "your stock", "Your items, each with its cost, its supplier and how many you have."),
    "sales": Role("Sales", "your sales", "Invoice lines, or sales by week. A year or more shows the seasons."),
    "suppliers": Role("Suppliers", "suppliers' terms", "Lead times, freight and minimums. You can also type them."),
    OPEN_ORDERS: Role("Open orders", "open orders", "What you ordered elsewhere, and has not come yet."),
    "terms": Role("Price list", "a price list", "Your suppliers' prices, with their quantity breaks."),
    "offers": Role("Offers", "offers", "Rival offers, to be compared under Suppliers."),
}


class Found(NamedTuple):
    role: str
    file: api.NamedBytes
    sheet: str | None = None
    is_clear: bool = True  # whether its headers show that it holds this


def identify(saved: Saved, file: api.NamedBytes, role: str, progress: OnProgress) -> list[Found]:
    """Return the tables that a file clearly holds, or the one of this `role`. Raise if it cannot be read."""
    answers = saved.values(Kind.ANSWER, "column")
    request = api.Request("inspect", columns=answers, options={"encoding": saved.options.get("encoding")})
    found: list[Found] = []
    with suppress(Refusal):  # that is asked once the file's role is known
        try:
            tables = api.identify(replace(request, files=[_opening(file)]))
        except ValueError:  # perhaps only because it was cut
            tables = api.identify(replace(request, files=[file], progress=progress))
        found = [Found(table.role, file, sheet) for table, _, sheet in tables if _is_clear(table)]
    return [one for one in found if one.role == role][:1] or [Found(role, file, is_clear=False)] if role else found


def _opening(file: api.NamedBytes) -> api.NamedBytes:
    """Return the first lines of a long text file, which are enough to show what it holds."""
    opening = file.data[:_OPENING_BYTES]
    if len(file.data) <= _OPENING_BYTES or b"\0" in opening or opening.count(b"\n") < _OPENING_LINES:
        return file
    return replace(file, data=opening[: opening.rindex(b"\n") + 1])


def _is_clear(table: Table) -> bool:
    """Any list passes for items. Only one with a count of stock may replace the stock without a question."""
    return table.role != "items" or table.has("on_hand") or (table.has("demand") and table.has("unit_cost"))


def doubt_about(saved: Saved, found: Found) -> str:
    """Say why this file should perhaps not replace the earlier one of its kind."""
    if found.role not in ("items", "sales") or found.role not in saved.files:
        return ""
    earlier = saved.file(found.role)
    if not found.is_clear:
        return f"{found.file.name} does not look like {ROLES[found.role].noun}, and it would replace {earlier.name}."
    if len(found.file.data) < len(earlier.data) / 2 - _FEW_BYTES:
        whole = "your whole history of sales, not only the new weeks" if found.role == "sales" else "all your items"
        return f"{found.file.name} is far smaller than {earlier.name}, which it would replace. It should hold {whole}."
    return ""


def keep_files(connection: Connection, files: Sequence[Found]) -> None:
    for role, file, sheet, _ in files:
        write_file(connection, role, file.name, sheet, file.data, dt.date.today())


def read_tables(saved: Saved, progress: OnProgress) -> api.Tables | api.Questions:
    return api.read(saved.request("orders", progress))


def change_if_readable(
    desk: Desk, change: Callable[[Connection], None], progress: OnProgress
) -> tuple[str, api.Tables | api.Questions] | None:
    """Make a change, unless the files could then not be read: that raises ValueError, and all stays as it was.

    Return the tables that were read, with the stamp of the store that they hold for.
    """
    before = desk.store.state()
    with desk.store.trying() as connection:
        change(connection)
        trial = read_saved(connection)
    tables = None
    if "items" in trial.files and trial.has_orders_to_import:
        api.open_orders(trial.request("orders", progress, with_imported_file=True))
    elif "items" in trial.files:
        tables = read_tables(trial, progress)
    with desk.store.changing() as connection:
        is_undisturbed = state_of(connection).plan_change == before.plan_change
        change(connection)
    after = desk.store.state()
    return (after.plan_change, tables) if tables and is_undisturbed else None


def import_open_orders(desk: Desk, saved: Saved, progress: OnProgress) -> api.Questions | None:
    """Bring the file of open orders into the order book, and keep what there is to say about it."""
    listing = api.open_orders(saved.request("orders", progress, with_imported_file=True))
    if isinstance(listing, api.Questions):
        return listing
    if warnings := saved.unsettled(listing.notices):
        return api.Questions(warnings)  # type: ignore[arg-type]
    exported = defaultdict(list)
    for line in listing.lines:
        new = book.NewLine(line.item, line.description, line.quantity, line.unit_cost, line.due)
        exported[line.order, line.supplier].append(new)
    notes = [*worded(listing.notices, Audience.FORM), *first_few(listing.doubts)]
    with desk.store.changing() as connection:
        if repeated := book.import_orders(connection, exported):
            notes.append(f"Left out {counted(repeated, 'line')} that only repeated orders which were approved here.")
        kept = {"imported": saved.import_stamp, "import notes": "\n".join(notes)}
        write_entries(connection, [Entry(Kind.VIEW, "", name, value) for name, value in kept.items()])
    return None


def load_example(desk: Desk) -> None:
    """Start the example shop afresh, from the settings file that the command line uses too."""
    settings = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    paths = {role.replace("-", "_"): EXAMPLE.parent / name for role, name in settings.pop("files").items()}
    paths["offers"] = EXAMPLE_OFFERS
    entries = [Entry(Kind.COMPANY, "", name, str(value)) for name, value in settings.pop("company", {}).items()]
    for key, value in settings.items():
        subject, pairs = (key, value) if isinstance(value, dict) else ("option", {key: value})
        entries += [Entry(Kind.ANSWER, subject, name, str(cell)) for name, cell in pairs.items()]
    with desk.store.changing() as connection:
        for table in ("movements", "orders", "entries", "files"):
            connection.execute(f"DELETE FROM {table}")
        connection.execute("UPDATE state SET last_number = 0")
        keep_files(connection, [Found(role, api.NamedBytes(p.name, p.read_bytes())) for role, p in paths.items()])
        write_entries(connection, entries)
