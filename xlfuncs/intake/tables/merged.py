"""Several rows that are one item: a row for each location, batch or supplier."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import at, full
from xlfuncs.cells import read_only
from xlfuncs.intake.values.column import Values

# These may be for the whole item, or for each location.
SHARED_OUT = ("demand", "demand_sd", "min_stock", "their_reorder_point", "order_now")


@dataclass(frozen=True)
class MergedRows:
    leads: ndarray  # for each row, the row that stands for its item
    counted: ndarray  # whether the row's stock is its own, and not another row's again under a second supplier
    remarks: Mapping[int, str]  # by leading row

    def total(self, values: ndarray) -> ndarray:
        """Add up each item's rows on its leading row. It is NaN where all of them are."""
        rows = np.flatnonzero(self.counted & ~isnan(values))
        sums, counts = (np.bincount(self.leads[rows], weights, len(values)) for weights in (values[rows], None))
        return np.where(counts > 0, sums, nan)

    def filled_rows(self, values: ndarray) -> ndarray:
        """Return, for each leading row that is blank, the first of its item's rows that is not."""
        rows, filled = np.arange(len(values)), np.flatnonzero(~isnan(values))[::-1]
        rows[self.leads[filled]] = filled
        return np.where(isnan(values), rows, np.arange(len(values)))

    def repeating_items(self, values: ndarray) -> int:
        """Count the items that have one figure, not zero, on several rows; or return -1 if any item's rows differ."""
        rows = np.flatnonzero(self.counted & ~isnan(values))
        if (values[rows] != values[self.filled_rows(values)][self.leads[rows]]).any():
            return -1
        return int(np.count_nonzero(np.bincount(self.leads[rows[values[rows] != 0]]) > 1))

    def combined(self, name: str, column: Values) -> Values:
        """Give each leading row its item's figure. A demand that differs from row to row is added up."""
        values = full(column.value, len(self.leads))
        if name in SHARED_OUT and self.repeating_items(values) < 0:
            return Values(read_only(np.sqrt(self.total(values**2)) if name == "demand_sd" else self.total(values)))
        rows = self.filled_rows(values)
        return Values(read_only(values[rows]), at(column.payment, rows))
