"""Zeros and peaks of functions of one positive variable, for many rows at once.

SciPy's `elementwise.find_root` does the first job too, but its bookkeeping per step costs more
than the whole function that it is given here.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy import ndarray

from core.columns import Column, Columns, Mask, at, choose, larger, some

Data = TypeVar("Data", bound=Columns)
Function = Callable[[Data, Column], Column]

SETTLED = 1e-8  # a secant step this small, from two points NEAR each other, leaves an error near 1e-12
NEAR = 1e-4
ALONE = 4  # this few rows are quicker one by one as plain numbers than together as arrays
MAX_STEPS = 200


class _Secant(NamedTuple):
    """Secant steps, with bisection whenever one leaves the bracket or fails to halve (Brent's rule)."""

    lo: Column  # the bracket
    hi: Column
    x0: Column  # the last two points
    f0: Column
    x1: Column
    f1: Column
    last_step: Column = np.inf
    step_before: Column = np.inf

    def guess(self) -> tuple[Column, Mask]:
        """Return the next point, and whether it is the root."""
        lo, hi, x0, f0, x1, f1, _, step_before = self
        step = f1 * (x1 - x0) / (f0 - f1)
        x, size = x1 + step, np.abs(step)
        done = (x >= lo) & (x <= hi) & (size <= SETTLED * x) & (np.abs(x1 - x0) <= NEAR * x)
        if some(stuck := ~(done | ((x > lo) & (x < hi) & (size < 0.5 * step_before)))):
            x = choose(stuck, choose(f1 == 0, x1, np.sqrt(larger(lo, 0.01 * hi) * hi)), x)
            done = done | (f1 == 0) | (hi - lo <= 1e-13 * hi)
        return x, done

    def after(self, x: Column, f: Column) -> "_Secant":
        rising = f > 0
        lo, hi = choose(rising, x, self.lo), choose(rising, self.hi, x)
        return _Secant(lo, hi, self.x1, self.f1, x, f, np.abs(x - self.x1), self.last_step)


def _one_root(f: Function[Data], data: Data, lo: float, hi: float, f_lo: float, f_hi: float) -> Column:
    secant = _Secant(lo, hi, lo, f_lo, hi, f_hi)
    for _ in range(MAX_STEPS):
        x, done = secant.guess()
        if done:
            break
        secant = secant.after(x, f(data, x))
    return x


def find_root(f: Function[Data], data: Data, lo: ndarray, hi: ndarray, f_lo: ndarray, f_hi: ndarray) -> ndarray:
    """Find where f falls through zero, given f(lo) > 0 ≥ f(hi) and 0 ≤ lo < hi."""
    size = len(lo)
    if size <= ALONE:
        return np.array([_one_root(f, data.take(i), lo[i], hi[i], f_lo[i], f_hi[i]) for i in range(size)])
    secant = _Secant(lo, hi, lo, f_lo, hi, f_hi)
    root, rows, active = np.empty(size), np.arange(size), np.ones(size, bool)
    for _ in range(MAX_STEPS):
        x, done = secant.guess()
        if some(done := done & active):
            root[rows[done]] = at(x, done)
            active = active & ~done
            if not some(active):
                return root
            if np.count_nonzero(active) < 0.7 * len(active):
                keep = np.flatnonzero(active)
                data, secant = data.take(keep), _Secant(*(at(column, keep) for column in secant))
                x, rows, active = at(x, keep), rows[keep], active[keep]
        secant = secant.after(x, f(data, x))
    root[rows[active]] = at(x, active)
    return root


def find_peaks(slope: Function[Data], data: Data, grid: ndarray, slopes: ndarray) -> tuple[ndarray, ndarray]:
    """Find every local maximum that `slopes` at `grid` (points × rows) reveal, as (row, place).

    An end of the grid counts where the function rises towards it, so every row has at least one.
    """
    rising = slopes > 0
    cell, inner = np.nonzero(rising[:-1] > rising[1:])
    first, last = np.flatnonzero(~rising[0]), np.flatnonzero(rising[-1])
    tops = find_root(
        slope, data.take(inner), grid[cell, inner], grid[cell + 1, inner], slopes[cell, inner], slopes[cell + 1, inner]
    )
    return np.concatenate((inner, first, last)), np.concatenate((tops, grid[0, first], grid[-1, last]))
