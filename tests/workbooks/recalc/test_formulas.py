"""Ordinary formulas that the formula engine alone gets wrong. Expected values are by hand, from Excel's documented
rules, unless a comment names another source."""

import math

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

from tests.helpers import save_xlsx, sheet_rows
from workbooks.files.package import Package
from workbooks.recalc import recalculate

CELLS = [
    # A     B  C  D        E             F     G      H      I
    ["ok", 3, 1, 10, "1,250.50", -100, 45301, "Name", "Name"],
    ["low", 5, 2, "=NA()", "2024-01-10", 60, 45666, "bolt", "bo"],
    ["ok", 8, 3, 5, "AB-123-x", None, None, "boat", None],
    ["low", 9, 4, "=1+1", "007", 60, 45400, "nut", None],
]
PAYMENT = 8000 * 0.1 / (1 - 1.1**-3) / 1.1  # of 8,000 over three years at 10%, in advance


def poisson(k, mean):
    return math.exp(k * math.log(mean) - mean - math.lgamma(k + 1))


# Braces mark a legacy array.
EXPECTED = {
    # The rows and columns of a range
    '{LARGE(IF(A1:A4="low",ROW(A1:A4),0),1)}': 4,
    '{IFERROR(INDEX(B1:B4,SMALL(IF(A1:A4="low",ROW(A1:A4)-ROW(A1)+1),2)),"")}': 9,
    '{MAX(IF(A:A="ok",ROW(A:A)))}': 3,
    'SUMPRODUCT((A1:A4="low")*ROW(A1:A4))': 6,
    "SUMPRODUCT((MOD(COLUMN(B1:C1),2)=0)*B1:C1)": 3,
    'SUMPRODUCT(ROW(INDIRECT("1:4"))*B1:B4)': 73,
    'INDEX(B1:B4,AGGREGATE(15,6,ROW(A1:A4)/(A1:A4="low"),2))': 9,
    "INDEX(B1:B4,ROW(A2:A4))": 5,
    '{COUNT(1/(A1:A4="ok"))}': 2,
    "SUM(B1:C2 C2:D3)": 2,
    # Criteria
    'SUMIF(A1:A4,"low",D1:D4)': "#N/A",
    'SUMIF(A1:A4,"low",D1)': "#N/A",
    'SUMIFS(D:D,A:A,"low")': "#N/A",
    'SUM(SUMIF(A1:A4,{"ok","low"},D1:D4))': "#N/A",
    'AVERAGEIF(A1:A4,"low",D1:D4)': "#N/A",
    '_xlfn.MAXIFS(D1:D4,A1:A4,"low")': "#N/A",
    'SUMIF(A1:A4,"ok",D1:D4)': 15,
    'SUMIFS(INDEX(A:C,0,2),A:A,"ok")': 11,
    'COUNTIF(D1:D4,"#N/A")': 1,
    "COUNTIF(D1:D4,NA())": 1,
    'COUNTIFS(D1:D4,"<>#N/A",A1:A4,"low")': 1,
    'COUNTIF(B1:B4,">="&Z1)': 0,
    'COUNTIF(E1:E4,"7")': 1,
    'COUNTIF(E1:E4,"<>7")': 4,
    'SUMIFS(B1:B4,C1:C4,"<>2")': 20,
    'COUNTIFS(A:A,"<>ok")': 2**20 - 2,
    'DCOUNTA(H1:H4,"Name",I1:I2)': 2,
    # Number formats
    'TEXT(123456,"000-000")': "123-456",
    'TEXT(5551234567,"(000) 000-0000")': "(555) 123-4567",
    'TEXT(1234567,"#,##0.0,,\\M")': "1.2M",
    'TEXT(-1234.5,"$#,##0.00_);($#,##0.00)")': "($1,234.50)",
    'TEXT(12,"#,##0_);(#,##0)")': "12 ",
    'TEXT(1500,"[>=1000]0.0,\\k;0")': "1.5k",
    'TEXT(12345,"0.00E+00")': "1.23E+04",
    'TEXT(2.75,"# ?/?")': "2 3/4",
    'TEXT(0.256,"0.0%")': "25.6%",
    'TEXT(45301.5,"[$-409]dddd, mmm d, yyyy h:mm AM/PM")': "Wednesday, Jan 10, 2024 12:00 PM",
    'TEXT(1.0625,"[h]:mm:ss")': "25:30:00",
    'TEXT("abc","0.00")': "abc",
    # Text as a number or a date, and the reverse
    'MONTH(DATEVALUE("1-November-2022"))': 11,
    'MONTH("March"&1)': 3,
    'DATEVALUE("Nov 1, 2022")': 44866,
    "VALUE(E1)": 1250.5,
    'VALUE("($5)")': -5,
    "VALUE(Z1)": 0,
    'VALUE("")': "#VALUE!",
    "E1*2": 2501,
    "SUMPRODUCT(E1:E2*1)": 1250.5 + 45301,
    "INT(E2)": 45301,
    "WEEKDAY(E2)": 4,
    'HOUR("1:23 PM")': 13,
    "ISEVEN(Z1)": True,
    "LEFT(TRUE,2)": "TR",
    '(0.1+0.2)&""': "0.3",
    "_xlfn.CONCAT(1/3)": "0.333333333333333",
    # Fifteen digits
    "0.1+0.2=0.3": True,
    "0.3-0.1-0.2": 0,
    "INT(0.3/0.1)": 3,
    "_xlfn.CEILING.PRECISE(-7.1,0.1)": -7.1,
    # Money
    "IPMT(0.1,3,3,8000,0,1)": -PAYMENT / 11,
    "PPMT(0.1,3,3,8000,,1)": -PAYMENT / 1.1,
    "IPMT(0.1,1,3,8000)": -800.0,
    "IRR(F1:F4)": (60 + math.sqrt(60**2 + 4 * 100 * 60)) / 200 - 1,
    "IRR({-2,1})": -0.5,
    "MIRR(F1:F6,0.1,0.2)": math.sqrt((60 * 1.2 + 60) / 100) - 1,
    "XIRR(F1:F2,G1:G2)": -0.4,
    "DOLLARDE(1.025,16)": 1 + 2.5 / 16,
    # Omitted arguments
    "INDEX(LINEST(B1:B4,C1:C4,,TRUE),1,1)": 2.1,
    "INDEX(LINEST(B1:B4,,,TRUE),1,1)": 2.1,
    "INDEX(TREND(B1:B4,C1:C4,,),1)": 3.1,
    "ADDRESS(3,7,,0)": "R3C7",
    '_xlfn.TEXTAFTER(E3,"-",1,0,0,"")': "123-x",
    '_xlfn.TEXTBEFORE(E3,"/",,,,"none")': "none",
    '_xlfn.TEXTBEFORE(E3,"b",-1,1)': "A",
    '_xlfn.TEXTBEFORE(F3,"-",,,,"none")': "none",
    '_xlfn.TEXTBEFORE(F3,"-",1)': "#VALUE!",
    '_xlfn.TEXTAFTER("a-b",{"-"," and "},1)': "b",
    # A delimiter longer than the text, as Excel saved such formulas in IronCalc's test workbooks
    '_xlfn.TEXTAFTER(A1,"okay")': "#N/A",
    '_xlfn.TEXTAFTER(A1,"okay",1)': "#VALUE!",
    '_xlfn.TEXTAFTER(A1,"okay",1,1,0,"none")': "#VALUE!",
    '_xlfn.TEXTBEFORE(A1,"okay",1,1,0,"none")': "#VALUE!",
    # Lookups
    "_xlfn.XLOOKUP(250,{500;100;0},{8;9;10},0,-1,-2)": 9,
    "_xlfn.XMATCH(250,{500,100,0},1,-2)": 1,
    '_xlfn.XLOOKUP(3,{"size";5;2;4},{"a";"b";"c";"d"},,1)': "d",
    "SUM(_xlfn.XLOOKUP(2,C1:C4,B1:B4):_xlfn.XLOOKUP(3,C1:C4,B1:B4))": 13,
    "VLOOKUP(5,{1,10;5,20;9,30;2,40},2)": 20,
    "_xlfn.IFNA(VLOOKUP(1/0,A1:B4,2,0),1)": "#DIV/0!",
    'VLOOKUP("x",CHOOSE({1,2},{"w";"x"},B1:B2),2,0)': 5,
    # Statistics; the distributions are summed term by term
    "_xlfn.POISSON.DIST(5000,5000,TRUE)": sum(poisson(k, 5000) for k in range(5001)),
    "POISSON(0,0,FALSE)": 1,
    "_xlfn.CHISQ.DIST.RT(10000,10000)": sum(poisson(k, 5000) for k in range(5000)),
    "_xlfn.BINOM.DIST(5000,10000,0.5,TRUE)": (1 + math.comb(10000, 5000) / 2**10000) / 2,
    "MODE({2,2,1,1})": 2,
    "INDEX(FREQUENCY(B1:B4,{8;4}),1)": 2,
    "SUMXMY2(F1:F4,B1:B4)": 103**2 + 55**2 + 51**2,
    "LCM(B1,B2)": 15,
    # Others
    "_xlfn.ISFORMULA(D4)": True,
    "SUMPRODUCT(--_xlfn.ISFORMULA(D1:D4))": 2,
    "INDEX(_xlfn.HSTACK(B1:B4,C1:C2),4,1)": 9,
    "_xlfn.SHEETS()": 1,
    "IF(B1+0=7,1," * 64 + "2" + ")" * 64: 2,
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("formulas") / "in.xlsx"
    book = openpyxl.load_workbook(save_xlsx(path, Plan=CELLS))
    for row, formula in enumerate(EXPECTED, 1):
        is_array = formula.startswith("{")
        book["Plan"][f"K{row}"] = ArrayFormula(f"K{row}", f"={formula[1:-1]}") if is_array else f"={formula}"
    book.save(path)
    package = Package(path.read_bytes(), path.name)
    assert not recalculate(package, {}).failures
    path.write_bytes(package.packed())
    return dict(zip(EXPECTED, (row[10] for row in sheet_rows(path, "Plan")), strict=True))


@pytest.mark.parametrize("formula", EXPECTED, ids=lambda formula: formula[:70])
def test_a_formula_gives_what_excel_does(results, formula):
    expected = EXPECTED[formula]
    assert results[formula] == (approx(expected, rel=1e-10) if type(expected) is float else expected)


def test_a_whole_column_where_one_value_belongs_gives_the_cell_in_its_row(recalc):
    formulas = ['=IF(A:A>1,B:B&"!","")', "=VLOOKUP(A:A,A1:B2,2,0)"]
    save_xlsx("in.xlsx", Plan=[[1, "a", *formulas], [2, None, *formulas]])
    assert [row[2:] for row in recalc()[1]] == [[None, "a"], ["!", 0]]


def test_a_sheet_named_sheet1_in_lower_case(recalc):
    save_xlsx("in.xlsx", sheet1=[[4, "=SUM(A1:A2)"], [5]], Plan=[["=sheet1!B1+COUNT(sheet1!A1:A2)"]])
    assert recalc("sheet1!A2=6")[:2] == (0, [[12]])


def test_an_array_with_no_cells_is_named(recalc):
    save_xlsx("in.xlsx", Plan=[["=_xlfn.TAKE({1;2},0)", "=1+1"]])
    status, rows, err = recalc()
    assert (status, rows[0][1], "Plan!A1 was not evaluated" in err) == (1, 2, True)
