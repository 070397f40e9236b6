"""`tradecredit orders`: its workbook, its flat files and what it prints. The sums and dates are worked by hand."""

import csv
import datetime as dt
import re

import openpyxl
import pytest

from tests.helpers import ROOT, load_json, save_csv, sheet_rows

# Each sells ten a day and is ordered every 20 days, so with 90 on hand and a lead time of 9 days it needs 200.
ITEMS = [
    ["SKU", "Title", "Vendor", "Annual demand", "Cost", "Case Qty", "On hand"],
    ["007", "=Mug", "Acme", 3650, 20, 12, 90],
    ["008", "Jug", "Acme", 3650, 2.505, 1, 90],
    ["009", "Cup", "Acme", 3650, 3, 1, "?"],
    ["P1", "Pot", "Pots/Pans: the finest in all the land", 3650, 10, 1, 90],
    ["T1", "Tray", "Overview", 3650, 1, 1, 90],
    ["V1", "Vase", "Later", 3650, 5, 1, 400],
]
SUPPLIERS = [
    ["Vendor", "From value", "Discount", "Payment terms", "Freight", "Min order value", "Order every"],
    ["Acme", None, None, "net 30", 45, None, "20 days"],
    ["Acme", 4000, "2%", "30% now, balance 60 days", None, None, None],
    ["Pots/Pans: the finest in all the land", None, None, "2/10 net 30", 20, None, "20 days"],
    ["Overview", None, None, "net 30 EOM", None, 9000, "20 days"],
    ["Later", None, None, None, None, None, "20 days"],
]
SET = ("order_cost=25", "holding_rate=25%", "interest_charged=10%", "lead_time=9 days")


@pytest.fixture
def orders(cli):
    save_csv("items.csv", ITEMS), save_csv("suppliers.csv", SUPPLIERS)
    flags = ["--suppliers", "suppliers.csv", "--today", "2026-01-05", *(w for one in SET for w in ("--set", one))]
    return lambda *more: cli("orders", "items.csv", *flags, *more)


def filled_rows(sheet, columns=99):
    rows = ([cell for cell in row[:columns] if cell not in (None, "")] for row in sheet_rows("orders.xlsx", sheet))
    return [row for row in rows if row]


def day(month, day):
    return dt.datetime(2026, month, day)


def test_the_workbook(orders):
    status, _, said = orders("-o", "orders.xlsx")
    assert status == 1 and "2 orders to send today, for 6,554.38. 1 order due but below the minimum." in said
    book = openpyxl.load_workbook("orders.xlsx")
    assert book.sheetnames[:4] == ["Overview", "Acme", "Overview (2)", "Pots Pans the finest in all the"]
    assert "Later" not in book
    assert not any(c.data_type == "f" and "Mug" in c.value for sheet in book for row in sheet for c in row)

    order = filled_rows("Acme", 7)
    for row in (
        ["Delivery by", "14 January 2026"],
        ["Payment terms", "30% now, balance 60 days"],
        ["007", "=Mug", 17, 12, 204, 20, 4080],
        ["008", "Jug", 200, 1, 200, 2.505, 501],
        ["Goods", 4581],
        ["Discount of 2%", -91.62],
        ["Freight", 45],
        ["Total", 4534.38],
    ):
        assert row in order
    assert order.index(["009", "Cup"]) == order.index(["Missing from this order, since they could not be planned"]) + 1
    assert filled_rows("Overview (2)", 7)[1] == ["Not ready to send: 5,440.00 short of the minimum order of 9,000.00."]

    overview = filled_rows("Overview")
    assert ["Later", "Not due", day(1, 25), "First to run low: V1."] in overview
    first = overview.index(["Supplier", "Pay on", "Amount", "Running total", "Instalment"]) + 1
    assert [row[1:4] for row in overview[first : first + 3]] == [
        [day(1, 5), 1360.31, 1360.31],
        [day(1, 24), 1980, 3340.31],  # 2% off the goods, and not off the freight
        [day(3, 15), 3174.07, 6514.38],
    ]
    assert overview[first + 3] == ["Service and what it costs"]


def test_the_workbook_can_be_ordered_from_again(orders, cli):
    orders("-o", "orders.xlsx"), orders("-o", "first.json")
    cli("orders", "orders.xlsx", "-o", "again.json")
    assert [row["to_order"] for row in load_json("again.json")] == [row["to_order"] for row in load_json("first.json")]


def test_the_csv_has_only_order_lines_and_the_json_every_item(orders):
    orders("-o", "lines.csv"), orders("-o", "items.json")
    with open("lines.csv", newline="", encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    names = ("item", "description", "to_order", "packs", "unit_cost", "delivery_date", "action")
    assert [lines[0][name] for name in names] == ["007", "'=Mug", "204", "17", "19.6", "2026-01-14", "order"]
    assert [(line["item"], line["action"]) for line in lines[1:]] == [
        ("008", "order"),
        ("T1", "short"),
        ("P1", "order"),
    ]
    assert [row["to_order"] for row in load_json("items.json")] == [204, 200, None, 200, 3560, 0]


def test_the_printed_orders(orders):
    printed = orders()[1]
    assert "Goods 4,581.00, discount 91.62, freight 45.00, total 4,534.38." in printed
    assert "Goods 2,000.00, freight 20.00, total 2,020.00." in printed and "service target" not in printed
    assert "Pay 1,980.00 on 24 January 2026. The total less the 2% cash discount, 10 days after delivery." in printed
    assert "Pay 3,174.07 on 15 March 2026." in printed and "Overview: not ready" in printed


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.csv"])
def test_a_day_with_nothing_to_order(cli, name):
    save_csv("items.csv", [ITEMS[0], ITEMS[-1]])
    status, _, said = cli("orders", "items.csv", *(w for one in SET for w in ("--set", one)), "-o", name)
    assert status == 0 and "No order to send today." in said


def test_what_is_missing_is_asked_at_once(cli):
    save_csv("items.csv", [row[:-1] for row in ITEMS])
    status, _, said = cli("orders", "items.csv")
    assert status == 2 and all(name in said for name in ("on_hand", "lead_time", "order_cost", "holding_rate"))


def test_the_manuals_example_and_its_columns(cli):
    page = (ROOT / "docs/reference/orders.md").read_text("utf-8")
    command = re.search(r"```sh\ntradecredit (.*) orders.xlsx", page)[1].split()
    cli("example", ".")
    status, _, said = cli(*command, "orders.json")
    rows = load_json("orders.json")
    assert status == 0 and " orders to send today" in said
    assert {row["action"] for row in rows} == {"order", "wait", "out of season"} and any(row["review"] for row in rows)
    assert [name for name in rows[0] if f"`{name}`" not in page] == []


def test_the_screen_keeps_parts_of_a_cent_and_asks_no_payment_for_a_short_order(orders):
    """200 at 2.505 come to 501. Only the order to Overview is below its minimum."""
    printed = orders()[1]
    assert re.search(r"200 +2\.505 +501\.00", printed) and re.search(r"204 +20\.00 +4,080\.00", printed)
    blocks = {block.partition(":")[0]: block for block in printed.split("\n\n")}
    assert "\nPay " in blocks["Acme"] and "\nPay " not in blocks["Overview"]
