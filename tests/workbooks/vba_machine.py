"""The add-in's VBA, run whole by pyOpenVBA's interpreter on its model of Excel.

Stood in for are the two DLL calls, the few members of Excel that the model lacks, and the raising of events.
"""

import re

from pyopenvba.apps.excel import ExcelApplication, Workbook
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAObject, method, to_date

from tests.excel_stand_in import OMITTED

_DLLS = """
Public Machine As Object
Function LoadLibraryA(ByVal fileName As String)
    LoadLibraryA = Machine.Load(fileName)
End Function
Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
    XLPyDLLActivateAuto = Machine.Start(commandLine)
    If XLPyDLLActivateAuto = 0 Then Set result = Machine Else result = "Python process exited"
End Function
"""
ERROR_BASE = -2146828288  # COM's code for Excel's error 2042 is this plus 2042


def _to_python(value):
    if isinstance(value, VBAObject):
        raise TypeError("an object was passed to Python, which would need the gen_py cache")
    if isinstance(value, VBAArray):
        rows, *columns = (range(low, high + 1) for low, high in value.bounds)
        if not columns:
            return [_to_python(value.get([row])) for row in rows]
        return [[_to_python(value.get([row, column])) for column in columns[0]] for row in rows]
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return to_date(value).to_datetime()
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return None if value is EMPTY else OMITTED if value is MISSING else value


def as_array(cells):
    """Rows as the array that a formula such as FILTER(...) hands to VBA."""
    if not isinstance(cells, list):
        return cells
    array = VBAArray([(1, len(cells)), (1, len(cells[0]))])
    for row, values in enumerate(cells, 1):
        for column, value in enumerate(values, 1):
            array.set([row, column], EMPTY if value is None else value)
    return array


class _Windows(VBAObject):
    def __init__(self, serve):
        self.serve, self.files, self.python_starts = serve, None, True
        self.commands, self.received = [], []

    @method
    def Load(self, fileName):
        return int(self.files is None or fileName in self.files)

    @method
    def Start(self, commandLine):
        self.commands.append(commandLine)
        return 0 if self.python_starts else -1

    @method
    def CallUDF(self, module, name, arguments):
        self.received.append(_to_python(arguments))
        return self.serve(module, name, self.received[-1])


def _add(target, **members):
    """Give one object of the model more members, each a function of VBA's arguments."""
    get = target.vba_get

    def vba_get(name, args=(), named=None):
        return members[name](*args, **named or {}) if name in members else get(name, args, named)

    target.vba_get = vba_get


class VbaMachine:
    def __init__(self, modules, serve):
        self.excel, self.windows = ExcelApplication(), _Windows(serve)
        self.addin = self.excel.add_workbook()
        self.excel.add_module(_DLLS, name="Dlls").initialise()
        self.excel.interpreter.module("Dlls").variables["machine"].set(self.windows)
        for name in ("xlwings_udfs", "FunctionHelp"):
            self.excel.add_module(modules[name], name=name)
        code = re.sub(r"^Private Declare .*", "", modules["ThisWorkbook"], flags=re.MULTILINE)
        self.excel.add_module(code.replace(" WithEvents ", " "), name="ThisWorkbook", kind="document")
        self.is_addin, self.described, self.refuses_help, self.date1904 = True, {}, False, False
        self._stand_in_for_the_add_ins_members()
        self.book = self.excel.add_workbook()
        _add(self.book, Date1904=lambda: self.date1904)
        self.caller_counts_from_1904, calling_book = False, self.excel.add_workbook()
        _add(calling_book, Date1904=lambda: self.caller_counts_from_1904)
        _add(self.excel.application, Caller=lambda: calling_book.sheets_[0].vba_get("Range", ["A1"]))

    def _stand_in_for_the_add_ins_members(self):
        def macro_options(Macro, Description, Category, ArgumentDescriptions):
            if self.is_addin or self.refuses_help:
                raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook")
            self.described[Macro.rpartition("!")[2]] = [Category, Description, *_to_python(ArgumentDescriptions)]

        def vba_set(name, value, *more, **named):
            if name != "IsAddin":
                return Workbook.vba_set(self.addin, name, value, *more, **named)
            self.is_addin = value
            return self.event("Host_WorkbookActivate", self.book if value else self.addin)

        _add(self.excel.application, MacroOptions=macro_options)
        self.addin.vba_set = vba_set

    def event(self, name, *arguments):
        self.excel.interpreter.run(name, arguments, module="ThisWorkbook")

    def cells(self, where, rows=None):
        """A range of the user's workbook, filled with these rows."""
        block = self.book.sheets_[0].vba_get("Range", [where])
        for row, values in enumerate(rows or [], 1):
            for column, value in enumerate(values, 1):
                if value is not None:
                    block.vba_get("Cells", [row, column]).vba_set("Value", value)
        return block

    def call(self, name, *arguments):
        return self.excel.interpreter.run(name, [MISSING if value is None else value for value in arguments])
