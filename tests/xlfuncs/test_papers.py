"""Every row of the papers' tables. Expected values: tests/published, and the oracle where it says so."""

from math import floor, log10

import pytest
from pytest import approx

import xlfuncs as x
from tests import oracle, published
from tests.helpers import records
from tests.published import CREDITBREAK, PARTIALCREDIT, QTYDISCOUNT, TWOLEVEL


def each_row(paper):
    return pytest.mark.parametrize("row", list(published.rows(paper)), ids=lambda row: row["source"])


def to_digits_given(value):
    """Half a unit in the last digit given, or in the sixth; a short number is exact to two decimals."""
    decimals = max(len(repr(value).removesuffix(".0").partition(".")[2]), 1 if abs(value) > 1000 else 3)
    return approx(value, rel=0, abs=0.5 * 10.0 ** max(-decimals, floor(log10(abs(value) or 1)) - 5))


def compare(row, found):
    for name, value in row["exact"].items():
        assert found[name] == (value if isinstance(value, str) else to_digits_given(value)), name
    for name, value in row["printed"].items():
        close = abs(found[name] - value) <= published.TOLERANCES[row["paper"]].get(name, 0)
        assert close == (name not in row["misprinted"]), name


@each_row("creditbreak")
def test_shinn(row):
    if not row["inputs"]:
        return compare(row, records(x.CREDITBREAK_OPT(**CREDITBREAK, output="all"))[0])
    (found,) = [c for c in records(x.CREDITBREAK_TABLE(**CREDITBREAK)) if row["inputs"].items() <= c.items()]
    compare(row, found)


def test_shinn_has_eight_candidates_and_marks_the_optimum():
    found = records(x.CREDITBREAK_TABLE(**CREDITBREAK))
    assert len(found) == 8
    assert [(c["tier"], c["case"], c["kind"]) for c in found if c["best"]] == [(3, 1, "lower edge")]


@each_row("twolevel")
def test_shah(row):
    inputs = TWOLEVEL | row["inputs"]
    if "price" not in inputs:
        return compare(row, records(x.TWOLEVEL_OPT(**inputs, output="all"))[0])
    item = {name: inputs[name] for name in TWOLEVEL} | {"demand_form": "isoelastic"}
    item |= dict.fromkeys(("min_cycle", "max_cycle"), inputs["cycle"])
    item |= dict.fromkeys(("min_price", "max_price"), inputs["price"])
    quantity = x.PLAN_OPT([list(item), list(item.values())], output="quantity")
    compare(row, {"profit": x.TWOLEVEL_PROFIT(**inputs), "quantity": quantity})


def test_shah_profit_does_not_jump_where_the_paper_has_it_jump():
    (before,), (after,) = x.TWOLEVEL_PROFIT(40.6, [[0.5 - 1e-9], [0.5 + 1e-9]], **TWOLEVEL)
    assert before == approx(after, abs=1e-5)


@each_row("partialcredit")
def test_priya(row):
    inputs = PARTIALCREDIT | row["inputs"]
    compare(row, found := records(x.PARTIALCREDIT_OPT(**inputs, output="all"))[0])
    if found["status"] != "invalid":
        times = row["exact"]["stock_time"], row["exact"]["shortage_time"]
        assert x.PARTIALCREDIT_COST(*times, **inputs) == to_digits_given(row["exact"]["relevant_cost"])


@each_row("qtydiscount")
def test_singh(row):
    inputs = QTYDISCOUNT | row["inputs"]
    if "unit_cost" not in inputs:
        compare(row, found := records(x.QTYDISCOUNT_OPT(**inputs, output="all"))[0])
        assert found["status"] == "loss"
    else:
        cost, cycle = inputs.pop("unit_cost"), inputs.pop("cycle")
        (found,) = [c for c in records(x.QTYDISCOUNT_TABLE(**inputs, cycles=cycle)) if c["unit_cost"] == cost]
        compare(row, found)
        inputs["schedule"] = [[0, cost]]
    stated = {name: found[name] for name in ("price", "stock_time", "cycle")}
    assert x.QTYDISCOUNT_PROFIT(**inputs | stated) == to_digits_given(row["exact"]["profit"])


def test_singh_published_method_needs_a_cycle():
    with pytest.raises(ValueError, match="needs a cycle"):
        x.QTYDISCOUNT_OPT(**QTYDISCOUNT, method="published")


def test_singh_methods_may_differ_by_row():
    """Table 1's last row, and the exact optimum at the same cycle."""
    inputs = QTYDISCOUNT | {"backorder_share": 1, "cycle": 4, "method": [["published"], ["exact"]]}
    assert x.QTYDISCOUNT_OPT(**inputs, output="profit") == [[approx(56.22578)], [approx(-7.427682)]]


def test_a_column_against_a_row_gives_the_oracles_grid():
    prices, cycles = [5.0, 5.5, 7.0], [0.1, 0.33]
    item = CREDITBREAK | {"demand_form": "linear", "interest_basis": "cost"}
    tiers = [{"start": value / 3, "unit_cost": 3, "supplier_credit": M} for value, M in CREDITBREAK["schedule"]]
    expected = [[approx(oracle.accounts(item, tiers, p, T, T)["profit"], rel=1e-10) for T in cycles] for p in prices]
    assert x.CREDITBREAK_PROFIT([[p] for p in prices], [cycles], **CREDITBREAK) == expected


def test_shinns_table_agrees_with_the_optimum_when_a_tier_has_a_cash_discount():
    inputs = CREDITBREAK | {"schedule": [[0, "2/10 net 30"], [3000, "net 60"]]}
    rows = records(x.CREDITBREAK_TABLE(**inputs))
    assert {row["tier"] for row in rows} == {1, 2}
    assert [[r["tier"], approx(r["profit"])] for r in rows if r["best"]] == x.CREDITBREAK_OPT(
        **inputs, output="tier,profit"
    )
