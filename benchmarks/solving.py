"""The functions and the engine, against solving row by row. `scale` shrinks the work for a trial run."""

import numpy as np
from numpy import ndarray
from stockpyl.eoq import economic_order_quantity_with_all_units_discounts as all_units

from benchmarks import solver
from benchmarks.measure import Finding, against_solver, median_time, peak_megabytes, race
from core.model import Items, Plan
from core.model.demand import LINEAR
from core.model.tiers import Breaks, Terms, build_tiers
from core.search.engine import solve
from xlfuncs import CREDITBREAK_OPT, TWOLEVEL_OPT

SAMPLE = 200  # rows that SLSQP solves
SHAH = (10000.0, 0.1, 1.2, 6.0, 50.0, 2.5, 0.2, 0.1, 0.15, 0.8, 0.3)
SHINN = (10000.0, 1250.0, 3.0, 50.0, 0.1, 0.1, 0.15)
SCHEDULE = [[0.0, 0.1], [1500.0, 0.2], [3000.0, 0.3]]


def _between(size: int, *ranges: tuple[float, float]) -> list[ndarray]:
    rng = np.random.default_rng(1)
    return [rng.uniform(low, high, size) for low, high in ranges]


def _solved(items: Items, starts: ndarray, costs: ndarray) -> Plan:
    """From one row of thresholds and one of costs for each item; building the tiers is part of the work."""
    size, count = starts.shape
    breaks = Breaks(row=np.repeat(np.arange(size), count), threshold=starts.ravel(), unit_cost=costs.ravel())
    return solve(items, build_tiers(Terms(supplier_credit=0.0), breaks, size))


def _three_tiers(step: ndarray, cost: ndarray) -> tuple[ndarray, ndarray]:
    return step.round()[:, None] * [0, 1, 3], cost[:, None] * [1, 0.98, 0.95]


def twolevel_rows(scale: float) -> Finding:
    size = int(20_000 * scale)
    columns = _between(size, *((0.8 * value, 1.25 * value) for value in SHAH))
    columns[2] = columns[2] + 0.2  # an elasticity above 1
    cells, rows = [column[:, None].tolist() for column in columns], np.column_stack(columns)[:SAMPLE].tolist()
    sides = lambda: TWOLEVEL_OPT(*cells), lambda: list(map(solver.twolevel, rows))
    (ours, table), (theirs, profits) = race(*sides, rounds=int(25 * scale) + 1)
    agrees, detail = against_solver([row[table[0].index("profit")] for row in table[1:]], profits)
    ratio = theirs / len(rows) / (ours / size)
    detail = f"{median_time(ours)}; SLSQP {median_time(theirs / len(rows))} a row; {detail}"
    return Finding(
        f"TWOLEVEL_OPT, {size:,} rows, against SLSQP", ratio, 348, True, agrees, detail, peak_megabytes(), is_floor=True
    )


def fixed_prices(scale: float) -> Finding:
    size = int(100_000 * scale)
    demand, fixed, rate, cost, step = _between(size, (500, 20000), (20, 300), (0.1, 0.35), (2, 80), (50, 1500))
    starts, costs = _three_tiers(step, cost)
    items = Items(demand, fixed, holding_rate=rate, max_price=0.0, max_cycle=100.0)
    rows = list(zip(*(c.tolist() for c in (fixed, rate, demand, starts.astype(int), costs)), strict=True))
    sides = lambda: _solved(items, starts, costs), lambda: [all_units(*row) for row in rows]
    (ours, plan), (theirs, found) = race(*sides, rounds=20)  # our side is so short that five rounds are mostly noise
    agrees = np.allclose(np.array(found)[:, [0, 2]].T, [plan.quantity, -plan.profit], rtol=1e-9, atol=0)
    detail = f"{median_time(ours)}; stockpyl {median_time(theirs)}; every quantity and cost compared"
    work = f"engine, {size:,} fixed prices, against stockpyl"
    return Finding(work, theirs / ours, 29, True, agrees, detail, peak_megabytes(), is_floor=True)


def free_prices(scale: float) -> Finding:
    size = int(20_000 * scale)
    ranges = (
        (500, 20000),
        (5, 80),
        (1.3, 2),
        (1.5, 3),
        (50, 400),
        (0.1, 0.35),
        (0.05, 0.6),
        (0.9, 1),
        (0.3, 2),
        (0, 0.1),
    )
    demand, cost, markup, elasticity, fixed, rate, decay, share, wait, lost, step = _between(size, *ranges, (50, 1500))
    a, b, wait, lost = demand * (1 + elasticity), elasticity * demand / (cost * markup), wait * cost, lost * cost
    starts, costs = _three_tiers(step, cost)
    shortages = {"backorders": True, "backorder_share": share, "backorder_cost": wait, "lost_sale_cost": lost}
    items = Items(a, fixed, LINEAR, b, holding_rate=rate, decay_rate=decay, **shortages)
    rows = np.column_stack((a, b, fixed, rate, decay, share, wait, lost))[:SAMPLE].tolist()

    def by_solver() -> list[float]:
        return [
            max(solver.with_shortages(row, low, c) for low, c in zip(lows, cs, strict=True))
            for row, lows, cs in zip(rows, starts[:SAMPLE].tolist(), costs[:SAMPLE].tolist(), strict=True)
        ]

    (ours, plan), (theirs, profits) = race(lambda: _solved(items, starts, costs), by_solver, rounds=3)
    agrees, detail = against_solver(plan.profit, profits)
    detail = f"{median_time(ours)}; SLSQP {median_time(theirs / len(rows))} an item; {detail}"
    work = f"engine, {size:,} free prices with shortages, against SLSQP"
    return Finding(work, theirs / len(rows) / (ours / size), 187, True, agrees, detail, peak_megabytes(), is_floor=True)


def _one_call(name: str, ours: tuple[ndarray, list], theirs: tuple[ndarray, float]) -> Finding:
    header, row = ours[1]
    agrees, detail = against_solver([row[header.index("profit")]], [theirs[1]])
    detail = f"{median_time(ours[0])}; SLSQP {median_time(theirs[0])}; {detail}"
    work = f"one {name} call, against one SLSQP solve"
    return Finding(work, ours[0] / theirs[0], 2, False, agrees, detail, peak_megabytes(), is_floor=True)


def one_twolevel(scale: float) -> Finding:
    sides = race(lambda: TWOLEVEL_OPT(*SHAH), lambda: solver.twolevel(SHAH), rounds=int(300 * scale) + 1)
    return _one_call("TWOLEVEL_OPT", *sides)


def one_creditbreak(scale: float) -> Finding:
    """SLSQP is told the best tier, and solves that one alone."""
    ours, theirs = lambda: CREDITBREAK_OPT(*SHINN, SCHEDULE), lambda: solver.creditbreak(SHINN, 1000.0, 0.3)
    return _one_call("CREDITBREAK_OPT", *race(ours, theirs, rounds=int(300 * scale) + 1))


def one_long_schedule(scale: float) -> Finding:
    size = int(100_000 * scale)
    demand, fixed, cost, step = _between(size + 1, (500, 20000), (20, 300), (2, 80), (50, 1500))
    items = Items(demand, fixed, holding_rate=0.25, max_price=0.0)

    def solved(last: int) -> Plan:
        row = np.append(np.repeat(np.arange(size), 2), np.full(last, size))
        number = np.append(np.tile([0, 1], size), np.arange(last))
        breaks = Breaks(row=row, threshold=step[row] * number, unit_cost=cost[row] * 0.99**number)
        return solve(items, build_tiers(Terms(supplier_credit=0.0), breaks, size + 1))

    (slow, mixed), (quick, even) = race(lambda: solved(50), lambda: solved(2), rounds=25)
    agrees = np.array_equal(mixed.quantity[:size], even.quantity[:size])
    detail = f"{median_time(slow)}; without it {median_time(quick)}; the others' quantities compared"
    work = f"one item of 50 tiers among {size:,} of two, against none"
    return Finding(work, slow / quick, 1.1, False, agrees, detail, peak_megabytes())
