"""Ordering on arrays. The shop is read once; the demand and the stock are passed in, and may differ on each call.

shop = read_shop(inputs)
solved = plan_rounds(shop, demand)
orders = make_orders(shop, solved, demand, shelves_of(shop, solved, demand, stock, steady))
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.closures import EVERY_SUPPLIER, Closures
from core.decisions.stock.orders import Orders, can_be_ordered, todays_orders
from core.decisions.stock.projection import Dated, Stock
from core.decisions.stock.supply import Shelves
from core.model import HORIZON
from core.search.engine import Progress
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.items.service import Service, check_units, read_service
from xlfuncs.intake.stock.position import StockPosition
from xlfuncs.intake.terms.closures import read_closures
from xlfuncs.intake.terms.purchasing import LeadTimes, Purchasing, read_purchasing
from xlfuncs.planning.demand import with_demand
from xlfuncs.planning.expected import Demand
from xlfuncs.planning.forecast import Forecaster, forecaster_of
from xlfuncs.planning.levels import measured_risk
from xlfuncs.planning.rounds import JointSolution, solve_rounds
from xlfuncs.problems import Problems

NEW = "new, with no sales at all; type its demand"
INACTIVE = "it is inactive"
BEST_NEEDS_PRICE = "a fill_rate of best weighs lost sales, so it needs a price or a lost_sale_cost; fill one in"
_CURVE = ("demand_form", "demand_scale", "price_response", "elasticity", "min_price", "max_price")
_SMALLEST_PACK = 1e-6  # with less, the count of packs may not fit a whole number
_MOST_SPOILAGE = 5.0  # α·t + β·t²/2 over a lead time, which leaves under 1% of the stock


@dataclass(frozen=True)
class Shop:
    """All that ordering takes from the tables. `catalogue.from_sales` marks the items that state no demand."""

    purchasing: Purchasing
    position: StockPosition
    service: Service
    shelf_life: ndarray  # inf where there is none
    closures: Closures
    forecaster: Forecaster
    is_flat: bool  # the user has asked for the rate of the last 26 weeks, and no forecast
    order_now: ndarray  # the quantity that the buyer has fixed for today, or NaN

    @property
    def catalogue(self) -> Catalogue:
        return self.purchasing.catalogue

    @property
    def follows_forecast(self) -> bool:
        sold = self.catalogue.inputs.sold
        return not self.is_flat and (self.forecaster.has_overrides or bool(sold and sold.periods))

    @property
    def stock(self) -> Stock:
        """Today's stock, less what is promised to customers, with its dated deliveries and batches."""
        position = self.position
        coming, batches = position.deliveries, position.batches
        deliveries = Dated(coming.row, coming.quantity, coming.due).take(~isnan(coming.due))
        expiring = Dated(batches.row, batches.quantity, batches.expires).take(~isnan(batches.expires))
        return Stock(np.nan_to_num(position.on_hand) - position.committed, position.undated, deliveries, expiring)


def read_shop(inputs: Inputs, position: StockPosition, *, counts_stock: bool = True) -> Shop:
    """Read inputs that were checked for a `joint` plan, and that have lead times. A replay does not count the stock."""
    purchasing, is_flat = read_purchasing(inputs), bool(inputs.settings.option("forecast"))
    catalogue = with_demand(purchasing.catalogue, curves=False, if_no_sales=NEW)
    if inputs.sold:
        never_sold = inputs.sold.demand.rate[catalogue.sales_row] == 0
        catalogue = catalogue.with_problem(catalogue.from_sales & never_sold, NEW)
    if not isnan(position.case_pack).all():
        catalogue = catalogue.but(
            case_pack=np.where(isnan(position.case_pack), catalogue.get("case_pack"), position.case_pack)
        )
    forecaster = forecaster_of(catalogue)
    if not is_flat:
        catalogue = _with_likenesses(catalogue, forecaster).with_notices(*forecaster.notices)
    order_now = np.full(catalogue.size, nan)
    if counts_stock:
        catalogue, order_now = _with_order_now(catalogue)
    problems, closed = copy(catalogue.problems), read_closures(inputs, purchasing.conditions.names)
    for found in ({} if is_flat else forecaster.problems, position.problems if counts_stock else {}):
        problems.note_all(found)
    for supplier, message in closed.problems.items():
        problems.check((purchasing.conditions.supplier == supplier) | (supplier == EVERY_SUPPLIER), message)
    problems.check(~position.active, INACTIVE)
    catalogue = _checked_for_ordering(replace(catalogue, problems=problems), purchasing.lead_times)
    service, life = read_service(catalogue, catalogue.problems), catalogue.get("max_cycle")
    # A trend starts afresh with each order, so it says nothing of today.
    catalogue = replace(catalogue, problems=service.problems).but(demand_trend=0.0).filled("case_pack", 1.0)
    unweighed = isnan(catalogue.get("price")) & np.logical_not(catalogue.get("lost_sale_cost") > 0)
    catalogue = catalogue.with_problem(service.risk.best & unweighed, BEST_NEEDS_PRICE)
    shelf_life = full(np.where(isnan(life), inf, life), catalogue.size)
    purchasing = replace(purchasing, catalogue=catalogue)
    return Shop(purchasing, position, service, shelf_life, closed.closures, forecaster, is_flat, order_now)


def _with_order_now(catalogue: Catalogue) -> tuple[Catalogue, ndarray]:
    """Read the quantities that are fixed for today. A new item that has one needs no demand."""
    problems = Problems(catalogue.size)
    order_now = catalogue.read_on_demand("order_now", problems)
    check_units(problems, "order_now", order_now)
    is_new = np.zeros(catalogue.size, bool)
    is_new[[row for row, why in catalogue.problems.items() if why == NEW and order_now[row] >= 0]] = True
    problems.update({row: why for row, why in catalogue.problems.items() if not is_new[row]})
    catalogue = catalogue.but(demand=np.where(is_new, 0.0, catalogue.get("demand"))) if is_new.any() else catalogue
    return replace(catalogue, problems=problems, from_sales=catalogue.from_sales & ~is_new), order_now


def _with_likenesses(catalogue: Catalogue, forecaster: Forecaster) -> Catalogue:
    """Let a new item be ordered without a demand of its own, if it sells like one that has sales or a demand."""
    size, borrows = catalogue.size, np.zeros(catalogue.size, bool)
    known = forecaster.sales_row >= 0
    known[:size] = catalogue.get("demand") > 0
    for like in forecaster.traits.like:
        borrows[list(like.followers)] = known[list(like.models)].any()
    borrows &= ~known[:size] & isnan(forecaster.traits.demand[:size]) & isnan(catalogue.get("demand_scale"))
    problems = Problems(catalogue.size)
    problems.update({row: why for row, why in catalogue.problems.items() if not (borrows[row] and why == NEW)})
    return replace(catalogue, problems=problems, from_sales=catalogue.from_sales | borrows)


def plan_rounds(shop: Shop, demand: Demand, progress: Progress | None = None) -> JointSolution:
    """Solve for how often to order, at today's prices and this demand."""
    catalogue, get, replaced = shop.catalogue, shop.catalogue.get, ~isnan(demand.rate)
    if replaced.any():
        no_curve = {name: np.where(replaced, nan, get(name)) for name in _CURVE if name in catalogue.values}
        catalogue = catalogue.but(demand=np.where(replaced, demand.rate, get("demand")), **no_curve)
    with np.errstate(all="ignore"):
        cycles = 2 * (np.nan_to_num(get("min_order")) + get("case_pack")) / catalogue.get("demand")
    # The planning horizon is no shelf life: an item may be ordered even if one pack outlasts it.
    catalogue = catalogue.filled("max_cycle", cycles, (cycles > HORIZON) & (cycles < inf))
    return solve_rounds(replace(shop.purchasing, catalogue=catalogue), progress, as_today=True)


def cannot_be_ordered(solved: JointSolution) -> ndarray:
    return solved.case.problems.mask() | ~can_be_ordered(solved.sourcing, solved.joint)


def shelves_of(shop: Shop, solved: JointSolution, demand: Demand, stock: Stock, steady: ndarray) -> Shelves:
    """Gather what the plan does not know. Only `steady` items may be used as top-ups."""
    min_stock = np.where(demand.stopped, 0.0, shop.position.min_stock)
    left_out = solved.case.problems.mask()
    return Shelves(stock, shop.shelf_life, steady, min_stock, left_out, demand.outlook, shop.closures)


def make_orders(shop: Shop, solved: JointSolution, demand: Demand, shelves: Shelves) -> Orders:
    """Make the day's orders for these shelves."""
    case, bad, stated = solved.case, cannot_be_ordered(solved), shop.service.risk
    risk = measured_risk(stated, np.where(bad, 0.0, solved.joint.plan.demand), demand.recent, demand.deviation)
    risk = risk.but(for_backlog=~isnan(shop.catalogue.get("backorder_share")))
    if outlook := demand.outlook:
        reasons = outlook.forecast.reasons
        of_forecast = outlook.follows & ~bad & isnan(stated.deviation) & ((reasons.sales > 0) | reasons.borrowed)
        risk = risk.but(of_forecast=of_forecast, surprise=outlook.forecast.surprise)
    with np.errstate(all="ignore"):
        orders = todays_orders(case.items, case.tiers, solved.sourcing, solved.joint, shelves, risk)
    return with_known_costs(orders, solved)


def with_known_costs(orders: Orders, solved: JointSolution) -> Orders:
    """Leave blank the unit cost of an item that has none, or has no plan."""
    known = solved.case.costed & ~cannot_be_ordered(solved)
    return replace(orders, lines=orders.lines.but(unit_cost=np.where(known, orders.lines.unit_cost, nan).round(10)))


def _checked_for_ordering(catalogue: Catalogue, lead_times: LeadTimes) -> Catalogue:
    problems, get, lead_time = copy(catalogue.problems), catalogue.get, lead_times.years
    problems.note_all(lead_times.problems)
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
