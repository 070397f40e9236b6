"""Turns a supplier's conditions into the deals that a plan can aim for, and into the terms of each item."""

from dataclasses import dataclass

import numpy as np
from numpy import inf, isnan, ndarray

from core.columns import Columns, at, collapse, full, some
from core.decisions.joint.records import Suppliers, ValueTiers
from core.model import Items, Tiers
from core.model.bounds import pack_in
from core.model.tiers import payment_choices


@dataclass
class Deals(Columns):
    """A deal is a tier together with paying or not paying freight. The rows are sorted by supplier."""

    supplier: ndarray
    tier: ndarray
    threshold: ndarray  # V, the value that every order must reach
    freight: ndarray
    fixed_cost: ndarray  # F, the order cost and the freight


def deals_of(suppliers: Suppliers, tiers: ValueTiers) -> Deals:
    """List each tier with its freight paid and with it waived, as far as an order can be either."""
    tier = np.repeat(np.arange(len(tiers.supplier)), 2)
    waived = np.arange(len(tier)) % 2 == 1
    supplier, freight = tiers.supplier[tier], tiers.freight[tier]
    least = np.maximum(tiers.start[tier], suppliers.min_order_value[supplier])
    free_from = np.where(freight > 0, suppliers.free_freight_from[supplier], 0.0)
    threshold, freight = np.where(waived, np.maximum(least, free_from), least), np.where(waived, 0.0, freight)
    deals = Deals(supplier, tier, threshold, freight, suppliers.order_cost[supplier] + freight)
    return deals.take(np.flatnonzero(np.where(waived, free_from < inf, least < free_from)))


def averaged(items: Items, tiers: Tiers, rows: ndarray) -> tuple[Items, Tiers]:
    """Plan average orders for the items in this mask: their pack becomes a minimum, and no longer a step."""
    if not some(items.case_pack) and not some(tiers.case_pack):
        return items, tiers
    shared, pack = rows[tiers.row], pack_in(items.take(tiers.row), tiers)
    start = np.where(shared, np.maximum(tiers.start, pack), tiers.start)
    case_pack = np.where(shared, 0, tiers.case_pack)
    items = items.but(case_pack=collapse(np.where(rows, 0.0, items.case_pack)))
    return items, tiers.but(start=start, case_pack=collapse(case_pack))


def on_terms(own: Tiers, value_tiers: ValueTiers, rows: ndarray, tier: ndarray) -> Tiers:
    """Return the tiers of these items (repeats allowed, renumbered from zero), each in a tier of its supplier.

    The supplier's discount comes on top of the item's own breaks. Its credit takes the place of the item's, but for
    longer credit that a break has earned.
    """
    tiers = own.of(rows)[0]
    first = tiers.edges()[:-1]
    if some(value_tiers.discount):
        kept = 1 - value_tiers.discount[tier][tiers.row]
        tiers = tiers.but(
            unit_cost=tiers.unit_cost * kept, premium=tiers.premium * kept if some(tiers.premium) else 0.0
        )
    if isnan(value_tiers.supplier_credit[tier]).all():
        return tiers
    unbroken = at(tiers.supplier_credit, first)
    net = tiers.take(np.flatnonzero(full(tiers.way == 0, len(tiers.row))))
    offered, payment = value_tiers.supplier_credit[tier][net.row], value_tiers.payment[tier][net.row]
    keeps = isnan(offered) | (net.supplier_credit > np.maximum(offered, at(unbroken, net.row)))
    payment = np.where(keeps, full(net.payment, len(keeps)), payment)
    return with_credit(net, np.where(keeps, net.supplier_credit, offered), payment)


def with_credit(net: Tiers, credit: ndarray, payment: ndarray) -> Tiers:
    """Give other payment terms to tiers that are paid net, with a further row for each cash discount."""
    net = net.but(way=0, pays_early=False, cash_discount=0.0, early_credit=0.0, net_credit=0.0, advance=0.0)
    return payment_choices(net.but(supplier_credit=credit, payment=payment if some(payment) else None))
