"""compare and breakeven on the whole order, and what heads a plan's report. The functions give the expected figures."""

import datetime as dt

import openpyxl
import pytest

from tests.helpers import load_json, records, save_csv, save_xlsx
from xlfuncs import PLAN_BREAKEVEN, PLAN_COMPARE

ITEMS = [
    ["item", "supplier", "demand", "unit_cost", "order_cost", "holding_rate", "interest_charged"],
    ["nut", "Bolton", 1000, 12, 50, 0.2, 0.1],
    ["screw", "Bolton", 1000, 8, 50, 0.2, 0.1],
]
SUPPLIERS = [["supplier", "freight"], ["Bolton", 20]]
OFFERS = [
    ["offer", "from_value", "discount", "supplier_credit"],
    ["slow", 4000, None, "net 60"],
    ["bulk", 6000, 0.03, None],
]


def headline(path, sheet=None):
    book = openpyxl.load_workbook(path)
    return (book[sheet] if sheet else book.worksheets[0])["A2"].value


@pytest.fixture
def files(cli):
    for name, rows in (("items", ITEMS), ("suppliers", SUPPLIERS), ("offers", OFFERS)):
        save_csv(f"{name}.csv", rows)


@pytest.mark.parametrize("flags, suppliers", [(["--joint"], None), (["--suppliers", "suppliers.csv"], SUPPLIERS)])
def test_the_commands_give_the_functions_answers_and_a_headline(cli, files, flags, suppliers):
    joint = [["joint", True]]
    offers = records(PLAN_COMPARE(ITEMS, OFFERS, "all", joint, suppliers))
    asks = records(PLAN_BREAKEVEN(ITEMS, None, None, None, "all", joint, suppliers))
    for command, expected in ((["compare", "items.csv", "offers.csv"], offers), (["breakeven", "items.csv"], asks)):
        assert cli(*command, *flags, "-o", "out.json")[0] == 0 and load_json("out.json") == expected
        assert cli(*command, *flags, "-o", "out.xlsx")[0] == 0 and f"{expected[0]['gain']:,.2f}" in headline("out.xlsx")
    assert cli("plan", "items.csv", *flags, "--offers", "offers.csv", "-o", "plan.xlsx")[0] == 0
    assert f"'bulk' gains {offers[0]['gain']:,.2f}" in headline("plan.xlsx", "Best offers")


def test_a_workbooks_suppliers_sheet_counts_only_with_joint(cli):
    save_xlsx("book.xlsx", Items=ITEMS, Offers=OFFERS, Suppliers=SUPPLIERS)
    _, by_item, said = cli("compare", "book.xlsx")
    assert by_item.startswith("item") and "add --joint" in said
    assert cli("compare", "book.xlsx", "--joint", "-o", "out.json")[0] == 0
    assert load_json("out.json") == records(PLAN_COMPARE(ITEMS, OFFERS, "all", None, SUPPLIERS))


def weeks():
    days = (dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(20))
    return [
        ["date", "item", "quantity", "price"],
        *([day, "nut", 90 - 2 * p, p] for day, p in zip(days, [20, 30] * 10, strict=True)),
    ]


@pytest.mark.parametrize("flags, leads", [([], False), (["--prices"], True), (["--set", "price_step=0.1"], True)])
def test_a_price_from_the_sales_heads_the_report_only_if_asked_for(cli, flags, leads):
    save_csv("items.csv", [["item", "unit_cost", "order_cost", "holding_rate", "price"], ["nut", 12, 50, 0.2, 21]])
    assert cli("plan", "items.csv", "--sales", save_csv("sales.csv", weeks()), *flags, "-o", "out.xlsx")[0] == 0
    assert ("gains" in headline("out.xlsx")) == leads


def test_further_sheets_of_sales_are_named(cli, files):
    save_xlsx("sales.xlsx", Sales=weeks(), Earlier=weeks())
    assert "sales.xlsx has sheets that were not read: 'Earlier'" in cli("plan", "items.csv", "--sales", "sales.xlsx")[2]
