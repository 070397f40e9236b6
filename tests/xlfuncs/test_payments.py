"""PLAN_CASH. Dates and amounts are worked by hand, from an order day of 1 March 2027."""

import numpy as np
import pytest

from tests.cash_oracle import TERMS, random_shop
from tests.helpers import records, seeds, table
from tests.xlfuncs.test_cash_limit import JUG, MUG, SETTINGS, A, orders
from xlfuncs import PLAN_CASH
from xlfuncs.planning.payments import cash_plan

FULL = MUG | {"on_hand": 9000}  # it needs no order


def payments(items, suppliers, open_orders=None, output="date, supplier, amount, kind", **settings):
    rows = list(map(list, (SETTINGS | settings).items()))
    return PLAN_CASH(table(*items), None, table(*suppliers), None, output, rows, open_orders)


def test_todays_and_planned_orders_for_13_weeks():
    """200 go every 20 days, come 10 days later, and are paid 14 days after that."""
    assert payments([MUG], [A]) == [
        ["2027-03-25", "A", 2000, "today"],
        ["2027-04-14", "A", 2000, "planned"],
        ["2027-05-04", "A", 2000, "planned"],
        ["2027-05-24", "A", 2000, "planned"],
    ]
    assert [row[0] for row in payments([MUG], [A], weeks=4)] == ["2027-03-25"]


def test_what_the_limit_defers_is_bought_on_the_next_order():
    assert [row[2] for row in payments([MUG, JUG], [A], cash=3000)] == [3000, 5000, 4000, 4000]


def test_what_is_deferred_is_not_ordered_again_the_next_day():
    """With no fixed round, an order cost of 8.22 makes the usual order 200 units, every 20 days."""
    found = payments([MUG], [A | {"order_every_days": None, "terms": "prepaid"}], cash=0, order_cost=8.22)
    assert (found[0][0], found[0][3]) == ("2027-03-22", "planned")


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("net 14", [["2027-03-19", 600]]),
        ("2/10 net 30", [["2027-03-15", 588]]),
        ("net 30 EOM", [["2027-04-30", 600]]),
        ("30% now, balance 60 days", [["2027-05-04", 420]]),  # the deposit has been paid
        ("prepaid", [["2027-03-19", 50]]),
    ],
)
def test_an_open_order_is_paid_on_its_suppliers_terms(terms, expected):
    sent = [["item", "quantity", "due_date", "unit_cost", "supplier"], ["Mug", 50, "2027-03-05", 12, "A"]]
    if terms == "prepaid":  # nothing is left to pay to A; B is paid on its own terms
        sent.append(["Mug", 5, "2027-03-05", None, "B"])
    items, suppliers = [FULL, FULL | {"item": "Cup", "supplier": "B"}], [A | {"terms": terms}, A | {"supplier": "B"}]
    assert payments(items, suppliers, sent, "date, amount") == expected


def test_an_open_order_earns_the_tier_that_all_its_lines_reach():
    suppliers = [A, {"supplier": "A", "from_value": 3000, "discount": 0.1, "terms": "net 60"}]
    sent = table(*({"item": name, "quantity": 200, "due_date": "2027-03-05", "order": "P1"} for name in ("Mug", "Jug")))
    assert payments([FULL, FULL | {"item": "Jug"}], suppliers, sent, "date, amount, order") == [
        ["2027-05-04", 3600, "P1"]
    ]


def test_overdue_and_undated_stock_comes_one_lead_time_from_today():
    sent = [["item", "quantity", "due_date"], ["Mug", 50, "2027-02-01"]]
    found = payments([FULL | {"on_order": 80}], [A], sent, "date, amount, kind")
    assert sorted(found) == [["2027-03-25", 300, "open"], ["2027-03-25", 500, "open"]]


def test_what_is_left_out_is_said():
    items = [
        FULL | {"unit_cost": None, "price": None, "on_order": 5},
        MUG | {"item": "Cup"},
        MUG | {"item": "Pot", "demand": "?"},
    ]
    said = " ".join(filter(None, np.ravel(payments(items, [A], output="notices"))))
    assert "on order of Mug has no unit_cost" in said and "could not be planned" in said and "Pot" in said


def test_with_nothing_to_pay_the_table_says_so():
    (row,) = records(payments([FULL], [A], output=None))
    assert row["amount"] is None and row["note"].startswith("nothing is to be paid by 30 May 2027")


@pytest.mark.parametrize("seed", seeds(3, 40))
def test_payments_add_up_to_the_orders_totals_to_the_cent(seed):
    rng = np.random.default_rng(seed)
    items, suppliers = random_shop(rng)
    for item in items:
        item["unit_cost"] += round(rng.uniform(0, 0.01), 5)
    for row in suppliers:
        row["terms"] = str(rng.choice([terms for terms, ways in TERMS.items() if len(ways) == 1]))
    today = orders(items, suppliers, **({"cash": 900} if seed % 2 else {}))
    plan = cash_plan(today, weeks=16)
    rows = records(plan.payments.spill("all"))
    for order in today.ready:
        paid = [row["amount"] for row in rows if (row["supplier"], row["kind"]) == (order.supplier, "today")]
        assert sum(round(amount * 100) for amount in paid) == round(order.total * 100)
    assert round(plan.by_week["running_total"][-1] * 100) == sum(round(row["amount"] * 100) for row in rows)
