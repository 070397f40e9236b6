"""The command orders."""

from workbooks.reading import Tables
from workbooks.reports.order_document import Company
from workbooks.reports.orders import OrdersReport
from workbooks.request import Request, counter
from xlfuncs.planning.orders import plan_orders


def orders(tables: Tables, request: Request) -> OrdersReport:
    return OrdersReport(
        plan_orders(tables.inputs, counter("planned", request.progress)),
        Company.of({**tables.company, **request.company}),
    )
