"""Shinn (2021): the candidates of his Tables 1 and 2.

At a given price the best cycle of a tier is the stationary one, or the tier's lower edge, or
just under its upper edge; case 1 is a cycle at least as long as the credit. A candidate is the
best plan over the prices at which one such kind and case holds. The work is done in demand D,
which falls in a straight line with price.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, larger
from core.model import Items, Tiers
from core.search.lanes import Lanes, build_lanes

KINDS = STATIONARY, LOWER, UPPER = "stationary", "lower edge", "upper edge"


class Candidate(NamedTuple):
    tier: int
    case: int
    kind: str
    price: float
    cycle: float
    quantity: float
    profit: float


def _rates(lanes: Lanes) -> tuple[Column, Column, Column]:
    """Return the credit M, and the yearly cost of holding a unit before and after it runs out."""
    return lanes.credit.first.m, lanes.costs.h + lanes.unit.delay, lanes.costs.h + lanes.unit.financed


def _stationary(lanes: Lanes, D: Column) -> Column:
    """Return the best cycle by the paper's equations 3 and 4, capped at the longest allowed."""
    A, (M, before, after) = lanes.costs.A, _rates(lanes)
    short = np.sqrt(2 * A / (D * before))
    long = np.sqrt((2 * A + (after - before) * D * M**2) / (D * after))
    return np.minimum(np.where(short < M, short, long), lanes.bounds.max_cycle)


def _turning_points(lanes: Lanes) -> ndarray:
    """Find every D at which the kind or the case of the best cycle can change."""
    A, (M, before, after) = lanes.costs.A, _rates(lanes)
    points = [0.0, lanes.demand.a, 2 * A / (before * M**2)]
    for Q in (lanes.bounds.low, lanes.bounds.high):
        if 0 < Q < inf:
            roots = np.roots(np.array([(after - before) * M**2, 2 * A, -after * Q * Q]))
            points += [Q / M, Q / lanes.bounds.max_cycle, before * Q * Q / (2 * A), *roots[roots.imag == 0].real]
    return np.unique(np.array([D for D in points if 0 <= D <= lanes.demand.a]))


def _best_between(lanes: Lanes, lo: float, hi: float) -> tuple[float, float, float, float]:
    """Find the best (price, cycle, quantity, profit), by ever finer grids on lo ≤ D ≤ hi."""
    for _ in range(6):
        D = np.linspace(larger(lo, 1e-12 * lanes.demand.a), hi, 101)
        Q = np.clip(D * _stationary(lanes, D), lanes.bounds.low, lanes.bounds.high)
        plans = lanes.accounts(np.zeros(len(D), np.intp), lanes.demand.price(D)[0], D, Q, Q / D, Q / D)
        i = int(np.argmax(np.nan_to_num(plans.profit, nan=-inf)))
        lo, hi = D[max(i - 1, 0)], D[min(i + 1, 100)]
    return float(plans.price[i]), float(plans.cycle[i]), float(Q[i]), float(plans.profit[i])


def candidates(item: Items, tiers: Tiers) -> list[Candidate]:
    """List the candidates of one item, by case, tier and kind."""
    found: dict[tuple[int, int, int], Candidate] = {}
    credits, numbers = (np.broadcast_to(column, len(tiers.row)) for column in (tiers.supplier_credit, tiers.number))
    with np.errstate(all="ignore"):
        for j in range(len(tiers.row)):
            lanes = build_lanes(item.in_numpy(), tiers.take(j).in_numpy())
            low, high, longest = lanes.bounds.low, lanes.bounds.high, lanes.bounds.max_cycle
            number = int(numbers[j])  # a tier with a cash discount has two rows
            following = np.searchsorted(numbers, number + 1)
            for lo, hi in pairwise(_turning_points(lanes)):
                D = (lo + hi) / 2
                wanted = D * _stationary(lanes, D)
                kind = LOWER if wanted < low else UPPER if wanted > high else STATIONARY
                T = np.clip(wanted, low, high) / D
                case = 1 if T >= credits[j] else 2
                # The paper's credit only grows, so its case 2 has no upper edge: the next tier beats it.
                if T > longest * (1 + 1e-9) or (case == 2 and kind == UPPER and credits[following] >= credits[j]):
                    continue
                new = Candidate(number, case, kind, *_best_between(lanes, lo, hi))
                key = case, number, KINDS.index(kind)
                if key not in found or new.profit > found[key].profit:
                    found[key] = new
    return [found[key] for key in sorted(found)]
