"""Today's orders: what to send to whom now, from the stock on hand and on order."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs


@worksheet_function(
    items="The items table, with its header row. It needs on_hand, and a lead time here or from the supplier.",
    suppliers="The suppliers' conditions, with a header row: lead time, freight, minimum order value and so on.",
    sales="Past sales, with a header row. Items that state no demand follow the forecast of these.",
    open_orders="Orders already sent, with a header row: item, quantity still to come and due_date.",
)
def PLAN_ORDERS(
    items: Cells,
    terms: Cells = None,
    suppliers: Cells = None,
    sales: Cells = None,
    output: Cells = None,
    settings: Cells = None,
    open_orders: Cells = None,
) -> Cells:
    """What to order from each supplier today, in whole packs, and when the other orders fall due.

    >>> items = [["supplier", "demand", "case_pack", "on_hand"], ["Acme", 3650, 12, 95], ["Bolt", 3650, 12, 300]]
    >>> settings = [["unit_cost", 8], ["order_cost", 60], ["holding_rate", "25%"], ["lead_time", "9 days"]]
    >>> PLAN_ORDERS(items, None, None, None, "to_order, packs, due_days", settings)
    [[468.0, 39, 0.0], [0.0, 0, 21.0]]
    """
    from xlfuncs.planning.orders import NEEDED, plan_orders  # here, so that the other functions start sooner

    tables = {"items": items, "terms": terms, "suppliers": suppliers, "sales": sales, "open_orders": open_orders}
    inputs = read_inputs(settings, needs=NEEDED, joint=True, **tables)
    return plan_orders(inputs).results.spill(output)
