"""PLAN_JOINT from tables to cells. Expected values are by hand.

A and B buy 9,600 and 2,400 a year, and cost 2,400 and 600 a year to hold. On one order that costs F, the yearly cost of
ordering and holding is F/T + 1,500·T, which is least at T = √(F / 1,500), and an order is worth 12,000·T.
"""

from itertools import product
from math import sqrt

import pytest
from pytest import approx

from tests.helpers import BASIC, joint_plans, plans, table
from xlfuncs import PLAN_JOINT
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.terms.purchasing import read_purchasing
from xlfuncs.planning.joint import plan_jointly
from xlfuncs.planning.rounds import solve_rounds
from xlfuncs.results.plan_columns import SQUEEZED

A, B = BASIC | {"supplier": "S"}, BASIC | {"item": "B", "supplier": "S", "demand": 300, "order_cost": 15}
FREE = sqrt(60 / 1500)  # 0.2


def pair(*conditions, a=None, b=None, terms=None, **settings):
    suppliers = table(*({"supplier": "S"} | row for row in conditions)) if conditions else None
    return joint_plans(table(A | (a or {}), B | (b or {})), terms, suppliers, list(map(list, settings.items())) or None)


def total(rows, name="relevant_cost"):
    return sum(row[name] for row in rows)


def test_items_share_the_largest_of_their_order_costs_by_their_purchases():
    a, b = pair()
    assert (a["order_every"], a["order_every_days"], a["multiple"], b["multiple"]) == approx((FREE, 73, 1, 1))
    assert (a["quantity"], b["quantity"], a["ordering"], b["ordering"]) == approx((240, 60, 240, 60))
    assert (
        a["note"] == "order every 73 days, the best balance of ordering and holding costs; this item is on every order"
    )
    assert 0 <= a["gap_bound"] == b["gap_bound"] < 0.06


def test_a_slow_item_with_a_dear_line_skips_orders():
    """With k = 4 the cost is (60 + 72/4)/T + (1,200 + 4·100)·T. The product 78·1,600 is less than with 3 or 5."""
    a, b = pair(b={"demand": 100, "line_cost": 72})
    assert (a["multiple"], b["multiple"], b["cycle"]) == approx((1, 4, 4 * sqrt(78 / 1600)))
    assert total([a, b]) == approx(2 * sqrt(78 * 1600))
    assert b["note"].endswith("this item is on every 4th order")


@pytest.mark.parametrize(
    ("conditions", "every", "cost", "words"),
    [
        ([{"order_cost": 135}], 0.3, 900, "best balance"),
        ([{"freight": 75}], 0.3, 900, "best balance"),
        ([{"min_order_value": 4800}], 0.4, 750, "just enough to reach the minimum at 4,800"),
        ([{"freight": 75, "free_freight_from": 4800}], 0.4, 750, "just enough to reach free freight at 4,800"),
        ([{"freight": 75, "free_freight_from": 1000}], 0.2, 600, "every order earns free freight"),
        ([{"freight": 75, "free_freight_from": 9000}], 0.3, 900, "ordering 9,000 for free freight does not pay"),
        ([{"freight": 75}, {"from_value": 4800, "freight": 10}], 0.4, 775, "freight of 10 at 4,800"),
        ([{"from_value": 9000, "discount": "1%", "freight": 75}], 0.3, 900, "9,000 for 1% off does not pay"),
        ([{"order_every": "1 week"}], 7 / 365, 60 * 365 / 7 + 1500 * 7 / 365, "as order_every says"),
    ],
)
def test_each_condition(conditions, every, cost, words):
    rows = pair(*conditions)
    assert (rows[0]["order_every"], total(rows)) == approx((every, cost))
    assert words in rows[0]["note"]


def test_conditions_may_be_in_the_terms_table_or_the_settings():
    terms = table({"supplier": "S", "from_value": 0, "min_order_value": 4800})
    assert total(pair(terms=terms)) == total(pair(min_order_value=4800)) == approx(750)


def test_a_minimum_alone_in_the_terms_table_is_still_a_threshold():
    a, _ = pair(terms=table({"supplier": "S", "min_order_value": 90000, "discount": 0.01}))
    assert (a["order_every"], a["tier"]) == approx((FREE, 1))
    assert "is read as where a tier starts" in a["note"]


def test_a_threshold_is_judged_on_the_smallest_order_at_list_cost():
    """B's minimum keeps it off every order, so A alone must reach 4,800, at 8 and not at its own break's 7."""
    terms = table({"item": "A", "from_quantity": 100, "unit_cost": 7})
    a, b = pair({"from_value": 4800, "discount": "5%"}, b={"min_order": 290}, terms=terms)
    assert (a["quantity"], a["unit_cost"], a["tier"]) == approx((600, 7 * 0.95, 2))
    assert (b["multiple"], b["unit_cost"]) == approx((2, 8 * 0.95))


def test_a_blank_credit_is_the_suppliers_own_and_a_break_keeps_its_longer_credit():
    terms = table({"item": "B", "from_quantity": 10, "supplier_credit": "90 days"})
    rows = pair({"supplier_credit": "net 30"}, {"from_value": 100, "discount": "1%"}, terms=terms, interest_charged=0.1)
    assert [row["supplier_credit"] * 365 for row in rows] == approx([30, 90])


def test_a_cash_discount_is_taken_on_top():
    a, _ = pair({"supplier_credit": "2/10 net 30"}, {"from_value": 100, "discount": "5%"}, interest_charged=0.1)
    assert (a["unit_cost"], a["cash_discount"], a["supplier_credit"]) == approx((8 * 0.95 * 0.98, 0.02, 10 / 365))


@pytest.mark.parametrize(("wording", "share"), [("prepaid", 1), ("30% now, balance 60 days", 0.3), ("net 30", 0)])
def test_what_is_paid_in_advance_costs_interest_over_the_lead_time(wording, share):
    """A has the supplier's 73 days, and B its own 146."""
    at_once = pair({"supplier_credit": wording}, interest_charged=0.1)
    later = pair(
        {"supplier_credit": wording, "lead_time": "73 days"}, b={"lead_time": "146 days"}, interest_charged=0.1
    )
    more = [late["interest_paid"] - soon["interest_paid"] for soon, late in zip(at_once, later, strict=True)]
    assert more == approx([share * 0.1 * 9600 * 0.2, share * 0.1 * 2400 * 0.4], abs=1e-3)


@pytest.mark.parametrize("least", [{"case_pack": 75}, {"min_order": 75}])
def test_a_quantity_is_an_average_of_at_least_one_pack(least):
    a, b = pair(a={"case_pack": 7}, b=least)
    assert (a["quantity"], b["quantity"], b["multiple"]) == approx((300, 75, 1))


def test_shelf_life_and_max_order_are_not_broken_for_a_discount():
    tier = {"from_value": 4800, "discount": "20%"}
    assert pair(tier)[0]["tier"] == 2
    for bound in ({"max_cycle": 0.1}, {"max_order": 30}):
        a, b = pair(tier, b=bound)
        assert (a["tier"], a["order_every"], b["quantity"]) == approx((1, 0.1, 30))
    a, b = pair(tier, b={"max_cycle": 0.1})
    assert (a["status"], b["status"]) == ("ok", "limit")
    assert "the max_cycle of 'B' allows" in a["note"] and "4,800 for 20% off is out of reach" in a["note"]


def test_a_minimum_out_of_reach_stops_that_supplier_alone():
    items = table(A, B | {"max_cycle": "30 days"}, A | {"item": "C", "supplier": "T"})
    a, b, c = joint_plans(items, None, table({"supplier": "S", "min_order_value": 4800}))
    assert (a["status"], b["status"], c["status"], a["quantity"]) == ("infeasible", "infeasible", "ok", None)
    assert "minimum order of 4,800" in a["note"] and "30 days, for 'B'" in a["note"]


def test_a_price_is_cut_to_reach_a_minimum_within_shelf_life():
    """In 0.1 years B buys 240, so A must sell 2,200 a year, which 4,800 − 300·p does at 8⅔."""
    a, _ = pair({"min_order_value": 2000}, a={"price": 12, "elasticity": 3}, b={"max_cycle": 0.1})
    assert (a["order_every"], a["demand"], a["price"]) == approx((0.1, 2200, 26 / 3))
    assert "its price is held down, to fill the order" in a["note"]


def test_a_price_that_rises_less_than_it_would_is_not_called_lower():
    """B buys 240 in 0.1 years. A must sell 1,100 a year, which 2,400 − 100·p does at 13; by itself it would ask 16."""
    a, _ = pair({"min_order_value": 1120}, a={"price": 12, "elasticity": 1}, b={"max_cycle": 0.1})
    assert a["price"] == approx(13) and "held down" in a["note"] and "lower" not in a["note"]


def test_a_price_at_its_ceiling_is_not_said_to_be_held_down():
    cut, capped = {"price": 12, "elasticity": 3}, {"item": "C", "price": 12, "elasticity": 0.1, "max_price": 13}
    items = table(A | cut, A | capped, B | {"max_cycle": 0.1})
    a, c, _ = joint_plans(items, None, table({"supplier": "S", "min_order_value": 2900}))
    assert ("held down" in a["note"], c["price"], "held down" in c["note"]) == (True, approx(13), False)


@pytest.mark.parametrize(
    ("limit", "words"), [({}, "even with 10 years of sales; add"), ({"max_order": 100}, "within max_order; raise it")]
)
def test_a_minimum_out_of_reach_names_only_the_limits_that_were_given(limit, words):
    a, _ = pair({"min_order_value": 1e6}, a=limit, b=limit)
    assert a["status"] == "infeasible" and words in a["note"] and "max_cycle" not in a["note"]


@pytest.mark.parametrize("absurd", [{"order_every": "52 years"}, {"min_order_value": 1e300}, {"freight": 1e300}])
def test_absurd_conditions_are_refused(absurd):
    a, _ = pair(absurd)
    assert a["status"] == "invalid" and f"row 2: {next(iter(absurd))} is over" in a["note"]
    assert f"the settings: {next(iter(absurd))} is over" in pair(**absurd)[0]["note"]


def test_a_capped_item_with_no_supplier_has_the_reason_of_a_capped_plan():
    (row,) = joint_plans(table(BASIC), settings=[["budget", 100]])
    assert row["order_value"] == approx(100, rel=1e-3) and row["note"].startswith(SQUEEZED)


@pytest.mark.parametrize(
    ("bad", "status"),
    [
        ({"demand": "lots"}, "invalid"),
        ({"line_cost": "some"}, "invalid"),
        ({"unit_cost": 1e18}, "invalid"),
        ({"order_cost": 1e300}, "invalid"),
        ({"min_order": 500, "max_cycle": 0.1, "order_cost": 1}, "infeasible"),
        ({"price": 12, "elasticity": 0.5, "demand_form": "isoelastic", "order_cost": 1}, "unbounded"),
        ({"demand": 0, "order_cost": 1}, "ok"),
    ],
)
def test_a_bad_or_idle_row_leaves_the_others_as_they_were(bad, status):
    a, c, b = joint_plans(table(A, A | {"item": "C", "order_cost": 999} | bad, B))
    assert (c["status"], a["order_every"], total([a, b])) == (status, approx(FREE), approx(600))


def test_an_item_that_fits_no_round_is_left_out():
    a, b = pair({"order_every": "4 weeks"}, b={"max_cycle": "10 days"})
    assert (a["order_every_days"], b["status"]) == (approx(28), "infeasible")
    assert "order_every" in b["note"]


def test_cycles_that_are_fixed_are_met_or_left_out():
    def fixed(days):
        return {"min_cycle": f"{days} days", "max_cycle": f"{days} days"}

    assert [row["multiple"] for row in pair(a=fixed(30), b=fixed(90))] == [1, 3]
    assert [row["status"] for row in pair(a=fixed(30), b=fixed(45))] == ["ok", "infeasible"]


def test_rounds_are_skipped_if_no_item_fills_one():
    a, b = pair({"order_every": "1 week"}, a={"case_pack": 50}, b={"case_pack": 50})
    assert (a["order_every_days"], a["multiple"], b["multiple"]) == approx((21, 1, 3))


def test_free_orders_are_unbounded():
    assert [row["status"] for row in pair({"order_cost": 0}, b={"line_cost": 5})] == ["unbounded", "ok"]


def test_items_with_no_supplier_are_alone_unless_conditions_name_none():
    items = table(A | {"supplier": None, "case_pack": 50}, B | {"supplier": None})
    alone = joint_plans(items)
    assert [row["quantity"] for row in alone] == approx([row["quantity"] for row in plans(items)])
    assert "planned alone" in alone[0]["note"]
    assert total(joint_plans(items, None, table({"min_order_value": 4800}))) == approx(750)


def test_rows_that_name_no_supplier_hold_for_each_that_has_none():
    items = table(A, A | {"item": "C", "supplier": "T"}, A | {"item": "D", "supplier": "U"})
    rows = joint_plans(items, None, table({"supplier": "s", "min_order_value": 4000}, {"min_order_value": 8000}))
    assert [row["quantity"] for row in rows] == approx([500, 1000, 1000])


def test_a_price_list_may_name_the_supplier_and_its_conditions():
    items = table(*({"item": row["item"], "demand": row["demand"], "holding_rate": 0.25} for row in (A, B)))
    terms = table(
        {"item": "A", "supplier": "S", "unit_cost": 8, "order_cost": 135},
        {"item": "B", "supplier": "S", "unit_cost": 8},
    )
    assert total(joint_plans(items, terms)) == approx(900)


def test_quantity_breaks_may_be_in_either_table():
    terms = table({"item": "A", "from_quantity": 10, "unit_cost": 7})
    rows = pair({"from_quantity": 10, "discount": "25%"}, terms=terms)
    assert [row["unit_cost"] for row in rows] == [7, 6]


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        ([{"min_order_value": 100}, {"min_order_value": 200}], "suppliers row 3: its min_order_value differs"),
        ([{"from_value": 9, "discount": "1%"}, {"from_value": 9, "discount": "2%"}], "discount differs"),
        ([{"freight": "by weight"}], "suppliers row 2: freight"),
        ([{"from_value": "big", "discount": "1%"}], "from_value"),
        ([{"order_every": 2}], "2 days"),
        ([{"lead_time": 14, "supplier_credit": "prepaid"}], "14 days"),
    ],
)
def test_bad_conditions_stop_their_supplier_and_are_named(conditions, words):
    suppliers = table(*({"supplier": "S"} | row for row in conditions))
    a, c = joint_plans(table(A, A | {"item": "C", "supplier": "T"}), None, suppliers)
    assert (a["status"], c["status"]) == ("invalid", "ok")
    assert words in a["note"]


def test_a_bad_lead_time_does_no_harm_where_nothing_is_paid_in_advance():
    assert pair({"lead_time": "soon"})[0]["status"] == "ok"


def test_notices():
    assert "match no item: supplier 'Q'" in pair({"supplier": "Q", "freight": 5})[0]["note"]
    incremental = {"from_value": 100, "discount": "1%", "discount_type": "incremental"}
    assert "each item must reach them by itself" in pair(incremental)[0]["note"]
    tier = {"supplier": "S", "from_value": 4800, "discount": "1%"}
    assert "PLAN_JOINT" in plans(table(A, B), table(tier))[0]["note"]
    assert "PLAN_JOINT" not in plans(table(A), table(tier))[0]["note"]
    assert "only by PLAN_JOINT (plan --joint): 'freight'" in plans(table(A), table(tier | {"freight": 9}))[0]["note"]


@pytest.mark.parametrize(
    "row, mend, words",
    [
        ({"free_freight_from": 4800}, {"freight": 0}, "a free_freight_from but no freight for 'S'"),
        ({"supplier_credit": "prepaid"}, {"lead_time": "2 weeks"}, "costs no interest without a lead_time"),
    ],
)
def test_a_condition_that_lacks_its_other_half_is_named(row, mend, words):
    assert words in pair(row, interest_charged=0.1)[0]["note"]
    assert words not in pair(row | mend, interest_charged=0.1)[0]["note"]


@pytest.mark.parametrize(
    "first, later, words",
    [
        ({"freight": 10}, {"freight": 200}, "freight of 10"),
        ({"discount": "2%"}, {"discount": "1%"}, "2% off"),
        ({"supplier_credit": "net 60"}, {"supplier_credit": "net 10"}, "60 days of credit"),
    ],
)
def test_a_plan_says_where_its_orders_reach_a_worse_tier_than_it_counts_on(first, later, words):
    """Its orders are of about 2,400."""
    note = pair(first, later | {"from_value": 1000}, interest_charged=0.1)[0]["note"]
    assert f"these figures count on {words}, but orders this large get the worse terms from 1,000" in note
    assert "worse" not in pair(first, later | {"from_value": 9000}, interest_charged=0.1)[0]["note"]


def test_an_order_cost_is_asked_for_only_where_nothing_gives_one():
    items = table(*({k: v for k, v in row.items() if k != "order_cost"} for row in (A, B | {"supplier": "T"})))
    a, b = joint_plans(items, None, table({"supplier": "S", "order_cost": 60}))
    assert (a["status"], b["note"]) == ("ok", "order_cost is blank; type the fixed cost of one order")
    with pytest.raises(ValueError, match="no order_cost column"):
        PLAN_JOINT(items)


@pytest.mark.parametrize("cap", [{"budget": 1200}, {"space": 300}, {"budget": 1200, "space": 400}])
def test_a_cap_shortens_the_round(cap):
    """Each allows T = 0.1, where the cost falls by 4,500 for each year of T."""
    rows = pair(unit_space=2, **cap)
    assert (rows[0]["order_every"], total(rows)) == approx((0.1, 750))
    assert rows[0]["shadow_price"] == approx(4500 / (12000 if "budget" in cap else 3000), rel=1e-3)
    assert rows[0]["gap_bound"] < 0.75 and "cap" in rows[0]["note"]


@pytest.mark.parametrize(
    "cap, bad",
    [
        (["budget", 1200], {"unit_cost": "n/a"}),
        (["budget", 1200], {"unit_cost": None}),
        (["space", 300], {"unit_cost": "n/a"}),
        (["space", 300], {"unit_space": None}),
    ],
)
def test_a_bad_row_takes_no_part_in_a_cap(cap, bad):
    """As above, the cap allows the other two T = 0.1."""
    items = table(*(row | {"unit_space": 2} for row in (A, B)), A | {"item": "C", "unit_space": 2} | bad)
    rows = joint_plans(items, None, None, [cap])
    assert [row["quantity"] for row in rows] == [approx(120), approx(30), None]


def test_a_budget_finds_multiples_that_no_rent_leads_to():
    """By trying every k up to 5, each at its best T between the tier's threshold and the budget."""
    items = [(33200, 0.31, 21), (1970, 0.29, 33), (2740, 0.15, 22), (32700, 0.3, 2.5)]
    costs = []
    for k, (start, paid) in product(product(range(1, 6), repeat=4), [(0, 1), (4400, 0.98)]):
        always = sum(value for (value, _, _), n in zip(items, k, strict=True) if n == 1)
        fixed = 80 + sum(line / n for (_, _, line), n in zip(items, k, strict=True))
        held = sum(value * paid * rate * n / 2 for (value, rate, _), n in zip(items, k, strict=True))
        longest = 4850 / sum(value * paid * n for (value, _, _), n in zip(items, k, strict=True))
        if always and start / always <= longest:
            every = min(max(sqrt(fixed / held), start / always), longest)
            costs.append(fixed / every + held * every + 70610 * paid)
    cells = [["demand", "holding_rate", "line_cost", "unit_cost"], *([*item, 1] for item in items)]
    suppliers = table({"order_cost": 80}, {"from_value": 4400, "discount": "2%"})
    assert total(joint_plans(cells, None, suppliers, [["budget", 4850]]), "cost") == approx(min(costs), abs=0.1)


def test_a_budget_is_shared_among_suppliers():
    """Two like suppliers and an item alone that is like both items together each get a third."""
    others = [row | {"item": row["item"] + "2", "supplier": "T"} for row in (A, B)]
    rows = joint_plans(table(A, B, *others, BASIC | {"item": "C", "demand": 1500}), settings=[["budget", 3600]])
    assert [row["order_every"] for row in rows] == approx([0.1] * 5, rel=1e-5)
    assert total(rows, "order_value") <= 3600
    assert rows[-1]["saving"] == 0


def test_a_budget_gives_up_a_tier_that_does_not_fit_and_says_when_nothing_does():
    tiers = {"from_value": 3600, "discount": "5%"}, {"from_value": 7200, "discount": "20%"}
    assert pair(*tiers)[0]["tier"] == 3
    a, _ = pair(*tiers, budget=4000)
    assert (a["tier"], a["order_every"]) == approx((2, 0.3))
    a, _ = pair({"min_order_value": 4800}, budget=4000)
    assert a["status"] == "infeasible" and "budget must be at least 4,800" in a["note"]


def test_each_supplier_is_set_beside_ordering_one_by_one():
    """Alone, A costs √(2·60·2,400) and B √(2·60·600)."""
    suppliers = plan_jointly(read_inputs(joint=True, items=table(A, B, B | {"item": "C", "demand": "?"}))).suppliers
    alone = sqrt(288000) + sqrt(72000)
    names = "items, orders_per_year, smallest_order, average_order, cost, one_by_one_cost, saving"
    assert suppliers.spill(names) == [approx([2, 5, 2400, 2400, 12600, 12000 + alone, alone - 600])]
    assert suppliers["note"][0].endswith("1 of its items has no plan")


def test_todays_order_bears_its_share_of_the_orders_and_their_freight():
    """A hundred at a time is 12 orders a year at 60 + 75, of which it bears 80%, and 100 of holding."""
    a, _ = pair({"freight": 75}, a={"quantity": 100})
    assert (a["current_cost"], a["gain"]) == approx((9600 + 0.8 * 1620 + 100, 100 + 0.8 * (1620 - 900)))


def test_a_new_price_is_compared_with_todays_on_the_same_orders():
    """At T = 0.2 a unit costs 8.2 with holding, so 3,600 − 200·p sells best at 13.1, and gains 200·1.1²."""
    a, b = pair({"order_every": "73 days"}, a={"price": 12, "elasticity": 2})
    assert (a["price"], a["yearly_gain"], b["yearly_gain"]) == (approx(13.1), approx(242), None)


def test_as_today_holds_prices_and_plans_no_shortage():
    items = table(A | {"price": 12, "elasticity": 2}, B | {"backorder_cost": 1})
    plan = solve_rounds(read_purchasing(read_inputs(joint=True, items=items)), as_today=True).joint.plan
    assert (plan.price[0], *plan.stock_time) == approx((12, FREE, FREE))


def test_with_no_order_today_nothing_is_said_to_earn_more():
    items = [["supplier", "demand", "unit_cost", "order_cost", "holding_rate", "quantity", "case_pack"]]
    items += [["Acme", 365 * n, 4, 40, 0.2, None, 1] for n in range(1, 9)]
    suppliers = [["supplier", "freight", "free_freight_from", "terms"], ["Acme", 150, 6000, "2% 10th prox, net 30 EOM"]]
    assert not any("earns more" in row["note"] for row in joint_plans(items, None, suppliers))
