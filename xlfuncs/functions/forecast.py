"""The forecast of sales."""

from xlfuncs.cells import Cells, as_rows, trimmed
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.forecast_table import sales_forecast


@worksheet_function(
    sales="The sales, with a header row: dated lines, a row for each period, or periods across.",
    items="The items to forecast, with a header row. They may state a season, sells_like, category, sell_by, uplift "
    "or demand.",
    settings="Two columns: periods and how many to forecast (13 by default), today and its date, or a header and the "
    "column to read it as.",
)
def SALES_FORECAST(sales: Cells, items: Cells = None, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item's sales in the coming weeks or months, with their season, a range and the reason.

    Columns: item, status, total, low, high, note, and then one for each period, headed by its first day. low and high
    are the 10th and 90th percentiles of the total.

    >>> sales = [["item", "2027-01-04", "2027-01-11", "2027-01-18"], ["Tea", 10, 10, 10]]
    >>> items = [["item", "uplift"], ["Tea", "+50% 2027-02-01 to 2027-02-07"]]
    >>> SALES_FORECAST(sales, items, "total, 2027-01-25, 2027-02-01", [["today", "2027-01-25"], ["periods", 2]])
    [[25.0, 10.0, 15.0]]
    """
    tables = {"items": items, "sales": sales} if trimmed(as_rows(items)) else {"sales": sales}
    return sales_forecast(read_inputs(settings, needs=(), joint=False, costs=False, **tables)).results.spill(output)
