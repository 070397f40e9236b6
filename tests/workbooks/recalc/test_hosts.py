"""Workbooks as other hosts save them: with the 1904 date system, or with the Office add-in's names.

Expected values are by hand.
"""

import datetime as dt
import re
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from tests.helpers import BASIC, named, parts, save_csv, save_xlsx, table
from workbooks.cli import TEMPLATES
from xlfuncs.functions.declare import FUNCTIONS


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("today, unit_cost", [("2026-03-31", 7), ("2026-04-01", 8)])
def test_a_price_holds_until_its_last_day_in_either_date_system(recalc, from_1904, today, unit_cost):
    terms = [["from_quantity", "unit_cost", "valid_to"], [0, 7, dt.date(2026, 3, 31)], [5000, 7.9, dt.date(2099, 1, 1)]]
    with xlsxwriter.Workbook("in.xlsx", {"date_1904": from_1904, "default_date_format": "yyyy-mm-dd"}) as book:
        book.add_worksheet("Plan").write_formula(
            "A1", f'=PLAN_OPT(T!A1:E2,T!A3:C5,"unit_cost",,,{{"today","{today}"}})'
        )
        sheet = book.add_worksheet("T")
        for row, cells in enumerate([*table(BASIC), *terms]):
            sheet.write_row(row, 0, cells)
    assert recalc()[:2] == (0, [[unit_cost]])


@pytest.mark.parametrize("name", ["_xldudf_TC_CREDIT_APR", "TC.CREDIT_APR"])
def test_a_call_of_the_office_add_in_is_calculated_and_keeps_its_spelling(recalc, name):
    save_xlsx("in.xlsx", Plan=[[f"={name}(0.02,10,30)"]])
    assert recalc()[:2] == (0, [[approx(2 / 98 * 365 / 20)]])
    assert openpyxl.load_workbook("out.xlsx")["Plan"]["A1"].value == f"={name}(0.02,10,30)"


def prefixes(path):
    """What stands before each of our names in a workbook's formulas and defined names."""
    xml = b"".join(data for name, data in parts(path).items() if name.endswith(".xml")).decode()
    formulas = " ".join(re.findall(r"<(?:f|definedName)\b[^>]*>([^<]*)", xml))
    return set(re.findall(rf"(\w*?)(?:{'|'.join(FUNCTIONS)})\(", formulas))


def test_the_templates_in_the_office_form(cli):
    """Shinn's optimum pays 10 more for each of its 1 / 0.3173 orders a year."""
    assert cli("templates", ".", "--office")[0] == cli("templates", ".", "--office")[0] == 0
    assert [prefixes(Path(f"{name}.xlsx")) for name in TEMPLATES] == [{"_xldudf_TC_"}] * len(TEMPLATES)
    assert cli("recalc", "creditbreak.xlsx", "-o", "out.xlsx", "--set", "order_cost=60")[0] == 0
    book = openpyxl.load_workbook("out.xlsx", data_only=True)
    assert (named(book, "best_profit").value, named(book, "check").value) == (approx(7706.26, rel=1e-4), "OK")


def test_a_planner_in_the_office_form(cli):
    """Four times the order cost doubles the order: √(2 · 240 · 1,200 / 2) is 537 in whole units."""
    save_csv("items.csv", table(BASIC | {"order_cost": None}))
    assert cli("planner", "items.csv", "--set", "order_cost=60", "--office", "-o", "mine.xlsx")[0] == 0
    assert cli("recalc", "mine.xlsx", "-o", "out.xlsx", "--set", "order_cost=240")[0] == 0
    assert prefixes(Path("out.xlsx")) == {"_xldudf_TC_"}
    assert named(openpyxl.load_workbook("out.xlsx", data_only=True), "study_quantity").value == 537
