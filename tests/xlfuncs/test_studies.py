"""PLAN_CURVE, PLAN_STOCK and PLAN_SENSITIVITY. Expected values are by hand, or from the oracle."""

from math import exp, sqrt

import pytest
from pytest import approx

from tests import oracle
from tests.helpers import BASIC, EOQ_COST, plan, records, table
from tests.random_items import as_tables, random_item
from xlfuncs import PLAN_CURVE, PLAN_SENSITIVITY, PLAN_STOCK

TERMS = table({"from_quantity": 900, "unit_cost": 7})


def test_the_curve_shows_each_side_of_a_threshold_and_the_best():
    rows = records(PLAN_CURVE(table(BASIC), TERMS))
    for row in rows:
        Q, c = row["quantity"], 7 if row["quantity"] >= 900 else 8
        assert row["cost"] == approx(1200 * c + 72000 / Q + c * Q / 8)
    assert [row["tier"] for row in rows if row["quantity"] == approx(900)] == [1, 2]
    assert [row["quantity"] for row in rows if row["note"] == "the best order"] == [900]


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_is_the_oracles_best_at_that_size(seed):
    item, tiers = random_item(seed)
    item, Q = {k: v for k, v in item.items() if k not in ("case_pack", "max_cycle")}, tiers[-1]["start"] + 20
    best = oracle.best_profit(item | {"min_order": Q * (1 - 1e-13), "max_order": Q * (1 + 1e-13)}, tiers)
    assert PLAN_CURVE(*as_tables([(item, tiers)]), Q, "profit") == approx(best, rel=1e-6)


def test_stock_decays_then_backorders_build_up():
    changes = {"decay_rate": 0.5, "backorder_cost": 4}
    T1, T = (plan(**changes)[name] for name in ("stock_time", "cycle"))
    points = PLAN_STOCK(table(BASIC | changes), None, 11, "time,stock")
    assert (len(points), points[0][0], points[-1][0]) == (11, 0, approx(T))
    for t, stock in points:
        assert stock == approx(1200 * (exp(0.5 * (T1 - t)) - 1) / 0.5 if t < T1 else -1200 * (t - T1), abs=1e-9)


def test_sensitivity_solves_again_and_ranks_by_effect():
    rows = records(PLAN_SENSITIVITY(table(BASIC), None, [[-0.1, "20%"]]))
    assert [row["input"] for row in rows[:4]] == ["demand", "demand", "unit_cost", "unit_cost"]
    assert [row["rank"] for row in rows] == [1, 1, 2, 2, 3, 3, 4, 4]
    for row in rows:
        moved = BASIC | {row["input"]: BASIC[row["input"]] * (1 + row["step"])}
        D, c, A, i = (moved[name] for name in ("demand", "unit_cost", "order_cost", "holding_rate"))
        assert row["change"] == approx(EOQ_COST - D * c - sqrt(2 * A * D * i * c))


def test_sensitivity_moves_the_costs_in_the_terms_too():
    (row,) = [row for row in records(PLAN_SENSITIVITY(table(BASIC), TERMS, 0.1)) if row["input"] == "unit_cost"]
    assert row["cost"] == approx(1200 * 7.7 + 80 + 7.7 * 900 / 8)


@pytest.mark.parametrize("function", [PLAN_CURVE, PLAN_STOCK, PLAN_SENSITIVITY])
def test_a_bad_item_gets_one_row_with_its_reason(function):
    rows = records(function(table(BASIC | {"item": "bad", "demand": "?"}, BASIC)))
    assert (rows[0]["item"], rows[0]["status"], rows[0]["note"][:11]) == ("bad", "invalid", "demand: '?'")
    assert {(row["item"], row["status"]) for row in rows[1:]} == {("A", "ok")}
