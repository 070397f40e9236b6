"""Today's plan beside the best one, and what changing would gain."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, at, choose, full, used
from core.model import Fault, Plan
from core.search.engine import solve
from xlfuncs.intake.items.case import Case
from xlfuncs.results.notes import append
from xlfuncs.results.plan_columns import with_tax
from xlfuncs.results.table import Results, Source

Planner = Callable[[Case, ndarray], Plan]  # given the rows whose plans are wanted


def each_alone(case: Case, wanted: ndarray) -> Plan:
    return solve(case.without(~wanted).items, case.tiers)


def as_stated(case: Case, price: Column, quantity: Column) -> Case:
    """Held to this price and this order, where each is given, whatever the item's bounds and packs."""
    items, tiers, ordered = case.items, case.tiers, quantity > 0
    prices = {name: choose(isnan(price), getattr(items, name), price) for name in ("min_price", "max_price")}
    orders = {name: choose(ordered, quantity, getattr(items, name)) for name in ("min_order", "max_order")}
    if used(tiers.case_pack):
        tiers = tiers.but(case_pack=choose(at(ordered, tiers.row), 0.0, tiers.case_pack))
    return replace(
        case, items=items.but(**prices, **orders, case_pack=choose(ordered, 0.0, items.case_pack)), tiers=tiers
    )


class CurrentPlan:
    """Today's price with today's order or, where that is not given, with the best order for that price."""

    def __init__(self, case: Case, best: Plan, price: Column, quantity: Column, planner: Planner) -> None:
        self.case, self.best, self.price, self.quantity, self.planner = case, best, price, quantity, planner
        self.ordered = full(quantity > 0, case.size)
        free = case.items.min_price < case.items.max_price
        self.repriced = ~self.ordered & free & (price > 0) & (best.cycle > 0)  # only the price is known

    @cached_property
    def plan(self) -> Plan:
        return self.planner(as_stated(self.case, self.price, self.quantity), self.ordered | self.repriced)

    @cached_property
    def gain(self) -> ndarray:
        """Flow by flow, which keeps the digits of a small saving beside a large revenue."""
        best, today = self.best, self.plan
        with np.errstate(all="ignore"):
            saved = (today.purchases - best.purchases) + (today.relevant_cost - best.relevant_cost)
            return np.where(today.fault == 0, (best.revenue - today.revenue) + saved, nan)

    def add_comparison(self, results: Results) -> None:
        """The columns that come with a quantity column, and why a row has no gain."""
        case, today, gain = self.case, self.plan, self.gain
        known = (today.fault == 0) & (self.ordered | (self.best.cycle == 0))
        with np.errstate(all="ignore"):
            cost = today.purchases + today.relevant_cost
            results.add("current_profit", np.where(known & case.priced & case.costed, today.profit, nan), shown=True)
            results.add("current_cost", np.where(known & case.costed, cost, nan), shown=True)
            worse = gain < -1e-7 * abs(today.relevant_cost) - 1e-12 * today.purchases
        results.add("gain", np.where(known, gain, nan), shown=True)
        notes, good = results["note"], ~results.failed
        unknown, by_price = good & ~known & ~self.ordered, self.repriced & (today.fault == 0)
        append(notes, unknown & ~by_price, "; no quantity for today, so no gain is shown")
        append(notes, unknown & by_price, "; no quantity for today, so only the new price's gain is known")
        append(notes, good & self.ordered & (today.fault > 0), _why_not, today.fault)
        worse &= self.ordered | self.repriced
        append(notes, good & worse, "; today's plan earns more only by breaking a bound, pack, price point or cap")

    def columns(self) -> dict[str, Source]:
        def yearly_gain() -> ndarray:
            compared = self.ordered | self.repriced
            return np.where(compared, self.gain, nan) if compared.any() else np.full(len(compared), nan)

        return {
            "current_price": lambda: with_tax(full(self.price, self.case.size), self.case.tax_factor),
            "current_quantity": lambda: full(self.quantity, self.case.size),
            "yearly_gain": yearly_gain,
        }


def _why_not(fault: int) -> str:
    why = "does not sell out within max_cycle" if fault == Fault.CYCLE_BOUNDS else "is not possible on these terms"
    return f"; today's order {why}, so no gain is shown"
