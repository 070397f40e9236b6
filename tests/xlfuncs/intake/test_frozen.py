"""What intake returns cannot be changed, and no column is parsed twice."""

from collections import Counter
from dataclasses import FrozenInstanceError

import pytest

from xlfuncs import PLAN_ORDERS
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.tables import columns, table

ITEMS = [["SKU", "Vendor", "Cost", "On hand"], ["A", "Acme", "$4", 3.0], ["B", "Acme", "$6", 9.0]]
SUPPLIERS = [["Vendor", "Lead time", "Shipping"], ["Acme", "7 days", "$5"]]
SALES = [["Date", "SKU", "Qty"], *([f"2026-03-{day:02}", item, 2.0] for day in range(1, 29) for item in "AB")]
SETTINGS = [["order_cost", 20], ["holding_rate", "25%"], ["today", "2026-03-29"]]


def test_inputs_cannot_be_changed():
    inputs = read_inputs(SETTINGS, joint=True, items=ITEMS, suppliers=SUPPLIERS, sales=SALES)
    items = inputs.tables["items"]
    for owner, name in ((inputs, "currency"), (inputs.settings, "style"), (items, "name"), (items.matching, "known")):
        with pytest.raises(FrozenInstanceError):
            setattr(owner, name, None)
    for part in (inputs.tables, inputs.notices, inputs.settings.values, items.known, items.headers, items.columns[0]):
        with pytest.raises(TypeError):
            part[0] = None
    for array in (items.blank, items.read()[0]["unit_cost"].value, items.plain(3), items.item_keys[1]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_orders_match_each_header_and_parse_each_column_once(monkeypatch):
    matched, parsed = Counter(), Counter()
    match_headers, read_column = columns.match_headers, table.read_column

    def counting_matches(origin, *rest):
        matched[origin.kind] += 1
        return match_headers(origin, *rest)

    def counting_parses(cells, *rest):
        parsed[cells] += 1
        return read_column(cells, *rest)

    monkeypatch.setattr(columns, "match_headers", counting_matches)
    monkeypatch.setattr(table, "read_column", counting_parses)
    PLAN_ORDERS(ITEMS, None, SUPPLIERS, SALES, None, SETTINGS)
    assert matched == {"items": 1, "suppliers": 1, "sales": 1}
    assert list(parsed.values()) == [1] * 5  # cost, on hand, lead time, shipping and quantity
