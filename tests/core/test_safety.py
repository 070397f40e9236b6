"""Safety stock and levels, against hand calculation and SciPy's own distributions and integrals."""

from math import exp, inf, nan, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from core.decisions.stock.levels import stock_levels
from core.decisions.stock.safety import Risk, safety_stock
from core.decisions.stock.usage import Usage

WEEK = 7 / 365


def one(*numbers):
    return [np.array([number]) for number in numbers]


def safety(rate, deviation, time, quantity, measured=False, service_level=nan, fill_rate=nan):
    return safety_stock(Risk(*one(deviation, measured, service_level, fill_rate)), *one(rate, time, quantity))[0]


def short(law, stock):
    return integrate.quad(law.sf, stock, inf)[0]


def test_the_textbook_levels():
    """1.645 · 4 · √9 = 19.74 over 9 days; over 9 + 16 days, 250 + 1.645 · 4 · √25 = 282.9."""
    risk = Risk(*one(4 * sqrt(365), False, 0.95, nan))
    levels = stock_levels(Usage(*one(3650.0, 0.0, 0.0)), risk, *one(9 / 365, 16 / 365))
    assert [levels.safety_stock, levels.reorder_point, levels.order_up_to] == approx([19.74, 109.74, 282.90], abs=0.005)


@pytest.mark.parametrize("fill_rate", [0.97, 0.99, 0.99999])
def test_a_fill_rate_leaves_its_share_of_an_order_short(fill_rate):
    stock = safety(3650.0, 4 * sqrt(365), 9 / 365, 100.0, fill_rate=fill_rate)
    assert short(stats.norm(0, 12), stock) == approx((1 - fill_rate) * 100, rel=1e-6)


@pytest.mark.parametrize("target", [{"fill_rate": 0.9}, {"service_level": 0.3}, {}])
def test_safety_stock_is_never_below_zero(target):
    """With none, 12 · 0.399 = 4.8 units of an order of 100 go short, and half the cycles."""
    assert safety(3650.0, 4 * sqrt(365), 9 / 365, 100.0, **target) == 0


@pytest.mark.parametrize("weekly_sd", [3.0, 10.0, 15.0])
def test_a_measured_deviation_follows_a_gamma_law_that_widens_with_time(weekly_sd):
    """Ten a week over four weeks: the variance is 4 · (1 + 4/5) times a week's."""
    variance = 7.2 * weekly_sd**2
    law, given = stats.gamma(40**2 / variance, scale=variance / 40), (10 / WEEK, weekly_sd / sqrt(WEEK), 4 * WEEK, 20.0)
    assert law.cdf(40 + safety(*given, True, service_level=0.95)) == approx(0.95)
    assert short(law, 40 + safety(*given, True, fill_rate=0.95)) == approx(1, rel=1e-6)


def test_a_history_never_calls_for_more_than_26_weeks_of_sales():
    assert safety(520.0, 80 / sqrt(WEEK), 10 * WEEK, 20.0, True, fill_rate=0.99) == approx(520 * 26 * WEEK)


@pytest.mark.parametrize("service_level, fill_rate", [(0.99, 0.97), (0.6, 0.999)])
def test_two_targets_are_both_met(service_level, fill_rate):
    given = (3650.0, 80.0, 9 / 365, 100.0)
    each = safety(*given, service_level=service_level), safety(*given, fill_rate=fill_rate)
    assert safety(*given, service_level=service_level, fill_rate=fill_rate) == approx(max(each))


@pytest.mark.parametrize("alpha, beta", [(0.0, 0.0), (1e-9, 0.0), (3.0, 0.0), (0.0, 5.0), (2.0, 40.0)])
@pytest.mark.parametrize("time", [0.001, 0.2, 1.5])
def test_stock_that_sells_or_spoils(alpha, beta, time):
    usage = Usage(*one(100.0, alpha, beta))
    needed = integrate.quad(lambda t: 100 * exp(alpha * t + beta * t * t / 2), 0, time)[0]
    assert usage.over(*one(time)) == approx(needed)
    assert usage.lasts(*one(needed)) == approx(time)
