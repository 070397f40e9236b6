"""What an order comes to in whole cents, and the days on which it is paid."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.model import DAYS
from core.model.payment import Instalment, Way


def cents(money: ndarray | float) -> ndarray:
    """Round to cents. Halves go up, as on an invoice."""
    return np.floor(np.asarray(money) * 100 + 0.5 + 1e-7) / 100


def running_total(amounts: Sequence[float]) -> list[float]:
    return cents(np.cumsum(amounts)).tolist()


def delivery_days(ordered: dt.date, lead_time: ndarray) -> list[dt.date]:
    return [ordered + dt.timedelta(days) for days in np.ceil(lead_time * DAYS - 1e-6).tolist()]


class Due(NamedTuple):
    """One payment to a supplier."""

    day: dt.date
    amount: float
    instalment: Instalment
    way: Way


@dataclass
class Invoice:
    """The sums of one order. The lists have an entry for each of its lines."""

    amounts: ndarray  # in cents, before the supplier's discount
    deliveries: list[dt.date]
    ways: list[Way]  # of paying
    discount_rate: float
    freight: float

    @property
    def goods(self) -> float:
        return float(cents(self.amounts.sum()))

    @property
    def discount(self) -> float:
        return float(cents(self.goods * self.discount_rate))

    @property
    def total(self) -> float:
        return float(cents(self.goods - self.discount + self.freight))

    def payments(self, ordered: dt.date) -> list[Due]:
        """List the payments by date. They add up to the total less any cash discount, to the cent.

        Lines that come on one day, on the same terms, are billed together. Freight is on the largest such bill.
        """
        if not len(self.amounts) or np.isnan(self.total):
            return []
        bills: dict[tuple[Way, dt.date], float] = defaultdict(float)
        for way, day, value in zip(self.ways, self.deliveries, self.amounts.tolist(), strict=True):
            bills[way, day] += value * (1 - self.discount_rate)
        largest, saved = max(bills, key=bills.__getitem__), 0.0
        owed: dict[tuple[dt.date, Instalment, Way], float] = defaultdict(float)
        for (way, delivered), value in bills.items():
            saved += value * way.discount
            bill = value * (1 - way.discount) + (self.freight if (way, delivered) == largest else 0.0)
            for part in way.instalments:
                owed[part.due(ordered, delivered), part, way] += bill * part.share
        dues = [Due(day, float(cents(value)), part, way) for (day, part, way), value in owed.items()]
        *earlier, last = sorted(dues, key=lambda due: due.day)
        rest = cents(self.total - cents(saved) - sum(due.amount for due in earlier))
        return [*earlier, last._replace(amount=float(rest))]
