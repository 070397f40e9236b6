"""What the engine returns."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
from numpy import ndarray

from core.columns import Columns


class Fault(IntEnum):
    """Why a row has no plan."""

    NONE = 0
    NO_BEST_PRICE = 1
    FREE_ORDERS = 2
    FREE_GOODS = 3
    NO_ORDER_FITS = 4
    CYCLE_BOUNDS = 5
    NEGATIVE_DEMAND = 6
    CREDIT_CLOCK = 7
    OUT_OF_RANGE = 8
    PAST_DEMAND = 9
    OVER_CAP = 10
    NO_PRICE_POINT = 11


@dataclass
class Plan(Columns):
    """One row per item, with money per year. Where `fault` is set the numbers mean nothing."""

    fault: ndarray
    tier: ndarray  # a position in the Tiers
    at_limit: ndarray  # the longest cycle allowed binds
    price: ndarray
    demand: ndarray
    quantity: ndarray
    stock_time: ndarray
    cycle: ndarray
    unit_cost: ndarray  # averaged over the order
    revenue: ndarray
    purchases: ndarray
    ordering: ndarray
    holding: ndarray
    shortage: ndarray
    interest_paid: ndarray
    interest_income: ndarray

    @classmethod
    def empty(cls, size: int) -> Self:
        """Make a plan that orders nothing."""
        return cls(np.zeros(size, np.int8), np.zeros(size, np.intp), np.zeros(size, bool), *np.zeros((13, size)))

    def put(self, rows: ndarray | slice, part: Self) -> None:
        """Overwrite these rows."""
        for name, column in vars(self).items():
            column[rows] = vars(part)[name]

    @property
    def relevant_cost(self) -> ndarray:
        return self.ordering + self.holding + self.shortage + self.interest_paid - self.interest_income

    @property
    def profit(self) -> ndarray:
        return self.revenue - self.purchases - self.relevant_cost
