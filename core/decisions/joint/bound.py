"""The most that a deal can earn with its orders from T1 to T2 apart, and the schedule that comes nearest to that.

In terms of the number of orders a year, u = 1/T, a deal with fixed cost F and threshold V earns

    Σ value_i − F·u,    provided that    Σ[k_i = 1] bought_i ≥ V·u.

A rebate μ ≥ 0 on what is bought on every order takes the place of that proviso, and can only raise the best
(weak duality):

    Σ max(value_i + μ·bought_i with k_i = 1,  value_i with k_i ≥ 2) − (F + μ·V)·u.

Each choice with k = 1 lies under a straight line in u. Any slope will do: charge it to the item as an extra order
cost, and the engine's best plan over the range gives the height. Each choice with k ≥ 2 lies under a level line. The
highest of some lines is convex, and so is a sum of such, so the whole is highest at T1 or at T2. Slopes and μ come
from estimates, which decide only how tight the bound is.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, some, spans
from core.decisions.joint.lines import LineQuery
from core.decisions.joint.problem import Entries, Problem, Runs, Timetables
from core.decisions.joint.skipped_orders import best_skipping

EITHER, ALWAYS, NOT_ALWAYS, NEVER = range(4)  # whether a line may be on every order, must, may not, or is ruled out
USUAL_REBATE = 0.01
HALVINGS = 18
WIDE = 3.0  # over a range of T with this ratio, a level line is closer than a chord


@dataclass
class Nodes(Columns):
    """Parts of the search: a deal, a range of T, and a rule for each line of the deal."""

    deal: ndarray
    first: ndarray
    last: ndarray
    rebate: ndarray
    step: ndarray  # the last change in that
    bound: ndarray
    pivot: ndarray  # the place among its rules of a line to be decided next, or -1 to split the range
    offset: ndarray  # where its rules start in a shared array

    @classmethod
    def unruled(cls, deal: ndarray, first: ndarray, last: ndarray, rebate: ndarray) -> Self:
        size = len(deal)
        return cls(deal, first, last, rebate, np.full(size, 0.1), np.full(size, inf), np.full(size, -1), 0 * deal)


@dataclass
class _Estimates(Columns):
    """By row, for k = 1 at the node's two ends: value + μ·bought + response·(μ − tried)²/2."""

    value: ndarray
    bought: ndarray
    response: ndarray
    tried: ndarray

    def at(self, rebate: ndarray) -> tuple[ndarray, ndarray]:
        """Return that sum at this μ, and its slope in μ."""
        more = self.response * (rebate - self.tried)
        return self.value + rebate * self.bought + 0.5 * more * (rebate - self.tried), self.bought + more

    def take(self, rows: ndarray) -> Self:  # type: ignore[override]
        return type(self)(self.value[:, rows], self.bought[:, rows], self.response[rows], self.tried[rows])


class _Sums:
    """Adds up nodes whose items each take the best of their lines."""

    def __init__(self, node: ndarray, item: ndarray, skipping: ndarray) -> None:
        self.items = Runs(node, item)
        self.nodes = Runs(node[self.items.first])
        self.node, self.skipping = self.nodes.run[self.items.run], self.items.max(skipping)

    def total(self, always: ndarray) -> ndarray:
        """Add up each node, with at least one item on every order."""
        always = self.items.max(always)
        best = np.maximum(always, self.skipping)
        return self.nodes.sum(best) - self.nodes.min(np.where(best > -inf, best - always, inf))

    def with_bought(self, always: ndarray, bought: ndarray) -> tuple[ndarray, ndarray]:
        """Return each node's total, and the purchases of the items that are on every order."""
        top = self.items.max(always)
        if len(self.items.first) < len(self.node):
            bought = self.items.max(np.where(always == top[:, self.items.run], bought, 0.0))
        return self.nodes.sum(np.maximum(top, self.skipping)), self.nodes.sum(bought * (top >= self.skipping))


class Relaxation:
    """The bound of the module's docstring for some nodes. It has a row for each line of each node."""

    def __init__(self, problem: Problem, nodes: Nodes, rules: ndarray) -> None:
        self.problem, self.nodes, self.lines = problem, nodes, problem.lines
        self.deals = problem.deals.take(nodes.deal)
        first, self.counts = problem.line_counts(nodes.deal)
        self.node, self.line = spans(first, self.counts)
        self.rule = rules[spans(nodes.offset, self.counts)[1]]
        self.first, self.last = nodes.first[self.node], nodes.last[self.node]
        self.ends = 1 / np.stack((nodes.first, nodes.last))  # u
        self.start, self.stop, fits = self.lines.window(self.line, self.first, self.last)
        self.may_always = np.flatnonzero(fits & (self.rule <= ALWAYS))
        self.estimates = self._estimates()
        self.skipping, self.multiple = self._skipping()
        self.sums = _Sums(self.node, self.lines.item[self.line], self.skipping)
        self.too_low, self.rebate = self._rebates()
        self.estimated = self.estimates.at(self.rebate[self.node])[0]

    def _estimates(self) -> _Estimates:
        rows, size = self.may_always, len(self.line)
        line, start, stop, tried = self.line[rows], self.start[rows], self.stop[rows], self.nodes.rebate[self.node]
        wide = np.flatnonzero(stop > start * (1 + 1e-7))
        moves = np.flatnonzero(self.lines.flexible[line] & (self.deals.threshold[self.node[rows]] > 0))
        rebate = tried[rows]
        raised = np.minimum(1.25 * rebate[moves] + USUAL_REBATE, 1.05 * self.lines.most_rebate[line[moves]])
        at_stop, at_start, at_raised = self.lines.answer(
            LineQuery.at(line, stop, rebate),
            LineQuery.at(line[wide], start[wide], rebate[wide]),
            LineQuery.at(line[moves], stop[moves], raised),
        )
        estimates = _Estimates(np.full((2, size), -inf), np.zeros((2, size)), np.zeros(size), tried)
        response = (at_raised.bought - at_stop.bought[moves]) / (raised - rebate[moves])
        estimates.response[rows[moves]] = np.where(response > 1e-9 * at_raised.bought, response, 0.0)
        # Join what the two ends of a line's window give, and carry that on to the ends of the node.
        along = (self.ends[:, self.node[rows[wide]]] - 1 / stop[wide]) / (1 / start[wide] - 1 / stop[wide])
        both = (at_start.value > -inf) & (at_stop.value[wide] > -inf)
        for name in ("value", "bought"):
            column, late, early = getattr(estimates, name), getattr(at_stop, name), getattr(at_start, name)
            column[:, rows] = late
            column[:, rows[wide]] = np.where(
                both, late[wide] + along * (early - late[wide]), np.maximum(early, late[wide])
            )
        return estimates

    def _skipping(self) -> tuple[ndarray, ndarray]:
        peaks = self.problem.peaks.take(self.line)
        losing = self.lines.flexible[self.line] & (self.estimates.value[1] < 0) & (peaks.cycle < 2 * self.last)
        peaks.many_peaks |= losing  # a line that loses money may lose less by selling next to nothing
        value, multiple = best_skipping(self.lines, self.line, peaks, self.first, self.last)
        return np.where((self.rule == EITHER) | (self.rule == NOT_ALWAYS), value, -inf), multiple

    def _rebates(self) -> tuple[ndarray, ndarray]:
        """Find two close values of μ, between which the estimated bound is lowest."""
        if not some(self.deals.threshold):
            return self.deals.threshold, self.deals.threshold
        least, most = self._trusted()
        low, high = least, least.copy()
        short = self._falls_short(self.sums, self.estimates, np.arange(len(low)), least)
        if not some(short):
            return low, high
        rows, nodes = np.flatnonzero(short[self.node]), np.flatnonzero(short)
        sums = _Sums(self.node[rows], self.lines.item[self.line[rows]], self.skipping[rows])
        estimates = self.estimates.take(rows)
        bottom, top = np.arcsinh(least[nodes] / USUAL_REBATE), np.arcsinh(most[nodes] / USUAL_REBATE)
        for _ in range(HALVINGS):
            middle = 0.5 * (bottom + top)
            short = self._falls_short(sums, estimates, nodes, USUAL_REBATE * np.sinh(middle))
            bottom, top = np.where(short, middle, bottom), np.where(short, top, middle)
        low[nodes], high[nodes] = USUAL_REBATE * np.sinh(bottom), USUAL_REBATE * np.sinh(top)
        return low, high

    def _trusted(self) -> tuple[ndarray, ndarray]:
        """Return the range of μ to search. Estimates for flexible lines hold only nearby, so μ turns back slowly."""
        by_node, tried, step = Runs(self.node), self.nodes.rebate, self.nodes.step
        flexible = by_node.max(self.lines.flexible[self.line])
        onward, back = 3 * np.abs(step) + 0.05 + 0.1 * tried, 0.5 * np.abs(step) + 0.005
        least = np.where(flexible, np.maximum(tried - np.where(step > 0, back, onward), 0.0), 0.0)
        most = np.where(flexible, tried + np.where(step < 0, back, onward), inf)
        return least, np.minimum(most, by_node.min(self.lines.most_rebate[self.line]))

    def _falls_short(self, sums: _Sums, estimates: _Estimates, nodes: ndarray, rebate: ndarray) -> ndarray:
        """Tell whether the smallest order misses the threshold, at whichever end of each node earns more."""
        total, bought = sums.with_bought(*estimates.at(rebate[sums.node]))
        ends, threshold = self.ends[:, nodes], self.deals.threshold[nodes]
        total = total - (self.deals.fixed_cost[nodes] + rebate * threshold) * ends
        short = bought < threshold * ends * (1 - 1e-10)
        return np.where(total[0] > total[1], short[0], short[1])

    def _totals(self, always: ndarray) -> ndarray:
        return self.sums.total(always) - (self.deals.fixed_cost + self.rebate * self.deals.threshold) * self.ends

    def bounds(self) -> ndarray:
        rows = self.may_always
        line, node = self.line[rows], self.node[rows]
        ends, rebate = self.ends[:, node], self.rebate[node]
        slope = (self.estimated[0, rows] - self.estimated[1, rows]) / (ends[0] - ends[1])
        narrow = ends[0] < WIDE * ends[1]
        slope = np.where(narrow & np.isfinite(slope), np.maximum(slope, -self.problem.line_cost(line)), 0.0)
        top = self.lines.best(line, self.start[rows], self.stop[rows], rebate, slope)
        heights = top.value + rebate * top.bought + slope * (ends - 1 / top.cycle)
        always = np.full(self.estimated.shape, -inf)
        always[:, rows] = np.fmax(heights, np.where(narrow & ~self.lines.flexible[line], self.estimated[:, rows], -inf))
        return self._totals(always).max(axis=0)

    def _choices(self, always: ndarray) -> tuple[ndarray, ndarray]:
        """Return each item's best row, and whether that is on every order."""
        items, nodes = self.sums.items, self.sums.nodes
        gain = np.nan_to_num(items.max(always) - self.sums.skipping, nan=-inf)
        on_all = gain >= 0
        on_all[nodes.argmax(gain)] = True
        return items.argmax(np.where(on_all[items.run], always, self.skipping)), on_all

    def _better_end(self) -> ndarray:
        totals = self._totals(self.estimated)
        return (totals[1] >= totals[0]).astype(np.intp)

    def schedules(self) -> Timetables:
        """Propose a schedule for each node. It need not keep every condition."""
        end = self._better_end()
        rows, on_all = self._choices(self.estimated[end[self.node], np.arange(len(self.node))])
        node = self.node[rows]
        multiple = np.where(on_all, 1.0, self.multiple[rows])
        entries = Entries.unpriced(node, self.line[rows], multiple, self.rebate[node] * on_all)
        return Timetables.untried(
            self.nodes.deal, np.where(end, self.nodes.last, self.nodes.first), self.rebate, entries
        )

    def pivots(self, slack: ndarray) -> ndarray:
        """Find the line that μ only just brings onto every order, in each node with more than `slack` at stake.

        The bound counts on just the part of that line which the threshold needs, so narrower ranges would not close it.
        """
        if not some(self.rebate):
            return np.full(len(self.rebate), -1)
        end, every = self._better_end()[self.node], np.arange(len(self.node))
        lower = self.estimates.at(0.98 * self.too_low[self.node])[0][end, every]
        before, was_on = self.sums.items.argmax(lower), self.sums.items.max(lower) >= self.sums.skipping
        rows, on_all = self._choices(self.estimated[end, every])
        bought = self.estimates.bought[end, every]
        joins = on_all & (self.rule[rows] == EITHER) & (~was_on | (before != rows))
        at_stake = np.where(joins, bought[rows] - np.where(was_on, bought[before], 0.0), 0.0)
        chosen = self.sums.nodes.argmax(at_stake)
        place = rows[chosen] - (self.counts.cumsum() - self.counts)
        return np.where(self.rebate * at_stake[chosen] > slack, place, -1)
