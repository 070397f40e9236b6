"""Yearly demand, and demand curves, from sales."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.fit import fit_demand, fit_ranges


@worksheet_function(sales="The sales, with a header row: dated lines, a row for each period, or periods across.")
def SALES_FIT(sales: Cells, output: Cells = None, settings: Cells = None) -> Cells:
    """Each item's yearly demand, its spread and its usual price, with a demand curve where the price truly moved.

    The columns are those of DEMAND_FIT, and then demand, demand_sd and price.
    """
    return fit_demand(read_inputs(settings, sales=sales)).spill(output)


@worksheet_function(
    prices="The price in each period, as a column.",
    quantities="The units sold in each period.",
    items="The item of each row, to fit several at once.",
)
def DEMAND_FIT(
    prices: Cells, quantities: Cells, items: Cells = None, form: Cells = None, periods_per_year: Cells = None,
    output: Cells = None,
) -> Cells:  # fmt: skip
    """A demand curve in units a year for each item, from its sales history, ready to plan with.

    Columns: item, status, demand_form, demand_scale, price_response, elasticity (at the mean price), elasticity_se,
    r_squared, holdout_error (units a period), periods, min_price, max_price and note.
    """
    return fit_ranges(prices, quantities, items, form, periods_per_year).spill(output)
