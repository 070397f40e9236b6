"""Where a history ends, and which of its days count. Expected demand is by hand: units over the time that they took."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from tests.helpers import records
from xlfuncs import PLAN_EACH, PLAN_ORDERS, SALES_FIT
from xlfuncs.intake.inputs import read_inputs

TODAY, WEEKS = dt.date(2025, 6, 16), 365 / 7  # a Monday
HEADER = ["Day", "SKU", "Units"]
COSTS = [["order_cost", 25], ["holding_rate", "20%"], ["unit_cost", 4]]


def ago(days):
    return TODAY - dt.timedelta(days)


def daily(item="jam", units=3, first=140, last=1):
    return [[ago(days), item, units] for days in range(first, last - 1, -1)]


def weekly(item="jam", units=20, weeks=20):
    return [[ago(7 * week), item, units] for week in range(weeks, 0, -1)]


def fitted(rows, *settings, today=TODAY):
    return {row["item"]: row for row in records(SALES_FIT(rows, None, [["today", today], *settings]))}


def grid(rows, as_of=None):
    return read_inputs([["today", TODAY]], sales=rows).sold.grid(as_of and as_of.toordinal())


@pytest.mark.parametrize("ahead", [1, 30, 330, 3000])
@pytest.mark.parametrize("rows, rate", [(daily(), 3 * 365), (weekly(), 20 * WEEKS)])
def test_a_line_dated_ahead_is_left_out_and_named(rows, rate, ahead):
    found = fitted([HEADER, *rows, [ago(-ahead), "jam", 9]])["jam"]
    assert (found["demand"], f"first is dated {ago(-ahead)}" in found["note"]) == (approx(rate), True)


@pytest.mark.parametrize("across", [True, False])
def test_weeks_that_today_cuts_off_are_counted_as_weeks_and_not_as_lines(across):
    """Today is the Thursday of the third week from the end."""
    rows = [HEADER, *weekly("jam"), *weekly("tea")]
    if across:
        rows = [["item", *(row[0].isoformat() for row in weekly())], ["jam", *[20] * 20], ["tea", *[20] * 20]]
    note = fitted(rows, today=ago(18))["jam"]["note"]
    assert f"for 3 weeks that had not ended before {ago(18)} (the first is dated {ago(21)})" in note


def test_sales_that_are_all_later_than_a_stated_today_are_refused():
    with pytest.raises(ValueError, match="no sales up to 2024-01-05"):
        fitted([HEADER, *daily()], today="2024-01-05")


@pytest.mark.parametrize(
    "late", [["jam", -500, 2, "Invoice"], ["tea", 4, 2, "Credit memo"], ["jam", 4, 2, "Void"], ["jam", 9, 0, "Invoice"]]
)
def test_only_a_sale_prolongs_an_export(late):
    rows = [[*HEADER, "Price", "Type"], *([*row, 2, "Invoice"] for row in daily(last=43)), [ago(2), *late]]
    assert fitted(rows)["jam"]["demand"] == approx(3 * 365)


MONTHS = [dt.date(2025, month, 1) for month in range(1, 13)]
MONTH_LABELS = {
    "named": [f"{month:%b %Y}" for month in MONTHS],
    "ends": [(month + dt.timedelta(31)).replace(day=1) - dt.timedelta(1) for month in MONTHS],
    "no year": [f"{month:%B}" for month in MONTHS],
}


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("labels", MONTH_LABELS)
@pytest.mark.parametrize("june", [45, 0])
def test_a_month_under_way_counts_for_its_days_and_later_zeros_are_blanks(june, labels, across):
    units, months = [90] * 5 + [june] + [0] * 6, MONTH_LABELS[labels]
    rows = [["Month", "SKU", "Qty"], *([month, "jam", sold] for month, sold in zip(months, units, strict=True))]
    found = fitted([["SKU", *months], ["jam", *units]] if across else rows)["jam"]
    assert (found["demand"], "stopped" in found["note"]) == (approx(90 * 12, rel=0.002), False)


@pytest.mark.parametrize("header, shift", [("Week starting", 0), ("Week ending", 6)])
def test_a_week_under_way_counts_for_its_days(header, shift):
    rows = [[day + dt.timedelta(shift), item, units] for day, item, units in [*weekly(units=70), [TODAY, "jam", 30]]]
    assert fitted([[header, "SKU", "Qty"], *rows], today=ago(-3))["jam"]["demand"] == approx(70 * WEEKS)


def test_a_week_that_holds_sales_from_after_today_is_left_out():
    rows = [HEADER, *weekly(weeks=30)[:20], *weekly(units=500, weeks=10)]
    assert fitted(rows, today=ago(67))["jam"]["demand"] == approx(20 * WEEKS)


@pytest.mark.parametrize(
    "rows",
    [
        [*daily(last=36), [ago(1), "tea", 1]],
        [*daily(last=36), *daily("tea", last=36), *daily(units=0, first=35)[::7]],
        [*daily(last=22), *daily("tea", last=22), [ago(1), "tea", 1]],
        [*(row for item in ("jam", "tea", "oil") for row in daily(item, last=36)), *daily("rye")],
    ],
)
def test_most_items_stopping_at_once_is_asked_about(rows):
    last = max(day for day, item, units in rows if item == "jam" and units)
    with pytest.raises(ValueError, match=f"stop selling at once after {last}.*sales-until \\| {last}"):
        fitted([HEADER, *rows])
    assert fitted([HEADER, *rows], ["sales-until", last])["jam"]["demand"] == approx(3 * 365)
    assert fitted([HEADER, *rows], ["sales-until", "today"])["jam"]["demand"] < 2.7 * 365


def test_when_every_item_has_stopped_no_message_blames_the_service_target():
    items, sales = [["SKU", "On hand"], ["jam", 3]], [HEADER, *daily(last=50), *daily("tea"), *daily("oil")]
    settings = [*COSTS, ["today", TODAY], ["lead_time", "1 week"], ["fill_rate", "95%"]]
    (row,) = records(PLAN_ORDERS(items, None, None, sales, None, settings))
    assert (row["to_order"], "stopped" in row["note"], "service target" in row["note"]) == (0, True, False)


OUT = (4, 5, 17, 18, 19)  # weeks, of twenty


@pytest.mark.parametrize(
    "header, usual, out",
    [
        ("Days out of stock", 0, 7),
        ("Stockout days", None, 7),
        ("Days in stock", 7, 0),
        ("in_stock", True, False),
        ("In Stock", "Y", "N"),
        ("In stock", 85, 0),
        ("Availability", "In stock", "Sold out"),
        ("OOS", 0, 1),
        ("Out of stock?", "no", "yes"),
    ],
)
def test_weeks_out_of_stock_are_unknown(header, usual, out):
    rows = [[day, item, 0, out] if n in OUT else [day, item, 20, usual] for n, (day, item, _) in enumerate(weekly())]
    found = fitted([[*HEADER, header], *rows])["jam"]
    assert (found["demand"], found["demand_sd"], "stopped" in found["note"]) == (approx(20 * WEEKS), 0, False)
    assert np.flatnonzero(np.isnan(grid([[*HEADER, header], *rows])[0])).tolist() == list(OUT)


@pytest.mark.parametrize("word", ["OOS", "out of stock", "Sold Out"])
@pytest.mark.parametrize(
    "labels, per_year", [([row[0] for row in weekly()], WEEKS), ([f"W{n + 1}" for n in range(20)], 52)]
)
def test_a_word_in_place_of_a_quantity_is_unknown(word, labels, per_year):
    rows = [["SKU", *labels], ["jam", *(word if n in OUT else 20 for n in range(20))], ["tea", *[word] * 20]]
    found = fitted(rows)
    assert (found["jam"]["demand"], "left out" in found["jam"]["note"]) == (approx(20 * per_year), False)
    assert (found["tea"]["demand"], "no period in stock" in found["tea"]["note"]) == (None, True)


def test_part_of_a_week_out_of_stock_shortens_it():
    rows = [[*HEADER, "days_out_of_stock"], *([*row, 0] for row in weekly(units=70)[:-1]), [ago(7), "jam", 20, 5]]
    assert fitted(rows)["jam"]["demand"] == approx(70 * WEEKS)
    assert grid(rows)[2][0, -2:] == approx([1, 2 / 7])
    days = [[day, item, 3 * (n % 9 > 1), int(n % 9 > 1)] for n, (day, item, _) in enumerate(daily())]
    assert fitted([[*HEADER, "In stock"], *days])["jam"]["demand"] == approx(3 * 365)


def test_a_column_that_says_only_what_is_in_stock_today_changes_nothing():
    assert fitted([[*HEADER, "In stock"], *([*row, "no"] for row in weekly())])["jam"]["demand"] == approx(20 * WEEKS)


@pytest.mark.parametrize("back, left", [(400, 0), (150, 250)])
def test_a_return_comes_off_its_own_sale_and_only_once_it_is_known(back, left):
    rows = [HEADER, *daily(), [ago(100), "jam", 400], [ago(10), "jam", -back]]
    assert grid(rows)[0].tolist() == [[21] * 5 + [21 + left] + [21] * 14]
    assert grid(rows, ago(14))[0].tolist() == [[21] * 5 + [421] + [21] * 12]


def test_a_return_that_matches_no_sale_empties_only_its_week():
    rows = [HEADER, *daily(), [ago(10), "jam", -900]]
    assert grid(rows)[0].tolist() == [[21] * 18 + [0, 21]]
    assert "sold for only" not in fitted(rows)["jam"]["note"]


def test_the_history_as_of_a_day_is_that_of_the_file_cut_there():
    rng = np.random.default_rng(5)
    sizes = rng.choice([1, 2, 6, 12, 40, -1, -6, -12, -30], 900).tolist()
    rows = [*daily(), *([ago(int(rng.integers(1, 140))), f"i{rng.integers(4)}", size] for size in sizes)]
    rows = [*daily("i0", 0, last=140), *daily("i1", 0, last=140), *daily("i2", 0, last=140), *rows]
    for cut in (ago(7), ago(63), ago(112)):
        assert np.array_equal(grid([HEADER, *rows], cut)[0], grid([HEADER, *(r for r in rows if r[0] < cut)])[0])


@pytest.mark.parametrize("sales, rate", [([(2, 1)], 1), ([(9, 2), (2, 3)], 5), ([(n, 1) for n in range(1, 8)], 364)])
def test_one_or_two_sales_are_spread_over_the_whole_history(sales, rate):
    rows = [HEADER, *daily(first=364), *([ago(days), "tea", units] for days, units in sales)]
    items = [["SKU"], ["tea"], ["jam"]]
    assert fitted(rows)["tea"]["demand"] == approx(rate * 365 / 364)
    note = records(PLAN_EACH(items, None, rows, None, [*COSTS, ["today", TODAY]]))[0]["note"]
    assert ("one or two sales" in note) == (len(sales) < 3)


def test_a_large_history_is_worked_out_in_blocks_with_the_same_result(monkeypatch):
    rng = np.random.default_rng(8)
    lines = zip(rng.integers(1, 200, 2000), rng.integers(0, 12, 2000), rng.choice([1, 4, -4, 9, 0], 2000), strict=True)
    rows = [[ago(int(day)), f"i{item}", int(units) or "OOS", 2 + int(day) // 50] for day, item, units in lines]
    rows = [[*HEADER, "Price"], *rows]
    whole = fitted(rows), grid(rows, ago(50))[0]
    monkeypatch.setattr("core.decisions.history.BLOCK", 70)
    assert fitted(rows) == whole[0] and np.array_equal(grid(rows, ago(50))[0], whole[1], equal_nan=True)
