"""A sheet of a report that is laid out cell by cell, from the top down."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import DATE, ready_to_print
from workbooks.reports.tables import lines_needed, write_text
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell


class Formula(NamedTuple):
    """A formula of ours, with the value that it gives. The user's own text never goes into one."""

    text: str
    value: Cell


class ReportPage:
    """A sheet that is written from the top down. Rows grow to fit their text."""

    def __init__(self, formats: ReportBook, name: str, widths: Sequence[float], printed: int) -> None:
        self.formats, self.widths, self.printed, self.row = formats, widths, printed, 0
        self.lines = 1  # that the current row needs
        self.sheet = formats.book.add_worksheet(name)
        self.sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        ready_to_print(self.sheet)

    def put(self, column: int, cell: Cell, *styles: str, number: str = "", last: int | None = None) -> None:
        """Write a cell in the current row, merged up to the column `last`."""
        formula, cell = (cell.text, cell.value) if isinstance(cell, Formula) else ("", cell)
        if isinstance(cell, dt.date):
            number = DATE
        style = self.formats("wrap" if isinstance(cell, str) else "top", *styles, number=number)
        if last is not None and last > column:
            self.sheet.merge_range(self.row, column, self.row, last, "", style)
        if formula:
            self.sheet.write_formula(self.row, column, formula, style, cell)
        elif isinstance(cell, str) and cell:
            write_text(self.sheet, self.row, column, cell, style)
        else:
            self.sheet.write(self.row, column, None if cell == "" or cell != cell else cell, style)
        if isinstance(cell, str):
            width = sum(self.widths[column : (last or column) + 1]) - 1 - 2 * ("indent" in styles)
            self.lines = max(self.lines, lines_needed(cell, width / (1.2 if cell.isupper() else 1)))

    def next(self, height: float = LINE) -> None:
        self.sheet.set_row(self.row, min(height * self.lines, 409))
        self.row, self.lines = self.row + 1, 1

    def say(self, text: str | Formula, *styles: str, height: float = LINE) -> None:
        self.put(0, text, *styles, last=self.printed - 1)
        self.next(height)

    def title(self, text: str) -> None:
        self.say(text, "title", height=24)

    def section(self, title: str) -> None:
        self.next()
        self.say(title, "section", height=19)

    def listing(self, title: str, texts: Sequence[str], *styles: str) -> None:
        """Write a section with a row for each text, if there are any."""
        if texts:
            self.section(title)
        for text in texts:
            self.say(text, *styles)

    def cells(self, cells: Sequence[Cell], numbers: Sequence[str], *styles: str) -> None:
        """Write a row of a table. A column with no number format holds text."""
        for column, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            side = "right" if number else "indent" if column else "left"
            self.put(column, cell, *styles, side, number=number)
        self.next(LINE + 1)


def width_for(largest: float, least: int) -> int:
    """Return a column width that shows this amount, with room for it to grow tenfold."""
    return max(len(f"{10 * largest:,.2f}") + 2, least)
