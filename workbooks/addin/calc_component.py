"""The part of the Calc extension that runs inside LibreOffice.

LibreOffice's Python is not ours and may be as old as 3.8, so this uses the standard library
alone and forwards each call to one long-lived worker process.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import subprocess
import threading
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.task import XJob

SERVICE = "org.tradecredit.addin"
SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text("utf-8"))
MOST_PADDING = 5_001  # rows
FORMULA, CONTENT = 16, 1 | 2 | 4 | 16  # com.sun.star.sheet.CellFlags
_CALL = re.compile(
    r"""("[^"]*")|(?:'[^']*'[!#]|\[\d+\]!|[\w.]*\.)?\b(""" + "|".join(SETTINGS["functions"]) + r")\(", re.IGNORECASE
)


class Worker:
    def __init__(self) -> None:
        self.process: Any = None
        self.lock = threading.Lock()

    def _start(self) -> None:
        # LibreOffice sets these for its own Python, and they would break ours.
        ours = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON") and k != "LD_LIBRARY_PATH"}
        self.process = subprocess.Popen(
            SETTINGS["command"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=ours,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        request = json.dumps([name, arguments]).encode() + b"\n"
        with self.lock:
            for _ in range(2):  # a worker that has died is found out only by using it
                try:
                    if self.process is None:
                        self._start()
                    self.process.stdin.write(request)
                    self.process.stdin.flush()
                    return json.loads(self.process.stdout.readline())
                except (OSError, ValueError):
                    if self.process is not None:
                        self.process.kill()
                        self.process.wait()
                    self.process = None
        return "# tradecredit did not answer. Run: tradecredit addin check"


WORKER = Worker()


def _as_cells(result: Any, first_argument: Any) -> tuple[tuple[Any, ...], ...]:
    """Calc's arrays cannot grow, so a table with blank rows at its end gets as many in the result."""
    rows = result if isinstance(result, list) else [[result]]
    cells = [
        tuple("" if cell is None else cell if isinstance(cell, str) else float(cell) for cell in row) for row in rows
    ]
    if isinstance(first_argument, tuple) and all(cell in ("", None) for cell in first_argument[-1]):
        cells += [("",) * len(cells[0])] * (min(len(first_argument), MOST_PADDING) - len(cells))
    return tuple(cells)


def _method(name: str) -> Any:
    return lambda self, *arguments: _as_cells(WORKER.call(name, arguments), arguments[0])


def functions(context: Any) -> Any:
    interface = uno.getClass("org.tradecredit.XFunctions")  # not known yet while the extension is being installed
    methods = {name: _method(name) for name in SETTINGS["functions"]}
    return type(
        "Functions", (unohelper.Base, interface, XServiceName), {**methods, "getServiceName": lambda self: SERVICE}
    )()


class Opening(unohelper.Base, XJob):
    """Calc reads our names in an .xlsx file as unknown macros. Entering each formula again makes it live."""

    def __init__(self, context: Any) -> None:
        pass

    def execute(self, arguments: Any) -> None:
        environment = next(value.Value for value in arguments if value.Name == "Environment")
        document = next((value.Value for value in environment if value.Name == "Model"), None)
        if document is not None and document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            revive(document)


def _dead_formulas(sheet: Any) -> list[tuple[Any, str, bool]]:
    """(cells, formula, whether it is an array) for each call of ours that Calc has not recognised."""
    found = []
    for area in sheet.queryContentCells(FORMULA).getRangeAddresses():
        block = sheet.getCellRangeByPosition(area.StartColumn, area.StartRow, area.EndColumn, area.EndRow)
        covered: set[tuple[int, int]] = set()
        for r, row in enumerate(block.getFormulaArray(), area.StartRow):
            for c, text in enumerate(row, area.StartColumn):
                if (r, c) in covered or not any(m[2] and not m[0].startswith(SERVICE) for m in _CALL.finditer(text)):
                    continue
                cells, is_array = (
                    sheet.createCursorByRange(sheet.getCellRangeByPosition(c, r, c, r)),
                    text.startswith("{"),
                )
                if is_array:
                    cells.collapseToCurrentArray()
                    at = cells.getRangeAddress()
                    covered.update(
                        (i, j)
                        for i in range(at.StartRow, at.EndRow + 1)
                        for j in range(at.StartColumn, at.EndColumn + 1)
                    )
                    if (at.StartRow, at.StartColumn) != (r, c):
                        continue
                formula = _CALL.sub(lambda m: m[1] or f"{SERVICE}.{m[2].upper()}(", text[1:-1] if is_array else text)
                found.append((cells, formula, is_array))
    return found


def _grow(sheet: Any, cells: Any, formula: str) -> None:
    """Give an array the rows that its result needs, if they are free."""
    at = cells.getRangeAddress()
    anchor = sheet.getCellRangeByPosition(at.StartColumn, at.StartRow, at.StartColumn, at.StartRow)
    cells.setArrayFormula("")
    anchor.setArrayFormula(f"=ROWS({formula[1:]})")
    last = at.StartRow + int(anchor.getCellByPosition(0, 0).getValue()) - 1
    anchor.setArrayFormula("")
    if at.EndRow < last < sheet.getRows().getCount():
        wanted = sheet.getCellRangeByPosition(at.StartColumn, at.StartRow, at.EndColumn, last)
        cells = cells if wanted.queryContentCells(CONTENT).getCount() else wanted
    cells.setArrayFormula(formula)


def revive(document: Any) -> None:
    dead = [(sheet, *found) for sheet in document.getSheets() for found in _dead_formulas(sheet)]
    if not dead:
        return
    modified, undo = document.isModified(), document.getUndoManager()
    undo.lock()
    document.addActionLock()
    try:
        for _, cells, formula, is_array in dead:
            cells.setArrayFormula(formula) if is_array else cells.getCellByPosition(0, 0).setFormula(formula)
    finally:
        document.removeActionLock()
    if document.NamedRanges.hasByName("tradecredit_format"):  # a template: all its arrays were dynamic
        for sheet, cells, formula, is_array in dead:
            if is_array:
                _grow(sheet, cells, formula)
    undo.unlock()
    with contextlib.suppress(Exception):  # a read-only document refuses
        document.setModified(modified)


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(functions, SERVICE, (SERVICE, "com.sun.star.sheet.AddIn"))
g_ImplementationHelper.addImplementation(Opening, f"{SERVICE}.opening", (f"{SERVICE}.opening",))
