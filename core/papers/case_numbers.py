"""The case numbers that the papers give to a plan."""

import numpy as np
from numpy import ndarray

from core.columns import Column


def shinn(cycle: ndarray, M: Column) -> ndarray:
    """Return 1 if the cycle outlasts the credit, and otherwise 2."""
    return np.where(cycle >= M, 1, 2)


def shah(cycle: ndarray, M: Column, N: Column) -> ndarray:
    """Return 1 if every customer has paid by M, 2 if some have, 3 if none can have (the paper's π1, π2, π3)."""
    return np.where(M < N, 3, np.where(cycle + N <= M, 1, 2))


def priya(stock_time: ndarray, M: Column, N: Column) -> ndarray:
    """Return 1 if stock outlasts the supplier's credit, 2 if only the customers', 3 if neither."""
    return np.where(stock_time >= M, 1, np.where(stock_time >= N, 2, 3))
