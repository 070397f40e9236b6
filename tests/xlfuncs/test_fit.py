"""DEMAND_FIT against known curves and against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from tests.helpers import example, plan, records
from xlfuncs import DEMAND_FIT

CURVES = {
    "linear": (500, 45, lambda p: 500 - 45 * p),
    "isoelastic": (3000, 1.8, lambda p: 3000 * p**-1.8),
    "exponential": (900, 0.35, lambda p: 900 * np.exp(-0.35 * p)),
}


def history(form, noise, weeks=2000):
    """Log-normal noise with a mean of one."""
    rng = np.random.default_rng(7)
    prices = rng.uniform(2, 9, weeks)
    return prices, CURVES[form][2](prices) * rng.lognormal(-(noise**2) / 2, noise, weeks)


def fit(prices, quantities, **options):
    return records(DEMAND_FIT(list(prices), list(quantities), **options))[0]


@pytest.mark.parametrize("form", CURVES)
def test_a_known_curve_is_recovered_in_units_a_year(form):
    prices, quantities = history(form, 0.1)
    (a, b, _), found = CURVES[form], fit(prices, quantities)
    assert (found["status"], found["demand_form"]) == ("ok", form)
    assert found["demand_scale"] == approx(52 * a, rel=0.02)
    assert found["price_response"] == approx(b * (52 if form == "linear" else 1), rel=0.02)
    assert (found["min_price"], found["max_price"]) == (prices.min(), prices.max())


def test_heavy_noise_does_not_bias_sales_low():
    """A regression of logarithms would be low by 1 - exp(-0.8²/2), which is 27%."""
    found = fit(*history("isoelastic", 0.8, 20000), form="isoelastic", periods_per_year=1)
    assert found["demand_scale"] * 5 ** -found["price_response"] == approx(CURVES["isoelastic"][2](5), rel=0.02)


@pytest.mark.parametrize("form", CURVES)
def test_statsmodels_gives_the_same_curve_and_standard_error(form):
    prices, y = history(form, 0.5, 150)
    y[::17], mean = 0, prices.mean()
    found, X = fit(prices, y, form=form, periods_per_year=1), np.log(prices) if form == "isoelastic" else prices
    if form == "linear":
        model = sm.OLS(y, sm.add_constant(X)).fit(cov_type="HC1")
        (a, slope), level = model.params, y.mean()
        gradient = np.array([-slope, a]) * mean / level**2  # the delta method
        expected = a, -slope, slope * mean / level, np.sqrt(gradient @ model.cov_params() @ gradient)
    else:
        model = sm.GLM(y, sm.add_constant(X), sm.families.Poisson()).fit(cov_type="HC0", tol=1e-13)
        (a, slope), per = model.params, 1 if form == "isoelastic" else mean
        expected = np.exp(a), -slope, slope * per, model.bse[1] * per * np.sqrt(150 / 148)
    names = ("demand_scale", "price_response", "elasticity", "elasticity_se")
    assert [found[name] for name in names] == approx(expected, rel=1e-7)
    assert "9 with no sales" in found["note"]


@pytest.mark.parametrize(
    "prices, quantities, status",
    [
        ([1, 2, 3], [9, 8, 7], "too few points"),
        ([2] * 6, [9, 8, 7, 9, 8, 7], "price never moved"),
        ([1, 2, 3, 4, 5, 6], [0] * 6, "no sales"),
        ([1, 2, 3, 4, 5, 6], [3, 5, 4, 7, 9, 9], "rises with price"),
        ([1, 2, 3, 4, 5, 6], [4] * 6, "no clear response"),
    ],
)
def test_a_history_with_no_curve_gets_a_worded_status(prices, quantities, status):
    found = fit(prices, quantities)
    assert (found["status"], found["demand_scale"], found["elasticity"]) == (status, None, None)
    assert len(found["note"]) > 20


def test_a_bad_week_is_left_out_and_named():
    found = fit([1, 2, 3, 4, 5, 6], [10, 9, "#N/A", 7, 6, 5], periods_per_year=12)
    assert (found["periods"], found["demand_scale"], found["price_response"]) == (5, approx(132), approx(12))
    assert "1 left out, the first being row 3" in found["note"]


def test_a_fit_feeds_a_plan_as_it_is():
    items, _, prices, quantities = map(list, zip(*example("sales"), strict=True))
    fitted = [row for row in records(DEMAND_FIT(prices, quantities, items)) if row["status"] == "ok"]
    assert len(fitted) == 2
    for row in fitted:
        found = plan(**row, demand=None, unit_cost=row["min_price"] / 2)
        assert found["status"] == "ok"
        assert row["min_price"] <= found["price"] <= row["max_price"]


@pytest.mark.parametrize("form", ["isoelastic", "exponential"])
def test_sales_at_one_price_alone_give_no_curve(form):
    assert fit([2, 2, 2, 3, 3, 3], [9, 8, 10, 0, 0, 0], form=form)["status"] == "no clear response"
