"""The part of a history that counts: when each item was on sale, and its sales without bulk orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import Columns
from core.decisions.forecast.feasts import Season, by_period
from core.decisions.forecast.grid import YEAR, SalesGrid, fading, overlap, ratio
from core.decisions.forecast.traits import Spell, Traits

LONGEST = 5.2 * YEAR  # older sales are not used
LATE = 0.05  # a silence before the first sale that is less likely than this shows that the item was not yet on sale
FEW_UNITS = 12  # two periods that sold so many are taken for a launch, and not for two chance sales
HUGE = 9  # a single period of this many times the typical one does not count towards the usual one
CAP = 3.0  # times the usual selling period
USUAL_HALF_LIFE = 26  # weeks


@dataclass
class CountedSales(Columns):
    """Matrices of items by periods, and columns by item."""

    units: ndarray  # zero where they are unknown
    seen: ndarray  # the share of the period for which sales are known, times any uplift that was in force
    on_sale: ndarray  # the same, but zero before the item was launched
    launch: ndarray  # the period of its first sale; -1 if it was on sale from the start


def recent_part(grid: SalesGrid) -> SalesGrid:
    """Return the periods that are recent enough to be used."""
    return grid.columns(slice(int(np.searchsorted(grid.edges, grid.edges[-1] - LONGEST)), None))


def shares_of(spells: Sequence[Spell], edges: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """Return each spell's item, its factor, and the share of each period that it covers."""
    item, first, last, factor = np.array([(s.item, s.first, s.last, s.factor) for s in spells]).reshape(-1, 4).T
    return item.astype(np.intp), factor[:, None].astype(np.float32), overlap(first, last + 1, edges)


def past_of(grid: SalesGrid, traits: Traits) -> CountedSales:
    """Work out which periods count for each item."""
    seen = ~np.isnan(grid.units) * np.asarray(grid.share, np.float32)
    item, _, share = shares_of(traits.left_out, grid.edges)
    np.multiply.at(seen, item, share == 0)
    item, factor, share = shares_of(traits.uplifts, grid.edges)
    change = 1 + (factor - 1) * share
    np.multiply.at(seen, item, change * (change >= 0.5))  # a period that was meant to sell little shows no level
    units = np.where(seen > 0, grid.units, 0).astype(np.float32, copy=False)

    sold = units > 0
    started = np.maximum.accumulate(sold, axis=1)
    since = (started & (seen > 0)).sum(axis=1)
    chance = (1 - sold.sum(axis=1) / (since + 1)) ** ((seen > 0).sum(axis=1) - since)
    first = units.shape[1] - started.sum(axis=1)
    late = (chance < LATE) | (since == 0)
    # One or two sales do not make a rate, so they are spread over a year.
    sales = sold.sum(axis=1)
    least = ((sales == 1) | ((sales == 2) & (units.sum(axis=1) < FEW_UNITS))) * round(YEAR / grid.step)
    counted = np.arange(units.shape[1]) >= np.minimum(first, units.shape[1] - least)[:, None]
    on_sale = seen * (counted | ~late[:, None])
    return CountedSales(units, seen, on_sale, np.where(late, first, -1))


def trim_to_seasons(past: CountedSales, seasons: Mapping[Season, ndarray], edges: ndarray) -> None:
    """Leave a period that lies partly in a season only what it sold beyond the item's rate out of season."""
    units, on_sale = past.units, past.on_sale
    for season, rows in seasons.items():
        outside = 1 - by_period(season.holds, edges)
        rate = ratio(units[rows] @ (outside == 1), on_sale[rows] @ (outside == 1))[:, None]
        units[rows] = np.maximum(units[rows] - rate * on_sale[rows] * outside * (outside < 1), 0)


def without_bulk(units: ndarray, expected: ndarray, weeks: float, cap: float = CAP) -> ndarray:
    """Cap each period at `cap` times the item's usual selling period, or more in its busy season.

    `expected` is each period's season times its share seen, and a period lasts `weeks`. A lone period above the cap
    counts for less the further above it lies, since it is then the surer to be a single large order.
    """
    weight = fading(np.arange(units.shape[1])[::-1] * weeks, USUAL_HALF_LIFE)
    sold = (units > 0).astype(np.float32)
    busy = np.maximum(expected, 1)
    typical = np.exp(ratio(np.log(units / busy + (1 - sold)) @ weight, sold @ weight))[:, None]
    huge = units > HUGE * typical * busy
    ordinary = sold - huge * (huge.sum(axis=1, keepdims=True) == 1)
    usual = ratio((ordinary * units / busy) @ weight, ordinary @ weight)[:, None] * busy
    limit = cap * usual
    lone = units > limit
    beside = np.pad(units > limit / 2, ((0, 0), (1, 1)))
    lone &= ~beside[:, :-2] & ~beside[:, 2:]
    capped = np.minimum(units, limit)
    capped[lone] = np.maximum(usual[lone], limit[lone] * (limit[lone] / units[lone]) ** 0.5)
    return capped
