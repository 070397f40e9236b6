"""A small shop through its weeks, in Chromium.

Beans sell 10 a day, cost 8, and take 9 days to come. At 60 an order and 25% a year, the economic order is
sqrt(2 × 3650 × 60 / 2) = 468, or 39 packs. It is due when the stock and what is coming are down to 90.
"""

import io
import json
import re
import sqlite3
import time
from contextlib import closing
from email import message_from_bytes, policy

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.chromium import App
from tests.workbooks.app.buyer import Buyer
from workbooks.app.store.database import Store

pytestmark = pytest.mark.slow

COSTS = {"What does one order cost you?": "60", "What does a year on the shelf cost?": "25%"}


def stock(on_hand, more_headers="", more_cells=""):
    header = f"SKU,Title,Vendor,Annual demand,Cost,Case Qty,Lead Time,On Hand{more_headers}"
    return {"stock.csv": f"{header}\nB1,Beans,Acme,3650,8,12,9 days,{on_hand}{more_cells}\n"}


def first_monday(buyer, files=None):
    buyer.load(files or stock(90))
    buyer.fill(COSTS, "Continue")
    buyer.set_day("2026-03-02")
    buyer.go("Orders")


def beans(buyer):
    """Return what is in stock, what is coming, and what to order today."""
    buyer.go("Item")
    (row,) = buyer.table("Items")
    return row["In stock"], row["Coming"], row["Order today"]


def test_an_approved_order_is_not_bought_again_and_a_delivery_counts_once(buyer):
    first_monday(buyer)
    expect(buyer.title).to_have_text("1 order to send today, for 3,744.00")
    buyer.approve(**{"company's name": "Corner Shop", "e-mail address": "orders@example.com"})
    expect(buyer.title).to_have_text("Today's orders are all approved")
    name, pdf = buyer.download("PDF")
    assert name == "PO-0001 Acme.pdf" and pdf.startswith(b"%PDF")
    lines = buyer.download(".csv")[1]
    assert b"PO-0001" in lines and b"468" in lines
    draft = message_from_bytes(buyer.download("E-mail draft")[1], policy=policy.default)
    assert (draft["To"], draft["Subject"]) == ("orders@example.com", "Purchase order PO-0001 from Corner Shop")
    assert [part.get_payload(decode=True) for part in draft.iter_attachments()] == [pdf, lines]

    buyer.set_day("2026-03-09")  # the second week: it is not due until the 11th, so nothing is asked
    buyer.load(stock(20))
    expect(buyer.title).to_have_text("Nothing to order today")
    assert beans(buyer) == ("20", "468", "")

    buyer.set_day("2026-03-16")  # the third: it came, and the count is 20 + 468 - 70
    buyer.load(stock(418))
    buyer.button("Continue").click()
    buyer.sees("Say of each delivery whether it has come")
    delivery = buyer.page.get_by_role("group", name="PO-0001 from Acme: 1 line, due 11 Mar 2026")
    delivery.get_by_label("It has come").check()
    buyer.press("Continue")
    buyer.sees("The next order is due on 17 Apr 2026")  # 32 whole days, for 418 - 90 to sell
    assert beans(buyer) == ("418", "", "")

    buyer.set_day("2026-04-20")
    buyer.load(stock(68))
    buyer.approve()
    buyer.sees("PO-0002 is approved")


def test_receiving_part_moving_the_date_chasing_and_cancelling(buyer, cli, tmp_path):
    first_monday(buyer, stock(40, ",On Order", ",50"))  # those 50 are on no line of ours
    buyer.approve()
    assert beans(buyer) == ("40", "518", "")

    buyer.go("On order")
    buyer.button("Receive: PO-0001").click()
    buyer.fill({"Came: B1": "some"}, within=buyer.dialog)
    buyer.button("Receive", buyer.dialog).click()
    buyer.sees("Type a number of units")
    buyer.fill({"Came: B1": "200"}, "Receive", buyer.dialog)
    assert beans(buyer) == ("240", "318", "")

    buyer.go("On order")
    buyer.press("PO-0001")
    buyer.button("Change the date").click()
    buyer.fill({"New date": "2025-03-03"}, within=buyer.dialog)
    buyer.button("Save the date").click()
    buyer.sees("That is before the order was approved")
    buyer.fill({"New date": "2026-03-03"}, "Save the date", buyer.dialog)
    buyer.set_day("2026-03-06")
    buyer.go("On order")
    expect(buyer.title).to_have_text("1 order on the way, 1 to chase")
    buyer.sees("Partly received. Chase it: 3 days late")

    (tmp_path / "open.csv").write_bytes(buyer.download("Save as .csv")[1])
    (tmp_path / "stock.csv").write_text(stock(240)["stock.csv"])
    flags = ["--set", "order_cost=60", "--set", "holding_rate=25%", "--today", "2026-03-06", "-o", "out.json"]
    status, _, said = cli("orders", "stock.csv", "--open-orders", "open.csv", *flags)
    assert status == 0 and "PO-0001" in said
    assert json.loads((tmp_path / "out.json").read_text())[0]["on_order"] == 268
    assert openpyxl.load_workbook(io.BytesIO(buyer.download("Save as Excel")[1])).active["D2"].value == 268

    buyer.button("Cancel the order").click()
    buyer.press("Yes, cancel it")
    assert beans(buyer) == ("240", "50", "")
    buyer.go("On order")
    buyer.press("Undo receipts and cancellations")
    assert beans(buyer) == ("40", "518", "")


def test_imported_orders_count_and_a_late_one_stays_on_order(buyer):
    export = "Document No.,No.,Quantity,Outstanding Quantity,Expected Receipt Date\n106001,B1,500,300,2026-03-05\n"
    first_monday(buyer, stock(90) | {"purchase lines.csv": export})
    assert beans(buyer) == ("90", "300", "")
    buyer.set_day("2026-03-09")
    buyer.load(stock(120))  # 100 of them came
    buyer.button(re.compile("^Only part of it")).click()
    buyer.fill({"Came: B1": "100"}, "Receive", buyer.dialog)
    buyer.sees("106001 from Acme was due on 5 Mar 2026")
    assert beans(buyer) == ("120", "200", "")


def test_last_weeks_stock_is_pointed_out(buyer, app):
    buyer.load(stock(90))
    buyer.fill(COSTS, "Continue")
    with Store(app.folder / "tradecredit.sqlite").changing() as connection:
        connection.execute("UPDATE files SET loaded = date(loaded, '-7 days')")
    buyer.sees("What has sold since is not taken off it")


def test_two_tabs_cannot_approve_an_order_twice(buyer, open_tab):
    first_monday(buyer)
    other = open_tab()
    for tab in (buyer, other):
        tab.button("Approve this order").click()
    buyer.press("Approve", buyer.dialog)
    other.button("Approve", other.dialog).click()
    other.sees("It may have been approved in another tab")
    other.button("Cancel", other.dialog).click()
    expect(other.title).to_have_text("Today's orders are all approved")
    other.go("On order")
    assert [row["Order"] for row in other.table("Open orders")] == ["PO-0001"]


def test_a_kill_during_a_save_loses_nothing_that_was_shown_as_saved(tabs, tmp_path):
    app = App(tmp_path / "data").start()
    try:
        buyer = Buyer(tabs.new_page(), app)
        first_monday(buyer)
        buyer.approve()
        buyer.button("Start another order").click()
        buyer.type_quantity("B1", "24")
        expect(buyer.figure("Total")).to_have_text("192.00")
        store, journal = app.folder / "tradecredit.sqlite", app.folder / "tradecredit.sqlite-journal"
        with closing(sqlite3.connect(store, isolation_level=None)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM state").fetchall()  # while this reads, a save cannot finish
            buyer.type_quantity("B1", "36")
            deadline = time.monotonic() + 40
            while not journal.exists() and time.monotonic() < deadline:
                buyer.page.wait_for_timeout(20)
            assert journal.exists() and buyer.figure("Total").text_content() == "192.00"
            app.kill()

        address = app.url
        assert app.start().url == address
        buyer.page.close()
        buyer = Buyer(tabs.new_page(), app)
        buyer.sees("PO-0001 is approved")
        expect(buyer.quantity("B1")).to_have_value("24")
        assert beans(buyer) == ("90", "468", "24")
        buyer.button("Quit").click()
        buyer.sees("tradecredit has stopped")
        assert app.process.wait(60) == 0
        buyer.page.close()
    finally:
        app.kill()


def test_backing_up_and_restoring(buyer, app):
    first_monday(buyer)
    buyer.approve()
    buyer.go("Files")
    name, backup = buyer.download("Back up")
    buyer.load(stock(7))
    buyer.go("Files")
    buyer.choose(stock(1), "Restore a backup")
    buyer.button("Restore", buyer.dialog).click()
    buyer.sees("stock.csv is not a tradecredit backup")
    buyer.button("Cancel", buyer.dialog).click()
    buyer.choose({name: backup}, "Restore a backup")
    buyer.press("Restore", buyer.dialog)
    assert beans(buyer) == ("90", "468", "")
