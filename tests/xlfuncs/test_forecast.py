"""SALES_FORECAST and what the buyer can state. Sales are steady, so each expected value is a hand calculation."""

import datetime as dt

import pytest
from pytest import approx

from xlfuncs import PLAN_OPT, SALES_FORECAST

TODAY = dt.date(2027, 1, 4)  # a Monday


def sales(weeks=30, **items):
    """Weeks across, up to TODAY. An item's sales are a number, or a function of the week's first day."""
    days = [TODAY - dt.timedelta(weeks=weeks - week) for week in range(weeks)]
    rows = [[name, *(sold(day) if callable(sold) else sold for day in days)] for name, sold in items.items()]
    return [["item", *(day.isoformat() for day in days)], *rows]


def forecast(sold, items=None, **settings):
    head, *rows = SALES_FORECAST(sold, items, None, [*map(list, ({"today": TODAY.isoformat()} | settings).items())])
    return {row[0]: dict(zip(head, row, strict=True)) | {"periods": row[6:]} for row in rows}


def stated(column, value, sold=None, **settings):
    return forecast(sold or sales(A=10, B=4), [["item", column], ["A", value], ["B", None]], **settings)["A"]


def summer(day):
    return 50 if 6 <= day.month <= 8 else 10


def test_the_table_has_the_promised_columns_and_a_total_that_is_their_sum():
    head, row = SALES_FORECAST(sales(A=10), None, None, [["today", "2027-01-06"]])
    assert head[:8] == ["item", "status", "total", "low", "high", "note", "2027-01-06", "2027-01-13"]
    assert row[:3] + row[6:] == ["A", "ok", 130, *[10] * 13]
    assert row[3] < 130 < row[4]
    assert row[5] == "its history is too short to show a season, so this is a level"


def test_monthly_sales_give_months():
    months = [["item", *(f"2026-{month:02}" for month in range(1, 13))], ["A", *[30] * 12]]
    found = forecast(months, today="2027-01-01", periods=3)["A"]
    assert [found[day] for day in ("2027-01-01", "2027-02-01", "2027-03-01", "total")] == approx([30, 30, 30, 90])


def test_sales_with_no_dates_give_a_level_and_say_so():
    found = forecast([["item", "quantity"], *[["Xmas mug", 8]] * 120])["Xmas mug"]
    assert found["total"] == approx(104)
    assert "no dates" in found["note"]


def test_old_sales_are_followed_by_unknown_weeks():
    found = forecast(sales(A=10), today="2027-06-07")["A"]
    assert found["total"] == approx(130)
    assert "unknown, not as empty" in found["note"]


def test_sales_after_today_change_nothing():
    later = sales(A=lambda day: 10 if day < dt.date(2026, 12, 7) else 900)
    assert forecast(later, today="2026-12-07")["A"]["total"] == approx(130)


def test_weeks_out_of_stock_and_a_bulk_sale_are_told():
    found = forecast(sales(A=lambda day: "OOS" if day.month == 9 else 10, B=lambda day: 900 if day.day == 9 else 10))
    assert [found[item]["total"] for item in "AB"] == approx([130, 130], rel=0.02)
    assert "out of stock for 4 weeks, which were not counted" in found["A"]["note"]
    assert "900 sold in the week of 9 Nov 2026" in found["B"]["note"]


def test_an_item_none_of_whose_sales_can_be_read_is_invalid():
    found = forecast(sales(A=10, B="lots"))
    assert (found["A"]["status"], found["B"]["status"]) == ("ok", "invalid")


@pytest.mark.parametrize("periods", [0.5, 2.5, 9999, -1, "many"])
def test_a_bad_number_of_periods_is_refused(periods):
    with pytest.raises(ValueError, match="periods"):
        forecast(sales(A=10), periods=periods)


@pytest.mark.parametrize(
    ("season", "days"),
    [
        ("Sep-Dec", 0),
        ("Feb", 28),
        ("November to January", 28),
        ("11-1", 28),
        ("15 Jan – 11 Feb", 28),
        ("Jan 15th to Feb 11th", 28),
        ("2026-01-15 to 2026-02-11", 28),
        ("Feb, Sep-Dec", 28),
        ("Q1", 87),
        ("All year", 91),
    ],
)
def test_nothing_sells_outside_a_stated_season(season, days):
    """The 13 weeks run from 4 January to 4 April, at 10 a week in season."""
    assert stated("season", season)["total"] == approx(10 * days / 7, rel=0.01)


def test_a_stated_feast_ends_on_its_day():
    """Easter falls on 28 March 2027, the last day of the twelfth week."""
    found = stated("season", "Easter")
    assert found["periods"][11] > 10
    assert found["periods"][12] == 0
    assert stated("season", "XMAS 26")["total"] == 0


def test_all_year_overrules_a_feast_in_the_name():
    sold, items = sales(9, Noël=10), [["item", "season"], ["Noël", "all year"]]
    assert forecast(sold)["Noël"]["total"] < 10
    assert forecast(sold, items)["Noël"]["total"] == approx(130)


@pytest.mark.parametrize("season", ["SS25", "Core", "AW 24/25", "Summer", "2025", "24-25", "Mar 25", "NOOS", "n/a"])
def test_an_export_s_own_season_is_no_error(season):
    assert stated("Season", season)["total"] == approx(130)


@pytest.mark.parametrize("column", ["category", "Season"])
def test_a_category_lends_its_season_to_a_young_item(column):
    old = {f"S{n}": summer for n in range(5)} | {f"F{n}": 10 for n in range(60)}
    sold = sales(105, Young=lambda day: 10 * (day > dt.date(2026, 10, 15)), **old)
    items = [["item", column], *([name, "Core" if name[0] == "F" else "SS25"] for name in ("Young", *old))]
    found = forecast(sold, items, periods=30)
    assert found["Young"]["2027-07-12"] == approx(50, rel=0.3)
    assert found["F1"]["2027-07-12"] == approx(10, rel=0.1)
    assert "has the season of your other items in the category 'SS25'" in found["Young"]["note"]


def test_a_season_that_comes_from_a_word_says_that_the_word_is_in_the_names():
    old = {f"Hot tub {n}": summer for n in range(9)} | {f"F{n}": 10 for n in range(60)}
    sold = sales(105, **{"Hot mat": lambda day: 10 * (day > dt.date(2026, 10, 15))}, **old)
    items = [["item", "category"], ["Hot mat", None]]
    assert "has the season of your other items with HOT in their name" in forecast(sold, items)["Hot mat"]["note"]


def test_sales_that_fall_less_than_their_season_does_are_called_faster_only_than_that():
    """The others fall from 50 to 10 after August. A falls from 50 to 30, and B, which has no season, rises."""
    since = dt.date(2026, 9, 1)
    sold = sales(105, A=lambda day: 30 if day > since else summer(day), M=summer)
    note = forecast(sold, [["item", "sells_like"], ["A", "M"], ["M", None]])["A"]["note"]
    assert "has been selling faster of late than its season would suggest" in note
    assert forecast(sales(B=lambda day: 60 if day.month > 10 else 10))["B"]["note"].endswith("faster of late")


@pytest.mark.parametrize("like", ["P1", "p1", "Beach parasol", "parasol", "Outdoor"])
def test_sells_like_lends_a_season_and_to_a_new_item_a_level(like):
    items = [
        ["item", "name", "category", "sells_like", "demand"],
        ["P1", "Beach parasol", "Outdoor", None, None],
        ["Old", "Hat", None, like, None],
        ["New", "Mat", None, like, None],
        ["Newer", "Fan", None, "New", None],
        ["Sized", "Net", None, like, 1000],
    ]
    found = forecast(sales(105, P1=summer, Old=lambda day: 3 * (day > dt.date(2026, 10, 1))), items, periods=52)
    model = found["P1"]["periods"]
    assert max(model) == approx(50, rel=0.1)
    assert found["New"]["periods"] == found["Newer"]["periods"] == approx(model)
    assert found["Old"]["periods"] == approx([0.3 * units for units in model], rel=0.1)
    assert found["Sized"]["periods"] == approx([units * 1000 / sum(model) for units in model], rel=0.01)


def test_the_like_item_may_be_in_the_sales_alone():
    found = forecast(sales(Gone=6), [["item", "sells_like"], ["New", "Gone"]])
    assert list(found) == ["New"]
    assert found["New"]["total"] == approx(78)


def test_a_stated_demand_is_flat_unless_a_season_is_stated_too():
    items = [["item", "demand", "season"], ["Xmas mug", 365, None], ["New", 280, "Feb"], ["Unknown", None, None]]
    found = forecast(sales(**{"Xmas mug": 99}), items)
    assert found["Xmas mug"]["periods"] == approx([7] * 13)
    assert found["New"]["periods"] == approx([0] * 4 + [70] * 4 + [0] * 5)
    assert (found["Unknown"]["status"], found["Unknown"]["total"]) == ("no sales", None)


@pytest.mark.parametrize("day", ["2027-01-20", dt.datetime(2027, 1, 20), 46407, "20/01/2027", "20 Jan 2027"])
def test_nothing_sells_after_sell_by(day):
    assert stated("sell_by", day)["periods"][:4] == approx([10, 10, 30 / 7, 0], rel=1e-5)


@pytest.mark.parametrize(
    ("uplift", "more"),
    [
        ("+50% 2027-03-01 to 2027-03-14", 10),
        ("50 % from 1 March 2027 until 14 March 2027", 10),
        ("2027-03-01 - 2027-03-14: +50%", 10),
        ("-100% 14/02/2027 to 20/02/2027", -10),
        ("+10% in Feb 2027", 4),
        ("+20% from 2027-03-29", 2),
        ("+50% 2027-03-01 to 2027-03-14; -30% 2027-01-04 to 2027-01-10", 7),
        ("'+50% 2027-03-01 to 2027-03-07, +50% 2027-03-15 to 2027-03-21", 10),
    ],
)
def test_an_uplift_changes_its_own_days(uplift, more):
    assert stated("uplift", uplift)["total"] == approx(130 + more)


def test_a_past_uplift_and_a_sale_that_is_left_out_do_not_raise_the_level():
    sold = sales(A=lambda day: 25 if day >= dt.date(2026, 12, 21) else 10, B=4)
    assert stated("uplift", None, sold)["total"] > 140
    assert stated("uplift", "+150% 2026-12-21 to 2027-01-03", sold)["total"] == approx(130)
    assert stated("leave_out", "2026-12-23, 2026-12-28", sold)["total"] == approx(130)


def test_settings_state_an_override_for_every_item():
    assert forecast(sales(A=10), sell_by="2027-01-10")["A"]["total"] == approx(10)


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("season", "Sep-Dex", "is not a season"),
        ("season", "35 Nov - Dec", "is not a season"),
        ("season", "Chrismas", "perhaps you meant Christmas"),
        ("season", "Easter/Christmas", "is not a season"),
        ("season", dt.datetime(2026, 9, 12), "is not a season"),
        ("season", "#REF!", "is an error"),
        ("sells_like", "Z9", "is no item, category or word"),
        ("sells_like", "A", "names no other item"),
        ("sells_like", "Easter", "write it under season"),
        ("sell_by", "soon", "is not a date"),
        ("sell_by", "03/04/2027", "the day or the month first"),
        ("uplift", "+50%", "with its dates"),
        ("uplift", 0.5, "with its dates"),
        ("uplift", "+50% 2027-03-14 to 2027-03-01", "ends before it begins"),
        ("uplift", "-150% Mar 2027", "from -100%"),
        ("leave_out", "the big one", "is not a date"),
        ("demand", "lots", "demand"),
    ],
)
def test_an_override_that_cannot_be_understood_makes_only_its_row_invalid(column, value, cause):
    found = forecast(sales(A=10, B=4), [["item", column], ["A", value], ["B", None]])
    assert (found["A"]["status"], found["A"]["total"], found["B"]["total"]) == ("invalid", None, approx(52))
    assert column in found["A"]["note"]
    assert cause in found["A"]["note"]


def test_items_that_sell_like_each_other_are_invalid():
    found = forecast(sales(A=10, B=4, C=1), [["item", "sells_like"], ["A", "B"], ["B", "A"], ["C", None]])
    assert [row["status"] for row in found.values()] == ["invalid", "invalid", "ok"]


def test_an_export_s_own_sell_by_column_is_named_and_left():
    found = forecast(sales(A=10, B=4, C=1), [["SKU", "Sell By"], ["A", "Each"], ["B", "Weight"], ["C", "Each"]])
    assert [row["status"] for row in found.values()] == ["ok"] * 3
    assert "'Sell By' was not used" in found["A"]["note"]


def test_a_plan_still_carries_such_columns_whatever_they_hold():
    own = {"Season": "Sep-Dex", "category": "Mugs", "uplift": 0.4, "Sell by": "Each", "sells_like": "Z9"}
    costs = {"item": "A", "demand": 1200, "unit_cost": 8, "order_cost": 60, "holding_rate": 0.2}
    head, row = PLAN_OPT([[*costs, *own], [*costs.values(), *own.values()]])
    assert dict(zip(head[-5:], row[-5:], strict=True)) == own
    assert row[head.index("quantity")] == approx(300)  # the square root of 2 × 1200 × 60 / 1.6
