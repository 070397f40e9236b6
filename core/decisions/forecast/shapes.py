"""Each item's season, put together from what the buyer states, what its name says, and what is learnt from sales."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.decisions.forecast.feasts import FEASTS, OFF_SEASON, Feast, Season, by_period
from core.decisions.forecast.grid import YEAR, SalesGrid, blocks, middles, ratio
from core.decisions.forecast.past import CountedSales
from core.decisions.forecast.repeats import with_repeats
from core.decisions.forecast.result import SeasonSource
from core.decisions.forecast.seasons import business_season, for_seasons, group_seasons, own_seasons
from core.decisions.forecast.smoothing import Kernels
from core.decisions.forecast.traits import Groups, Traits

A_YEAR = 360  # days of history that can show a season
LONGEST_STEP = 100  # days; longer periods show none
OWN_WEIGHT = (0.5, 0.9)  # of an item's own season, with one year of history and with two or more
REPEATS_AFTER = 1.2  # years
CONTRADICTION = 0.5  # an item is not a feast's if it sells this share as fast out of season as in it
EARLY_LAUNCH = 22  # weeks before a feast's season
NOTICEABLE = 0.12  # the standard deviation of the logarithm of a season that is worth a mention


@dataclass(frozen=True)
class Shapes:
    """Matrices of items by the past periods and then the coming ones."""

    season: ndarray
    unfitted: ndarray  # the past season with less of what the item's own sales added, for tests on those sales
    source: ndarray  # a `SeasonSource` for each item
    which: ndarray  # the number of its group or its feast, where that is the source
    copied: ndarray  # how far its season is its mean year, noise and all
    years: float  # of history; 0 if that is too short for a season


def _contradict(past: CountedSales, in_season: ndarray, weeks: float) -> ndarray:
    """Mark the items whose sales deny the season: they sell as well outside it, or steadily and only there."""
    inside, outside = past.on_sale * (in_season > 0.5), past.on_sale * (in_season == 0)
    # Goods for a feast are often launched early, so a new item's first months outside the season prove nothing.
    early = outside * (inside.cumsum(axis=1) == 0)
    is_launch = (past.launch >= 0) & inside.any(axis=1) & (early.sum(axis=1) * weeks < EARLY_LAUNCH)
    outside = outside - early * is_launch[:, None]
    units = np.sqrt(past.units)  # so that one large order settles nothing
    rate_in, rate_out = (ratio((units * (time > 0)).sum(axis=1), time.sum(axis=1)) for time in (inside, outside))
    selling = (units * outside > 0).sum(axis=1)
    denies = np.where(inside.any(axis=1), rate_out >= CONTRADICTION * rate_in, selling >= outside.sum(axis=1) / 2)
    return denies & (selling >= max(2, 4 / weeks))


def imposed_seasons(grid: SalesGrid, past: CountedSales, traits: Traits) -> dict[Season, ndarray]:
    """Return the items whose past counts only within their stated season.

    A stated feast that the sales bear out is not among them. Its past is read as if its name had stated the feast.
    """
    imposed = dict(traits.seasons)
    for season, rows in traits.seasons.items():
        if isinstance(season, Feast):
            imposed[season] = rows[_contradict(past.take(rows), by_period(season.holds, grid.edges), grid.step / 7)]
    return imposed


def _feast_season(feast: Feast, past: CountedSales, edges: ndarray, coming: ndarray, years: float) -> ndarray:
    """Blend the feast's usual season with the one that these items had, counted in days before the feast."""
    a_year = feast.usual_sales(edges[-1] + np.arange(365)).mean()
    usual = np.concatenate([by_period(feast.usual_sales, part) for part in (edges, coming)]) / a_year
    size, total = len(edges) - 1, past.units.sum(axis=1)
    if not (years and total.any()):
        return usual
    until = feast.days_until(np.concatenate([middles(edges), middles(coming)]).astype(np.int64))
    voice = (total + 20) ** -0.7
    seen = ratio(voice * total, past.seen.sum(axis=1)) @ past.seen
    near = np.exp(-0.5 * ((until[:, None] - until[:size]) / (4 + until[:, None] / 12)) ** 2) + 1e-9
    learnt = ratio(near @ (voice @ past.units), near @ seen)
    # Only items that were on sale at the last feast have shown how a season ends.
    last_feast = np.flatnonzero(np.diff(until[: size + 1]) > 0).max(initial=0)
    witnesses = 3 * (total / (total + 20))[past.launch <= last_feast].sum()
    return (witnesses * (learnt + OFF_SEASON / 2) + usual) / (witnesses + 1)


def _years_of(grid: SalesGrid, past: CountedSales) -> float:
    """Return the years since the business's first sale, or 0 if the history cannot show a season."""
    selling = np.flatnonzero(past.units.any(axis=0))
    span = float(grid.edges[-1] - grid.edges[selling[0]]) if selling.size else 0.0
    return max(span / YEAR, 1.0) if span >= A_YEAR and grid.step <= LONGEST_STEP else 0.0


def _known_seasons(
    grid: SalesGrid, past: CountedSales, traits: Traits, imposed: dict[Season, ndarray], coming: ndarray
) -> Shapes:
    """Return the seasons that names or the buyer state. All other items are flat."""
    (count, size), years = past.units.shape, _years_of(grid, past)
    season = np.ones((count, size + len(coming) - 1), np.float32)
    source, which = np.full(count, SeasonSource.NONE if years else SeasonSource.TOO_SHORT), np.full(count, -1)
    for feast, rows in traits.named.items():
        rows = rows[~_contradict(past.take(rows), by_period(feast.holds, grid.edges), grid.step / 7)]
        source[rows], which[rows] = SeasonSource.FEAST, FEASTS.index(feast)
    for stated, rows in traits.seasons.items():
        source[rows], which[rows] = SeasonSource.STATED, FEASTS.index(stated) if isinstance(stated, Feast) else -1
    denied = {feast: rows for feast, rows in imposed.items() if isinstance(feast, Feast)}
    for feast, rows in denied.items():  # an item that has sold through the peak has shown a pattern of its own
        which[rows[past.units[rows] @ by_period(feast.at_peak, grid.edges) > 0]] = -1
    for number in np.unique(which[which >= 0]):
        witnesses = past.take(np.setdiff1d(np.flatnonzero(which == number), denied.get(FEASTS[number], [])))
        season[which == number] = _feast_season(FEASTS[number], witnesses, grid.edges, coming, years)
    for feast, rows in denied.items():  # steady sales in the season's first weeks are not the start of a steep rise
        mean_in_season = 1 / feast.holds(coming[0] + np.arange(365)).mean()
        curved = rows[which[rows] >= 0]
        season[curved, :size] = np.maximum(season[curved, :size], mean_in_season)
    for stated, rows in imposed.items():
        season[rows] *= np.concatenate([by_period(stated.holds, part) for part in (grid.edges, coming)])
    return Shapes(season, season[:, :size].copy(), source, which, np.zeros(count), years)


def _add_learnt_seasons(
    shapes: Shapes, grid: SalesGrid, past: CountedSales, groups: Groups | None, coming: ndarray
) -> None:
    """Multiply in the business's season, then the groups', then each item's own."""
    season, unfitted, source, years = shapes.season, shapes.unfitted, shapes.source, shapes.years
    size, weeks = past.units.shape[1], grid.step / 7
    days = np.concatenate((middles(grid.edges), middles(coming)))
    kernels, calm = Kernels.of(days[:size], days[size:], grid.step), for_seasons(past, weeks)
    business = business_season(calm, source == SeasonSource.NONE, kernels, years)
    no_feast = shapes.which < 0
    np.multiply(season, business.season, out=season, where=no_feast[:, None])
    unfitted[:] = season[:, :size]

    own, belief = own_seasons(calm, unfitted, business.trend, kernels, weeks)
    own_weight = float(np.interp(years, (1, 2), OWN_WEIGHT))
    of_business = np.log(business.season).std()
    if groups:
        of_group, shares = group_seasons(calm, unfitted * business.trend, own, belief, groups, kernels)
    for rows in blocks(len(season)):
        shared = shares[rows] @ of_group if groups else np.zeros_like(own[rows])
        added = own_weight * belief[rows, None] * (own[rows] - shared)
        season[rows] *= np.exp(shared + added)
        unfitted[rows] *= np.exp(shared[:, :size])
        repeated = np.zeros(len(added))
        if years > REPEATS_AFTER:
            sharper, trusts = with_repeats(
                past.take(rows), calm.units[rows], season[rows], unfitted[rows], days, grid.step
            )
            repeated, shapes.copied[rows] = trusts.max(axis=0) * no_feast[rows], trusts[1] * no_feast[rows]
            season[rows] = np.where(no_feast[rows, None], sharper, season[rows])
        unfitted[rows] += np.maximum(1 - 1 / years, repeated)[:, None] * (season[rows, :size] - unfitted[rows])
        sizes = NOTICEABLE, of_business, shared.std(axis=1), added.std(axis=1) + NOTICEABLE * repeated
        largest = np.argmax(np.broadcast_arrays(*sizes), axis=0)
        learnt = np.array([SeasonSource.NONE, SeasonSource.BUSINESS, SeasonSource.GROUP, SeasonSource.OWN])[largest]
        source[rows] = np.where(source[rows] == SeasonSource.NONE, learnt, source[rows])
    if (grouped := np.flatnonzero(source == SeasonSource.GROUP)).size:
        shapes.which[grouped] = shares[grouped].multiply(of_group.std(axis=1)).argmax(axis=1)


def shapes_of(
    grid: SalesGrid, past: CountedSales, traits: Traits, imposed: dict[Season, ndarray], coming: ndarray
) -> Shapes:
    """Return every item's season. `coming` holds the edges of the periods to come, a year of them or more."""
    shapes = _known_seasons(grid, past, traits, imposed, coming)
    if shapes.years:
        _add_learnt_seasons(shapes, grid, past, traits.groups, coming)
    season, unfitted, size = shapes.season, shapes.unfitted, past.units.shape[1]

    # A season of 1 is the mean over the days of the coming year on which the item sells.
    periods = max(round(YEAR / grid.step), 1)
    selling = np.full(len(season), periods, np.float32)
    for stated, rows in imposed.items():
        selling[rows] = by_period(stated.holds, coming)[:periods].sum()
    scale = np.maximum(ratio(season[:, size : size + periods].sum(axis=1), selling), 1e-6)[:, None]
    season /= scale
    unfitted /= scale
    for stated, rows in traits.seasons.items():
        borne_out = np.setdiff1d(rows, imposed[stated])
        season[borne_out, size:] *= by_period(stated.holds, coming)

    for like in traits.like:
        say = np.sqrt(past.units[like.models].sum(axis=1)) + 1e-3
        season[like.followers] = (say / say.sum()) @ season[like.models]
        unfitted[like.followers], shapes.source[like.followers] = season[like.followers, :size], SeasonSource.LIKE
    flat = ~np.isnan(traits.demand) & (shapes.source != SeasonSource.STATED) & (shapes.source != SeasonSource.LIKE)
    season[flat, size:], shapes.source[flat] = 1, SeasonSource.FLAT
    return shapes
