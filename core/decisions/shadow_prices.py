"""Finds the shadow prices, or rents, at which the orders just fit their caps: the minimum of the Lagrangian dual.

Each trial gives a plane under the dual, profit + rents·(caps − use). Kelley's cutting-plane method tries next where
the highest of those planes is lowest. It needs no smoothness, which tiers and packs take away.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray

CLOSE = 1e-6  # the planes may be this far under the dual, as a share of the money at stake
MOST_PLANES = 60
FARTHEST = 1e4  # the highest rent that the planes may point to, as a multiple of that money
HIGHEST = 1e15  # times the first guess: a rent at which every order is as small as it can be


@dataclass
class Trial:
    rents: ndarray
    profit: float
    use: ndarray
    quantity: ndarray


Attempt = Callable[[ndarray], Trial]  # the best plan at these rents


class Lowest(NamedTuple):
    trial: Trial
    blend: ndarray  # a blend of the orders tried, which fits


class _Bottom(NamedTuple):
    place: ndarray
    height: float
    weights: ndarray  # of the planes that meet there


def _bottom(slopes: ndarray, heights: ndarray) -> _Bottom | None:
    """Find the lowest point, over x ≥ 0, of the highest of the planes heights + slopes·x."""
    count, caps = slopes.shape
    if caps == 1 and (falls := slopes[:, 0] < 0).any():
        # That is the highest crossing of a falling line with one that does not fall, and needs no SciPy.
        i, j = (pair.ravel() for pair in np.meshgrid(np.flatnonzero(falls), np.flatnonzero(~falls)))
        share = slopes[j, 0] / (slopes[j, 0] - slopes[i, 0])
        top = np.argmax(level := share * heights[i] + (1 - share) * heights[j])
        place = (heights[i[top]] - heights[j[top]]) / (slopes[j[top]] - slopes[i[top]])
        if 0 <= place[0] <= FARTHEST:
            return _Bottom(place, level[top], np.bincount([i[top], j[top]], [share[top], 1 - share[top]], count))
    from scipy.optimize import linprog  # it takes longer to load than 100,000 items take to solve

    ranges = [(0, FARTHEST)] * caps + [(None, None)]
    found = linprog([0] * caps + [1], np.column_stack((slopes, -np.ones(count))), -heights, bounds=ranges)
    return _Bottom(found.x[:-1], found.fun, -found.ineqlin.marginals) if found.success else None


class Dual:
    """The planes found so far. They hold for any caps, so a second search starts where the first ended."""

    def __init__(self, attempt: Attempt, guess: ndarray, scale: float) -> None:
        self.attempt, self.guess, self.scale = attempt, guess, scale
        self.trials = [attempt(np.zeros(len(guess)))]

    def _raise_until_fit(self, caps: ndarray) -> Trial | None:
        fitting = [trial for trial in self.trials if (trial.use <= caps).all()]
        last, factor, highest = (fitting or self.trials)[-1], 1.5, HIGHEST * self.guess
        while (over := last.use > caps).any():
            if (last.rents[over] >= highest[over]).all() or len(self.trials) > MOST_PLANES:
                return None
            last = self.attempt(np.where(over, np.clip(last.rents * factor, self.guess, highest), last.rents))
            self.trials.append(last)
            factor = min(factor**1.5, 1e3)
        return last

    def lowest(self, caps: ndarray) -> Lowest | None:
        """Find the minimum of the dual. Return None if no rent makes the orders fit."""
        if (fit := self._raise_until_fit(caps)) is None:
            return None
        trials, blend = self.trials, fit.quantity

        def dual(trial: Trial) -> float:
            return trial.profit + trial.rents @ (caps - trial.use)

        for _ in range(MOST_PLANES if len(trials) > 1 else 0):
            best = min(trials, key=dual)
            money = self.scale + best.rents @ caps
            slopes = np.array([1 - trial.use / caps for trial in trials])
            heights = np.array([(trial.profit - dual(best)) / money for trial in trials])
            if (bottom := _bottom(slopes, heights)) is None:
                break
            blend = bottom.weights @ np.array([trial.quantity for trial in trials])
            if bottom.height > -CLOSE:
                break
            trials.append(self.attempt(bottom.place * money / caps))
        return Lowest(min(trials, key=dual), blend)


def settle(attempt: Attempt, caps: ndarray, guess: ndarray, scale: float, polish: bool = True) -> ndarray | None:
    """Try rents until they converge. Return a blend of the orders tried that fits, or None if none did."""
    if (lowest := Dual(attempt, guess, scale).lowest(caps)) is None:
        return None
    if polish:
        _polish(attempt, caps, lowest.trial)
    return lowest.blend


def _polish(attempt: Attempt, caps: ndarray, near: Trial) -> None:
    """Take a few Newton steps, which meet the binding caps exactly where use is smooth in the rents."""
    from scipy.optimize import root

    binding = near.rents > 0
    if not binding.any() or (abs(near.use / caps - 1)[binding] > 0.02).any():
        return

    def excess(logs: ndarray) -> ndarray:
        rents = near.rents.copy()
        rents[binding] *= np.exp(np.clip(logs - 1, -1, 1))
        return (attempt(rents).use / caps - 1)[binding]

    root(excess, np.ones(binding.sum()), options={"xtol": 1e-12, "maxfev": 6 + 3 * len(caps), "eps": 1e-10})
