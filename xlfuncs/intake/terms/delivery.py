"""Reads an offer's freight and minimum, for an item that is ordered by itself."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy import isnan, nan, ndarray

from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import Schedules
from xlfuncs.problems import Problems

CHARGES = ("order_cost", "freight", "free_freight_from", "min_order_value")


class Delivery(NamedTuple):
    """One way to order under an offer: at least so many units and so much money, for this freight."""

    units: float = 0.0
    value: float = 0.0
    freight: float = 0.0
    order_cost: float = nan  # in place of the item's


def deliveries(table: Table, schedules: Schedules) -> tuple[list[list[Delivery]], dict[int, str]]:
    """Return the ways to order under each schedule, and the problem of each schedule that has a bad row.

    What a schedule does not state is taken from its offer's other rows, where they agree.
    """
    problems, faults = Problems(table.size), dict[int, str]()
    columns = {name: table.read_on_demand(name, problems) for name in CHARGES}
    rows, breaks = schedules.rows, schedules.breaks
    by_value = np.broadcast_to(breaks.by_value, len(rows))
    stated: dict[tuple[str, str, str], set[float]] = defaultdict(set)
    for row, number in zip(rows.tolist(), breaks.row.tolist(), strict=True):
        if row in problems:
            faults.setdefault(number, f"{table.name} {table.place(row)}: {problems[row]}")
        for name, column in columns.items():
            offer, _, supplier = schedules.keys[number]
            stated[offer, supplier, name] |= set() if isnan(column[row]) else {float(column[row])}
    found = []
    for number, own in enumerate(np.split(np.arange(len(rows)), np.flatnonzero(np.diff(breaks.row)) + 1)[: len(rows)]):
        offer, _, supplier = schedules.keys[number]
        order_cost, freight, free, least = (
            _filled(columns[name][rows[own]], stated[offer, supplier, name]) for name in CHARGES
        )
        freight, base = np.nan_to_num(freight), Delivery(value=np.nan_to_num(least[0]), order_cost=order_cost[0])
        ways = [base._replace(freight=freight[0])]
        for tier in np.flatnonzero(freight[1:] < np.minimum.accumulate(freight)[:-1]) + 1:
            start, way = breaks.threshold[own[tier]], base._replace(freight=freight[tier])
            ways.append(way._replace(value=max(start, way.value)) if by_value[own[tier]] else way._replace(units=start))
        if freight[0] and not isnan(free[0]):
            ways.append(base._replace(value=max(free[0], base.value)))
        found.append(ways)
    return found, faults


def _filled(tiers: ndarray, elsewhere: set[float]) -> ndarray:
    """Fill each blank from the tier before, or else from the first tier that has a value."""
    given = np.flatnonzero(~isnan(tiers))
    if not len(given):
        return np.full(len(tiers), next(iter(elsewhere)) if len(elsewhere) == 1 else nan)
    return tiers[np.maximum.accumulate(np.where(isnan(tiers), given[0], np.arange(len(tiers))))]
