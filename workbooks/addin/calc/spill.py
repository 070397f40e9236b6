"""Calc's arrays have a fixed size. In a template they are kept at the size of their results, as in Excel."""

from __future__ import annotations

from typing import Any

from .formulas import plain
from .sheets import FORMULA, TYPED, CalcFormula


def is_template(document: Any) -> bool:
    return document.NamedRanges.hasByName("tradecredit_format")


def last_typed_rows(document: Any) -> list[int]:
    """Return each sheet's last typed row. These change when a table gains or loses rows."""
    areas = (sheet.queryContentCells(TYPED).getRangeAddresses() for sheet in document.getSheets())
    return [max((area.EndRow for area in of_sheet), default=0) for of_sheet in areas]


def _size_of_result(array: CalcFormula) -> tuple[int, int]:
    """Return the rows and columns of an array's result, worked out in a far cell on which nothing depends."""
    used = array.sheet.createCursor()
    used.gotoEndOfUsedArea(False)
    column = min(used.getRangeAddress().EndColumn + 1, array.sheet.getColumns().getCount() - 1)
    row = array.sheet.getRows().getCount() - 1
    far = array._replace(left=column, right=column, top=row, bottom=row)
    result = plain(array.text)[1:]
    far.enter(f"=ROWS({result})*100000+COLUMNS({result})")
    size = far.value()
    far.enter("")
    return divmod(int(size), 100_000) if isinstance(size, float) else (1, 1)  # ROWS refuses a lone value


def _is_free(wanted: CalcFormula, array: CalcFormula) -> bool:
    sheet = wanted.sheet
    if wanted.bottom >= sheet.getRows().getCount() or wanted.right >= sheet.getColumns().getCount():
        return False
    taken = wanted.cells.queryContentCells(TYPED | FORMULA).getRangeAddresses()
    return all(area.EndRow <= array.bottom and area.EndColumn <= array.right for area in taken)


def fit(array: CalcFormula) -> bool:
    """Give an array the size of its result, if the cells are free. Returns whether its size changed."""
    if array.sheet.isProtected():
        return False
    rows, columns = _size_of_result(array)
    wanted = array._replace(bottom=array.top + rows - 1, right=array.left + columns - 1)
    if (wanted.bottom, wanted.right) != (array.bottom, array.right) and _is_free(wanted, array):
        array.enter("")
        wanted.enter(array.text)
        return True
    return False
