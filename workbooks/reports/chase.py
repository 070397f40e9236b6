"""The overdue lines of open orders, as a sheet and on the screen."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbooks.reports import writer
from workbooks.reports.style import COUNT, heading
from workbooks.reports.tables import Column, date_column, result_column, write_table, write_text
from workbooks.reports.text_table import column_lines
from workbooks.reports.writer import ReportBook
from xlfuncs.planning.chase import chase_list
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import counted
from xlfuncs.results.table import Results

TO_CHASE = "To chase"
_TOP, _MOST_SHOWN = 3, 20  # the row of the headers; lines on the screen
_EXPLAINED = "These quantities are overdue. The last column is the day on which the shelf empties if they do not come."


def _column(lines: Results, name: str) -> Column:
    if name in ("was_due", "shelf_empties"):
        return date_column(lines, name, heading(name), 15)
    column = result_column(lines, name, heading(name))
    return replace(column, number=COUNT) if name == "days_late" else column


def chase_sheet(formats: ReportBook, today: TodaysOrders) -> None:
    if not len(lines := chase_list(today)):
        return
    lines = lines.take(np.arange(min(len(lines), writer.SHEET_ROWS - _TOP - 1)))
    sheet = formats.book.add_worksheet(TO_CHASE)
    write_text(sheet, 0, 0, TO_CHASE, formats("title"))
    write_text(sheet, 1, 0, _EXPLAINED, formats("remark"))
    names = [name for name in lines.shown if name != "description" or any(lines[name])]
    write_table(formats, sheet, [_column(lines, name) for name in names], len(lines), _TOP, frozen=0)


def chase_lines(today: TodaysOrders) -> Iterator[str]:
    if len(lines := chase_list(today)):
        shown = f" The {_MOST_SHOWN} most urgent follow; the .xlsx has all." if len(lines) > _MOST_SHOWN else ""
        yield f"To chase: {counted(len(lines), 'overdue line')}.{shown}"
        columns = {name: lines[name][:_MOST_SHOWN] for name in lines.shown}
        yield from column_lines(**columns | {"days_late": columns["days_late"].astype(object)})
        yield ""
