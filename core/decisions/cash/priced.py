"""Each band's best order when cash has a price, and no limit.

At a price λ each line takes the option with the least loss + λ·cash. If the order then falls outside its band, a rebate
μ on each unit of value moves it to the band's edge V. For any such μ,

    Σ min(loss + λ·cash − μ·value) + μ·V

is no more than the loss + λ·cash of any order in the band. That is the bound on which the proven gap rests.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import spans
from core.decisions.cash.menu import Menu

_MOST_STEPS = 30


@dataclass(frozen=True)
class Priced:
    """All but `price` and `picks` are by band."""

    price: float  # λ
    rebate: ndarray  # μ; below zero where the order is held down
    bound: ndarray
    picks: ndarray  # by line, the options of a real order that comes close to the bound
    cash: ndarray  # of that order; inf if none was found
    loss: ndarray


def cheapest(cost: ndarray, first: ndarray) -> ndarray:
    """Return the place of the least cost in each of the runs that start at `first`."""
    if not len(first):
        return first
    least = np.repeat(np.minimum.reduceat(cost, first), np.diff(first, append=len(cost)))
    places = np.flatnonzero(cost == least)
    return places[np.searchsorted(places, first)]


def at_price(menu: Menu, price: float) -> Priced:
    """Find μ where the lines of the orders on either side of the edge cross, and repeat until no order is better."""
    bands, band, value = menu.bands, menu.band, menu.options.value
    cost = menu.options.loss + price * menu.options.cash
    free = cheapest(cost, menu.first)
    worth = menu.total(value[free])
    under, over = worth < bands.least, worth > bands.most
    edge, rebate, bound = np.clip(worth, bands.least, bands.most), np.zeros(len(worth)), menu.total(cost[free])
    low, high, moving = np.where(over[band], menu.first, free), np.where(under[band], menu.last, free), under | over
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        low_cost, low_value = menu.total(cost[low]), menu.total(value[low])
        rise = np.maximum(menu.total(value[high]) - low_value, 1e-300)
        rebate = np.where(moving, (menu.total(cost[high]) - low_cost) / rise, rebate)
        lines = np.flatnonzero(moving[band] & (low < high))
        counts, picks = high[lines] - low[lines] + 1, low.copy()
        owner, between = spans(low[lines], counts)
        rebated = cost[between] - rebate[band[lines]][owner] * value[between]
        picks[lines] = between[cheapest(rebated, counts.cumsum() - counts)]
        worth = menu.total(value[picks])
        bound = np.where(moving, menu.total(cost[picks]) + rebate * (edge - worth), bound)
        moving &= bound < low_cost + rebate * (edge - low_value) - 1e-7 * abs(bound)
        is_high = np.where(under, worth >= edge, worth > edge)
        low, high = np.where((moving & ~is_high)[band], picks, low), np.where((moving & is_high)[band], picks, high)
    picks = _to_the_edge(menu, low, high, edge, under)
    return Priced(price, rebate, bound + bands.loss + price * bands.cash, picks, *menu.outcomes(picks))


def _to_the_edge(menu: Menu, low: ndarray, high: ndarray, edge: ndarray, from_below: ndarray) -> ndarray:
    """Raise each band's lines in turn from `low` to `high`: just past its edge if `from_below`, and else just short."""
    band, value, picks = menu.band, menu.options.value, low.copy()
    lines = np.flatnonzero(low < high)
    step = value[high[lines]] - value[low[lines]]
    before = step.cumsum() - step
    before -= before[np.searchsorted(band[lines], band[lines])]
    wanted = (edge - menu.total(value[low]))[band[lines]] - before + value[low[lines]]
    owner, between = spans(low[lines], high[lines] - low[lines] + 1)
    short = np.bincount(owner, value[between] < wanted[owner], len(lines)).astype(np.intp)
    picks[lines] = np.clip(low[lines] + short - ~from_below[band[lines]], low[lines], high[lines])
    return picks
