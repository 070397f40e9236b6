"""The best time between orders for given multiples, and the rebate at which the smallest order meets its threshold.

Newton's method finds the saddle point of the Lagrangian of `bound`, in ln T and μ. Only a point that has been priced
and keeps every condition is ever returned.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import Columns
from core.decisions.joint.lines import NEAR, LineQuery
from core.decisions.joint.problem import Problem, Runs, Timetables
from core.model import REACH

STEPS = 14
PROBE = 1e-4  # the step of the differences, in ln T and in μ
STRIDE = 0.7  # the longest step in ln T
MARGIN = 1e-10  # the threshold is aimed over by this share


@dataclass
class _State(Columns):
    """One row per schedule that is still moving."""

    place: ndarray
    shortest: ndarray  # the range of T that its lines allow
    longest: ndarray
    most_rebate: ndarray
    too_low: ndarray  # values of μ found to miss the threshold and to reach it, since T last moved
    enough: ndarray


@dataclass
class _Slopes:
    """Slopes at a schedule's T and μ. The surplus is the yearly purchases of the items on every order, less V/T."""

    value: ndarray
    surplus: ndarray
    rise: ndarray  # of the Lagrangian in ln T
    bend: ndarray  # its second derivative, negated
    surplus_rise: ndarray  # in ln T
    response: ndarray  # of the surplus in μ


def polish(problem: Problem, schedules: Timetables, close: ndarray) -> Timetables:
    """Find the best T and μ for the same multiples. Stop at a gain under `close`, which is by supplier."""
    schedules = schedules.but(entries=schedules.entries.but(price=np.full(len(schedules.entries.line), nan)))
    best, size = _by_newton(problem, schedules, close), len(schedules.deal)
    if not problem.lines.gridded[schedules.entries.line].any():
        return best
    # Profit jumps where a price point gives way to the next, so the points at the start and the end are also held.
    tried = best.plus(_at_held_prices(problem, schedules.plus(best), close))
    return tried.take(tried.value.reshape(3, size).argmax(axis=0) * size + np.arange(size))


def _at_held_prices(problem: Problem, schedules: Timetables, close: ndarray) -> Timetables:
    lines, entries = problem.lines, schedules.entries
    line = entries.line
    cycle = np.clip(entries.multiple * schedules.every[entries.schedule], lines.shortest[line], lines.longest[line])
    plan = lines.plans(line, cycle, cycle, entries.rebate)
    price = np.where(lines.gridded[line] & (plan.fault == 0), plan.price, nan)
    renumbered = schedules.but(entries=entries.but(line=np.arange(len(line)), price=price))
    best = _by_newton(replace(problem, lines=lines.held(line, price)), renumbered, close)
    best.entries.line = line
    return best


def _by_newton(problem: Problem, schedules: Timetables, close: ndarray) -> Timetables:
    lines, entries, runs = problem.lines, schedules.entries, Runs(schedules.entries.schedule)
    supplier, size = problem.deals.supplier[schedules.deal], len(schedules.deal)
    shortest = np.maximum(runs.max(lines.shortest[entries.line] / entries.multiple), problem.shortest[supplier])
    longest = np.minimum(runs.min(lines.longest[entries.line] / entries.multiple), problem.longest[supplier])
    most_rebate = runs.min(lines.most_rebate[entries.line])
    rigid = ~runs.max(lines.flexible[entries.line] & (entries.multiple == 1))  # μ changes nothing but T
    state = _State(
        np.arange(size), np.minimum(shortest, longest), longest, most_rebate, np.zeros(size), np.full(size, inf)
    )
    best = schedules.take(state.place)
    best.value[:] = -inf
    state = state.take(np.flatnonzero(shortest <= longest * (1 + NEAR)))
    now = schedules.take(state.place)
    now.every = np.clip(now.every, state.shortest, state.longest)
    for _ in range(STEPS):
        if not len(state.place):
            break
        slopes = _slopes(problem, now, state)
        needed = problem.deals.threshold[now.deal] / now.every
        reaches = slopes.surplus >= -REACH * needed
        _record(best, now, state.place, np.where(reaches, slopes.value, -inf))
        every, rebate = _step(now, state, slopes, slopes.surplus - MARGIN * needed)
        stride = np.log(every / now.every)
        gain = np.abs(slopes.rise * stride) + now.rebate * np.abs(slopes.surplus - MARGIN * needed)
        still = np.abs(stride) <= np.where(reaches, 1e-9, 0.0)
        settled = (reaches & (gain <= close[supplier[state.place]])) | (
            still & (rigid[state.place] | (rebate == now.rebate))
        )
        _move(problem, now, every, rebate, stuck=~reaches & (stride == 0))
        going = np.flatnonzero(~settled & (slopes.value > -inf))
        state, now = state.take(going), now.take(going)
    return best


def _record(best: Timetables, now: Timetables, place: ndarray, value: ndarray) -> None:
    better = value > best.value[place]
    best.value[place[better]], best.every[place[better]] = value[better], now.every[better]
    best.rebate[place[better]] = now.rebate[better]
    improved = np.zeros(len(best.deal), bool)
    improved[place[better]] = True
    best.entries.rebate[improved[best.entries.schedule]] = now.entries.rebate[better[now.entries.schedule]]


def _move(problem: Problem, now: Timetables, every: ndarray, rebate: ndarray, stuck: ndarray) -> None:
    """Move to this T and μ. A price on a grid would jump to and fro with μ, so it follows only as a last resort."""
    entries = now.entries
    follows = (entries.multiple == 1) & (stuck[entries.schedule] | ~problem.lines.gridded[entries.line])
    entries.rebate = np.where(follows, rebate[entries.schedule], entries.rebate)
    now.every, now.rebate = every, rebate


def _slopes(problem: Problem, now: Timetables, state: _State) -> _Slopes:
    """Estimate the slopes by one-sided differences, since T is often at an end of its range."""
    lines, entries, deals, size = problem.lines, now.entries, problem.deals.take(now.deal), len(now.deal)
    up, down = np.log(state.longest / now.every), np.log(now.every / state.shortest)
    probe = np.where(up >= down, np.minimum(PROBE, up / 2), -np.minimum(PROBE, down / 2))
    every = now.every * np.exp(np.arange(3)[:, None] * probe)
    always, line, rebate = entries.multiple == 1, entries.line, entries.rebate
    moves = np.flatnonzero(
        always & lines.flexible[line] & ~lines.gridded[line] & (deals.threshold[entries.schedule] > 0)
    )
    cycles = np.clip(every[:, entries.schedule] * entries.multiple, lines.shortest[line], lines.longest[line])
    raised = LineQuery.at(line[moves], cycles[0, moves], rebate[moves] + PROBE)
    *along, at_raised = lines.answer(*(LineQuery.at(line, cycle, rebate) for cycle in cycles), raised)
    runs, bought = Runs(entries.schedule), along[0].bought[moves]
    value = runs.sum(np.array([found.value for found in along])) - deals.fixed_cost / every
    surplus = runs.sum(np.array([found.bought * always for found in along])) - deals.threshold / every
    more = (at_raised.bought - bought) / PROBE
    response = np.bincount(entries.schedule[moves], np.where(more > 1e-6 * bought, more, 0.0), size)

    def rise(y: ndarray) -> ndarray:
        slope = (4 * (y[1] - y[0]) - (y[2] - y[0])) / (2 * probe)
        return np.where(np.isfinite(slope) & (np.abs(probe) > 1e-8), slope, 0.0)

    total = value + now.rebate * surplus
    bend = np.fmax(np.nan_to_num((total[1] - total[0]) - (total[2] - total[1]), posinf=0.0) / probe**2, 0.0)
    bend = np.maximum(np.where(bend < inf, bend, 0.0), np.abs(rise(total)) / (2 * STRIDE) + 1e-300)
    return _Slopes(value[0], surplus[0], rise(total), bend, rise(surplus), response)


def _step(now: Timetables, state: _State, slopes: _Slopes, surplus: ndarray) -> tuple[ndarray, ndarray]:
    """Return the next T and μ, and narrow the state's bracket on μ."""
    g, h, b, e = slopes.rise, slopes.bend, slopes.surplus_rise, slopes.response
    change = np.fmax(-(surplus * h + b * g) / (e * h + b * b), -now.rebate)
    wanted = (g + np.where(b != 0, change * b, 0.0)) / h
    every = np.clip(now.every * np.exp(np.clip(wanted, -STRIDE, STRIDE)), state.shortest, state.longest)
    stride = np.log(every / now.every)
    # Where T can go no further, μ alone must meet the threshold.
    pinned = (np.abs(stride - wanted) > 1e-9) | (b == 0)
    left = surplus + b * stride
    alone = np.where(e > 0, -left / e, np.where(left < 0, now.rebate + 0.002, -0.5 * now.rebate))
    rebate = np.clip(now.rebate + np.where(pinned, alone, change), 0.0, np.where(pinned, 3 * now.rebate + 0.05, inf))
    still = stride == 0
    state.too_low = np.where(still, np.where(surplus < 0, now.rebate, state.too_low), 0.0)
    state.enough = np.where(still, np.where(surplus < 0, state.enough, now.rebate), inf)
    outside = (rebate > state.enough) | ((rebate <= state.too_low) & (state.too_low > 0))
    rebate = np.where(outside & (state.enough < inf), 0.5 * (state.too_low + state.enough), rebate)
    return every, np.minimum(rebate, state.most_rebate)
