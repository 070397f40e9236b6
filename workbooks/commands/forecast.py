"""The command forecast."""

from workbooks.reading import Tables
from workbooks.reports.forecast import ForecastReport
from workbooks.request import Request
from xlfuncs.planning.forecast_table import sales_forecast


def forecast(tables: Tables, request: Request) -> ForecastReport:
    return ForecastReport(sales_forecast(tables.inputs))
