"""The engine's inputs for each item, with the symbols of docs/mathematics/model.md. Time is in years."""

from dataclasses import dataclass

from numpy import inf

from core.columns import Codes, Column, Columns, Mask
from core.model.demand import CONSTANT

DAYS = 365.0  # in a year
HORIZON = 10.0  # the longest cycle, where none is stated
REACH = 1e-11  # an order this close under a threshold, relatively, has reached it
UNDER = 1e-9  # "just under" a threshold is this far under it, relatively


@dataclass
class Items(Columns):
    """One row per item. A row without a price has both price bounds at zero and earns interest on cost."""

    demand_scale: Column  # a
    order_cost: Column  # A
    demand_form: Codes = CONSTANT
    price_response: Column = 0.0  # b
    demand_trend: Column = 0.0  # g
    min_price: Column = 0.0
    max_price: Column = inf
    holding_cost: Column = 0.0
    holding_rate: Column = 0.0  # h = holding_cost + holding_rate·c
    decay_rate: Column = 0.0  # α
    decay_growth: Column = 0.0  # β
    interest_earned: Column = 0.0  # Ie
    interest_charged: Column = 0.0  # Ic
    earns_on_cost: Mask = False  # w = c, where otherwise w = p
    customer_credit: Column = 0.0  # N
    down_payment: Column = 0.0  # k
    from_delivery: Mask = False  # when the customers' credit clock starts
    backorders: Mask = False  # whether shortages may be planned
    backorder_share: Column = 1.0  # B
    backorder_cost: Column = 0.0  # s
    lost_sale_cost: Column = 0.0  # l
    min_order: Column = 0.0
    max_order: Column = inf
    case_pack: Column = 0.0
    min_cycle: Column = 0.0
    max_cycle: Column = HORIZON
    price_step: Column = 0.0  # a free price is price_ending + n·price_step, n = 0, 1, …; zero allows any price
    price_ending: Column = 0.0
