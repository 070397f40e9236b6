"""Turn a catalogue into what the solver takes, with the model's defaults, and describe the best plan that it finds."""

from collections.abc import Callable
from copy import copy
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import Column, Mask, choose, collapse, full, some, used
from core.model import HORIZON, UNDER, Items, Plan, Tiers
from core.model.bounds import pack_in
from core.model.demand import CONSTANT, LINEAR, curve_through
from core.model.tiers import Breaks, Terms, build_tiers
from core.search.engine import solve
from xlfuncs.case import Case
from xlfuncs.intake.fields import HOLDING, ITEMS
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.intake.values.column import Values
from xlfuncs.problems import Problems
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import plan_results
from xlfuncs.results.reasons import BALANCE, explain
from xlfuncs.results.table import Results

_DEFAULTS: dict[str, Any] = {field.name: field.default for field in fields(Items)[2:] if field.name in ITEMS}


def _or(column: Column, default: Column) -> Column:
    return choose(isnan(column), default, column) if some(isnan(column)) else column


def _demand(get: Callable[[str], Column], problems: Problems) -> tuple[dict[str, Column], Mask]:
    """Return each row's demand curve and price bounds, and whether it has a price."""
    check = problems.check
    names = ("demand", "price", "elasticity", "demand_form", "demand_scale", "price_response", "min_price", "max_price")
    units, price, elasticity, form, scale, response, lowest, highest = map(get, names)
    own, flat = ~isnan(scale), form == CONSTANT
    check(~own & ~isnan(response), "price_response needs demand_scale; fill it in, or use demand and elasticity")
    check(~own & isnan(units), "demand is blank; type the units sold")
    check(
        own & isnan(response) & ~flat, "demand_scale needs price_response; fill it in, or set demand_form to constant"
    )
    anchored = ~own & ~isnan(elasticity) & ~flat
    check(anchored & ~(price > 0), "elasticity needs today's price; fill in price, or clear elasticity")
    free = anchored | (own & ~(flat & isnan(highest)))
    check(free & (lowest > highest), "min_price is above max_price; swap or correct them")
    form = choose(free, _or(form, LINEAR), CONSTANT)
    form = form.astype(np.intp) if isinstance(form, ndarray) else int(form)
    scale, response = choose(own, scale, units), choose(own, _or(response, 0.0), 0.0)
    if some(anchored):
        a, b = curve_through(form, price, units, np.abs(elasticity))
        scale, response = choose(anchored, a, scale), choose(anchored, b, response)
        check(anchored & (units > 0) & ~((a > 1e-300) & (a < inf)), "elasticity is too large to compute with; check it")
    price = _or(price, choose(lowest == highest, lowest, nan))
    lowest, highest = choose(free, _or(lowest, 0.0), _or(price, 0.0)), choose(free, _or(highest, inf), _or(price, 0.0))
    curve = {"demand_form": form, "demand_scale": scale, "price_response": response}
    return curve | {"min_price": lowest, "max_price": highest}, free | ~isnan(price)


def _needs_no_cost(get: Callable[[str], Column], curve: dict[str, Column], breaks: Breaks | None, size: int) -> Mask:
    """Mark the rows with no unit cost whose best order does not depend on one."""
    free: Mask = isnan(get("unit_cost")) & (get("holding_cost") > 0) & (curve["min_price"] == curve["max_price"])
    if not some(free):
        return False
    for name in HOLDING[1:]:
        free = free & np.logical_not(get(name) > 0)
    free = free & np.logical_not(get("backorder_share") < 1) & np.logical_not(np.abs(get("demand_trend")) > 0)
    return free if breaks is None else free & (np.bincount(breaks.row, minlength=size) == 0)


@np.errstate(all="ignore")
def build_case(catalogue: Catalogue) -> Case:
    get, breaks, problems = catalogue.get, catalogue.breaks, copy(catalogue.problems)
    curve, priced = _demand(get, problems)
    problems.check(isnan(get("order_cost")), "order_cost is blank; type the fixed cost of one order")
    unheld: Mask = True
    for name in HOLDING:
        unheld = unheld & isnan(get(name))
    problems.check(unheld, "nothing gives a cost of holding stock; fill in holding_cost or holding_rate")
    backorders = ~isnan(get("backorder_cost"))
    problems.check(
        backorders & (get("backorder_share") < 1) & ~priced,
        "lost sales need a price, or losing every sale would look cheapest; fill in price, or clear backorder_share",
    )
    columns: dict[str, Any] = {name: _or(get(name), default) for name, default in _DEFAULTS.items()} | curve
    problems.check(columns["min_cycle"] > columns["max_cycle"], "min_cycle is above max_cycle; correct one")
    columns |= {"order_cost": get("order_cost"), "backorders": backorders, "from_delivery": get("credit_clock") == 1}
    columns["earns_on_cost"] = (get("interest_basis") == 1) | ~priced
    items = Items(**columns).collapsed()
    credit = catalogue.values.get("supplier_credit", Values(0.0))
    uncosted = _needs_no_cost(get, curve, breaks, problems.size)
    own = Terms(choose(uncosted, 0.0, get("unit_cost")), _or(credit.value, 0.0), credit.payment).collapsed()
    tiers = build_tiers(own, breaks, problems.size)
    if some(costless := isnan(tiers.unit_cost) | isnan(tiers.start)):
        rows = np.bincount(tiers.row, full(costless, len(tiers.row))) > 0
        problems.check(rows, "unit_cost is blank and its terms do not give one for every tier; fill it in")
    priced = collapse(priced) if isinstance(priced, ndarray) else priced
    return Case(items, tiers, problems, priced, np.logical_not(uncosted), catalogue.tax_factor).without_bad_rows()


def best_plan_results(case: Case, plan: Plan) -> Results:
    return plan_results(case, plan, partial(explain_best, case.items, case.tiers, plan), unrestricted=True)


def explain_best(items: Items, tiers: Tiers, plan: Plan, good: ndarray, balance: str = BALANCE) -> Notes:
    """Word the reason for each good row's plan, having found where its shelf life keeps it from another pack."""
    pack, held = pack_in(items, tiers.take(plan.tier)), np.zeros(len(good), bool)
    if used(pack):
        outlasts = plan.cycle * (1 + pack / plan.quantity) > items.max_cycle
        held = good & (plan.quantity > 0) & (pack > 0) & (items.max_cycle < HORIZON) & outlasts
    if len(rows := np.flatnonzero(held)):
        unlimited = solve(items.take(rows).but(max_cycle=HORIZON), tiers.of(rows)[0])
        held[rows] = (unlimited.fault == 0) & (unlimited.quantity > plan.quantity[rows] * (1 + UNDER))
    return explain(items, tiers, plan, good, balance, held)
