"""An order in its supplier's own terms: their codes, units and currency, and the conditions that price it."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from core.columns import full
from core.decisions.invoices import Invoice, cents
from core.decisions.stock.edits import OwnBreaks, own_breaks
from xlfuncs.intake.stock.units import units_in
from xlfuncs.intake.terms.sold_as import Sellers
from xlfuncs.planning.orders import TodaysOrders
from xlfuncs.results.notes import amount
from xlfuncs.results.purchase_orders import PurchaseOrder, terms_wording


class Tier(NamedTuple):
    start: float
    discount: float
    freight: float
    terms: str


@dataclass(frozen=True)
class SupplierOrder:
    """Money is in the supplier's `currency`. Each list and array has an entry for each line of the order."""

    order: PurchaseOrder
    currency: str  # empty if the files name none
    rate: float  # what one unit of it is in the currency of the results
    converted: int  # how many lines have a cost that was stated in another currency
    codes: list[str]  # the supplier's own; empty where there is none
    units: ndarray  # how many single units are ordered
    packs: ndarray  # the units in a pack
    unit_names: list[str]  # what the supplier counts, such as "each" or "box of 12"
    unit_sizes: ndarray  # the single units in one of those
    prices: ndarray  # of a single unit, before the supplier's discount
    list_costs: ndarray  # what a single unit counts towards a threshold
    breaks: OwnBreaks
    tiers: list[Tier]
    minimum: float
    free_freight_from: float  # inf if never
    invoice: Invoice

    @property
    def is_priced(self) -> bool:
        """Whether every line has a cost."""
        return not np.isnan(self.invoice.total)

    @property
    def list_value(self) -> float:
        """What the order counts towards a threshold."""
        return round(float(self.units @ self.list_costs), 6)

    @property
    def line_rates(self) -> ndarray:
        """The rate at which each price gives its planned cost. It differs from `rate` where a price was rounded."""
        rates = np.full(len(self.prices), self.rate)
        return np.divide(self.order.unit_costs, self.prices, out=rates, where=self.prices > 0).round(12)

    @property
    def at_home(self) -> Invoice:
        """The same invoice in the currency of the results."""
        amounts, freight = (
            cents(self.units * self.prices * self.line_rates),
            float(cents(self.invoice.freight * self.rate)),
        )
        return replace(self.invoice, amounts=amounts, freight=freight)


def supplier_order(today: TodaysOrders, order: PurchaseOrder, sellers: Sellers) -> SupplierOrder:
    planned, rows, inputs = today.planned, order.lines, today.inputs
    sold = [sellers.of_item(row, today.results["item"][row], order.supplier) for row in rows.tolist()]
    rates = {name: rate for name, rate in inputs.settings.rates.items() if name != inputs.currency}
    stated = [line.currency for line in sold if line.currency]
    foreign = [name for name in (*stated, sellers.currency_of(order.supplier)) if name in rates]
    own = stated[0] if len(set(stated)) == 1 and not rates else ""
    currency = Counter(foreign).most_common(1)[0][0] if foreign else inputs.currency or own
    rate = rates.get(currency, 1.0)
    if foreign:  # a sign such as ¥ gives way to the code that shares its rate
        currency = next((name for name in (currency, *rates) if name.isupper() and rates[name] == rate), currency)
    is_converted = np.array([rates.get(line.currency, 1.0) != rate for line in sold])

    def in_currency(costs: ndarray, converted: ndarray) -> ndarray:
        """Convert costs. One that was never stated in this currency is rounded, as a price would be."""
        costs = costs / rate
        return np.where(converted, np.where(costs < 1, costs.round(4), costs.round(2)), costs.round(10))

    units, packs = today.results["to_order"][rows], planned.needs.pack[rows]
    names, stated_sizes = today.position.purchase_unit[rows], today.position.case_pack[rows]
    sizes = np.where((names != "") & (stated_sizes > 0), stated_sizes, packs)
    counted = list(map(_unit, names, (line.by_the_pack for line in sold), units, sizes))
    prices, breaks = in_currency(order.unit_costs, is_converted), own_breaks(planned, rows)
    freight = float(cents(order.freight / rate))
    conditions = planned.sourcing.suppliers.take(planned.lines.supplier[rows[:1]])
    return SupplierOrder(
        order=order,
        currency=currency,
        rate=rate,
        converted=int(is_converted.sum()),
        codes=[line.code for line in sold],
        units=units,
        packs=packs,
        unit_names=[name for name, _ in counted],
        unit_sizes=np.array([size for _, size in counted]),
        prices=prices,
        list_costs=np.nan_to_num(full(planned.sourcing.list_cost, len(planned.lines.supplier))[rows]) / rate,
        breaks=breaks._replace(
            unit_cost=in_currency(breaks.unit_cost, is_converted[breaks.line]), premium=breaks.premium / rate
        ),
        tiers=_tiers(today, order, rate),
        minimum=round(float(conditions.min_order_value[0]) / rate, 6),
        free_freight_from=round(float(conditions.free_freight_from[0]) / rate, 6),
        invoice=Invoice(cents(units * prices), order.deliveries, order.ways, order.discount_rate, freight),
    )


def _unit(name: str, by_the_pack: bool, units: float, size: float) -> tuple[str, float]:
    """Name the unit in which a line is ordered, and give its size. A broken pack is ordered in single units."""
    if size == 1:
        return name or "each", 1.0
    if not (name or by_the_pack) or abs(units / size - round(units / size)) > 1e-9:
        return "each", 1.0
    return name if name and units_in(name, "") == size else f"{name or 'pack'} of {amount(size)}", size


def _tiers(today: TodaysOrders, order: PurchaseOrder, rate: float) -> list[Tier]:
    """List the supplier's tiers by value, each with the payment terms that this order's lines would get in it."""
    planned, rows = today.planned, order.lines
    tiers, prices, supplier, found = planned.sourcing.tiers, planned.problem.prices, planned.lines.supplier[rows[0]], []
    for tier in tiers.of(np.array([supplier]))[1].tolist():
        line, lane = prices.of(rows, np.full(len(rows), tier))
        lanes = prices.lanes.take(lane[np.unique(line, return_index=True)[1]])
        terms = order.terms if tier == planned.totals.tier[supplier] else terms_wording(lanes, len(rows))
        start, freight = round(tiers.start[tier] / rate, 6), float(cents(tiers.freight[tier] / rate))
        found.append(Tier(float(start), float(tiers.discount[tier]), freight, terms))
    return found
