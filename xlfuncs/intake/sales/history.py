"""What the sales show of each item."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import nan, ndarray

from core.decisions.history import History, Ledger, SalesRate
from core.decisions.returns import net_of
from xlfuncs.intake.sales.periods import Periods


@dataclass(frozen=True)
class SalesHistory:
    """Every column has one entry for each item in the sales."""

    names: list[str]
    history: History
    demand: SalesRate
    ledger: Ledger
    periods: Periods | None  # None if the rows have no dates
    per_year: float  # periods
    period: str  # what one is called, such as "week"
    from_lines: bool  # the rows are single sales or days, and not totals for a period
    form: int | None  # the demand curve that the settings ask for
    has_prices: bool
    key: Callable[[str], str]  # two codes are one item if it gives the same for both
    left_out: Mapping[int, str]  # what to say of an item's bad rows
    used_columns: frozenset[int]  # those that were read although they hold no field, such as Year and Month
    read_descriptions: Callable[[], list[str]]

    @property
    def last_day(self) -> dt.date | None:
        return dt.date.fromordinal(self.periods.last_day) if self.periods else None

    @cached_property
    def descriptions(self) -> list[str]:
        """Each item's name in words, or nothing if the sales have none."""
        return self.read_descriptions()

    def grid(self, as_of: int | None = None) -> tuple[ndarray, ndarray, ndarray] | None:
        """Return the units by item and period, the periods' edges, and the share of each period that was seen.

        A period out of stock is NaN. The shares are by period, or by item and period if some were partly out of stock.
        With `as_of`, a day's ordinal, only the periods that were over by then are given, less only the returns that
        came in them. Return None if the sales have no dates.
        """
        if (periods := self.periods) is None:
            return None
        ledger, shape = self.ledger, (len(self.names), len(periods.share))
        count = shape[1] if as_of is None else int(np.searchsorted(periods.edges[1:], as_of, "right"))
        known = ledger.returns if as_of is None else ledger.returns.take(ledger.returns.period < count)
        units, share = net_of(ledger.sold, known).reshape(shape)[:, :count], periods.share[:count]
        if ledger.in_stock is not None:
            in_stock = ledger.in_stock.reshape(shape)[:, :count]
            units[in_stock == 0] = nan
            if ((in_stock > 0) & (in_stock < 1)).any():
                share = (share * np.where(in_stock > 0, in_stock, 1)).astype(np.float32)
        return units, periods.edges[: count + 1], share
