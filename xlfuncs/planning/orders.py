"""Today's orders: what to send to whom now, from the stock on hand and on order."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from core.decisions.stock.orders import Orders
from core.decisions.stock.recent import Season, recent_demand, season
from core.decisions.stock.safety import WEEK, Risk
from core.search.engine import Progress
from xlfuncs.cells import objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.notices import NoticeKind
from xlfuncs.planning.labels import caps_of, item_names, with_origin
from xlfuncs.planning.levels import safety_notices
from xlfuncs.planning.ordering import Demand, cannot_be_ordered, make_orders, plan_rounds, read_shop
from xlfuncs.results.order_columns import OrderFacts, order_results, order_statuses
from xlfuncs.results.order_notes import line_notes, review_notes, whole_notes
from xlfuncs.results.purchase_orders import PurchaseOrder, purchase_orders
from xlfuncs.results.table import Results

NEEDED = ("on_hand", "lead_time")  # columns that are never assumed
_STALE_DAYS = 28
_SHORT_HISTORY = 7.5 * WEEK

OLD_SALES = NoticeKind("old_sales", "{table} ends on {day}, so the orders are based on the weeks up to then.")
CAP_NOT_KEPT = NoticeKind("cap_not_kept", "The {cap} sets how often to order, but today's orders are not held to it.")


@dataclass
class TodaysOrders:
    """The results by item, and the same as an order for each supplier."""

    inputs: Inputs
    results: Results
    planned: Orders
    risk: Risk
    suppliers: list[str]
    reasons: ndarray  # each line's own reason, without what is said of review and of the whole order
    review: ndarray  # why a line should be checked, or empty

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
        return "; ".join(filter(None, [self.reasons[row], self.review[row]]))

    def missing(self, order: PurchaseOrder) -> ndarray:
        """Return the supplier's rows that could not be planned."""
        return order.rows[self.results.failed[order.rows]]


def plan_orders(inputs: Inputs, progress: Progress | None = None) -> TodaysOrders:
    """Plan inputs that were checked for a `joint` plan, and for the columns that are `NEEDED`."""
    shop = read_shop(inputs)
    catalogue, stock, table = shop.catalogue, shop.stock, shop.catalogue.table
    demand = _recent_demand(catalogue)
    solved = plan_rounds(shop, demand, progress)
    judged = catalogue.from_sales & ~demand.stopped & ~cannot_be_ordered(solved)
    seasonal = _season(catalogue, demand, np.nan_to_num(solved.sourcing.lead_time) + solved.joint.plan.cycle, judged)
    orders, risk = make_orders(shop, solved, demand, stock.on_hand + stock.on_order, ~seasonal.flagged)

    names, suppliers, rate = item_names(catalogue), shop.purchasing.conditions.names, orders.lines.rate
    unpriced = isnan(catalogue.get("price")) & (solved.case.items.min_price < solved.case.items.max_price)
    described = [""] * table.size if table.description_column is None else table.text_at(table.description_column)
    facts = OrderFacts(
        item=names,
        description=objects([text or None for text in described]),
        supplier=objects([*suppliers, ""])[solved.sourcing.supplier],
        on_hand=stock.on_hand,
        on_order=stock.on_order,
        stopped=demand.stopped,
        season=seasonal,
    )
    status, why_not = order_statuses(solved.case.problems, solved.sourcing, solved.joint, orders)
    failed, erratic = status != "ok", risk.is_wild(rate, orders.needs.cycle_safety)
    reasons = line_notes(orders, facts, unpriced, catalogue.remarks)
    review = review_notes(orders, seasonal, np.where(rate > 0, _short_history(catalogue), nan), erratic, table.repeats)
    notes = whole_notes(orders, reasons, review, names, failed & ~table.blank, erratic)
    results = order_results(orders, facts, status, np.where(failed, why_not, notes), risk.deviation, review)
    results.blank = table.blank if table.blank.any() else None

    notices = [*solved.notices, *safety_notices(risk, ~failed & (rate > 0)), *shop.service.notices]
    if inputs.sold and inputs.sold.last_day and (inputs.settings.today - inputs.sold.last_day).days > _STALE_DAYS:
        notices.insert(0, OLD_SALES(inputs.tables["sales"], day=inputs.sold.last_day))
    notices += [CAP_NOT_KEPT(cap=cap) for cap in caps_of(inputs)]
    return TodaysOrders(inputs, with_origin(results, catalogue, notices), orders, risk, suppliers, reasons, review)


def _recent_demand(catalogue: Catalogue) -> Demand:
    """Take each item's demand to be its rate of sale over the last 26 weeks."""
    size, row = catalogue.size, full(catalogue.sales_row, catalogue.size)
    if (sold := catalogue.inputs.sold) is None:
        return Demand(np.full(size, nan), np.full(size, nan), np.zeros(size, bool))
    rate, deviation = recent_demand(sold.history)
    stopped = catalogue.from_sales & (sold.demand.stopped | (rate == 0))[row]
    return Demand(np.where(row >= 0, rate[row], nan), deviation[row], stopped)


def _season(catalogue: Catalogue, demand: Demand, ahead: ndarray, judged: ndarray) -> Season:
    """Find which of the `judged` items may sell unlike their recent rate, in the time `ahead` that an order covers."""
    size, row = catalogue.size, full(catalogue.sales_row, catalogue.size)
    if (sold := catalogue.inputs.sold) is None:
        return Season(np.full(size, nan), np.full(size, nan))
    rate, covered = np.zeros((2, sold.history.size))
    rate[row[judged]], covered[row[judged]] = demand.rate[judged], ahead[judged]
    found = season(sold.history, rate, covered).take(row)
    return Season(np.where(judged, found.latest, nan), np.where(judged, found.year_ago, nan))


def _short_history(catalogue: Catalogue) -> ndarray:
    """Return the years for which an item has sold, where its demand rests on sales that have only just begun."""
    if (sold := catalogue.inputs.sold) is None:
        return np.full(catalogue.size, nan)
    demand = sold.demand.take(full(catalogue.sales_row, catalogue.size))
    return np.where(catalogue.from_sales & demand.late & (demand.years < _SHORT_HISTORY), demand.years, nan)
