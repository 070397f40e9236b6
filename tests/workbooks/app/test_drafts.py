"""Typed quantities and terms, with no browser."""

import pytest

from workbooks import api
from workbooks.app import loading
from workbooks.app.desk import Desk
from workbooks.app.plan import Plan
from workbooks.app.store.entries import Entry, Kind

STOCK = "SKU,Vendor,Annual demand,Cost,Lead Time,On Hand\nB1,Acme,3650,8,9 days,90\nB2,Acme,3650,8,9 days,90\n"


def test_a_typed_quantity_makes_no_new_plan(tmp_path, monkeypatch):
    loading.load_example(desk := Desk(tmp_path / "store.sqlite"))
    plan = Plan.of(loading.read_tables(desk.saved, None), desk.saved, None)
    line = next(line for line in plan.lines if line.advised)
    monkeypatch.delattr(api, "run")
    desk.write(Entry(Kind.QUANTITY, line.supplier, line.key, str(line.advised + 60)))
    assert desk.saved.state.plan_change == plan.stamp
    assert plan.draft(desk.saved).amount(line) > line.advised_value


def test_typing_one_line_leaves_the_way_that_a_cash_limit_pays_another_supplier():
    """With no cash for 30 days, Acme's order still goes, by passing up its discount for paying in 10."""
    files = {"items": STOCK.replace("B2,Acme", "B2,Bolt"), "suppliers": "Vendor,Terms\nAcme,2/10 net 45\nBolt,net 60\n"}
    tables = {role: api.NamedBytes(f"{role}.csv", text.encode()) for role, text in files.items()}
    values, options = {"order_cost": 60, "holding_rate": "25%"}, {"cash": 1, "today": "2026-03-02"}
    report = api.run(api.Request("orders", tables, values=values, options=options))
    for orders in (report.today.orders, api.with_quantities(report, {1: 100}).today.orders):
        assert [str(due.day) for due in orders[0].cash] == ["2026-04-25"]  # 9 days to come, and 45 to pay


@pytest.mark.parametrize("suppliers", [None, "Vendor,Order Value From,Discount\nAcme,,\nAcme,20000,5%\n"])
def test_a_typed_discount_is_a_further_tier(suppliers):
    files = {"items": STOCK, "suppliers": suppliers}
    tables = {role: api.NamedBytes(f"{role}.csv", text.encode()) for role, text in files.items() if text}
    typed = {"Acme": {"freight": "40", "discount": "2%", "from_value": "9000", "supplier_credit": "net 30"}}
    request = api.Request("orders", tables, values={"order_cost": 60, "holding_rate": "25%"}, supplier_values=typed)
    (terms,) = api.supplier_terms(report := api.run(request))
    assert terms.tiers == [(9000, "2% discount"), (20000, "5% discount")][: 1 + bool(suppliers)]
    (order,) = api.with_quantities(report, {0: 1000, 1: 250}).today.orders
    assert (order.total, order.terms.lower()[:6]) == (8 * 1250 * 0.98 + 40, "net 30")
