"""What the sales show of each item."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass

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
