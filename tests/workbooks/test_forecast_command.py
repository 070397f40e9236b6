"""tradecredit forecast, on steady sales whose forecast is their rate."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

WEEKS = "2026-12-07,2026-12-14,2026-12-21,2026-12-28"
TODAY = ("--today", "2027-01-04")


@pytest.fixture
def shop(cli):
    Path("sales.csv").write_text(f"SKU,{WEEKS}\nTEA,10,10,10,10\nJAM,4,4,4,4\n")
    Path("items.csv").write_text(
        "SKU,Title,Price,sell_by\nTEA,=Green tea,1,\nJAM,Plum jam,9,2027-01-10\nNEW,Honey,5,\n"
    )
    return lambda *more: cli("forecast", "sales.csv", *TODAY, *more)


def test_the_screen_shows_each_total_and_the_sum(shop):
    status, output, messages = shop("--periods", 2)
    assert status == 0
    assert output.splitlines()[1].split()[:3] == ["TEA", "ok", "20"]
    assert "Expect to sell 28 units of 2 items in the 2 weeks from 4 January 2027." in messages


def test_flat_files_have_the_function_s_columns(shop):
    assert [shop("--items", "items.csv", "--periods", 2, "-o", name)[0] for name in ("f.csv", "f.json")] == [0, 0]
    head, *rows = csv.reader(Path("f.csv").read_text().splitlines())
    assert head == ["item", "status", "total", "low", "high", "note", "2027-01-04", "2027-01-11"]
    assert [row[1] for row in rows] == ["ok", "ok", "no sales"]
    assert [record["total"] for record in json.loads(Path("f.json").read_text())] == [20, 4, None]


def test_the_workbook_has_the_table_and_a_chart_for_all_items_and_for_each(shop):
    assert shop("--items", "items.csv", "-o", "f.xlsx")[0] == 0
    book = openpyxl.load_workbook("f.xlsx")
    assert book.sheetnames[:3] == ["Charts", "Forecast", "Chart data"]
    assert len(book["Charts"]._charts) == 3
    assert [cell.value for cell in book["Forecast"][2][:4]] == ["TEA", "=Green tea", "ok", 130]
    assert book["Forecast"]["B2"].data_type == "s"
    assert [cell.value for cell in book["Chart data"][7][1:3]] == [None, 14]  # the first coming week, of all items


def test_a_bad_override_names_its_cell_and_stops_no_other_item(shop):
    Path("items.csv").write_text("SKU,Season\nTEA,Sep-Dex\nJAM,Core\n")
    status, _, messages = shop("--items", "items.csv")
    assert status == 1
    assert "Season (cell B2): 'Sep-Dex' is not a season" in messages
    assert "52 units of 1 item" in messages


def test_a_workbook_is_written_though_no_item_has_a_forecast(shop):
    Path("items.csv").write_text("SKU,uplift\nTEA,more\n")
    assert shop("--items", "items.csv", "-o", "f.xlsx")[0] == 1
    assert openpyxl.load_workbook("f.xlsx")["Forecast"]["B2"].value == "invalid"
