"""The forecast, step by step. docs/mathematics/forecast.md has the reasons and the evidence."""

from dataclasses import dataclass

import numpy as np
from numpy import isnan, ndarray

from core.decisions.forecast.feasts import by_period
from core.decisions.forecast.grid import YEAR, SalesGrid, blocks, fading, middles, overlap, ratio
from core.decisions.forecast.level import STOPPED, WINDOWS, learn_weights, levels_at, weights_ahead
from core.decisions.forecast.past import (
    USUAL_HALF_LIFE,
    CountedSales,
    past_of,
    recent_part,
    shares_of,
    trim_to_seasons,
    without_bulk,
)
from core.decisions.forecast.result import Forecast, ForecastReasons, SeasonSource
from core.decisions.forecast.shapes import imposed_seasons, shapes_of
from core.decisions.forecast.spread import calibrate, surprise
from core.decisions.forecast.traits import Traits

TRIED_ITEMS = 1200  # at most so many are used to learn the weights and the errors
LEAST_SEASON = 0.25  # an item seen only out of season is scaled up as if the season had been no lower than this
ENDED = 9  # selling periods missed in a row, after which nothing more is forecast
OWN_LEVEL_AFTER = 6  # weeks on sale, by which a new item's level is wholly its own
BORROWED_ERROR = 0.5  # the relative error of a level that is taken from other items
SEASON_ERROR = 0.15  # the relative error of a season learnt from one year, which trials on that year cannot show
MATTERS = 0.1  # the share of an item's sales that capping must remove, to be mentioned


@dataclass
class _Rates:
    """One row for each item."""

    ahead: ndarray  # units in each coming period, at a season of 1
    noise: ndarray
    doubt: ndarray
    missed: ndarray
    change: ndarray
    bulk: ndarray
    bulk_period: ndarray


def _counted(past: CountedSales, season: ndarray, weeks: float) -> tuple[ndarray, ndarray, ndarray]:
    """Return the sales that set the level, without and with bulk orders, and the selling time that they took."""
    inside = season > 0
    seen_so_far = ratio((season * past.on_sale).sum(axis=1), (inside * past.on_sale).sum(axis=1))
    expected = (season + np.maximum(LEAST_SEASON - seen_so_far, 0)[:, None]) * past.on_sale
    # Outside a stated season nothing is counted, unless the item has sold only there.
    only_outside = (past.units * inside).sum(axis=1) == 0
    expected = np.where(inside, expected, past.on_sale * only_outside[:, None])
    sold = past.units * (expected > 0)
    return without_bulk(sold, expected, weeks), sold, expected


def _rates(past: CountedSales, season: ndarray, weights: ndarray, weeks: float) -> _Rates:
    """Return what each item's own sales say of its rate. `weights` has a column for each coming period."""
    count, size = past.units.shape
    recency, parts = fading(np.arange(size)[::-1] * weeks, USUAL_HALF_LIFE), []
    for rows in blocks(count):
        units, sold, expected = _counted(past.take(rows), season[rows, :size], weeks)
        now = levels_at(np.array([size]), units, expected, past.launch[rows], weeks)
        change = np.exp(now.signs[:, 0] @ weights)
        ahead = np.where((now.long > 1e-8) & (now.missed < ENDED), now.long, 0) * change
        removed = (sold - units) * recency * (np.arange(size)[::-1] * weeks < 53)
        largest = removed.argmax(axis=1)
        bulk = (removed.sum(axis=1) > MATTERS * (sold @ recency)) * sold[np.arange(len(sold)), largest]
        parts.append((ahead, now.noise[:, 0], now.doubt[:, 0], now.missed[:, 0], change[:, 0], bulk, largest))
    return _Rates(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def _lend_levels(rates: _Rates, traits: Traits, has_level: ndarray, weeks_on_sale: ndarray) -> ndarray:
    """Give new items the level of those that they sell like, until they have their own. Mark those items."""
    borrowed = np.zeros(len(has_level), bool)
    for like in traits.like:
        models = like.models[has_level[like.models]]
        new = like.followers[(weeks_on_sale[like.followers] < OWN_LEVEL_AFTER) & isnan(traits.demand[like.followers])]
        if models.size and new.size:
            own = weeks_on_sale[new, None] / OWN_LEVEL_AFTER
            rates.ahead[new] = own * rates.ahead[new] + (1 - own) * np.median(rates.ahead[models], axis=0)
            rates.noise[new], rates.doubt[new] = np.median(rates.noise[models]), BORROWED_ERROR**2
            borrowed[new] = has_level[new] = True
    return borrowed


def _keep_to_dates(mean: ndarray, edges: ndarray, traits: Traits) -> None:
    """Apply the stated seasons' ends, the uplifts and the last selling days."""
    for season, rows in traits.seasons.items():
        mean[rows] *= by_period(season.holds, edges) > 0
    item, factor, share = shares_of(traits.uplifts, edges)
    np.multiply.at(mean, item, 1 + (factor - 1) * share)
    ending = ~isnan(traits.sell_by)
    mean[ending] *= overlap(np.zeros(ending.sum()), traits.sell_by[ending] + 1, edges)


def _unknown_periods(grid: SalesGrid, launch: ndarray) -> ndarray:
    """Count each item's periods of the last year, since its launch, whose sales are unknown."""
    size = grid.units.shape[1]
    period = np.arange(max(size - round(YEAR / grid.step), 0), size)
    return (isnan(grid.units[:, period]) & (period >= launch[:, None])).sum(axis=1)


def forecast(grid: SalesGrid, today: int, traits: Traits | None = None, days: float = 460) -> Forecast:
    """Forecast each item's sales from `today`, for that many days or a year, whichever is longer."""
    count = len(grid.units)
    traits = traits or Traits.of([""] * count)
    if len(grid.edges) < 2:
        grid = SalesGrid(np.full((count, 1), np.nan, np.float32), np.array([today - 7, today]))
    edges, grid = grid.edges_from(today, max(days, YEAR)), recent_part(grid)
    coming, size, weeks = grid.edges_between(today, edges[-1]), len(grid.edges) - 1, grid.step / 7

    past = past_of(grid, traits)
    imposed = imposed_seasons(grid, past, traits)
    trim_to_seasons(past, imposed, grid.edges)
    shapes = shapes_of(grid, past, traits, imposed, coming)
    periods, sales = (past.on_sale > 0).sum(axis=1), (past.units > 0).sum(axis=1)

    tried = np.flatnonzero(sales)
    tried = tried[:: len(tried) // TRIED_ITEMS + 1]
    counted = _counted(past.take(tried), shapes.unfitted[tried], weeks)
    weights, trials = learn_weights(*counted, past.launch[tried], weeks)
    noise_multiple, errors = calibrate(trials)
    weeks_ahead = np.maximum(middles(coming) - grid.edges[-1], 0) / 7
    rates = _rates(past, shapes.season, weights_ahead(weights, weeks_ahead), weeks)

    season, stated = shapes.season[:, size:], ~isnan(traits.demand)
    in_a_year = overlap(np.array([today]), np.array([today + 365]), coming)[0]
    rates.ahead[stated] = ratio(traits.demand[stated], season[stated] @ in_a_year)[:, None]
    rates.doubt[stated], rates.noise[sales == 0] = 0, 1
    since_launch = np.where(past.launch >= 0, size - past.launch, size)
    borrowed = _lend_levels(rates, traits, (sales > 0) | stated, np.minimum(periods, since_launch) * weeks)
    mean = (rates.ahead * season) @ overlap(edges[:-1], edges[1:], coming).T
    _keep_to_dates(mean, edges, traits)

    seasonal = (shapes.source > SeasonSource.TOO_SHORT) & (shapes.source != SeasonSource.FLAT)
    # A mean of n years hides 1/n of the noise in those years, and adds as much to the next one's.
    unseen = 1 + shapes.copied * 2 / max(shapes.years - 1, 1)
    reasons = ForecastReasons(
        shapes.source,
        shapes.which,
        sales,
        periods,
        past.launch >= 0,
        _unknown_periods(grid, past.launch),
        rates.bulk,
        grid.edges[rates.bulk_period],
        rates.change,
        (rates.missed > STOPPED) & ~stated,
        borrowed,
    )
    return Forecast(
        edges,
        mean,
        noise=noise_multiple * rates.noise * unseen,
        doubt=noise_multiple * rates.doubt + seasonal * (SEASON_ERROR / max(shapes.years, 1)) ** 2,
        drift=(7 * WINDOWS.mean(axis=1) - max(today - grid.edges[-1], 0), errors),
        surprise=sum(surprise(trials[window], noise_multiple, errors[window]) for window in (0, 1)) / 2,
        reasons=reasons,
        years=shapes.years,
        whole=not (past.units[tried] % 1).any(),
    )
