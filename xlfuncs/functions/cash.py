"""Payments to suppliers."""

from xlfuncs.cells import Cells
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.inputs import read_inputs


@worksheet_function(
    items="The items table, as for PLAN_ORDERS.",
    suppliers="The suppliers' conditions, with a header row: payment terms, lead time, freight and so on.",
    sales="Past sales, with a header row, for the items that have no demand.",
    open_orders="The orders already sent, with a header row: item, quantity and due_date.",
)
def PLAN_CASH(
    items: Cells, terms: Cells = None, suppliers: Cells = None, sales: Cells = None, output: Cells = None,
    settings: Cells = None, open_orders: Cells = None,
) -> Cells:  # fmt: skip
    """Each payment to a supplier in the next 13 weeks: for open orders, for today's, and for those that are planned.

    Columns: date, supplier, amount, kind (open, today or planned) and note; order and running_total may be asked for.
    The setting weeks changes the 13, and the settings cash and cash_days limit today's orders as in PLAN_ORDERS.

    >>> items = [["supplier", "demand", "case_pack", "on_hand", "supplier_credit"], ["Acme", 3650, 12, 95, "net 30"]]
    >>> settings = [["unit_cost", 8], ["order_cost", 60], ["holding_rate", "25%"], ["lead_time", "9 days"]]
    >>> PLAN_CASH(items, None, None, None, "date, amount, kind", [*settings, ["today", "2027-03-01"]])
    [['2027-04-09', 3744.0, 'today'], ['2027-05-26', 3744.0, 'planned']]
    """
    from xlfuncs.planning.orders import NEEDED, plan_orders  # here, so that the other functions start sooner
    from xlfuncs.planning.payments import cash_plan

    tables = {"items": items, "terms": terms, "suppliers": suppliers, "sales": sales, "open_orders": open_orders}
    return cash_plan(plan_orders(read_inputs(settings, needs=NEEDED, joint=True, **tables))).spill(output)
