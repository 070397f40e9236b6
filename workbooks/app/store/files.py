"""The files that were last loaded: one for each role."""

import datetime as dt
import hashlib
from dataclasses import dataclass
from sqlite3 import Connection


@dataclass(frozen=True)
class StoredFile:
    role: str
    name: str
    sheet: str | None
    digest: str
    loaded: dt.date


def read_files(connection: Connection) -> dict[str, StoredFile]:
    rows = connection.execute("SELECT role, name, sheet, digest, loaded FROM files")
    return {
        role: StoredFile(role, name, sheet, digest, dt.date.fromisoformat(loaded))
        for role, name, sheet, digest, loaded in rows
    }


def read_contents(connection: Connection, file: StoredFile) -> bytes:
    return connection.execute("SELECT data FROM contents WHERE digest = ?", [file.digest]).fetchone()[0]


def write_file(connection: Connection, role: str, name: str, sheet: str | None, data: bytes, day: dt.date) -> None:
    """Keep a file in place of the last one of its role. A different items file is a new count of the stock."""
    digest, earlier = hashlib.sha256(data).hexdigest(), read_files(connection).get(role)
    if earlier and (earlier.digest, earlier.sheet) == (digest, sheet):
        day = earlier.loaded
    elif role == "items":
        connection.execute("UPDATE state SET stock_count = stock_count + 1")
    connection.execute("INSERT OR IGNORE INTO contents VALUES (?, ?)", [digest, data])
    connection.execute("REPLACE INTO files VALUES (?, ?, ?, ?, ?)", [role, name, sheet, digest, day.isoformat()])
    _drop_unused_contents(connection)


def remove_file(connection: Connection, role: str) -> None:
    connection.execute("DELETE FROM files WHERE role = ?", [role])
    _drop_unused_contents(connection)


def _drop_unused_contents(connection: Connection) -> None:
    connection.execute("DELETE FROM contents WHERE digest NOT IN (SELECT digest FROM files)")
