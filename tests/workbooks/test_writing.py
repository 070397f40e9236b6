"""Columns written whole give what writing each cell gives: by `repr`, by the `json` module, or as calamine reads it."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from tests.helpers import BASIC, save_csv, table
from workbooks.commands import plans as commands
from workbooks.reports import column_text, writer
from workbooks.reports.flat import write_csv, write_json
from workbooks.reports.tables import results_sheet
from workbooks.reports.writer import new_book
from xlfuncs.cells import objects
from xlfuncs.planning import each
from xlfuncs.results.table import Results

NUMBER = st.floats(allow_infinity=False) | st.sampled_from([1e-5, 1e-4, 1e16, 9999999999999998.0, -0.0, 10.05, np.nan])
WORDS = ["A", "b, c", 'd"e', "f\r\ng", " h ", "<i>&amp;", "_x0041_", "null", "],[", "茶😀", "j\x01"]
ROWS = st.lists(
    st.tuples(st.sampled_from(WORDS), NUMBER, NUMBER, st.sampled_from([1, 10, 100, np.nan]),
              st.sampled_from([*WORDS, None, 1, 1.5, True])),
    min_size=1, max_size=7,
)  # fmt: skip
NAMES = ("item", "price", "quantity", "tier", "carried")


def results_of(rows):
    columns = zip(NAMES, zip(*rows, strict=True), strict=True)
    sources = {name: objects(c) if name in ("item", "carried") else np.array(c, float) for name, c in columns}
    return Results(sources, NAMES, np.zeros(len(rows), bool))


def expected(results):
    return [list(row) for row in zip(*map(results.cells, NAMES), strict=True)]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(column_text, "CHUNK", 3)


@given(ROWS)
def test_csv_and_json(rows):
    results = results_of(rows)
    write_csv(flat := io.BytesIO(), results)
    cells = [["TRUE" if cell is True else cell for cell in row] for row in expected(results)]
    csv.writer(plain := io.StringIO()).writerows([NAMES, *cells])
    assert flat.getvalue().decode() == plain.getvalue()
    write_json(listed := io.BytesIO(), results)
    records = (json.dumps(dict(zip(NAMES, row, strict=True))) for row in expected(results))
    assert listed.getvalue().decode() == "[\n" + ",\n".join(records) + "\n]\n"


def saved(results):
    with new_book(file := io.BytesIO()) as formats:
        results_sheet(formats, "Plan", results, NAMES)
    file.seek(0)
    return file


def test_a_sheet_holds_every_cell():
    numbers = [1e-5, 1e16, -0.0, 1 / 3, np.nan, np.nan, np.nan, 1464, 5e-324, -2.5, 1e300]
    carried = [None, 1, 1.5, True, *WORDS[-7:]]
    results = results_of(list(zip(WORDS, numbers, numbers[::-1], range(11), carried, strict=True)))
    rows = CalamineWorkbook.from_filelike(saved(results)).get_sheet_by_name("Plan").to_python()[1:]
    assert rows == [["" if c is None else "TRUE" if c is True else c for c in row] for row in expected(results)]


def test_whole_numbers_show_as_whole_and_the_sheet_states_its_extent():
    file = saved(results_of([("A", 5, 1464, 1, None), ("B", 5, 13.7, 1, None), ("C", 5, 0.04, 1, None)]))
    assert [cell.number_format for cell in openpyxl.load_workbook(file).active["C"][1:]] == [
        "#,##0_._0", "#,##0.0", "#,##0.0",
    ]  # fmt: skip
    assert openpyxl.load_workbook(file, read_only=True).active.calculate_dimension() == "A1:E4"


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr(writer, "SHEET_ROWS", 3)
    saved(results_of([("A", 5, 1, 1, None)] * 2))
    with pytest.raises(ValueError, match="A sheet holds 2 rows"):
        saved(results_of([("A", 5, 1, 1, None)] * 3))


@pytest.mark.parametrize("output", ["out.csv", "out.json"])
def test_a_plan_written_in_parts_is_the_plan_written_whole(cli, monkeypatch, output):
    names = ["A", "B", "A", "bad", "sold", "C", "B "]
    rows = table(*(BASIC | {"item": n, "supplier": n, "colour": i, "quantity": 90 + i} for i, n in enumerate(names)))
    rows[4][1], rows[5][1] = "lots", None
    rows[3:3] = [[]] * 4  # a whole part of blank rows
    terms = table({"supplier": "C", "from_quantity": 900, "unit_cost": 7})
    sales = [["item", "date", "quantity"], *(["sold", f"2025-01-{day:02}", 5] for day in range(1, 29))]
    files = save_csv("in.csv", rows), "--terms", save_csv("t.csv", terms), "--sales", save_csv("s.csv", sales)
    whole = cli("plan", *files, "-o", output), Path(output).read_text()
    assert (whole[1].count("more than one row"), "row 9, bad: invalid" in whole[0][2]) == (4, True)
    monkeypatch.setattr(each, "PART", 2)
    monkeypatch.setattr(commands, "PlanReport", None)
    assert (cli("plan", *files, "-o", output), Path(output).read_text()) == whole
