"""The store. Expected quantities are worked out by hand, in the comments."""

import datetime as dt
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.chromium import ROOT
from workbooks.app.desk import Desk
from workbooks.app.loading import read_tables
from workbooks.app.plan import Plan
from workbooks.app.saved import read_saved
from workbooks.app.store import orders as book
from workbooks.app.store.database import FORMAT, Store
from workbooks.app.store.entries import Entry, Kind, write_entries
from workbooks.app.store.files import write_file
from workbooks.app.store.orders import NewLine

DAY = dt.date(2026, 3, 2)
DUE = DAY + dt.timedelta(7)


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "store.sqlite")
    load_stock(store, b"first count")
    return store


def saved(store):
    with store.reading() as connection:
        return read_saved(connection)


def load_stock(store, data):
    with store.changing() as connection:
        write_file(connection, "items", "stock.csv", None, data, DUE)


def approve(store, stamp=None, **quantities):
    stamp = stamp or store.state().plan_change
    lines = [NewLine(item, "", quantity, 2.0, DUE) for item, quantity in quantities.items()]
    with store.changing() as connection:
        book.approve(connection, stamp, book.next_number(connection), "Acme", DAY, 10.0, [], lines, (b"pdf", b"csv"))


def record(store, kind, quantity, in_stock_file=False, line=None):
    line = line or saved(store).open_lines[0][1]
    with store.changing() as connection:
        book.record_movements(connection, kind, [(line, quantity)], DUE, in_stock_file)


def import_orders(store, *rows):
    exported = {}
    for number, item, quantity, due in rows:
        exported.setdefault((number, "Acme"), []).append(NewLine(item, "", quantity, None, due))
    with store.changing() as connection:
        return book.import_orders(connection, exported)


def outstanding(store):
    return [(order.number, line.item, line.outstanding) for order, line in saved(store).open_lines]


def test_what_happens_after_the_stock_file_is_added_to_it_until_a_newer_one_comes(store):
    approve(store, A=100)
    assert saved(store).stock_changes == {"A": (0, 100)}
    record(store, "received", 30)
    record(store, "cancelled", 20)
    assert saved(store).stock_changes == {"A": (30, 50)}  # 100 - 30 - 20 are still to come
    load_stock(store, b"first count")  # the same file again is no newer count
    assert saved(store).stock_changes == {"A": (30, 50)}
    assert not saved(store).unconfirmed

    load_stock(store, b"second count")
    assert saved(store).stock_changes == {}
    assert [line.outstanding for _, line in saved(store).unconfirmed] == [50]
    record(store, "received", 50, in_stock_file=True)
    assert saved(store).stock_changes == {} and outstanding(store) == []


def test_a_plan_that_is_out_of_date_cannot_be_approved(store):
    stamp = store.state().plan_change
    approve(store, stamp, A=100)
    with pytest.raises(ValueError, match="another tab"):
        approve(store, stamp, A=100)
    assert outstanding(store) == [("PO-0001", "A", 100)]


def test_a_delivery_cannot_be_received_from_two_tabs(store):
    approve(store, A=100)
    line = saved(store).open_lines[0][1]
    record(store, "received", 40, line=line)
    with pytest.raises(ValueError, match="changed after it was shown"):
        record(store, "received", 40, line=line)
    assert outstanding(store) == [("PO-0001", "A", 60)]


def test_a_newer_export_replaces_the_imported_orders_and_keeps_what_was_done_to_them(store):
    later = DUE + dt.timedelta(5)
    import_orders(store, ("7", "A", 10, DUE), ("7", "B", 5, DUE), ("8", "C", 1, DUE))
    record(store, "received", 4)
    with store.changing() as connection:
        book.change_due(connection, [saved(store).open_lines[0][1]], later)
    import_orders(store, ("7", "A", 10, DUE), ("7", "B", 5, later), ("9", "D", 2, None))
    assert outstanding(store) == [("7", "A", 6), ("7", "B", 5), ("9", "D", 2)]
    assert [line.due for _, line in saved(store).open_lines] == [later, later, None]
    assert saved(store).stock_changes == {"A": (4, -4)}


def test_an_approved_order_that_comes_back_in_an_export_counts_once(store):
    approve(store, A=100)
    approve(store, B=50)
    repeated = import_orders(store, ("PO-0001", "A", 100, DUE), ("4711", "B", 50, DUE), ("PO-0003", "B", 50, DUE))
    assert repeated == 2  # one by its number, and one by its item and quantity
    approve(store, C=1)
    assert outstanding(store) == [
        ("PO-0001", "A", 100),
        ("PO-0002", "B", 50),
        ("PO-0003", "B", 50),
        ("PO-0004", "C", 1),
    ]


def test_a_change_that_fails_leaves_nothing(store):
    before = store.path.read_bytes()
    with pytest.raises(ZeroDivisionError), store.changing() as connection:
        write_entries(connection, [Entry(Kind.ITEM, "A", "season", "Easter")])
        raise ZeroDivisionError
    assert store.path.read_bytes() == before


KILLED_IN_A_SAVE = """
import datetime, os, pathlib, sys
from workbooks.app.store.database import Store
from workbooks.app.store.files import write_file
with Store(pathlib.Path(sys.argv[1])).changing() as connection:
    write_file(connection, "items", "new.csv", None, bytes(8_000_000), datetime.date.today())
    os._exit(9)
"""


def test_a_save_that_is_cut_off_half_written_is_taken_back(store):
    approve(store, A=100)
    before, size = saved(store), store.path.stat().st_size
    assert subprocess.run([sys.executable, "-c", KILLED_IN_A_SAVE, store.path], cwd=ROOT).returncode == 9
    assert store.path.stat().st_size > size + 1_000_000  # it had reached the file itself
    assert saved(Store(store.path)) == before


def test_a_newer_format_is_refused_and_left_as_it_is(store, tmp_path, cli):
    backup = store.backup()
    newer = tmp_path / "newer" / "tradecredit.sqlite"
    newer.parent.mkdir()
    newer.write_bytes(backup)
    with closing(sqlite3.connect(newer)) as connection:
        connection.execute(f"PRAGMA user_version = {FORMAT + 1}")
    data = newer.read_bytes()

    status, printed, said = cli("app", "--no-browser", "--data", newer.parent)
    assert (status, printed) == (2, "") and "saved by a newer tradecredit" in said
    assert newer.read_bytes() == data
    with pytest.raises(ValueError, match="newer tradecredit"):
        store.restore(data, "backup.sqlite")
    assert store.backup() == backup


@pytest.mark.parametrize("spoil", [lambda data: b"", lambda data: b"item,on_hand\n" * 500, lambda data: data[:20_000]])
def test_a_backup_that_is_none_or_is_damaged_changes_nothing(store, spoil):
    before = store.backup()
    with pytest.raises(ValueError, match="Nothing was changed"):
        store.restore(spoil(before), "backup.sqlite")
    assert store.backup() == before


def test_restoring_keeps_a_copy_and_gives_no_order_number_twice(store):
    approve(store, A=100)
    backup = store.backup()
    approve(store, B=50)
    kept = store.restore(backup, "backup.sqlite")
    approve(store, C=1)
    assert outstanding(store) == [("PO-0001", "A", 100), ("PO-0003", "C", 1)]
    assert outstanding(Store(kept)) == [("PO-0001", "A", 100), ("PO-0002", "B", 50)]


def test_a_store_of_format_1_opens_whole(tmp_path):
    """Of 468 beans, 200 came and 28 were cancelled; the stock file has 90. An imported order has 50 of tea."""
    desk = Desk(shutil.copy(ROOT / "tests" / "released" / "store-1.sqlite", tmp_path / "store.sqlite"))
    saved = desk.saved
    assert outstanding(desk.store) == [("77", "T1", 50), ("PO-0001", "B1", 240)]
    assert not saved.has_orders_to_import and not saved.unconfirmed
    assert saved.values(Kind.ITEM, "T1") == {"min_stock": "20"}
    assert saved.values(Kind.COMPANY, "") == {"name": "Corner Shop"}
    assert saved.values(Kind.ADDRESS, "Acme") == {"email": "orders@example.com"}
    with desk.store.reading() as connection:
        pdf, lines = book.read_documents(connection, saved.orders[1])
        assert pdf.startswith(b"%PDF") and b",468," in lines and book.next_number(connection) == "PO-0002"

    plan = Plan.of(read_tables(saved, None), saved, None)  # it needs the kept answers and the typed lead times
    assert [(line.item, line.on_hand, line.on_order) for line in plan.lines] == [("B1", 290, 240), ("T1", 200, 50)]
    assert [(order.supplier, order.total) for order in plan.draft(saved).orders if order.total] == [("Leaf", 90)]
