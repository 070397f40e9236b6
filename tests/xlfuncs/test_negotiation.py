"""Offers on the whole order. Each expected gain is the difference between two runs of PLAN_JOINT, or is by hand."""

import datetime as dt
from functools import partial

import pytest
from pytest import approx

from tests.helpers import records, table
from xlfuncs import PLAN_BREAKEVEN, PLAN_COMPARE, PLAN_EACH, PLAN_JOINT
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.joint import plan_jointly
from xlfuncs.planning.negotiation import compare_jointly, what_to_ask_for

JOINT = [["joint", "yes"]]
RATES = [["holding_rate", "20%"], ["interest_earned", "4%"], ["interest_charged", "11%"]]
ITEMS = [
    ["item", "supplier", "demand", "unit_cost", "price", "line_cost"],
    ["kettle", "North", 900, 14, 25, 2],
    ["toaster", "North", 500, 19, 33, 2],
    ["whisk", "North", 40, 3, 7, 4],
    ["towel", "South", 3000, 2.5, 6, 0],
    ["apron", "South", 700, 6, 13, 0],
]
NORTH = {"supplier": "North", "supplier_credit": "net 30", "order_cost": 45, "freight": 30, "lead_time": "2 weeks"}
SOUTH = {"supplier": "South", "supplier_credit": "40% now, balance 30 days", "order_cost": 35, "lead_time": "5 weeks"}
SOUTH_TIER = {"supplier": "South", "from_value": 9000, "discount": "2.5%"}
TODAY = [NORTH, SOUTH, SOUTH_TIER]


def profit(suppliers, items=ITEMS, terms=None, settings=RATES):
    return sum(row["profit"] for row in records(PLAN_JOINT(items, terms, table(*suppliers), None, "all", settings)))


def compared(offers, suppliers=TODAY, items=ITEMS):
    found = records(PLAN_COMPARE(items, table(*offers), "all", RATES + JOINT, suppliers and table(*suppliers)))
    return {(row["supplier"], row["offer"]): row for row in found}


VOLUME = {"supplier": "North", "from_value": 5000, "discount": "3%"}
CREDIT = {"supplier": "North", "from_value": 3500, "supplier_credit": "net 90"}
CHANGES = {  # an offer's rows, and the suppliers table that it amounts to
    "a tier": ([VOLUME], [*TODAY, VOLUME]),
    "credit by value": ([CREDIT], [*TODAY, CREDIT]),
    "a cash discount": (
        [{"supplier": "North", "supplier_credit": "2/10 net 30"}],
        [NORTH | {"supplier_credit": "2/10 net 30"}, SOUTH, SOUTH_TIER],
    ),
    "free freight": (
        [{"supplier": "North", "free_freight_from": 2500}],
        [NORTH | {"free_freight_from": 2500}, SOUTH, SOUTH_TIER],
    ),
    "a discount for a minimum": (
        [{"supplier": "North", "from_value": 0, "discount": "1%", "min_order_value": 12000}],
        [NORTH | {"discount": "1%", "min_order_value": 12000}, SOUTH, SOUTH_TIER],
    ),
    "a further tier": ([SOUTH_TIER | {"from_value": 3000, "discount": "1.5%"}], None),
    "a whole schedule": (
        [{"supplier": "South", "discount": "1%"}, SOUTH_TIER | {"from_value": 20000}],
        [NORTH, SOUTH | {"discount": "1%"}, SOUTH_TIER | {"from_value": 20000}],
    ),
    "no deposit": (
        [{"supplier": "South", "supplier_credit": "net 20"}],
        [NORTH, SOUTH | {"supplier_credit": "net 20"}, SOUTH_TIER],
    ),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_an_offers_gain_is_the_difference_between_two_joint_plans(kind):
    rows, changed = CHANGES[kind]
    found = compared([{"offer": kind} | row for row in rows])
    expected = profit(changed or [*TODAY, *rows]) - profit(TODAY)
    assert abs(expected) > 5 and [offer for _, offer in found] == ([kind, "today"] if expected > 0 else ["today", kind])
    assert found[rows[0]["supplier"], kind]["gain"] == approx(expected, abs=1e-6)


def test_offers_are_ranked_and_the_even_discount_closes_the_gap():
    found = compared([{"offer": "credit"} | CREDIT, {"offer": "volume"} | VOLUME])
    assert [(offer, row["rank"]) for (_, offer), row in found.items()] == [("volume", 1), ("credit", 2), ("today", 3)]
    best, second, today = found.values()
    assert (best["even_discount"], today["gain"], best["order_value"] >= 5000) == (0, 0, True)
    for row, tiers in ((second, [CREDIT]), (today, [])):
        sweetened = [NORTH | {"discount": row["even_discount"]}, *tiers, SOUTH, SOUTH_TIER]
        assert profit(sweetened) == approx(profit([*TODAY, VOLUME]), abs=0.01)


def test_items_with_no_supplier_share_their_orders_today_too():
    """By hand: one order for both costs sqrt(2 * 50 * 0.2 * 20,000) a year; at 8,000 an order, 125 + 784 - 400."""
    items = [
        ["item", "demand", "unit_cost", "order_cost", "holding_rate"],
        ["A", 1000, 12, 50, 0.2],
        ["B", 1000, 8, 50, 0.2],
    ]
    offers = [["offer", "from_value", "discount"], ["bulk", 8000, 0.02], ["far", 1e7, 0.02]]
    gains = dict(PLAN_COMPARE(items, offers, "offer, gain", JOINT))
    assert gains == approx({"bulk": (2 * 50 * 0.2 * 20_000) ** 0.5 - (125 + 784 - 400), "today": 0, "far": 0})
    assert "joint | yes" in records(PLAN_COMPARE(items, offers))[0]["note"]


def test_an_offer_of_item_prices_and_a_rivals_offer():
    offers = [
        {"offer": "list", "supplier": "North", "item": "kettle", "from_quantity": 150, "unit_cost": 13},
        {"offer": "quote", "supplier": "East", "item": "toaster", "unit_cost": 16, "freight": 10},
    ]
    found = compared(offers)
    cheaper = profit(TODAY, terms=[["item", "from_quantity", "unit_cost"], ["kettle", 150, 13]])
    assert found["North", "list"]["gain"] == approx(cheaper - profit(TODAY))
    moved = [["toaster", "East", 500, 16, 33, 2] if row[0] == "toaster" else row for row in ITEMS]
    split = profit([*TODAY, {"supplier": "East", "order_cost": 45, "freight": 10}], moved)
    assert found["North", "East: quote"]["gain"] == approx(split - profit(TODAY))
    assert "1 of the 3 items move to East" in found["North", "East: quote"]["note"]


def test_a_bad_offer_or_item_stops_only_itself():
    items = [*ITEMS, ["sieve", "North", "lots", 2, 5, 0]]
    offers = [{"offer": "volume"} | VOLUME, {"offer": "vague", "supplier": "North", "discount": "some"}]
    found = compared([*offers, {"offer": "stray", "supplier": "Norht", "discount": "5%"}], items=items)
    assert found["North", "volume"]["gain"] == approx(profit([*TODAY, VOLUME]) - profit(TODAY))
    assert all(words in found["North", "volume"]["note"] for words in ("not counting 1 item", "'Norht'"))
    assert (found["North", "vague"]["status"], "'some'" in found["North", "vague"]["note"]) == ("invalid", True)


def test_each_request_is_worth_the_difference_between_two_joint_plans():
    found = records(PLAN_BREAKEVEN(ITEMS, None, None, None, "all", RATES, table(*TODAY)))
    gains = {(row["supplier"], row["kind"]): row["gain"] for row in found}
    granted = {
        ("North", "credit"): [NORTH | {"supplier_credit": "net 60"}, SOUTH, SOUTH_TIER],
        ("North", "discount"): [NORTH | {"discount": "1%"}, SOUTH, SOUTH_TIER],
        ("North", "freight"): [NORTH | {"freight": 0}, SOUTH, SOUTH_TIER],
        ("North", "lead_time"): TODAY,
        ("South", "credit"): [NORTH, SOUTH | {"supplier_credit": "40% now, balance 60 days"}, SOUTH_TIER],
        ("South", "discount"): [NORTH, SOUTH | {"discount": "1%"}, SOUTH_TIER | {"discount": "3.5%"}],
        ("South", "freight"): TODAY,
        ("South", "threshold"): [NORTH, SOUTH, SOUTH_TIER | {"from_value": 6750}],
        ("South", "lead_time"): [NORTH, SOUTH | {"lead_time": "4 weeks"}, SOUTH_TIER],
    }
    assert gains.pop(("North", "threshold")) is None
    assert gains == approx({key: profit(suppliers) - profit(TODAY) for key, suppliers in granted.items()}, abs=1e-6)
    longer = next(row for row in found if (row["supplier"], row["kind"]) == ("North", "credit"))
    assert profit([NORTH | {"discount": longer["equal_discount"]}, SOUTH, SOUTH_TIER]) == approx(
        profit(granted["North", "credit"]), abs=0.01
    )


def test_a_lower_threshold_and_a_shorter_lead_time_have_their_worth():
    """By hand: the safety stock falls by 1.645 * 100 * (sqrt(14) - sqrt(7)) / sqrt(365) units, kept at 2 a year."""
    items = [["demand", "unit_cost", "holding_rate", "demand_sd", "service_level"], [2000, 10, 0.2, 100, 0.95]]
    suppliers = [
        ["from_value", "discount", "order_cost", "lead_time"],
        [0, None, 50, "14 days"],
        [8000, 0.02, None, None],
    ]
    gains = dict(PLAN_BREAKEVEN(items, None, None, None, "kind, gain", None, suppliers))
    assert gains["threshold"] == approx((125 + 784) - (50 * 20 / 6 + 588))
    assert gains["lead_time"] == approx(1.6449 * 100 * (14**0.5 - 7**0.5) / 365**0.5 * 1.96, rel=1e-3)


def with_quantities(quantities):
    items = [[*row, quantity] for row, quantity in zip(ITEMS, ["quantity", *quantities], strict=True)]
    return records(PLAN_JOINT(items, None, table(*TODAY, VOLUME), None, "all", RATES))


@pytest.mark.parametrize("digits", [12, 2, 0])
def test_a_plan_that_changes_nothing_gains_nothing(digits):
    planned = PLAN_JOINT(ITEMS, None, table(*TODAY, VOLUME), None, "quantity", RATES)
    assert [row["gain"] for row in with_quantities([round(quantity, digits) for (quantity,) in planned])] == [0] * 5


def test_todays_quantities_share_their_orders():
    """By hand: today an order goes 10 times a year at 50, and the stock costs 0.2 * (1,200 + 1,600) / 2."""
    items = [
        ["supplier", "demand", "unit_cost", "order_cost", "holding_rate", "quantity"],
        ["S", 1000, 12, 50, 0.2, 100],
        ["S", 1000, 8, 50, 0.2, 200],
    ]
    gains = [gain for (gain,) in PLAN_JOINT(items, None, None, None, "gain")]
    assert sum(gains) == approx(500 + 280 - (2 * 50 * 0.2 * 20_000) ** 0.5)


@pytest.mark.parametrize("elasticity", [None, -2.5])
def test_an_item_that_has_stopped_selling_keeps_its_price(elasticity):
    prices, monday = [10, 12, 11, 9, 13], dt.date(2024, 1, 1)
    sales = [["Week", "SKU", "Units sold", "Price"]]
    for week in range(40):
        price = prices[week % 5]
        sales += [[monday + dt.timedelta(7 * week), item, 300 - 20 * price, price] for item in "AB"[: 1 + (week < 25)]]
    items = [["item", "unit_cost", "order_cost", "holding_rate", "price", "elasticity"]]
    items += [[item, 4, 30, 0.2, 13, elasticity] for item in "AB"]
    selling, stopped = records(PLAN_EACH(items, None, sales))
    assert (selling["price"] < 12, stopped["price"], "stopped selling" in stopped["note"]) == (True, 13, True)


def test_a_new_price_or_a_trifle_does_not_move_the_other_items_orders():
    planned = [quantity for (quantity,) in PLAN_JOINT(ITEMS, None, table(*TODAY, VOLUME), None, "quantity", RATES)]
    kettle, toaster, whisk, *_ = (row["gain"] for row in with_quantities([*planned[:2], 1, *planned[3:]]))
    assert (abs(kettle) + abs(toaster) < 1, whisk > 100) == (True, True)  # 40 lines a year at 4
    items = [[*ITEMS[0], "elasticity"], [*ITEMS[1], -3], *([*row, None] for row in ITEMS[2:])]
    planned = PLAN_JOINT(items, None, table(*TODAY), None, "quantity", RATES)
    items = [[*row, *quantity] for row, quantity in zip(items, [["quantity"], *planned], strict=True)]
    kettle, *others = (gain for (gain,) in PLAN_JOINT(items, None, table(*TODAY), None, "gain", RATES))
    assert (kettle > 0, others) == (True, [0] * 4)


def test_an_offer_earns_nothing_on_an_item_that_is_no_longer_bought():
    statuses = ["Status", "Active", "Discontinued", "Active", "Active", "Active"]
    marked = [[*row, status] for row, status in zip(ITEMS, statuses, strict=True)]
    others, discount = [row for row in ITEMS if row[0] != "toaster"], {"supplier": "North", "discount": "1%"}
    offer = compared([discount | {"offer": "new"}], items=marked)["North", "new"]
    with_offer = profit([NORTH | discount | {"from_value": 0}, SOUTH, SOUTH_TIER], others)
    assert offer["gain"] == approx(with_offer - profit(TODAY, others))


def changing_range(sells):
    """Two years of weekly sales, at 10 units in each of an item's weeks. Every unit costs 10."""
    items = [["item", "supplier", "unit_cost", "price"], *([item, item.split()[0], 10, 20] for item in sells)]
    sales = [["Week", "SKU", "Units sold"]]
    for week in range(104):
        day = dt.date(2025, 1, 6) + dt.timedelta(7 * week)
        sales += [[day, item, 10 * (week in weeks)] for item, weeks in sells.items()]
    suppliers = table({"supplier": "North", "order_cost": 5}, {"supplier": "South", "order_cost": 5})
    tables = {"items": items, "sales": sales, "suppliers": suppliers}
    return partial(read_inputs, [["holding_rate", "20%"]], joint=True, **tables)


COME_AND_GO = {
    "North old": range(40),
    "North stopped": range(78),
    "North new": range(98, 104),
    "North steady": range(104),
    "South steady": range(104),
}


def test_a_discount_is_valued_on_what_sold_in_the_last_year():
    """In the last 52 weeks, North's items sold for 0, 26, 6 and 52 weeks, at 100 a week."""
    read = changing_range(COME_AND_GO)
    asks = what_to_ask_for(read())
    rows = {row["supplier"]: row for row in records(asks.spill(None)) if row["ask"] == "1% off"}
    assert (rows["North"]["purchases"], rows["South"]["purchases"]) == approx((8400, 5200), rel=0.005)
    assert rows["North"]["gain"] == approx(84, rel=0.02)  # the stock costs a little less to hold, too
    assert [one.fact("suppliers") for one in asks.notices if one.code == "at_last_years_sales"] == [("North",)]
    offers = compare_jointly(read(offers=table({"offer": "Less", "supplier": "North", "discount": "1%"})))
    assert offers["gain"][0] == approx(rows["North"]["gain"])


def test_the_joint_plan_keeps_its_rates_and_warns_of_their_total():
    plan = plan_jointly(changing_range(COME_AND_GO)()).items
    assert plan["demand"][2] == approx(10 * 365 / 7)
    assert "unlike_last_year" in [one.code for one in plan.notices]
    steady = plan_jointly(changing_range({"North a": range(104), "South b": range(104)})()).items
    assert "unlike_last_year" not in [one.code for one in steady.notices]
