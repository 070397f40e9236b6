"""The units of one cycle, at a demand of one a year: the integrals of docs/mathematics/model.md, "Cash flows".

StockRates lasts until T1, and a shortage follows until T. At time t, demand is r(t) = 1 + g·t.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from core.columns import ABSENT, Column, Columns, smaller, some, term, used
from core.model.credit import Credit
from core.model.items import Items
from core.model.spoilage import Stretch, stretch


@dataclass
class StockRates(Columns):
    """The rates at which stock sells and spoils, and what happens to demand while there is none."""

    g: Column
    alpha: Column
    beta: Column
    backorders: bool  # whether shortages are planned
    B: Column
    lost_share: Column  # 1 − B

    @classmethod
    def of(cls, items: Items) -> Self:
        g, alpha, beta, B = items.demand_trend, items.decay_rate, items.decay_growth, items.backorder_share
        return cls(term(g), term(alpha), term(beta), some(items.backorders), B, term(1 - B))

    @property
    def decays(self) -> bool:
        return used(self.alpha) or used(self.beta)

    def total_decay(self, t: Column) -> Column:
        """Return Λ(t): of the units in stock at time 0, the share e^−Λ survives until t."""
        return t * (self.alpha + self.beta * t / 2)

    def stretch(self, start: Column, length: Column) -> Stretch:
        """Integrate the stock from `start` until it runs out, `length` later."""
        return stretch(length, 1 + self.g * start, self.g, self.alpha + self.beta * start, self.beta)

    def unmet(self, T1: Column, T: Column) -> tuple[Column, Column]:
        """Return the demand that finds no stock, ∫[T1,T] r, and its total wait, ∫[T1,T] r·(T − t)."""
        g, T2 = self.g, T - T1
        if not used(g):
            return T2, 0.5 * T2 * T2
        return T2 * (1 + g * (T1 + T) / 2), T2 * T2 * (0.5 + g * (2 * T1 + T) / 6)

    def sold(self, T1: Column, T: Column) -> Column:
        """Return the units sold from stock or on backorder: ∫[0,T1] r + W."""
        from_stock = T1 + self.g * T1 * T1 / 2
        return from_stock + self.B * self.unmet(T1, T)[0] if self.backorders else from_stock

    def spoiled(self, T1: Column) -> Column:
        """Return the units that spoil: I(0) − ∫[0,T1] r."""
        return self.stretch(ABSENT, T1).spoiled if self.decays else ABSENT

    def ordered(self, T1: Column, T: Column) -> Column:
        """Return the units ordered: q = I(0) + W."""
        return self.sold(T1, T) + self.spoiled(T1)


class Flows(NamedTuple):
    """How a cycle differs from an ideal one, in which T units are all bought and sold at t = 0.

    Leaving the ideal out keeps the digits of small holding costs beside large revenues.
    """

    extra_sold: Column = ABSENT  # units sold, less T
    spoiled: Column = ABSENT
    held: Column = ABSENT  # unit-years in stock
    financed: Column = ABSENT  # unit-years in stock once the supplier is paid
    delay: Column = ABSENT  # unit-years of interest forgone by selling after t = 0
    waited: Column = ABSENT  # unit-years on backorder
    lost: Column = ABSENT


def stock_phase(stock: StockRates, credit: Credit, T1: Column) -> tuple[Flows, Flows]:
    """Return the flows until T1, and those of the last unit sold by then."""
    g, whole = stock.g, stock.stretch(ABSENT, T1)
    financed = last_financed = delay = last_delay = ABSENT
    for leg in (credit.first, credit.second):
        late = whole
        if used(leg.m):
            before = smaller(T1, leg.m)
            after = T1 - before
            late = stock.stretch(leg.m, after) if used(leg.pay) else whole
            forgone = 0.5 * before + after + g * T1 * T1 / 2 - g * before * before / 6
            delay = delay + leg.earn * before * forgone  # ∫[0,T1] r·min(t, m)
            last_delay = last_delay + leg.earn * before
        financed = financed + leg.pay * late.held  # ∫[m,T1] I
        last_financed = last_financed + leg.pay * late.lifetime
    last_spoiled = np.expm1(stock.total_decay(T1)) if used(stock.beta) else stock.alpha * whole.lifetime
    return (
        Flows(ABSENT, whole.spoiled, whole.held, financed, delay),
        Flows(ABSENT, last_spoiled, whole.lifetime, last_financed, last_delay),
    )


def shortage_phase(stock: StockRates, credit: Credit, short: Column, wait: Column) -> Flows:
    """Return the flows of `short` units of demand that find no stock and wait `wait` unit-years in all."""
    lost = stock.lost_share * short
    return Flows(extra_sold=-lost, delay=-credit.backlog_bonus * stock.B * short, waited=stock.B * wait, lost=lost)


def whole_cycle(stock: StockRates, credit: Credit, T1: Column, T: Column) -> tuple[Flows, Flows]:
    """Return the flows of the whole cycle, and those of the last unit sold from stock."""
    kept, last = stock_phase(stock, credit, T1)
    gap = shortage_phase(stock, credit, *stock.unmet(T1, T)) if stock.backorders else Flows()
    extra_sold = stock.g * T * T / 2 + gap.extra_sold
    return Flows(extra_sold, kept.spoiled, kept.held, kept.financed, kept.delay + gap.delay, gap.waited, gap.lost), last
