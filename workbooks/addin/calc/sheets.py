"""Finding the formulas of a document, and entering them again."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

TYPED, FORMULA = 1 | 2 | 4, 16  # com.sun.star.sheet.CellFlags


class CalcFormula(NamedTuple):
    sheet: Any
    left: int
    top: int
    right: int
    bottom: int
    text: str
    is_array: bool

    @property
    def cells(self) -> Any:
        return self.sheet.getCellRangeByPosition(self.left, self.top, self.right, self.bottom)

    def enter(self, text: str) -> None:
        """Enter a formula in these cells. Calc ignores this if they are protected."""
        if self.is_array:
            self.cells.setArrayFormula(text)
        else:
            self.sheet.getCellByPosition(self.left, self.top).setFormula(text)

    def value(self) -> float | str | None:
        """Calculate the first cell and return its value, or None for an error."""
        return self.sheet.getCellRangeByPosition(self.left, self.top, self.left, self.top).getDataArray()[0][0]

    def shows_text(self) -> bool:
        return isinstance(self.value(), str)


def _array_at(sheet: Any, column: int, row: int) -> CalcFormula | None:
    cell = sheet.getCellByPosition(column, row)
    if not (text := cell.getFormula()).startswith("{"):
        return None
    cursor = sheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    at = cursor.getRangeAddress()
    return CalcFormula(sheet, at.StartColumn, at.StartRow, at.EndColumn, at.EndRow, text[1:-1], is_array=True)


def _formulas_of(sheet: Any) -> Iterator[CalcFormula]:
    """Yield a sheet's formulas. An array is read once, since Calc would spell it out in every cell."""
    arrays: set[tuple[int, int]] = set()
    for area in sheet.queryContentCells(FORMULA).getRangeAddresses():
        for column in range(area.StartColumn, area.EndColumn + 1):
            row = area.StartRow
            while row <= area.EndRow:
                if array := _array_at(sheet, column, row):
                    if (array.left, array.top) not in arrays:
                        arrays.add((array.left, array.top))
                        yield array
                    row = array.bottom + 1
                    continue
                for (text,) in sheet.getCellRangeByPosition(column, row, column, area.EndRow).getFormulaArray():
                    if text.startswith("{"):
                        break
                    yield CalcFormula(sheet, column, row, column, row, text, is_array=False)
                    row += 1


def formulas(document: Any) -> list[CalcFormula]:
    return [formula for sheet in document.getSheets() for formula in _formulas_of(sheet)]


@contextlib.contextmanager
def unnoticed(document: Any) -> Iterator[None]:
    """Make changes that add no step to undo, and do not mark the document as modified."""
    modified, undo = document.isModified(), document.getUndoManager()
    undo.lock()
    try:
        yield
    finally:
        undo.unlock()
        if document.isModified() != modified:
            with contextlib.suppress(Exception):  # a read-only document refuses
                document.setModified(modified)
