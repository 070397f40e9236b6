"""Planning each supplier's items together."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.joint import plan_jointly


@worksheet_function(
    suppliers="The suppliers' conditions, with a header row: freight, minimum order value, tiers by value and so on.",
    sales="Past sales, with a header row, for the items that have no demand.",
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
