"""Finds the periods of sales that have no dates. Each row is one, unless a label such as W12 or Jan says more."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, is_blank, squeezed
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.sales.periods import PER_YEAR, label_number, numbered_period
from xlfuncs.intake.tables.date_columns import Days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.dates import day_numbers
from xlfuncs.notices import Notice, NoticeKind

_SeriesTest = Callable[[ndarray], tuple[bool, list[Notice]]]
_WEEKS_IN = {"month": 5, "quarter": 14, "year": 53}  # at most
_SPANS: dict[tuple[str, ...], int] = {
    ("week", "year"): 52,
    ("month", "year"): 12,
    ("quarter", "year"): 4,
    ("day", "week"): 7,
}
_MOST_SKIPPED = 60  # periods in a row
SKIPPED = NoticeKind(
    "skipped_periods",
    "{header:quoted} in {table} skips some numbers, so those {period}s are taken as unknown. If they sold nothing, "
    "add a row with 0 for each, or use dates.",
)


def _period_in(header: str) -> str | None:
    said = hints("period_word").search(squeezed(header))
    return said.lastgroup if said else None


def _are_years(table: Table, index: int) -> bool:
    """Tell whether the labels are all recent years, such as 2024 and 2025."""
    this_year, labels = table.settings.today.year, list(filter(None, table.coded_text(index)[0]))
    return bool(labels) and all(this_year - 20 <= label_number(text) <= this_year + 1 for text in labels)


def _parts(table: Table) -> dict[str, int]:
    """Find the columns that label a period between them, the shortest kind of period first."""
    found: dict[str, int] = {}
    for index, heading in table.matching.claims["date"]:
        kind = numbered_period(next((cell for cell in table.columns[index] if not is_blank(cell)), ""))
        named = _period_in(heading.name) or _period_in(table.headers[index])
        named = named or ("year" if _are_years(table, index) else "period")
        if not found or (heading.rank is MatchRank.WEAK and named != "period"):
            found.setdefault(kind if kind and kind != "period" else named, index)
    return {name: found[name] for name in ("period", *PER_YEAR) if name in found}


def _numbers(table: Table, index: int) -> ndarray:
    texts, places = table.coded_text(index)
    return np.array(list(map(label_number, texts)))[places]


def in_three_columns(table: Table) -> tuple[Days, set[int]] | None:
    """Read dates that are given as a year, a month and a day. Also return those three columns."""
    parts = _parts(table) if table.known["date"][1].rank is MatchRank.WEAK else {}
    if not parts.keys() >= {"year", "month", "day"} or table.coded_text(parts["day"])[0][0][:1].isalpha():
        return None
    year, month, day = (np.nan_to_num(_numbers(table, parts[name])) for name in ("year", "month", "day"))
    distinct, places = np.unique((year * 10_000 + month * 100 + day).astype(np.int64), return_inverse=True)
    cells: list[Cell] = [f"{n // 10_000}-{n // 100 % 100}-{n % 100}" for n in distinct.tolist()]
    if np.isnan(days := day_numbers(cells, True)).all():
        return None
    return Days(table, parts["day"], cells, days, places), set(parts.values())


class Labels:
    def __init__(self, table: Table, item: ndarray, several_series: _SeriesTest) -> None:
        """`item` is each row's, or -1. `several_series` tells whether labels repeat in step with another column."""
        self.table, self.item = table, item
        self.label, self.name, self.in_order = np.arange(table.size), "period", True
        self.numbers: ndarray | None = None  # of each row, where they count the periods
        self.columns = frozenset[int]()  # those that the labels were read from
        self.questions: list[Notice] = []
        if not table.has("date"):
            self.name = _period_in(table.header("quantity")) or "period"
            return
        parts = _parts(table)
        name, label = next(iter(parts)), np.zeros(table.size, np.intp)
        for index in parts.values():
            label = np.unique(label * table.size + table.coded_text(index)[1], return_inverse=True)[1]
        series, self.questions = several_series(label)
        if series or not self._only_describe(label, name):
            self.label, self.name, self.in_order = label, name, not series and len(parts) == 1
            self.columns = frozenset(parts.values())
            number = _numbers(table, parts[name])
            if span := _SPANS.get(tuple(parts)):
                number = number + span * _numbers(table, list(parts.values())[1])
            is_counted = (span or len(parts) == 1) and not np.isnan(number[item >= 0]).any()
            self.numbers = number if is_counted else None

    def _only_describe(self, label: ndarray, name: str) -> bool:
        """Tell whether the labels merely give the month or the year of rows that are weeks."""
        rows = np.flatnonzero(self.item >= 0)
        if not self.table.is_price_history or len(rows) < 2:
            return False
        item, label = self.item[rows], label[rows]
        order = np.argsort(item, kind="stable")
        ends = np.flatnonzero((np.diff(item[order]) != 0) | (np.diff(label[order]) != 0))
        runs = np.diff(ends, prepend=-1, append=len(rows) - 1)
        if np.ptp(label) == 0 or self.table.settings.option("periods_per_year"):
            return bool(runs.mean() > 1.5)
        return bool(runs.mean() > 2.5 and runs.max() <= _WEEKS_IN.get(name, 0))

    def periods(self, usable: ndarray) -> tuple[ndarray, int, list[Notice]]:
        """Return each usable row's period, and their number if a period with no row sold nothing."""
        rows, label = np.flatnonzero(self.item >= 0), self.label
        if not self.in_order:
            first = np.zeros(label.max() + 1, np.intp)
            first[label[::-1]] = np.arange(len(label))[::-1]
            rows = rows[np.argsort(first[label[rows]], kind="stable")]
        rows = rows[np.argsort(self.item[rows], kind="stable")]
        period = np.full(len(label), -1)
        counted = self._counted(rows)
        if counted is not None and not self.table.is_price_history:
            period[rows] = counted
            return period, int(counted.max()) + 1, []
        rows = rows[usable[rows]]
        item = self.item[rows]
        count = np.concatenate(([0], ((np.diff(label[rows]) != 0) | (np.diff(item) != 0)).cumsum()))[: len(rows)]
        period[rows] = count - count[np.searchsorted(item, item)]
        skipped = SKIPPED(self.table, header=self.table.header("date"), period=self.name)
        return period, 0, [] if counted is None else [skipped]

    def _counted(self, rows: ndarray) -> ndarray | None:
        """Number the rows' periods by their labels, if these run one way for each item and skip some."""
        if self.numbers is None or len(rows) < 2:
            return None
        number, same_item = self.numbers[rows].astype(np.int64), np.diff(self.item[rows]) == 0
        steps, distinct = np.diff(number)[same_item], np.unique(number)
        if not len(steps) or steps.min() < 0 < steps.max() or not 1 < abs(steps).max() <= _MOST_SKIPPED:
            return None
        if (np.diff(distinct).min() > 1 and self.name == "period") or np.diff(distinct).max() > _MOST_SKIPPED:
            return None
        return number - distinct[0]
