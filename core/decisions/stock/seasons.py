"""Where each item will stand in its season when an order of today arrives."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, full
from core.decisions.stock.safety import WEEK
from core.decisions.stock.usage import Outlook, Usage

OFF_SEASON = 0.2  # of the mean yearly rate; an item that sells more slowly than this is out of its season
PAST_PEAK = 0.6  # of the rate before delivery; an item that sells more slowly in the quarter after it is past its peak
QUARTER = 13 * WEEK
MONTH = 4 * WEEK
LAST_DAYS = 2 * WEEK
LAST_ORDER = 1.5  # cycles; a season that ends within this time is covered by one order


@dataclass
class Standing(Columns):
    """One row per item. An item with a flat rate is always in season."""

    out_of_season: ndarray
    past_peak: ndarray
    starts: ndarray  # the time from delivery until its season begins; zero if it is in season, inf if it never will be
    ends: ndarray  # the time from delivery until the season is over; inf if that is not within half a year
    sellable: ndarray  # the stock that sells from delivery until `sell_by`; inf where there is no such day


def planning_rate(outlook: Outlook, lead_time: ndarray) -> ndarray:
    """Return the yearly rate for which the joint plan is solved: that of the quarter after delivery.

    An item out of season keeps a low rate, so that it has a plan for when its season comes.
    """
    item = np.arange(len(lead_time))
    quarter = outlook.sold_by(item, lead_time + QUARTER) - outlook.sold_by(item, lead_time)
    return np.maximum(quarter / QUARTER, OFF_SEASON * outlook.sold_by(item, np.ones(len(item))))


def standing_at_delivery(usage: Usage, gap: ndarray) -> Standing:
    """Judge the forecast from the start of this usage, which is the day of delivery, over a gap between orders."""
    size, outlook, follows = len(gap), usage.outlook, usage.follows
    if outlook is None:
        no, never = np.zeros(size, bool), np.full(size, inf)
        return Standing(no, no, np.zeros(size), never, never)
    lead_time, from_today = full(usage.start, size), usage.but(start=0.0)
    slow = OFF_SEASON * from_today.sold(1.0)
    ahead = np.maximum(gap, WEEK)
    time_left = np.clip(outlook.sell_by - lead_time, 0.0, 100.0)
    dated = follows & (outlook.sell_by < inf)
    out_of_season = (follows & (usage.sold(ahead) < slow * ahead)) | (dated & (time_left == 0))

    busy = np.maximum(lead_time, MONTH)
    after = (usage.sold(QUARTER + MONTH) - usage.sold(MONTH)) / QUARTER
    past_peak = follows & (after < PAST_PEAK * np.maximum(from_today.sold(busy) / busy, usage.sold(MONTH) / MONTH))

    starts, ends, fading = np.zeros(size), np.full(size, inf), past_peak & ~out_of_season
    starts[out_of_season] = _first_week(_weekly_rates(usage.take(out_of_season), 53) > slow[out_of_season])
    quiet = _weekly_rates(usage.take(fading), 30) < slow[fading]
    ends[fading] = _first_week(quiet[:-3] & quiet[1:-2] & quiet[2:-1] & quiet[3:])
    ends = np.where(dated & (time_left > 0), np.minimum(ends, time_left), ends)
    return Standing(out_of_season, past_peak, starts, ends, np.where(dated, usage.used(time_left), inf))


def _weekly_rates(usage: Usage, weeks: int) -> ndarray:
    """Return the yearly rates of sale, with a row for each week and a column for each item."""
    size = len(usage.rate)
    sold = usage.take(np.tile(np.arange(size), weeks + 1)).sold(np.repeat(np.arange(weeks + 1) * WEEK, size))
    return np.diff(sold.reshape(weeks + 1, size), axis=0) / WEEK


def _first_week(marked: ndarray) -> ndarray:
    """Return the time until each item's first marked week after this one; inf if there is none."""
    return np.where(marked[1:].any(axis=0), (marked[1:].argmax(axis=0) + 1) * WEEK, inf)
