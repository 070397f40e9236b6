"""One call of every function, by position, for the tests of each host."""

from pytest import approx

from tests.helpers import BASIC, table
from tests.published import CREDITBREAK, PARTIALCREDIT, QTYDISCOUNT, TWOLEVEL

_ITEMS = table(BASIC | {"price": 12, "quantity": 100, "interest_charged": 0.1}, BASIC | {"item": "B", "quantity": 50})
_TERMS = [["from_quantity", "unit_cost"], [900, 7]]
_SUPPLIERS = [["freight", "free_freight_from", "lead_time"], [40, 5000, "2 weeks"]]
_SERVICE = [["demand_sd", 90], ["fill_rate", 0.99]]
_SALES = [["Date", "SKU", "Qty"], [46023, "A", 5], [46030, "A", 7], [46037, "A", 6]]
_SHINN, _SHAH, _PRIYA, _SINGH = (list(p.values()) for p in (CREDITBREAK, TWOLEVEL, PARTIALCREDIT, QTYDISCOUNT))

CALLS = {
    "CREDITBREAK_OPT": _SHINN,
    "CREDITBREAK_PROFIT": [[[5], [6]], [[0.2, 0.3, 0.4]], *_SHINN],
    "CREDITBREAK_TABLE": _SHINN,
    "TWOLEVEL_OPT": [*_SHAH, "profit"],
    "TWOLEVEL_PROFIT": [40, 0.4, *_SHAH],
    "PARTIALCREDIT_OPT": [*_PRIYA, [["quantity", "relevant_cost"]]],
    "PARTIALCREDIT_COST": [0.2, 0.05, *_PRIYA],
    "QTYDISCOUNT_OPT": [*_SINGH, None, None, "cycle,profit"],
    "QTYDISCOUNT_PROFIT": [4, 3, 4, *_SINGH, "published"],
    "QTYDISCOUNT_TABLE": [*_SINGH, [[3], [4]]],
    "PLAN_OPT": [_ITEMS, _TERMS, None, 3000],
    "PLAN_JOINT": [_ITEMS, _TERMS, _SUPPLIERS, None, None, _SERVICE],
    "PLAN_ORDERS": [_ITEMS, _TERMS, _SUPPLIERS, None, None, [["on_hand", 20], *_SERVICE]],
    "PLAN_CASH": [_ITEMS, _TERMS, _SUPPLIERS, None, None, [["on_hand", 20], ["today", "2027-03-01"], *_SERVICE]],
    "PLAN_EACH": [_ITEMS, _TERMS],
    "PLAN_ITEMS": [_ITEMS, None, None, None, "B"],
    "PLAN_PROFIT": [_ITEMS],
    "PLAN_CURVE": [_ITEMS, _TERMS, [[100, 900]]],
    "PLAN_STOCK": [_ITEMS, None, 3],
    "PLAN_SENSITIVITY": [_ITEMS, None, 0.1, "input,change"],
    "PLAN_COMPARE": [_ITEMS, [["offer", "supplier_credit"], ["X", "net 60"], ["Y", "2/10 net 30"]]],
    "PLAN_BREAKEVEN": [_ITEMS, None, 30],
    "CREDIT_APR": [0.02, 10, 30],
    "SALES_FIT": [_SALES],
    "SALES_FORECAST": [_SALES, [["item", "sell_by"], ["A", 46060]], None, [["today", 46044], ["periods", 4]]],
    "DEMAND_FIT": [[[1], [2], [3], [4], [5]], [[9], [7], [6], [5], [2]], None, "linear"],
}


def close_to(cells):
    """Equal to these cells, numbers to nine digits."""
    if isinstance(cells, list):
        return list(map(close_to, cells))
    return approx(float(cells), rel=1e-9) if isinstance(cells, int | float) else cells


def filled(cells):
    """As a sheet shows them, with empty text for no value."""
    return list(map(filled, cells)) if isinstance(cells, list) else "" if cells is None else cells


# Day numbers, as both hosts deliver dates: the cost is 7 from 1 January to 30 June 2026, and 6 from then on.
DATED_TERMS = [["from_quantity", "unit_cost", "valid_from", "valid_to"], [0, 7, 46023, 46203], [0, 6, 46204, 46387]]
FEBRUARY_10, OCTOBER_5 = 46063, 46300
