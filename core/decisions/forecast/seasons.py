"""Seasons learnt from sales: the whole business's, each group's, and each item's own."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy import ndarray

from core.decisions.forecast.grid import blocks, fading, ratio
from core.decisions.forecast.past import CountedSales, without_bulk
from core.decisions.forecast.smoothing import Kernels, seasons_in, split_index
from core.decisions.forecast.traits import LEAST_NAMES, Groups

if TYPE_CHECKING:
    from scipy.sparse import csr_array

VOICE = 0.25  # an item's say in the business's index is its sales to this power
FEW_ITEMS = 8.0  # with so many items and one year, half of the business's season is believed
LOWEST = 0.3  # a period counts as no less than this share of the median one, so that a closed week is no deep trough
SHOCKS_KEPT = 0.7  # the share of a past period's common shock that is not taken for a change in items' levels
CUSHION = 0.25  # of an item's mean, added to its sales before the logarithm is taken
GROUP_CUSHION = 0.05  # the same for a group, whose sales are steadier
LOOSE_CAP = 6.0  # times the usual selling period; the season is not yet known, so peaks must pass
DOUBT = 2.0  # a group is half believed when its items' agreement, times their number, is this


@dataclass(frozen=True)
class Business:
    season: ndarray  # by past and coming period
    trend: ndarray  # by past period. It is straight, or items that missed a bend would learn its opposite


def business_season(past: CountedSales, voters: ndarray, kernels: Kernels, years: float) -> Business:
    """Find the index that, times each item's mean, best gives the sales of the items marked in `voters`."""
    units, size = past.units, past.units.shape[1]
    index, total = np.ones(size, np.float32), units.sum(axis=1)
    for _ in range(3):
        mean = ratio(total, past.on_sale @ index)
        voice = voters * np.maximum(mean, 0.2) ** (VOICE - 1)
        weight = (voice * mean) @ past.on_sale
        index = ratio(voice @ units, weight)
    known = weight > 0
    if not known.any():
        return Business(np.ones(kernels.curve.shape[1], np.float32), np.ones(size, np.float32))
    scatter = sum(
        voice[r] ** 2 @ (units[r] - mean[r, None] * index * past.on_sale[r]) ** 2 for r in blocks(len(voters))
    )
    say = voice * total
    items = say.sum() ** 2 / (say**2).sum()
    noise = np.minimum(ratio(np.sum(scatter) / weight.sum() * (1 + 2 / items), weight), 1e3) + 1e3 * ~known
    logs = np.log(np.maximum(index, LOWEST * max(np.median(index[known]), 0.5 * index[known].mean())))
    season, trend, shocks = split_index(logs - logs[known].mean(), noise, kernels)
    trust = (items - 1) / (items - 1 + FEW_ITEMS / years**2)
    season[:size] += SHOCKS_KEPT * shocks
    straight = np.polyval(np.polyfit(np.arange(size), trend, 1), np.arange(size))
    return Business(np.exp(trust * season).astype(np.float32), np.exp(trust * straight).astype(np.float32))


def for_seasons(past: CountedSales, weeks: float) -> CountedSales:
    """Return the past as it shows seasons. Its `seen` has the time before a launch if sales have since died down.

    Goods that came and went may have a season; those that came and stayed were just new.
    """
    units, seen = np.empty_like(past.units), np.empty_like(past.seen)
    latest = fading(np.arange(units.shape[1])[::-1] * weeks, 4)
    for rows in blocks(len(units)):
        on_sale = past.on_sale[rows]
        units[rows] = without_bulk(past.units[rows], on_sale, weeks, LOOSE_CAP)
        now = ratio(units[rows] @ latest, on_sale @ latest)
        died_down = np.clip(1 - 1.5 * ratio(now, ratio(units[rows].sum(axis=1), on_sale.sum(axis=1))), 0, 1)
        seen[rows] = on_sale + died_down[:, None] * (past.seen[rows] - on_sale)
    return past.but(units=units, seen=seen)


def own_seasons(
    past: CountedSales, shared: ndarray, trend: ndarray, kernels: Kernels, weeks: float
) -> tuple[ndarray, ndarray]:
    """Return the logarithm of what each item's season adds to the `shared` one, and how far it can be believed."""
    size = past.units.shape[1]
    series, belief = np.empty_like(past.units), np.empty(len(shared), np.float32)
    for rows in blocks(len(shared)):
        units, on_sale = past.units[rows], past.on_sale[rows]
        expected = shared[rows, :size] * trend * past.seen[rows]
        counted = expected > 0
        mean = ratio(units.sum(axis=1), expected.sum(axis=1))[:, None]
        cushion = CUSHION * mean + 0.1
        logs = np.log((units + cushion) / (mean * expected + cushion)) * counted
        series[rows] = logs - counted * (logs.sum(axis=1) / np.maximum(counted.sum(axis=1), 1))[:, None]
        selling = (units > 0).sum(axis=1)
        belief[rows] = selling / (selling + 6 / weeks**0.5) * np.minimum((on_sale > 0).sum(axis=1) * weeks / 52, 1) ** 2
    own = np.exp(seasons_in(series, belief, kernels))
    return np.log(np.maximum(own * (1 + CUSHION) - CUSHION, own / 2)), belief  # with the cushion taken out again


def group_seasons(
    past: CountedSales, shared: ndarray, own: ndarray, belief: ndarray, groups: Groups, kernels: Kernels
) -> tuple[ndarray, "csr_array"]:
    """Return the logarithm of what each group's season adds, and each item's weight on each of its groups.

    `shared` is the past season and trend that is known already. A group is believed as far as its items agree.
    """
    members = groups.members
    say = members @ belief
    mean = ratio(members.multiply(belief).tocsr() @ own, say[:, None])
    items = ratio(say**2, members @ belief**2)
    together = ratio((mean**2).sum(axis=1) * say, members @ (belief * np.einsum("it,it->i", own, own)))
    agreement = np.clip((together * items - 1) / np.maximum(items - 1, 1), 0, 0.98)
    trust = ratio(agreement * items, agreement * items + DOUBT * (1 - agreement))
    trust[groups.categories :] *= (members @ (belief > 0))[groups.categories :] >= LEAST_NAMES

    expected, total = shared * past.seen, past.units.sum(axis=1)
    pooled = members.multiply(ratio(belief, total)).tocsr() @ past.units
    usual = members.multiply(ratio(belief, expected.sum(axis=1))).tocsr() @ expected
    cushion = GROUP_CUSHION * usual.mean(axis=1, keepdims=True) + 1e-9
    season = seasons_in(np.log((pooled + cushion) / (usual + cushion)), trust, kernels)

    weight = (trust * agreement).astype(np.float32)
    shares = members.T.multiply(weight).multiply(1 / (members.T @ weight + 0.02)[:, None]).tocsr()
    return (season * trust[:, None]).astype(np.float32), shares
