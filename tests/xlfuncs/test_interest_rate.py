"""One rate for a firm with one account. Passing up 2/10 net 30 costs 37% a year."""

import pytest

from tests.helpers import table
from xlfuncs import PLAN_JOINT, PLAN_OPT

ITEM = {"demand": 3650, "unit_cost": 10, "order_cost": 5, "holding_rate": 0.2, "supplier_credit": "2/10 net 30"}


@pytest.mark.parametrize(("rate", "discount"), [(0.3, 0.02), (0.5, 0)])
def test_a_discount_is_taken_only_if_it_beats_the_rate(rate, discount):
    assert PLAN_OPT(table(ITEM | {"interest_rate": rate}), None, "cash_discount") == discount
    assert PLAN_OPT(table(ITEM), None, "cash_discount", None, None, [["interest_rate", rate]]) == discount


def test_it_fills_both_rates_where_they_are_blank():
    def cost(settings=None, **rates):
        return PLAN_OPT(table(ITEM | rates), None, "cost", None, None, settings)

    assert cost(interest_rate=0.1) == cost(interest_earned=0.1, interest_charged=0.1)
    assert cost(interest_rate=0.1, interest_earned=0.02) == cost(interest_earned=0.02, interest_charged=0.1)
    assert cost([["interest_charged", 0.3]], interest_rate=0.1) == cost(interest_rate=0.1)


def test_it_is_a_cost_of_holding_by_itself():
    """√(2·1,200·60 / (0.25·8)) is the classic order size."""
    item = {"demand": 1200, "unit_cost": 8, "order_cost": 60, "interest_rate": 0.25}
    assert PLAN_OPT(table(item), None, "quantity") == pytest.approx(72000**0.5)


@pytest.mark.parametrize(
    ("more", "said"), [({}, True), ({"interest_earned": 0}, False), ({"supplier_credit": "net 30"}, False)]
)
def test_interest_charged_alone_points_to_it(more, said):
    assert ("interest_rate" in PLAN_OPT(table(ITEM | {"interest_charged": 0.5} | more), None, "note")) == said


def test_a_suppliers_discount_points_to_it_too():
    items = table(ITEM | {"supplier": "S", "supplier_credit": None, "interest_charged": 0.5})
    suppliers = table({"supplier": "S", "terms": "2/10 net 30"})
    assert "interest_rate" in PLAN_JOINT(items, None, suppliers, None, "notices")
