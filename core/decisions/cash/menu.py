"""The choice that a cash limit poses, as plain numbers.

    minimise    Σ loss            over one band for each supplier, and one option for each line of that band
    subject to  Σ cash ≤ limit    and, in each chosen band, least ≤ Σ value ≤ most

A band is a range of order values that share their terms, together with one way of paying. An option is a quantity.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray

from core.columns import Columns


@dataclass
class Bands(Columns):
    """`cash` and `loss` are those of the band itself, such as its freight."""

    supplier: ndarray
    least: ndarray
    most: ndarray
    cash: ndarray
    loss: ndarray


@dataclass
class Options(Columns):
    """Sorted by line, and by value within each. Every line has at least one, and no loss is below zero."""

    line: ndarray
    value: ndarray
    cash: ndarray
    loss: ndarray


@dataclass(frozen=True)
class Choice:
    bands: ndarray  # by supplier
    picks: ndarray  # an option for each line. Those of the bands that are not chosen mean nothing
    cash: float
    loss: float  # inf if an order's value is outside its band


@dataclass(frozen=True)
class Menu:
    bands: Bands
    band: ndarray  # by line, sorted. A band may have no lines
    options: Options

    @cached_property
    def first(self) -> ndarray:
        """Each line's first option."""
        return np.searchsorted(self.options.line, np.arange(len(self.band)))

    @cached_property
    def last(self) -> ndarray:
        return np.append(self.first[1:], len(self.options.line))[: len(self.band)] - 1

    @property
    def suppliers(self) -> int:
        return int(self.bands.supplier.max()) + 1

    def total(self, by_line: ndarray) -> ndarray:
        """Add up each band's lines."""
        return np.bincount(self.band, by_line, len(self.bands.supplier)).astype(float)

    def allows(self, value: ndarray) -> ndarray:
        return (value >= self.bands.least) & (value <= self.bands.most)

    def outcomes(self, picks: ndarray) -> tuple[ndarray, ndarray]:
        """Return each band's cash and loss with these options. Both are inf if its value is outside the band."""
        picked, bands = self.options.take(picks), self.bands
        barred = np.where(self.allows(self.total(picked.value)), 0.0, np.inf)
        return bands.cash + self.total(picked.cash) + barred, bands.loss + self.total(picked.loss) + barred

    def choice(self, bands: ndarray, picks: ndarray) -> Choice:
        cash, loss = self.outcomes(picks)
        return Choice(bands, picks, float(cash[bands].sum()), float(loss[bands].sum()))

    def lines_of(self, bands: ndarray) -> ndarray:
        """Mark the lines of these bands."""
        return np.isin(self.band, bands, kind="table")
