"""The part of the API that changes and sends today's orders. None of it plans again."""

from collections.abc import Mapping
from dataclasses import replace

from workbooks.reports.order_document import Company
from workbooks.reports.order_files import OrderFiles
from workbooks.reports.orders import OrdersReport
from xlfuncs.planning import edits
from xlfuncs.results.edits import Threshold, thresholds_of


def with_quantities(report: OrdersReport, quantities: Mapping[int, float]) -> OrdersReport:
    """Price the orders again with these quantities, by row of the items table from 0. No other line moves."""
    return replace(report, today=edits.with_quantities(report.today, quantities))


def thresholds(report: OrdersReport, supplier: str) -> list[Threshold]:
    """List a supplier's minimum, free freight and tiers, each with what today's order lacks to reach it."""
    names = report.today.suppliers
    return thresholds_of(report.today.planned, names.index(supplier)) if supplier in names else []


def top_up(report: OrdersReport, supplier: str, value: float) -> dict[int, float]:
    """Return quantities for `with_quantities` that bring an order up to a value. It is empty if none can."""
    return edits.top_up(report.today, supplier, value)


def documents(report: OrdersReport, supplier: str, number: str, company: Mapping[str, str] | None = None) -> OrderFiles:
    """Write one supplier's order as a PDF and a .csv. Show the user any `notices` that come with them."""
    order = next((order for order in report.today.orders if order.supplier == supplier and len(order.lines)), None)
    if order is None:
        raise ValueError(f"There is nothing to order from {supplier or 'that supplier'}.")
    return (report if company is None else replace(report, company=Company.of(company))).order_files(order, number)
