"""Today's plan beside the best, the columns of stock and tiers, and the notes' words. Expected values are by hand."""

from math import exp, sqrt

import numpy as np
import pytest
from pytest import approx

from tests.helpers import BASIC, EOQ_COST, plan, plans, records, table
from xlfuncs import PLAN_OPT, PLAN_PROFIT
from xlfuncs.results.notes import LONGEST

PRICED = {"price": 11, "elasticity": 2}  # demand is 1200·(3 − 2·p/11)
NEW = [
    "current_price",
    "current_quantity",
    "yearly_gain",
    "spoiled_units",
    "threshold_quantity",
    "threshold_value",
    "list_value",
]
BY_VALUE = table({"from_value": 3000, "discount": "1%"}, {"from_value": 6000, "discount": "3%"})
YOGHURT = {"max_cycle": "21 days", "case_pack": 24}  # 69 units sell in that time


def test_new_columns_come_last_and_only_when_asked_for():
    items = table(BASIC | PRICED | {"colour": "red"})
    assert PLAN_OPT(items, None, "all")[0][-8:] == ["colour", *NEW]
    assert not {*NEW, "gain"} & set(PLAN_OPT(items)[0])
    assert PLAN_OPT(items, None, "gain") is None


def test_a_carried_column_keeps_a_name_that_a_result_has():
    found = plan(list_value="mine")
    assert (found["list_value"], found["plan_list_value"]) == ("mine", approx(8 * found["quantity"]))


def test_a_new_price_is_a_gain_over_todays_price_with_its_best_order():
    found = plan(**PRICED)
    assert (found["current_price"], found["current_quantity"]) == (11, None)
    assert found["yearly_gain"] == approx(found["profit"] - (1200 * 11 - EOQ_COST))
    assert found["yearly_gain"] > 1200 * (3 - 2 * 12.25 / 11) * 4.25 - 3600  # what a price of 12.25 adds to the margin


def test_each_row_gains_by_what_is_known_of_it():
    both, order, price, neither = plans(
        table(
            *(
                BASIC | {"item": str(n)} | row
                for n, row in enumerate((PRICED | {"quantity": 100}, {"quantity": 100}, PRICED, {"price": 11}))
            )
        )
    )
    assert both["yearly_gain"] == both["gain"] == approx(both["profit"] - (1200 * 3 - 720 - 100))
    assert order["yearly_gain"] == order["gain"] == approx(9600 + 820 - EOQ_COST)
    assert (price["gain"], price["yearly_gain"]) == (None, approx(plan(**PRICED)["yearly_gain"]))
    assert "only the new price's gain is known" in price["note"]
    assert (neither["gain"], neither["yearly_gain"]) == (None, None) and "no gain is shown" in neither["note"]
    assert plan(price=11)["yearly_gain"] is None


def test_under_a_cap_todays_price_gets_no_larger_an_order():
    (found,) = plans(table(BASIC | PRICED), budget=800)
    assert found["yearly_gain"] == approx(found["profit"] - (1200 * 3 - 720 - 100))


def test_price_points_are_of_prices_with_tax_and_an_ending_alone_steps_by_one():
    found = plan(price=13.2, elasticity=2, tax_rate="20%", price_ending=0.99)
    prices = np.arange(10, 19) + 0.99
    demand = 1200 * (3 - 2 * prices / 13.2)
    profit = demand * (prices / 1.2 - 8) - np.sqrt(240 * demand)
    assert (found["price"], found["current_price"]) == (round(prices[profit.argmax()], 2), 13.2)
    assert found["profit"] == approx(profit.max())


@pytest.mark.parametrize(
    "bounds, words",
    [
        ({"max_price": 11.5}, "the highest price point within max_price"),
        ({"min_price": 14.2}, "the lowest price point within min_price"),
        ({"min_price": 11.1, "max_price": 11.5}, "no price point"),
    ],
)
def test_a_bound_on_a_grid_is_named(bounds, words):
    assert words in plan(**PRICED, **bounds, price_ending=0.99)["note"]


@pytest.mark.parametrize("more", [{}, {"backorder_cost": 4}])
def test_units_that_spoil(more):
    found = plan(decay_rate=0.5, **more)
    T1 = found["stock_time"]
    assert found["spoiled_units"] == approx(1200 * ((exp(0.5 * T1) - 1) / 0.5 - T1) / found["cycle"])
    assert plan(**more)["spoiled_units"] == 0


def test_an_order_raised_to_a_threshold_by_value_shows_that_threshold():
    found = plan(BY_VALUE, demand=4000)
    assert [found[name] for name in NEW[-3:]] + [found["order_value"]] == approx([750, 6000, 6000, 5820])
    assert found["note"] == "raised to 750 units to reach 3% off, from 6,000 at list cost"
    assert plan(BY_VALUE, demand=40000)["note"].endswith("; large enough for 3% off, from 6,000 at list cost")
    stated = records(PLAN_PROFIT(table(BASIC | {"quantity": 400}), BY_VALUE, "all"))[0]
    assert [stated[name] for name in NEW[-3:]] == approx([375, 3000, 3200])


def test_a_threshold_by_quantity_has_no_value_and_the_list_cost_may_be_the_first_tiers():
    terms = table({"from_quantity": 0, "unit_cost": 8}, {"from_quantity": 900, "unit_cost": 7})
    found = plan(terms, unit_cost=None, case_pack=48)
    assert [found[name] for name in NEW[-3:]] == [900, None, 912 * 8]
    assert found["note"] == "912 units are the fewest whole packs that reach a unit cost of 7, from 900 units"
    assert [plan()[name] for name in NEW[-3:]] == [None, None, approx(8 * sqrt(72000))]


def test_an_order_kept_under_a_threshold_by_value_names_it():
    terms = table({"from_value": 1600, "unit_cost": 9})
    assert plan(terms, supplier_credit="2/10 net 30")["note"].startswith(
        "kept just under 200 units (1,600 at list cost)"
    )


def test_shelf_life_that_binds_through_a_pack_is_named():
    found = plan(**YOGHURT)
    assert (found["status"], found["quantity"]) == ("ok", 48)
    assert found["note"].startswith("the most whole packs of 24 that sell within max_cycle")
    assert plan(**YOGHURT, order_cost=2)["note"] == "the best whole number of packs of 24"  # 48 is best anyway
    assert plan(**YOGHURT, demand=100)["note"].startswith("even one pack of 24 does not sell within max_cycle")
    assert "even one pack" not in plan(**YOGHURT, min_order=100)["note"]


def test_notes_use_the_users_own_headers():
    own = {"Shelf life (days)": 21, "Case pack": 24}
    assert "sell within 'Shelf life (days)'" in plan(**own)["note"]
    assert "within 'Shelf life (days)'; ask for a smaller 'Case pack'" in plan(**own, demand=100)["note"]
    assert "as long as max_cycle_days allows" in plan(max_cycle_days=21)["note"]
    assert "'max_cycle'" in plan(**own, demand="max_cycle")["note"]  # a cell is quoted as it was typed


def test_a_note_with_many_clauses_keeps_its_reason_and_its_warning_within_excels_limit():
    credit = {"supplier_credit": "2% 10th prox, net 30 EOM", "interest_rate": "9%", "backorder_cost": 4}
    note = plan(BY_VALUE, demand=4000, price=7, **credit)["note"]
    assert len(note) <= LONGEST and "6,000 at list cost" in note and note.endswith("change its terms")


def test_an_average_is_never_given_as_the_day_to_pay():
    """The 10th of next month is 25 days away on average, and 11 from an invoice of the 30th."""
    note = plan(supplier_credit="2% 10th prox, net 30 EOM")["note"]
    assert "take the 2% discount (worth 37% a year)" in note and "25 days of credit on average" in note
    assert "pay in" not in note
