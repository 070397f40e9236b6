"""Price lists in their usual shapes. Expected costs are by hand: purchases + ordering + holding, at 25% a year."""

import datetime as dt
from math import sqrt

import pytest
from pytest import approx

from tests.helpers import BASIC, records, table
from xlfuncs import PLAN_BREAKEVEN, PLAN_COMPARE, PLAN_OPT

MUG = {"item": "A", "demand": 1200, "order_cost": 60, "holding_rate": 0.25}


def cost(quantity, price):
    return 1200 * price + 72000 / quantity + quantity * price / 8


def best(price):
    return sqrt(576000 / price)


def planned(terms, settings=None, item=MUG):
    return records(PLAN_OPT(table(item), terms, "all", settings=settings))[0]


def compared(offers, settings=None, item=MUG):
    rows = records(PLAN_COMPARE(table(item), offers, "all", settings))
    return [(row["offer"], row["quantity"], row["unit_cost"]) for row in rows]


# Each says: 10 each, and 7 from 900 units.
SHAPES = {
    "words": [["Order size", "Price"], ["fewer than 900 boxes", "$10 a box"], ["900 boxes and up", "$7 each"]],
    "over": [["Qty", "Price"], ["up to 899", 10], ["over 899", 7]],
    "across": [["SKU", "Colour", "1-899", "900+", "5000+"], ["A", "red", 10, 7, "POA"], ["B", "blue", 2, 1, None]],
    "across as numbers": [["Part no", 1, 900], ["A", 10, 7]],
    "across, worded": [["Item", "Unit price", "Price @ 900+ pcs"], ["A", 10, 7]],
    "discounts across": [["Item", "Price", "Discount 1+", "Discount 900+"], ["A", 10, "0%", "30%"]],
    "pairs": [["Item", "Break 1 qty", "Break 1 price", "Break 2 qty", "Break 2 price"], ["A", 1, 10, 900, 7]],
    "price breaks": [["Item", "Price Break 1", "Unit Price 1", "Price Break 2", "Unit Price 2"], ["A", 1, 10, 900, 7]],
    "pairs, first bare": [["Item", "Price", "Qty 2", "Price 2", "Qty 3", "Price 3"], ["A", 10, 900, 7, None, None]],
    "pairs, all bare": [["Item", "Qty", "Price", "Qty", "Price"], ["A", 1, 10, 900, 7]],
    "list and discount": [["Min qty", "List price", "Discount %"], [1, 10, 0], [900, 10, 30]],
    "net and discount": [["Min qty", "Net price", "Discount"], [1, 10, "0%"], [900, 7, "30%"]],
    "per thousand": [["Qty", "Price per 1000"], [1, 10000], [900, 7000]],
    "price unit": [["Qty", "Price", "Per"], [1, 10, "each"], [900, 700, 100]],
    "packs": [["Min cases", "Case price", "Case size"], [None, 10, None], [300, 21, "box of 3"]],
    "minimums": [["Item", "MOQ", "Unit cost"], ["A", 1, 10], ["A", 900, 7]],
    "dittos": [["SKU", "Qty", "Price"], ["Z", 1, 3], [None, 50, 2], ["A", 1, 10], [None, 900, 7]],
    "sections": [["SKU", "Qty", "Price"], ["MUGS", None, None], ["A", 1, 10], ["A", 900, 7], ["A", 2000, 0]],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_tiers(shape):
    row = planned(SHAPES[shape])
    assert (row["quantity"], row["cost"]) == approx((900, cost(900, 7))), row["note"]
    assert planned(SHAPES[shape], item=MUG | {"max_order": 800})["cost"] == approx(cost(best(10), 10))


def test_a_bad_price_across_the_row_is_named_by_its_header():
    assert "900+: 'seven' is not a number" in planned([["SKU", "1+", "900+"], ["A", 10, "seven"]])["note"]


def test_breaks_by_value_across_the_row_and_a_minimum_beside_them():
    assert planned([["£0+", "£7,200+"], ["0%", "12.5%"]], item=BASIC)["cost"] == approx(cost(900, 7))
    assert planned([["Item", "Min qty", "1+", "9000+"], ["A", 400, 8, 7.9]])["quantity"] == 400


def test_price_levels_are_no_breaks():
    with pytest.raises(ValueError, match="several prices: 'Price 1', 'Price 2'"):
        planned([["Item", "Price 1", "Price 2"], ["A", 10, 7]])


@pytest.mark.parametrize("today, price", [("2030-01-31", 9), ("2030-02-01", 8), (dt.date(2030, 3, 31), 7), (47574, 8)])
def test_only_the_prices_of_the_day_count_and_the_latest_wins(today, price):
    """47574 is the serial number of 1 April 2030."""
    terms = [
        ["Price", "Effective from", "Valid until"],
        [9, None, None],
        [8, "1 Feb 2030", ""],
        [7, "1/3/30", "31/3/30"],
    ]
    assert planned(terms, [["today", today]])["unit_cost"] == price


def test_dates_that_do_not_show_their_order_are_asked_about():
    terms = [["Price", "Valid from"], [9, "01/01/2030"], [8, "03/04/2030"]]
    with pytest.raises(ValueError, match="dates | day-first"):
        planned(terms)
    orders = ("day-first", "month-first")
    assert [planned(terms, [["today", "2030-03-15"], ["dates", order]])["unit_cost"] for order in orders] == [9, 8]


def test_a_step_holds_in_its_own_tier_alone():
    """Below 500 any number may be had at 10; reels of 500 cost 9.9, which does not pay; at 9 it does."""
    for price, expected in ((9.9, 240), (9, 500)):
        terms = [["Qty", "Price", "Order multiple"], [1, 10, 1], [500, price, 500]]
        assert planned(terms)["quantity"] == expected


def test_an_offers_limits_hold_even_where_the_item_has_a_cost_of_its_own():
    offers = [["Offer", "Price", "MOQ", "Max order qty"], ["Big", 9, 2000, None], ["Small", 9, 1, 100]]
    assert compared(offers, item=BASIC) == [("Small", 100, 9), ("Big", 2000, 9)]


def test_each_supplier_is_an_offer_and_each_of_its_codes_for_one_item():
    offers = [["Part", "Supplier", "SKU", "Qty", "Price"], ["A", "X", "x1", 1, 9], ["A", "X", "x2", 1, 8.5]]
    offers += [["A", "Y", "y1", 3000, 9], ["A", "Z", "z1", 1, 0]]
    expected = [("X / x2", approx(best(8.5)), 8.5), ("X / x1", approx(best(9)), 9), ("Y", 3000, 9)]
    assert compared(offers, item=BASIC | {"supplier": "Y"}) == expected


@pytest.mark.parametrize(
    "offers",
    [
        [["Offer", "Price", "Ccy"], ["Home", 8, "EUR"], ["Away", 14, "usd"]],
        [["Offer", "Price"], ["Home", "8 €"], ["Away", "$14"]],
        [["Offer", "Price", "Currency"], ["Home", "€8", None], ["Away", "$14", "US$"]],
    ],
)
def test_currencies_are_converted_and_never_compared_as_they_stand(offers):
    with pytest.raises(ValueError, match=r"(USD|\$) \| NUMBER"):
        compared(offers)
    assert [(offer, price) for offer, _, price in compared(offers, [["USD", 0.5]])] == [("Away", 7), ("Home", 8)]


def test_a_dollar_sign_is_the_home_currency_when_us_dollars_have_a_rate():
    offers = [["Offer", "Price (USD)"], ["Away", 5]]
    row = records(PLAN_COMPARE(table(MUG | {"order_cost": "$60"}), offers, "all", [["USD", 1.6]]))[0]
    assert row["cost"] == approx(cost(best(8), 8))


def test_a_pack_quantity_is_asked_about_unless_the_header_says():
    offers = [["Offer", "Pack qty", "Price"], ["Box", 100, 800]]
    with pytest.raises(ValueError, match="for a pack or for a unit"):
        compared(offers)
    assert compared(offers, [["Price", "pack_price"]]) == [("Box", 300, 8)]
    assert compared([["Offer", "Pack qty", "Price each"], ["Box", 100, 8]]) == [("Box", 300, 8)]


@pytest.mark.parametrize(
    "header, cell", [("Currency of quote", "CNY"), ("Offer expires in", "2020-01-01"), ("UOM", "BX/12")]
)
def test_a_column_that_could_change_the_answer_is_not_dropped(header, cell):
    with pytest.raises(ValueError, match=f"'{header}' was not understood"):
        planned([["Qty", "Price", header], [1, 8, cell]])
    assert planned([["Qty", "Price", header], [1, 8, cell]], [[header, "ignore"]])["unit_cost"] == 8


def test_a_list_that_names_items_in_words_is_tied_to_their_codes():
    assert planned([["Product", "Price"], ["blue mug", 7]], item=MUG | {"Title": "Blue mug"})["unit_cost"] == 7


def test_a_minimum_order_value_with_no_other_threshold_is_still_where_a_tier_starts():
    row = planned([["Minimum order value", "Discount"], [7200, "12.5%"]], item=BASIC)
    assert (row["quantity"], "where a tier starts" in row["note"]) == (900, True)


# Each says: 10 each, and 7 from 900 units, today.
OLD, NEW = "2020-06-30", "2999-12-31"
MORE_SHAPES = {
    "ends": [["Qty", "Price"], ["up to 499", 10], ["under 900", 10], ["up to 5000", 7]],
    "ends across": [["Item", "Up to 899", "Up to 4,999"], ["A", 10, 7]],
    "a column of ends": [["SKU", "Qty to", "Price"], ["Z", 50, 1], ["A", 899, 10], ["A", None, 7]],
    "thousands": [["Qty", "Price"], ["1+", 10], ["0.9k+", 7]],
    "one ditto": [["Supplier", "SKU", "Qty", "Price"], ["S", "A", 1, 10], [None, None, 900, 7]],
    "ditto marks": [["SKU", "Qty", "Price"], ["A", 1, 10], ['"', 900, 7]],
    "cartons": [["Qty", "Unit price", "Carton size"], ["1-299 cartons", 10, 3], ["300+ cartons", 7, 3]],
    "money thresholds": [["Order size", "Price"], ["under $9,000", 10], ["$9,000 or more", 7]],
    "money off": [["Qty", "Price", "Discount amount"], [1, 10, None], [900, 10, 3]],
    "money off, by its sign": [["Qty", "Price", "Discount ($)"], [1, 10.5, 0.5], [900, 10, 3]],
    "a stroke": [["Qty", "Price/100"], [1, 1000], [900, 700]],
    "by the case": [["Qty", "Price", "Per", "Case size"], [1, 10, "each", 3], [300, 21, "case", 3]],
    "in the title": [["All prices are per 100 pieces"], ["Qty", "Price"], [1, 1000], [900, 700]],
    **{
        header: [["Qty", "Price", header], [1, 10, valid], [900, 7, valid], [1000, 1, lapsed]]
        for header, valid, lapsed in [
            ("Until", NEW, OLD),
            ("Good through", "until further notice", OLD),
            ("Period", f"2020-01-01 to {NEW}", "Q1 2020"),
            ("Validity", None, "01/01/2999 - 31/12/2999"),
            ("Status", "Active", "Expired"),
            ("Active", "Yes", "No"),
        ]
    },
    "quoted later": [["Qty", "Price", "Quote date"], [1, 10, OLD], [900, 7, NEW]],
}


@pytest.mark.parametrize("shape", MORE_SHAPES)
def test_other_ways_to_write_a_list(shape):
    row = planned(MORE_SHAPES[shape])
    assert (row["quantity"], row["cost"]) == approx((900, cost(900, 7)))


@pytest.mark.parametrize(
    ("header", "cells", "name"), [("UOM", ["dozen", "dozen"], "price_unit"), ("Hasta", [NEW, OLD], "valid_to")]
)
def test_a_unit_or_a_date_that_is_not_understood_is_asked_about(header, cells, name):
    price = 120 if name == "price_unit" else 10
    terms = [["Qty", "Price", header], [1, price, cells[0]], [9000, 1 if price == 10 else 119, cells[1]]]
    with pytest.raises(ValueError, match=rf"{header} \| {name}"):
        planned(terms)
    assert planned(terms, [[header, name]])["cost"] == approx(cost(best(10), 10))


def test_a_title_or_a_note_may_date_a_list_or_set_a_minimum():
    terms = [["Qty", "Price"], [1, 10], [900, 7]]
    for dated in ([["Prices valid until 30 June 2020"], *terms], [*terms, [], ["Valid from 01/01/2020 to 30/06/2020"]]):
        with pytest.raises(ValueError, match=r"has expired.*today \| 2020-06-30"):
            planned(dated)
        assert planned(dated, [["today", OLD]])["quantity"] == 900
    assert planned([["Effective 1 June 2020"], *terms])["quantity"] == 900
    assert "min_order_value | VALUE" in planned([*terms, [], ["Minimum order: $500"]])["note"]


RATE = [["CNY", 0.1]]
# East sells at 10, and at 7 from 900; West at 9.
OFFERS = {
    "currency on the first break": [["East", 1, 100, "CNY"], ["East", 900, 70, None], ["West", 1, 9, "USD"]],
    "sign on the first break": [["East", 1, "100元", None], ["East", 900, 70, None], ["West", 1, "$9", None]],
    "supplier on the first break": [["East", 1, 100, "CNY"], [None, 900, 70, None], ["West", 1, 9, "USD"]],
    "no currency at home": [["East", 1, 100, "CNY"], ["East", 900, 70, "CNY"], ["West", 1, 9, None]],
}


@pytest.mark.parametrize("kind", OFFERS)
def test_a_further_break_has_the_currency_and_supplier_above(kind):
    offers = [["Supplier", "Qty", "Price", "Currency"], *OFFERS[kind]]
    with pytest.raises(ValueError, match=r"\| NUMBER"):
        compared(offers)
    assert compared(offers, RATE) == [("East", 900, approx(7)), ("West", approx(best(9)), 9)]


def test_a_supplier_may_be_named_once_over_its_items():
    offers = [["Supplier", "SKU", "Price"], ["East", "B", 1], [None, "A", 10], ["West", "B", 2], [None, "A", 9]]
    assert [(offer, price) for offer, _, price in compared(offers)] == [("West", 9), ("East", 10)]


def test_a_currency_in_the_title_is_the_prices():
    terms, item = [["Price list 2030, all prices in CNY"], ["Qty", "Price"], [1, 100]], MUG | {"order_cost": "$60"}
    with pytest.raises(ValueError, match=r"CNY \| NUMBER"):
        planned(terms, item=item)
    assert planned(terms, RATE, item)["cost"] == approx(cost(best(10), 10))


@pytest.mark.parametrize(
    ("headers", "rows", "quantity", "total"),
    [
        (["Freight"], [[1, 180]], 480, 12000 + 600 + 600),  # √(2·240·1200 / 2.5)
        (["Freight", "Free shipping over"], [[1, 180, 4000]], 400, cost(400, 10)),
        (["Freight", "Free shipping over"], [[1, 180, 40000]], 480, 13200),
        (["Freight"], [[1, 180], [400, 0]], 400, cost(400, 10)),
        (["Minimum order"], [[1, "$4,000"]], 400, cost(400, 10)),
    ],
)
def test_an_offers_freight_and_minimum_count(headers, rows, quantity, total):
    offers = [["Supplier", "Price", "Qty", *headers], *(["East", 10, *row] for row in rows), ["West", 10.1, 1]]
    west, east = records(PLAN_COMPARE(table(MUG), offers, "all"))[:: 1 if total > 12900 else -1]
    assert (east["offer"], east["quantity"], east["cost"]) == ("East", approx(quantity), approx(total))
    assert west["cost"] == approx(cost(best(10.1), 10.1))


@pytest.mark.parametrize(
    ("note", "price"),
    [
        ("Prices per 1,000 pieces", 10_000),
        ("All prices are quoted per 50", 500),
        ("Prices in EUR/100 pcs", 1000),
        ("Prices include 20% VAT", 12),
        ("VAT included", 12),
        ("Freight costs $4 per 100 units", 10),
        ("* Washers are priced per 100", 10),
        ("Prices are each, not per 100", 10),
        ("Costs checked against the per 100 list", 10),
        ("Prices don't include VAT", 10),
        ("Trade prices ex VAT, RRP incl. VAT", 10),
        ("Effective 1 March 2020, and subject to change", 10),
        ("Valid from 1 March 2020 until further notice; replaces the list of 1 June 2019", 10),
    ],
)
def test_only_a_plain_statement_about_all_prices_changes_them(note, price):
    row = planned([[note], ["Qty", "Price"], [1, price]], [["tax_rate", "20%"]])
    assert row["unit_cost"] == approx(10) and (price == 10 or "its prices are read that way" in row["note"])


def test_a_named_column_overrules_a_note():
    assert planned([["Prices per 100"], ["Qty", "Price"], [1, 10]], [["Price", "unit_cost"]])["unit_cost"] == 10


@pytest.mark.parametrize("note", ["Quoted 1 June 2020, valid for 30 days", "Effective from 1 June 2099"])
def test_a_list_that_does_not_hold_today_is_refused(note):
    with pytest.raises(ValueError, match=r"today \| 20(20-07|99-06)-01"):
        planned([[note], ["Qty", "Price"], [1, 10]])


# Each says: 10 each, from 400 units.
NET = {
    "beside the list price": [["MOQ", "List price", "Discount", "Your price"], [400, 12.5, "20%", 10]],
    "off the first break": [["Qty", "Price", "Discount"], [1, 12.5, None], [400, 10, "20%"]],
    "freight per unit": [["MOQ", "Price", "Freight per unit"], [400, 9, 1]],
    "freight for each": [["MOQ", "Price", "Shipping"], [400, 9, "$1 each"]],
    "a minimum in units": [["Case price", "Units per case", "MOQ (units)"], [100, 10, 400]],
    "a minimum in pieces": [["Case price", "Units per case", "MOQ"], [100, 10, "400 pcs"]],
    "an older list": [
        ["Qty", "Price", "Effective date"],
        [400, 9, "2019-01-01"],
        [900, 2, "2019-01-01"],
        [400, 10, OLD],
    ],
}


@pytest.mark.parametrize("kind", NET)
def test_nothing_is_counted_twice_or_dropped(kind):
    assert compared([[cell, *row] for cell, row in zip(["Supplier", *"SSS"], NET[kind], strict=False)]) == [
        ("S", 400, approx(10))
    ]


def test_freight_that_is_not_understood_is_asked_about():
    with pytest.raises(ValueError, match="'Freight %' was not understood"):
        compared([["Supplier", "Qty", "Price", "Freight %"], ["East", 1, 9, 15]])


def test_break_even_says_that_it_leaves_out_freight():
    (row,) = records(PLAN_BREAKEVEN(table(MUG), [["Qty", "Price", "Freight"], [1, 10, 25]]))
    assert "used only by PLAN_JOINT (plan --joint): 'Freight'" in row["note"]
