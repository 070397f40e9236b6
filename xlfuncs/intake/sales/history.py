"""What the sales show of each item."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.decisions.fit import Curves, yearly_curves
from core.decisions.history import History, SalesRate


@dataclass(frozen=True)
class SalesHistory:
    """Every column has one entry for each item in the sales."""

    names: list[str]
    history: History
    demand: SalesRate
    per_year: float  # periods
    period: str  # what one is called, such as "week"
    last_day: dt.date | None  # None if the rows have no dates
    from_lines: bool  # the rows are single sales or days, and not totals for a period
    form: int | None  # the demand curve that the settings ask for
    has_prices: bool
    key: Callable[[str], str]  # two codes are one item if it gives the same for both
    left_out: Mapping[int, str]  # what to say of an item's bad rows
    used_columns: frozenset[int]  # the columns that gave the period between them, such as Year and Month

    @cached_property
    def curves(self) -> Curves:  # LEGACY
        return yearly_curves(self.history, self.demand, self.per_year, self.form, wary=self.from_lines)

    def warnings(self) -> dict[int, str]:  # LEGACY
        demand, found = self.demand, {}
        for item in np.flatnonzero(demand.late & (demand.years < 0.95)).tolist():
            found[item] = f"it has sold for only {in_weeks(demand.years[item])}, which is short and may be one season"
        for item in np.flatnonzero(demand.stopped).tolist():
            found[item] = f"it has stopped selling: nothing in the last {in_weeks(demand.silence[item])}"
        return found


def in_weeks(years: float) -> str:  # LEGACY
    count = max(round(years * 365 / 7), 1)
    return f"{count:,} weeks" if count > 1 else "a week"
