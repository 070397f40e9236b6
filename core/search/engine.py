"""The engine: `solve` finds each item's best plan, and `evaluate` prices a stated one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy import inf, ndarray

from core.columns import Column, at, best_per, choose, full, smaller, some, term, used
from core.model import UNDER, Fault, Items, Plan, Tiers
from core.model.bounds import PriceGrid, longest_cycle
from core.model.demand import CONSTANT, ISOELASTIC, LINEAR, demand_at
from core.model.tiers import reached
from core.search import blocks
from core.search.best_order import best_plans
from core.search.lanes import build_lanes
from core.search.price_points import best_on_grid

Progress = Callable[[int, int], None]  # told the items done and the items in all


def solve(items: Items, tiers: Tiers, progress: Progress | None = None) -> Plan:
    """Find the plan of highest yearly profit for each item.

    >>> items = Items(demand_scale=1200.0, order_cost=60.0, holding_cost=2.0, max_price=0.0)
    >>> solve(items, Tiers(np.arange(1), unit_cost=8.0)).quantity.round(2)
    array([268.33])
    """
    with np.errstate(all="ignore"):
        items, tiers, plan, live = _prepare(items, tiers)
        parts = blocks.split(items, tiers, live)

    def work(places: blocks.Places) -> int:
        block = blocks.Block(items, tiers, places)
        with np.errstate(all="ignore"):
            block.deliver(_solve_block(block.items, block.tiers), plan)
        return block.size

    if len(parts) == 1 or len(tiers.row) < blocks.BLOCK:
        for places in parts:
            work(places)
        return plan
    pool, done = ThreadPoolExecutor(blocks.THREADS), int(np.count_nonzero(~live))
    try:
        for count in pool.map(work, parts):
            done += count
            if progress:
                progress(done, len(live))
    finally:
        pool.shutdown(cancel_futures=True)
    return plan


def _solve_rows(items: Items, tiers: Tiers, rows: ndarray, value_rent: Column = 0.0, **changes: Column) -> Plan:
    """Solve these items (repeats allowed), without their packs and with these changes."""
    if not len(rows):
        return Plan.empty(0)
    tiers, places = tiers.but(case_pack=0.0).of(rows)
    rent = term(at(value_rent, tiers.row))
    tiers = tiers.but(rent=tiers.rent + rent * tiers.unit_cost, flat_rent=tiers.flat_rent + rent * term(tiers.premium))
    plan = solve(items.take(rows).but(case_pack=0.0, **changes), tiers)
    return plan.but(tier=places[plan.tier])


def solve_at(items: Items, tiers: Tiers, rows: ndarray, quantity: ndarray) -> Plan:
    """Find the best plan of these items (repeats allowed) that orders this much, ignoring bounds and packs."""
    return _solve_rows(items, tiers, rows, min_order=quantity, max_order=quantity)


def solve_at_cycle(items: Items, tiers: Tiers, rows: ndarray, cycle: Column, value_rent: Column = 0.0) -> Plan:
    """Find the best plan with this cycle, ignoring packs. `value_rent` is charged yearly on the order's value."""
    return _solve_rows(items, tiers, rows, value_rent, min_cycle=cycle, max_cycle=cycle)


def evaluate(items: Items, tiers: Tiers, price: Column, stock_time: Column, cycle: Column) -> Plan:
    """Work out the accounts of the plan with this price and these times, in the tier that its order reaches."""
    with np.errstate(all="ignore"):
        items, tiers, plan, live = _prepare(items.but(min_price=price, max_price=price), tiers)
        for places in blocks.split(items, tiers, live):
            block = blocks.Block(items, tiers, places)
            lanes = build_lanes(block.items.take(block.tiers.row), block.tiers)
            d, T1, T = lanes.demand.a, at(stock_time, tiers.row[places]), at(cycle, tiers.row[places])
            Q = d * lanes.stock.ordered(T1, T)
            each = lanes.accounts(np.arange(lanes.size), lanes.bounds.max_price, d, Q, T1, T)
            best = best_per(lanes.item, np.where(reached(block.tiers, each.quantity), each.profit, -inf), block.size)
            fault = np.where(best < 0, Fault.NO_ORDER_FITS, Fault.NONE)
            fault[lanes.item[(each.fault > 0) | (T1 > lanes.bounds.max_stock_time)]] = Fault.OUT_OF_RANGE
            fault[lanes.item[full(1 + lanes.stock.g * T < 0, lanes.size)]] = Fault.PAST_DEMAND
            block.deliver(each.take(best).but(fault=fault), plan)
    return plan


def _with_price_range(items: Items, fault: ndarray) -> Items:
    """Narrow the price bounds to where linear demand ends, and to the price points within them."""
    a, b, lowest, highest = items.demand_scale, items.price_response, items.min_price, items.max_price
    if some(sloped := (items.demand_form == LINEAR) & (b > 0)):
        fault[full(sloped & (lowest > a / b * (1 + 1e-14)), len(fault))] = Fault.NEGATIVE_DEMAND
        highest = choose(sloped, smaller(highest, a / b), highest)
    if used(items.price_step) and some(gridded := (items.price_step > 0) & (lowest < highest) & (a != 0)):
        grid = PriceGrid(items.price_step, items.price_ending)
        first, last = grid.at_least(lowest), grid.at_most(highest)
        fault[full(gridded & (first > last), len(fault))] = Fault.NO_PRICE_POINT
        highest = choose(gridded, smaller(grid.point(last), highest), highest)
        lowest = choose(gridded, grid.point(first), lowest)
    return items.but(min_price=lowest, max_price=highest)


def _prepare(items: Items, tiers: Tiers) -> tuple[Items, Tiers, Plan, ndarray]:
    """Turn fixed prices into constant demand, and finish the rows that need no search. Mark the rest as live."""
    size = int(tiers.row[-1]) + 1
    plan, tiers = Plan.empty(size), tiers.in_numpy()
    items = _with_price_range(items.in_numpy(), plan.fault)
    form, a, b, top = items.demand_form, items.demand_scale, items.price_response, items.max_price
    fixed = (items.min_price >= top) | (b == 0) | (form == CONSTANT)
    a = choose(fixed, demand_at(form, a, b, top), a) if some(fixed) else a
    if some(endless := (top == inf) & (fixed | ((form == ISOELASTIC) & (b <= 1))) & (a != 0)):
        plan.fault[full(endless, size)] = Fault.NO_BEST_PRICE
    if some(items.from_delivery):
        late = at(items.customer_credit, tiers.row) > tiers.supplier_credit + 1e-12
        plan.fault[tiers.row[full(late & at(items.from_delivery, tiers.row), len(tiers.row))]] = Fault.CREDIT_CLOCK
    live = plan.fault == 0
    if some(idle := a == 0):
        rows = np.flatnonzero(live & idle)
        live[rows] = False
        plan.tier[rows] = tiers.edges()[rows]
        plan.unit_cost[rows] = at(tiers.unit_cost, plan.tier[rows])
        plan.price[rows] = at(choose(top < inf, top, items.min_price), rows)
    step = choose(fixed, 0.0, items.price_step) if used(items.price_step) else 0.0
    return items.but(demand_form=choose(fixed, CONSTANT, form), demand_scale=a, price_step=step), tiers, plan, live


def _solve_block(items: Items, tiers: Tiers) -> Plan:
    row, size = tiers.row, int(tiers.row[-1]) + 1
    each = items if len(row) == size else items.take(row)
    lanes = build_lanes(each, tiers)
    if used(items.price_step):
        best = best_on_grid(lanes, PriceGrid(each.price_step, each.price_ending), size)
    else:
        best = best_plans(lanes, size)
    chosen, T = lanes.take(best.lane), best.cycle
    plan = chosen.accounts(best.lane, best.price, best.demand, best.quantity, best.share * T, T)
    plan.at_limit = (T >= chosen.bounds.max_cycle * (1 - UNDER)) & (chosen.bounds.min_cycle < chosen.bounds.max_cycle)
    if some(best.vanishing):
        why = choose(chosen.costs.A > 0, Fault.OUT_OF_RANGE, Fault.FREE_ORDERS)
        plan.fault[best.vanishing] = at(why, best.vanishing)
    if chosen.size < size:
        part, plan = plan, Plan.empty(size)
        plan.fault[:] = Fault.NO_ORDER_FITS
        plan.fault[row[full(lanes.bounds.low <= lanes.bounds.high, lanes.size)]] = Fault.CYCLE_BOUNDS
        plan.put(chosen.item, part)
    if used(items.min_cycle):
        plan.fault[full(items.min_cycle > longest_cycle(items), size)] = Fault.PAST_DEMAND
    if items.demand_form == ISOELASTIC and some(free_goods := (lanes.unit.outlay <= 0) & (lanes.bounds.min_price == 0)):
        plan.fault[row[full(free_goods, lanes.size)]] = Fault.FREE_GOODS
    return plan
