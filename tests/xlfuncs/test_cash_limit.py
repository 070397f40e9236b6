"""Today's orders under a cash limit. Expected values are worked by hand, or found by trying every order."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.cash_oracle import HOLDING, TERMS, frontier, random_shop
from tests.helpers import records, seeds, table
from xlfuncs import PLAN_ORDERS
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.notices import Audience, worded
from xlfuncs.planning.cash import within_cash
from xlfuncs.planning.orders import NEEDED, plan_orders

# Ten a day, with the lead time's ten days on hand, and an order every 20 days: 200 units are wanted.
MUG = {"item": "Mug", "supplier": "A", "demand": 3650, "unit_cost": 10, "price": 20, "on_hand": 100, "case_pack": 10}
JUG = MUG | {"item": "Jug", "price": 12}
A = {"supplier": "A", "lead_time_days": 10, "order_every_days": 20, "terms": "net 14"}
SETTINGS = {"today": "2027-03-01", "order_cost": 1, "holding_cost": HOLDING}


def orders(items, suppliers, open_orders=None, **settings):
    tables = {"items": table(*items), "suppliers": table(*suppliers), "open_orders": open_orders}
    return plan_orders(read_inputs(list(map(list, (SETTINGS | settings).items())), needs=NEEDED, joint=True, **tables))


def quantities(today):
    return today.results["to_order"].tolist()


def notices(today):
    return worded(today.results.notices, Audience.TERMINAL)


def shop_that_meets_its_minimums(rng, with_order_now):
    """The exhaustive search knows no order that is short of its minimum, so such a shop is drawn again."""
    while True:
        items, suppliers = random_shop(rng)
        if with_order_now:
            items[0]["order_now"] = items[0]["min_order"]
        free = orders(items, suppliers)
        if not any(order.shortfall for order in free.orders):
            return items, suppliers, free


@pytest.mark.parametrize("seed", seeds(8, 200))
def test_the_margin_at_risk_is_within_half_a_percent_of_the_least(seed):
    rng = np.random.default_rng(seed)
    items, suppliers, free = shop_that_meets_its_minimums(rng, with_order_now=seed % 4 == 3)
    cash, loss = frontier(items, suppliers, free.results["to_order"], free.planned.margin).T
    for limit in (cash[0] + (cash[-1] - cash[0]) * rng.uniform(0.02, 0.98, 2) + 0.05).round(2):
        found = within_cash(free, limit)
        paid = sum(due.amount for order in found.ready for due in order.cash if (due.day - found.day).days <= 30)
        least, surely = loss[cash <= limit + 0.02][-1], loss[cash <= limit - 0.02][-1]  # invoices round to cents
        assert round(paid, 2) == found.cash.due <= limit
        assert not any(order.shortfall for order in found.orders)
        assert least - 0.01 <= found.cash.margin_at_risk <= surely * 1.005 + 0.01
        assert found.cash.margin_at_risk - found.cash.gap <= surely + 0.01


def test_the_thinnest_margin_is_cut_first():
    """Both cost 10. A mug earns 10 and a jug 2, so 1,000 less in cash is 100 jugs."""
    today = orders([MUG, JUG], [A], cash=3000)
    assert (quantities(today), today.results["deferred"].tolist()) == ([200, 100], [0, 100])
    assert (today.cash.due, today.cash.wanted, today.cash.least) == (3000, 4000, None)
    assert (today.cash.margin_at_risk, today.cash.next_thousand) == approx((200, 200))
    assert today.cash.deferred.spill("item, deferred") == [["Jug", 100]]
    assert "100 of 200 units deferred" in today.results["note"][1]


def test_a_limit_that_does_not_bind_changes_nothing():
    today = orders([MUG, JUG], [A], cash=4000)
    assert (quantities(today), today.cash.margin_at_risk, today.cash.next_thousand) == ([200, 200], 0, 0)


def test_an_order_that_is_paid_for_later_does_not_count():
    """It comes on day 10, so net 20 falls due on the last day, and net 21 on the day after."""
    assert quantities(orders([MUG], [A | {"terms": "net 21"}], cash=0)) == [200]
    assert quantities(orders([MUG], [A | {"terms": "net 20"}], cash=0)) == [0]
    assert quantities(orders([MUG], [A | {"terms": "net 20"}], cash=0, cash_days=29)) == [200]


def test_a_larger_order_earns_longer_credit_and_so_fits():
    suppliers = [A, {"supplier": "A", "from_value": 3000, "terms": "net 60"}]
    today = orders([MUG], suppliers, cash=500)
    assert (quantities(orders([MUG], suppliers)), quantities(today), today.cash.due) == ([200], [300], 0)
    assert today.cash.margin_at_risk == approx(
        100 * HOLDING * 15 / 365, abs=0.01
    )  # they come 15 days early, on average
    assert "To pay less now, 1,000.00 of stock is bought early." in today.cash.sentences()
    assert "raised by 100 to reach the tier with 60 days of credit" in today.results["note"][0]


def test_a_cash_discount_is_passed_up():
    today = orders([MUG], [A | {"terms": "2/10 net 30"}], cash=1000)
    ((payment,),) = (order.cash for order in today.ready)
    assert (quantities(today), str(payment.day), payment.amount) == ([200], "2027-04-10", 2000)
    assert today.cash.given_up == approx(40) and "passed up" in today.results["note"][0]
    advice = "Do not pay A on 21 March 2027: pass up the 2% cash discount, and pay 2,000.00 on 10 April 2027."
    assert today.cash.discount_advice() == [advice] and advice in today.cash.paragraph


def test_only_the_discounts_that_are_passed_up_are_named():
    """Each order is 2,000, and the limit pays for one of them early. The smaller discount goes."""
    suppliers = [A | {"terms": "3/10 net 30"}, A | {"supplier": "B", "terms": "2/10 net 30"}]
    today = orders([MUG, MUG | {"item": "Cup", "supplier": "B"}], suppliers, cash=1940)
    assert [(one.supplier, one.discount) for one in today.cash.passed_up] == [("B", 0.02)]


def test_the_gap_is_mentioned_only_where_it_matters():
    cash = orders([MUG, JUG], [A], cash=3000).cash  # 200 is at risk
    assert "at most" not in replace(cash, gap=0.48).paragraph
    assert "might save some of that, but 30.00 at most" in replace(cash, gap=30).paragraph


def test_a_line_that_is_paid_for_later_is_not_cut_to_save_its_discount():
    """A jug's margin is less than the 2% that is lost on it."""
    assert quantities(orders([MUG, JUG | {"price": 9.9}], [A | {"terms": "2/10 net 30"}], cash=0)) == [200, 200]


def test_only_the_deposit_counts():
    assert quantities(orders([MUG], [A | {"terms": "30% now, balance 60 days"}], cash=450)) == [150]


def test_an_order_keeps_its_minimum_or_is_dropped():
    suppliers = [A | {"min_order_value": 1500}]
    assert quantities(orders([MUG], suppliers, cash=1500)) == [150]
    dropped = orders([MUG], suppliers, cash=1499)
    assert (quantities(dropped), dropped.results["action"][0], dropped.ready) == ([0], "deferred", [])


def test_units_that_are_owed_are_at_risk_too():
    """All 100 that will be owed when the order comes, and the 200 after them."""
    assert orders([MUG | {"on_hand": 0}], [A], cash=0).cash.margin_at_risk == approx(3000)


def test_order_now_holds_and_the_least_is_said():
    items = [MUG, JUG | {"order_now": 155}]
    assert quantities(orders(items, [A], cash=2000)) == [40, 155]
    today = orders(items, [A], cash=1000)
    assert (quantities(today), today.cash.least) == ([0, 155], 1550)
    assert "The least that can be paid by 31 March 2027 is 1,550.00" in notices(today)[0]
    assert orders(items, [A], cash=1550).cash.least is None


def test_open_orders_come_out_of_the_limit():
    items, later = [MUG, MUG | {"item": "Cup", "supplier": "B"}], A | {"supplier": "B", "terms": "net 60"}
    sent = [["item", "quantity", "due_date", "unit_cost"], ["Mug", 50, "2027-03-05", 12]]
    assert quantities(orders(items, [A, later], sent, cash=1600)) == [100, 200]
    today = orders(items, [A, later], sent, cash=500, budget=9000)
    assert (quantities(today), today.cash.least, today.cash.open_orders_pass) == ([0, 200], 600, True)
    assert notices(today)[0].startswith("Open orders alone pass the cash limit: 600.00")
    assert today.cash.next_thousand == approx(900)


def test_cents_never_take_the_payments_past_the_limit():
    """Ten lines of 10.005 come to 100.05, but to 100.10 on the invoice."""
    items = [MUG | {"item": str(n), "unit_cost": 0.050025, "price": 1, "case_pack": 200} for n in range(10)]
    today = orders(items, [A], cash=100.07)
    assert (today.cash.due, today.cash.least) == (90.09, None)


def test_items_with_no_supplier_and_their_own_terms():
    own = {"supplier": None, "lead_time_days": 10, "order_cost": 8.22}  # the best order is then 200
    items = [
        MUG | own | {"supplier_credit": "net 60"},
        JUG | own,
        MUG | own | {"item": "Cup", "supplier_credit": "2/10 net 30"},
    ]
    today = orders(items, [{"supplier": "Nobody", "freight": 0}], cash=1000)
    assert (quantities(today), today.cash.due) == ([200, 100, 200], 1000)


def test_the_settings_work_in_a_sheet():
    settings = list(map(list, (SETTINGS | {"Cash": "3,000"}).items()))
    mug, jug = records(PLAN_ORDERS(table(MUG, JUG), None, table(A), None, None, settings))
    assert (mug["deferred"], jug["deferred"], jug["to_order"]) == (0, 100, 100)
    assert PLAN_ORDERS(table(MUG), None, table(A), None, "deferred", settings[:-1]) == 0


@pytest.mark.parametrize("bad", [{"cash": "plenty"}, {"cash": -5}, {"cash": 5, "cash_days": 9999}])
def test_a_bad_limit_is_refused_by_name(bad):
    with pytest.raises(ValueError, match="cash"):
        orders([MUG], [A], **bad)


def test_the_first_notice_says_that_a_budget_is_no_limit():
    today = orders([MUG | {"Colour": "red"}], [A], budget=90_000)
    assert quantities(today) == [200]
    assert "does not cap today's orders" in notices(today)[0] and "--cash" in notices(today)[0]


def mixed_shop(rng):
    """With what the search of every order leaves out: own breaks, lead times and terms, risk, spoilage and bad rows."""
    items, suppliers = random_shop(rng)
    breaks = []
    for item in items:
        pack = item["case_pack"]
        item |= {"demand": item["demand"] * int(rng.choice([1, 8])), "interest_rate": rng.choice([0, 0.1, 0.6])}
        extras = {"lead_time_days": int(rng.integers(0, 40)), "supplier_credit": str(rng.choice(list(TERMS)))}
        extras |= {"fill_rate": 0.97, "demand_sd": 60, "decay_rate": 0.3, "line_cost": 4, "backorder_share": 0}
        item |= {name: value for name, value in extras.items() if rng.random() < 0.4}
        if rng.random() < 0.2:
            item |= {"supplier": None, "lead_time_days": 7}
        if rng.random() < 0.4:
            kind = {
                "discount_type": str(rng.choice(["all-units", "incremental"])),
                "terms": rng.choice([None, "net 90"]),
            }
            breaks.append({"item": item["item"], "from_quantity": 6 * pack, "discount": 0.05} | kind)
    items += [items[0] | {"item": "bad", "demand": "?"}, dict.fromkeys(items[0]), items[0] | {"item": "last"}]
    return items, suppliers, table(*breaks) if breaks else None


@pytest.mark.parametrize("seed", seeds(3, 80))
def test_every_rule_holds_under_any_limit(seed, capfd):
    rng = np.random.default_rng(seed)
    items, suppliers, terms = mixed_shop(rng)
    tables = {"items": table(*items), "suppliers": table(*suppliers), "terms": terms}
    free = plan_orders(read_inputs(list(map(list, SETTINGS.items())), needs=NEEDED, joint=True, **tables))
    wanted, at_risk = within_cash(free, 1e12).cash.wanted, np.inf
    for limit in (0, round(0.3 * wanted, 2), round(0.8 * wanted, 2)):
        today = within_cash(free, limit)
        paid = sum(due.amount for order in today.ready for due in order.cash if (due.day - today.day).days <= 30)
        assert round(paid, 2) == today.cash.due <= limit
        assert [order.shortfall for order in today.orders] == [order.shortfall for order in free.orders]
        for item, units in zip(items, today.results.cells("to_order"), strict=True):
            assert not units or (units % item["case_pack"] == 0 and units >= item["min_order"])
        assert today.cash.gap <= 0.005 * today.cash.margin_at_risk + 0.1
        assert today.cash.margin_at_risk - today.cash.gap <= at_risk + 1e-6  # more cash never does worse
        at_risk = today.cash.margin_at_risk
    assert capfd.readouterr() == ("", "")  # HiGHS prints nothing
