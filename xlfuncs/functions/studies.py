"""Studies of the best plan: other order sizes, changed inputs, and the stock through a cycle."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.studies import profit_curve, sensitivity, stock_through_cycle


@worksheet_function(quantities="The order sizes to try. By default, 60 that take in the best and each threshold.")
def PLAN_CURVE(
    items: Cells, terms: Cells = None, quantities: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The best profit at each order size, for a chart: price and shortage are chosen afresh for each.

    One row for each item and size. The default sizes keep to the item's bounds and packs, which can leave fewer.
    """
    return profit_curve(read_inputs(settings, items=items, terms=terms), quantities).spill(output)


@worksheet_function(points="How many times to give for each item, 3 to 1,000; 41 by default.")
def PLAN_STOCK(
    items: Cells, terms: Cells = None, points: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """The stock through one cycle of the best plan, for a chart. Backorders count as negative stock.

    Columns: item, status, time (years), day, stock and note. The plan's own columns may be asked for too.
    """
    return stock_through_cycle(read_inputs(settings, items=items, terms=terms), points).spill(output)


@worksheet_function()
def PLAN_SENSITIVITY(
    items: Cells, terms: Cells = None, steps: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """Each input moved by each step and the plan solved again, with the inputs ranked by their effect on profit.

    One row for each item, input and step. change is the gain in yearly profit, or the saving in cost where there is
    no price; swing is the input's largest change of either sign. Costs and credit in the terms move with the item's.
    """
    return sensitivity(read_inputs(settings, items=items, terms=terms), steps).spill(output)
