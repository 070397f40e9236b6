"""Drives headless LibreOffice. Run by a Python that has `uno`: a JSON list of steps in, their results out, per line."""

import json
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".xls": "MS Excel 97", ".ods": "calc8"}


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.2)
        self.desktop = context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        self.book = None

    def cells(self, where):
        if self.book.NamedRanges.hasByName(where):
            return self.book.NamedRanges.getByName(where).getReferredCells()
        sheet, _, address = where.rpartition("!")
        sheets = self.book.Sheets
        return (sheets.getByName(sheet) if sheet else sheets.getByIndex(0)).getCellRangeByName(address)

    def open(self, path=None):
        if self.book is not None:
            self.book.close(True)
        url = Path(path).as_uri() if path else "private:factory/scalc"
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, (PropertyValue("Hidden", 0, True, 0),))

    def set(self, where, rows):
        self.cells(where).setDataArray(rows if isinstance(rows, list) else [[rows]])

    def type(self, where, formula):
        """As in the input line, by the names that users see. Over a range, as an array formula."""
        cells = self.cells(where)
        first = cells.getCellByPosition(0, 0)
        first.setPropertyValue("FormulaLocal", formula)
        if ":" in where:
            formula = first.getFormula()
            first.setFormula("")
            cells.setArrayFormula(formula)

    def get(self, where):
        rows = self.cells(where).getDataArray()
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def errors(self):
        return [name for sheet in self.book.Sheets for name in sheet.queryFormulaCells(4).getElementNames()]

    def save(self, path):
        self.book.storeToURL(Path(path).as_uri(), (PropertyValue("FilterName", 0, FILTERS[Path(path).suffix], 0),))


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    try:
        for line in sys.stdin:
            print(json.dumps([getattr(driver, step)(*arguments) for step, *arguments in json.loads(line)]), flush=True)
    finally:
        driver.desktop.terminate()
