"""A table's column of dates."""

import re
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, quoted
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.questions import Fix, Question
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.column import Problems
from xlfuncs.intake.values.dates import (
    Ambiguous,
    day_numbers,
    distinct_days,
    says_no_date,
    shows_day_first,
    with_weeks_marked,
)


@dataclass
class Days:
    table: Table
    column: int
    cells: list[Cell]  # the distinct ones
    distinct: ndarray  # their day numbers, NaN for no date
    places: ndarray  # of each row among them

    @property
    def by_row(self) -> ndarray:
        return self.distinct[self.places]

    def report(self, problems: Problems, blank: str | None = None) -> None:
        """Fault the rows that hold something other than a date; with `blank`, those that hold nothing too."""
        empty = np.array(list(map(says_no_date, self.cells)), bool)
        for row in np.flatnonzero((np.isnan(self.distinct) & ~empty)[self.places]).tolist():
            cell = quoted(self.cells[self.places[row]])
            problems.note(row, f"{self.table.where(row, self.column)}: {cell} is not a date; write it like 2026-03-31")
        if blank:
            problems.check(empty[self.places], blank)


def read_days(table: Table, name: str, last: bool = False) -> Days:
    """`last` takes a month for its last day. All the table's dates count in showing the order of day and month."""
    index = table.known[name][0]
    cells, places = distinct_days(table.columns[index])
    cells = with_weeks_marked(cells, says_week=bool(re.search("week|wk", table.headers[index], re.IGNORECASE)))
    others = [i for i, heading in table.known.values() if heading.field.kind is Kind.DATE and i != index]
    try:
        evidence = cells + [cell for other in others for cell in distinct_days(table.columns[other])[0]]
        day_first = shows_day_first(evidence, table.settings.day_first)
    except Ambiguous as problem:
        text = f"{table.name} has dates such as {problem}, and none shows whether the day or the month comes first."
        table.questions.append(Question(text, [Fix("dates", "day-first"), Fix("dates", "month-first")]))
        day_first = True
    return Days(table, index, cells, day_numbers(cells, day_first, last), places)
