"""One item's story, for a chart: what it sold, what it should sell, and how its stock will go."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.decisions.stock.projection import Dated
from core.model import DAYS
from xlfuncs.planning.forecast import ItemChart, first_days
from xlfuncs.planning.orders import TodaysOrders

DAYS_AHEAD = 182


class Arrival(NamedTuple):
    day: dt.date
    units: float
    is_todays: bool  # it is today's order, and not one that was sent before


@dataclass(frozen=True)
class ItemStory:
    sales: ItemChart  # its past sales, and the demand that its orders go by
    days: list[dt.date]
    stock: ndarray  # at the start of each day, with today's order; below zero it is owed to customers
    stock_without: ndarray  # if nothing more is ordered
    deliveries: list[Arrival]
    safety_stock: float
    reorder_point: float
    runs_out: dt.date | None


def item_story(today: TodaysOrders, row: int, quantity: float | None = None) -> ItemStory:
    """Tell the story of this row of the items. `quantity` stands in for today's order of it."""
    orders, day = today.planned, today.day
    projection, rows = orders.projection, np.array([row])
    quantity = float(orders.lines.quantity[row]) if quantity is None else quantity
    arrives = np.ceil(orders.supply.lead_time[rows] * DAYS + orders.closed_for[rows] - 1e-6)
    ordered = Dated(rows, np.array([quantity]), arrives)
    days = max(DAYS_AHEAD, min(int(arrives[0]) + 28, 730))

    coming = projection.deliveries.take(projection.deliveries.item == row)
    deliveries = [
        Arrival(day + dt.timedelta(int(np.ceil(due - 1e-6))), units, lots is ordered)
        for lots in (coming, ordered)
        for due, units in zip(lots.days.tolist(), lots.units.tolist(), strict=True)
        if units > 0 and due <= days
    ]
    runs_out = today.results["runs_out"][row]
    return ItemStory(
        sales=_sales_chart(today, row),
        days=[day + dt.timedelta(ahead) for ahead in range(days + 1)],
        stock=projection.by_day(row, days, ordered),
        stock_without=projection.by_day(row, days),
        deliveries=sorted(deliveries),
        safety_stock=float(orders.needs.safety_stock[row]),
        reorder_point=float(orders.needs.reorder_point[row]),
        runs_out=dt.date.fromisoformat(runs_out) if runs_out else None,
    )


def _sales_chart(today: TodaysOrders, row: int) -> ItemChart:
    """Return the forecast's chart, or else the item's past sales with the flat rate that it is ordered at."""
    forecaster, outlook = today.basis.shop.forecaster, today.basis.demand.outlook
    if outlook and outlook.follows[row]:
        chart = forecaster.chart(outlook.forecast, row)
        return chart if np.asarray(today.risk.of_forecast)[row] else replace(chart, low=chart.mean, high=chart.mean)
    past, first = forecaster.grid().take(slice(row, row + 1)), today.day.toordinal()
    edges = past.edges_from(first, DAYS_AHEAD) if len(past.edges) > 1 else first + np.arange(0, DAYS_AHEAD + 1, 7)
    mean = today.planned.lines.rate[row] * np.diff(edges) / DAYS
    sold, period = past.units[0].astype(float), forecaster.wording.period
    note = "it is ordered at a flat rate" if mean.any() else "no sales are expected"
    return ItemChart(first_days(past.edges), sold, first_days(edges), mean, mean, mean, period, note)
