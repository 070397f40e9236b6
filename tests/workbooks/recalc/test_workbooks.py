"""`recalc` on workbooks that other programs wrote. Expected values are by hand, or Shah's Example 1."""

from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.chart import BarChart, Reference
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

from tests.helpers import BASIC, EOQ, edit, parts, save_xlsx, table

ITEMS = table(BASIC, BASIC | {"item": "B", "demand": 4800})
SHAH = '(10000,0.1,1.2,6,50,2.5,0.2,0.1,0.15,0.8,0.3,"profit")'


def written(*formulas, dynamic=True):
    """By XlsxWriter, with a stale value in each formula, an Excel table, a name, a text box and a chart."""
    with xlsxwriter.Workbook("in.xlsx") as book:
        plan, items = book.add_worksheet("Plan"), book.add_worksheet("My items")
        items.add_table("A1:E3", {"name": "Stock", "columns": [{"header": h} for h in ITEMS[0]], "data": ITEMS[1:]})
        items.insert_textbox("H2", "Keep me")
        book.define_name("catalogue", "='My items'!$A$1:$E$9")
        book.define_name("first_demand", "='My items'!$B$2")
        for column, formula in enumerate(formulas):
            if dynamic:
                plan.write_dynamic_array_formula(0, column, 0, column, formula, None, 999)
            else:
                plan.write_formula(0, column, formula, book.add_format({"bold": True}), 999)
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=Plan!$A$1:$A$2"})
        plan.insert_chart("H2", chart)


@pytest.mark.parametrize(
    "formula, expected",
    [
        ('=ROUND(SUM(PLAN_OPT(catalogue,,"quantity")),2)', round(3 * EOQ, 2)),
        ("=INDEX(PLAN_OPT('My items'!A:E,,\"quantity\"),2)", 2 * EOQ),
        ('=MAX(plan_opt(Stock[#All],,"quantity",,))', 2 * EOQ),
        ("=SUM(Stock[demand])+first_demand", 7200),
        ("=IF(CREDIT_APR(2%,10,30,)>0.4,1,CREDIT_APR(2%,10,30,TRUE))", (100 / 98) ** 18.25 - 1),
        (f"='C:\\My add-ins\\tradecredit.xlam'!TWOLEVEL_OPT{SHAH}", 4073.4947),
        (f"=[1]!TWOLEVEL_OPT{SHAH}", 4073.4947),
        (f"=_xlfn.SINGLE(TWOLEVEL_OPT{SHAH})", 4073.4947),
        (f"=@TWOLEVEL_OPT{SHAH}", 4073.4947),
        ('=_xlfn.SINGLE(PLAN_OPT(catalogue,,"quantity"))', EOQ),
    ],
)
def test_formulas_as_excel_saves_them(recalc, formula, expected):
    written(formula, dynamic=False)
    assert recalc()[:2] == (0, [[approx(expected)]])


def test_a_spill_grows_and_shrinks_and_its_readers_follow(recalc):
    written('=PLAN_OPT(catalogue,,"quantity")', "=SUM(_xlfn.ANCHORARRAY(A1))", "=COUNT(A:A)")
    third = [f"'My items'!{column}4={value}" for column, value in zip("ABCDE", ITEMS[1], strict=True)]
    status, rows, _ = recalc(*third)
    assert (status, rows[0][1:], [row[0] for row in rows]) == (0, [approx(4 * EOQ), 3], approx([EOQ, 2 * EOQ, EOQ]))
    cleared = [f"My items!{column}{row}=" for column in "ABCDE" for row in (3, 4)]
    _, rows, _ = recalc(*cleared, source="out.xlsx", output="less.xlsx")
    assert rows == [[approx(EOQ), approx(EOQ), 1], [None] * 3, [None] * 3]
    assert openpyxl.load_workbook("less.xlsx")["Plan"]["A1"].value.ref == "A1"


def test_a_spill_of_60_000_rows(recalc):
    written("=CREDIT_APR(0.02,10,_xlfn.SEQUENCE(60000,1,30,0.25))")
    status, rows, _ = recalc()
    assert (status, len(rows), rows[-1]) == (0, 60000, [approx(2 / 98 * 365 / (20 + 59999 / 4))])


def test_only_the_sheets_and_charts_with_new_values_change(recalc):
    written('=PLAN_OPT(catalogue,,"quantity")')
    before = parts("in.xlsx")
    assert recalc()[0] == 0
    after = parts("out.xlsx")
    assert parts("in.xlsx") == before
    assert list(after) == list(before)
    assert {part for part in before if before[part] != after[part]} == {
        "xl/worksheets/sheet1.xml",
        "xl/charts/chart1.xml",
    }
    assert b">268.3281" in after["xl/charts/chart1.xml"]
    assert openpyxl.load_workbook("out.xlsx")["Plan"]["A1"].value.text == '=PLAN_OPT(catalogue,,"quantity")'


def by_openpyxl():
    book = openpyxl.load_workbook(save_xlsx("in.xlsx", Plan=[[None, "=A1*2"]], Items=ITEMS, Other=[["as it was", 1.5]]))
    book["Plan"]["A1"] = ArrayFormula("A1:A2", '=PLAN_OPT(Items!A1:E3,,"quantity")')
    book.defined_names["demand"] = DefinedName("demand", attr_text="Items!$B$2")
    chart = BarChart()
    chart.add_data(Reference(book["Plan"], 1, 1, 1, 2))
    book["Plan"].add_chart(chart)
    book.save("in.xlsx")


def assert_recalculated_with_other_parts_untouched(recalc):
    assert recalc("demand=10800")[:2] == (0, [approx([3 * EOQ, 6 * EOQ]), [approx(2 * EOQ), None]])
    before, after = parts("in.xlsx"), parts("out.xlsx")
    chart, *sheets = sorted(part for part in after if before.get(part) != after[part])
    assert sheets == ["xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"]
    assert (chart[:10], b">804.984" in after[chart]) == ("xl/charts/", True)


def test_a_legacy_array_in_a_workbook_from_openpyxl(recalc):
    by_openpyxl()
    assert_recalculated_with_other_parts_untouched(recalc)


def test_a_workbook_from_libreoffice(recalc, calc, tmp_path):
    by_openpyxl()
    calc.do(["open", Path("in.xlsx").rename("first.xlsx").resolve()], ["save", tmp_path / "in.xlsx"])
    assert_recalculated_with_other_parts_untouched(recalc)


def test_a_table_as_the_add_in_has_calc_save_it(recalc):
    call = 'ORG.TRADECREDIT.ADDIN.PLAN_OPT(Items!A1:E3,,"status,quantity")'
    save_xlsx("in.xlsx", Plan=[[ArrayFormula("A1:B2", f'=IF(ISTEXT({call}),{call}&"",{call})')]], Items=ITEMS)
    status, rows, _ = recalc()
    assert (status, rows) == (0, [["ok", approx(EOQ)], ["ok", approx(2 * EOQ)]])


def test_a_legacy_array_keeps_its_size(recalc):
    formula = '=PLAN_OPT(Items!A1:E3,,"quantity")'
    save_xlsx("in.xlsx", Plan=[[ArrayFormula("A1:A3", formula), ArrayFormula("B1", formula)]], Items=ITEMS)
    _, rows, err = recalc()
    assert rows == [approx([EOQ, EOQ]), [approx(2 * EOQ), None], ["#N/A", None]]
    assert "Plan!B1: its result has 2 rows" in err


def test_shared_formulas(recalc):
    save_xlsx("in.xlsx", Plan=[[30, "=CREDIT_APR(0.02,10,A1)"], [50, "=1"]])
    edit("in.xlsx", "xl/worksheets/sheet1.xml", b"<f>CREDIT", b'<f t="shared" ref="B1:B2" si="0">CREDIT')
    edit("in.xlsx", "xl/worksheets/sheet1.xml", b"<f>1</f>", b'<f t="shared" si="0"/>')
    assert [row[1] for row in recalc()[1]] == approx([2 / 98 * 365 / 20, 2 / 98 * 365 / 40])


@pytest.mark.parametrize(
    "formula, words",
    [
        ("=NOSUCH(1)", "it uses NOSUCH"),
        ("=[1]Other!A1", "another workbook"),
        ("=B1+1", "circular"),
        ("=SUM(1,", "not a"),
        ("=IFERROR(NOSUCH(1),0)", "it uses NOSUCH"),
        ("=IFERROR(SUM('Plan:My items'!B2),0)", "across several sheets"),
        ("=IFERROR(SUM((E1,E2)),0)", "joins ranges"),
        ("=Stock[colour]", "names no part of its table"),
    ],
)
def test_a_formula_that_cannot_be_evaluated_is_named_and_leaves_no_stale_value(recalc, formula, words):
    written(formula, "=A1*2", "=first_demand", dynamic=False)
    status, [[first, second, other]], err = recalc()
    assert (status, first[0], second[0], other) == (1, "#", "#", 1200)
    assert err.startswith("Plan!A1 was not evaluated")
    assert words in err


def test_a_spill_never_overwrites_a_cell(recalc):
    save_xlsx("in.xlsx", Plan=[['=PLAN_OPT(Items!A1:E3,,"quantity")'], ["mine"]], Items=ITEMS)
    status, rows, err = recalc()
    assert (status, rows[1], "A2 is in the way" in err) == (1, ["mine"], True)


def test_an_error_cell_reaches_the_functions_as_an_error(recalc):
    save_xlsx("in.xlsx", Plan=[["=CREDIT_APR(0.02,10,30,B1)", "=NA()"]])
    status, rows, _ = recalc()
    assert (status, rows[0][0][:18]) == (1, "# compound: '#N/A'")


@pytest.mark.parametrize(
    "setting, words",
    [
        ("frist_demand=1", "one of its names: first_demand"),
        ("catalogue=1", "not one cell"),
        ("Plan!A1=1", "worked out by a formula"),
        ("first_demand", "has no value"),
        ("first_demand=1,250", "two ways"),
        ("first_demand=01/06/2025", "year-month-day"),
    ],
)
def test_a_bad_setting_is_refused(recalc, setting, words):
    written("=first_demand")
    status, _, err = recalc(setting)
    assert (status, words in err, Path("out.xlsx").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "typed, value", [("12%", 0.12), ("007", "007"), ("2025-06-01", 45809), ("=1+1", "=1+1"), ("net 30", "net 30")]
)
def test_a_setting_is_a_value_and_never_a_formula(recalc, typed, value):
    written("=first_demand")
    assert recalc(f"first_demand={typed}")[1] == [[value]]


def test_the_input_is_never_the_output(recalc):
    written("=1")
    assert "is an input" in recalc(output="in.xlsx")[2]


def test_a_tables_own_column_formula_as_xlsxwriter_saves_it(recalc):
    with xlsxwriter.Workbook("in.xlsx") as book:
        columns = [{"header": "a b"}, {"header": "c", "formula": "=[@a b]*2"}, {"header": "d", "formula": "=[@[c]]+1"}]
        book.add_worksheet("Plan").add_table("A1:C3", {"columns": columns, "data": [[5], [7]]})
    assert recalc()[:2] == (0, [["a b", "c", "d"], [5, 10, 11], [7, 14, 15]])


@pytest.mark.parametrize("items, words", [("Stock", "write Name[#All]"), ("catalogue", "demand: 'tbc'")])
def test_a_note_that_a_sum_would_hide_is_reported(recalc, items, words):
    written(f'=SUM(PLAN_OPT({items},,"cost"))', "=999")
    status, _, err = recalc("first_demand=tbc")
    assert (status, err.count("Plan!A1, within its formula"), "B1" in err, words in err) == (1, 1, False, True)


GOODS = [["Green tea", 10, 45322], ["Black tea", -20.5, 45352], ["Coffee", 30.4, 45360]]  # January, March, March
BY_HAND = {
    'SUMPRODUCT((LEFT(A1:A3,1)="G")*B1:B3)': 10,
    'SUMPRODUCT(--ISNUMBER(SEARCH("tea",A1:A3)),B1:B3)': -10.5,
    "SUMPRODUCT(--ISNUMBER(A1:B9))": 3,
    "SUMPRODUCT(--ISBLANK(A1:A9))": 6,
    "SUMPRODUCT(ABS(B:B))": 60.9,
    "SUMPRODUCT((MONTH(C1:C3)=3)*ROUND(B1:B3,0))": 9,
    'SUM(SUMIFS(B1:B3,A1:A3,{"Coffee","Green tea"}))': 40.4,
    "SUMPRODUCT(1/COUNTIF(A1:A3,A1:A3))": 3,
    "SUMPRODUCT(--ISNUMBER(MATCH(A1:A3,A2:A3,0)))": 2,
    "SUMPRODUCT(_xlfn.XLOOKUP(A2:A3,A1:A3,B1:B3,,0))": 9.9,
    "SUM(_xlfn.XLOOKUP(INDEX(A1:A3,3),A1:A3,B1:C3))": 45390.4,
    "SUMPRODUCT(--ISERROR(1/(B1:B3-10)))": 1,
    "SUMPRODUCT(FLOOR(B1:B3,7))": 14,
    "FLOOR(19.99,0.01)": 19.99,
    "CEILING(2.1,0.3)": 2.1,
    "_xlfn.CEILING.MATH(1.11,0.01)": 1.11,
    "_xlfn.FLOOR.MATH(-5.5,2,1)": -4,
    'LOOKUP(2,1/(B1:B9<>""),B1:B9)': 30.4,
    "LOOKUP(45355,C1:C3,B1:B3)": -20.5,
    "SUBTOTAL(109,B1:B3)": 19.9,
    'SUMPRODUCT(B1:B3,{"5";2;TRUE})': -41,
    'SUMPRODUCT((LEFT(A:A,1)="C")*(LEN(Z:Z)=0),B:B)': 30.4,
}


def test_ordinary_formulas_that_the_formula_engine_alone_gets_wrong(recalc):
    save_xlsx("in.xlsx", Plan=[*GOODS, *([None, None, None, f"={formula}"] for formula in BY_HAND)])
    status, rows, err = recalc()
    assert dict(zip(BY_HAND, (row[3] for row in rows[3:]), strict=True)) == approx(BY_HAND, rel=1e-12)
    assert (status, err) == (0, "Wrote out.xlsx.\n")


def test_whole_columns_line_up_though_one_ends_sooner(recalc):
    save_xlsx("in.xlsx", Plan=[["=CREDIT_APR(0.02,10,Days!A:A,Days!B:B)"]], Days=[[30, True], [30], [50]])
    assert [row[0] for row in recalc()[1]] == approx([(100 / 98) ** 18.25 - 1, 2 / 98 * 365 / 20, 2 / 98 * 365 / 40])


def test_a_range_where_one_value_belongs_gives_the_cell_in_its_row(recalc):
    save_xlsx("in.xlsx", Plan=[[*row, "=ABS(B1:B3)"] for row in GOODS])
    assert [row[3] for row in recalc()[1]] == [10, 20.5, 30.4]


def test_a_subtotal_over_hidden_rows_is_not_guessed(recalc):
    book = openpyxl.load_workbook(save_xlsx("in.xlsx", Plan=[*GOODS, ["=SUBTOTAL(109,B1:B3)"]]))
    book.active.row_dimensions[2].hidden = True
    book.save("in.xlsx")
    status, rows, err = recalc()
    assert (status, rows[3][0], "has hidden ones" in err) == (1, "#N/A", True)
