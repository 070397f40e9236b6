"""The part of the API that shows more of today's orders: one item's story, the payments, and the suppliers' terms."""

from math import isfinite
from typing import NamedTuple

from core.model import DAYS
from workbooks.reports.cash import CashReport
from workbooks.reports.orders import OrdersReport
from xlfuncs.planning import story
from xlfuncs.planning.payments import cash_plan
from xlfuncs.results.edits import thresholds_of


class SupplierTerms(NamedTuple):
    """A supplier's conditions as the plan took them. None means that there is no such condition."""

    name: str
    lead_time_days: float | None
    payment: str
    minimum: float | None
    freight: float | None
    free_freight_from: float | None
    tiers: list[tuple[float, str]]  # the value at which each starts, and what it gives


def item_story(report: OrdersReport, row: int) -> story.ItemStory:
    """Return the sales, forecast and projected stock of a row of the items table, counted from 0."""
    return story.item_story(report.today, row)


def payments(report: OrdersReport) -> CashReport:
    """Return the report of the command cash, for these orders as they stand."""
    return CashReport(cash_plan(report.today))


def supplier_terms(report: OrdersReport) -> list[SupplierTerms]:
    orders, found = report.today.planned, []
    suppliers, tiers = orders.sourcing.suppliers, orders.sourcing.tiers

    def stated(value: float) -> float | None:
        return round(float(value), 6) if value and isfinite(value) else None

    for number, name in enumerate(report.today.suppliers):
        first = tiers.supplier.searchsorted(number)
        payment, credit = tiers.payment[first], stated(tiers.supplier_credit[first] * DAYS)
        terms = SupplierTerms(
            name=name,
            lead_time_days=stated(suppliers.lead_time[number] * DAYS),
            payment=payment.wording if payment else f"Net {credit:g} days" if credit else "",
            minimum=stated(suppliers.min_order_value[number]),
            freight=stated(tiers.freight[first]),
            free_freight_from=stated(suppliers.free_freight_from[number]),
            tiers=[(one.value, one.gives) for one in thresholds_of(orders, number) if one.kind == "tier"],
        )
        found.append(terms)
    return sorted(found, key=lambda terms: terms.name.casefold())
