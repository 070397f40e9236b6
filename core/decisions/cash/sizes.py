"""The quantities that each line may take under a cash limit, and what each would lose against today's order."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from core.columns import Columns, full, spans
from core.decisions.stock.needs import SLACK, packs_up
from core.decisions.stock.orders import Orders
from core.decisions.stock.top_up import MOST_COVER
from core.model import REACH

SMALLER, LARGER = (
    100_000,
    20_000,
)  # the quantities that are tried, over all lines. Past these, steps are of several packs
_FEWEST_SMALLER, _FEWEST_LARGER = 20, 4  # for each line


@dataclass
class Sizes(Columns):
    """Sorted by item and then by quantity."""

    item: ndarray
    quantity: ndarray
    at_risk: ndarray  # the margin on the further units that are expected to be short
    early: ndarray  # the cost of keeping the units that are bought early


def sizes_of(orders: Orders, rows: ndarray, fixed: ndarray, highest: ndarray) -> Sizes:
    """List the quantities of these rows. None is raised further than could reach `highest`, a value by item."""
    needs, problem, free = orders.needs, orders.problem, rows[~fixed[rows]]
    planned, pack, ceiling = orders.lines.quantity, needs.pack, problem.ceiling
    useful = packs_up(highest / np.maximum(orders.sourcing.list_cost, 1e-9), pack)
    least, now, most = (
        np.floor(units[free] / pack[free] + SLACK)
        for units in (needs.least, planned, np.minimum(ceiling, np.maximum(useful, needs.least) * (highest > 0)))
    )
    start = np.maximum(now + 1, least)
    down, cut = _steps(now - least + 1, max(SMALLER // max(len(free), 1), _FEWEST_SMALLER))
    up, added = _steps(most - start + 1, max(LARGER // max(len(free), 1), _FEWEST_LARGER))
    line, lane = problem.prices.of(free, problem.planned_tier[free])
    breaks, owner = problem.prices.lanes.take(lane), free[line]
    at_break = packs_up(
        full(breaks.start, len(owner)) * (1 - REACH), np.where(breaks.case_pack > 0, breaks.case_pack, pack[owner])
    )
    allowed = (at_break >= needs.least[owner]) & (at_break <= np.maximum(ceiling, planned)[owner])
    parts = [
        (rows, planned[rows]),
        (free, np.zeros(len(free))),
        (free[down], (now[down] - cut) * pack[free[down]]),
        (free[up], (start[up] + added) * pack[free[up]]),
        (owner[allowed], at_break[allowed]),
    ]
    item, quantity = map(np.concatenate, zip(*parts, strict=True))
    quantity = np.where(abs(quantity - planned[item]) < SLACK * pack[item], planned[item], quantity)
    both = np.unique(item + 1j * quantity)  # complex numbers sort by their real part first
    item, quantity = both.real.astype(np.intp), both.imag.copy()
    return Sizes(item, quantity, _margin_at_risk(orders, item, quantity), _cost_of_buying_early(orders, item, quantity))


def _steps(count: ndarray, most: int) -> tuple[ndarray, ndarray]:
    """Return (line, n) for n from 0 to each line's count − 1; or for `most` of them, which lie closest near 0."""
    count = np.maximum(count, 0)
    taken = np.minimum(count, most).astype(np.intp)
    line, step = spans(np.zeros(len(count), np.intp), taken)
    return line, step + ((count - taken)[line] * (step / (most - 1)) ** 2).round()


def _margin_at_risk(orders: Orders, item: ndarray, quantity: ndarray) -> ndarray:
    """Return the margin on the further units that are expected to be short, if these items get only this much."""
    planned, at_risk = orders.lines.quantity, np.zeros(len(item))
    if len(cut := np.flatnonzero(quantity < planned[item])):
        rows, place = np.unique(item[cut], return_inverse=True)
        more = _short(orders, item[cut], quantity[cut]) - _short(orders, rows, planned[rows])[place]
        at_risk[cut] = np.maximum(more, 0.0) * np.maximum(orders.margin[item[cut]], 0.0)
    return at_risk


def _short(orders: Orders, item: ndarray, quantity: ndarray) -> ndarray:
    """Return the units that are expected to be unserved when the next order comes. Those that are owed count too."""
    usage, gap = orders.problem.usage.take(item), orders.exposure.gap[item]
    stock = orders.supply.position[item] + quantity + usage.used(gap) - usage.over(gap)
    demand = orders.exposure.taken.take(item)
    is_uncertain = (demand.variance > 0) & (stock > 0)
    return np.where(is_uncertain, demand.beyond(np.maximum(stock, 0.0)).units, np.maximum(demand.mean - stock, 0.0))


def _cost_of_buying_early(orders: Orders, item: ndarray, quantity: ndarray) -> ndarray:
    """Return the keep of the added units until the order that would have brought them, and the cost of a new line."""
    problem, planned, cost = orders.problem, orders.lines.quantity[item], np.zeros(len(item))
    raised = np.flatnonzero(quantity > planned)
    rows, planned, extra = item[raised], planned[raised], (quantity - planned)[raised]
    wanted_in = problem.usage.take(rows).lasts(orders.needs.spare[rows] + planned + extra / 2)
    early = np.clip(np.where(wanted_in < inf, wanted_in, MOST_COVER) - orders.supply.gap[rows] / 2, 0.0, None)
    cost[raised] = extra * problem.keeping[rows] * early + problem.line_cost[rows] * (planned == 0)
    return cost
