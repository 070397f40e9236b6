"""Loans and rates of return."""

import math
from collections.abc import Sequence
from itertools import pairwise

import scipy

from workbooks.recalc.compat.conversions import Failed, Value, cells_of, checked, is_number, numbers_in


def part_of_payment(
    interest: bool, rate: float, period: float, periods: float, loan: float, left: float = 0, in_advance: float = 0
) -> float:
    """Work out IPMT or PPMT. Paid in advance, the first payment has no interest, and the others a period less."""
    if not 1 <= period < periods + 1 or rate <= -1:
        raise Failed("Num")
    if not rate:
        return 0.0 if interest else -(loan + left) / periods
    growth, early = math.log1p(rate), 1 + rate if in_advance else 1
    repaid_first = -(loan + left) * rate / math.expm1(periods * growth)
    payment = (repaid_first - loan * rate) / early
    repaid = payment if in_advance and period == 1 else repaid_first * math.exp((period - 1) * growth) / early
    return payment - repaid if interest else repaid


def _rate_of_return(amounts: Sequence[float], times: Sequence[float], guess: float) -> float:
    """Find the rate by Newton's method, as Excel does. If that strays, take the root nearest to the guess."""
    if not min(amounts) < 0 < max(amounts):
        raise Failed("Num")
    flows, end, rate = list(zip(amounts, times, strict=True)), max(times), guess
    for _ in range(100):
        if rate <= -1 or abs(end * math.log1p(rate)) > 600:
            break
        slope = -sum(time * amount * (1 + rate) ** (-time - 1) for amount, time in flows)
        if not slope:
            break
        rate -= (step := sum(amount * (1 + rate) ** -time for amount, time in flows) / slope)
        if abs(step) < 1e-12:
            return rate

    def worth(rate: float) -> float:
        """Value the flows at the start or, for a negative rate, at the end, so that no power overflows."""
        return sum(amount * (1 + rate) ** ((end if rate < 0 else 0) - time) for amount, time in flows)

    rates = [math.expm1(step / 20) for step in range(-280, 281)]
    if not (spans := [(low, high) for low, high in pairwise(rates) if worth(low) * worth(high) < 0]):
        raise Failed("Num")
    return scipy.optimize.brentq(worth, *min(spans, key=lambda span: abs(span[0] - guess)), xtol=1e-15)


def irr(flows: Value, guess: float = 0.1) -> float:
    """Work out IRR. A blank cell does not count as a period."""
    amounts = numbers_in(flows)
    if guess <= -1:
        raise Failed("Value")
    return _rate_of_return(amounts or [0], range(len(amounts)), guess)


def xirr(flows: Value, dates: Value, guess: float = 0.1) -> float:
    amounts, days = ([0.0 if cell is None else checked(cell) for cell in cells_of(given)] for given in (flows, dates))
    if not all(map(is_number, amounts + days)):
        raise Failed("Value")
    if len(amounts) != len(days) or min(days) < 0 or guess <= -1:
        raise Failed("Num")
    paid = [(amount, (int(day) - int(days[0])) / 365) for amount, day in zip(amounts, days, strict=True) if amount]
    return _rate_of_return([amount for amount, _ in paid] or [0], [time for _, time in paid], guess)


def from_fraction(value: float, denominator: float) -> float:
    """Work out DOLLARDE: 1.02 in sixteenths is 1 and 2/16."""
    if denominator < 1:
        raise Failed("Num" if denominator < 0 else "Div")
    part, whole = math.modf(value)
    return whole + part * 10 ** math.ceil(math.log10(int(denominator))) / int(denominator)
