"""The pane's reading, writing and inserting, through Microsoft's office.js."""

import datetime as dt
import io

import openpyxl
import pytest
import xlsxwriter
from axe_playwright_python.sync_playwright import Axe
from fastapi import Response

from tests.helpers import BASIC, table
from tests.office_js import TOKEN
from workbooks import api
from workbooks.files.limits import NamedBytes

pytestmark = pytest.mark.slow

LOOKS_LIKE_MORE = ["=1+1", "+44 20", "-x", "00123", "2/10", "1e5", "TRUE", "'quoted", "<b>é😀</b>"]
SALES = [["Date", "SKU", "Qty"], [46023, "A", 5], [46030, "A", 7]]
in_both_date_systems = pytest.mark.parametrize(
    ("excel", "day"), [({"from1904": False}, 46063), ({"from1904": True}, 46063 - 1462)], indirect=["excel"]
)


def host(excel, method, *arguments):
    """Ask as the app does. A failure is given as its sentence."""
    return excel.run(
        f"(...given) => tradecreditHost.{method}(...given).catch((problem) => problem.message)", *arguments
    )


def read(excel, source):
    script = """async (id) => {
        const file = await tradecreditHost.read(id);
        return [file.name, new Uint8Array(await file.arrayBuffer()).toHex()];
    }"""
    name, data = excel.run(script, source)
    return NamedBytes(name, bytes.fromhex(data))


@pytest.fixture
def write(excel, server, request):
    def serve_and_write(data, name="orders.xlsx"):
        path = f"/download/{request.node.originalname}-{len(server.web.routes)}"
        server.web.get(path)(lambda: Response(data))
        return host(excel, "write", {"name": name, "url": f"/t/{TOKEN}{path}"})

    return serve_and_write


def xlsx(**sheets):
    file = io.BytesIO()
    options = {"strings_to_formulas": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row, None if index else book.add_format({"bold": True}))
    return file.getvalue()


def test_it_lists_the_tables_and_the_visible_sheets(excel):
    excel.add_sheet("Secret", [[1]], visibility="Hidden")
    excel.run("() => excel.addTable('Stock', ['Sheet1', 0, 0, 2, 2], false)")
    assert host(excel, "sources") == [
        {"id": "table:Stock", "name": "Stock (table)"},
        {"id": "sheet:Sheet1", "name": "Sheet1"},
    ]
    assert host(excel, "read", "sheet:Deleted").startswith("Excel refused (ItemNotFound)")


@in_both_date_systems
def test_a_table_is_read_in_its_place_with_its_dates_and_text_and_without_its_totals(excel, day):
    rows = [["Notes beside it"], [None, "item", "when", "cost"], *([None, text, day, None] for text in LOOKS_LIKE_MORE)]
    rows += [[None, 7, True, 0], [None, "Total", None, 99]]
    excel.add_sheet("Bob's", rows, [[None, None, "dd/mm/yyyy"]] * (len(rows) - 2))
    excel.run("(...table) => excel.addTable(...table)", "T", ["Bob's", 1, 1, len(rows) - 1, 3], True)
    file = read(excel, "table:T")
    sheet = openpyxl.load_workbook(io.BytesIO(file.data)).active
    assert (file.name, sheet.dimensions) == ("T.xlsx", f"B2:D{len(rows) - 1}")
    assert [list(row) for row in sheet.iter_rows(min_row=3, min_col=2, values_only=True)] == [
        *([text, dt.datetime(2026, 2, 10), None] for text in LOOKS_LIKE_MORE),
        [7, True, 0],
    ]
    assert {cell.data_type for cell in sheet["B"][2:-1]} == {"s"}


def test_a_sheet_is_planned_as_its_saved_file_is_and_the_report_is_written_back(excel, write):
    """The code is a number shown as 00123, and one cost is an error."""
    items = table(BASIC | {"item": 123}, BASIC | {"item": "B", "unit_cost": "#N/A"}, BASIC | {"item": "=C1"})
    excel.add_sheet("Plan", items, [[], ["00000"]])
    report = api.run(api.Request("plan", tables={"items": read(excel, "sheet:Plan")}))
    data = api.as_bytes(report, ".xlsx")
    assert "Plan (2)" in write(data)
    sheets = excel.sheets()
    assert sheets["Plan"] == items
    saved = openpyxl.load_workbook(io.BytesIO(data), data_only=True)["Plan"]
    assert sheets["Plan (2)"] == [[None if cell == "" else cell for cell in row] for row in saved.values]
    assert [row[0] for row in sheets["Plan (2)"][-3:]] == ["00123", "B", "=C1"]


@in_both_date_systems
def test_results_go_to_new_sheets_where_text_stays_text_and_dates_keep_their_day(excel, write, day):
    longest = "x" * 31
    for name in ("ORDERS", "Orders (2)", longest):
        excel.add_sheet(name, [["mine"]])
    before = excel.sheets()
    rows = [["item", "due", "units"], *([text, dt.date(2026, 2, 10), None] for text in LOOKS_LIKE_MORE), [0, 1.5, True]]
    assert write(xlsx(Orders=rows, **{longest: []})) == f"Added the sheets Orders (3), {'x' * 27} (2)."
    written = [rows[0], *([text, day, None] for text in LOOKS_LIKE_MORE), rows[-1]]
    assert excel.sheets() == before | {"Orders (3)": written, f"{'x' * 27} (2)": [[None]]}
    shown = excel.run("() => (({ Name, formats, bold }) => [Name, formats[1][1], bold])(excel.selected.Worksheet)")
    assert shown == ["Orders (3)", "yyyy-mm-dd", [0]]


def test_a_table_over_5_mb_is_written_and_read_in_blocks(excel, write):
    rows = [[f"{row:x>250}", row, row / 8] for row in range(21_000)]
    assert len(str(rows)) > 5_000_000
    assert write(xlsx(Large=rows)) == "Added the sheet Large."
    assert excel.sheets()["Large"] == rows
    sheet = openpyxl.load_workbook(io.BytesIO(read(excel, "sheet:Large").data), read_only=True).active
    assert list(map(list, sheet.values)) == rows


def test_a_sheet_past_the_limit_is_refused(excel):
    excel.add_sheet("Stray", [["item"]])
    excel.run("() => void (excel.sheets[1].cells[999_999] = [null, null, null, null, null, 1])")
    assert host(excel, "read", "sheet:Stray").startswith("Stray spans 6,000,000 cells, and the limit is 5,000,000.")


def test_a_write_that_fails_leaves_no_sheet_behind(excel, write):
    excel.run("() => (excel.failsAtRow = 2)")
    assert write(xlsx(First=[[1]], Second=[[1], [2], [3]])).startswith("Excel refused (GeneralException)")
    assert list(excel.sheets()) == ["Sheet1"]


def test_other_files_open_in_the_browser(excel, write, server):
    assert write(b"%PDF", "PO-1.pdf") == "PO-1.pdf is in your browser's downloads."
    [address] = excel.run("() => excel.opened")
    assert address.startswith(f"https://localhost:{server.port}/t/{TOKEN}/download/")


def open_form(excel, name):
    excel.page.get_by_role("button", name="Insert a function").click()
    excel.page.get_by_label("Function", exact=True).select_option(name)
    excel.page.wait_for_function("!document.querySelector('#insert').ariaBusy")


def insert(excel):
    excel.page.get_by_role("button", name="Insert", exact=True).click()
    return excel.page.wait_for_selector("#status:not(:empty)").inner_text()


def test_a_function_is_inserted_with_the_ranges_that_the_headers_show(excel):
    excel.add_sheet("Notes", [["Ring Bob on Monday"]])
    excel.add_sheet("Bob's shop", table(BASIC, BASIC | {"item": "B"}))
    excel.add_sheet("Export", SALES)
    excel.add_sheet("Settings", [["on_hand", 20]])
    excel.run("() => excel.addTable('Lines', ['Export', 0, 0, 3, 3], false)")
    before = excel.sheets()
    open_form(excel, "PLAN_ORDERS")
    assert not [fault["id"] for fault in Axe().run(excel.page).response["violations"] if fault["impact"] != "moderate"]
    assert insert(excel) == "Inserted in PLAN_ORDERS!A1."
    formula = "=TC.PLAN_ORDERS('Bob''s shop'!$A$1:$E$3,,,Lines[[#Headers],[#Data]],,Settings!$A$1:$B$1)"
    assert excel.sheets() == before | {"PLAN_ORDERS": [[{"formula": formula}]]}


def test_fields_take_the_selection_and_typed_values_and_no_cell_is_overwritten(excel):
    excel.add_sheet("Mine", [["keep me", 5], [6, 7]])
    select = "(...place) => void (excel.selected = excel.range('Mine', ...place))"
    excel.run(select, 0, 0, 2, 2)
    open_form(excel, "PLAN_OPT")
    excel.page.get_by_label("Use the selected cells for items").click()
    excel.page.wait_for_function("document.querySelector('#argument-items').value")
    for name, typed in {"terms": "d1:e4", "output": 'item,"x"', "budget": "budget", "space": "12.5"}.items():
        excel.page.locator(f"#argument-{name}").fill(typed)
    excel.page.get_by_label("in the selected cell", exact=True).check()
    assert insert(excel).startswith("The selected cell is not empty.")
    excel.run(select, 0, 2, 1, 1)
    assert insert(excel) == "Inserted in Mine!C1."
    formula = '=TC.PLAN_OPT(Mine!$A$1:$B$2,\'Mine\'!d1:e4,"item,""x""",budget,12.5)'
    assert excel.sheets()["Mine"] == [["keep me", 5, {"formula": formula}], [6, 7]]

    excel.page.get_by_label("on a new sheet").check()
    excel.page.locator("#argument-terms").fill("Mine!!A1")
    assert insert(excel).startswith("Excel did not take =TC.PLAN_OPT(")
    assert list(excel.sheets()) == ["Sheet1", "Mine"]
