"""What a Solver macro does: SLSQP for each row and tier, on a closed-form profit in plain floats."""

from collections.abc import Callable, Sequence
from math import exp, inf, sqrt

from scipy.optimize import minimize

Function = Callable[[Sequence[float]], float]
Row = Sequence[float]


def _maximum(
    profit: Function,
    start: Row,
    bounds: Sequence[Row],
    order: Function | None = None,
    low: float = 0.0,
    **options: float,
) -> float:
    """A tier needs no upper edge here, since each beats the one before."""
    constraints = [{"type": "ineq", "fun": lambda x: order(x) - low}] if order and low else []
    found = minimize(
        lambda x: -profit(x.tolist()), start, method="SLSQP", bounds=bounds, constraints=constraints, options=options
    )
    return -float(found.fun) if not order or order(found.x) >= low * (1 - 1e-8) else -inf


def twolevel(row: Row) -> float:
    """The best profit for TWOLEVEL_OPT's arguments."""
    a, g, b, c, A, h, theta, Ie, Ic, M, N = row
    m = M - N

    def profit(x: Row) -> float:
        p, T = x
        end = (1 + g * T) / theta - g / theta**2

        def held_from(t: float) -> float:
            return end * (exp(theta * (T - t)) - 1) / theta - (T - t) * (1 + g * (T + t) / 2 - g / theta) / theta

        sold, held, u = T + g * T * T / 2, held_from(0), min(T, max(m, 0))
        q = sold + theta * held
        earning = m * (u + g * u * u / 2) - u * u / 2 - g * u**3 / 3
        financed = held - m * q if m < 0 else held_from(u)
        return (a * p**-b * (p * (sold + Ie * earning) - c * q - h * held - Ic * c * financed) - A) / T

    return _maximum(profit, [c * b / (b - 1), 0.5], [(c, 100 * c), (0.01, 10)])


def creditbreak(row: Row, low: float, M: float) -> float:
    """The best profit in one tier, for CREDITBREAK_OPT's number arguments."""
    a, b, c, A, h, Ie, Ic = row

    def profit(x: Row) -> float:
        p, T = x
        u = min(T, M)
        interest = c * (Ic * (T - u) ** 2 / 2 - Ie * u * (M - u / 2)) / T
        return (a - b * p) * (p - c - h * T / 2 - interest) - A / T

    return _maximum(profit, [(a / b + c) / 2, 0.5], [(c, a / b), (0.01, 10)], lambda x: (a - b * x[0]) * x[1], low)


def with_shortages(row: Row, low: float, c: float) -> float:
    """The best profit in one tier, with linear demand, constant decay and partial backordering."""
    a, b, A, rate, theta, B, s, lost = row

    def order(x: Row) -> float:
        return (a - b * x[0]) * ((exp(theta * x[1]) - 1) / theta + B * x[2])

    def profit(x: Row) -> float:
        p, T1, T2 = x
        held = (exp(theta * T1) - 1 - theta * T1) / theta**2
        cost = c * (T1 + theta * held + B * T2) + rate * c * held + s * B * T2 * T2 / 2 + lost * (1 - B) * T2
        return ((a - b * p) * (p * (T1 + B * T2) - cost) - A) / (T1 + T2)

    price = (a / b + c) / 2
    demand = a - b * price
    cycle = max(sqrt(2 * A / (demand * rate * c)), low / demand)
    # Unscaled, SLSQP stops short on most of these rows. So all is measured against the start, as Solver can do.
    u, v, w = start = price, 0.8 * cycle, 0.2 * cycle
    size, bounds = abs(profit(start)), [(c / u, a / b / u), (1e-3 / v, 10 / v), (0, 10 / w)]
    return size * _maximum(
        lambda x: profit((x[0] * u, x[1] * v, x[2] * w)) / size,
        [1.0, 1.0, 1.0],
        bounds,
        lambda x: order((x[0] * u, x[1] * v, x[2] * w)) / (low or 1),
        float(low > 0),
        ftol=1e-8,
    )
