"""The most that a line can earn when it is not on every order, with T anywhere in a range.

Profit falls away from its peak on both sides, so the best multiple is one whose cycles take in the peak, or else one of
the two that flank it. A rugged line may have other peaks, and has all the cycles on each side searched.
"""

import numpy as np
from numpy import inf, ndarray

from core.decisions.joint.lines import NEAR, Ask, Lines
from core.decisions.joint.problem import DealPeaks


def best_skipping(
    lines: Lines, line: ndarray, peaks: DealPeaks, first: ndarray, last: ndarray
) -> tuple[ndarray, ndarray]:
    """That value, and its multiple. It is -inf where the line would do better on every order anyway."""
    peak, rugged = peaks.cycle, peaks.rugged
    below = np.floor(peak / first * (1 + NEAR))
    above = np.maximum(below + 1, 2)
    spanned = (below >= 2) & (below * last * (1 + NEAR) >= peak)
    value = np.where(spanned, peaks.value, -inf)
    multiple = np.clip(
        np.round(peak / np.sqrt(first * last)), np.maximum(np.ceil(peak / last), 2), np.maximum(below, 2)
    )

    def ask(wanted: ndarray, soonest: ndarray, latest: ndarray) -> tuple[ndarray, Ask]:
        start, stop, fits = lines.window(line, soonest, latest)
        rows = np.flatnonzero(wanted & fits & ~spanned)
        return rows, Ask(line[rows], start[rows], stop[rows], np.zeros(len(rows)))

    under, sooner = ask(below >= 2, np.where(rugged, 2 * first, below * last), below * last)
    over, later = ask((below >= 1) | rugged, above * first, np.where(rugged, inf, above * first))
    at_sooner, at_later = lines.answer(sooner, later)
    sides = (
        (under, at_sooner, np.maximum(np.ceil(at_sooner.cycle / last[under] - 1e-9), 2)),
        (over, at_later, np.maximum(np.floor(at_later.cycle / last[over]), above[over])),
    )
    for rows, found, k in sides:
        better = found.value > value[rows]
        value[rows[better]], multiple[rows[better]] = found.value[better], k[better]
    return value, multiple
