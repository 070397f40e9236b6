"""PLAN_OPT and PLAN_PROFIT on small tables. Expected values are worked by hand from the basic item in helpers."""

from math import sqrt

import pytest
from pytest import approx

from tests import oracle
from tests.helpers import BASIC, EOQ, EOQ_COST, plan, plans, records, table
from tests.random_items import as_tables, random_item
from xlfuncs import PLAN_OPT, PLAN_PROFIT


def cost(quantity, unit_cost=8):
    return 1200 * unit_cost + 60 * 1200 / quantity + 0.25 * unit_cost * quantity / 2


def tier(start, **gives):
    return {"from_quantity": start, **gives}


def test_with_no_price_cost_is_minimised():
    found = plan()
    assert (found["status"], found["quantity"], found["cost"]) == ("ok", approx(EOQ), approx(EOQ_COST))
    assert found["cycle_days"] == approx(365 * EOQ / 1200)
    assert found["price"] is found["profit"] is found["revenue"] is None


def test_a_price_alone_is_fixed():
    found = plan(price=10)
    assert (found["price"], found["quantity"], found["profit"]) == (10, approx(EOQ), approx(12000 - EOQ_COST))


@pytest.mark.parametrize(
    "form, price",
    [(None, (15 + 8) / 2), ("isoelastic", 8 * 2 / (2 - 1)), ("exponential", 8 + 10 / 2), ("constant", 10)],
)
@pytest.mark.parametrize("elasticity", [2, -2])
def test_an_elasticity_frees_the_price(form, price, elasticity):
    """With next to no cost of ordering, the best price is the textbook monopoly price."""
    assert plan(price=10, elasticity=elasticity, demand_form=form, order_cost=1e-12)["price"] == approx(price)


@pytest.mark.parametrize(
    "changes, quantity, words",
    [
        ({"MOQ": 640}, 640, "minimum order of 640"),
        ({"max_order": 90}, 90, "maximum order of 90"),
        ({"case_pack": 180}, 360, "packs of 180"),  # 180 is nearer to 268 but costs 20 more
        ({"case_pack": 24, "order_cost": 0}, 24, "packs of 24"),
        ({"min_cycle": 0.5}, 600, "min_cycle"),
        ({"demand": 0}, 0, "no demand"),
        ({"price": 12, "max_price": 10}, EOQ, "elasticity is blank"),
        ({"price": 12, "demand_form": "isoelastic"}, EOQ, "elasticity is blank"),
        ({"lost_sale_cost": 2}, EOQ, "backorder_cost is blank"),
    ],
)
def test_order_rules(changes, quantity, words):
    found = plan(**changes)
    assert (found["status"], found["quantity"]) == ("ok", approx(quantity))
    assert words in found["note"]


@pytest.mark.parametrize(
    "changes, status, words",
    [
        ({"max_cycle": "1 month"}, "limit", "max_cycle"),
        ({"max_cycle": "1 month", "price": 7}, "loss", "drop the item"),
        ({"order_cost": 0}, "unbounded", "order_cost"),
        ({"price": 10, "elasticity": 0.7, "demand_form": "isoelastic"}, "unbounded", "max_price"),
        ({"case_pack": 50, "min_order": 110, "max_order": 140}, "infeasible", "case_pack"),
        ({"min_order": 700, "max_cycle": 0.5}, "infeasible", "max_cycle"),
        ({"backorder_cost": 3, "backorder_share": 0.5}, "invalid", "lost sales need a price"),
        ({"credit_clock": "delivery", "customer_credit": 0.2, "supplier_credit": 0.1}, "invalid", "customer_credit"),
        ({"elasticity": 2}, "invalid", "today's price"),
        ({"supplier_credit": 45}, "invalid", "45 days"),
        ({"holding_rate": 18}, "invalid", "18%"),
        ({"demand": -5}, "invalid", "demand: '-5' must be zero or more"),
        ({"unit_cost": None}, "invalid", "unit_cost is blank"),
    ],
)
def test_statuses_and_that_a_bad_row_stops_no_other(changes, status, words):
    first, found, last = plans(table(BASIC, BASIC | {"item": "B"} | changes, BASIC | {"item": "C"}))
    assert found["status"] == status
    assert words in found["note"]
    assert (found["quantity"] is None) == (status not in ("limit", "loss"))
    assert first["quantity"] == last["quantity"] == approx(EOQ)


@pytest.mark.parametrize(
    "tiers, quantity, expected, words",
    [
        ([tier(1000, unit_cost=7.2)], 1000, cost(1000, 7.2), "raised to 1,000 units to reach a unit cost of 7.2"),
        ([tier(1000, discount="10%")], 1000, cost(1000, 7.2), "7.2"),
        ([{"from_value": 8000, "discount": 0.1}], 1000, cost(1000, 7.2), "1,000"),
        ([tier(5000, unit_cost=7.99)], EOQ, EOQ_COST, "balance"),
        ([tier(200, unit_cost=9)], 200, cost(200), "just under 200"),
        ([tier(100, unit_cost=7.2)], sqrt(80000), cost(sqrt(80000), 7.2), "large enough"),
        # The first 100 units cost 80 more, which adds to the order cost; holding is charged on half of that 80.
        (
            [tier(100, unit_cost=7.2, discount_type="incremental")],
            sqrt(2 * 140 * 1200 / 1.8),
            8640 + sqrt(2 * 140 * 1200 * 1.8) + 10,
            "7.2",
        ),
    ],
)
def test_tiers(tiers, quantity, expected, words):
    found = plan(table(*tiers))
    assert (found["quantity"], found["cost"]) == approx((quantity, expected), rel=1e-8)
    assert words in found["note"]


def test_with_no_cost_of_its_own_the_first_threshold_is_a_minimum():
    assert plan(table(tier(400, unit_cost=8)), unit_cost=None)["quantity"] == 400


def test_an_items_terms_win_over_its_suppliers_and_codes_match_however_stored():
    items = table(
        *(BASIC | {"item": item, "supplier": who} for item, who in ((77.0, "S"), ("B", "s  ltd."), ("077", "T")))
    )
    terms = table(
        tier(900, supplier="S Ltd", unit_cost=7), tier(800, item="77", unit_cost=7.5), tier(1, item="gone", unit_cost=1)
    )
    found = plans(items, terms)
    assert [(row["item"], row["quantity"]) for row in found] == [("77", 800), ("B", 900), ("077", approx(EOQ))]
    assert "match no item: item 'gone'" in found[0]["note"]


def test_a_bad_tier_stops_only_the_items_that_use_it():
    terms = table(tier("lots", item="A", unit_cost=7), tier(900, item="B", unit_cost=7))
    bad, good = plans(table(BASIC, BASIC | {"item": "B"}), terms)
    assert (bad["status"], good["quantity"]) == ("invalid", 900)
    assert "terms row 2: from_quantity: 'lots'" in bad["note"]


def test_two_different_tiers_at_one_threshold_are_not_guessed_between():
    assert "same threshold" in plan(table(tier(900, unit_cost=7), tier(900, unit_cost=6)))["note"]
    assert plan(table(tier(900, unit_cost=7), tier(900, unit_cost=7)))["quantity"] == 900


@pytest.mark.parametrize(
    "terms, early, words", [("2/10 net 30", True, "take the 2%"), ("0.1/10 net 90", False, "pass")]
)
def test_a_cash_discount_is_the_better_of_its_two_ways_to_pay(terms, early, words):
    rates = {"interest_earned": 0.08, "interest_charged": 0.12}
    found = plan(supplier_credit=terms, **rates)
    chosen = {"unit_cost": 7.84, "supplier_credit": "10 days"} if early else {"supplier_credit": "90 days"}
    assert found["cost"] == approx(plan(**rates, **chosen)["cost"], rel=1e-12)
    assert found["cash_discount"] == (0.02 if early else 0)
    assert words in found["note"]


def test_todays_order_gives_the_gain():
    found = plan(price=10, quantity=100)
    assert (found["current_cost"], found["current_profit"]) == approx((cost(100), 12000 - cost(100)))
    assert found["gain"] == approx(cost(100) - EOQ_COST)


def test_plan_profit_prices_the_stated_order_in_the_tier_it_reaches():
    items = table(*(BASIC | {"item": q, "quantity": q} for q in (899, 900, None)))
    below, at, blank = PLAN_PROFIT(items, table(tier(900, unit_cost=7)), "cost")
    assert below + at == approx([cost(899), cost(900, 7)])
    assert blank[0].startswith("# quantity is blank")


def test_plan_profit_takes_the_best_shortage_for_a_quantity():
    """Stock lasts s / (h + s) of the cycle."""
    (found,) = records(PLAN_PROFIT(table(BASIC | {"quantity": 600, "backorder_cost": 6}), None, "all"))
    assert (found["stock_time"], found["shortage_time"]) == approx((0.375, 0.125))


@pytest.mark.parametrize("seed", range(30))
def test_plan_profit_agrees_with_the_oracle(seed):
    item, tiers = random_item(seed)
    (best,) = plans(*as_tables([(item, tiers)]))
    stated = {"price": (best["price"] or 1) * 0.97, "quantity": (best["quantity"] or 1) * 0.8}
    (found,) = records(PLAN_PROFIT(*as_tables([(item | stated, tiers)]), "all"))
    if found["profit"] is None:
        assert best["profit"] is None or best["demand"] < 1
    else:
        books = oracle.accounts(item, tiers, stated["price"], found["stock_time"], found["cycle"])
        assert (books["quantity"], books["profit"]) == approx((stated["quantity"], found["profit"]), rel=1e-8)


def test_other_columns_are_carried_along_and_named_once():
    header, *rows = PLAN_OPT(table(*(BASIC | {"item": n, "holdng cost": 3, "note": "mine"} for n in "AB")))
    assert header[-2:] == ["holdng cost", "input_note"]
    assert [row[-2:] for row in rows] == [[3, "mine"]] * 2
    assert str(rows).count("'holdng cost'") == 1


def test_terms_whose_key_column_is_not_understood_say_whom_they_apply_to():
    note = plan(table(tier(9, Whose="Z", discount=0.1)))["note"]
    assert "'Whose'" in note and "no item or supplier column, so it applies to every item" in note
