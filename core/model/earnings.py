"""What a cycle's units are worth: the table of docs/mathematics/model.md, "Cash flows"."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy import ndarray

from core.columns import ABSENT, Column, Columns, choose, full, larger, term, used
from core.model.credit import Credit
from core.model.cycle import Flows, StockRates, whole_cycle
from core.model.demand import CURVES, DemandCurve
from core.model.items import Items
from core.model.plan import Fault, Plan
from core.model.tiers import Tiers


@dataclass
class Costs(Columns):
    """The model's costs and rates."""

    A: Column
    c: Column
    premium: Column  # an order of Q units costs premium + c·Q
    h: Column
    holding_rate: Column
    waiting: Column  # s
    lost_sale: Column  # l
    Ic: Column
    Ie_price: Column  # Ie where interest is earned on the price
    Ie_cost: Column  # Ie where it is earned on the cost

    @classmethod
    def of(cls, items: Items, tiers: Tiers) -> Self:
        c, rate, Ie = tiers.unit_cost, term(items.holding_rate), items.interest_earned
        return cls(
            A=items.order_cost,
            c=c,
            premium=term(tiers.premium),
            h=term(items.holding_cost) + rate * c,
            holding_rate=rate,
            waiting=term(items.backorder_cost),
            lost_sale=term(items.lost_sale_cost),
            Ic=term(items.interest_charged),
            Ie_price=term(choose(items.earns_on_cost, 0.0, Ie)),
            Ie_cost=term(choose(items.earns_on_cost, Ie, 0.0)),
        )


@dataclass
class PerUnit(Columns):
    """What one unit of each flow costs or brings in, including interest."""

    takings: Column  # what a unit sold at t = 0 brings in, per unit of price
    outlay: Column  # and what it costs
    spoiled: Column
    financed: Column
    delay: Column  # where interest is earned on the cost

    @classmethod
    def of(cls, costs: Costs, credit: Credit, rebate: Column) -> Self:
        c, Ic = costs.c, costs.Ic
        bought = c + Ic * credit.overdue * c - rebate
        return cls(
            takings=1 + costs.Ie_price * credit.head_start,
            outlay=bought - costs.Ie_cost * credit.head_start * c,
            spoiled=bought,
            financed=Ic * c,
            delay=costs.Ie_cost * c,
        )


class Totals(NamedTuple):
    """A cycle earns d·(p·R − K) − A − premium·V/q and orders d·q: docs/mathematics/model.md, "The search"."""

    R: Column
    K: Column
    V: Column  # the part of K that each unit of c makes
    q: Column


@dataclass
class Economics(Columns):
    """What items earn, each in one tier. All share one kind of demand curve and one value of `backorders`."""

    demand: DemandCurve
    stock: StockRates
    credit: Credit
    costs: Costs
    unit: PerUnit

    @staticmethod
    def of(items: Items, tiers: Tiers) -> "Economics":
        """Set up the model. `items` has one row per tier."""
        demand = DemandCurve(CURVES[int(items.demand_form)], items.demand_scale, items.price_response)
        credit, costs = Credit.of(items, tiers), Costs.of(items, tiers)
        return Economics(demand, StockRates.of(items), credit, costs, PerUnit.of(costs, credit, term(tiers.rebate)))

    def margin(self, p: Column) -> Column:
        """Return what a unit earns if it is sold at t = 0."""
        return p * self.unit.takings - self.unit.outlay

    def totals(self, f: Flows, sold: Column) -> Totals:
        """Add up these flows, with `sold` units sold. The sums are linear, so changes in flows may be given too."""
        costs, credit, unit = self.costs, self.credit, self.unit
        R = unit.takings * sold - costs.Ie_price * f.delay
        keeping = unit.spoiled * f.spoiled + costs.h * f.held + unit.financed * f.financed + unit.delay * f.delay
        K = unit.outlay * sold + keeping + costs.waiting * f.waited + costs.lost_sale * f.lost
        q = sold + f.spoiled
        if not used(costs.premium):
            return Totals(R, K, ABSENT, q)
        interest = costs.Ic * (credit.overdue * q + f.financed) - costs.Ie_cost * (credit.head_start * sold - f.delay)
        return Totals(R, K, q + costs.holding_rate * f.held + interest, q)

    def accounts(self, tier: ndarray, p: Column, d: Column, Q: Column, T1: Column, T: Column) -> Plan:
        """Work out the yearly cash flows at the price p, where demand is d and the order is Q."""
        costs, credit, size = self.costs, self.credit, len(tier)
        f, sold = whole_cycle(self.stock, credit, T1, T)[0], self.stock.sold(T1, T)
        q, pace = sold + f.spoiled, d / T
        surcharge = choose(costs.premium != 0, costs.premium / (d * q), 0.0) if used(costs.premium) else ABSENT
        c = costs.c + surcharge
        earning = larger(credit.head_start * sold - f.delay, 0.0)
        numbers = {
            "price": p,
            "demand": d,
            "quantity": Q,
            "stock_time": T1,
            "cycle": T,
            "unit_cost": c,
            "revenue": term(p) * pace * sold,
            "purchases": c * pace * q,
            "ordering": costs.A / T,
            "holding": (costs.h + costs.holding_rate * surcharge) * pace * f.held,
            "shortage": (costs.waiting * f.waited + costs.lost_sale * f.lost) * pace,
            "interest_paid": costs.Ic * c * (f.financed + credit.overdue * q) * pace,
            "interest_income": (costs.Ie_price * p + costs.Ie_cost * c) * earning * pace,
        }
        sane = full(np.isfinite(sum(numbers.values())), size)
        fault = np.where(sane, np.int8(Fault.NONE), np.int8(Fault.OUT_OF_RANGE))
        return Plan(fault, tier, np.zeros(size, bool), **{name: full(x, size) for name, x in numbers.items()})
