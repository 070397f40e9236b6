"""The templates in real, headless LibreOffice. Expected values are by hand, or the tested functions'."""

import re
import zipfile

import openpyxl
import pytest
from pytest import approx

import xlfuncs as x
from tests.helpers import BASIC, named, table
from tests.published import CREDITBREAK, PARTIALCREDIT, QTYDISCOUNT, TWOLEVEL
from tests.template_books import committed, shown, values
from workbooks.cli import TEMPLATES


@pytest.mark.parametrize(
    "name, inputs, result",
    [
        ("creditbreak", CREDITBREAK, "profit"),
        ("twolevel", TWOLEVEL, "profit"),
        ("partialcredit", PARTIALCREDIT, "relevant_cost"),
        ("qtydiscount", QTYDISCOUNT, "profit"),
    ],
)
def test_a_papers_template_recalculates_and_survives_a_save(calc, cli, tmp_path, name, inputs, result):
    def best(order_cost):
        return approx(getattr(x, f"{name.upper()}_OPT")(**inputs | {"order_cost": order_cost}, output=result))

    cli("templates", ".")
    calc.do(["open", tmp_path / f"{name}.xlsx"], ["set", "order_cost", 20])
    steps = ["get", f"best_{result}"], ["get", "check"], ["errors"], ["save", tmp_path / "saved.xlsx"]
    assert calc.do(*steps) == [best(20), "OK", []]
    assert cli("recalc", "saved.xlsx", "-o", "again.xlsx", "--set", "order_cost=35") == (0, "", "Wrote again.xlsx.\n")
    book = openpyxl.load_workbook("again.xlsx", data_only=True)
    assert (named(book, f"best_{result}").value, named(book, "check").value) == (best(35), "OK")
    with zipfile.ZipFile("again.xlsx") as archive:
        assert not any(b"TRADECREDIT.ADDIN" in archive.read(part).upper() for part in archive.namelist())
    for saved in ("saved.xlsx", "again.xlsx"):
        assert calc.do(["open", tmp_path / saved], ["set", "order_cost", 90], ["get", f"best_{result}"]) == [best(90)]


def test_todays_figures_and_days_are_live(calc, cli, tmp_path):
    """Shah's example, from a point on its curve."""
    cli("templates", ".")
    given = {"demand_scale": 7, "supplier_credit": 0, "supplier_credit_days": 292, "price": 32, "demand": 10000 / 64}
    calc.do(["open", tmp_path / "twolevel.xlsx"], *(["set", *pair] for pair in given.items()))
    assert "must each be a number" in calc.do(["get", "best_summary"])[0]
    found = calc.do(["set", "elasticity", 1.2], ["get", "best_profit"], ["get", "check"], ["errors"], ["get", "gain"])
    assert found[:3] == [approx(4073.4947), "OK", []] and found[3] > 0


def test_the_planner_takes_a_new_item_and_a_budget(calc, cli, tmp_path):
    """By hand, the basic item costs least at 268 whole units."""
    (before,) = values(committed("planner"), "total_cost")
    headers = ("Item", "Demand (units a year)", "Unit cost", "Order cost (per order)", "Holding rate (a year)")
    new = dict(zip(headers, (BASIC | {"item": "New"}).values(), strict=True))
    cells = [
        [cell.coordinate.replace("2", "15"), new[cell.value]]
        for cell in committed("planner")["Items"][2]
        if cell.value in new
    ]
    cli("templates", ".")
    calc.do(["open", tmp_path / "planner.xlsx"], *(["set", f"Items!{place}", value] for place, value in cells))
    found = calc.do(["get", "total_cost"], ["get", "Plan!A15"], ["get", "Plan!J15"], ["get", "check"], ["errors"])
    assert found == [approx(before + 9600 + 72000 / 268 + 268), "New", "ok", "OK", []]
    assert calc.do(["set", "item_to_study", "New"], ["get", "study_quantity"], ["save", tmp_path / "saved.xlsx"]) == [
        268
    ]
    calc.do(["set", "item_to_study", "Green tea 100 g"], ["set", "form", "exponential"])
    assert "exponential" in calc.do(["get", "study_sales"])[0]
    assert calc.do(["set", "budget", 9000], ["get", "total_order_value"]) == [approx(9000, rel=1e-3)]
    assert cli("recalc", "saved.xlsx", "-o", "again.xlsx", "--set", "Items!C15=Nobody")[0] == 0
    assert named(openpyxl.load_workbook("again.xlsx", data_only=True), "total_cost").value == approx(found[0])


def test_a_paste_over_the_example_is_stopped_until_the_sheet_is_cleared(calc, cli, tmp_path):
    cli("templates", ".")
    paste = ["set", "Items!A2:F3", table(BASIC | {"supplier": "Dairy"})]
    message, cost = calc.do(["open", tmp_path / "planner.xlsx"], paste, ["get", "message"], ["get", "total_cost"])
    assert ("example is still on Items" in message, cost) == (True, "")
    found = calc.do(["clear", "Items!A2:AZ99"], paste, ["get", "total_cost"], ["get", "check"], ["errors"])
    assert found == [approx(9600 + 72000 / 268 + 268), "OK", []]


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_text_that_a_template_gives_equals_the_same_text_typed(calc, cli, tmp_path, name):
    cli("templates", ".")
    ((count, unequal),) = calc.do(["open", tmp_path / f"{name}.xlsx"], ["texts"])
    assert (count > 5, unequal) == (True, [])


@pytest.mark.parametrize(
    "sheet, key, column, header, word",
    [
        ("Plan", "Espresso machine", 9, "Status", "loss"),
        ("Orders", "Roastery", 8, "Action", "order"),
        ("Compare", "Hand grinder", 1, "Offer", "Volume"),
    ],
)
def test_lookups_counts_and_filters_on_the_planners_results(calc, cli, tmp_path, sheet, key, column, header, word):
    """Expected: the saved values, which `recalc` worked out."""
    rows = shown(committed("planner")[sheet])
    firsts = [next(iter(row.values())) for row in rows]
    letter, last = chr(ord("A") + column), len(rows) + 2
    formulas = [
        f'=VLOOKUP("{key}";${sheet}.A3:K99;6;0)',
        f'=COUNTIF(${sheet}.{letter}3:{letter}99;"{word}")',
        f'=SUMPRODUCT(${sheet}.{letter}3:{letter}99="{word}")',
    ]
    cli("templates", ".")
    calc.do(["open", tmp_path / "planner.xlsx"], *(["type", f"Summary!L{n}", f] for n, f in enumerate(formulas, 1)))
    matching = [first for first, row in zip(firsts, rows, strict=True) if row[header] == word]
    sixth = list(rows[firsts.index(key)].values())[5]
    assert 0 < len(matching) < len(rows)
    assert calc.do(["get", "Summary!L1:L3"]) == [[[approx(sixth)], [len(matching)], [len(matching)]]]
    assert calc.do(["filter", f"{sheet}!A2:K{last}", column, word]) == [matching]


@pytest.mark.parametrize("name, most", [("planner", 18), ("planner-empty", 13), ("twolevel", 6)])
def test_a_template_prints_no_run_of_blank_pages(calc, cli, tmp_path, name, most):
    cli("templates", ".")
    calc.do(["open", tmp_path / f"{name}.xlsx"], ["save", tmp_path / "out.pdf"])
    assert 0 < len(re.findall(rb"/Type/Page\b", (tmp_path / "out.pdf").read_bytes())) <= most
