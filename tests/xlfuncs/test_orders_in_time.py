"""Orders against dated deliveries, closures and seasons. Expected values are worked by hand, as each test says."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from tests.helpers import records, table
from xlfuncs import PLAN_ORDERS
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.orders import NEEDED, plan_orders
from xlfuncs.planning.story import item_story

TODAY = dt.date(2026, 1, 5)
# Ten a day, ordered every 20 days. The lead time takes 90, so a due order brings the position up to 290.
MUG = {"item": "Mug", "supplier": "S", "demand": 3650, "unit_cost": 20, "price": 40, "order_cost": 25}
MUG |= {"holding_rate": 0.25, "lead_time": "9 days", "on_hand": 90}
FROM_SALES = {"demand": None}
WEEKLY = {"order_every": "7 days", "order_cost": 0.01}


def day(days):
    return str(TODAY + dt.timedelta(days))


def tables(*items, coming=(), sales=None, **supplier):
    lines = [{"item": "Mug", "quantity": units, "due_date": day(due)} for due, units in coming]
    found = {"items": table(*(MUG | item for item in items)), "sales": sales}
    return (
        found
        | {"suppliers": supplier and table({"supplier": "S"} | supplier) or None}
        | {"open_orders": table(*lines) if lines else None}
    )


def orders(*items, more=(), **given):
    found = PLAN_ORDERS(**tables(*items, **given), output="all", settings=[["today", str(TODAY)], *more])
    return {row["item"]: row for row in records(found)}


def mug(changes=None, **given):
    return orders(changes or {}, **given)["Mug"]


def planned(*items, **given):
    return plan_orders(read_inputs([["today", str(TODAY)]], needs=NEEDED, joint=True, **tables(*items, **given)))


def weekly(**units):
    """Sales up to the day before TODAY."""
    rows = ([name, day(-7 * (len(u) - week)), float(x)] for name, u in units.items() for week, x in enumerate(u))
    return [["item", "date", "quantity"], *rows]


@pytest.mark.parametrize(
    ("due", "to_order", "due_days"),
    [
        (5, 0, 50),  # in time: 590 lasts for 59 days
        (11, 0, 50),  # two days after an order of today would come, which is not worth a second order
        (19, 100, 0),  # the ten days from the 9th to the 19th
        (60, 200, 0),  # it does nothing for this cycle
        (-30, 0, 50),  # overdue, so it is taken to come in nine days
    ],
)
def test_a_delivery_covers_only_what_is_needed_after_it(due, to_order, due_days):
    row = mug(coming=[(due, 500)], order_every="20 days") if to_order else mug(coming=[(due, 500)])
    assert (row["to_order"], row["due_days"], row["on_order"]) == (to_order, due_days, 500)
    assert ("500 on order will come too late" in row["note"]) == bool(to_order)


def test_a_late_delivery_brings_the_next_order_forward():
    """200 last for 20 days, so an order must go on the 11th, whatever is to come on the 60th."""
    row = mug({"on_hand": 200}, coming=[(60, 500)])
    assert (row["due_days"], row["runs_out"]) == (11, day(20))


def test_the_shelf_empties_at_the_first_gap_between_deliveries():
    """25 last until the 20 of day 2, and those until day 4½. By day 8, when more come, 35 are short."""
    row = mug({"on_hand": 25}, coming=[(8, 100), (2, 20)])
    assert (row["runs_out"], row["short_units"]) == (day(4), approx(35))


@pytest.mark.parametrize(("share", "to_order"), [(None, 260), (1, 260), (0.5, 230), (0, 200)])
def test_lost_sales_are_not_ordered(share, to_order):
    """30 on hand leave 60 unserved before the delivery."""
    row = mug({"on_hand": 30, "backorder_share": share}, order_every="20 days")
    assert (row["to_order"], row["short_units"]) == (to_order, approx(60))


def test_what_is_owed_is_ordered_even_where_other_sales_are_lost():
    """The 5 that come go to the 40 who wait, so all 90 of the lead time are lost: 35 + 200."""
    assert mug({"on_hand": -40, "backorder_share": 0}, coming=[(3, 5)], order_every="20 days")["to_order"] == 235


def test_stock_that_will_expire_unsold_does_not_count():
    """Ten selling days use 100 of the 1,000."""
    row = mug({"on_hand": 1000, "expires": day(9)}, order_every="20 days")
    assert (row["to_order"], row["excess_units"], row["runs_out"]) == (190, approx(900), day(10))


@pytest.mark.parametrize(("least", "reorder_point", "to_order"), [(50, 90, 0), (150, 150, 230)])
def test_a_minimum_stock_is_a_floor_under_the_reorder_point(least, reorder_point, to_order):
    row = mug({"on_hand": 120, "min_stock": least})
    assert (row["reorder_point"], row["to_order"]) == (approx(reorder_point), to_order)


def test_excess_is_what_will_not_sell_in_a_year_or_by_the_last_day():
    rows = orders({"on_hand": 3000}, {"item": "Diary", "on_hand": 400, "sell_by": day(29)}, coming=[(40, 1000)])
    assert [row["excess_units"] for row in rows.values()] == approx([350, 100], abs=0.01)


@pytest.mark.parametrize(("last", "to_order", "action"), [(15, 60, "order"), (5, 0, "out of season")])
def test_nothing_is_ordered_that_would_not_sell_by_its_last_day(last, to_order, action):
    """From the 9th to the end of the 15th, 70 sell: five packs of 12, and no safety stock."""
    row = mug({"sell_by": day(last), "case_pack": 12, "demand_sd": 300, "fill_rate": 0.99}, order_every="20 days")
    assert (row["to_order"], row["action"]) == (to_order, action)


def test_the_last_order_before_a_closure_covers_it():
    """The rounds of days 7, 14 and 21 are lost, so this order must last for 28 days."""
    row = mug(closed=f"{day(3)} to {day(23)}", **WEEKLY)
    assert row["to_order"] == 280 and "the next order is on 2 February" in row["note"]
    assert mug(closed=f"{day(8)} to {day(23)}", **WEEKLY)["to_order"] == 70


def test_an_order_that_would_fall_in_a_closure_goes_before_it():
    closed = f"2025-01-01 to 2025-01-09; {day(5)} to {day(40)}"
    assert mug({"on_hand": 200}, closed=closed)["due_days"] == 4
    assert mug({"on_hand": 200}, closed=f"{day(1)} to {day(40)}")["to_order"] == 90 + 410 - 200


def test_a_closed_supplier_gets_no_order():
    """It reopens on day 11, and a delivery on day 20 leaves 110 short."""
    row = mug(closed=f"{day(-3)} to {day(10)}")
    assert (row["to_order"], row["due_days"], row["short_units"]) == (0, 11, approx(110))
    assert "takes no order until 16 January" in row["note"]


@pytest.mark.parametrize("closed", ["in February", f"{day(9)} to {day(2)}", "01/02/2026 to 05/02/2026"])
def test_a_closure_that_is_not_clear_is_not_guessed(closed):
    row = mug(closed=closed)
    assert row["status"] == "invalid" and "2027-02-01 to 2027-02-21" in row["note"]


def test_a_planned_uplift_is_ordered():
    """Ten of the 20 days sell 15 and not 10."""
    row = mug({"uplift": f"+50% {day(14)} to {day(23)}"}, order_every="20 days")
    assert row["to_order"] == approx(250, abs=1) and row["demand"] == approx(340 / 29 * 365, rel=0.01)


def test_an_item_out_of_season_is_neither_ordered_nor_a_top_up():
    fan = {"item": "Fan", "season": "Jun-Aug", "on_hand": 0}
    rows = orders({}, fan, min_order_value=8000)
    assert (rows["Fan"]["action"], rows["Fan"]["to_order"]) == ("out of season", 0)
    assert rows["Mug"]["to_order"] == 400
    assert 125 <= mug(fan | {"item": "Mug"})["due_days"] <= 140  # nine days before 1 June is day 138


def test_near_its_end_the_season_is_covered_and_no_more():
    """An order comes on 14 January, and the season ends with the month."""
    today = planned(
        {"season": "Nov-Jan", "on_hand": 0, "backorder_share": 0},
        {"item": "Cup", "on_hand": 900},
        min_order_value=30000,
    )
    rest = today.basis.demand.outlook.forecast.sold_by(60)[0] - today.basis.demand.outlook.forecast.sold_by(9)[0]
    assert today.results["to_order"][0] == approx(rest, abs=1) and today.results["top_up"][0] == 0
    assert today.results["top_up"][1] > 0 and "last order of its season" in today.results["note"][0]


def test_a_season_is_learnt_from_the_sales_unless_the_forecast_is_flat():
    """Twenty items sell 70 a week, but 280 from the 2nd to the 12th week of each year."""
    year = np.where((np.arange(104) % 52 >= 1) & (np.arange(104) % 52 < 12), 280, 70)
    items = [FROM_SALES | {"item": f"M{n}", "lead_time": "28 days", "on_hand": 0} for n in range(20)]
    given = {"sales": weekly(**{item["item"]: year for item in items})} | WEEKLY
    assert orders(*items, **given)["M0"]["to_order"] == approx(70 + 4 * 280, rel=0.15)
    assert orders(*items, more=[["forecast", "flat"]], **given)["M0"]["to_order"] == 5 * 70


def test_a_new_item_is_ordered_like_the_one_that_it_sells_like():
    new = FROM_SALES | {"item": "Cup", "sells_like": "Mug", "on_hand": 0}
    row = orders(FROM_SALES, new, sales=weekly(Mug=[70] * 30), **WEEKLY)["Cup"]
    assert row["status"] == "ok" and row["to_order"] == approx(160, rel=0.05)


def test_the_best_stock_is_near_the_newsvendors_where_sales_are_quick():
    """With no lead time, a week's demand is 700 ± 70. A lost sale costs 20 and a week's keep 0.096, so z = 2.59."""
    item = {"demand": 36500, "Weekly demand sd": 70, "fill_rate": "best", "lead_time": "0 days", "on_hand": 0}
    assert mug(item, **WEEKLY)["to_order"] == approx(700 + 2.59 * 70, rel=0.02)
    assert mug(item | {"lost_sale_cost": 500}, **WEEKLY)["to_order"] > mug(item | {"price": 21}, **WEEKLY)["to_order"]


def test_the_best_stock_of_an_item_that_cannot_pay_for_its_keep_is_none():
    """One sale a year earns 2, and a unit costs 5 a year to keep."""
    slow = {"demand": 1, "demand_sd": 1, "price": 22, "fill_rate": "Best", "on_hand": 0, "backorder_share": 0}
    row = mug(slow, **WEEKLY)
    assert row["to_order"] == 0 and "too slowly" in row["note"]
    assert mug(slow | {"price": 60}, **WEEKLY)["to_order"] == 1


def test_the_best_stock_needs_a_price():
    row = mug({"price": None}, more=[["fill_rate", "best"]])
    assert row["status"] == "invalid" and "lost_sale_cost" in row["note"]


def test_one_line_in_ten_is_for_review_and_the_dearest_first():
    """All 30 items are four weeks old, and so all are in doubt."""
    items = [FROM_SALES | {"item": f"M{n}", "unit_cost": 1 + n, "on_hand": 0} for n in range(30)]
    sales = weekly(Old=[5] * 30, **{item["item"]: [0] * 26 + [70] * 4 for item in items})
    today = planned(*items, sales=sales, **WEEKLY)
    assert today.checks.rows.tolist() == [29, 28, 27]
    assert all("only 4 weeks" in note for note in today.results["note"])


def test_the_later_orders_follow_the_cycle():
    later = planned({}).later_orders(70)
    assert [(days, found.lines.quantity[0]) for days, found in later] == [(20, 200), (40, 200), (60, 200)]
    later = planned({}, closed=f"{day(10)} to {day(20)}", **WEEKLY).later_orders(29)
    assert [(days, found.lines.quantity[0]) for days, found in later] == [(7, 140), (21, 70), (28, 70)]


def test_an_items_story_shows_the_stock_with_and_without_the_order():
    story = item_story(planned({"on_hand": 30, "backorder_share": 0}, coming=[(5, 20)]), 0, 100)
    assert story.stock[:11] == approx([30, 20, 10, 0, 0, 20, 10, 0, 0, 100, 90])
    assert story.stock_without[9] == 0 and story.runs_out == TODAY + dt.timedelta(3)
    assert [(one.units, one.is_todays) for one in story.deliveries] == [(20, False), (100, True)]
    assert story.sales.mean[0] == approx(70)


def test_the_days_out_of_stock_allow_for_what_is_coming():
    """30 last for three days, and the 40 of day 5 for the four that remain."""
    assert "out of stock for 2 days" in mug({"on_hand": 30}, coming=[(5, 40)])["note"]


def test_a_last_selling_day_does_not_thin_the_rate_or_raise_a_doubt():
    row = mug(FROM_SALES | {"sell_by": day(27)}, sales=weekly(Mug=[70] * 30))
    assert (row["to_order"], row["demand"], row["review"]) == (190, approx(3650, rel=1e-3), None)


@pytest.mark.parametrize(("least", "to_order"), [(0, 20), (1000, 0)])
def test_the_last_days_of_a_season_call_for_no_order_that_must_be_topped_up(least, to_order):
    """Two days of its sales, worth 400, are left after the delivery."""
    rows = orders({"sell_by": day(10)}, {"item": "Cup", "on_hand": 900}, min_order_value=least)
    assert [row["to_order"] for row in rows.values()] == [to_order, 0]


def test_a_backlog_that_is_only_assumed_is_ordered_and_pointed_out():
    """Lumpy sales, an empty shelf and a long lead time. Only a stated share guards against the backlog's swings."""
    given = {"sales": weekly(Mug=[20, 160, 40, 60] * 10), "more": [["fill_rate", 0.95]]} | WEEKLY
    item = FROM_SALES | {"on_hand": 0, "lead_time": "56 days"}
    lost, blank, stated = (mug(item | {"backorder_share": share}, **given) for share in (0, None, 1))
    assert blank["to_order"] == approx(lost["to_order"] + blank["short_units"], abs=1)
    assert stated["to_order"] > blank["to_order"]
    assert "customers will wait" in blank["review"] and "backorder_share" in blank["note"]


@pytest.mark.parametrize("deviation", [None, 0.5])
def test_the_best_stock_for_steady_sales_is_the_plain_order(deviation):
    assert mug({"on_hand": 0, "fill_rate": "best", "demand_sd": deviation})["to_order"] == approx(290, abs=1)


def test_customers_who_wait_are_served_before_a_last_selling_day():
    assert mug({"on_hand": 0, "sell_by": day(19)})["to_order"] == 200


def test_an_empty_shelf_months_before_a_learnt_season_calls_for_no_order():
    """It sold 50 a week from May to July in each of three years, and nothing else."""
    summer = [50 * (17 <= week % 52 < 30) for week in range(156)]
    row = mug(FROM_SALES | {"on_hand": 0}, sales=weekly(Mug=summer, Cup=[10] * 156))
    assert (row["action"], row["to_order"]) == ("out of season", 0) and 70 <= row["due_days"] <= 112


@pytest.mark.parametrize(("freight", "on_hand", "due_days"), [(400, 8, 7), (0, 0, 0), (400, -30, 0)])
def test_one_low_item_among_many_waits_a_week_if_that_costs_less(freight, on_hand, due_days):
    """A week's wait loses 7 sales at most, or 140. That is less than 425 for an order, and more than 25."""
    items = [FROM_SALES | {"item": f"M{n}", "on_hand": 200 if n else on_hand, "fill_rate": 0.9} for n in range(25)]
    rows = orders(*items, sales=weekly(**{item["item"]: [7] * 30 for item in items}), freight=freight)
    assert rows["M0"]["due_days"] == due_days and ("waiting a week" in rows["M0"]["note"]) == bool(due_days)


def test_a_flat_forecast_says_that_it_ignores_a_last_selling_day():
    assert "no season, sells_like, sell_by" in mug({"sell_by": day(5)}, more=[["forecast", "flat"]])["note"]


def test_an_order_that_leaves_out_lost_sales_is_not_due_again_at_once():
    """The 200 of a week ago come in 49 days, and last for 20 more. So the next order must go in 13."""
    row = mug({"on_hand": 0, "lead_time": "56 days", "backorder_share": 0}, coming=[(49, 200)])
    assert (row["to_order"], row["due_days"]) == (0, 13)
