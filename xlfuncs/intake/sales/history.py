"""What the sales show of each item."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from core.decisions.fit import Curves, yearly_curves
from core.decisions.history import History, SalesRate
from core.model import DAYS
from xlfuncs.cells import key_of


@dataclass
class SalesHistory:
    """One entry for each item in the sales."""

    names: list[str]
    history: History
    demand: SalesRate
    per_year: float
    period: str  # what one is called
    last_day: dt.date | None
    from_lines: bool
    form: int | None
    has_prices: bool
    key: Callable[[str], str] = key_of  # by which a name is matched
    left_out: dict[int, str] = field(default_factory=dict)  # what to say of an item's bad rows

    @cached_property
    def curves(self) -> Curves:
        return yearly_curves(self.history, self.demand, self.per_year, self.form, wary=self.from_lines)

    def warnings(self) -> dict[int, str]:
        """For the items whose demand should not be taken on trust."""
        demand, found = self.demand, {}
        for item in np.flatnonzero(demand.late & (demand.years < 0.95)).tolist():
            found[item] = f"it has sold for only {in_weeks(demand.years[item])}, which is short and may be one season"
        for item in np.flatnonzero(demand.stopped).tolist():
            found[item] = f"it has stopped selling: nothing in the last {in_weeks(demand.silence[item])}"
        return found


def in_weeks(years: float) -> str:
    count = max(round(years * DAYS / 7), 1)
    return f"{count:,} weeks" if count > 1 else "a week"
