"""What is said of an order that the buyer changes: why a line is as it is, and how far each threshold is."""

from typing import Literal, NamedTuple

import numpy as np

from core.decisions.stock.orders import Orders
from core.model import DAYS, REACH
from xlfuncs.results.notes import amount, counted


def fixed_note(orders: Orders, row: int, advised: float, how: str) -> str:
    """Say that a quantity was fixed, and which of the item's packs and limits it breaks."""
    supply, pack, units = orders.supply, orders.needs.pack[row], orders.lines.quantity[row]
    instead = "" if units == advised else f", in place of {amount(advised)}" if advised else ", though none is needed"
    if not units:
        return f"left off {how}{instead}"
    packs, most = units / pack, orders.needs.most[row]
    broken = f"is not a whole number of packs of {amount(pack)}" if pack != 1 else "is not a whole number"
    limits = (
        (abs(packs - round(packs)) > 1e-9, broken),
        (units < supply.min_order[row], f"is below its minimum order of {amount(supply.min_order[row])}"),
        (units > supply.max_order[row], f"is above its maximum order of {amount(supply.max_order[row])}"),
        (most + pack <= min(units, supply.max_order[row]), "is more than would sell in time"),
    )
    breaks = " and ".join(words for is_broken, words in limits if is_broken)
    return f"fixed at {amount(units)} {how}{instead}{breaks and f'; kept, although it {breaks}'}"


class Threshold(NamedTuple):
    kind: Literal["minimum", "free freight", "tier"]
    value: float  # of an order, at list cost
    gap: float  # what today's order lacks; zero once it is reached
    gives: str  # what a tier earns, such as "3% discount"; empty for the other kinds


def thresholds_of(orders: Orders, supplier: int) -> list[Threshold]:
    """List a supplier's minimum, free freight and tiers by value, whether today's order reaches them or not."""
    conditions, tiers, value = orders.sourcing.suppliers, orders.sourcing.tiers, orders.totals.value[supplier]
    own = tiers.of(np.array([supplier]))[1].tolist()
    found = [("minimum", conditions.min_order_value[supplier], "")]
    if tiers.freight[own].any():
        found.append(("free freight", conditions.free_freight_from[supplier], ""))
    for tier in own[1:]:
        gains = []
        if tiers.discount[tier] > tiers.discount[tier - 1]:
            gains.append(f"{amount(100 * tiers.discount[tier])}% discount")
        if tiers.supplier_credit[tier] > np.nan_to_num(tiers.supplier_credit[tier - 1]):
            gains.append(f"{counted(round(tiers.supplier_credit[tier] * DAYS), 'day')} of credit")
        if tiers.freight[tier] < tiers.freight[tier - 1]:
            gains.append(f"freight of {tiers.freight[tier]:,.2f}" if tiers.freight[tier] else "free freight")
        found.append(("tier", tiers.start[tier], " and ".join(gains) or "other terms"))
    return [
        Threshold(kind, float(start), float(start - value) if value < start * (1 - REACH) else 0.0, gives)  # type: ignore[arg-type]
        for kind, start, gives in sorted(found, key=lambda entry: entry[1])
        if 0 < start < np.inf
    ]
