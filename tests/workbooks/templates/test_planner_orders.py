"""The planner's forecast, open orders and weekly sums. Expected: the commands on the same files."""

import openpyxl
from pytest import approx

from tests.helpers import load_json
from tests.template_books import shown, values


def test_the_shops_planner_holds_weekly_sums_and_answers_as_its_invoice_lines_do(cli):
    cli("example", ".")
    shop = "--settings", "shop.toml"
    status, _, said = cli("planner", *shop, "-o", "mine.xlsx")
    book = openpyxl.load_workbook("mine.xlsx", data_only=True)
    assert (status, values(book, "check"), "as weekly sums" in said) == (0, ["OK"], True)
    assert book["Sales"].max_row < 18 * 104
    points = "--set", "price_step=0.1", "--set", "price_ending=0.09"
    for command, sheet, headers in (
        (["orders"], "Orders", {"to_order": "To order (units)", "on_order": "On order (units)"}),
        (["plan", *points], "Plan", {"demand": "Sales (units a year)", "price": "New price"}),
        (["forecast"], "Forecast", {"total": "total", "high": "high"}),
    ):
        cli(*command, *shop, "-o", "out.json")
        for column, header in headers.items():
            in_sheet = {row.get("Item") or row["item"]: row[header] for row in shown(book[sheet])}
            assert in_sheet == approx({row["item"]: row[column] for row in load_json("out.json")}), column
    assert [row["PO Number"] for row in shown(book["Open orders"])] == [
        "PO-2041",
        "PO-2042",
        "PO-2042",
    ]
