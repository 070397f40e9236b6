"""Describe a best plan. Saying why it is the best can take a second solve, so that is done only if a note is read."""

from functools import partial

import numpy as np
from numpy import ndarray

from core.columns import used
from core.model import HORIZON, UNDER, Items, Plan, Tiers
from core.model.bounds import pack_in
from core.search.engine import solve
from xlfuncs.case import Case
from xlfuncs.results.notes import Notes
from xlfuncs.results.plan_columns import plan_results
from xlfuncs.results.reasons import BALANCE, explain
from xlfuncs.results.table import Results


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
