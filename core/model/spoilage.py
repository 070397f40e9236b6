"""Integrals of stock that decays at the rate α + β·t while demand 1 + g·t draws on it.

Each takes a stretch of length u that ends as the stock runs out, with time counted from the
start of the stretch, demand r there and decay rate θ there. With Λ(t) = θ·t + β·t²/2:

    lifetime J(u) = ∫[0,u] e^(Λ(u) − Λ(t)) dt      unit-years of stock behind the last unit sold
    held          = ∫[0,u] (r + g·t)·J(t) dt       = ∫ I
    spoiled       = ∫[0,u] (r + g·t)·(e^Λ(t) − 1) dt
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy import ndarray
from numpy.polynomial import legendre

from core.columns import ABSENT, Column, choose, larger, some, used

SERIES_BELOW = 0.02  # under this θ·u the closed form has lost more digits than the series
NODES = ((0.25, 10), (2.0, 16), (20.0, 36), (np.inf, 100))  # up to this Λ, this many nodes give 12 digits


class Stretch(NamedTuple):
    lifetime: Column
    held: Column
    spoiled: Column


def stretch(u: Column, r: Column, g: Column, theta: Column, beta: Column) -> Stretch:
    """Compute the three integrals that the module's docstring defines."""
    if used(beta):
        return _by_quadrature(u, r, g, theta, beta)
    if not used(theta):
        return Stretch(u, u * u * (r / 2 + g * u / 3), ABSENT)
    # φk(x) = (e^x − the first k terms of its series) / x^k
    x = theta * u
    y = larger(x, SERIES_BELOW)
    phi3: Column = ((np.expm1(y) - y) / (y * y) - 0.5) / y
    if some(small := x < SERIES_BELOW):
        phi3 = choose(small, 1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x / 5040))), phi3)
    phi2 = 0.5 + x * phi3
    held = u * u * (r * phi2 + g * u * (phi2 - phi3) if used(g) else phi2)  # without a trend r is 1
    return Stretch(u + u * x * phi2, held, theta * held)


@cache
def _rule(count: int) -> tuple[ndarray, ndarray, ndarray]:
    """Return Gauss-Legendre nodes and weights on [0, 1], and the matrix that integrates from 0 to each node."""
    x, w = legendre.leggauss(count)
    basis = np.linalg.inv(legendre.legvander(x, count - 1))
    return (x + 1) / 2, w / 2, legendre.legval(x, legendre.legint(basis, lbnd=-1)) / 2


def _by_quadrature(*columns: Column) -> Stretch:
    """Integrate numerically, since a growing decay rate has no closed form."""
    arrays = np.broadcast_arrays(*columns)
    u, r, g, theta, beta = (array.ravel() for array in arrays)
    total = u * (theta + beta * u / 2)
    out = np.zeros((3, len(u)))
    pending = u != 0
    for most, count in NODES:
        rows = np.flatnonzero(pending & ~(total > most))
        if not len(rows):
            continue
        pending[rows] = False
        nodes, weights, integrate = _rule(count)
        span = u[rows]
        t = span[:, None] * nodes
        extra = np.expm1(t * (theta[rows, None] + beta[rows, None] * t / 2))
        left, demand = 1 / (1 + extra), r[rows, None] + g[rows, None] * t
        out[0, rows] = span * np.exp(total[rows]) * (left @ weights)
        out[1, rows] = span * span * ((demand / left * (left @ integrate)) @ weights)
        out[2, rows] = span * ((demand * extra) @ weights)
    return Stretch(*out.reshape(3, *arrays[0].shape))
