"""What LibreOffice calls: the functions, and a job that runs when a document has been made or loaded."""

from __future__ import annotations

from typing import Any

import uno
import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.task import XJob

from . import SERVICE
from .link import SETTINGS, WORKER
from .spill import is_template
from .watcher import FormulaWatcher

MOST_PADDING = 5_001  # rows


def _spare_rows(table: Any, rows: int) -> int:
    """Count the blank rows to add to a result. Calc's arrays cannot grow, so they match a table's spare rows."""
    if isinstance(table, tuple) and all(cell in ("", None) for cell in table[-1]):
        return min(len(table), MOST_PADDING) - rows
    return 0


def _is_spreadsheet(document: Any) -> bool:
    return hasattr(document, "supportsService") and document.supportsService("com.sun.star.sheet.SpreadsheetDocument")


def functions(context: Any) -> Any:
    def method(name: str) -> Any:
        def call(self: Any, document: Any, *arguments: Any) -> Any:
            result = WORKER.call(name, arguments)
            if _is_spreadsheet(document):  # a macro can call a function with no document
                FormulaWatcher.of(document, context).saw(name, result)
                if is_template(document):
                    return result
            return result + (("",) * len(result[0]),) * _spare_rows(arguments[0], len(result))

        return call

    FormulaWatcher.in_use = True
    interface = uno.getClass("org.tradecredit.XFunctions")  # not known yet while the extension is being installed
    methods = {name: method(name) for name in SETTINGS["functions"]}
    return type(
        "Functions", (unohelper.Base, interface, XServiceName), {**methods, "getServiceName": lambda self: SERVICE}
    )()


class Opening(unohelper.Base, XJob):
    def __init__(self, context: Any) -> None:
        self.context = context

    def execute(self, arguments: Any) -> None:
        environment = next(value.Value for value in arguments if value.Name == "Environment")
        document = next((value.Value for value in environment if value.Name == "Model"), None)
        if _is_spreadsheet(document):
            FormulaWatcher.of(document, self.context).revive(SETTINGS["functions"])


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(functions, SERVICE, (SERVICE, "com.sun.star.sheet.AddIn"))
g_ImplementationHelper.addImplementation(Opening, f"{SERVICE}.opening", (f"{SERVICE}.opening",))
