"""Files that users saved with earlier releases. The copies in tests/released are never rebuilt."""

import openpyxl
import pytest
from pytest import approx

from tests.helpers import ROOT, load_json, named

RELEASED = ROOT / "tests" / "released"
# What the release of format 2 ordered from orders-2.xlsx.
ORDERED = {"EQ-3001": 56, "EQ-3002": 2, "EQ-3003": 250, "CF-1001": 330, "CF-1002": 480, "CF-1004": 40}
ORDERED |= {"TE-2001": 552, "TE-2002": 1320, "TE-2003": 96, "TE-2004": 192}


@pytest.mark.parametrize("format_number", [1, 2, 3])
@pytest.mark.parametrize(
    "name, setting, result, expected",
    [("planner", "budget=9000", "total_order_value", 9000), ("creditbreak", "order_cost=60", "best_profit", 7706.26)],
)
def test_a_template_still_recalculates(cli, format_number, name, setting, result, expected):
    """The budget binds. Shinn's optimum pays 10 more for 1 / 0.3173 orders a year."""
    assert cli("recalc", RELEASED / f"{name}-{format_number}.xlsx", "-o", "out.xlsx", "--set", setting)[0] == 0
    book = openpyxl.load_workbook("out.xlsx", data_only=True)
    assert (named(book, result).value, named(book, "check").value) == (approx(expected, rel=1e-4), "OK")


def test_a_report_is_planned_again_with_its_saved_budget(cli):
    """The release gave 190 for the beans under that budget."""
    assert cli("plan", RELEASED / "report-2.xlsx", "-o", "out.json")[0] == 0
    assert load_json("out.json")[0]["quantity"] == 190


def test_an_orders_report_gives_its_orders_again_at_a_flat_rate(cli):
    assert cli("orders", RELEASED / "orders-2.xlsx", "--forecast", "flat", "-o", "out.json")[0] == 0
    assert {row["item"]: row["to_order"] for row in load_json("out.json") if row["to_order"]} == ORDERED


def test_a_settings_file_is_still_read(cli):
    """Beans at 13.20 in packs of 6: √(2 · 30 · 1,200 / 2.64) is 165.1, and 168 is the cheaper pack beside it."""
    items = ROOT / "workbooks/example/shop_items.csv"
    assert cli("plan", items, "--settings", RELEASED / "settings-2.toml", "-o", "out.json")[0] == 0
    assert load_json("out.json")[0]["quantity"] == 168
