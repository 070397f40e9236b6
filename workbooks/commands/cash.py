"""The command cash."""

from workbooks.reading import Tables
from workbooks.reports.cash import CashReport
from workbooks.request import Request, counter
from xlfuncs.planning.orders import plan_orders
from xlfuncs.planning.payments import cash_plan


def cash(tables: Tables, request: Request) -> CashReport:
    today = plan_orders(tables.inputs, counter("planned", request.progress))
    request.announce("working out the orders of the coming weeks", len(today.results))
    return CashReport(cash_plan(today))
