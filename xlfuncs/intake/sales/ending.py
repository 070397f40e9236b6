"""Finds where a history ends: at today at the latest, with a period that is under way counted for its days so far."""

import datetime as dt
from dataclasses import replace

import numpy as np
from numpy import ndarray

from xlfuncs.intake.sales.periods import Periods, dated_periods

_FEWEST_ITEMS = 3  # fewer may well stop selling together by chance
_LEAST_GAP = 14  # days
_LEAST_EXPECTED = 20  # rows
_NEXT_TO_NOTHING = 0.03  # of the rows that were to be expected


def periods_until(
    days: ndarray, sold: ndarray, today: int, by_end: bool, are_lines: bool, is_over: bool
) -> Periods | None:
    """Choose the periods of these sorted days, up to today. Return None if there are fewer than two days.

    `sold` has each day's units. With `by_end`, weeks are dated by their last day. `is_over`: so is today's trade.
    """
    if len(days) < 2:
        return None
    periods = dated_periods(days, by_end)
    if periods.is_summed or are_lines:
        past = days <= today
        if past.sum() < 2:
            return None
        periods = periods if past.all() else dated_periods(days[past], by_end)
        if periods.is_summed or are_lines:
            return replace(periods, last_day=min(periods.last_day, today))
    totals = np.bincount(np.searchsorted(periods.edges, days, "right"), sold, len(periods.edges) + 1)[1:]
    now = int(np.searchsorted(periods.edges, today, "right")) - 1
    if not 0 <= now < len(periods.share):
        return periods if now > 0 else None
    passed = max(today + is_over - periods.edges[now], 1) / (periods.edges[now + 1] - periods.edges[now])
    usual = np.median(totals[max(now - 8, 0) : now]) if now > 0 else np.inf
    goes_on = np.count_nonzero(totals[now + 1 :]) > 0 and totals[now + 1 :].max() > usual / 4
    if passed < 1 and (totals[now] == 0 or goes_on):  # it has not been filled in, or it holds sales from after today
        return periods.first(now) if now > 0 else None
    if periods.name == "week" and not by_end and passed <= 0.5 and totals[now] >= 0.75 * usual:
        passed = 1.0  # a whole week's sales so soon: the weeks are dated by their last day
    periods = periods.first(now + 1)
    return replace(periods, share=np.append(periods.share[:-1], passed), last_day=today)


def labelled_until(numbers: ndarray, totals: ndarray, name: str, items: int, today: dt.date) -> ndarray:
    """Return the share that has passed of each month or week that has no year, without those still to come.

    `numbers` are their numbers in the year. They are taken for this year's if nothing was sold from today's on.
    """
    last, share = int(np.flatnonzero(totals)[-1]) if totals.any() else len(totals), np.ones(len(totals))
    if name not in ("month", "week") or last >= len(totals) - 1:
        return share
    current = today.month if name == "month" else today.isocalendar().week
    if numbers[last] == current:
        share[last] = max(today.day - 1, 1) / 30.4 if name == "month" else max(today.weekday(), 1) / 7
    if items >= _FEWEST_ITEMS or numbers[last] == current:
        return share[: last + 1]
    unbegun = np.flatnonzero(numbers[last:] == current)
    return share[: last + unbegun[0]] if len(unbegun) else share


def sudden_end(periods: Periods, active: ndarray, last_sale: ndarray, stopped: ndarray) -> int | None:
    """Return the period after which most items seem to stop selling at once, or None if there is no such period.

    `active` counts each period's rows of sales. `last_sale` is each item's last period with any, or -1.
    """
    count, window = len(periods.share), 3 if periods.name == "week" else 1

    def from_here_on(values: ndarray) -> ndarray:
        return values[::-1].cumsum()[::-1]

    ends = np.bincount(last_sale[last_sale >= 0], minlength=count)
    stops = np.bincount(last_sale[stopped], minlength=count)
    together = np.convolve(stops, np.ones(window))[:count]
    still_selling = from_here_on(ends)[np.maximum(np.arange(count) - window + 1, 0)]
    are_most = np.where(together < _FEWEST_ITEMS, together == still_selling, together > still_selling / 2)
    at_once = (together > 1) & are_most & (stops > 0)
    if at_once.any():
        return int(np.flatnonzero(at_once)[together[at_once].argmax()])
    after, rows_after = from_here_on(periods.share) - periods.share, from_here_on(active) - active
    usual = np.convolve(active, np.ones(8))[:count] / np.convolve(periods.share, np.ones(8))[:count]
    expected = usual * after
    dries_up = (expected >= _LEAST_EXPECTED) & (rows_after <= np.maximum(_NEXT_TO_NOTHING * expected, 1))
    dries_up &= (after * 365 / periods.per_year >= _LEAST_GAP) & (active > 0)
    return int(np.where(dries_up, expected - 10 * rows_after, -np.inf).argmax()) if dries_up.any() else None
