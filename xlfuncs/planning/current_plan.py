"""Work out what today's prices and orders earn, to set beside the best plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import Column, at, choose, full, used
from core.model import Items, Plan
from core.search.engine import solve
from xlfuncs.case import Case
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.planning.labels import labelled
from xlfuncs.results.plan_columns import add_gain, note_idle_cells, stock_and_tier_columns, with_tax
from xlfuncs.results.table import ColumnSource, Results

Planner = Callable[[Case, ndarray], Plan]  # is given the rows whose plans are wanted


def each_alone(case: Case, wanted: ndarray) -> Plan:
    return solve(case.without(~wanted).items, case.tiers)


def at_prices(items: Items, price: Column) -> Items:
    """Hold each item to its price, where one is given."""
    return items.but(**{name: choose(isnan(price), getattr(items, name), price) for name in ("min_price", "max_price")})


def as_stated(case: Case, price: Column, quantity: Column) -> Case:
    """Hold each item to its price and its order, where they are given, whatever its bounds and packs."""
    items, tiers, ordered = at_prices(case.items, price), case.tiers, quantity > 0
    orders = {name: choose(ordered, quantity, getattr(items, name)) for name in ("min_order", "max_order")}
    if used(tiers.case_pack):
        tiers = tiers.but(case_pack=choose(at(ordered, tiers.row), 0.0, tiers.case_pack))
    return replace(case, items=items.but(**orders, case_pack=choose(ordered, 0.0, items.case_pack)), tiers=tiers)


def beside_current_plan(
    results: Results, catalogue: Catalogue, case: Case, best: Plan, planner: Planner = each_alone
) -> Results:
    """Add labels, stock columns and the comparison with the current plan, which `planner` works out when needed.

    The current plan is today's price with today's order or, where that is not given, the best order for that price.
    """
    price, quantity = catalogue.get("price"), catalogue.get("quantity")
    ordered = full(quantity > 0, case.size)
    price_only = ~ordered & (case.items.min_price < case.items.max_price) & (price > 0) & (best.cycle > 0)
    compared = ordered | price_only

    @cache
    def current() -> tuple[Plan, ndarray]:
        """Subtract flow by flow, which keeps the digits of a small saving beside a large revenue."""
        plan = planner(as_stated(case, price, quantity), compared)
        with np.errstate(all="ignore"):
            saved = (plan.purchases - best.purchases) + (plan.relevant_cost - best.relevant_cost)
            return plan, np.where(plan.fault == 0, (best.revenue - plan.revenue) + saved, nan)

    note_idle_cells(results, catalogue.get)
    if "unit_space" in catalogue.values:
        results.add("order_space", best.quantity * catalogue.get("unit_space"))
    if "quantity" in catalogue.values:
        add_gain(results, case, best, *current(), ordered, price_only)
    columns: dict[str, ColumnSource] = {
        "current_price": lambda: with_tax(full(price, case.size), case.tax_factor),
        "current_quantity": lambda: full(quantity, case.size),
        "yearly_gain": lambda: np.where(compared, current()[1] if compared.any() else nan, nan),
    }
    return labelled(results, catalogue).followed_by(columns | stock_and_tier_columns(case, best))
