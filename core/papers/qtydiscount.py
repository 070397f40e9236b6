"""Singh and Singh (2018): a whole number of periods per cycle, and the objective behind their tables.

`published` is kept to reproduce the tables, errors included; docs/mathematics/errata.md lists them.
"""

from collections.abc import Callable

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, Mask, at, best_per, clipped, full, larger
from core.model import Fault, Items, Plan, Tiers
from core.model.demand import EXPONENTIAL
from core.model.tiers import reached
from core.search.engine import solve
from core.search.lanes import Lanes, build_lanes
from core.search.roots import find_peaks

MOST_PERIODS = 10

Solver = Callable[[Items, Tiers], Plan]


def solve_whole_periods(items: Items, tiers: Tiers, cycle: ndarray, solver: Solver = solve) -> Plan:
    """Find the best plan with this cycle or, where it is NaN, with any from 1 to MOST_PERIODS."""
    free = np.isnan(cycle)
    rows = np.repeat(np.arange(len(cycle)), np.where(free, MOST_PERIODS, 1))
    first = np.searchsorted(rows, np.arange(len(cycle)))
    T = np.where(free[rows], np.arange(len(rows)) - first[rows] + 1.0, cycle[rows])
    its_tiers, places = tiers.of(rows)
    each = solver(items.take(rows).but(min_cycle=T, max_cycle=T), its_tiers)
    with np.errstate(all="ignore"):
        best = best_per(rows, np.where(each.fault == 0, each.profit, -inf), len(cycle))
    plan = each.take(np.where(best < 0, first, best))
    return plan.but(tier=places[plan.tier], at_limit=free & (plan.cycle == MOST_PERIODS))


def _series(lanes: Lanes, T1: Column | complex) -> tuple[ndarray, ndarray, ndarray]:
    """Return the units ordered, the stock held and the cost of shortage in a cycle, at a demand of one."""
    a, b, B, T, t = lanes.stock.alpha, lanes.stock.beta, lanes.stock.B, lanes.bounds.max_cycle, np.asarray(T1)
    gap = (T - t) ** 2 / 2
    spoiled = a * t**2 / 2 + (a * a + b) * t**3 / 6 + a * b * t**4 / 8 + b * b * t**5 / 40
    held = t**2 / 2 - a * t**3 / 6 - a * a * t**4 / 24 + a * b * t**5 / 24 + b * b * t**6 / 90
    return T - (1 - B) * gap + spoiled, held, (B * lanes.costs.waiting + (1 - B) * lanes.costs.lost_sale) * gap


def _order_and_cost(lanes: Lanes, T1: Column | complex) -> tuple[ndarray, ndarray]:
    """Return the units ordered and the yearly cost, at a demand of one."""
    q, held, shortage = _series(lanes, T1)
    return q, (lanes.costs.c * q + lanes.costs.h * held + shortage) / lanes.bounds.max_cycle


def _price(lanes: Lanes, q: Column, cost: Column) -> Column:
    """Return the best price that keeps the order in its tier."""
    lowest, highest = (lanes.demand.price(Q / q)[0] for Q in (lanes.bounds.high, lanes.bounds.low))
    return clipped(lanes.demand.best_price(cost), larger(lowest, 0.0), highest)


def _slope(lanes: Lanes, T1: Column) -> ndarray:
    """Return the slope of profit in T1. A tiny imaginary step gives the derivatives to full precision."""
    q, cost = _order_and_cost(lanes, T1 + 1e-30j)
    p = _price(lanes, q.real, cost.real)
    return (-cost.imag - (p - 1 / lanes.demand.b - cost.real) * q.imag / q.real) * 1e30


def _accounts(lanes: Lanes, lane: ndarray, p: Column, T1: Column) -> Plan:
    q, held, shortage = _series(lanes, T1)
    d, c, T = lanes.demand.at(p), lanes.costs.c, lanes.bounds.max_cycle
    numbers = {"price": p, "demand": d, "quantity": d * q, "stock_time": T1, "cycle": T, "unit_cost": c}
    numbers |= {"revenue": d * p, "purchases": d * c * q / T, "holding": d * lanes.costs.h * held / T}
    numbers["shortage"] = d * shortage / T
    return Plan.empty(len(lane)).but(tier=lane, **{name: full(column, len(lane)) for name, column in numbers.items()})


def _best_of(each: Plan, allowed: Mask, tiers: Tiers) -> Plan:
    best = best_per(tiers.row[each.tier], np.where(allowed, each.profit, -inf), int(tiers.row[-1]) + 1)
    return each.take(best).but(fault=np.where(best < 0, Fault.NO_ORDER_FITS, Fault.NONE))


def _lanes(items: Items, tiers: Tiers, cycle: Column) -> Lanes:
    """Build the lanes, with this cycle stored as `max_cycle`."""
    lanes = build_lanes(items.take(tiers.row).but(demand_form=EXPONENTIAL), tiers)
    return lanes.but(bounds=lanes.bounds.but(max_cycle=full(at(cycle, lanes.item), lanes.size)))


def solve_published(items: Items, tiers: Tiers) -> Plan:
    """Find the best plan under the paper's objective, with the cycle fixed at `max_cycle`."""
    with np.errstate(all="ignore"):
        lanes = _lanes(items, tiers, items.max_cycle)
        T = lanes.bounds.max_cycle
        # The series orders a negative quantity when the shortage is long, so the search starts after that.
        first = larger(T - np.sqrt(2 * T / larger(1 - lanes.stock.B, 1e-300)) * (1 - 1e-9), 0.0)
        grid = first + np.linspace(0, 1, 48)[:, None] * (T - first)
        lane, T1 = find_peaks(_slope, lanes, grid, _slope(lanes, grid))
        lanes = lanes.take(lane)
        q, cost = _order_and_cost(lanes, T1)
        plan, low = _accounts(lanes, lane, _price(lanes, q, cost), T1), lanes.bounds.low
        plan.quantity = np.where(abs(plan.quantity - low) <= 1e-12 * low, low, plan.quantity)
        return _best_of(plan, (plan.price >= 0) & (q > 0), tiers)


def evaluate_published(items: Items, tiers: Tiers, price: Column, stock_time: Column, cycle: Column) -> Plan:
    """Evaluate the paper's objective at a stated plan."""
    with np.errstate(all="ignore"):
        row = tiers.row
        each = _accounts(_lanes(items, tiers, cycle), np.arange(len(row)), at(price, row), at(stock_time, row))
        return _best_of(each, reached(tiers, each.quantity), tiers)
