"""The times when a supplier takes no orders, and the order days that move because of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import ndarray

EVERY_SUPPLIER = -1
_SLACK = 1e-6  # days


@dataclass(frozen=True)
class Closures:
    """One row for each time that a supplier takes no orders, in days from today."""

    supplier: ndarray
    first: ndarray
    last: ndarray

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))

    def later(self, days: float) -> Self:
        """Return the closures as they are seen that many days from today."""
        return replace(self, first=self.first - days, last=self.last - days)

    def next_open(self, supplier: ndarray, days: ndarray, step: ndarray) -> ndarray:
        """Move each day on which its supplier is closed to the first open one, in steps of so many days from today."""
        for row in np.argsort(self.first).tolist():
            reopens = np.ceil((self.last[row] + 1) / step - _SLACK) * step
            days = np.where(self._closed(row, supplier, days), reopens, days)
        return days

    def last_open(self, supplier: ndarray, days: ndarray, step: ndarray) -> ndarray:
        """Move each day on which its supplier is closed to the last open one before it, which may be past."""
        for row in np.argsort(-self.last).tolist():
            closes = np.floor((self.first[row] - 1) / step + _SLACK) * step
            days = np.where(self._closed(row, supplier, days), closes, days)
        return days

    def _closed(self, row: int, supplier: ndarray, days: ndarray) -> ndarray:
        day = np.floor(days + _SLACK)
        whose = (supplier == self.supplier[row]) | (self.supplier[row] == EVERY_SUPPLIER)
        return whose & (day >= self.first[row]) & (day <= self.last[row])
