"""The reorder point and the order-up-to level that go with a plan, at a flat rate of sale."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from core.columns import Columns
from core.decisions.stock.safety import Risk, safety_stock
from core.decisions.stock.usage import Usage
from core.model import Items


@dataclass
class Levels(Columns):
    """In units of stock on hand and on order."""

    safety_stock: ndarray  # for the lead time
    reorder_point: ndarray
    cycle_safety: ndarray  # for the lead time and the cycle
    order_up_to: ndarray


def stock_levels(usage: Usage, risk: Risk, lead_time: ndarray, cycle: ndarray) -> Levels:
    """An order does not spoil on its way, so the lead time and the cycle each start with fresh stock."""
    waiting, selling, sold = usage.over(lead_time), usage.over(cycle), usage.rate * cycle
    safety = safety_stock(risk, usage.rate, lead_time, sold)
    cycle_safety = np.maximum(safety_stock(risk, usage.rate, lead_time + cycle, sold), safety)
    return Levels(safety, waiting + safety, cycle_safety, waiting + selling + cycle_safety)


def cost_of_keeping(items: Items, unit_cost: ndarray) -> ndarray:
    """What a unit costs for each year that it lies in stock, paid for: holding, interest and spoilage."""
    return items.holding_cost + (items.holding_rate + items.interest_charged + items.decay_rate) * unit_cost
