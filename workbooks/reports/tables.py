"""The sheets of a report that are one table each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy import ndarray

from workbooks.files.xml_text import fitted
from workbooks.reports.rows_xml import LINE, Cells
from workbooks.reports.style import (
    DATE,
    display_width,
    heading,
    is_whole,
    mark_statuses,
    number_for,
    number_format,
    ready_to_print,
    sheet_widths,
)
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import Cell, text_of
from xlfuncs.results.table import Results

_WIDEST = 80  # characters
_SAMPLE = 2_000  # rows whose text sets a column's width
_TENTHS = "#,##0.0"
_DAY_ZERO = np.datetime64("1899-12-30")  # from which a sheet counts its dates
_JOINED_ESCAPES = re.compile("(_x[0-9A-Fa-f]{4}){2}_")


@dataclass
class Column:
    header: str
    values: Callable[[slice], ndarray | Sequence[Cell]]  # floats with NaN for a blank, or cells of any kind
    number: str = ""  # the format of its numbers
    styles: tuple[str, ...] = ()
    width: float = 0  # in characters; by default, what its cells need
    summed: bool = False  # whether it gets a total, on a sheet that shows totals


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write text as text, whatever it looks like."""
    text = fitted(text)
    if text.startswith("<r>") and text.endswith("</r>") or _JOINED_ESCAPES.search(text):
        # XlsxWriter would take the first for its own markup, and escapes only half of the second.
        pieces = filter(None, [text[:1], text[1:2], *re.split("(?<=_)", text[2:])])
        sheet.write_rich_string(row, column, *pieces, *filter(None, [style]))
    else:
        sheet.write_string(row, column, text, style)


def lines_needed(text: str, width: float) -> int:
    """Count the lines of a text that is wrapped at its spaces to `width` characters."""
    lines, used = 1, -1
    for length in map(display_width, text.split()):
        if used >= 0 and used + 1 + length > width:
            lines, used = lines + 1, -1
        used += 1 + length
        while used > width:
            lines, used = lines + 1, used - int(width)
    return lines


def needed_width(column: Column) -> float:
    """Find a width that fits each word of the header, every number, and the texts of the first rows."""
    cells = column.values(slice(_SAMPLE))
    if isinstance(cells, ndarray):
        numbers = column.values(slice(None))
        largest = np.max(np.abs(numbers), where=np.isfinite(numbers), initial=0) * (100 if "%" in column.number else 1)
        places = len(column.number.split(";")[-1].partition(".")[2]) if column.number else 3
        longest: float = len(f"-{largest:,.0f}") + 1 + places
    else:
        texts = {f"{cell:.10g}" if type(cell) is float else text_of(cell) for cell in cells}
        longest = sheet_widths(list(texts)).max(initial=0) + ("indent" in column.styles)
    words = max(map(display_width, column.header.split()), default=0) + 1
    return min(max(6, words, display_width(column.header) / 3 + 2, longest) + 2, _WIDEST)


def _cells(formats: ReportBook, column: Column, width: float) -> Cells:
    def style(number: str) -> int:
        return formats(*column.styles, number=number)._get_xf_index() if column.styles or number else 0

    if column.number != _TENTHS:
        return Cells(column.values, style(column.number), room=width - 2 if "wrap" in column.styles else 0)
    numbers = np.asarray(column.values(slice(None)))
    if (is_whole(numbers) | ~np.isfinite(numbers)).all():
        return Cells(column.values, style("#,##0"))
    return Cells(column.values, style(_TENTHS), style(number_for(1.0)))


def _header_side(column: Column) -> tuple[str, ...]:
    return ("right",) if column.number else ("indent",) if "indent" in column.styles else ()


def write_table(
    formats: ReportBook, sheet: Any, columns: Sequence[Column], size: int, top: int = 0, frozen: int = 1
) -> None:
    """Write a table. Its headers, in row `top`, stay in view and are printed on every page."""
    lines, widths = 1, [column.width or needed_width(column) for column in columns]
    for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
        lines = max(lines, lines_needed(column.header, width - 2))
        sheet.set_column(index, index, width)
        write_text(sheet, top, index, column.header, formats("header", "top", "parted", *_header_side(column)))
    sheet.set_row(top, LINE * (min(lines, 6) + 1))  # the last line is for the filter's buttons
    sheet.freeze_panes(top + 1, frozen)
    sheet.autofilter(top, 0, top + max(size, 1), len(columns) - 1)
    sheet.repeat_rows(top)
    ready_to_print(sheet)
    formats.fill(sheet, top + 1, size, list(map(partial(_cells, formats), columns, widths)))


def result_column(results: Results, name: str, header: str) -> Column:
    if results[name].dtype == object:
        return Column(header, partial(results.cells, name), styles=("wrap", "indent"))
    return Column(header, partial(results.numbers, name), number_format(name), ("top",))


def date_column(results: Results, name: str, header: str, width: float) -> Column:
    """Show a column of texts such as 2027-03-01 as real dates."""
    days = (results[name].astype("datetime64[D]") - _DAY_ZERO) / np.timedelta64(1, "D")
    return Column(header, days.__getitem__, DATE, ("top",), width)


def results_sheet(formats: ReportBook, title: str, results: Results, first: Sequence[str]) -> Any:
    """Write every column of the results, with `first` on the left. Only those are printed."""
    first = [name for name in first if name in results.sources]
    names = first + [name for name in results.sources if name not in first]
    headers = [name if name in results.labels and name not in first else heading(name) for name in names]
    sheet = formats.book.add_worksheet(title)
    columns = list(map(partial(result_column, results), names, headers))
    for column in columns:
        column.width = max(needed_width(column), min(display_width(column.header) / 2 + 5, _WIDEST))
    for column in columns[len(first) :]:  # long text that is carried along would make every row tall
        column.styles = tuple("top" if style == "wrap" else style for style in column.styles)
    write_table(formats, sheet, columns, len(results))
    sheet.print_area(0, 0, max(len(results), 1), len(first) - 1)
    if "status" in names:
        mark_statuses(sheet, formats, 1, max(len(results), 1), names.index("status"))
    return sheet
