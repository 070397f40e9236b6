"""Ordering on arrays. The shop is read once; the demand and the stock are passed in, and may differ on each call.

shop = read_shop(inputs)
solved = plan_rounds(shop, demand)
orders, risk = make_orders(shop, solved, demand, position, steady)
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.orders import Orders, can_be_ordered, todays_orders
from core.decisions.stock.projection import Stock
from core.decisions.stock.safety import Risk
from core.decisions.stock.supply import Shelves
from core.model import HORIZON
from core.search.engine import Progress
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.stock import Service, Stocktake, check_units, read_service, read_stock
from xlfuncs.intake.terms.purchasing import LeadTimes, Purchasing, read_purchasing
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.levels import measured_risk
from xlfuncs.planning.rounds import JointSolution, solve_rounds

NEW = "new, with no sales at all; type its demand"
_CURVE = ("demand_form", "demand_scale", "price_response", "elasticity", "min_price", "max_price")
_SMALLEST_PACK = 1e-6  # with less, the count of packs may not fit a whole number
_MOST_SPOILAGE = 5.0  # α·t + β·t²/2 over a lead time, which leaves under 1% of the stock


@dataclass(frozen=True)
class Shop:
    """All that ordering takes from the tables. `catalogue.from_sales` marks the items that state no demand."""

    purchasing: Purchasing
    stock: Stocktake
    service: Service
    shelf_life: ndarray  # inf where there is none

    @property
    def catalogue(self) -> Catalogue:
        return self.purchasing.catalogue


@dataclass(frozen=True)
class Demand:
    """What each item is expected to sell, in units a year. An item's own stated demand and deviation win."""

    rate: ndarray  # NaN if it is not known
    deviation: ndarray  # of a year's sales at that rate
    stopped: ndarray  # it has stopped selling, and is not to be ordered


def read_shop(inputs: Inputs) -> Shop:
    """Read inputs that were checked for a `joint` plan, and that have stock and lead times."""
    purchasing = read_purchasing(inputs)
    catalogue = with_demand(purchasing.catalogue, curves=False, if_no_sales=NEW)
    if inputs.sold:
        never_sold = inputs.sold.demand.rate[catalogue.sales_row] == 0
        catalogue = catalogue.with_problem(catalogue.from_sales & never_sold, NEW)
    stock = read_stock(catalogue)
    catalogue = _checked_for_ordering(replace(catalogue, problems=stock.problems), purchasing.lead_times)
    service, life = read_service(catalogue, catalogue.problems), catalogue.get("max_cycle")
    # A trend starts afresh with each order, so it says nothing of today.
    catalogue = replace(catalogue, problems=service.problems).but(demand_trend=0.0).filled("case_pack", 1.0)
    shelf_life = full(np.where(isnan(life), inf, life), catalogue.size)
    return Shop(replace(purchasing, catalogue=catalogue), stock, service, shelf_life)


def plan_rounds(shop: Shop, demand: Demand, progress: Progress | None = None) -> JointSolution:
    """Solve for how often to order, at today's prices and this demand."""
    catalogue, get, unstated = shop.catalogue, shop.catalogue.get, shop.catalogue.from_sales
    if np.any(unstated):
        no_curve = {name: np.where(unstated, nan, get(name)) for name in _CURVE if name in catalogue.values}
        rate = np.where(unstated, np.where(demand.stopped, 0.0, demand.rate), get("demand"))
        catalogue = catalogue.but(demand=rate, **no_curve)
    with np.errstate(all="ignore"):
        cycles = 2 * (np.nan_to_num(get("min_order")) + get("case_pack")) / catalogue.get("demand")
    # The planning horizon is no shelf life: an item may be ordered even if one pack outlasts it.
    catalogue = catalogue.filled("max_cycle", cycles, (cycles > HORIZON) & (cycles < inf))
    return solve_rounds(replace(shop.purchasing, catalogue=catalogue), progress, as_today=True)


def cannot_be_ordered(solved: JointSolution) -> ndarray:
    return solved.case.problems.mask() | ~can_be_ordered(solved.sourcing, solved.joint)


def make_orders(
    shop: Shop, solved: JointSolution, demand: Demand, position: ndarray, steady: ndarray
) -> tuple[Orders, Risk]:
    """Make the day's orders for this stock on hand and on order. Only `steady` items may be used as top-ups."""
    case, bad = solved.case, cannot_be_ordered(solved)
    risk = measured_risk(shop.service.risk, np.where(bad, 0.0, solved.joint.plan.demand), demand.rate, demand.deviation)
    zero = np.zeros(len(bad))
    shelves = Shelves(Stock(np.where(bad | demand.stopped, 0.0, position), zero), shop.shelf_life, steady, zero, bad)
    with np.errstate(all="ignore"):
        orders = todays_orders(case.items, case.tiers, solved.sourcing, solved.joint, shelves, risk)
    orders.lines.unit_cost = np.where(case.costed & ~bad, orders.lines.unit_cost, nan).round(10)
    return orders, risk


def _checked_for_ordering(catalogue: Catalogue, lead_times: LeadTimes) -> Catalogue:
    problems, get, lead_time = copy(catalogue.problems), catalogue.get, lead_times.years
    for row, message in lead_times.problems.items():
        problems.note(row, message)
    problems.check(isnan(lead_time), "it has no lead_time, nor has its supplier; type one, such as 10 days")
    problems.check(lead_time > HORIZON, f"lead_time is over {HORIZON:g} years; check its unit")
    alpha, beta = np.nan_to_num(get("decay_rate")), np.nan_to_num(get("decay_growth"))
    spoils = alpha + beta * np.minimum(lead_time, HORIZON) / 2 > _MOST_SPOILAGE / np.maximum(lead_time, 1e-9)
    problems.check(spoils, "nearly all its stock would spoil within the lead time; check decay_rate and lead_time")
    tiny = (get("case_pack") > 0) & (get("case_pack") < _SMALLEST_PACK)
    problems.check(tiny, f"case_pack is under {_SMALLEST_PACK:f} units; check it")
    for name in ("demand", "min_order", "case_pack"):
        check_units(problems, name, np.asarray(get(name)))
    return replace(catalogue, problems=problems)
