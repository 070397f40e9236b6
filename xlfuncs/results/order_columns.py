"""Today's orders as a row for each item."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy import inf, nan, ndarray

from core.columns import full
from core.decisions.joint.records import JointPlan, Sourcing
from core.decisions.stock.orders import Orders, can_be_ordered
from core.decisions.stock.recent import Season
from core.decisions.stock.uncertain import demand_between
from core.model import DAYS, Fault
from xlfuncs.cells import objects
from xlfuncs.problems import Problems
from xlfuncs.results.joint import OUT_OF_STEP
from xlfuncs.results.notes import FAULTS
from xlfuncs.results.table import Results

SHOWN = ("supplier", "item", "to_order", "packs", "unit_cost", "line_value", "due_days", "note")


@dataclass(frozen=True, kw_only=True)
class OrderFacts:
    """What is known of each item, apart from its order."""

    today: dt.date
    item: ndarray
    description: ndarray
    supplier: ndarray
    on_hand: ndarray
    on_order: ndarray
    committed: ndarray
    min_stock: ndarray
    their_reorder_point: ndarray  # another system's, which is only shown
    inactive: ndarray
    inactive_reason: ndarray
    yearly_sales: ndarray  # known even for an item that is not ordered
    stopped: ndarray  # it has stopped selling
    unpriced: ndarray  # it has a demand curve, and no price today
    repeated: ndarray  # its code is on another row too
    is_flat: bool  # the user has asked for no forecast
    season: Season
    young: ndarray  # the years for which it has sold, where its sales have only just begun; else NaN
    few_sales: ndarray  # it has sold only once or twice
    sold_a_year_ago: ndarray
    bulk: ndarray  # the units of a sale that the forecast did not count in full; else 0
    bulk_day: ndarray  # the first day of its period, as an ordinal
    forecast_notes: Callable[[], ndarray]
    remarks: Mapping[int, str]  # by row, for the note
    doubts: Mapping[int, str]  # by row, why its stock may have been misread

    @property
    def owed(self) -> ndarray:
        return np.maximum(self.committed - self.on_hand, 0.0)

    @property
    def sold_out(self) -> ndarray:
        return self.stopped & (self.on_hand <= self.committed)


def order_statuses(problems: Problems, sourcing: Sourcing, joint: JointPlan, orders: Orders) -> tuple[ndarray, ndarray]:
    """Return each row's status, and why it has no plan."""
    fault, needs = np.where(can_be_ordered(sourcing, joint), Fault.NONE, joint.plan.fault), orders.needs
    fault[(fault == Fault.CYCLE_BOUNDS) & orders.standing.out_of_season] = Fault.NONE
    unfit = needs.unfit & (fault == 0) & (orders.lines.rate > 0)
    fault[unfit] = np.where(needs.least > orders.supply.max_order, Fault.NO_ORDER_FITS, Fault.CYCLE_BOUNDS)[unfit]
    status, why = objects(["ok"] * len(fault)), objects([""] * len(fault))
    for code in np.unique(fault[fault > 0]):
        status[fault == code], why[fault == code] = FAULTS[Fault(code)]
    why[joint.out_of_step & (fault > 0)] = OUT_OF_STEP
    for row, message in problems.items():
        status[row], why[row] = "invalid", message
    return status, why


def order_results(orders: Orders, facts: OrderFacts, status: ndarray, note: ndarray, review: ndarray) -> Results:
    lines, needs, totals = orders.lines, orders.needs, orders.totals.take(orders.lines.supplier)
    value = (lines.quantity * lines.unit_cost).round(10)
    goods = np.bincount(lines.supplier, np.where(lines.quantity > 0, value, 0.0))[lines.supplier]
    projection, supply, ordered = orders.projection, orders.supply, lines.quantity > 0
    has_order = np.bincount(lines.supplier, ordered)[lines.supplier] > 0  # order_now can make one before it is due
    actions = {
        "inactive": facts.inactive,
        "short": ordered & (totals.shortfall > 0),
        "order": ordered,
        "sold out": facts.sold_out,
        "stopped": facts.stopped,
        "out of season": orders.standing.out_of_season,
    }
    covered = supply.covered
    deviation = orders.risk.deviation
    if np.any(orders.risk.of_forecast):
        variance = demand_between(projection.usage, orders.risk, 0 * covered, covered).variance
        deviation = np.where(orders.risk.of_forecast, np.sqrt(variance / covered), deviation)
    excess = np.maximum(projection.excess() - facts.inactive * facts.yearly_sales, 0.0)
    columns = {
        "supplier": facts.supplier,
        "item": facts.item,
        "to_order": lines.quantity.round(10),
        "packs": _packs(lines.quantity / needs.pack),
        "unit_cost": lines.unit_cost,
        "line_value": value,
        "due_days": np.where(has_order, 0.0, np.where(needs.days < inf, needs.days.round(6), nan)),
        "note": note,
        "status": status,
        "description": facts.description,
        "action": np.select(list(actions.values()), list(actions), "wait").astype(object),
        "case_pack": needs.pack,
        "top_up": lines.top_up + lines.for_break,
        "on_hand": facts.on_hand,
        "on_order": facts.on_order,
        "demand": lines.rate,
        "lead_time_days": (orders.supply.lead_time * DAYS).round(6),
        "safety_stock": needs.safety_stock,
        "reorder_point": needs.reorder_point,
        "order_up_to": needs.order_up_to,
        "safety_stock_cost": np.maximum(needs.safety_stock, 0.0) * lines.keeping,
        "latest_demand": facts.season.latest,
        "last_year_demand": facts.season.year_ago,
        "order_total": goods + totals.freight,
        "order_freight": totals.freight,
        "order_shortfall": totals.shortfall,
        "demand_sd": deviation,
        "review": np.where(review == "", np.array(None), review),
        "runs_out": iso_dates(facts.today, np.where(facts.inactive, inf, projection.runs_out() * DAYS)),
        "short_units": projection.short_by(supply.lead_time + orders.closed_for / DAYS).round(2),
        "excess_units": excess.round(2),
        "committed": facts.committed,
        "min_stock": facts.min_stock,
        "their_reorder_point": facts.their_reorder_point,
    }
    labels = {"supplier", "item", "description"}
    sources = {name: full(column, len(status)) for name, column in columns.items()}
    return Results(
        {**sources, "forecast_note": facts.forecast_notes},
        SHOWN,
        status != "ok",
        labels=labels,
        description="description",
    )


def _packs(packs: ndarray) -> ndarray:
    """Return whole numbers. If order_now has broken a pack, the column holds objects, so that it keeps the fraction."""
    is_broken = abs(packs - packs.round()) > 1e-9 * np.maximum(packs, 1)
    if not is_broken.any():
        return packs.round()
    return np.where(is_broken, packs.round(6).astype(object), np.nan_to_num(packs).round().astype(int).astype(object))


def iso_dates(today: dt.date, days: ndarray) -> ndarray:
    """Spell the dates that many days from today, leaving blank those more than ten years away."""
    known = days < 10 * DAYS
    distinct, place = np.unique(np.where(known, np.floor(days + 1e-6), 0), return_inverse=True)
    dates = np.datetime64(today) + distinct.astype("timedelta64[D]")
    return np.where(known, objects(dates.astype(str).tolist())[place], np.array(None))
