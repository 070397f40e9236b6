"""The forecast's mathematics, on made-up sales whose true rates are known. Expected values are those rates."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from scipy.stats import gamma

from benchmarks.forecasting import seasonal_shop, spare_parts
from core.decisions.forecast import FEASTS, SalesGrid, SeasonSource, Traits, forecast
from core.decisions.forecast.spread import percentile

START = dt.date(2025, 1, 6).toordinal()  # a Monday
WEEKS = np.arange(170)
SUMMER = (WEEKS % 52 >= 20) & (WEEKS % 52 < 32)


def weekly(units, weeks=None, start=START, share=1.0):
    units = np.atleast_2d(np.array(units, np.float32))[:, :weeks]
    return SalesGrid(units, start + 7 * np.arange(units.shape[1] + 1), share)


def ahead(grid, names=None, gap=0):
    return forecast(grid, int(grid.edges[-1]) + gap, names and Traits.of(names))


def noisy(*blocks):
    """Poisson sales of so many items at each rate."""
    rates = [np.broadcast_to(rate, (count, len(WEEKS))) for count, rate in blocks]
    return np.random.default_rng(1).poisson(np.vstack(rates))


def day(text):
    return dt.date.fromisoformat(text).toordinal()


@pytest.mark.parametrize("weeks", [3, 30, 53, 160])
@pytest.mark.parametrize("rate", [0.25, 1, 40])
def test_steady_sales_go_on_at_their_rate(weeks, rate):
    found = ahead(weekly(np.full(weeks, rate)))
    assert found.mean[0] == approx(rate, rel=0.02)
    assert found.reasons.source[0] == (SeasonSource.TOO_SHORT if weeks < 52 else SeasonSource.NONE)


def test_months_keep_to_the_calendar_and_the_first_starts_today():
    edges = np.array([dt.date(2025 + count // 12, count % 12 + 1, 1).toordinal() for count in range(25)])
    found = forecast(SalesGrid(np.full((1, 24), 31, np.float32), edges), day("2027-01-22"))
    assert found.edges[:3].tolist() == [day("2027-01-22"), day("2027-02-01"), day("2027-03-01")]
    assert found.mean[0, :3] == approx([10, 31, 31], rel=1e-3)  # ten days of January are left


def test_sales_up_to_any_day_are_interpolated_and_go_on_past_the_end():
    found = ahead(weekly([[7] * 9, [14] * 9]))
    assert found.sold_by(10) == approx([10, 20], rel=1e-3)
    assert found.sold_by(np.array([[-1, 3.5], [0, 1000]])) == approx(np.array([[0, 3.5], [0, 2000]]), rel=1e-3)


def test_unknown_weeks_part_weeks_and_the_time_since_the_sales_are_not_empty():
    units = np.where((WEEKS >= 20) & (WEEKS < 26), np.nan, 14)[:30]
    units[-1] = 4  # in two days
    found = ahead(weekly(units, share=np.append(np.ones(29), 2 / 7)), gap=100)
    assert found.mean[0] == approx(14, rel=1e-3)
    assert (found.reasons.unknown[0], found.reasons.stopped[0]) == (6, False)


def test_a_new_item_is_measured_from_its_launch_but_one_sale_makes_no_rate():
    found = ahead(weekly([np.full(170, 5), 12 * (WEEKS >= 48), 52 * (WEEKS == 51)], 52))
    assert found.sold_by(91)[1] == approx(13 * 12, rel=0.02)
    assert found.sold_by(91)[2] < 2 * 13  # 52 in a year is one a week


@pytest.mark.parametrize("when", [10, 59])
def test_one_bulk_sale_does_not_set_the_level_and_is_reported(when):
    found = ahead(weekly(np.where(WEEKS == when, 5000, 10), 60))
    assert found.mean[0, :52] == approx(10, rel=0.05)
    assert (found.reasons.bulk[0], found.reasons.bulk_day[0]) == (5000, START + 7 * when)


def test_a_steady_item_follows_a_step_and_a_silent_one_has_stopped():
    found = ahead(weekly([np.where(WEEKS < 30, 100, 200), np.where(WEEKS < 28, 20, 0)], 40))
    assert found.mean[0, 0] == approx(200, rel=0.1)
    assert (found.sold_by(365)[1], found.reasons.stopped.tolist()) == (0, [False, True])


@pytest.mark.parametrize(("weeks", "within"), [(53, 0.25), (105, 0.2)])
def test_a_business_s_season_is_learnt_and_lent_to_a_new_item(weeks, within):
    units = noisy((41, 10 + 20 * SUMMER))
    units[0, : weeks - 10] = 0
    found = ahead(weekly(units, weeks))
    assert found.mean[:, 22:28].mean() == approx(30, rel=within)
    assert found.mean[:, :12].mean() == approx(10, rel=within)
    assert found.mean[0, 22:28].mean() > 2 * found.mean[0, :12].mean()
    assert found.reasons.source[0] == SeasonSource.BUSINESS


def test_a_word_s_season_is_learnt_from_one_year_and_leaves_the_others_alone():
    names = [f"Barbecue {size}" for size in range(20)] + [f"Mug {size}" for size in range(150)]
    found = ahead(weekly(noisy((20, 50 * SUMMER), (150, 10)), 53), names)
    assert found.mean[:20, 21:29].mean() == approx(50, rel=0.3)
    assert found.mean[:20, :12].mean() < 2
    assert found.mean[20:, 21:29].mean() == approx(10, rel=0.1)
    assert (found.reasons.source[0], found.reasons.stopped[:20].any()) == (SeasonSource.GROUP, False)


@pytest.mark.parametrize("launch", [20, 40])
def test_a_range_that_was_launched_and_stayed_has_no_season(launch):
    names = [f"Retro {size}" for size in range(20)] + [f"Mug {size}" for size in range(150)]
    found = ahead(weekly(noisy((20, 20 * (WEEKS > launch)), (150, 10)), 53), names)
    assert found.mean[:20, :52].mean(axis=0) == approx(20, rel=0.12)


def test_growth_is_not_taken_for_a_season():
    found = ahead(weekly(noisy((40, 50 + WEEKS)), 53))
    assert found.mean[:, :13].mean(axis=0) == approx(106, rel=0.1)  # and not 50, as it was a year ago


def test_an_item_s_own_season_counts_fully_once_it_has_repeated():
    found = ahead(weekly(noisy((1, 50 * SUMMER), (1, 20 + 180 * (WEEKS % 52 == 8)), (30, 10)), 104))
    assert found.mean[0, 22:30].mean() == approx(50, rel=0.15)
    assert found.sold_by(91)[0] < 5
    assert found.mean[1, :13].argmax() == 8
    assert found.mean[1, 7:10].sum() == approx(240, rel=0.2)


def test_noise_is_not_taken_for_a_season():
    found = ahead(weekly(noisy((3, 10)), 104))
    assert (found.mean[:, :52].std(axis=1) < 0.5).all()


def test_a_feast_in_a_name_ends_the_sales_unless_they_deny_it():
    autumn = weekly([[30] * 9] * 2, start=day("2026-10-05"))
    found = ahead(autumn, ["Xmas wreath", "Wreath"])
    assert found.mean[0, 4:17].sum() < 0.06 * 13 * 30  # from 4 January
    assert found.mean[1, 4:17].sum() == approx(13 * 30, rel=0.01)
    all_year = ahead(weekly([[30] * 48]), ["Christmas cactus feed"])
    assert all_year.mean[0] == approx(30, rel=0.01)


def test_new_goods_for_a_feast_may_sell_well_before_their_season():
    launched_in_june = weekly([np.full(170, 5), 30 * (WEEKS >= 22)], 48)
    found = ahead(launched_in_june, ["Mug", "Christmas cracker"])
    assert found.reasons.source[1] == SeasonSource.FEAST
    assert found.mean[1, 4:17].mean() < 3


@pytest.mark.parametrize("weeks", [34, 86])
def test_stating_the_feast_that_a_name_states_changes_nothing_within_its_season(weeks):
    """It is the end of August, and the new cloth has had one large order. The expected values are the name's."""
    units = noisy((6, 2 + 60 * (WEEKS % 52 > 38)), (20, 10), (1, 0))[:, :weeks]
    units[-1, -7:] = 1, 0, 4, 2, 0, 112, 6
    grid, names = weekly(units), ["Xmas star"] * 6 + ["Mug"] * 20 + ["Christmas cloth"]
    named = ahead(grid, names)
    stated = forecast(grid, int(grid.edges[-1]), Traits.of(names, seasons=[None] * 26 + [FEASTS[0]]))
    assert stated.mean[:, :16] == approx(named.mean[:, :16], rel=1e-3)
    assert stated.variance(0, 56) == approx(named.variance(0, 56), rel=1e-3)
    assert not stated.mean[-1, 18:45].any()


@pytest.mark.parametrize("weeks", [34, 86])
def test_a_stated_feast_does_not_take_steady_sales_for_the_start_of_a_steep_rise(weeks):
    grid = weekly(np.full(weeks, 20))
    found = forecast(grid, int(grid.edges[-1]), Traits.of(["Candle"], seasons=[FEASTS[0]]))
    assert found.mean[0, :16].mean() == approx(20, rel=0.15)
    assert not found.mean[0, 18:45].any()


def test_a_few_weeks_far_from_the_feast_are_scaled_up_at_most_fourfold():
    found = ahead(weekly([30] * 3, start=day("2026-03-02")), ["Xmas wreath"])
    assert found.mean[0, :52].mean() == approx(4 * 30, rel=0.05)


def test_a_bulk_sale_that_did_not_repeat_stays_capped_in_a_repeated_season():
    found = ahead(weekly(50 * SUMMER + 5 + 3000 * (WEEKS == 45), 90))
    assert found.mean[0, :13].max() < 3 * (5 + 50 * 12 / 52)  # the cap: three times its usual week


def test_easter_moves():
    """Easter fell on 20 April 2025, and falls on 5 April 2026."""
    first_days = START + 7 * WEEKS
    in_run_up = (first_days > day("2025-04-20") - 42) & (first_days <= day("2025-04-20"))
    found = ahead(weekly(noisy((5, 60 * in_run_up), (20, 10)), 53), ["Easter egg"] * 5 + ["Mug"] * 20)
    until = {text: found.sold_by(day(text) - found.edges[0])[0] for text in ("2026-04-06", "2026-04-21")}
    assert until["2026-04-06"] == approx(360, rel=0.3)
    assert until["2026-04-21"] - until["2026-04-06"] < 10


def test_later_sales_and_later_items_never_change_an_earlier_forecast():
    grid, names = seasonal_shop(60, 120)
    today = int(grid.edges[70]) + 3
    other = np.vstack([grid.units, np.zeros((9, 120), np.float32)])
    other[:, 70:] = 999
    before = forecast(grid.before(today), today, Traits.of(names))
    after = forecast(SalesGrid(other, grid.edges).before(today), today, Traits.of(names + names[:9]))
    assert after.mean[:60] == approx(before.mean, rel=1e-4)
    assert after.variance(0, 56)[:60] == approx(before.variance(0, 56), rel=1e-3)


def test_it_beats_the_flat_mean_on_a_seasonal_shop_and_one_outcome_in_ten_is_above_its_range():
    grid, names = seasonal_shop(300, 130, seed=8)
    errors, above = np.zeros(2), []
    for origin in range(53, 122, 17):
        past, sold = grid.columns(slice(origin - 53, origin)), grid.units[:, origin : origin + 8].sum(axis=1)
        found = ahead(past, names)
        errors += [abs(guess - sold).sum() for guess in (found.sold_by(56), 8 * past.units[:, -26:].mean(axis=1))]
        above.append(sold > found.range(0, 56)[1])
    assert errors[0] < 0.8 * errors[1]
    assert 0.05 < np.mean(above) < 0.15


def test_spare_parts_do_no_worse_than_a_year_s_mean():
    grid, errors, above = spare_parts(600, seed=9), np.zeros(2), []
    for origin in (14, 26, 36, 47):
        past, sold = grid.columns(slice(origin)), grid.units[:, origin : origin + 3].sum(axis=1)
        found = ahead(past)
        means = found.mean[:, :3].sum(axis=1), 3 * past.units[:, -12:].mean(axis=1)
        errors += [abs(guess - sold).sum() for guess in means]
        above.append(sold > found.range(0, found.edges[3] - found.edges[0])[1])
    assert errors[0] < 1.03 * errors[1]
    assert 0.05 < np.mean(above) < 0.15


@pytest.mark.parametrize(("mean", "variance"), [(0.4, 1), (3, 3), (100, 900), (1e6, 1e8)])
@pytest.mark.parametrize("chance", [0.1, 0.9])
def test_percentiles_match_scipy_s_gamma_law(mean, variance, chance):
    exact = gamma.ppf(chance, mean**2 / variance, scale=variance / mean)
    assert percentile(np.array(mean), np.array(variance), chance) == approx(exact, rel=1e-3, abs=1e-4)


CELLS = st.sampled_from([0, 0, 0, 1, 3, 0.001, 500, 1e15, np.nan])


@settings(max_examples=25)
@given(
    arrays(np.float32, st.tuples(st.integers(1, 9), st.integers(0, 70)), elements=CELLS.map(np.float32)),
    st.sampled_from([7, 14, 28, 91, 364]),
    st.sampled_from([0, 3, 5000]),
)
def test_any_history_gives_a_finite_forecast_within_its_range(units, step, gap):
    grid = SalesGrid(units, START + step * np.arange(units.shape[1] + 1))
    found = ahead(grid, (["Easter mug", "Xmas mug"] + ["Mug"] * 7)[: len(units)], gap)
    (low, high), total = found.range(0, 91), found.sold_by(91)
    assert np.isfinite(found.mean).all() and (found.mean >= 0).all() and np.isfinite(high).all()
    assert (low <= total + 1e-6).all() and (total <= high + 1e-6).all()
