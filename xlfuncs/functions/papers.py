"""The worksheet functions of the four papers."""

from xlfuncs.cells import Cells, is_range
from xlfuncs.functions.declare import worksheet_function
from xlfuncs.intake.papers.arguments import Arguments, read_arguments
from xlfuncs.planning import papers

_CREDITS = "Rows of (order value from, credit period). A header row, blank rows and any order will do."
_COSTS = "Rows of (quantity from, unit cost). A header row, blank rows and any order will do."
_LINEAR = {
    "demand_scale": "The a of yearly demand a - b*price.",
    "price_response": "The b of yearly demand a - b*price.",
}
_ISOELASTIC = {
    "demand_scale": "The a of yearly demand a*price^-b.",
    "price_response": "The b of yearly demand a*price^-b: the elasticity, above 1.",
}
_SINGH = {
    "demand_scale": "The a of demand per period, a*exp(-b*price).",
    "price_response": "The b of demand per period, a*exp(-b*price).",
    "holding_cost": "The cost of holding one unit for a period.",
    "holding_rate": "A further cost of holding for a period, as a share of the unit cost.",
    "decay_rate": "The rate per period at which fresh stock spoils.",
    "decay_growth": "How much the decay rate rises for each period in stock.",
    "backorder_share": "The share of demand that waits during a shortage, 0 to 1; the rest is lost.",
    "backorder_cost": "The cost of keeping one unit of demand waiting for a period.",
    "schedule": _COSTS,
}
_PRIYA = _LINEAR | {"backorder_cost": "The cost of keeping one unit of demand waiting for a year."}


def _read(given: dict[str, Cells], grids: bool = False, optional: tuple[str, ...] = ("method",)) -> Arguments:
    numbers = {name: cells for name, cells in given.items() if name not in ("schedule", "cycles", "output")}
    return read_arguments(numbers, optional, grids)


# fmt: off
@worksheet_function(**_LINEAR, schedule=_CREDITS)
def CREDITBREAK_OPT(
    demand_scale: Cells, price_response: Cells, unit_cost: Cells, order_cost: Cells, holding_cost: Cells,
    interest_earned: Cells, interest_charged: Cells, schedule: Cells, output: Cells = None,
) -> Cells:
    """The best price and order when the supplier's credit grows with the order's value (Shinn, 2021).

    >>> round(CREDITBREAK_OPT(10000, 1250, 3, 50, 0.1, 0.1, 0.15, [[0, 0.1], [1500, 0.2], [3000, 0.3]], "profit"), 2)
    7737.78
    """
    return papers.creditbreak_best(_read(locals()), schedule).spill(output)


@worksheet_function(**_LINEAR, schedule=_CREDITS)
def CREDITBREAK_PROFIT(
    price: Cells, cycle: Cells, demand_scale: Cells, price_response: Cells, unit_cost: Cells, order_cost: Cells,
    holding_cost: Cells, interest_earned: Cells, interest_charged: Cells, schedule: Cells,
) -> Cells:
    """Yearly profit at a given price and cycle in Shinn's model. A column against a row gives a grid."""
    return papers.creditbreak_profit(_read(locals(), grids=True), schedule)


@worksheet_function(**_LINEAR, schedule=_CREDITS)
def CREDITBREAK_TABLE(
    demand_scale: Cells, price_response: Cells, unit_cost: Cells, order_cost: Cells, holding_cost: Cells,
    interest_earned: Cells, interest_charged: Cells, schedule: Cells,
) -> Cells:
    """Shinn's candidates by tier, case and kind, with the best one marked.

    Columns: tier, case, kind (stationary, lower edge or upper edge), price, cycle, quantity, profit, best, and row,
    which counts the rows of the arguments.
    """
    return papers.creditbreak_table(_read(locals()), schedule)


@worksheet_function(**_ISOELASTIC)
def TWOLEVEL_OPT(
    demand_scale: Cells, demand_trend: Cells, price_response: Cells, unit_cost: Cells, order_cost: Cells,
    holding_cost: Cells, decay_rate: Cells, interest_earned: Cells, interest_charged: Cells, supplier_credit: Cells,
    customer_credit: Cells, output: Cells = None,
) -> Cells:
    """The best price and order for stock that spoils, with credit passed on to customers (Shah, Patel and Shah, 2014).

    >>> round(TWOLEVEL_OPT(10000, 0.1, 1.2, 6, 50, 2.5, 0.2, 0.1, 0.15, 0.8, 0.3, "price"), 2)
    39.65
    """
    return papers.twolevel_best(_read(locals())).spill(output)


@worksheet_function(**_ISOELASTIC)
def TWOLEVEL_PROFIT(
    price: Cells, cycle: Cells, demand_scale: Cells, demand_trend: Cells, price_response: Cells, unit_cost: Cells,
    order_cost: Cells, holding_cost: Cells, decay_rate: Cells, interest_earned: Cells, interest_charged: Cells,
    supplier_credit: Cells, customer_credit: Cells,
) -> Cells:
    """Yearly profit at a given price and cycle in the two-level model. A column against a row gives a grid."""
    return papers.twolevel_profit(_read(locals(), grids=True))


@worksheet_function(**_PRIYA)
def PARTIALCREDIT_OPT(
    demand_scale: Cells, price_response: Cells, unit_cost: Cells, markup: Cells, order_cost: Cells,
    holding_cost: Cells, backorder_cost: Cells, interest_earned: Cells, interest_charged: Cells,
    supplier_credit: Cells, customer_credit: Cells, down_payment: Cells, output: Cells = None,
) -> Cells:
    """The best order and planned shortage when customers pay part down (Manju Priya and Michael Rosario, 2017).

    >>> round(PARTIALCREDIT_OPT(1000, 1, 400, 1.5, 1000, 50, 200, 0.09, 0.13, 0.25, 0.15, 0.5, "relevant_cost"), 2)
    2435.01
    """
    return papers.partialcredit_best(_read(locals())).spill(output)


@worksheet_function(**_PRIYA)
def PARTIALCREDIT_COST(
    stock_time: Cells, shortage_time: Cells, demand_scale: Cells, price_response: Cells, unit_cost: Cells,
    markup: Cells, order_cost: Cells, holding_cost: Cells, backorder_cost: Cells, interest_earned: Cells,
    interest_charged: Cells, supplier_credit: Cells, customer_credit: Cells, down_payment: Cells,
) -> Cells:
    """The paper's TRC, all yearly cost but purchases, at given times. A column against a row gives a grid."""
    return papers.partialcredit_cost(_read(locals(), grids=True))


@worksheet_function(**_SINGH, cycle="Periods per cycle. If omitted, the best whole number from 1 to 10.")
def QTYDISCOUNT_OPT(
    demand_scale: Cells, price_response: Cells, order_cost: Cells, holding_cost: Cells, holding_rate: Cells,
    decay_rate: Cells, decay_growth: Cells, backorder_share: Cells, backorder_cost: Cells, lost_sale_cost: Cells,
    schedule: Cells, cycle: Cells = None, method: Cells = None, output: Cells = None,
) -> Cells:
    """The best price and order with quantity discounts, spoilage and lost sales (Singh and Singh, 2018).

    Time is in periods, and so are profit and the cash flows. The published method needs a cycle.
    """
    args = _read(locals(), optional=("cycle", "method"))
    return papers.qtydiscount_best(args, schedule, cycle is None and not is_range(method)).spill(output)


@worksheet_function(**_SINGH)
def QTYDISCOUNT_PROFIT(
    price: Cells, stock_time: Cells, cycle: Cells, demand_scale: Cells, price_response: Cells, order_cost: Cells,
    holding_cost: Cells, holding_rate: Cells, decay_rate: Cells, decay_growth: Cells, backorder_share: Cells,
    backorder_cost: Cells, lost_sale_cost: Cells, schedule: Cells, method: Cells = None,
) -> Cells:
    """Profit per period at a given price and times in Singh's model. A column against a row gives a grid."""
    return papers.qtydiscount_profit(_read(locals(), grids=True), schedule)


@worksheet_function(**_SINGH, cycles="The cycles to try, in periods: one, or a range of them.")
def QTYDISCOUNT_TABLE(
    demand_scale: Cells, price_response: Cells, order_cost: Cells, holding_cost: Cells, holding_rate: Cells,
    decay_rate: Cells, decay_growth: Cells, backorder_share: Cells, backorder_cost: Cells, lost_sale_cost: Cells,
    schedule: Cells, cycles: Cells, method: Cells = None,
) -> Cells:
    """The best plan for each unit cost and cycle as if the cost had no threshold, and whether the order reaches it.

    Columns: unit_cost, cycle, stock_time, price, quantity, profit, reaches_tier, best (the highest profit that
    reaches its tier), tier, and row, which counts the rows of the arguments.
    """
    return papers.qtydiscount_table(_read(locals()), schedule, cycles)
# fmt: on
