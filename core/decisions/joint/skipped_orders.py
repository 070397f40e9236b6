"""The most that a line can earn when it is not on every order, with T anywhere in a range.

Profit falls away from its peak on both sides, so the best multiple is one whose cycles take in the peak, or else one of
the two that flank it. For a line that may have other peaks, all the cycles on each side are searched.
"""

import numpy as np
from numpy import inf, ndarray

from core.decisions.joint.lines import NEAR, LineQuery, Lines
from core.decisions.joint.problem import DealPeaks


def best_skipping(
    lines: Lines, line: ndarray, peaks: DealPeaks, first: ndarray, last: ndarray
) -> tuple[ndarray, ndarray]:
    """Return that value and its multiple. The value is -inf where the line does better on every order anyway."""
    peak, many_peaks = peaks.cycle, peaks.many_peaks
    below = np.floor(peak / first * (1 + NEAR))
    above = np.maximum(below + 1, 2)
    spanned = (below >= 2) & (below * last * (1 + NEAR) >= peak)
    value = np.where(spanned, peaks.value, -inf)
    multiple = np.clip(
        np.round(peak / np.sqrt(first * last)), np.maximum(np.ceil(peak / last), 2), np.maximum(below, 2)
    )

    def ask(wanted: ndarray, soonest: ndarray, latest: ndarray) -> tuple[ndarray, LineQuery]:
        start, stop, fits = lines.window(line, soonest, latest)
        rows = np.flatnonzero(wanted & fits & ~spanned)
        return rows, LineQuery(line[rows], start[rows], stop[rows], np.zeros(len(rows)))

    under, sooner = ask(below >= 2, np.where(many_peaks, 2 * first, below * last), below * last)
    over, later = ask((below >= 1) | many_peaks, above * first, np.where(many_peaks, inf, above * first))
    at_sooner, at_later = lines.answer(sooner, later)
    sides = (
        (under, at_sooner, np.maximum(np.ceil(at_sooner.cycle / last[under] - 1e-9), 2)),
        (over, at_later, np.maximum(np.floor(at_later.cycle / last[over]), above[over])),
    )
    for rows, found, k in sides:
        better = found.value > value[rows]
        value[rows[better]], multiple[rows[better]] = found.value[better], k[better]
    return value, multiple
