"""Replay past sales under our orders and under a buyer's rule. Each order day runs the code of today's orders."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy import isnan, ndarray

from core.columns import full
from core.decisions.forecast import SalesGrid
from core.decisions.replay.compare import compare_rules
from core.decisions.replay.rules import recent_rate
from core.decisions.replay.simulation import RUN, Past
from core.decisions.stock.orders import Orders
from core.decisions.stock.projection import Stock
from core.model import DAYS
from core.search.engine import Progress
from xlfuncs.cells import Cell, objects
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.replay import read_rules, read_weeks
from xlfuncs.intake.stock.position import read_position
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.planning.expected import Demand, flat_demand_on, no_demand, with_forecast
from xlfuncs.planning.labels import item_names
from xlfuncs.planning.levels import safety_notices
from xlfuncs.planning.ordering import NEW, Shop, make_orders, plan_rounds, read_shop, shelves_of
from xlfuncs.results.notes import counted
from xlfuncs.results.replay import Replay

USUAL_WEEKS = 52
WEEKS_TO_START = 26

FEWER_WEEKS = NoticeKind(
    "replay_fewer_weeks", "Replayed {weeks:#week} and not {asked}, to leave 26 weeks of {table} to start from."
)
NEW_ITEMS = NoticeKind(
    "replay_new_items",
    "{count:#item} first sold during the replay. No rule could foresee that, so what they sold before a first order "
    "could arrive is left out: {share:.1%} of the sales.",
)
NOT_REPLAYED = NoticeKind("replay_left_out", "Left out {count:#item} that could not be planned, such as {item}: {why}.")
NO_PRICES = NoticeKind(
    "replay_no_prices",
    "A lost sale is counted at its unit cost for {count:#item} with no price.",
    "Fill in price, or lost_sale_cost.",
)
STATED_DEMAND = NoticeKind(
    "replay_stated_demand", "Our orders went by the stated demand of {count:#item}, and not by past sales."
)


def replay(
    inputs: Inputs, weeks: Cell = None, against: Sequence[Cell] = (), progress: Progress | None = None
) -> Replay:
    """Replay the last weeks of inputs that were checked for a `joint` plan, and for lead times."""
    asked, rules = read_weeks(weeks), read_rules(against)
    shop = _as_replayed(read_shop(inputs, read_position(inputs), counts_stock=False))
    catalogue, names = shop.catalogue, item_names(shop.catalogue)
    sales = _whole_periods(shop)
    count = _weeks_to_replay(sales, asked, inputs)
    first_day = int(sales.edges[-1]) - RUN * count
    lead_time = np.nan_to_num(shop.purchasing.lead_times.years)

    case = plan_rounds(shop, _demand_on(shop, first_day)).case
    good, stated = ~case.problems.mask(), ~full(catalogue.from_sales, catalogue.size)
    if not good.any():
        raise ValueError(f"No item can be replayed. The first is {names[0]}: {case.problems[0]}.")
    decay = full(-np.expm1(-case.items.decay_rate / DAYS), catalogue.size)
    sales = replace(sales, units=np.where(good[:, None], sales.units, 0))
    past = Past.of(sales, count, np.ceil(lead_time * DAYS - 1e-6) * good, decay, stated)
    rates = np.array([recent_rate(shop.forecaster.grid(first_day + RUN * week)) * good for week in range(count)])

    def order_day(week: int, stock: Stock) -> Orders:
        day = first_day + RUN * week
        demand = _demand_on(shop, day)
        solved = plan_rounds(shop, demand)
        shelves = shelves_of(shop, solved, demand, stock, np.ones(catalogue.size, bool))
        closures = shop.closures.later(day - inputs.settings.today.toordinal())
        orders = make_orders(shop, solved, demand, replace(shelves, closures=closures, next_run=RUN))
        if progress:
            progress(week + 1, count)
        return orders

    with np.errstate(all="ignore"):
        comparison = compare_rules(past, case.items, order_day, rates, list(rules.values()))
    table, wanted = catalogue.table, comparison.ours.run.wanted.sum(axis=0)
    notices = [*catalogue.notices, *safety_notices(comparison.first.risk, comparison.first.lines.rate > 0)]
    if asked is not None and count < asked:
        notices.append(FEWER_WEEKS(inputs.tables["sales"], weeks=count, asked=asked))
    notices += _left_out(shop, case.problems, past, comparison.ours.value, wanted)
    for kind, marked in ((STATED_DEMAND, stated), (NO_PRICES, isnan(catalogue.get("price")))):
        if found := np.count_nonzero(marked & (wanted > 0) & ~(kind is NO_PRICES and case.items.lost_sale_cost > 0)):
            notices.append(kind(count=found))
    start = dt.date.fromordinal(first_day)
    return Replay(
        comparison, list(rules), start, names, objects([text or None for text in table.descriptions()]), notices
    )


def _as_replayed(shop: Shop) -> Shop:
    """Return the shop as the replay has it: a sale that is not served is lost, and a round is of whole weeks."""
    conditions = shop.purchasing.conditions
    every, week = conditions.suppliers.order_every, RUN / DAYS
    suppliers = conditions.suppliers.but(
        order_every=np.where(every > 0, np.maximum((every / week).round(), 1) * week, 0)
    )
    catalogue = shop.catalogue.filled("backorder_share", 0.0).but(backorder_cost=np.float64("nan"))
    purchasing = replace(shop.purchasing, catalogue=catalogue, conditions=replace(conditions, suppliers=suppliers))
    return replace(shop, purchasing=purchasing)


def _whole_periods(shop: Shop) -> SalesGrid:
    """Return the sales without a last period that is still under way."""
    sold = shop.catalogue.inputs.sold
    if sold is None or sold.periods is None:
        raise ValueError("A replay needs past sales with their dates. Give a file of them, as in --sales sales.csv.")
    sales = shop.forecaster.grid()
    last_share = np.max(np.asarray(sales.share)[..., -1]) if np.ndim(sales.share) else 1.0
    return sales.columns(slice(-1)) if last_share < 0.7 else sales


def _weeks_to_replay(sales: SalesGrid, asked: int | None, inputs: Inputs) -> int:
    covered = int(sales.edges[-1] - sales.edges[0]) // RUN
    if covered <= WEEKS_TO_START:
        raise ValueError(
            f"{inputs.tables['sales'].name} covers {counted(covered, 'week')}, and a replay needs more than "
            f"{WEEKS_TO_START} to start from. Give a longer history."
        )
    return min(asked or USUAL_WEEKS, covered - WEEKS_TO_START)


def _demand_on(shop: Shop, day: int) -> Demand:
    """Return the demand as it would have been judged on this day."""
    catalogue = shop.catalogue
    all_forecast = not shop.is_flat and (catalogue.from_sales | catalogue.problems.mask()).all()
    flat = no_demand(catalogue.size) if all_forecast else flat_demand_on(catalogue, shop.forecaster, day)
    if shop.is_flat:
        return flat
    return with_forecast(flat, catalogue, shop.forecaster, shop.purchasing.lead_times.years, day, as_of=True)


def _left_out(shop: Shop, problems: dict[int, str], past: Past, value: ndarray, wanted: ndarray) -> list[Notice]:
    """Say which sales the replay does not count."""
    notices, launches, skipped = [], past.left_out(), shop.catalogue.table.blank | ~shop.position.active
    if bad := [row for row, why in sorted(problems.items()) if why != NEW and not skipped[row]]:
        notices.append(NOT_REPLAYED(count=len(bad), item=item_names(shop.catalogue)[bad[0]], why=problems[bad[0]]))
    if launches.any():
        share = launches @ value / ((launches + wanted) @ value)
        notices.append(NEW_ITEMS(count=np.count_nonzero(launches), share=share))
    return notices
