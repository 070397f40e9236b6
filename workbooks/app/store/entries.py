"""What the buyer typed, kept as the text that was typed."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from sqlite3 import Connection
from typing import NamedTuple


class Kind(StrEnum):
    ANSWER = "answer"  # subject: the sort of setting (set, column, sheet, rate or option); name and value: the setting
    ITEM = "item"  # subject: an item; name: the column that is overridden
    SUPPLIER = "supplier"  # subject: a supplier; name: one of its terms
    QUANTITY = "quantity"  # subject: a supplier; name: an item; value: what to order of it now
    ADDRESS = "address"  # subject: a supplier; name: "email"
    COMPANY = "company"  # name: what the orders say of the buyer, such as "name" and "address"
    VIEW = "view"  # how the page was left, and which questions were put aside


_NEED_NO_NEW_PLAN = {Kind.QUANTITY, Kind.ADDRESS, Kind.COMPANY, Kind.VIEW}

Entries = dict[Kind, dict[str, dict[str, str]]]


class Entry(NamedTuple):
    kind: Kind
    subject: str
    name: str
    value: str  # empty to remove the entry


def need_new_plan(entries: Iterable[Entry]) -> bool:
    return any(entry.kind not in _NEED_NO_NEW_PLAN for entry in entries)


def write_entries(connection: Connection, entries: Iterable[Entry]) -> None:
    for entry in entries:
        connection.execute("DELETE FROM entries WHERE kind = ? AND subject = ? AND name = ?", entry[:3])
        if entry.value:
            connection.execute("INSERT INTO entries VALUES (?, ?, ?, ?)", entry)


def read_entries(connection: Connection) -> Entries:
    """Return the values by kind, subject and name, in the order in which they were typed."""
    found: Entries = {kind: defaultdict(dict) for kind in Kind}
    for kind, subject, name, value in connection.execute("SELECT * FROM entries ORDER BY rowid"):
        found[Kind(kind)][subject][name] = value
    return {kind: dict(subjects) for kind, subjects in found.items()}
