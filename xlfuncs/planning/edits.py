"""Quantities that the buyer fixes: in the column order_now, or by typing over an order. Neither needs a new plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy import isnan, nan, ndarray

from core.decisions.stock.edits import topped_up_to, with_fixed
from core.decisions.stock.orders import Orders
from xlfuncs.intake.items.service import MOST_UNITS
from xlfuncs.results.edits import fixed_note

if TYPE_CHECKING:
    from xlfuncs.planning.orders import TodaysOrders


def with_order_now(
    today: "TodaysOrders", wanted: ndarray, how: str = "by order_now", keep_minimum: bool = True
) -> "TodaysOrders":
    """Order the `wanted` quantity of each item that has one. An item with no plan, or that is inactive, stays off."""
    inactive, asked = today.basis.facts.inactive, ~isnan(wanted)
    reasons = {
        row: f"{today.reasons[row]}; order_now is not followed"
        for row in np.flatnonzero(inactive & (wanted > 0)).tolist()
    }
    wanted = np.where(today.results.failed | inactive, nan, wanted)
    if not asked.any():
        return today
    advised, orders = today.planned.lines.quantity, today.planned
    with np.errstate(all="ignore"):
        edited = with_fixed(orders, wanted, keep_minimum)
    if today.cash:
        edited = _paid_as_before(edited, orders)
    reasons |= {row: fixed_note(edited, row, advised[row], how) for row in np.flatnonzero(~isnan(wanted)).tolist()}
    return replace(today.with_orders(edited, reasons), order_now=np.where(isnan(wanted), today.order_now, wanted))


def _paid_as_before(edited: Orders, before: Orders) -> Orders:
    """Keep the ways of paying that a cash limit chose, on the lines whose quantity and tier are as they were."""
    tier_kept = (edited.totals.tier == before.totals.tier)[before.lines.supplier]
    kept = tier_kept & (edited.lines.quantity == before.lines.quantity)
    old, new = vars(before.terms), vars(edited.terms)
    differing = {name: np.where(kept, old[name], new[name]) for name in new if np.any(old[name] != new[name])}
    return replace(edited, terms=edited.terms.but(**differing))


def with_quantities(today: "TodaysOrders", quantities: Mapping[int, float]) -> "TodaysOrders":
    """Price the orders again with these quantities, by row of the items table. No other line moves."""
    wanted = np.full(len(today.results), nan)
    for row, quantity in quantities.items():
        if not 0 <= quantity <= MOST_UNITS:
            raise ValueError(f"The quantity of {today.results['item'][row]} must be from 0 to {MOST_UNITS:,.0f}.")
        wanted[row] = quantity
    return with_order_now(today, wanted, "by hand", keep_minimum=False)


def top_up(today: "TodaysOrders", supplier: str, value: float) -> dict[int, float]:
    """Return new quantities, by row, that bring a supplier's order up to a value at list cost. Fixed lines stay.

    It is empty if the order is there already, or cannot get there with a year's sales of each item.
    """
    orders = today.planned
    target = np.zeros(len(orders.totals.value))
    target[[number for number, name in enumerate(today.suppliers) if name == supplier]] = value
    with np.errstate(all="ignore"):
        quantity = topped_up_to(orders, target, ~isnan(today.order_now) | today.results.failed)
    return {row: round(float(quantity[row]), 10) for row in np.flatnonzero(quantity != orders.lines.quantity).tolist()}
