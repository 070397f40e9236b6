"""A first look at each deal: a bound on all of its plans, and the time between orders near which the best should lie.

Share the fixed cost among the items, Σ s_i = F, and let each choose its own cycle. No item is ordered more often than
the supplier's order goes, so together they pay at most F/T, and no plan earns more. The best
shares bring the items of shortest cycle to one common T. They are estimated as if each item's profit were
m − a/t − h·t.
"""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.decisions.joint.problem import Entries, Problem, Runs, Timetables

HALVINGS = 12


@dataclass
class FirstEstimate:
    """One row per deal."""

    bound: ndarray
    every: ndarray


def first_estimate(problem: Problem) -> FirstEstimate:
    lines, peaks, deals = problem.lines, problem.peaks, problem.deals
    deal, line = problem.lines_of(np.arange(len(deals.tier)))
    items = Runs(deal, lines.item[line])
    best_line, by_deal = line[items.argmax(peaks.value[line])], Runs(deal[items.first])
    a, h = problem.line_cost(best_line), _holding(problem, best_line)
    peak, bought = peaks.cycle[best_line], peaks.bought[best_line]

    def shares(every: ndarray) -> ndarray:
        T = every[by_deal.run]
        return np.where(peak <= T, np.maximum(h * T * T - a, 0.0), 0.0)

    def misses_threshold(every: ndarray) -> ndarray:
        return every * by_deal.sum(bought * (peak <= 2 * every[by_deal.run])) < deals.threshold

    # The first row seeks the common T, and the second the T at which the items likely to be on it reach the threshold.
    low, high = (np.tile(limit[deals.supplier], (2, 1)) for limit in (problem.shortest, problem.longest))
    for _ in range(HALVINGS):
        middle = np.sqrt(low * high)
        early = np.stack((by_deal.sum(shares(middle[0])) < deals.fixed_cost, misses_threshold(middle[1])))
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    share = shares(high[0])
    share *= np.nan_to_num(deals.fixed_cost / by_deal.sum(share), posinf=0.0)[by_deal.run]
    charge = share[items.run]
    top = lines.best(line, lines.shortest[line], lines.longest[line], charge=charge)
    value = np.where(top.value > -inf, top.value - charge / top.cycle, peaks.value[line])
    return FirstEstimate(by_deal.sum(items.max(value)), high.max(axis=0))


def _holding(problem: Problem, line: ndarray) -> ndarray:
    """Estimate h from what these lines earn at their peak and at a longer cycle."""
    line, back = np.unique(line, return_inverse=True)
    peaks, a = problem.peaks.take(line), problem.line_cost(line)
    later = np.minimum(np.maximum(2 * peaks.cycle, 0.1), problem.lines.longest[line])
    lost = peaks.value + a / peaks.cycle - problem.lines.best(line, later, later).value - a / later
    h = lost / (later - peaks.cycle)
    return np.where((later > 1.001 * peaks.cycle) & (h > 0) & (h < inf), h, 0.0)[back]


def silver_schedules(problem: Problem, single_cycle: ndarray) -> Timetables:
    """Start from Silver's multiples, in each supplier's first deal: the item of shortest cycle bears F and sets T.

    `single_cycle` is, by item, its cycle when it is ordered by itself.
    """
    deal = np.searchsorted(problem.deals.supplier, np.arange(problem.size))
    schedule, line = problem.lines_of(deal)
    best_line = Runs(schedule, problem.lines.item[line]).argmax(problem.peaks.value[line])
    schedule, line = schedule[best_line], line[best_line]
    leader = Runs(schedule).argmax(-problem.peaks.cycle[line])
    every = np.clip(single_cycle[problem.lines.item[line[leader]]], problem.shortest, problem.longest)
    multiple = np.maximum(np.round(problem.peaks.cycle[line] / every[schedule]), 1.0)
    multiple[leader] = 1.0
    return Timetables.untried(
        deal, every, np.zeros(problem.size), Entries.unpriced(schedule, line, multiple, np.zeros(len(line)))
    )
