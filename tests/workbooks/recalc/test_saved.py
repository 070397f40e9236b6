"""Saved values: the check against them, the known differences, and --keep-saved. Expected values are by hand."""

from pathlib import Path

import pytest
import xlsxwriter
from pytest import approx

from benchmarks.against_excel import measured
from tests.helpers import edit, parts
from workbooks.files.package import Package
from workbooks.recalc.compat.known_differences import KNOWN

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
QUIET = "Wrote out.xlsx.\n"
GALLONS = '=CONVERT(A1,"gal","l")'  # a known difference


def saved(*rows, by_excel=True, names=(), hidden=()):
    """A formula is a pair: its text, and the value that it was saved with."""
    with xlsxwriter.Workbook("in.xlsx") as book:
        book.calc_on_load = not by_excel
        sheet = book.add_worksheet("Plan")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, tuple):
                    sheet.write_formula(row, column, cell[0], None, cell[1])
                else:
                    sheet.write(row, column, cell)
        for row in hidden:
            sheet.set_row(row - 1, options={"hidden": True})
    if names:
        defined = "".join(f'<definedName name="{name}">{text}</definedName>' for name, text in names.items())
        edit("in.xlsx", BOOK, b"</sheets>", f"</sheets><definedNames>{defined}</definedNames>".encode())


def differences(err):
    return [line.removeprefix("note: ") for line in err.splitlines() if "was saved as" in line]


def test_a_stale_file_is_refreshed_and_only_the_start_of_the_difference_is_named(recalc):
    saved([5, ("=A1*2", 8), ("=B1+1", 9), ("=SUM(B1:C1)", 17), ('=A1&"x"', "4x"), ("=A1-5", 0)])
    status, rows, err = recalc()
    assert (status, rows) == (0, [[5, 10, 11, 21, "5x", 0]])
    assert differences(err) == [
        "Plan!B1 was saved as 8, but with the saved inputs it comes to 10",
        'Plan!E1 was saved as "4x", but with the saved inputs it comes to "5x"',
    ]


def test_a_stale_formula_whose_range_takes_in_itself_is_named(recalc):
    saved([5, ("=A1", 4)], [("=INDEX(A:A,1)", 4)])
    assert [line.split()[0] for line in differences(recalc()[2])] == ["Plan!B1", "Plan!A2"]


def test_a_placeholder_elsewhere_does_not_stop_the_check_of_indirect(recalc):
    saved([5, ('=INDIRECT("A1")', 4), ("=CREDIT_APR(0.02,10,30)", "#NAME?")])
    assert differences(recalc()[2]) == ["Plan!B1 was saved as 4, but with the saved inputs it comes to 5"]


def test_a_circular_reference_is_iterated_where_the_workbook_asks_for_it(recalc):
    saved([9, ("=0.1*C1", 1), ("=A1+B1", 10)])
    edit("in.xlsx", BOOK, b"<calcPr", b'<calcPr iterate="1" iterateDelta="1e-9"')
    assert recalc("A1=18") == (0, [approx([18, 2, 20])], QUIET)


def test_the_check_is_under_the_old_inputs(recalc):
    saved([5, ("=A1*2", 10), ("=A1*3", 14)])
    status, rows, err = recalc("A1=7")
    assert (status, rows) == (0, [[7, 14, 21]])
    assert differences(err) == ["Plan!C1 was saved as 14, but with the saved inputs it comes to 15"]


def test_a_zero_that_excel_saved_is_checked(recalc):
    saved([5, ("=A1*2", 0), ("=A1", 5)])
    assert differences(recalc()[2]) == ["Plan!B1 was saved as 0, but with the saved inputs it comes to 10"]


def test_a_difference_within_an_array_is_named_by_its_cell(recalc):
    saved([1, ("=A1:A2*2", 2), ("=SUM(B1:B2)", 7)], [2, 5])
    edit("in.xlsx", SHEET, b"<f>A1:A2*2", b'<f t="array" ref="B1:B2">A1:A2*2')
    _, rows, err = recalc()
    assert (rows[0][2], differences(err)) == (6, ["Plan!B2 was saved as 5, but with the saved inputs it comes to 4"])


def test_of_many_differences_every_cell_is_named(recalc):
    saved(*([row, (f"=A{row}*2", -1)] for row in range(1, 101)))
    err = recalc()[2]
    assert (len(differences(err)), "80 more differ from their saved values: Plan!B21:B100\n" in err) == (20, True)


@pytest.mark.parametrize(
    "row, by_excel",
    [
        ([("=1+1", 0), ("=A1*2", 0)], False),
        ([("=1+1", 0), ("=A1*2", 4)], False),
        ([("=1+1", 0), ("=A1*2", 0)], True),
        ([("=CREDIT_APR(0.02,10,30)", "#NAME?"), ("=A1*2", "#NAME?"), ("=IFERROR(A1,-1)", -1)], True),
        ([("=CREDIT_APR(0.02,10,30)", 7), ("=A1*2", 14)], True),
        ([("=TODAY()", 40000), ("=A1+30", 40030), ("=RAND()", 2)], True),
        ([("=1/3", 0.333333333333333), ("=1-1", 1e-13)], True),
    ],
    ids=["XlsxWriter", "some given", "all zero", "no add-in", "ours", "volatile", "last digits"],
)
def test_what_is_not_checked_is_refreshed_quietly(recalc, row, by_excel):
    saved(row, by_excel=by_excel)
    status, rows, err = recalc()
    assert (status, err) == (0, QUIET)
    assert rows[0][-1] != row[-1][1] or rows[0] == [2, 4]


def test_keep_saved_leaves_what_no_change_reaches(recalc):
    kept = [("=A2*2", 99), ("=TODAY()", 40000), ("=CREDIT_APR(0.02,10,30)", 7), ("=NOSUCH(A2)", 3), ("=[1]S!A1", 4)]
    saved([5, ("=A1*2", 10), ("=rate+B2", 109)], [1, *kept[:4]], names={"rate": "Plan!$B$1"})
    assert recalc("A1=6", keep_saved=True) == (0, [[6, 12, 111, None, None], [1, 99, 40000, 7, 3]], QUIET)
    saved([5, *kept])
    for settings in ((), ("A1=5",), ("A1=6",)):
        status, rows, _ = recalc(*settings, keep_saved=True)
        assert (status, rows[0][1:]) == (0, [99, 40000, 7, 3, 4])
    recalc(keep_saved=True)
    assert parts("out.xlsx") == parts("in.xlsx")


@pytest.mark.parametrize(
    "formula",
    [
        "=SUM(A:A)",
        '=SUM(INDIRECT("A1:A3"))',
        "=SUM(OFFSET(A1,0,0,3))",
        "=SUM(A1:INDEX(A3:A4,1))",
        '=SUMIF(C1:C3,"",A1)',
    ],
)
def test_keep_saved_follows_a_change_through_any_kind_of_reference(recalc, formula):
    saved([1, (formula, 6)], [2, ("=B1*2", 12)], [3])
    assert [row[1] for row in recalc("A2=10", keep_saved=True)[1]] == [14, 28, None]


def test_keep_saved_follows_a_spill_as_it_grows(recalc):
    saved([1, ("=_xlfn.SEQUENCE(A1)", 1), ("=B3*2", 0)])
    assert recalc("A1=3", keep_saved=True)[1][0] == [3, 1, 6]


def test_keep_saved_fills_in_placeholders_and_checks_what_it_recalculates(recalc):
    saved([5, ("=1+1", 0), ("=A1*2", 11)], by_excel=False)
    _, rows, err = recalc("A1=6", keep_saved=True)
    assert (rows, differences(err)) == (
        [[6, 2, 12]],
        ["Plan!C1 was saved as 11, but with the saved inputs it comes to 10"],
    )


def test_a_known_difference_keeps_its_saved_value_until_a_change_reaches_it(recalc):
    saved([2, (GALLONS, 7.57), ("=B1*D1", 75.7), 10, (f"=IFERROR({GALLONS[1:]},0)", 7.57)])
    status, rows, err = recalc("D1=100", "A1=2")
    assert (status, rows, differences(err)) == (0, [[2, 7.57, approx(757), 100, 7.57]], [])
    assert "Plan!B1 keeps its saved value, since it uses CONVERT" in err
    status, rows, err = recalc("A1=3")
    assert (status, rows) == (1, [[3, "#N/A", "#N/A", 10, "#N/A"]])
    assert err.startswith("Plan!B1 was not evaluated: it uses CONVERT with a unit")


@pytest.mark.parametrize("before, status", [(2, 0), (1, 1)])
def test_a_stale_cell_is_a_change_that_reaches_a_known_difference(recalc, before, status):
    saved([("=1+1", before), (GALLONS, 7.57)])
    assert recalc()[:2] == (status, [[2, "#N/A" if status else 7.57]])


def test_a_kept_subtotal_is_still_left_out_of_the_total_above_it(recalc):
    saved([1], [2], [("=SUBTOTAL(109,A1:A2)", 1)], [4, ("=SUBTOTAL(109,A3:A4)", 4)], hidden=[2])
    status, rows, _ = recalc("A4=5")
    assert (status, rows[2][0], rows[3][1]) == (0, 1, 5)


# For each entry of the list, in its order: a use that differs, and one like it that is right, with its value.
LIKE_USES = [
    ("SUM(IF(A1:A3>1,A1:A3))", "SUM(IF(A1=1,A1:A3),SUMPRODUCT(A1:A3*2))", 21),
    ("SUBTOTAL(109,A1:A3)", "SUBTOTAL(109,A1:A2)", 3),
    ("_xlfn.AGGREGATE(9,5,A1:A3)", "_xlfn.AGGREGATE(9,6,A1:A3)", 7),
    ("SUMPRODUCT(N(OFFSET(A1,{0;1},0)))", "SUM(OFFSET(A1,0,0,2))", 3),
    ('SUMPRODUCT(N(INDIRECT({"A1","A2"})))', 'INDIRECT("A2")', 2),
    ("_xlfn.FORMULATEXT(C1)", "ISNA(_xlfn.FORMULATEXT(A1))", True),
    ("_xlfn.ISFORMULA(INDEX(C1:C2,1))", "_xlfn.ISFORMULA(A1)", False),
    ('CELL("filename",A1)', 'CELL("row",A2)', 2),
    ('TEXT(45301,"[$-407]mmmm")', 'TEXT(45301,"[$-809]mmmm")&TEXT(1,"[$€-407]0")', "January€1"),
    (GALLONS[1:], f'IF(A1=1,CONVERT(1,"kg","g"),{GALLONS[1:]})', 1000),
    ("DSUM(A1:A2,1,D1:D2)", "DSUM(A1:A2,1,A1:A2)", 2),
    ("CUMIPMT(0.1,2,100,1.5,2,0)", "CUMIPMT(0.1,2,100,1,1,0)", -10),
    ("DDB(100,0,5,1.5)", "DDB(100,0,5,2)", 24),
    ("DB(100,25,2,3,6)", "DB(100,25,2,1,6)", 25),
    ("XNPV(0.1,A3:A4,A1:A2)", "XNPV(0,A1:A2,A1:A2)", 3),
    ("ACCRINT(45292,45474,45383,0.1,1000,2,1)", "ACCRINT(45292,45474,45383,0.1,1000,2,0)", 25),
]


def test_the_list_of_known_differences_is_narrow(recalc):
    rows = [[None, (f"={listed}", 0), (f"={right}", 0)] for listed, right, _ in LIKE_USES]
    rows[0][0], rows[1][0], rows[2][0] = 1, 2, 4
    rows[1].append(("=A2>0", 0))
    saved(*rows, by_excel=False, hidden=[3])
    status, rows, err = recalc()
    assert (status, [row[1:3] for row in rows]) == (1, [["#N/A", approx(value)] for *_, value in LIKE_USES])
    for row, (known, line) in enumerate(zip(KNOWN, err.splitlines()[:-1], strict=True), 1):
        assert line.startswith(f"Plan!B{row} was not evaluated: it uses ")
        assert line.endswith(known.use)


@pytest.mark.parametrize("as_array, status, total", [(True, 0, 7), (False, 1, "#N/A")])
def test_a_sum_of_products_is_named_unless_it_was_saved_as_an_array(recalc, as_array, status, total):
    """As an array it is 5 + 2. In an ordinary formula Excel would take the formula's own row alone."""
    formula = '=SUM(Lines[Amount]*(Lines[Type]="x"))'
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet("Plan")
        columns = [{"header": "Amount"}, {"header": "Type"}]
        sheet.add_table("A1:B4", {"name": "Lines", "columns": columns, "data": [[5, "x"], [3, "y"], [2, "x"]]})
        sheet.write_formula("C2", f"{{{formula}}}" if as_array else formula)
    found, rows, err = recalc()
    assert (found, rows[1][2]) == (status, total)
    assert ("Plan!C2 was not evaluated: it uses SUM on a calculation with ranges" in err) != as_array


@pytest.mark.parametrize(
    "text",
    [
        "#REF!",
        "Plan!#REF!",
        "#REF!$A$1",
        "Gone!$A$1",
        "[1]S!$A$1",
        "SUM(",
        "Plan!$A$2:$A$1:#REF!",
        "Plan!$A$0",
        "broken",
    ],
)
def test_a_broken_name_stops_only_the_cells_that_use_it(recalc, text):
    row = [5, ("=broken+1", 1), ("=good*2", 10), ('=INDIRECT("good")', 5)]
    saved(row[:1] + row[2:], names={"broken": text, "good": "Plan!$A$1"})
    assert recalc("good=6") == (0, [[6, 12, 6]], QUIET)
    saved(row, names={"broken": text, "good": "Plan!$A$1"})
    status, [[_, stopped, *others]], err = recalc("good=6")
    assert (status, stopped[0], others) == (1, "#", [12, 6])
    assert err.startswith("Plan!B1 was not evaluated")


def test_a_what_if_table_stops_only_the_cells_that_use_it(recalc):
    saved([5, ("=A1*2", 10), ("=B3+1", 5)], [1, ("=TABLE", 2)], [2, 4])
    edit("in.xlsx", SHEET, b"<f>TABLE</f>", b'<f t="dataTable" ref="B2:B3" dt2D="0" dtr="0" r1="A1"/>')
    status, rows, err = recalc("A1=6")
    assert (status, rows) == (1, [[6, 12, "#N/A"], [1, "#N/A", None], [2, "#N/A", None]])
    assert [line.split()[0] for line in err.splitlines()] == ["Plan!C1", "Plan!B2", "Wrote"]
    assert recalc(keep_saved=True) == (0, [[5, 10, 5], [1, 2, None], [2, 4, None]], QUIET)


def test_a_formula_that_hides_the_error_of_one_that_was_not_evaluated_is_named(recalc):
    saved([("=NOSUCH()", 3), ("=IFERROR(A1,0)", 3), ("=IF(FALSE,A1,2)", 2)])
    err = recalc()[2]
    assert ("Plan!B1 reads a cell that was not evaluated" in err, "C1" in err) == (True, False)


def test_the_strict_format(recalc, cli):
    saved([5, ("=A1*2", 10)])
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    for part in (SHEET, BOOK):
        edit("in.xlsx", part, usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main")
    for part in (BOOK, "_rels/.rels", "xl/_rels/workbook.xml.rels"):
        edit("in.xlsx", part, usual + b"officeDocument/2006/", strict + b"officeDocument/")
    assert cli("recalc", "in.xlsx", "-o", "out.xlsx") == (0, "", QUIET)
    assert b"<v>10</v>" in parts("out.xlsx")[SHEET]


def test_the_measure_of_agreement_counts_each_kind_of_cell(cli):
    saved([2, ("=A1*2", 4), ("=A1*3", 5), ("=C1+1", 6), (GALLONS, 7.57), ("=NOSUCH()", 1)])
    assert measured(Package(Path("in.xlsx").read_bytes(), "in.xlsx")) == {
        "matches": 1,
        "differs, and is named": 1,
        "differs, and follows from a cell that is named": 1,
        "keeps its saved value": 1,
        "was not evaluated": 1,
    }
