"""Finds when items were out of stock. Those days are unknown: they are not days on which nobody wanted the item."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, ndarray

from xlfuncs.intake.headers.contents import NO, YES
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.tables.table import Table
from xlfuncs.problems import Problems


@dataclass(frozen=True)
class Stockouts:
    """One entry for each row of the sales."""

    days_out: ndarray  # inf if the item was out of stock for all of the row's day or period
    days_in: ndarray | None = None  # where the table counts these instead; NaN if a row does not say

    def days(self, length: ndarray | float) -> ndarray:
        """Return each row's days out of stock, given the days that the row is for."""
        stated = self.days_out if self.days_in is None else np.fmax(self.days_out, length - self.days_in)
        return np.minimum(stated, length)


def _says_out(text: str) -> bool:
    return hints("out_of_stock").fullmatch(text.lower()) is not None


def read_stockouts(table: Table, item: ndarray, units: ndarray, problems: Problems) -> Stockouts | None:
    """Read whichever columns state it. Return None if no row was out of stock."""
    whole, days_out, days_in = np.zeros(table.size, bool), np.zeros(table.size), None
    if np.isnan(units).any() and table.plain(table.known["quantity"][0]) is None:
        whole = table.rows_where(table.known["quantity"][0], _says_out)
    if table.wide is None:  # beside periods that run across, such a column speaks of today
        days_out = np.nan_to_num(table.read_on_demand("days_out_of_stock", problems))
        days_in = table.read_on_demand("days_in_stock", problems) if table.has("days_in_stock") else None
        for name in filter(table.has, ("in_stock", "out_of_stock")):
            whole = whole | _flagged(table, name, item, units)
    if whole.any() or days_out.any() or days_in is not None:
        return Stockouts(np.where(whole, inf, days_out), days_in)
    return None


def _flagged(table: Table, name: str, item: ndarray, units: ndarray) -> ndarray:
    """Mark the rows that a column of yes and no shows as out of stock."""
    index, marks = table.known[name][0], NO if name == "in_stock" else YES
    out = table.rows_where(index, lambda text: text.lower().removesuffix(".0") in marks or _says_out(text))
    if (numbers := table.plain(index)) is not None and (numbers > 1).any():
        out &= ~(units > 0)  # it counts the stock at the end, which may have run out only then
    records = item >= 0
    ever_in_stock = np.bincount(item[records], ~out[records]) > 0
    has_sales = np.bincount(item[records], units[records] > 0) > 0
    return out & records & (ever_in_stock | ~has_sales)[item]  # the same on every row, it is today's state


def share_in_stock(cell: ndarray, days_out: ndarray, open_days: ndarray, day: ndarray | None = None) -> ndarray:
    """Return the share of each cell (a period of an item) that was in stock, from its rows' days out of stock.

    `open_days` are the days in each cell. With `day`, the rows are days or lines, and each day counts once. Without
    it, each row is for the whole period, and several rows are several shops.
    """
    size = len(open_days)
    if day is None:
        out = np.bincount(cell, days_out, size) / np.maximum(np.bincount(cell, minlength=size), 1)
    else:
        rows = np.flatnonzero(days_out > 0)
        rows = rows[np.unique(cell[rows] * 7 + day[rows].astype(np.int64) % 7, return_index=True)[1]]
        out = np.bincount(cell[rows], days_out[rows], size).astype(float)
    share = 1 - out / open_days
    return np.where(share < 1e-6, 0.0, share)
