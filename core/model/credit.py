"""For how long a unit earns interest, and for how long it is financed: docs/mathematics/model.md, "Interest"."""

from dataclasses import dataclass
from typing import Self

from core.columns import ABSENT, Column, Columns, choose, larger, term, used
from core.model.items import Items
from core.model.tiers import Tiers


@dataclass
class Leg(Columns):
    """A unit sold from stock at time t earns interest for earn·(m − t)⁺ and is financed for pay·(t − m)⁺."""

    m: Column = ABSENT
    earn: Column = ABSENT
    pay: Column = ABSENT


@dataclass
class Credit(Columns):
    """The effect of supplier and customer credit, as the sum of two legs. The second never ends after the first."""

    first: Leg
    second: Leg
    head_start: Column  # the earning time of a unit sold at t = 0
    backlog_bonus: Column  # how much longer a backordered unit earns
    overdue: Column  # the time for which the whole order is financed

    @classmethod
    def of(cls, items: Items, tiers: Tiers) -> Self:
        M, N, k = term(tiers.supplier_credit), items.customer_credit, items.down_payment
        first, second = Leg(M, 1.0, 1.0), Leg()
        bonus, overdue = ABSENT, term(tiers.lead_time) * term(tiers.advance)
        if used(N):

            def by_clock(from_sale: Column, from_delivery: Column) -> Column:
                return term(choose(items.from_delivery, from_delivery, from_sale))

            first = Leg(M, earn=by_clock(k, 1.0), pay=by_clock(k, 1.0))
            second = Leg(by_clock(larger(M - N, 0.0), N), earn=by_clock(1 - k, k - 1), pay=by_clock(1 - k, 0.0))
            bonus = by_clock(0.0, (1 - k) * N)
            overdue = overdue + second.pay * term(larger(N - M, 0.0))
        return cls(first, second, first.earn * first.m + second.earn * second.m, bonus, overdue)
