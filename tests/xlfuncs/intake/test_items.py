"""Item exports as systems write them. Each has the basic item's figures, whose order is worked by hand in helpers."""

from math import sqrt

import pytest
from pytest import approx

from tests.helpers import BASIC, EOQ, EOQ_COST, records, table
from xlfuncs import PLAN_BREAKEVEN, PLAN_OPT, PLAN_PROFIT, PLAN_SENSITIVITY

COSTS = [["order_cost", 60], ["holding_rate", "25%"]]


def planned(*rows, settings=None):
    cells = rows[0] if isinstance(rows[0], list) else table(*rows)
    return records(PLAN_OPT(cells, None, "all", settings=settings))


def but(name, **cells):
    """The basic item with other cells in place of one."""
    return {key: value for key, value in BASIC.items() if key != name} | cells


@pytest.mark.parametrize(
    "name, header, cell",
    [
        ("demand", "Yearly demand [D]", 1200),
        ("demand", "annualDemandUnits", 1200),
        ("demand", "Average monthly sales", 100),
        ("demand", "Qty sold per quarter", 300),
        ("demand", "Units sold (last 6 months)", 600),
        ("demand", "Units sold 73 days", 240),
        ("demand", "Demand 2026", 1200),
        ("demand", "demand", "100 units a month"),
        ("demand", "Weekly demand", "300 per quarter"),
        ("unit_cost", "PurchasesUnitPrice", 8),
        ("unit_cost", "standard_price", 8),
        ("unit_cost", "Cost per 100", 800),
        ("unit_cost", "Cost (ex VAT)", "£8 each"),
        ("unit_cost", "cost", "96 / dozen"),
        ("order_cost", "Fixed ordering cost (K)", 60),
        ("holding_rate", "Carrying cost (% of unit cost)", 25),
        ("holding_rate", "Holding_Cost_Pct", 0.25),
        ("holding_rate", "Holding rate", "6.25% per quarter"),
        ("holding_rate", "Inventory holding cost per unit per month", 1 / 6),
    ],
)
def test_a_header_is_matched_through_its_decoration(name, header, cell):
    (row,) = planned(but(name, **{header: cell}))
    assert (row["quantity"], row["cost"]) == approx((EOQ, EOQ_COST))


@pytest.mark.parametrize(
    "header, cell",
    [
        ("Quantity per unit", 6),
        ("Total cost", 9600),
        ("Annual sales", "$19,200"),
        ("Sales", 19200),
        ("Retail", "yes"),
        ("In stock?", 1),
        ("Lead time", "ask"),
        ("VAT", "20%"),
        ("Variant Compare At Price", 30),
    ],
)
def test_a_header_that_means_something_else_changes_nothing_and_keeps_its_place(header, cell):
    names, row = PLAN_OPT(table(BASIC | {header: cell, "Colour": "red"}))
    assert (names[-2:], row[-2:]) == ([header, "Colour"], [cell, "red"])
    assert (row[1:4], "gain" in names) == (["ok", None, approx(EOQ)], False)


def test_a_code_beats_a_name_and_a_filled_column_an_empty_one():
    export = {"Name": "Mug", "Barcode": 501, "SKU": None, "Internal Reference": "M-1", "Units sold": 1200, "Cost": 8}
    (row,) = planned(export, settings=COSTS)
    assert (row["item"], row["Name"]) == ("M-1", "Mug")


def test_a_header_that_was_understood_before_still_wins():
    (row,) = planned(but("item", **{"Stock code": "M-1", "Description": "Mug", "Last cost": 9}))
    assert (row["item"], row["Stock code"], row["unit_cost"]) == ("Mug", "M-1", 8)


def test_a_regular_price_beats_a_sale_price_that_few_have():
    rows = [{"SKU": n, "Sale price": 9 if n == 1 else None, "Regular price": 12, "Cost": 8} for n in (1, 2, 3)]
    assert [row["price"] for row in planned(*rows, settings=[*COSTS, ["demand", 1200]])] == [12] * 3


@pytest.mark.parametrize(
    "cells, words",
    [
        ({"Supplier price": 8, "Cost per item": 9, "unit_cost": None}, "two columns for unit_cost"),
        ({"Stock": 40, "Max Qty": 90}, "'Max Qty' could be a reorder level"),
        ({"Supplier's MOQ": 500}, "was not understood, and could change the answer"),
        ({"Selling price": "€12", "unit_cost": "$8"}, "need an exchange rate"),
    ],
)
def test_what_is_unclear_is_asked(cells, words):
    with pytest.raises(ValueError, match=words):
        planned(BASIC | cells)


def test_an_order_cost_that_is_a_units_cost_is_asked_about():
    rows = [{"Item": n, "Usage": 1200, "Average Unit Cost": n, "Order Cost": n} for n in range(4, 12)]
    with pytest.raises(ValueError, match="Order Cost | unit_cost"):
        planned(*rows, settings=COSTS)
    assert planned(*rows, settings=[*COSTS, ["Order Cost", "unit_cost"]])[4]["quantity"] == approx(EOQ)


def test_everything_missing_is_asked_at_once_with_its_meaning():
    with pytest.raises(ValueError) as refusal:
        planned({"Artikel": "Mug", "Absatz": 1200, "EK": 8})
    for words in ("no demand", "no order_cost", "no unit_cost", "holding_rate | 25%", "staff time", "'Absatz'"):
        assert words in str(refusal.value)


def test_a_holding_cost_stated_twice_counts_once_but_two_costs_add():
    twice = but("holding_rate", **{"Holding %": 25, "Holding cost/unit/yr": 2})
    assert planned(twice)[0]["quantity"] == approx(EOQ)
    assert planned(twice, twice | {"Holding cost/unit/yr": 6})[0]["quantity"] == approx(EOQ / sqrt(2))
    assert planned(BASIC | {"holding_cost": 2})[0]["quantity"] == approx(EOQ / sqrt(2))


@pytest.mark.parametrize("curve", [{"demand": 1200, "price": 12, "elasticity": 3}, {"demand_scale": 4800}])
@pytest.mark.parametrize("form, response", [("linear", 300), ("exponential", 0.25), ("isoelastic", 2.5)])
def test_prices_with_tax_give_the_net_plan(curve, form, response):
    """The same item stated net of tax, with its curve turned into net prices by hand."""
    net = but("demand", demand_form=form, max_price=15, **curve)
    gross = net | {"max_price": 18, "tax_rate": "20%"} | ({"price": 14.4} if "price" in curve else {})
    if "demand_scale" in curve:
        net["price_response"] = response
        gross |= {"price_response": response / 1.2}
        gross |= {"price_response": response, "demand_scale": 4800 * 1.2**response} if form == "isoelastic" else {}
    (one,), (other,) = planned(net), planned(gross)
    assert (other["price"], other["profit"]) == approx((1.2 * one["price"], one["profit"]))


def test_a_shelf_price_is_not_used_without_its_tax():
    item = BASIC | {"Price inc. VAT": 14.4, "quantity": 100}
    (row,) = planned(item)
    assert (row["price"], "includes tax" in row["note"]) == (None, True)
    (row,) = records(PLAN_PROFIT(table(item), None, "all", [["tax_rate", 20]]))
    assert (row["price"], row["revenue"]) == (14.4, approx(14400))
    moved = records(PLAN_SENSITIVITY(table(item), None, 0.1, None, [["tax_rate", 20]]))
    assert [row["value"] for row in moved if row["input"] == "price"] == [approx(15.84)]


def test_a_row_of_units_and_the_notes_under_the_table():
    header, row = table(BASIC | {"demand": 300, "holding_rate": 25})
    units, gap = ["", "pcs / quarter", "[€]", "€ per order", "% p.a."], [None] * 5
    for notes in ([gap, ["Checked", None], ["Best order", 268]], [["Note: costs are from May"]]):
        found = [one for one in planned([header, units, row, *notes]) if one["status"]]
        assert [(one["item"], one["quantity"]) for one in found] == [("A", approx(EOQ))]
    assert planned([header, units, row, ["New mug"]])[1]["status"] == "invalid"


def test_an_exports_picture_rows_are_no_items_and_its_zero_cost_is_not_known():
    rows = {"Variant SKU": "A", "Cost per item": 8}, {"Image": "b.png"}, {"Variant SKU": "B", "Cost per item": 0}
    found = planned(*rows, settings=[*COSTS, ["demand", 1200]])
    assert [row["status"] for row in found] == ["ok", None, "invalid"]


def test_with_no_unit_cost_the_order_is_planned_and_what_needs_a_cost_is_blank():
    item = {"item": "A", "demand": 1200, "order_cost": 60, "holding_cost": 2, "price": 12}
    (row,) = planned(item)
    assert (row["quantity"], row["relevant_cost"], row["revenue"]) == approx((EOQ, EOQ_COST - 9600, 14400))
    assert [row[name] for name in ("profit", "cost", "purchases", "unit_cost", "order_value")] == [None] * 5
    assert PLAN_BREAKEVEN(table(item), output="status") == PLAN_OPT(table(item), None, "status", 500) == "invalid"


def test_a_cost_and_a_minimum_by_the_case():
    (row,) = planned(but("unit_cost", **{"Case cost": 96, "Units per case": 12, "Min order (cases)": 50}))
    assert (row["quantity"], row["unit_cost"]) == (600, 8)


def test_each_kind_of_setting_in_a_range():
    items = [["Ref", "Size", "Sold", "Paid", "order_cost"], ["A", "L", 100, "¥56", None], ["A", "S", 400, "¥56", 15]]
    settings = [["Setting", "Value", "Help"], ["Ref", "item"], ["Size", "item"], ["Sold", "monthly demand"], *COSTS]
    settings += [["items:Paid", "unit_cost"], ["CNY", 1 / 7], ["interest_basis", "cost"], ["budget", None]]
    rows = planned(items, settings=settings)
    assert [(row["item"], row["quantity"]) for row in rows] == [("A / L", approx(EOQ)), ("A / S", approx(EOQ))]
    assert planned(BASIC, settings=[["budget", 1000]])[0]["quantity"] == approx(125)


@pytest.mark.parametrize(
    "settings, words",
    [
        ([["order_cots", 60]], "Perhaps you meant order_cost"),
        ([["holding_rate", 25]], "write 25%"),
        ([["dates", "backwards"]], "day-first or month-first"),
        ([["order_cost"], [60], [3]], "two columns"),
    ],
)
def test_a_bad_setting_is_named(settings, words):
    with pytest.raises(ValueError, match=words):
        planned(BASIC, settings=settings)


def test_a_function_can_say_how_it_read_each_column():
    rows = records(PLAN_OPT(table(but("demand", **{"Weekly sales": 25, "Colour": "red"})), None, "reading"))
    found = {row["Header"]: (row["Read as"], row["Unit"], row["Sample as read"]) for row in rows}
    assert (found["Weekly sales"], found["Colour"][0]) == (("demand", "units a week", "1,300 a year"), "not used")


@pytest.mark.parametrize(
    ("header", "cell", "name"),
    [
        ("Units sold (Q1)", 300, None),
        ("Qty sold H2 2030", 600, None),
        ("Demand per fortnight", 1200 / 26, None),
        ("Cups shifted per month", 100, "demand"),
        ("Out, last 73 days", 240, "demand"),
        ("Cups shifted per month", 1200, "annual demand"),
    ],
)
def test_demand_for_part_of_a_year(header, cell, name):
    (row,) = planned(but("demand", **{header: cell}), settings=name and [[header, name]])
    assert row["quantity"] == approx(EOQ)


@pytest.mark.parametrize(
    ("title", "days"),
    [
        ("Sales by item, last 90 days", 90),
        ("January - March 2030", 90),
        ("01/01/2030 to 14/03/2030", 73),
        ("Q1 2030", 91),
    ],
)
def test_a_reports_title_gives_the_period_of_its_sales(title, days):
    cells = [[title], *table(but("demand", **{"Qty sold": 1200 * days / 365}))]
    with pytest.raises(ValueError, match=rf"Qty sold \| demand in {days} days"):
        planned(cells)
    assert planned(cells, settings=[["Qty sold", f"demand in {days} days"]])[0]["quantity"] == approx(EOQ)


@pytest.mark.parametrize("title", ["January - December 2030", "Printed 14/03/2030", "Last 12 months"])
def test_a_year_or_a_day_in_the_title_asks_nothing(title):
    assert planned([[title], *table(but("demand", **{"Qty sold": 1200}))])[0]["quantity"] == approx(EOQ)


def test_usage_in_money_is_not_demand():
    for cells in ({"Annual usage (EUR)": 9600}, {"Usage": "$9,600"}):
        with pytest.raises(ValueError, match="no demand column"):
            planned(but("demand", **cells))
    assert "is money where units are needed" in planned(BASIC | {"demand": "$9,600"})[0]["note"]


def test_a_price_unit_divides_the_cost():
    (row,) = planned(but("unit_cost", **{"Standard price": 800, "Price Unit": 100}))
    assert (row["cost"], row["price"]) == (approx(EOQ_COST), None)
    assert planned(BASIC | {"Price/unit": 10})[0]["price"] == 10


@pytest.mark.parametrize("cells", [{"Price TTC": 12}, {"Price": 12, "Price includes tax": "Yes"}])
def test_other_ways_to_say_that_a_price_includes_tax(cells):
    assert planned(BASIC | cells)[0]["price"] is None
    assert planned(BASIC | cells, settings=[["tax_rate", "20%"]])[0]["profit"] == approx(12000 - EOQ_COST)


@pytest.mark.parametrize("extra", [{"Tax rate": "Standard"}, {"Reorder qty": 100}, {"RRP": 20}, {"Unit price": 20}])
def test_a_whole_table_under_our_names_only_carries_other_columns(extra):
    alone, beside = (PLAN_OPT(table(item)) for item in (BASIC, BASIC | extra))
    assert beside[0] == [*alone[0], *extra] and planned(BASIC | extra)[0]["cost"] == approx(EOQ_COST)


def test_rows_in_their_own_currencies_stand_alone_until_a_budget_joins_them():
    items = [BASIC | {"currency": "USD"}, BASIC | {"item": "B", "currency": "EUR"}]
    rows = planned(*items)
    assert [row["cost"] for row in rows] == approx([EOQ_COST] * 2) and "totals mix them" in rows[0]["note"]
    with pytest.raises(ValueError, match=r"EUR \| NUMBER"):
        planned(*items, settings=[["budget", 1000]])


def test_an_unfinished_item_under_a_blank_row_is_no_note():
    cells = [*table(BASIC | {"item": "T-1"}), [], ["T-2", 500], [], ["2 record(s) found"]]
    assert [(row["item"], row["status"]) for row in planned(cells) if row["item"]] == [
        ("T-1", "ok"),
        ("T-2", "invalid"),
    ]


@pytest.mark.parametrize(
    ("title", "days"),
    [
        ("July 1 - September 30, 2030", 92),
        ("January through March 2030", 90),
        ("Three months ended 31 March 2030", 91),
        ("Week ending 6 January 2030", 7),
        ("Year to date", "N"),
    ],
)
def test_other_titles_that_give_a_period(title, days):
    with pytest.raises(ValueError, match=rf"demand in {days} days"):
        planned([[title], *table(but("demand", **{"Qty sold": 300}))])


@pytest.mark.parametrize("title", ["Purchasing plan Q1 2030", "Updated last month", "Printed January 2030"])
def test_when_a_table_was_made_is_not_its_period(title):
    assert planned([[title], *table(but("demand", **{"Units sold": 1200}))])[0]["quantity"] == approx(EOQ)


def test_under_our_exact_names_another_is_only_pointed_out():
    (row,) = planned(BASIC | {"Pack quantity": 24})
    assert row["quantity"] == approx(EOQ) and "Pack quantity | case_pack" in row["note"]


def test_a_row_of_units_may_say_what_a_price_is_for():
    rows = [["SKU", "Demand", "Cost"], [None, "units/month", "EUR/100"], ["A", 100, 800]]
    assert [row["quantity"] for row in planned(rows, settings=COSTS)] == approx([EOQ])
