"""When a supplier's invoice falls due: each way of paying it, and the instalments of each way."""

import calendar
import datetime as dt
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

from numpy import ndarray

from core.model.items import DAYS

MONTH = DAYS / 12  # days


@dataclass(frozen=True)
class Instalment:
    """A share of an invoice, due so many days after the invoice, which is dated on delivery, or after a month's end."""

    share: float = 1.0
    days: float = 0.0
    month_ends: int = 0  # 1 counts the days from the end of the invoice's month, and 2 from the end of the next
    in_advance: bool = False  # paid when ordering

    @property
    def mean_days(self) -> float:
        """Return the days of credit, averaged over the day of the month on which the invoice falls."""
        return self.days + max(self.month_ends - 0.5, 0) * MONTH

    def due(self, ordered: dt.date, delivered: dt.date) -> dt.date:
        start = ordered if self.in_advance else delivered
        for later in range(self.month_ends):
            start += dt.timedelta(bool(later))
            start = start.replace(day=calendar.monthrange(start.year, start.month)[1])
        return start + dt.timedelta(round(self.days))


@dataclass(frozen=True)
class Way:
    """One way of paying, and the cash discount that it earns."""

    instalments: tuple[Instalment, ...]
    discount: float = 0.0

    @property
    def credit(self) -> float:
        """Return the years of credit, averaged by the amount of each instalment."""
        return sum(part.share * part.mean_days for part in self.instalments) / DAYS

    @property
    def advance(self) -> float:
        """Return the share that is paid when ordering."""
        return sum(part.share for part in self.instalments if part.in_advance)

    @property
    def is_averaged(self) -> bool:
        """Tell whether the days of credit are an average, and not a number that the terms state."""
        return len(self.instalments) > 1 or self.instalments[0].month_ends > 0


@dataclass(frozen=True, eq=False)
class Payment:
    """Terms that are more than a number of days. The first way is paying net; the last has the largest discount."""

    ways: tuple[Way, ...]
    wording: str = ""

    @property
    def net(self) -> Way:
        return self.ways[0]

    def extended(self, days: float) -> Self:
        """Return a copy with more days to pay. A deposit stays as it is, but prepayment in full becomes credit."""

        def later(part: Instalment) -> Instalment:
            is_deposit = part.in_advance and part.share < 1
            return part if is_deposit else replace(part, days=part.days + days, in_advance=part.in_advance and not days)

        return replace(self, ways=tuple(Way(tuple(map(later, way.instalments)), way.discount) for way in self.ways))

    def stretched(self, factor: float) -> Self:
        """Return a copy with every time to pay multiplied by this factor."""
        ways = (Way((Instalment(days=way.credit * DAYS * factor),), way.discount) for way in self.ways)
        return self if factor == 1 else replace(self, ways=tuple(ways))


Payments: TypeAlias = ndarray | Payment | None  # a column of them


def way_of(payment: Payment | None, number: int, credit: float) -> Way:
    """Return the way of paying of a row of the tiers. With no `Payment`, all is due after `credit` years."""
    return payment.ways[number] if payment else Way((Instalment(days=credit * DAYS),))
