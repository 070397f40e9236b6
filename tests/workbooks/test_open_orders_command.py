"""Stock and open orders through the command line and the API. Dates are worked by hand, at two sales a day."""

import datetime as dt
import json
from pathlib import Path

import openpyxl
import pytest

from workbooks import api
from xlfuncs import PLAN_ORDERS

VALUES = {"order_cost": 25, "holding_rate": "30%", "unit_cost": 4, "demand": 730, "lead_time": "10 days"}
FLAGS = [*(f"--set={name}={value}" for name, value in VALUES.items()), "--today", "2027-03-01"]
ITEMS = "SKU,Vendor,Stock,Reserved,Blocked\nJUG,Ash,12,0,no\nLID,Ash,30,24,no\nPOT,Ash,0,0,no\nOLD,Ash,0,0,yes\n"
LINES = "PO,SKU,Ordered,Received,ETA\nP1,JUG,300,100,2027-02-20\nP2,LID,200,0,2027-02-27\nP3,POT,150,0,2027-03-02\n"


@pytest.fixture
def files(cli):
    Path("items.csv").write_text(ITEMS)
    Path("lines.csv").write_text(LINES)
    return "items.csv", "--open-orders", "lines.csv"


def ordered(path):
    return {row["item"]: (row["on_order"], row["to_order"]) for row in json.loads(Path(path).read_text())}


def test_nothing_is_bought_twice_in_any_host(cli, files):
    assert cli("orders", *files, *FLAGS, "-o", "out.json")[0] == 0
    assert ordered("out.json") == {"JUG": (200, 0), "LID": (200, 0), "POT": (150, 0), "OLD": (0, 0)}
    items, lines = ([line.split(",") for line in text.splitlines()] for text in (ITEMS, LINES))
    settings = [*map(list, VALUES.items()), ["today", "2027-03-01"]]
    assert PLAN_ORDERS(items, None, None, None, "to_order", settings, lines) == [[0]] * 4
    without_lines = PLAN_ORDERS(items, None, None, None, "to_order", settings)
    assert [units > 0 for (units,) in without_lines] == [True, True, True, False]


def test_the_report_lists_what_to_chase_and_can_be_run_again(cli, files):
    assert "overdue: P1, P2." in cli("orders", *files, *FLAGS, "-o", "report.xlsx")[2]
    header, *lines = openpyxl.load_workbook("report.xlsx")["To chase"].iter_rows(min_row=4, values_only=True)
    found = [dict(zip(header, line, strict=True)) for line in lines]
    assert [(row["Order"], row["Quantity"], row["Days late"], row["Shelf empties"]) for row in found] == [
        ("P2", 200, 2, dt.datetime(2027, 3, 4)),  # six lids are free to sell
        ("P1", 200, 9, dt.datetime(2027, 3, 7)),
    ]
    assert cli("orders", "report.xlsx", "-o", "again.json")[0] == 0
    assert ordered("again.json")["JUG"] == (200, 0)
    assert "To chase: 2 overdue lines." in cli("orders", *files, *FLAGS)[1]


def test_the_nets_warning_comes_first(cli, files):
    Path("items.csv").write_text(ITEMS.replace("Reserved", "Qty lent out"))
    status, _, said = cli("orders", *files, *FLAGS, "-o", "out.json")
    assert (status, '--column "Qty lent out=committed"' in said.splitlines()[0]) == (0, True)
    reviewed = [row["item"] for row in json.loads(Path("out.json").read_text()) if row["review"]]
    assert reviewed == ["LID"]


def test_inspect_knows_open_orders(cli, files):
    shown = cli("inspect", "items.csv", "lines.csv", *FLAGS)[1]
    assert ("lines.csv, read as open_orders: 3 rows" in shown, "overdue" in shown) == (True, True)


def test_the_api_lists_the_lines_and_counts_what_has_happened_since():
    tables = {"items": api.NamedBytes("i.csv", ITEMS.encode()), "open_orders": api.NamedBytes("l.csv", LINES.encode())}
    request = api.Request(
        "orders", tables, values=VALUES, options={"today": "2027-03-01"}, stock_changes={"POT": (7, 0)}
    )
    assert api.open_orders(request).lines[0] == ("P1", "Ash", "JUG", "", 200, None, dt.date(2027, 2, 20))
    assert api.run(request).today.position.on_hand.tolist() == [12, 30, 7, 0]
