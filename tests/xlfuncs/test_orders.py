"""PLAN_ORDERS and a plan's levels, rule by rule. Expected values are worked by hand, as each test says."""

import datetime as dt
from math import exp, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.helpers import records, table
from xlfuncs import PLAN_JOINT, PLAN_OPT, PLAN_ORDERS

# Ten a day. The cycle is √(2·25 / (3650·5)) = 19.1 days, which orders keep to as 20. The lead time takes 90.
MUG = {"item": "Mug", "supplier": "S", "demand": 3650, "unit_cost": 20, "order_cost": 25, "holding_rate": 0.25}
MUG |= {"lead_time": "9 days", "on_hand": 90}
SAFE = {"Daily demand sd": 4, "service_level": 0.95}
TODAY = [["today", "2026-01-05"]]


def orders(*items, terms=None, sales=None, more=(), **supplier):
    """By item. Each is the mug, with some changes."""
    suppliers = supplier.pop("rows", None) or ([{"supplier": "S"} | supplier] if supplier else None)
    rows = table(*(MUG | item for item in items))
    found = records(PLAN_ORDERS(rows, terms, suppliers and table(*suppliers), sales, "all", [*TODAY, *more]))
    return {row["item"]: row | {"note": row["note"].partition(". Also")[0]} for row in found}


def mug(changes=None, **given):
    return orders(changes or {}, **given)["Mug"]


def weekly(**units):
    """Sales up to the day before TODAY."""
    monday = dt.date(2026, 1, 5)
    rows = (
        [name, str(monday - dt.timedelta(weeks=len(u) - n)), x] for name, u in units.items() for n, x in enumerate(u)
    )
    return [["item", "date", "quantity"], *rows]


@pytest.mark.parametrize("function", [PLAN_OPT, PLAN_JOINT])
def test_a_plan_has_the_textbook_levels(function):
    """1.645·4·√9 = 19.74, which costs 5 a year a unit. Over 9 + 19.1 days it is 34.88."""
    (row,) = records(function(table(MUG | SAFE), output="all"))
    found = [row[name] for name in ("safety_stock", "reorder_point", "order_up_to", "safety_stock_cost")]
    assert found == approx([19.74, 109.74, 281.05 + 34.88, 98.69], abs=0.01)
    assert row["quantity"] == approx(sqrt(36500))


def test_a_released_table_does_not_grow_and_keeps_its_carried_columns():
    items = table({k: v for k, v in MUG.items() if k != "lead_time"} | {"Lead time": "9 days", "reorder_point": 7})
    assert PLAN_OPT(items)[0][9:] == ["on_hand", "Lead time", "reorder_point"]
    (row,) = records(PLAN_OPT(items, None, "all"))
    assert (row["reorder_point"], row["plan_reorder_point"]) == (7, approx(90))
    assert "no safety stock" in row["note"]
    assert "reorder_point" in PLAN_JOINT(table(MUG))[0]


@pytest.mark.parametrize("bad", [{"lead_time": "ask the rep"}, {"lead_time": 9}, {"service_level": 1}])
def test_a_bad_cell_costs_a_plan_only_its_levels(bad):
    first, second = records(PLAN_OPT(table(MUG | SAFE | bad, MUG | SAFE | {"item": "Jug"}), None, "all"))
    assert (first["status"], first["reorder_point"], second["reorder_point"]) == ("ok", None, approx(109.74, abs=0.01))
    assert ["no reorder point" in row["note"] for row in (first, second)] == [True, False]


def test_a_notice_about_one_row_stays_out_of_the_other_rows_notes():
    items = table(MUG | SAFE, MUG | SAFE | {"item": "Jug", "lead_time": "ask the rep"})
    (first,), (second,) = PLAN_OPT(items, None, "note")
    assert ("ask the rep" in first, "ask the rep" in second) == (False, True)
    assert "no reorder point for items row 3" in PLAN_OPT(items, None, "notices")[0][0]


def test_a_plan_takes_the_lead_time_from_the_terms_and_counts_spoilage():
    terms = [["supplier", "lead_time", "from_quantity", "discount"], ["S", "73 days", 99999, 0.001]]
    found = PLAN_OPT(table(MUG | {"lead_time": None, "decay_rate": 0.5}), terms, "reorder_point")
    assert found == approx(3650 * (exp(0.1) - 1) / 0.5)


def test_a_plan_measures_the_deviation_from_sales_and_says_where_it_is_wild():
    items = table(*(MUG | {"item": name, "demand": None, "fill_rate": 0.95} for name in ("Even", "Wild")))
    even, wild = records(PLAN_JOINT(items, None, None, weekly(Even=[70] * 30, Wild=[900] + [1] * 29), "all", TODAY))
    assert (even["safety_stock"], wild["safety_stock"] > 100) == (approx(0, abs=1e-6), True)
    assert ["erratic" in row["note"] for row in (even, wild)] == [False, True]


def test_the_default_table():
    header, row = PLAN_ORDERS(table(MUG | {"case_pack": 12}))
    assert header == ["supplier", "item", "to_order", "packs", "unit_cost", "line_value", "due_days", "note"]
    assert row[:7] == ["S", "Mug", 204, 17, 20, 4080, 0]


@pytest.mark.parametrize(
    "stock, to_order, due_days",
    [
        ({"on_hand": 100}, 0, 1),
        ({"on_hand": 99}, 191, 0),
        ({"on_hand": 50, "on_order": 195}, 0, 15),
        ({"on_hand": -10}, 300, 0),
    ],
)
def test_an_order_is_due_when_one_more_day_would_be_too_late(stock, to_order, due_days):
    row = mug(stock)
    assert (row["to_order"], row["due_days"]) == (to_order, due_days)


def test_safety_stock_brings_the_order_forward_and_is_bought():
    """The reorder point is 109.7; the order is up to 290 + 1.645·4·√29 = 325.4."""
    assert [mug(SAFE | {"on_hand": units})["to_order"] for units in (120, 119)] == [0, 207]


def test_a_due_order_brings_what_would_not_last_and_a_supplier_is_due_by_itself():
    """Three such items are ordered every 11.03 days, kept to as 12."""
    found = orders(
        {},
        {"item": "Jug", "on_hand": 200},
        {"item": "Cup", "on_hand": 211},
        {"item": "Pot", "supplier": "T", "on_hand": 200},
    )
    assert [(row["to_order"], row["due_days"]) for row in found.values()] == [(120, 0), (10, 0), (0, 0), (0, 11)]


def test_an_order_lasts_until_a_costly_pack_is_gone():
    """The plan's cycle is 18.2 days, for which the mugs need 2 packs, or 24 days' worth.

    A year's orders and stock then cost 25·365/19 + 5·145 + 0.5·95 = 1,253 at 19 days, and 380 + 600 + 60 = 1,040 at 24.
    """
    found = orders({"case_pack": 120}, {"item": "Lid", "unit_cost": 2})
    assert [row["to_order"] for row in found.values()] == [240, 240]


def test_an_order_is_for_a_shorter_time_to_do_without_a_costly_pack():
    """19 days would need 2 packs of mugs, which last for 32.

    A year then costs 25·365/16 + 5·80 + 0.5·80 = 1,010 at 16 days, 480 + 1,125 + 48 at 19, and 285 + 800 + 80 at 32.
    """
    found = orders({"case_pack": 160}, {"item": "Lid", "unit_cost": 2})
    assert [row["to_order"] for row in found.values()] == [160, 160]
    assert "to suit whole packs, this order is for 16 days and not the usual 19" in found["Lid"]["note"]


def test_a_slow_item_with_no_line_cost_gets_one_pack_and_not_two():
    """It is planned for every second round of 20 days, which would be 1.7 packs. One lasts for 24 days."""
    assert mug({"demand": 365, "on_hand": 9, "case_pack": 24}, order_every="20 days")["to_order"] == 24


def test_items_with_no_supplier_are_ordered_alone():
    found = orders({"supplier": None}, {"item": "Jug", "supplier": None, "on_hand": 200})
    assert [(row["to_order"], row["due_days"]) for row in found.values()] == [(200, 0), (0, 11)]


@pytest.mark.parametrize("on_hand, to_order, due_days", [(200, 30, 0), (230, 0, 14), (400, 0, 28)])
def test_on_a_fixed_round_today_is_an_order_day(on_hand, to_order, due_days):
    row = mug({"on_hand": on_hand}, order_every="2 weeks")
    assert (row["to_order"], row["due_days"]) == (to_order, due_days)


@pytest.mark.parametrize("bound", [{"max_order": 100}, {"max_cycle": "10 days"}])
def test_an_item_that_cannot_last_for_the_round_gets_all_that_it_may_have(bound):
    row = mug(bound, order_every="2 weeks")
    assert (row["to_order"], "may run out" in row["note"]) == (100, True)


def test_an_order_stays_under_a_break_that_the_plan_avoids():
    row = mug(terms=[["item", "from_quantity", "unit_cost"], ["Mug", 195, 25]])
    assert (row["to_order"], row["unit_cost"]) == (194, 20)


def test_prices_stay_and_no_shortage_or_trend_is_planned():
    row = mug({"price": 21, "elasticity": 3, "backorder_cost": 1, "demand_trend": 2})
    assert (row["demand"], row["to_order"]) == (approx(3650), 200)


@pytest.mark.parametrize(
    "changes, to_order, words",
    [
        ({"on_hand": 0, "max_order": 250, "case_pack": 12}, 240, "maximum order of 250"),
        ({"on_hand": 0, "max_cycle": "15 days"}, 150, "shelf life"),
        ({"on_hand": -20, "max_cycle": "15 days"}, 170, "20 owed"),
        ({"on_hand": 115, "max_cycle": "15 days"} | SAFE, 125, "shelf life"),
        ({"min_order": 500, "case_pack": 24}, 504, "reorder point"),
        ({"demand": 0, "on_hand": -5, "case_pack": 6}, 6, "5 owed"),
        ({"demand": 2, "on_hand": 0, "case_pack": 48}, 48, "24.0 years of sales"),
    ],
)
def test_bounds_and_shelf_life(changes, to_order, words):
    row = mug(changes)
    assert (row["to_order"], words in row["note"]) == (to_order, True)


def test_safety_stock_that_cannot_stay_fresh_is_cut_and_does_not_make_every_day_due():
    """Eight days sell 80, of which two days' sales are kept for the order."""
    row = mug({"max_cycle": "8 days", "on_hand": 170, "Daily demand sd": 30, "service_level": 0.99})
    assert (row["safety_stock"], row["due_days"]) == (approx(60), 2)
    assert "shelf life does not allow" in row["note"]


TWO = ({}, {"item": "Jug", "on_hand": 300}, {"item": "Cup", "on_hand": 900})  # 120 mugs are needed, worth 2,400


def test_a_minimum_is_reached_with_what_is_needed_soonest():
    """230 units: mugs up to the jugs' 300, which is 210, and then ten more of each."""
    found = orders(*TWO, min_order_value=4600)
    assert [row["to_order"] for row in found.values()] == [220, 10, 0]
    assert "topped up by 10 to reach the minimum order of 4,600" in found["Jug"]["note"]


@pytest.mark.parametrize(
    "rows, value, cost, words",
    [
        ([{"freight": 10, "free_freight_from": 3000}], 3000, 20, "free freight from 3,000"),
        ([{"freight": 1, "free_freight_from": 6000}], 2400, 20, "reorder point"),
        ([{"from_value": 3000, "discount": 0.01}], 3000, 19.8, "1% discount"),
        ([{"from_value": 7000, "discount": 0.0001}], 2400, 20, "reorder point"),
    ],
)
def test_a_threshold_is_reached_only_where_it_pays(rows, value, cost, words):
    """600 more, bought some eight days early at 25% a year, costs about 3; 3,600 more costs over 30."""
    found = orders(*TWO, rows=[{"supplier": "S"} | row for row in rows])
    assert (sum(20 * row["to_order"] for row in found.values()), found["Mug"]["unit_cost"]) == (value, approx(cost))
    assert words in found["Mug"]["note"]


@pytest.mark.parametrize("interest, to_order", [(0.1, 170), (0.0001, 120)])
def test_longer_credit_is_worth_a_top_up_only_at_a_rate_that_pays_for_it(interest, to_order):
    """Sixty days at 10% on the 2,400 that is needed come to 39; 1,000 more, bought early, costs about 6."""
    items = (item | {"interest_charged": interest, "interest_earned": interest} for item in TWO)
    assert orders(*items, from_value=3400, supplier_credit="60 days")["Mug"]["to_order"] == to_order


@pytest.mark.parametrize("kind, cost", [("all-units", 19 * 0.98), ("incremental", (20 * 100 + 19 * 110) / 210 * 0.98)])
def test_a_suppliers_discount_comes_on_top_of_an_items_own_break(kind, cost):
    terms = [["item", "from_quantity", "unit_cost", "discount_type"], ["Mug", 100, 19, kind]]
    row = mug(terms=terms, from_value=1000, discount=0.02, order_every="21 days")
    assert (row["to_order"], row["unit_cost"]) == (210, approx(cost))


def test_a_line_is_raised_to_its_own_break_and_takes_the_pack_of_that_break():
    terms = [["item", "from_quantity", "unit_cost", "case_pack"], ["Mug", 0, 20, 1], ["Mug", 300, 19, 50]]
    assert [
        (row["to_order"], row["packs"], row["unit_cost"])
        for row in (mug({"on_hand": n}, terms=terms) for n in (97, 60))
    ] == [
        (300, 6, 19),
        (350, 7, 19),
    ]


@pytest.mark.parametrize(
    "changes, to_order", [({}, 3560), ({"max_order": 1000}, 1000), ({"max_cycle": "30 days"}, 300)]
)
@pytest.mark.parametrize("least", [100_000, 1e7])
def test_an_order_that_cannot_reach_the_minimum_is_not_ready(changes, to_order, least):
    """A year sells 3,650, and 90 are on hand."""
    row = mug(changes, min_order_value=least)
    assert (row["to_order"], row["action"], row["order_shortfall"]) == (to_order, "short", least - 20 * to_order)
    assert row["note"].startswith(f"not ready to send: {least - 20 * to_order:,.0f} short")


@pytest.mark.parametrize(
    "bad, words",
    [
        ({"on_hand": None}, "on_hand"),
        ({"on_hand": "lots"}, "'lots'"),
        ({"lead_time": None}, "lead_time"),
        ({"lead_time": 9}, "9 days"),
        ({"lead_time": "900000 years"}, "over 10 years"),
        ({"on_hand": -1e300}, "on_hand is over"),
        ({"demand_sd": 1e300, "fill_rate": 0.9}, "demand_sd is over"),
        ({"unit_cost": 1e300}, "unit_cost is over"),
        ({"demand": 1e300}, "demand is over"),
        ({"case_pack": 1e-300}, "case_pack is under"),
        ({"decay_rate": 300}, "would spoil"),
        ({"fill_rate": 1}, "100%"),
        ({"min_order": 15, "case_pack": 12, "max_order": 20}, "no order size"),
        ({"case_pack": 500, "max_cycle": "10 days"}, "max_cycle"),
    ],
)
def test_a_bad_row_stops_only_itself_and_its_order_says_so(bad, words):
    found = orders({}, {"item": "Jug"} | bad, {"item": "Pot", "supplier": "T"})
    assert (found["Jug"]["to_order"], words in found["Jug"]["note"]) == (None, True)
    assert found["Mug"]["to_order"] > 0 and "missing from this supplier's order: Jug" in found["Mug"]["note"]
    assert found["Pot"]["note"] == "down to its reorder point"


@pytest.mark.parametrize("name", ["on_hand", "lead_time"])
def test_stock_and_lead_time_are_never_assumed(name):
    with pytest.raises(ValueError, match=name):
        PLAN_ORDERS(table({key: value for key, value in MUG.items() if key != name}))


def test_an_items_own_lead_time_and_target_win():
    found = orders(SAFE, {"item": "Jug", "lead_time": None}, lead_time="20 days", more=[["fill_rate", "99.99%"]])
    assert [row["reorder_point"] for row in found.values()] == approx([109.74, 200], abs=0.01)


def from_sales(changes=None, supplier=None, **units):
    items = [{"item": name, "demand": None} | (changes or {}).get(name, {}) for name in {**units, **(changes or {})}]
    return orders(*items, sales=weekly(**units), more=[["forecast", "flat"]], **(supplier or {}))


def test_flat_orders_go_by_the_last_26_weeks_unless_a_demand_is_stated():
    found = from_sales({"Jug": {"demand": 365}}, Mug=[700] * 14 + [70] * 26, Jug=[70] * 30 + [0] * 10)
    assert [row["demand"] for row in found.values()] == approx([3650, 365])
    assert [row["review"] for row in found.values()] == [None, None]


def test_a_seasonal_line_is_flagged_with_both_figures_and_is_never_a_top_up():
    """The late one sold (22·60 + 4·190) / 26 = 80 a week."""
    plenty = {"on_hand": 400}
    history = {"Mug": [70] * 60, "Late": [60] * 56 + [190] * 4, "Ago": [70] * 8 + [210] * 8 + [70] * 44}
    found = from_sales({"Late": plenty, "Ago": plenty}, {"min_order_value": 9000}, **history)
    assert "80 a week, but it sold 190 in the latest weeks" in found["Late"]["note"]
    assert "70 a week, but it sold 210 in the coming weeks a year ago" in found["Ago"]["note"]
    assert [row["to_order"] for row in found.values()] == [450, 0, 0]


def test_an_item_that_has_only_just_begun_to_sell_is_for_review():
    young = [0] * 27 + [70] * 3
    found = from_sales({"Told": {"demand": 3650}}, Mug=[0] * 20 + [70] * 10, Young=young, Told=young)
    assert [row["review"] for row in found.values()] == [
        None,
        "it has sold for only 3 weeks, so its rate is a guess",
        None,
    ]


def test_a_threshold_is_said_to_be_at_list_cost_where_the_bill_is_below_it():
    """300 mugs list at 6,000, and are billed at 5,820."""
    row = mug(rows=[{"supplier": "S", "from_value": 6000, "discount": "3%"}], changes={"on_hand": 95})
    assert (row["to_order"], row["line_value"]) == (300, approx(5820))
    assert "3% discount from 6,000 at list cost" in row["note"]


@pytest.mark.parametrize("header, said", [("demand_sd", True), ("Annual demand sd", False), ("Daily demand sd", False)])
def test_a_deviation_with_no_period_is_queried_beside_a_daily_demand(header, said):
    item = {k: v for k, v in MUG.items() if k != "demand"} | {"Daily demand": 10, header: 4, "service_level": 0.95}
    assert ("'demand_sd' was read as the variation over a year" in PLAN_ORDERS(table(item), output="note")) == said


def test_stopped_sold_out_and_new_items():
    stopped = [70] * 20 + [0] * 10
    found = from_sales({"Out": {"on_hand": 0}, "New": {}}, Mug=[70] * 30, Old=stopped, Out=stopped, Never=[0] * 30)
    assert [(row["action"], row["to_order"]) for row in found.values()][1:3] == [("stopped", 0), ("sold out", 0)]
    assert "possibly sold out" in found["Out"]["note"]
    assert {found[name]["note"] for name in ("Never", "New")} == {"new, with no sales at all; type its demand"}


def test_with_no_unit_cost_the_order_is_still_planned():
    rows = table({"demand": 3650, "order_cost": 25, "holding_cost": 5, "lead_time": "9 days", "on_hand": 90})
    assert PLAN_ORDERS(rows, output="to_order, unit_cost, line_value") == [[200, None, None]]


ITEM = st.fixed_dictionaries(
    {
        "demand": st.sampled_from([0, 3, 200, 3650, 90000]),
        "on_hand": st.sampled_from([-7, 0, 40, 95, 3000]),
        "case_pack": st.sampled_from([None, 0.5, 12]),
        "min_order": st.sampled_from([None, 30]),
        "max_order": st.sampled_from([None, 400]),
        "max_cycle": st.sampled_from([None, 0.05, 0.5]),
        "line_cost": st.sampled_from([0, 8]),
        "fill_rate": st.sampled_from([None, 0.99]),
        "demand_sd": st.just(150),
    }
)


@settings(max_examples=25)
@given(st.lists(ITEM, min_size=1, max_size=4), st.sampled_from([0, 3000, 50000]), st.sampled_from([None, "10 days"]))
def test_no_threshold_breaks_an_items_rules(items, least, every):
    items = [item | {"item": str(place)} for place, item in enumerate(items)]
    found = orders(*items, min_order_value=least, freight=60, free_freight_from=9000, order_every=every)
    value = sum(row["line_value"] or 0 for row in found.values())
    for item, row in zip(items, found.values(), strict=True):
        if units := row["to_order"]:
            assert units == row["packs"] * (item["case_pack"] or 1)
            assert (item["min_order"] or 0) <= units <= (item["max_order"] or units)
            left = item["on_hand"] - item["demand"] * 9 / 365
            assert (
                not (item["max_cycle"] and item["demand"]) or units + left <= item["demand"] * item["max_cycle"] + 1e-6
            )
            assert not row["top_up"] or units <= item["demand"] - min(item["on_hand"], 0)
            assert row["order_shortfall"] == approx(max(least - value, 0))


def test_a_stopped_item_is_ordered_only_for_what_is_owed():
    row = mug({"demand": None, "on_hand": -5}, sales=weekly(Mug=[70] * 30 + [0] * 20, Jug=[70] * 50))
    assert (row["action"], row["to_order"]) == ("order", 5) and "5 owed to customers" in row["note"]
