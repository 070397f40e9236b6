"""The SQLite file: its format version, its transactions, and backing it up."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

FORMAT = 1
_APPLICATION_ID = 0x54524352  # "TRCR"
_SCHEMA = Path(__file__).with_name("schema.sql")
_WAIT_SECONDS = 20


class State(NamedTuple):
    any_change: str
    plan_change: str
    stock_count: int
    last_number: int


def state_of(connection: sqlite3.Connection) -> State:
    return State(*connection.execute("SELECT any_change, plan_change, stock_count, last_number FROM state").fetchone())


class Store:
    """Each transaction has its own connection, so threads and other processes can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._connect() as connection:
            if _is_empty(connection):
                connection.execute("BEGIN IMMEDIATE")
                if _is_empty(connection):  # still, now that no other process can write
                    _create(connection)
                connection.execute("COMMIT")
            _check_format(connection, str(path))

    @contextmanager
    def _connect(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, _WAIT_SECONDS, isolation_level=None)) as connection:
                connection.execute("PRAGMA synchronous = FULL")
                connection.execute("PRAGMA foreign_keys = ON")
                yield connection
        except sqlite3.OperationalError as problem:
            raise ValueError(
                f"{self.path} could not be used ({problem}), and nothing was changed. Check the disk and the folder."
            ) from None
        except sqlite3.DatabaseError as problem:
            raise ValueError(
                f"{self.path} is damaged ({problem}). Move it aside, start again, and restore a backup."
            ) from None

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Yield a view that no other change alters."""
        with self._connect() as connection:
            connection.execute("BEGIN")
            _check_format(connection, str(self.path))
            yield connection

    @contextmanager
    def changing(self, needs_new_plan: bool = True) -> Iterator[sqlite3.Connection]:
        """Yield one transaction, which is on the disk when the block ends, or else is not made at all."""
        with self._connect() as connection:
            connection.execute("BEGIN IMMEDIATE")
            _check_format(connection, str(self.path))
            yield connection
            _stamp(connection, needs_new_plan)
            connection.execute("COMMIT")

    @contextmanager
    def trying(self) -> Iterator[sqlite3.Connection]:
        """Yield a transaction that is always taken back, to see what a change would lead to."""
        with self._connect() as connection:
            connection.execute("BEGIN IMMEDIATE")
            _stamp(connection, needs_new_plan=True)
            yield connection

    def state(self) -> State:
        with self.reading() as connection:
            return state_of(connection)

    def backup(self) -> bytes:
        with self.reading() as connection:
            return connection.serialize()

    def restore(self, data: bytes, name: str) -> Path:
        """Replace everything by a backup, and return the file in which what was there before is kept."""
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as backup:
            try:
                backup.deserialize(data or b"empty")
                _check_format(backup, name)
                if backup.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                    raise sqlite3.DatabaseError
                # Orders approved since the backup may have been sent, so their numbers are not given again.
                backup.execute("UPDATE state SET last_number = max(last_number, ?)", [self.state().last_number])
                _stamp(backup, needs_new_plan=True)
            except sqlite3.DatabaseError:
                raise ValueError(f"{name} is not a tradecredit backup, or is damaged. Nothing was changed.") from None
            copies = (self.path.with_name(f"before-restore-{count}.sqlite") for count in range(1, 10**6))
            kept = next(path for path in copies if not path.exists())
            with self._connect() as connection, closing(sqlite3.connect(kept)) as copy:
                connection.backup(copy)
                backup.backup(connection)
        return kept


def _is_empty(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,)


def _create(connection: sqlite3.Connection) -> None:
    for statement in _SCHEMA.read_text(encoding="utf-8").split(";\n"):  # executescript would end the transaction
        connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _check_format(connection: sqlite3.Connection, name: str) -> None:
    if connection.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
        raise ValueError(f"{name} was not saved by tradecredit. Nothing was changed.")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise ValueError(
            f"{name} was saved by a newer tradecredit (format {version}; this one reads up to {FORMAT}). "
            "Update tradecredit to open it. Nothing was changed."
        )


def _stamp(connection: sqlite3.Connection, needs_new_plan: bool) -> None:
    stamp = secrets.token_hex(8)
    connection.execute("UPDATE state SET any_change = ?", [stamp])
    if needs_new_plan:
        connection.execute("UPDATE state SET plan_change = ?", [stamp])
