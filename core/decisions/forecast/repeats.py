"""Seasons that an item has plainly repeated. Smoothing blunts a sharp peak or a dead season, and this restores them."""

import numpy as np
from numpy import ndarray

from core.decisions.forecast.grid import YEAR, fading, ratio
from core.decisions.forecast.past import CountedSales

AGREEMENT = (0.45, 0.8)  # correlations of one year with the next: up to which nothing is believed, and from which all
LEAST_SALES = 4  # periods that sold, and sold a year before too
YEARS_HALF_LIFE = 3.0  # in the mean year
UNREPEATED = 2.0  # a period counts for at most so many times what the season, or another year, leads one to expect
CUSHION = 1.0  # keeps periods with no sales from agreeing with each other
BROAD = 18.0  # days
BLUR = 0.35  # periods, since a week falls on other dates each year


def _trend(past: CountedSales, season: ndarray, per_year: int) -> ndarray:
    """Return each item's level in each period, by straight lines through the logarithms of its yearly levels."""
    size = past.units.shape[1]
    ends = np.linspace(per_year, size, -(-size // per_year)).round()
    period = np.arange(size)[:, None]
    years = ((period >= ends - per_year) & (period < ends)).astype(np.float32)
    units, time = past.units @ years, (season * past.on_sale) @ years
    overall = ratio(units.sum(axis=1), time.sum(axis=1))[:, None]
    levels = np.log((units + overall + 1e-9) / (time + 1))
    place = (np.arange(size) + 0.5 - per_year / 2) / (ends[1] - ends[0])
    before = np.clip(place.astype(np.intp), 0, len(ends) - 2)
    return np.exp(levels[:, before] + np.diff(levels)[:, before] * (place - before).astype(np.float32))


def _in_other_years(values: ndarray, per_year: int) -> ndarray:
    """Return the largest value a year before or after each period, give or take a period."""
    padded, size = np.pad(values, ((0, 0), (per_year + 1, per_year + 1))), values.shape[1]
    return np.max([padded[:, year + shift :][:, :size] for year in (0, 2 * per_year) for shift in range(3)], axis=0)


def _trust(past: CountedSales, relative: ndarray, season: ndarray, step: float) -> ndarray:
    """Return how far a season's errors in one year foretell those in the next, from 0 to 1."""
    per_year = round(YEAR / step)
    errors = np.sqrt(relative + CUSHION) - np.sqrt(season * past.on_sale + CUSHION)  # no one large sale decides
    both = (past.on_sale[:, per_year:] > 0) & (past.on_sale[:, :-per_year] > 0)
    later, earlier, pairs = errors[:, per_year:] * both, errors[:, :-per_year] * both, both.sum(axis=1)
    agreement = 2 * (later * earlier).sum(axis=1) / ((later**2 + earlier**2).sum(axis=1) + 1e-5 * (pairs + 1))
    by_chance = 2 / np.sqrt(pairs + 1) - 2 / np.sqrt(52)  # few pairs agree more easily than a year of weeks
    twice = ((past.units[:, per_year:] > 0) & (past.units[:, :-per_year] > 0)).sum(axis=1)
    return np.interp(agreement - by_chance, AGREEMENT, (0, 1)) * (twice >= LEAST_SALES * (7 / step) ** 0.5)


def with_repeats(
    past: CountedSales, capped: ndarray, season: ndarray, shared: ndarray, days: ndarray, step: float
) -> tuple[ndarray, ndarray]:
    """Return the season, moved towards each item's mean year, and how far: broadly, and period by period.

    `capped` are the units without bulk orders, and `shared` is the past season without the item's own part.
    `days` are the middles of the past and coming periods.
    """
    size, season = past.units.shape[1], season.copy()
    per_year = round(YEAR / step)
    relative = ratio(past.units, _trend(past.but(units=capped), season[:, :size], per_year))
    relative = np.minimum(relative, UNREPEATED * np.maximum(season[:, :size], _in_other_years(relative, per_year)))
    apart = np.abs((days[:size, None] - days + YEAR / 2) % YEAR - YEAR / 2)
    recency = fading((days[size - 1] - days[:size, None]) / YEAR, YEARS_HALF_LIFE)
    same_dates = size + apart[:, size : size + per_year].argmin(axis=1)  # each past period's coming one

    # First the broad curve, if the item has one of its own; then single periods, if the season's errors repeat.
    trusts = [_trust(past, relative, judged, step) for judged in (shared, season[:, same_dates])]
    for trust, blur in zip(trusts, (BROAD, BLUR * step), strict=True):
        rows = np.flatnonzero(trust)
        near = (np.exp(-0.5 * (apart / blur) ** 2) * recency + 1e-9).astype(np.float32)
        for part, then in ((slice(size), slice(size)), (slice(size, None), same_dates)):
            expected = season[rows][:, then] * past.on_sale[rows]
            correction = (relative[rows] @ near[:, part] + 1e-3) / (expected @ near[:, part] + 1e-3)
            season[rows, part] *= 1 + trust[rows, None] * (correction - 1)
    return season, np.array(trusts)
