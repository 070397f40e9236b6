"""The two mixed-integer programmes of the search, for HiGHS."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import numpy as np
from numpy import inf, ndarray

from core.decisions.cash.menu import Choice, Menu

CLOSE_ENOUGH = 5e-4  # the gap, as a share of the loss, at which a search stops
_MOST_NODES = 400  # a count and not a time, so that the same input always gives the same orders
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def _no_printing() -> Iterator[None]:
    """Discard standard output. HiGHS prints a stray line when it repairs a solution, and has no option to stop that."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # a windowed program has no standard output
            undo.callback(os.close, saved := os.dup(1))
            undo.callback(os.dup2, saved, 1)
            os.dup2(nowhere.fileno(), 1)
        yield


class _Programme:
    """Minimise cost·x, for x ≥ 0, subject to rows that are added a block at a time."""

    def __init__(self, cost: ndarray) -> None:
        self.cost, self.count = cost, 0
        self.entries: list[list[ndarray]] = []
        self.ranges: list[list[ndarray]] = []

    def add(self, count: int, low: float, high: float, *terms: tuple[ndarray | int, ndarray, ndarray | float]) -> None:
        """Add `count` rows. Each term is (row, column, coefficient)."""
        self.entries += [list(np.broadcast_arrays(self.count + row, column, value)) for row, column, value in terms]
        self.ranges.append([np.full(count, low), np.full(count, high)])
        self.count += count

    @_no_printing()
    def solve(self, binary: ndarray) -> tuple[ndarray | None, float]:
        """Return the best x that was found, if any, and a lower bound on the cost."""
        from scipy.optimize import Bounds, LinearConstraint, milp  # SciPy is slow to load
        from scipy.sparse import csc_array

        row, column, value = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = csc_array((value, (row.astype(np.int32), column.astype(np.int32))), (self.count, len(self.cost)))
        found = milp(
            self.cost,
            integrality=binary,
            bounds=Bounds(0, np.where(binary, 1, inf)),
            constraints=LinearConstraint(matrix, *map(np.concatenate, zip(*self.ranges, strict=True))),
            options={"mip_rel_gap": CLOSE_ENOUGH / 2, "node_limit": _MOST_NODES},
        )
        return found.x, 0.0 if found.x is None else float(found.mip_dual_bound)


class Outline(NamedTuple):
    """What is known of some bands: at each of some prices, loss + price·cash ≥ bound; and cash ≥ least_cash."""

    supplier: ndarray  # numbered from zero
    prices: ndarray
    bounds: ndarray  # prices × bands
    least_cash: ndarray


def choose_bands(outline: Outline, limit: float) -> tuple[ndarray | None, float]:
    """Choose a band for each supplier as if quantities could be cut finely. Return those, and a bound on the loss."""
    count = len(outline.supplier)
    chosen, cash, loss = np.arange(3 * count).reshape(3, count)
    programme = _Programme(np.repeat([0.0, 0.0, 1.0], count))
    programme.add(int(outline.supplier.max()) + 1, 1, 1, (outline.supplier, chosen, 1.0))
    programme.add(1, -inf, limit, (0, cash, 1.0))
    programme.add(count, 0, inf, (chosen, cash, 1.0), (chosen, chosen, -outline.least_cash))
    for price, bound in zip(outline.prices.tolist(), outline.bounds, strict=True):
        programme.add(count, 0, inf, (chosen, loss, 1.0), (chosen, cash, price), (chosen, chosen, -bound))
    x, least_loss = programme.solve(np.arange(3 * count) < count)
    return None if x is None else np.flatnonzero(x[chosen] > 0.5), least_loss


def choose_options(menu: Menu, bands: ndarray, options: ndarray, limit: float) -> tuple[Choice | None, float]:
    """Find the best choice among these sorted bands and options, and a bound on its loss.

    Each line of those bands must have one of the options. A line with only one becomes part of its band.
    """
    line = menu.options.line[options]
    alone = np.bincount(line, minlength=len(menu.band))[line] == 1
    picks, listed, open_options = menu.first.copy(), menu.bands.take(bands), options[~alone]
    picks[line[alone]] = options[alone]
    settled, offered = menu.options.take(options[alone]), menu.options.take(open_options)

    def with_settled(own: ndarray | float, column: ndarray) -> ndarray:
        return own + np.bincount(menu.band[settled.line], column, len(menu.bands.supplier))[bands]

    y, x = np.arange(len(bands)), len(bands) + np.arange(len(open_options))
    lines, row = np.unique(offered.line, return_inverse=True)
    band_of_line, value = np.searchsorted(bands, menu.band[lines]), with_settled(0.0, settled.value)
    ceiling = np.minimum(listed.most, menu.total(menu.options.value[menu.last])[bands] + 1)
    programme = _Programme(np.concatenate([with_settled(listed.loss, settled.loss), offered.loss]))
    programme.add(menu.suppliers, 1, 1, (listed.supplier, y, 1.0))
    programme.add(len(lines), 0, 0, (row, x, 1.0), (np.arange(len(lines)), band_of_line, -1.0))
    programme.add(len(bands), 0, inf, (band_of_line[row], x, offered.value), (y, y, value - listed.least))
    programme.add(len(bands), -inf, 0, (band_of_line[row], x, offered.value), (y, y, value - ceiling))
    programme.add(1, -inf, limit, (0, y, with_settled(listed.cash, settled.cash)), (0, x, offered.cash))
    found, least_loss = programme.solve(np.ones(len(y) + len(x), bool))
    if found is None:
        return None, least_loss
    picks[offered.line[found[x] > 0.5]] = open_options[found[x] > 0.5]
    chosen = bands[found[y] > 0.5]
    return menu.choice(chosen[np.argsort(menu.bands.supplier[chosen])], picks), least_loss
