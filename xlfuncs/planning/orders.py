"""Today's orders: what to send to whom now, from the stock on hand and on order."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy import nan, ndarray

from core.decisions.stock.forward import planned_orders
from core.decisions.stock.orders import Orders
from core.decisions.stock.projection import Projection
from core.decisions.stock.recent import COMING, launch_share
from core.decisions.stock.safety import Risk
from core.decisions.stock.supply import Shelves
from core.model import DAYS
from core.search.engine import Progress
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.stock.position import StockPosition, read_position
from xlfuncs.notices import Fix, Notice, NoticeKind
from xlfuncs.planning.cash import with_cash_settings
from xlfuncs.planning.edits import with_order_now
from xlfuncs.planning.expected import Demand, flat_demand, with_forecast
from xlfuncs.planning.labels import caps_of, with_origin
from xlfuncs.planning.levels import safety_notices
from xlfuncs.planning.order_facts import facts_of, unlike_the_plan
from xlfuncs.planning.ordering import (
    Shop,
    cannot_be_ordered,
    make_orders,
    plan_rounds,
    read_shop,
    shelves_of,
    with_known_costs,
)
from xlfuncs.planning.rounds import JointSolution
from xlfuncs.results.cash_limit import CashLimit
from xlfuncs.results.order_columns import OrderFacts, order_results, order_statuses
from xlfuncs.results.order_notes import line_notes, whole_notes
from xlfuncs.results.order_review import Review, review_of
from xlfuncs.results.purchase_orders import PurchaseOrder, purchase_orders
from xlfuncs.results.table import Results

NEEDED = ("on_hand", "lead_time")  # columns that are never assumed
_STALE_DAYS = 28
_NOTABLE_BACKLOG = 0.03  # of the orders' value

OLD_SALES = NoticeKind("old_sales", "{table} ends on {day}, so the orders are based on the weeks up to then.")
SPACE_NOT_KEPT = NoticeKind(
    "space_not_kept", "The space sets how often to order, but today's orders are not held to it."
)
FLAT_IGNORES = NoticeKind(
    "flat_ignores_seasons", "The forecast is flat, so no season, sells_like, sell_by or uplift was used.", urgent=True
)
BACKLOG = NoticeKind(
    "backlog_ordered",
    "Some shelves will be empty before the goods come. The orders assume that those customers will wait, and include "
    "goods worth {value:,.0f} for them.",
    remedy="If they would buy elsewhere",
)


@dataclass(frozen=True)
class Basis:
    """All that today's orders were made from."""

    shop: Shop
    demand: Demand
    solved: JointSolution
    shelves: Shelves
    facts: OrderFacts


@dataclass
class TodaysOrders:
    """The results by item, and the same as an order for each supplier."""

    basis: Basis
    planned: Orders
    results: Results
    reasons: ndarray  # each line's own reason, without what is said of review and of the whole order
    checks: Review
    order_now: ndarray  # the quantity that the buyer has fixed, or NaN
    given_reasons: Mapping[int, str] = field(default_factory=dict)  # by row, those that stand in place of our own
    cash: CashLimit | None = None  # what a limit on cash did to these orders, if there is one

    @property
    def inputs(self) -> Inputs:
        return self.basis.shop.catalogue.inputs

    @property
    def position(self) -> StockPosition:
        return self.basis.shop.position

    @property
    def suppliers(self) -> list[str]:
        return self.basis.shop.purchasing.conditions.names

    @property
    def risk(self) -> Risk:
        return self.planned.risk

    @property
    def review(self) -> ndarray:
        """Why each line should be checked, or empty."""
        return self.checks.listed

    @cached_property
    def day(self) -> dt.date:
        return self.inputs.settings.today

    @cached_property
    def orders(self) -> list[PurchaseOrder]:
        try:
            return purchase_orders(self.planned, self.suppliers, ~self.inputs.tables["items"].blank, self.day)
        except OverflowError:
            raise ValueError("A date would fall after the year 9999. Check today and the payment terms.") from None

    @property
    def ready(self) -> list[PurchaseOrder]:
        return [order for order in self.orders if len(order.lines) and not order.shortfall]

    @property
    def items(self) -> Results:
        """The results without the blank rows."""
        return self.results.take(np.flatnonzero(~self.inputs.tables["items"].blank))

    @property
    def failed(self) -> ndarray:
        return np.flatnonzero(self.results.failed & ~self.inputs.tables["items"].blank)

    def line_note(self, row: int) -> str:
        """Return the note for a line that is printed under its order's own remarks."""
        return "; ".join(filter(None, [self.reasons[row], self.checks.cautions[row]]))

    def missing(self, order: PurchaseOrder) -> ndarray:
        """Return the supplier's rows that could not be planned."""
        return order.rows[self.results.failed[order.rows]]

    @cached_property
    def runs_out_without_overdue(self) -> ndarray:
        """By row, the days until the shelf empties if the overdue lines never come; inf if it does not."""
        stock, projection = self.basis.shelves.stock, self.planned.projection
        stock = replace(stock, deliveries=stock.deliveries.take(stock.deliveries.days >= 0))
        return Projection.of(stock, projection.usage, self.planned.supply.lead_time, projection.waits).runs_out() * DAYS

    @cached_property
    def launch_share(self) -> float:
        """The share of last year's sales that new items made before any order by their sales could have come."""
        sales, orders = self.basis.shop.forecaster.grid(), self.planned
        if not sales.units.size:
            return 0.0
        return launch_share(sales, orders.supply.lead_time * DAYS, orders.stakes.value * ~self.results.failed)

    def with_orders(self, orders: Orders, reasons: Mapping[int, str]) -> "TodaysOrders":
        """Describe other quantities, with no new plan. These `reasons` replace their rows' own.

        Columns and notices that were added to the results are kept.
        """
        described = _described(
            self.basis, with_known_costs(orders, self.basis.solved), {**self.given_reasons, **reasons}
        )
        results, before = described.results, self.results
        results.sources |= {name: source for name, source in before.sources.items() if name not in results.sources}
        results.shown, results.notices = before.shown, list(before.notices)
        return replace(described, order_now=self.order_now)

    def later_orders(self, days: int, not_before: ndarray | float = 0.0) -> list[tuple[int, Orders]]:
        """Return the orders that follow these within so many days if the forecast comes true, each with its day."""
        solved = self.basis.solved
        plan = solved.case.items, solved.case.tiers, solved.sourcing, solved.joint
        with np.errstate(all="ignore"):
            later = planned_orders(*plan, self.basis.shelves, self.planned, days, not_before)
        return [(day, with_known_costs(orders, solved)) for day, orders in later]


def plan_orders(inputs: Inputs, progress: Progress | None = None) -> TodaysOrders:
    """Plan inputs that were checked for a `joint` plan, and for the columns that are `NEEDED`."""
    shop = read_shop(inputs, read_position(inputs))
    catalogue, demand = shop.catalogue, flat_demand(shop.catalogue)
    if shop.follows_forecast:
        lead_time, day = shop.purchasing.lead_times.years, inputs.settings.today.toordinal()
        demand = with_forecast(demand, catalogue, shop.forecaster, lead_time, day)
    solved = plan_rounds(shop, demand, progress)
    follows = demand.outlook.follows if demand.outlook else np.zeros(catalogue.size, bool)
    judged = catalogue.from_sales & ~demand.stopped & ~cannot_be_ordered(solved)
    ahead = np.clip(np.nan_to_num(solved.sourcing.lead_time) + solved.joint.plan.cycle, *COMING)
    seasonal = unlike_the_plan(catalogue, demand.rate, ahead, judged & ~follows)
    shelves = shelves_of(shop, solved, demand, shop.stock, ~seasonal.flagged)
    orders = make_orders(shop, solved, demand, shelves)
    if follows.any():
        covered = np.where(follows, orders.supply.covered, ahead)
        seasonal = unlike_the_plan(catalogue, orders.lines.rate, covered, judged)
    advised = _described(Basis(shop, demand, solved, shelves, facts_of(shop, demand, solved, seasonal)), orders, {})
    return with_cash_settings(with_order_now(advised, shop.order_now))


def _described(basis: Basis, orders: Orders, given_reasons: Mapping[int, str]) -> TodaysOrders:
    """Put the orders into columns and words."""
    solved, facts, catalogue = basis.solved, basis.facts, basis.shop.catalogue
    blank, rate = catalogue.table.blank, orders.lines.rate
    status, why_not = order_statuses(solved.case.problems, solved.sourcing, solved.joint, orders)
    status[facts.inactive & ~blank] = "ok"
    failed, erratic = status != "ok", orders.risk.is_wild(rate, orders.needs.cycle_safety)
    with np.errstate(all="ignore"):
        reasons, checks = line_notes(orders, facts), review_of(orders, facts, erratic)
        reasons[list(given_reasons)] = list(given_reasons.values())
        notes = whole_notes(orders, reasons, checks.cautions, facts.item, failed & ~blank, erratic)
        results = order_results(orders, facts, status, np.where(failed, why_not, notes), checks.listed)
    results.blank = blank if blank.any() else None
    results = with_origin(results, catalogue, _notices(basis, orders, ~failed & (rate > 0)))
    return TodaysOrders(basis, orders, results, reasons, checks, np.full(len(status), nan), given_reasons)


def _notices(basis: Basis, orders: Orders, selling: ndarray) -> list[Notice]:
    shop, inputs, risk = basis.shop, basis.shop.catalogue.inputs, orders.risk
    notices = [*shop.position.notices, *basis.solved.notices, *safety_notices(risk, selling), *shop.service.notices]
    if inputs.sold and inputs.sold.last_day and (inputs.settings.today - inputs.sold.last_day).days > _STALE_DAYS:
        notices.insert(0, OLD_SALES(inputs.tables["sales"], day=inputs.sold.last_day))
    if shop.is_flat and shop.forecaster.has_overrides:
        notices.append(FLAT_IGNORES())
    quantity, cost = orders.lines.quantity, np.nan_to_num(orders.lines.unit_cost)
    backlog = orders.assumed_backlog @ cost
    if backlog > _NOTABLE_BACKLOG * (quantity @ cost):
        notices.append(BACKLOG(value=backlog, fixes=[Fix("set", "backorder_share", "0")]))
    return notices + ([SPACE_NOT_KEPT()] if "space" in caps_of(inputs) else [])
