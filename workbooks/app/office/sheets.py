"""Turns the cells of the open workbook into a file for the app, and a file from the app into cells."""

import datetime as dt
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import openpyxl
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

from workbooks import api
from workbooks.app.office.calls import MOST_CELLS
from workbooks.files.limits import NamedBytes
from workbooks.files.package import Package
from xlfuncs.cells import Cell, text_of

_GENERAL = "General"
_MOST_BOLD_ROWS = 500
_ROWS_TO_MEASURE = 200
_NARROWEST, _WIDEST = 10, 45


@dataclass
class PaneRange:
    """A sheet or a table as the pane has read it. `top` and `left` place it, so that messages name the true cells."""

    name: str
    values: list[list[str | bool | int | float | None]]
    formats: Sequence[Sequence[str]] = ()
    top: int = 0
    left: int = 0
    from_1904: bool = False


def as_file(source: PaneRange) -> bytes:
    """Return an .xlsx file that reads as the source would if its workbook were saved."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "date_1904": source.from_1904}) as book:
        sheet = book.add_worksheet(re.sub(r"[][:*?/\\]", " ", source.name)[:31].strip("'") or None)
        styles = {code: book.add_format({"num_format": code}) for code in set().union(*source.formats) - {_GENERAL}}
        writers = {str: sheet.write_string, bool: sheet.write_boolean}
        for row, cells in enumerate(source.values):
            for column, cell in enumerate(cells):
                if cell is not None and cell != "":
                    style = styles.get(source.formats[row][column]) if styles else None
                    writers.get(type(cell), sheet.write_number)(source.top + row, source.left + column, cell, style)
    return file.getvalue()


def find_tables(sources: Sequence[PaneRange]) -> dict[str, int]:
    """Return the index of the source that holds each kind of table. One that is named for its kind comes first."""
    named: dict[str, int] = {}
    guessed: dict[str, int] = {}
    for index, source in enumerate(sources):
        if source.name.lower() == "settings" and all(len(row) == 2 for row in source.values):
            named.setdefault("settings", index)
        try:
            found = api.inspect(api.Request("inspect", files=[NamedBytes("sheet.xlsx", as_file(source))])).tables
        except ValueError:  # a sheet of something else
            continue
        for reading in found:
            if reading.file and len(reading.table.known) > 1:
                is_named = re.sub(r"[\W_]", "", source.name.lower()) == reading.table.role.replace("_", "")
                (named if is_named else guessed).setdefault(reading.table.role, index)
    return guessed | named


def as_sheets(data: bytes, from_1904: bool) -> list[dict[str, Any]]:
    """Return the visible sheets of an .xlsx file: their values, number formats, column widths and bold rows."""
    Package(data, "The file")  # refuses one that is damaged or too large
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH
    return [_contents(sheet, epoch) for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _contents(sheet: Any, epoch: dt.datetime) -> dict[str, Any]:
    values: list[list[Cell]] = []
    formats: list[list[str]] = []
    bold_rows, size = [], 0
    for row, cells in enumerate(sheet.iter_rows()):
        if (size := size + len(cells)) > MOST_CELLS:
            raise ValueError(f"{sheet.title} has more than {MOST_CELLS:,} cells. Save it from the app in a browser.")
        values.append([_value(cell.value, epoch) for cell in cells])
        formats.append([_GENERAL if isinstance(cell.value, str | None) else cell.number_format for cell in cells])
        if all(cell.font.b for cell in cells if cell.value is not None) and any(values[-1]):
            bold_rows.append(row)
    values, formats = values or [[]], formats or [[]]
    width = max(1, *map(len, values))
    for row_values, row_formats in zip(values, formats, strict=True):
        row_formats += [_GENERAL] * (width - len(row_values))
        row_values += [""] * (width - len(row_values))
    return {
        "name": sheet.title,
        "values": values,
        "formats": formats,
        "widths": _widths(values),
        "bold_rows": bold_rows[:_MOST_BOLD_ROWS],
    }


def _value(cell: Cell, epoch: dt.datetime) -> Cell:
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        return to_excel(cell, epoch)
    return "" if cell is None else cell


def _widths(values: list[list[Cell]]) -> list[int]:
    """Return each column's width in characters. A title or a sentence alone in its row may run on to the right."""
    rows = [row for row in values[:_ROWS_TO_MEASURE] if len(row) - row.count("") > 1] or [[""] * len(values[0])]
    return [min(max(_NARROWEST, *map(_length, column)) + 2, _WIDEST) for column in zip(*rows, strict=True)]


def _length(cell: Cell) -> int:
    return len(f"{cell:,.2f}" if type(cell) in (int, float) else text_of(cell))
