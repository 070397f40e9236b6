"""Takes each return off the sale that it matches.

A return matches the latest earlier sale of the same size, or else the latest that is larger. One that matches no sale
comes off its own period. Each item's returns are matched in the order of time, so a later one never changes an earlier
match, and the history can be shown as it stood on any day.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import Columns

NEARBY = 64  # so many sales before a return are searched at once; a return with no match among them is searched alone


@dataclass
class Returns(Columns):
    """A cell is one period of one item. Cells are numbered by item, and in the order of time within each."""

    item: ndarray
    period: ndarray  # in which it came back
    units: ndarray  # positive
    cell: ndarray  # that it comes off, or -1 for none


def _latest(marks: ndarray) -> ndarray:
    """Return the place of the last mark in each row, or -1 if it has none."""
    return np.where(marks.any(axis=-1), marks.shape[-1] - 1 - marks[..., ::-1].argmax(axis=-1), -1)


def _best_match(left: ndarray, units: ndarray) -> ndarray:
    """Choose among each row of sales, given what is left of each. Return -1 where none is large enough."""
    same = _latest(left == units[..., None])
    return np.where(same >= 0, same, _latest(left > units[..., None]))


def match_returns(returns: Returns, first_cell: ndarray, sale_cell: ndarray, sale_units: ndarray) -> Returns:
    """Move each return to the cell of its sale. The sales are sorted by cell, and the returns by item and period.

    `first_cell` has each item's first cell, and then the number of cells.
    """
    item, left, cell = returns.item, sale_units.copy(), returns.cell.copy()
    start = np.searchsorted(sale_cell, first_cell[item])
    stop = np.searchsorted(sale_cell, np.minimum(first_cell[item] + returns.period + 1, first_cell[item + 1]))
    turn = np.arange(len(item)) - np.searchsorted(item, item)  # every item's first return goes first, and so on
    waiting = np.flatnonzero(start < stop)
    waiting = waiting[np.argsort(turn[waiting], kind="stable")]
    for now in np.split(waiting, np.flatnonzero(np.diff(turn[waiting])) + 1) if len(waiting) else ():
        nearby = stop[now, None] - np.arange(NEARBY, 0, -1)
        place = _best_match(np.where(nearby >= start[now, None], left[np.maximum(nearby, 0)], 0), returns.units[now])
        sale = np.where(place >= 0, stop[now] - NEARBY + place, -1)
        for far in np.flatnonzero((place < 0) & (stop[now] - start[now] > NEARBY)).tolist():
            found = _best_match(left[start[now[far]] : stop[now[far]]], np.asarray(returns.units[now[far]]))
            sale[far] = start[now[far]] + found if found >= 0 else -1
        now, sale = now[sale >= 0], sale[sale >= 0]
        left[sale] -= returns.units[now]
        cell[now] = sale_cell[sale]
    return returns.but(cell=cell).take(cell >= 0)


def net_of(sold: ndarray, returns: Returns) -> ndarray:
    """Return a copy of the units sold in each cell, less these returns, and never below zero."""
    net = sold.copy()
    np.subtract.at(net, returns.cell, returns.units.astype(net.dtype))
    left = net[returns.cell]
    net[returns.cell] = np.where(left <= 1e-6 * sold[returns.cell], 0, left)  # fractions may leave a rounding error
    return net
