"""Plans: item by item, or with each supplier's items together."""

from dataclasses import replace

from xlfuncs.cells import Cells, filled
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.settings import Settings
from xlfuncs.planning.each import plan_as_stated, plan_each
from xlfuncs.planning.from_sales import filled_items
from xlfuncs.planning.joint import plan_jointly

_SALES = "Past sales, with a header row, for the items that have no demand."


@worksheet_function()
def PLAN_OPT(
    items: Cells, terms: Cells = None, output: Cells = None, budget: Cells = None, space: Cells = None,
    settings: Cells = None,
) -> Cells:  # fmt: skip
    """The best price, order and supplier terms for each item of a table, with the reason.

    >>> items = [["item", "demand", "unit_cost", "order_cost", "holding_rate"], ["A", 1200, 8, 60, "25%"]]
    >>> PLAN_OPT(items, [["from_quantity", "unit_cost"], [900, 7]], "quantity, cost, note")
    [[900.0, 9267.5, 'raised to 900 units to reach a unit cost of 7']]
    """
    given, caps = Settings.of(settings), {"budget": budget, "space": space}
    given = replace(given, options={**given.options, **{name: cap for name, cap in caps.items() if filled(cap)}})
    return plan_each(read_inputs(given, items=items, terms=terms)).spill(output)


@worksheet_function()
def PLAN_PROFIT(items: Cells, terms: Cells = None, output: Cells = None, settings: Cells = None) -> Cells:
    """The same columns as PLAN_OPT, for the plan that the price and quantity columns state.

    A free price that is left blank is set to the best for the quantity, and so is any planned shortage.
    """
    return plan_as_stated(read_inputs(settings, needs=["quantity"], items=items, terms=terms)).spill(output)


@worksheet_function(sales=_SALES)
def PLAN_EACH(
    items: Cells, terms: Cells = None, sales: Cells = None, output: Cells = None, settings: Cells = None
) -> Cells:
    """PLAN_OPT, with demand and its response to price taken from sales where an item states none."""
    results = plan_each(read_inputs(settings, items=items, terms=terms, sales=sales))
    results.optional = [*results.optional, "saving"]  # so that one `output` serves this and PLAN_JOINT
    return results.spill(output)


@worksheet_function(
    suppliers="The suppliers' conditions, if they hold the order cost.",
    sales=_SALES,
    item="One item's code, to get its row alone.",
)
def PLAN_ITEMS(
    items: Cells, terms: Cells = None, suppliers: Cells = None, sales: Cells = None, item: Cells = None,
    settings: Cells = None,
) -> Cells:  # fmt: skip
    """The items table with its blanks filled in from sales, to give to PLAN_COMPARE, PLAN_CURVE and the others."""
    inputs = read_inputs(settings, joint=True, items=items, terms=terms, suppliers=suppliers, sales=sales)
    return filled_items(inputs, item)


@worksheet_function(
    suppliers="The suppliers' conditions, with a header row: freight, minimum order value, tiers by value and so on.",
    sales=_SALES,
)
def PLAN_JOINT(
    items: Cells,
    terms: Cells = None,
    suppliers: Cells = None,
    sales: Cells = None,
    output: Cells = None,
    settings: Cells = None,
) -> Cells:
    """How often to order from each supplier, which items go on which orders, and at what prices and terms.

    >>> items = [["demand", "unit_cost", "holding_rate", "line_cost"], [1200, 8, 0.25, 0], [20, 5, 0.2, 9]]
    >>> suppliers = [["order_cost", "min_order_value"], [60, 3200]]
    >>> [[round(days), k] for days, k in PLAN_JOINT(items, None, suppliers, None, "order_every_days, multiple")]
    [[122, 1], [122, 3]]
    """
    inputs = read_inputs(settings, joint=True, items=items, terms=terms, suppliers=suppliers, sales=sales)
    return plan_jointly(inputs).items.spill(output)
