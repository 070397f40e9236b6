"""The Excel add-in's VBA, read and run without Excel. Limits are those of VBA and the Function Wizard.

Expected values are by hand, or the plain functions'.
"""

import datetime as dt
import re
from functools import partial
from importlib import metadata

import pytest
from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import Range
from pyopenvba.interpreter import VBACompileError, VBARuntimeError, parse_module
from pytest import approx

import xlfuncs
from tests import excel_stand_in
from tests.calls import CALLS, close_to, filled
from tests.helpers import BASIC, EOQ, table
from tests.workbooks.vba_machine import VbaMachine, as_array
from workbooks.addin import xlam
from xlfuncs.cells import column_letters
from xlfuncs.functions.declare import FUNCTIONS

DLL = f"xlwings64-{metadata.version('xlwings')}.dll"
APR = 0.02 / 0.98 * 365 / 20
PYTHON = "C:\\Users\\José 李\\My tools & co\\python.exe"
RESERVED = """
    abs and any array as boolean byref byte byval call case close const currency date debug decimal declare dim do
    double each else empty end enum eqv erase event exit false fix for function get global goto if imp in input int
    integer is len let like lock long loop me mod new next not nothing null on open option optional or print private
    public put resume return scale seek select set sgn shared single spc static step stop string sub tab then to true
    type until variant wend while with write xor
"""


@pytest.fixture(scope="module")
def vba():
    """The modules as olevba reads them, which shares no code with the writer."""
    parser = VBA_Parser("tradecredit.xlam", data=xlam.build_xlam(PYTHON))
    return {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}


@pytest.fixture
def excel(vba, com):
    return VbaMachine(vba, partial(com, excel_stand_in.call_udf))


def test_a_formula_can_reach_only_our_functions(vba):
    """Excel lets a formula call any function of a standard module, a private one too, and none of a class."""
    standard = "\n".join(code for code in vba.values() if "VB_Base" not in code)
    assert sorted(re.findall(r"\bFunction (\w+)\(", standard)) == sorted(xlfuncs.__all__)
    assert "Declare" not in standard
    assert not re.search(r"RunPython|RunFrozenPython|ExecuteWindows|ReadFile|Shell|CreateObject", "".join(vba.values()))


def test_no_call_depends_on_what_excel_is_showing(vba):
    """A test of the command bars, meant for the Function Wizard, also holds while a workbook opens."""
    assert not re.search(r"CommandBars|ActiveWorkbook", "".join(vba.values()))


def test_the_vba_compiles_and_keeps_to_its_line_length(vba):
    for name, code in vba.items():
        parse_module(code.replace(" WithEvents ", " "), name=name, kind="class" if "VB_Base" in code else "standard")
        assert max(map(len, code.splitlines())) <= 1023
    with pytest.raises(VBACompileError):  # the compiler can fail
        parse_module(vba["ThisWorkbook"].replace(" WithEvents ", " ").replace("End With", ""), kind="class")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_declaration_is_within_the_limits_of_the_wizard_and_of_vba(name):
    arguments = FUNCTIONS[name].arguments
    assert len(arguments) + sum(len(argument.name) for argument in arguments) <= 254
    assert len(arguments) <= 60
    assert all(10 < len(text) <= 255 for text in (FUNCTIONS[name].summary, *(a.help for a in arguments)))
    assert not {argument.name for argument in arguments} & {*RESERVED.split(), "caller"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_from_its_wrapper_to_its_result(excel, name):
    arguments, top = [], 1
    for cells in CALLS[name]:
        if isinstance(cells, list):
            arguments.append(excel.cells(f"A{top}:{column_letters(len(cells[0]) - 1)}{top + len(cells) - 1}", cells))
            top += len(cells)
        else:
            arguments.append(cells)
    expected = filled(getattr(xlfuncs, name)(*CALLS[name]))
    if isinstance(expected, list) and len(expected) == 1:  # xlwings hands Excel one row as a flat list
        expected = expected[0]
    assert excel.call(name, *arguments) == close_to(expected)


def test_whole_columns_are_cut_to_the_rows_in_use(excel):
    excel.cells("A1:E2", table(BASIC))
    assert excel.call("PLAN_OPT", excel.cells("A:E"), None, "quantity") == approx(EOQ)
    assert len(excel.windows.received[0][0]) == 2


def test_a_reference_of_several_areas_is_refused(excel):
    excel.cells("A1:E3", table(BASIC, BASIC | {"item": "B"}))
    assert excel.call("PLAN_OPT", excel.cells("A1:E2,A3:E3")).startswith("# A reference has several areas")


def test_an_error_cell_arrives_as_an_error(excel):
    assert "#N/A" in excel.call("CREDIT_APR", 0.02, 10, 30, excel.cells("A1", [["=NA()"]]))


def test_money_and_dates_arrive_as_stored_unless_their_workbook_counts_days_differently(excel):
    """10 February 2026 is day 46,063. The calling cell's workbook counts from 1900."""
    block = excel.cells("A1:B1", [[0.123456, 46063]])
    excel.cells("A1").vba_set("NumberFormat", "$0.00")
    excel.cells("B1").vba_set("NumberFormat", "yyyy-mm-dd")
    excel.call("PLAN_OPT", block)
    excel.date1904 = True
    excel.call("PLAN_OPT", excel.cells("B1"))
    assert [call[0] for call in excel.windows.received] == [[[0.123456, 46063]], dt.datetime(2026, 2, 10)]


@pytest.mark.parametrize("from_1904, unit_cost", [(True, 7), (False, 8)])
def test_days_in_an_array_count_as_those_of_the_calling_workbook(excel, from_1904, unit_cost):
    """Day 45,000 is in March 2023 from 1900, and in March 2027 from 1904. The price of 7 holds until then."""
    excel.caller_counts_from_1904 = from_1904
    terms = [["from_quantity", "unit_cost", "valid_to"], [0, 7, 45_000], [5000, 7.9, 60_000]]
    arguments = table(BASIC), terms, "unit_cost", None, None, [["today", "2026-01-01"]]
    assert excel.call("PLAN_OPT", *map(as_array, arguments)) == unit_cost


@pytest.mark.parametrize("folder", ["C:\\Users\\José 李\\My tools & co", "C:\\Users\\José 李"])
def test_it_starts_this_python_by_its_full_path_and_with_no_shell(excel, folder):
    excel.windows.files = [f"{folder}\\{DLL}"]
    assert excel.call("CREDIT_APR", 0.02, 10, 30) == approx(APR)
    serve = "import xlwings; xlwings.serve('$(CLSID)')"
    assert excel.windows.commands == [f'"{PYTHON}" -B -E -P -c "{serve}"']


def test_a_python_that_cannot_start_is_not_tried_for_each_formula(excel):
    excel.excel.freeze_clock(noon := dt.datetime(2026, 1, 1, 12))
    excel.windows.python_starts = False
    (shown,) = {excel.call("CREDIT_APR", 0.02, 10, 30) for _ in range(3)}
    assert re.fullmatch("# .*could not start Python.*addin check.*process exited", shown)
    assert len(excel.windows.commands) == 1
    excel.windows.python_starts = True
    excel.excel.freeze_clock(noon + dt.timedelta(minutes=11))
    assert excel.call("CREDIT_APR", 0.02, 10, 30) == approx(APR)


def test_a_missing_dll_is_named_and_is_not_looked_for_elsewhere(excel):
    excel.windows.files = []
    assert (DLL in excel.call("CREDIT_APR", 0.02, 10, 30), excel.windows.commands) == (True, [])


def test_help_is_registered_once_excel_allows_it_and_the_add_in_is_hidden_again(excel):
    excel.event("Workbook_Open")
    excel.refuses_help = True
    excel.event("Host_WorkbookActivate", excel.book)
    assert (excel.described, excel.is_addin) == ({}, True)
    excel.refuses_help = False
    excel.event("Host_WorkbookActivate", excel.book)
    helps = {name: ["tradecredit", d.summary, *(a.help for a in d.arguments)] for name, d in FUNCTIONS.items()}
    assert (excel.described, excel.is_addin, excel.addin.vba_get("Saved")) == (helps, True, True)
    excel.described.clear()
    excel.event("Host_WorkbookActivate", excel.book)
    assert excel.described == {}


@pytest.mark.parametrize("is_template, has_dynamic_arrays", [(True, True), (True, False), (False, True)])
def test_a_templates_calls_are_entered_again_on_opening(excel, monkeypatch, is_template, has_dynamic_arrays):
    excel.cells("A1:A3", [["=CREDIT_APR(0.02,10,30)"], ["=1+1"], ["PLAN_OPT("]])
    excel.cells("C1:D2").vba_set("FormulaArray", "=PLAN_OPT(F1:G2)")
    excel.book.vba_get("Worksheets").vba_get("Add")  # one with no formula, before the other
    if is_template:
        excel.book.vba_get("Names").vba_get("Add", ["tradecredit_format", "=1"])
    excel.book.vba_set("Saved", True)
    entered, put = [], Range.vba_set

    def record(cells, name, value, *more, **named):
        if name == "Formula2" and not has_dynamic_arrays:
            raise VBARuntimeError(438, "Object doesn't support this property or method")
        entered.append((cells.vba_get("Address"), name, value))
        put(cells, name, value, *more, **named)

    monkeypatch.setattr(Range, "vba_set", record)
    excel.event("Host_WorkbookOpen", excel.book)
    expected = [
        ("$A$1", "Formula2", "=@CREDIT_APR(0.02,10,30)")  # the @ keeps it from spilling
        if has_dynamic_arrays
        else ("$A$1", "Formula", "=CREDIT_APR(0.02,10,30)"),
        ("$C$1:$D$2", "FormulaArray", "=PLAN_OPT(F1:G2)"),
    ]
    assert (sorted(entered), excel.book.vba_get("Saved")) == (expected if is_template else [], True)
