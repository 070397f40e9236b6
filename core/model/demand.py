"""The demand curves d(p), with scale a and price response b.

To add a curve, write a subclass of `Curve` and list it in `CURVES`.
"""

from dataclasses import dataclass

import numpy as np

from core.columns import Column, Columns, choose, larger, some


class Curve:
    """Constant demand, d = a. The other curves override its methods."""

    name = "constant"

    def demand(self, a: Column, b: Column, p: Column) -> Column:
        return a

    def price(self, a: Column, b: Column, d: Column) -> tuple[Column, Column]:
        """Return the price at which demand is d, and the marginal revenue there."""
        raise TypeError("constant demand does not determine a price")

    def best_price(self, a: Column, b: Column, cost: Column) -> Column:
        """Return the p that maximises d(p)·(p − cost)."""
        return np.inf

    def through(self, p: Column, d: Column, elasticity: Column) -> tuple[Column, Column]:
        """Return the (a, b) of the curve that passes through (p, d) with this (positive) elasticity."""
        return d, 0.0


class Linear(Curve):
    """d = a − b·p"""

    name = "linear"

    def demand(self, a: Column, b: Column, p: Column) -> Column:
        return b * (a / b - p)  # exactly zero at the price a/b

    def price(self, a: Column, b: Column, d: Column) -> tuple[Column, Column]:
        p = (a - d) / b
        return p, p - d / b

    def best_price(self, a: Column, b: Column, cost: Column) -> Column:
        return 0.5 * (a / b + cost)

    def through(self, p: Column, d: Column, elasticity: Column) -> tuple[Column, Column]:
        return d * (1 + elasticity), elasticity * d / p


class Isoelastic(Curve):
    """d = a·p^−b"""

    name = "isoelastic"

    def demand(self, a: Column, b: Column, p: Column) -> Column:
        return a * np.exp(-b * np.log(p))

    def price(self, a: Column, b: Column, d: Column) -> tuple[Column, Column]:
        p = np.exp(np.log(a / d) / b)
        return p, p * (1 - 1 / b)

    def best_price(self, a: Column, b: Column, cost: Column) -> Column:
        return cost * (b / larger(b - 1, 1e-300))  # with b ≤ 1, dearer is always better

    def through(self, p: Column, d: Column, elasticity: Column) -> tuple[Column, Column]:
        return d * np.power(p, elasticity), elasticity


class Exponential(Curve):
    """d = a·e^(−b·p)"""

    name = "exponential"

    def demand(self, a: Column, b: Column, p: Column) -> Column:
        return a * np.exp(-b * p)

    def price(self, a: Column, b: Column, d: Column) -> tuple[Column, Column]:
        p = np.log(a / d) / b
        return p, p - 1 / b

    def best_price(self, a: Column, b: Column, cost: Column) -> Column:
        return cost + 1 / b

    def through(self, p: Column, d: Column, elasticity: Column) -> tuple[Column, Column]:
        return d * np.exp(elasticity), elasticity / p


CURVES = (Curve(), Linear(), Isoelastic(), Exponential())
CONSTANT, LINEAR, ISOELASTIC, EXPONENTIAL = range(4)


@dataclass
class DemandCurve(Columns):
    """One curve, with each row's a and b."""

    curve: Curve
    a: Column
    b: Column = 0.0

    @property
    def is_constant(self) -> bool:
        return self.curve is CURVES[CONSTANT]

    def at(self, p: Column) -> Column:
        return self.curve.demand(self.a, self.b, p)

    def price(self, d: Column) -> tuple[Column, Column]:
        return self.curve.price(self.a, self.b, d)

    def best_price(self, cost: Column) -> Column:
        return self.curve.best_price(self.a, self.b, cost)


def demand_at(form: Column, a: Column, b: Column, p: Column) -> Column:
    """Evaluate d(p) for rows with different curves. A form is a position in `CURVES`."""
    d = a
    for code, curve in enumerate(CURVES):
        if code != CONSTANT and some(rows := (form == code) & (b > 0)):
            d = choose(rows, curve.demand(a, b, p), d)
    return d


def curve_through(form: Column, p: Column, d: Column, elasticity: Column) -> tuple[Column, Column]:
    """Apply `Curve.through` to rows with different curves."""
    a: Column = d
    b: Column = 0.0
    for code, curve in enumerate(CURVES):
        if some(rows := form == code):
            scale, response = curve.through(p, d, elasticity)
            a, b = choose(rows, scale, a), choose(rows, response, b)
    return a, b
