"""Finds the periods that dated sales fall in, and what kind of period a label names."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy import nan, ndarray

from core.model import DAYS
from xlfuncs.cells import Cell, text_of
from xlfuncs.intake.values.dates import MONTHS, month_number, parse_date
from xlfuncs.intake.values.numbers import Unreadable, plain

WEEKS = 52.0  # in a year, where rows have no dates
_NUMBERED = {
    r"(?:w|wk|week|kw) ?#?\d{1,3}": "week",
    rf"(?:m|mo|mth|month) ?#?\d{{1,3}}|{MONTHS}\.?": "month",
    r"(?:d|day) ?#?\d{1,4}": "day",
    r"(?:q|qtr|quarter) ?#?\d{1,2}": "quarter",
    r"(?:y|yr|year|fy) ?\d{1,4}": "year",
    r"(?:p|period|t)? ?#?\d{1,4}": "period",
}
_WEEKDAYS = r"(mon|tue|wed|thu|fri|sat|sun)(?:[a-z]{0,3}day|s|rs?)?\.?"
PER_YEAR = {"day": DAYS, "week": WEEKS, "month": 12.0, "quarter": 4.0, "year": 1.0}
_LAST_DAY = dt.date.max.toordinal()
_EPOCH = dt.date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Periods:
    """Days are counted as `date.toordinal` counts them."""

    edges: ndarray  # each period's first day, and then the day after the last period
    share: ndarray  # of each period that the sales cover: the first and the last may be part of one
    per_year: float
    name: str
    last_day: int
    trading_days: int = 0  # in a week, where lines or days were summed to weeks

    @property
    def is_summed(self) -> bool:
        return self.trading_days > 0

    def first(self, count: int) -> "Periods":
        edges = self.edges[: count + 1]
        return replace(self, edges=edges, share=self.share[:count], last_day=int(edges[-1]) - 1)


def numbered_period(cell: Cell) -> str | None:
    """Return the kind of period that a label such as W12, Jan or 7 names."""
    text = plain(text_of(cell))
    return next((name for pattern, name in _NUMBERED.items() if re.fullmatch(pattern, text)), None)


def label_number(text: str) -> float:
    """Return 12 for W12, 3 for Mar, and NaN for other text."""
    if weekday := re.fullmatch(_WEEKDAYS, plain(text)):
        return "montuewedthufrisatsun".index(weekday[1]) // 3 + 1.0
    if not numbered_period(text):
        return nan
    digits = re.search(r"\d+", text)
    return float(digits[0]) if digits else float(month_number(plain(text)))


def _length(label: Cell) -> float:
    """Return roughly how many days a label stands for, or NaN if it does not show."""
    kind = numbered_period(label)
    if kind == "period":
        return DAYS if re.fullmatch(r"20\d\d", text_of(label)) else nan
    for day_first in () if kind else (True, False):
        with suppress(Unreadable):
            first, last = parse_date(label, day_first)
            return (last - first).days + 1
    return DAYS / PER_YEAR.get(kind or "", nan)


def subtotals(labels: Sequence[Cell]) -> ndarray:
    """Mark the quarters and years among months or weeks, and the years among quarters."""
    days = np.array([_length(label) for label in labels])
    longer = days > (80 if (days < 32).sum() > 1 else 300)
    return longer & ((days <= 300).sum() > longer.sum())


def _weeks(days: ndarray) -> Periods:
    """Sum to weeks from Monday. A part week at either end counts for the trading days that it had."""
    week, weekday = np.divmod(days - 1, 7)
    trading = np.bincount(weekday, minlength=7) > 0 if week[-1] > week[0] + 1 else np.ones(7, bool)
    share = np.ones(week[-1] - week[0] + 1)
    share[0] -= trading[: weekday[0]].sum() / trading.sum()
    share[-1] -= trading[weekday[-1] + 1 :].sum() / trading.sum()
    edges = np.arange(week[0], week[-1] + 2) * 7 + 1
    return Periods(edges, share, DAYS / 7, "week", int(days[-1]), int(trading.sum()))


def dated_periods(days: ndarray, by_end: bool = False) -> Periods:
    """Choose the periods of two or more sorted days: months or weeks if they keep to those, or else sum to weeks.

    With `by_end`, a week is dated by its last day.
    """
    months = (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]")
    day_of_month = days - _EPOCH - months.astype("datetime64[D]").astype(int)
    steps, gaps = np.diff(months.astype(int)), np.diff(days)
    is_weekly = not (gaps % 7).any()
    keeps_its_day = np.ptp(day_of_month) <= 3 and gaps.min() >= 26  # such as the last, or the last working day
    if keeps_its_day and steps.all() and not (is_weekly and len(days) > 3):
        step = int(np.gcd.reduce(steps))
        step = step if step in (3, 6, 12) else 1
        name = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}[step]
        start = months[0] + (1 - step if day_of_month[-1] > 3 else 0)  # a date late in a month ends its period
        starts = start + step * np.arange((months[-1] - months[0]).astype(int) // step + 2)
        edges = starts.astype("datetime64[D]").astype(np.int64) + _EPOCH
        return Periods(edges, np.ones(len(edges) - 1), 12 / step, name, min(int(edges[-1]) - 1, _LAST_DAY))
    if is_weekly:
        step = int(gaps.min()) if len(days) > 3 and gaps.min() in (14, 28) and not (gaps % gaps.min()).any() else 7
        name = {7: "week", 14: "fortnight", 28: "four-week period"}[step]
        edges = np.arange(days[0], days[-1] + step + 1, step) - (step - 1 if by_end else 0)
        return Periods(edges, np.ones(len(edges) - 1), DAYS / step, name, min(int(edges[-1]) - 1, _LAST_DAY))
    return _weeks(days)


def isolated_days(days: ndarray, counts: ndarray) -> ndarray:
    """Mark the days that lie over a year from the rest and have very few rows, as a mistyped year does."""
    run = np.concatenate(([0], (np.diff(days) > 400).cumsum()))
    sizes = np.bincount(run, counts)
    return (sizes[run] <= max(0.01 * counts.sum(), 1)) & (sizes[run] < sizes.max() / 4)
