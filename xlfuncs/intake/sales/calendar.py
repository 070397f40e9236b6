"""Gives each row of the sales its period: by its date, or else by its label or its place in the table."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy import isnan, ndarray

from core.decisions.history import SaleLines
from core.model import DAYS
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.sales import messages
from xlfuncs.intake.sales.ending import labelled_until, periods_until
from xlfuncs.intake.sales.labels import Labels
from xlfuncs.intake.sales.periods import PER_YEAR, WEEKS, Periods, isolated_days
from xlfuncs.intake.tables.date_columns import Days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.tables.titles import days_covered
from xlfuncs.notices import Fix, Notice, questions_in
from xlfuncs.problems import Problems

MAX_PERIODS = 40_000_000  # of all items together


@dataclass(frozen=True)
class Calendar:
    period: ndarray  # of each row: -1 for none, and one past the last for a return that came after the history
    is_later: ndarray  # the rows that are after today
    name: str
    per_year: float
    notices: list[Notice]
    periods: Periods | None = None  # where there are dates
    from_lines: bool = False
    share: ndarray = field(default_factory=lambda: np.ones(0))  # that has passed, of the periods that it covers
    least_count: int = 0  # the periods that every item has, where one with no row sold nothing
    columns: frozenset[int] = frozenset()  # those that labels were read from

    def _shares(self, count: int) -> ndarray:
        return np.append(self.share, np.ones(count))[:count]

    def lengths(self, lines: SaleLines, items: int) -> tuple[ndarray, ndarray]:
        """Return how many periods each item has, and each period's length in years."""
        counts = np.full(items, self.least_count)
        if self.periods is None:
            np.maximum.at(counts, lines.item, lines.period + 1)
        return counts, self._shares(counts.max()) / self.per_year

    def open_days(self, count: int) -> ndarray:
        """Return the days on which each period could have had sales."""
        if self.periods is None:
            return self._shares(count) * max(round(DAYS / self.per_year), 1)
        return self.share * (self.periods.trading_days or np.diff(self.periods.edges))


class _DistinctDays:
    """The days that the rows are dated, in order. There are few of them, so the calendar is worked out on these."""

    def __init__(self, days: Days) -> None:
        self._places, self._is_date = days.places, ~isnan(days.distinct)
        self.days, self._day_of_cell = np.unique(days.distinct[self._is_date].astype(np.int64), return_inverse=True)

    def total(self, by_row: ndarray) -> ndarray:
        by_cell = np.bincount(self._places, by_row, len(self._is_date))
        return np.bincount(self._day_of_cell, by_cell[self._is_date])

    def to_rows(self, by_day: ndarray, if_undated: int) -> ndarray:
        by_cell = np.full(len(self._is_date), if_undated, by_day.dtype)
        by_cell[self._is_date] = by_day[self._day_of_cell]
        return by_cell[self._places]


def find_calendar(
    table: Table, days: Days | None, item: ndarray, units: ndarray, used: ndarray, doubtful: ndarray, problems: Problems
) -> Calendar:
    """Find each row's period. The `used` rows show where the history ends, except returns and `doubtful` lines."""
    if days is None:
        return _by_order(table, item, units, problems, np.zeros(table.size, bool), [])
    days.report(problems, blank="date is blank")
    dates, is_sale = _DistinctDays(days), used & ~(units < 0)
    isolated = isolated_days(dates.days, dates.total(item >= 0))
    today, notices = _last_day(table, dates.days[~isolated])
    if questions_in(notices):
        return Calendar(item, item < 0, "", 0.0, notices)
    sold, has_sales = dates.total(np.where(used & (units > 0), units, 0.0)), (dates.total(is_sale) > 0) & ~isolated
    periods = _periods_of(table, dates.days[has_sales], sold[has_sales], today)
    from_lines = periods is not None and (periods.is_summed or table.has("invoice"))
    if from_lines and (is_sale & doubtful).any():
        sure = (dates.total(is_sale & ~doubtful) > 0) & ~isolated
        periods = _periods_of(table, dates.days[sure], sold[sure], today) or periods
    later = dates.days > today
    if periods and not from_lines:  # a period that is under way may be dated by its last day, or be left out
        later = (dates.days >= periods.edges[-1]) & (later | has_sales)
    is_later, has_units = dates.to_rows(later, False), used & ((units > 0) | (units < 0))
    if count := int(np.count_nonzero(is_later & has_units)):
        ignored = dates.days[later & (dates.total(has_units) > 0)]
        last, first = dt.date.fromordinal(today), dt.date.fromordinal(int(ignored[0]))
        if table.wide or first <= last:  # these are no lines of the file, or are not all after today
            name = periods.name if periods and not from_lines else "date"
            notices.append(messages.LATER_PERIODS(table, count=len(ignored), period=name, today=last, first=first))
        else:
            notices.append(messages.LATER(table, count=count, today=last, first=first))
    if periods is None:
        if table.settings.option("periods_per_year") is None:
            fix = Fix("periods-per-year", "N", when="such as 12 for a month")
            notices.append(messages.ONE_DATE(table, fixes=[fix]))
        return _by_order(table, np.where(is_later, -1, item), units, problems, is_later, notices)
    count = len(periods.share)
    if (int(item.max()) + 1) * count > MAX_PERIODS:
        raise ValueError(f"{table.name} has more than {MAX_PERIODS:,} periods over all its items. Split it.")
    is_isolated = dates.to_rows(isolated & ~later, False)
    problems.check(is_isolated, f"its {table.header('date')} is years from all the others; check it")
    of_day = np.searchsorted(periods.edges, dates.days, "right") - 1
    of_day[periods.is_summed & (dates.days > periods.last_day)] = count
    period = dates.to_rows(np.where(isolated | later, -1, of_day), -1)
    period[(period == count) & ~(units < 0)] = -1
    if not from_lines:
        periods = _with_stated_shares(table, periods, period)
        notices += _several_series(table, item, period)[1]
    per_year, said = _per_year(table, periods)
    return Calendar(period, is_later, periods.name, per_year, notices + said, periods, from_lines, periods.share, count)


def _periods_of(table: Table, days: ndarray, sold: ndarray, last: int) -> Periods | None:
    index, is_over = table.known["date"][0], last < table.settings.today.toordinal()
    header = table.as_read.headers[int(table.origins[index][0]) if table.wide else index]
    by_end = bool(hints("week_ending").search(header.lower()))
    return periods_until(days, sold, last, by_end, table.has("invoice"), is_over)


def _with_stated_shares(table: Table, periods: Periods, period: ndarray) -> Periods:
    """Take the share of a week that its sales cover from the week_share column, where a row gives it."""
    if not table.has("week_share"):
        return periods
    stated, share = table.read_on_demand("week_share", Problems(table.size)), periods.share.copy()
    rows = (stated > 0) & (period >= 0) & (period < len(share))
    share[period[rows]] = stated[rows]
    return replace(periods, share=share)


def _last_day(table: Table, days: ndarray) -> tuple[int, list[Notice]]:
    """Return the last day that may count. Sales that are all in the future are a plan, unless today was stated."""
    today, until = table.settings.today, table.settings.sales_until
    last = min(today, until or today).toordinal()
    if days[0] <= last:
        return last, []
    first, end = (dt.date.fromordinal(int(day)) for day in days[[0, -1]])
    if until or "today" in table.settings.options:
        fixes = [Fix("today", str(end), when="if the dates are right")] if not until else []
        return last, [messages.ALL_LATER(table, first=first, today=dt.date.fromordinal(last), fixes=fixes)]
    return dt.date.max.toordinal(), [messages.FUTURE(table, first=first)]


def _per_year(table: Table, periods: Periods) -> tuple[float, list[Notice]]:
    given, per_year, notices = table.settings.option("periods_per_year"), periods.per_year, []
    if table.is_price_history and not periods.is_summed and periods.name == "week" and not table.has("week_share"):
        given = given or WEEKS  # as they do with no dates
    if given and abs(given / per_year - 1) < 0.02:  # 52 weeks, for 52.14
        per_year = given
    elif given:
        notices.append(messages.DATES_WIN(table, period=periods.name, given=given))
    if (span := periods.share.sum() / per_year) < 0.24:
        notices.append(messages.SHORT(table, weeks=max(round(span * DAYS / 7), 1)))
    return per_year, notices


def _by_order(
    table: Table, item: ndarray, units: ndarray, problems: Problems, is_later: ndarray, notices: list[Notice]
) -> Calendar:
    labels = Labels(table, item, partial(_several_series, table, item))
    period, count, skipped = labels.periods(~problems.mask() & (units >= 0))
    notices, given = [*notices, *labels.questions, *skipped], table.settings.option("periods_per_year")
    is_summary = labels.name == "period" and period.max() == 0 and not table.has_own_names
    if is_summary and given is None and not questions_in(notices):
        days = days_covered(table)[1]
        number, when = (f"{DAYS / days:.4g}", "as its title says") if days else ("N", "1 for a year, 12 for a month")
        notices.append(messages.NO_SPAN(table, fixes=[Fix("periods-per-year", number, when=when)]))
    share, rows = np.ones(0), np.flatnonzero(period >= 0)
    if labels.numbers is not None and len(rows) and not table.is_price_history:
        numbers = np.zeros(period.max() + 1)
        numbers[period[rows]] = labels.numbers[rows]
        if (numbers[period[rows]] == labels.numbers[rows]).all():  # every item has the same periods
            totals = np.bincount(period[rows], np.nan_to_num(units[rows]))
            share = labelled_until(numbers, totals, labels.name, int(item.max()) + 1, table.settings.today)
            is_later, count = is_later | (period >= len(share)), min(count, len(share))
            if len(share) < len(totals):
                notices.append(messages.NOT_BEGUN(table, count=len(totals) - len(share), period=labels.name))
    per_year = given or PER_YEAR.get(labels.name, WEEKS)
    return Calendar(period, is_later, labels.name, per_year, notices, None, False, share, count, labels.columns)


def _several_series(table: Table, item: ndarray, period: ndarray) -> tuple[bool, list[Notice]]:
    """Tell whether rows repeat a period in step with another column. Ask, unless told to add them up."""
    rows = np.flatnonzero((item >= 0) & (period >= 0))
    keys = item[rows] * (period.max() + 1) + period[rows]
    if (np.diff(keys) > 0).all() or len((found := np.unique(keys, return_inverse=True))[0]) > 0.9 * len(rows):
        return False, []
    (cells, cell), in_step, questions = found, [], []
    read = {index for name in ("date", "line_status") for index, _ in table.matching.claims.get(name, [])}
    for index in [index for index in table.unused if index not in read]:
        texts, places = table.coded_text(index)
        series = len(np.unique(item[rows] * len(texts) + places[rows]))
        parted = len(np.unique(cell * len(texts) + places[rows]))
        if parted > 1.1 * len(cells) and parted / series >= 0.5 * len(cells) / (item.max() + 1):
            in_step.append(table.headers[index])
    for header in [header for header in in_step if not table.words.is_given(header)]:
        keyed = tuple(Fix("column", table.headers[key], "item") for key in table.item_columns)
        fixes = (
            Fix("column", header, "ignore", "to add them up"),
            Fix("column", header, "item", "to plan each apart", keyed),
        )
        questions.append(messages.SERIES(table, header=header, fixes=fixes))
    return bool(in_step), list(questions)
