"""The command cash, and orders --cash, as a user runs them."""

import csv
import zipfile
from pathlib import Path

import pytest

from tests.helpers import save_csv, sheet_rows, table
from tests.xlfuncs.test_cash_limit import JUG, MUG, A


@pytest.fixture
def shop(cli):
    save_csv("items.csv", table(MUG, JUG | {"item": "=Jug"}, MUG | {"item": "Cup", "supplier": "B", "price": 11}))
    save_csv("suppliers.csv", table(A, A | {"supplier": "B", "min_order_value": 1500}))
    settings = "--today 2027-03-01 --set order_cost=1 --set holding_rate=20%"
    return "items.csv", "--suppliers", "suppliers.csv", *settings.split()


def test_the_payments_as_a_flat_file(cli, shop):
    save_csv("sent.csv", [["item", "quantity", "due_date", "order"], ["Cup", 200, "2027-03-03", "P7"]])
    assert cli("cash", *shop, "--open-orders", "sent.csv", "--weeks", "4", "-o", "cash.csv")[0] == 0
    with Path("cash.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["date"], row["supplier"], float(row["amount"]), row["kind"]) for row in csv.DictReader(file)]
    assert rows == [("2027-03-17", "B", 2000, "open"), ("2027-03-25", "A", 4000, "today")]


def test_the_report_sums_the_weeks_and_has_a_chart(cli, shop):
    assert cli("cash", *shop, "-o", "cash.xlsx")[0] == 0
    (totals,) = (row for row in sheet_rows("cash.xlsx", "By week") if row[0] == "All weeks")
    assert totals[1:5] == [0, 6000, 18000, 24000]
    assert len(sheet_rows("cash.xlsx", "Payments")) == 1 + 8
    assert "xl/charts/chart1.xml" in zipfile.ZipFile("cash.xlsx").namelist()


@pytest.mark.parametrize("limit", [("--cash", "3,000"), ("--set", "cash=3000")])
def test_the_orders_say_what_was_deferred_and_what_more_cash_would_earn(cli, shop, limit):
    status, printed, said = cli("orders", *shop, *limit)
    assert status == 0 and "Deferred to keep within the cash limit" in printed
    assert "Due by 31 March 2027: 3,000.00, against a limit of 3,000.00" in printed
    assert "Another 1,000 of cash would earn 200.00" in printed  # 100 jugs at 2
    assert "1 order to send today, for 3,000.00. 2 lines cut" in said


def test_the_orders_workbook_lists_what_was_deferred(cli, shop):
    cli("orders", *shop, "--cash", "3000", "-o", "orders.xlsx")
    listed = [(row[1], row[3], row[4], round(row[5])) for row in sheet_rows("orders.xlsx", "Deferred")[-2:]]
    assert sorted(listed) == [("=Jug", 100, 100, 200), ("Cup", 200, 0, 200)]
    assert ["B", "Deferred"] in [row[:2] for row in sheet_rows("orders.xlsx", "Overview")]


def test_open_orders_past_the_limit_are_said_first(cli, shop):
    save_csv("sent.csv", [["item", "quantity", "due_date"], ["Cup", 200, "2027-03-03"]])
    said = cli("orders", *shop, "--open-orders", "sent.csv", "--cash", "500", "-o", "orders.xlsx")[2]
    assert "Open orders alone pass the cash limit: 2,000.00" in said.splitlines()[0]


@pytest.mark.parametrize("weeks", ["1", "13"])
def test_what_later_orders_need_within_the_days_of_the_limit_is_said(cli, shop, weeks):
    """Orders of 6,000 go today and on day 20, and are paid for 24 days after."""
    said = cli("cash", *shop, "--cash", "7000", "--cash-days", "45", "--weeks", weeks, "-o", "cash.csv")[2]
    assert "need another 6,000.00 by 15 April 2027. That makes 12,000.00 in all, which is 5,000.00 over" in said
    assert "need another" not in cli("cash", *shop, "--cash", "7000", "--weeks", weeks)[1]


def test_a_min_qty_can_be_answered_as_the_least_stock_to_keep(cli, shop):
    save_csv("items.csv", table(MUG | {"Min Qty": 400}))
    assert "Min Qty=min_stock" in cli("orders", *shop)[2]
    assert cli("orders", *shop, "--column", "Min Qty=min_stock", "-o", "orders.csv")[0] == 0
    with Path("orders.csv").open(encoding="utf-8-sig") as file:
        assert float(next(csv.DictReader(file))["reorder_point"]) == 400
