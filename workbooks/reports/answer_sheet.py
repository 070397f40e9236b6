"""The form of a sheet that is meant for people: the answer in a sentence, then a table that fits the screen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy import ndarray

from workbooks.reports.rows_xml import LINE
from workbooks.reports.style import MONEY, SMALL_PRICE, is_whole
from workbooks.reports.tables import Column, lines_needed, needed_width, result_column, write_table, write_text
from workbooks.reports.writer import ReportBook
from xlfuncs.results.table import Results

SCREEN = 1190  # what a window of 1440 pixels leaves for cells, less the 12% by which Calc draws them wider
_PAGE = 1450  # the most that is printed across a page, which makes the letters 8 points high
_WIDEST_LABELS = {"item": 28, "supplier": 14, "offer": 20}  # characters
_WIDEST_DESCRIPTION = 28
_REASON_WIDTHS = 62, 90
_CRAMPED, _NARROW_LABEL = 40, 16  # a reason narrower than this makes its row too tall to read


@dataclass
class AnswerSheet:
    title: str
    headline: str
    remarks: list[str]
    columns: list[Column]  # those that come before the reason, and must be on the first screen with it
    reason: Column
    details: list[Column] = field(default_factory=list)


def has(results: Results, name: str | None) -> bool:
    """Tell whether there is such a column with anything in it."""
    if name is None or name not in results.sources:
        return False
    return any(results[name].tolist()) if results[name].dtype == object else not np.isnan(results.numbers(name)).all()


def numbers_of(results: Results, name: str) -> ndarray:
    """Return a result's numbers, or blanks if there is no such result. The user's columns do not count."""
    name = results.own(name)
    is_result = name in results.sources and name not in results.labels
    return results.numbers(name) if is_result else np.full(len(results), np.nan)


def headed_columns(results: Results, headers: dict[str, str], summed: Sequence[str] = ()) -> list[Column]:
    """Make a column of each of these results that holds anything. The `summed` ones get a total."""
    columns = []
    for name, header in headers.items():
        if has(results, name):
            column = result_column(results, name, header)
            if column.number in (MONEY, SMALL_PRICE) and results.inputs and results.inputs.currency:
                column.header += f" ({results.inputs.currency})"
            column.summed = name in summed
            if name in _WIDEST_LABELS or name == results.description:
                column.width = min(needed_width(column), _WIDEST_LABELS.get(name, _WIDEST_DESCRIPTION))
            columns.append(column)
    return columns


def label_columns(results: Results) -> list[Column]:
    """Make the columns for the item's code and description."""
    headers = {"item": "Item", results.description or "": "Description"}
    return headed_columns(results, headers) or [result_column(results, "item", "Item")]


def _pixels(columns: Sequence[Column]) -> float:
    return sum(7 * column.width + 5 for column in columns)


def _room(answer: AnswerSheet) -> float:
    return (SCREEN - _pixels(answer.columns) - 5) / 7


def _make_room(answer: AnswerSheet) -> None:
    """Move the supplier among the details, unless it names the row, and make the other labels narrower."""
    moved = [column for column in answer.columns[1:] if column.header == "Supplier"]
    answer.columns, answer.details = [c for c in answer.columns if c not in moved], [*moved, *answer.details]
    for column in answer.columns:
        if "wrap" in column.styles and _room(answer) < _CRAMPED:
            column.width = min(column.width, _NARROW_LABEL)


def _fit_to_screen(answer: AnswerSheet) -> None:
    """Give the reason the room that is left. If that is too little, the details go off the screen."""
    for column in (*answer.columns, *answer.details):
        column.width = column.width or needed_width(column)
    if _room(answer) < _CRAMPED:
        _make_room(answer)
    room = _room(answer)
    least, most = _REASON_WIDTHS
    wanted = min(max(room - _pixels(answer.details) / 7, least), most, needed_width(answer.reason))
    answer.reason.width = int(max(min(wanted, room), 20))


def write_answer_sheet(formats: ReportBook, name: str, answer: AnswerSheet, size: int) -> tuple[Any, int]:
    """Write the sheet, with its totals above the headers. Return it and its first row of data."""
    _fit_to_screen(answer)
    sheet, columns = formats.book.add_worksheet(name), [*answer.columns, answer.reason, *answer.details]
    sheet.hide_gridlines(2)
    sheet.set_row(0, 24)
    span = len(answer.columns)
    sheet.merge_range(0, 0, 0, span, answer.title, formats("title"))
    room = sum(column.width for column in columns[: span + 1])
    lines = [
        (answer.headline, "section", 1.2),
        *([(" ".join(answer.remarks), "remark", 1.0)] if answer.remarks else []),
    ]
    for row, (text, style, scale) in enumerate(lines, 1):
        sheet.merge_range(row, 0, row, span, "", formats(style, "wrap"))
        write_text(sheet, row, 0, text, formats(style, "wrap"))
        sheet.set_row(row, LINE * scale * lines_needed(text, room * 1.05 / scale) + 3)
    top = len(lines) + 1
    if any(column.summed for column in columns):
        _write_totals(formats, sheet, top, columns)
        top += 1
    for column in columns:
        column.styles += ("ruled",)
    write_table(formats, sheet, columns, size, top, frozen=0)
    printed = max(span + 1, sum(_pixels(columns[: count + 1]) <= _PAGE for count in range(len(columns))))
    sheet.print_area(0, 0, top + size, printed - 1)
    return sheet, top + 1


def _write_totals(formats: ReportBook, sheet: Any, row: int, columns: Sequence[Column]) -> None:
    for index, column in enumerate(columns):
        if column.summed:
            total = float(np.nansum(column.values(slice(None))))
            number = "#,##0" if column.number == "#,##0.0" and is_whole(total) else column.number
            sheet.write_number(row, index, total, formats("sum", number=number))
        else:
            sheet.write_string(row, index, "" if index else "Total", formats("sum", "indent"))
