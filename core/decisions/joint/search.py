"""Branch and bound over each supplier's deals and times between orders, for many suppliers at once.

Each round takes a supplier's nodes of highest bound and splits them: the range of T into parts, or else on whether one
line is on every order. A supplier's effort depends on its own size alone, so its plan is the same in any company.
"""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import best_per, some, spans
from core.decisions.joint.bound import ALWAYS, EITHER, NEVER, NOT_ALWAYS, WIDE, Nodes, Relaxation
from core.decisions.joint.first_estimate import first_estimate
from core.decisions.joint.lines import Lines
from core.decisions.joint.problem import Problem, Runs, Timetables
from core.decisions.joint.refine import polish

GOOD_ENOUGH = 1e-4, 7e-4  # the gap that a small and a large supplier may keep, over its ordering and holding costs
SMALL = 20  # items; a supplier with no more has every node's schedule tried
EFFORT, FEWEST_ROUNDS, MOST_ROUNDS = 400, 4, 30  # the rounds are the first of these over the items, within the others
CUTS = np.array([0.0, 0.4, 0.7, 0.9, 1.1, 1.4, 2.5, inf])


@dataclass
class BestSchedules:
    schedules: Timetables  # one for each supplier, of value -inf if none keeps every condition
    bound: ndarray


def search(problem: Problem, start: Timetables, most_rounds: int = MOST_ROUNDS) -> BestSchedules:
    """Find each supplier's best schedule. `start` has one for each supplier, which need not be good."""
    return _Search(problem, start, most_rounds).run()


class _Search:
    def __init__(self, problem: Problem, start: Timetables, most_rounds: int) -> None:
        self.problem, self.supplier_of = problem, problem.deals.supplier
        items = np.bincount(start.entries.schedule)
        self.small = items <= SMALL
        self.tolerance = np.where(self.small, *GOOD_ENOUGH)
        self.rounds = np.minimum(np.maximum(EFFORT // items, FEWEST_ROUNDS), most_rounds)
        self.parts = np.clip(50 // items, 2, 6)  # into which a range is split
        self.breadth = np.clip(200 // items, 2, 12)  # the nodes that are split in a round
        self.rules = np.full(int(problem.line_counts(np.arange(len(self.supplier_of)))[1].max()), EITHER, np.int8)
        self.closed = np.full(problem.size, -inf)  # the highest bound of the nodes that have been let go
        self.best = start
        self.scale = self._costs(start)
        self.first_estimate = first_estimate(problem)

    def _costs(self, schedules: Timetables) -> ndarray:
        """Return twice what is spent on ordering, which is about the ordering and holding costs together."""
        entries = schedules.entries
        lines = Runs(entries.schedule).sum(self.problem.line_cost(entries.line) / entries.multiple)
        return 2 * (lines + self.problem.deals.fixed_cost[schedules.deal]) / schedules.every

    def run(self) -> BestSchedules:
        deal, supplier = np.arange(len(self.supplier_of)), self.supplier_of
        roots = Nodes.unruled(deal, self.problem.shortest[supplier], self.problem.longest[supplier], 0.0 * deal)
        waiting = roots.but(bound=self.first_estimate.bound)
        self._begin(waiting)
        for number in range(MOST_ROUNDS + 1):
            waiting, chosen = self._choose(waiting, number)
            if not len(chosen.deal):
                break
            waiting = Nodes.joined([waiting, self._bounded(self._children(chosen), number)])
        self._improve()
        return BestSchedules(self.best, np.maximum(self.closed, self.best.value))

    def _begin(self, roots: Nodes) -> None:
        """Try the first estimate of the best-looking deal, and the given start if it is valid or has the only deal."""
        tried = np.flatnonzero(self.small[self.supplier_of] | self._highest_bound(roots))
        starts = self.best.take(np.flatnonzero((np.bincount(self.supplier_of) == 1) | (self.best.value > -inf)))
        estimated = self._at_one_time(roots.take(tried), self.first_estimate.every[tried])
        self._keep(starts.plus(_only_new(self.problem.lines, estimated, starts)))

    def _highest_bound(self, nodes: Nodes) -> ndarray:
        """Mark each supplier's node of highest bound."""
        return np.isin(
            np.arange(len(nodes.deal)), best_per(self.supplier_of[nodes.deal], nodes.bound, self.problem.size)
        )

    def _choose(self, nodes: Nodes, rounds_done: int) -> tuple[Nodes, Nodes]:
        """Return the nodes that must wait, and those to split next. Drop the rest."""
        supplier = self.supplier_of[nodes.deal]
        hopeful = nodes.bound > (self.best.value + self.tolerance * self.scale)[supplier]
        hopeful &= rounds_done < self.rounds[supplier]
        np.maximum.at(self.closed, supplier[~hopeful], nodes.bound[~hopeful])
        order = np.lexsort((-nodes.bound, supplier))
        order = order[hopeful[order]]
        runs = Runs(supplier[order])
        now = np.arange(len(order)) - runs.first[runs.run] < self.breadth[supplier[order]]
        return nodes.take(order[~now]), nodes.take(order[now])

    def _children(self, nodes: Nodes) -> Nodes:
        supplier, by_line = self.supplier_of[nodes.deal], nodes.pivot >= 0
        whole = (nodes.first == self.problem.shortest[supplier]) & (nodes.last == self.problem.longest[supplier])
        whole &= ~by_line & (nodes.last > WIDE * nodes.first)
        kinds = ((self._split_root, whole), (self._split_range, ~whole & ~by_line), (self._split_line, by_line))
        return Nodes.joined([split(nodes.take(rows)) for split, rows in kinds if some(rows)])

    def _split_root(self, nodes: Nodes) -> Nodes:
        """Split into ranges that widen away from the first estimate of T."""
        cuts = np.clip(self.first_estimate.every[nodes.deal, None] * CUTS, nodes.first[:, None], nodes.last[:, None])
        parent, part = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        return nodes.take(parent).but(first=cuts[parent, part], last=cuts[parent, part + 1])

    def _split_range(self, nodes: Nodes) -> Nodes:
        """Split into parts of equal ratio, with very short times in one. A single T stays whole, for a better μ."""
        parts = np.where(nodes.last > nodes.first * (1 + 1e-7), self.parts[self.supplier_of[nodes.deal]], 1)
        parent, part = spans(np.zeros(len(parts), np.intp), parts)
        nodes, parts = nodes.take(parent), parts[parent]
        ratio = np.minimum(nodes.last / nodes.first, 5000.0) ** (1 / parts)
        first = np.where(part == 0, nodes.first, nodes.last / ratio ** (parts - part))
        return nodes.but(first=first, last=nodes.last / ratio ** (parts - part - 1))

    def _split_line(self, nodes: Nodes) -> Nodes:
        """Split into a node where the pivot line is on every order, and one where it is not."""
        first, counts = self.problem.line_counts(nodes.deal)
        node, line = spans(first, counts)
        rules, item = self.rules[spans(nodes.offset, counts)[1]], self.problem.lines.item
        pivot = (first + nodes.pivot)[node]
        with_it = np.where(line == pivot, ALWAYS, np.where(item[line] == item[pivot], NEVER, rules))
        without = np.where(line == pivot, NOT_ALWAYS, rules)
        offset = len(self.rules) + counts.cumsum() - counts
        self.rules = np.concatenate((self.rules, with_it, without), dtype=np.int8, casting="unsafe")
        return Nodes.joined([nodes.but(offset=offset), nodes.but(offset=offset + len(line))])

    def _bounded(self, nodes: Nodes, number: int) -> Nodes:
        """Give the nodes their own bounds, and try the schedules of the most promising."""
        relaxed, supplier = Relaxation(self.problem, nodes, self.rules), self.supplier_of[nodes.deal]
        width = np.log(nodes.last / nodes.first)
        pivot = relaxed.pivots(self.scale[supplier] * (self.tolerance[supplier] + width * (0.05 + width)))
        bound = np.fmin(relaxed.bounds(), nodes.bound)
        same = (width <= 1e-7) & (pivot < 0) & (np.abs(relaxed.rebate - nodes.rebate) <= 1e-4 * nodes.rebate)
        nodes = nodes.but(bound=bound, rebate=relaxed.rebate, step=relaxed.rebate - nodes.rebate, pivot=pivot)
        left = self.rounds[supplier] - number - 1
        due = self.small[supplier] | (self._highest_bound(nodes) & ((left % 3 == 0) | same))
        tried = np.flatnonzero(due & (bound > self.best.value[supplier]))
        if len(tried):
            proposed = relaxed.schedules().take(tried)
            # A node's own multiples may suit no one T, but only they can meet a cycle that is all but fixed.
            own = np.flatnonzero((self.small | (self.best.value == -inf))[supplier[tried]])
            self._try(proposed.take(own).plus(self._at_one_time(nodes.take(tried), proposed.every)))
        np.maximum.at(self.closed, supplier[same], bound[same])
        return nodes.take(~same)

    def _at_one_time(self, nodes: Nodes, every: ndarray) -> Timetables:
        return Relaxation(self.problem, nodes.but(first=every, last=every), self.rules).schedules()

    def _try(self, schedules: Timetables) -> ndarray:
        known = self.best.take(np.flatnonzero(self.best.value > -inf))
        return self._keep(_only_new(self.problem.lines, schedules, known))

    def _keep(self, schedules: Timetables) -> ndarray:
        """Polish these schedules, and keep each supplier's best. Return the suppliers that gained."""
        if not len(schedules.deal):
            return np.zeros(self.problem.size, bool)
        schedules = self.best.plus(polish(self.problem, schedules, 1e-12 * self.scale))
        winner = best_per(self.supplier_of[schedules.deal], schedules.value, self.problem.size)
        gained = (winner >= self.problem.size) & (schedules.value[winner] > self.best.value + 1e-9 * self.scale)
        self.best = schedules.take(np.where(winner >= 0, winner, np.arange(self.problem.size)))
        self.scale = np.where(winner >= 0, self._costs(self.best), self.scale)
        return gained

    def _improve(self) -> None:
        """Choose the multiples again at the best T, for as long as that gains. With no plan yet, try the longest T."""
        going = np.ones(self.problem.size, bool)
        for _ in range(3):
            best = self.best.take(np.flatnonzero(going))
            every = np.where(best.value > -inf, best.every, self.problem.longest[going])
            going = self._try(self._at_one_time(Nodes.unruled(best.deal, every, every, best.rebate), every))
            if not some(going):
                break


def _only_new(lines: Lines, schedules: Timetables, known: Timetables) -> Timetables:
    """Drop the schedules that would be polished into one of the others, or into a known one."""
    both = known.plus(schedules)
    entries, runs = both.entries, Runs(both.entries.schedule)
    line = entries.line - entries.line[runs.first][runs.run] + 1.0
    checksum = runs.sum(np.sin(line * (1.7 + np.sqrt(entries.multiple))))
    rebate = np.round(np.log(both.rebate + 1e-3) * 4)
    every = np.where(runs.max(lines.gridded[entries.line]), np.round(np.log(both.every) * 50), 0.0)  # T sets prices
    marks = np.stack((both.deal, entries.line[runs.first], checksum, rebate, every))
    first = np.unique(marks, axis=1, return_index=True)[1]
    return both.take(first[first >= len(known.deal)])
