"""The worksheet functions, as plain Python. The names here are the public interface; the modules are not.

Each takes what a sheet would hand over (a number, text, None, or a list of rows) and returns
one value or a list of rows. A malformed call raises ValueError; a bad row gets a status and a note.
"""

from xlfuncs.functions.cash import PLAN_CASH
from xlfuncs.functions.forecast import SALES_FORECAST
from xlfuncs.functions.orders import PLAN_ORDERS
from xlfuncs.functions.papers import (
    CREDITBREAK_OPT,
    CREDITBREAK_PROFIT,
    CREDITBREAK_TABLE,
    PARTIALCREDIT_COST,
    PARTIALCREDIT_OPT,
    QTYDISCOUNT_OPT,
    QTYDISCOUNT_PROFIT,
    QTYDISCOUNT_TABLE,
    TWOLEVEL_OPT,
    TWOLEVEL_PROFIT,
)
from xlfuncs.functions.plan import PLAN_EACH, PLAN_ITEMS, PLAN_JOINT, PLAN_OPT, PLAN_PROFIT
from xlfuncs.functions.studies import (
    CREDIT_APR,
    DEMAND_FIT,
    PLAN_BREAKEVEN,
    PLAN_COMPARE,
    PLAN_CURVE,
    PLAN_SENSITIVITY,
    PLAN_STOCK,
    SALES_FIT,
)

__all__ = [
    "CREDITBREAK_OPT",
    "CREDITBREAK_PROFIT",
    "CREDITBREAK_TABLE",
    "CREDIT_APR",
    "DEMAND_FIT",
    "PARTIALCREDIT_COST",
    "PARTIALCREDIT_OPT",
    "PLAN_BREAKEVEN",
    "PLAN_CASH",
    "PLAN_COMPARE",
    "PLAN_CURVE",
    "PLAN_JOINT",
    "PLAN_EACH",
    "PLAN_ITEMS",
    "PLAN_OPT",
    "PLAN_ORDERS",
    "PLAN_PROFIT",
    "PLAN_SENSITIVITY",
    "PLAN_STOCK",
    "QTYDISCOUNT_OPT",
    "QTYDISCOUNT_PROFIT",
    "QTYDISCOUNT_TABLE",
    "SALES_FIT",
    "SALES_FORECAST",
    "TWOLEVEL_OPT",
    "TWOLEVEL_PROFIT",
]
