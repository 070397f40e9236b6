"""The sheets of a report that say what went in. They are read again when a report is itself planned."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy import ndarray

from workbooks.reports import writer
from workbooks.reports.tables import Column, needed_width, write_table
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell, Rows, coded, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import plain_numbers
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.results.notes import capitalised

_WIDEST_REMARK = 45  # characters
_WORDED = (Kind.TEXT, Kind.CHOICE, Kind.DATE)
_MOST_PRINTED, _A_PAGE = 500, 20  # rows

_NO_COPY = NoticeKind("no_copy", "{table} has more rows than a sheet holds, so the report has no copy of it.")


def _fits(table: Table) -> bool:
    return table.as_read.size < writer.SHEET_ROWS


def left_out(inputs: Inputs) -> list[Notice]:
    """Return a notice for each table that is too long for a sheet."""
    return [_NO_COPY(table) for table in inputs.tables.values() if not _fits(table)]


def sources_sentence(inputs: Inputs) -> str:
    """Name the tables that were read, and their currency. It follows the word "from"."""
    names = "; ".join(table.name for table in inputs.tables.values())
    return f"{names}. Amounts are in {inputs.currency}." if inputs.currency else f"{names}."


def write_sources(formats: ReportBook, inputs: Inputs) -> None:
    _small_table(formats, "How it was read", inputs.readings)
    _small_table(formats, "Settings", inputs.settings.rows())
    for table in inputs.tables.values():
        if _fits(table):
            input_sheet(formats, table.kind.sheet, table.as_read)


def _small_table(formats: ReportBook, title: str, rows: Rows) -> None:
    columns = []
    for header, *cells in zip(*rows, strict=True):
        columns.append(Column(capitalised(header), cells.__getitem__, styles=("wrap", "indent")))
        columns[-1].width = min(max(needed_width(columns[-1]), 14), _WIDEST_REMARK)
    write_table(formats, formats.book.add_worksheet(title), columns, len(rows) - 1, frozen=0)


def _as_numbers(cells: Sequence[Cell]) -> ndarray | None:
    """Convert the cells to numbers if each is blank or plain digits."""
    if (numbers := plain_numbers(cells)) is not None or not isinstance(cells, list | tuple):
        return numbers
    filled = np.array([cell != "" and cell is not None for cell in cells], bool)
    if (found := plain_numbers([cell for cell in cells if cell != "" and cell is not None])) is None:
        return None
    numbers = np.full(len(cells), np.nan)
    numbers[filled] = found
    return numbers


def _has_points(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and "." in cell for cell in coded(cells)[0])


def _as_given(cells: Sequence[Cell], rows: slice) -> list[Cell]:
    return list(cells[rows])


def typed_columns(table: Table) -> list[Column]:
    """Return a table's columns as they were read. Plain digits become numbers; other text stays as typed."""
    given = list(table.columns)
    numeric = [
        index
        for index, head in table.known.values()
        if head.field.kind not in _WORDED and not head.field.read_on_demand
    ]
    if table.faults and numeric:  # such a row has lost cells, and must not pass for sound when it is read again
        given[numeric[0]] = marked = list(given[numeric[0]])
        for row in table.faults:
            marked[row] = f"{text_of(marked[row])} (check this row: its cells were out of place)"
    columns = [Column(h, partial(_as_given, cells)) for h, cells in zip(table.full_headers, given, strict=True)]
    carried = table.carried if table.kind.is_main else []  # these reach the results as they are
    for index, head in table.known.values():
        numbers = None if head.field.kind in _WORDED or index in carried else _as_numbers(given[index])
        if numbers is not None and (table.settled_style.point or not _has_points(given[index])):
            columns[index].values = numbers.__getitem__
    return columns


def input_sheet(formats: ReportBook, title: str, table: Table) -> None:
    """Copy an input table, so that it can be planned again. Of a long one, only a page is printed."""
    sheet, columns = formats.book.add_worksheet(title), typed_columns(table)
    write_table(formats, sheet, columns, table.size)
    if table.size > _MOST_PRINTED:
        sheet.print_area(0, 0, _A_PAGE, len(columns) - 1)
        sheet.set_footer(f"&L&A: the first {_A_PAGE} of {table.size:,} rows&RPage &P of &N")
