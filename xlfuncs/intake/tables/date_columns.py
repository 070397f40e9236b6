"""A table's column of dates."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, quoted, read_only
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values import dates
from xlfuncs.notices import Fix, Question, QuestionKind
from xlfuncs.problems import Problems

_NO_DAY = dt.date(1990, 1, 1).toordinal()  # systems write 1753, 1900 or 1970 for no date
_DAY_OR_MONTH = QuestionKind(
    "day_or_month_first",
    "{table} has dates such as {example}, and none shows whether the day or the month comes first.",
)
_BOTH_ORDERS = QuestionKind(
    "dates_contradict",
    "The dates in {table} contradict each other: {day_first} has the day first, and {month_first} the month first.",
    "A spreadsheet may have changed some of them, so export the file again. If you choose one order, the rows that do "
    "not fit it are left out.",
)


@dataclass(frozen=True)
class Days:
    table: Table
    column: int
    cells: list[Cell]  # the distinct ones
    distinct: ndarray  # their day numbers, NaN for no date
    places: ndarray  # of each row among them
    questions: tuple[Question, ...] = ()

    @property
    def by_row(self) -> ndarray:
        return self.distinct[self.places]

    def report(self, problems: Problems, blank: str | None = None) -> None:
        """Note the rows that hold something other than a date. Rows that hold nothing get the problem `blank`."""
        empty = np.array(list(map(dates.says_no_date, self.cells)), bool)
        for row in np.flatnonzero((np.isnan(self.distinct) & ~empty)[self.places]).tolist():
            cell = quoted(self.cells[self.places[row]])
            problems.note(row, f"{self.table.where(row, self.column)}: {cell} is not a date; write it like 2026-03-31")
        if blank:
            problems.check(empty[self.places], blank)


def rows_dated_by_today(table: Table, index: int) -> ndarray:
    """Mark the rows of a column such as Discontinued that say yes by the day on which it happened."""
    cells, places = dates.distinct_days(table.columns[index])
    orders = (True, False) if table.settings.day_first is None else (table.settings.day_first,)
    days = np.fmin.reduce([dates.day_numbers(cells, day_first) for day_first in orders])
    return ((days > _NO_DAY) & (days <= table.settings.today.toordinal()))[places]


def read_days(table: Table, name: str, last: bool = False) -> Days:
    """Read a column of dates. With `last`, a month is its last day. All the table's dates show their order."""
    index = table.known[name][0]

    def distinct(column: int) -> tuple[list[Cell], ndarray]:
        return table.once(("days", column), lambda: dates.distinct_days(table.columns[column]))

    def read() -> tuple[list[Cell], ndarray, ndarray, tuple[Question, ...]]:
        cells, places = distinct(index)
        cells = dates.with_short_years_first(cells)
        cells = dates.with_weeks_marked(
            cells, says_week=bool(re.search("week|wk", table.headers[index], re.IGNORECASE))
        )
        others = [i for i, heading in table.known.values() if heading.field.kind is Kind.DATE and i != index]
        try:
            evidence = cells + [cell for other in others for cell in dates.with_short_years_first(distinct(other)[0])]
            day_first, questions = dates.shows_day_first(evidence, table.settings.day_first), []
        except dates.Ambiguous as example:
            fixes = [Fix("dates", "day-first"), Fix("dates", "month-first")]
            day_first, questions = True, [_DAY_OR_MONTH(table, example=example.args[0], fixes=fixes)]
            if isinstance(example, dates.Contradictory):
                questions = [_BOTH_ORDERS(table, day_first=example.args[0], month_first=example.args[1], fixes=fixes)]
        return cells, read_only(dates.day_numbers(cells, day_first, last)), read_only(places), tuple(questions)

    return Days(table, index, *table.once(("dates", index, last), read))
