"""The command replay. Expected values are worked by hand, as each test says."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.helpers import load_json, save_csv
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.replay import replay

TODAY = dt.date(2026, 1, 5)
HEADER = ["item", "supplier", "unit_cost", "price", "case_pack"]
SETTINGS = {"holding_rate": 0.2, "order_cost": 0.5, "lead_time": "14 days", "order_every": "7 days"}
FLAGS = [*(f"--set={name}={value}" for name, value in SETTINGS.items()), "--today", str(TODAY)]
YEARS = 10 * 7 / 365  # that ten weeks are


def sales_of(units):
    weeks = [str(TODAY - dt.timedelta(weeks=len(units[0]) - week)) for week in range(len(units[0]))]
    return [["item", *weeks], *([f"M{item}", *map(float, row)] for item, row in enumerate(units))]


def items_of(units, pack=1):
    return [HEADER, *([f"M{item}", "S", 5, 9, pack] for item in range(len(units)))]


def replayed(units, weeks, against=(), suppliers=None, pack=1, **settings):
    rows = [["today", str(TODAY)], *map(list, (SETTINGS | settings).items())]
    tables = {"items": items_of(units, pack), "sales": sales_of(units), "suppliers": suppliers}
    return replay(read_inputs(rows, needs=("lead_time",), joint=True, **tables), weeks, against)


@pytest.fixture
def run(cli, tmp_path):
    def run(units, *flags):
        files = save_csv(tmp_path / "items.csv", items_of(units)), save_csv(tmp_path / "sales.csv", sales_of(units))
        return cli("replay", files[0], "--sales", files[1], *FLAGS, *flags)

    return run


@pytest.mark.parametrize("forecast", ["flat", "seasonal"])
def test_steady_demand_matches_a_hand_calculation(run, forecast):
    """Seventy a week, from a stock of 210.

    Ours open the weeks with 210, 140 and then 70, and order in all but the first. Three weeks of cover open with 210,
    140 and then 210. Half a week's cover loses 35 in the third week, and then makes up for it in every third week.
    """
    flags = "--against", "3 weeks", "--weeks", 10, "--forecast", forecast, "--set=interest_charged=10%"
    assert run([[70] * 40], *flags, "-o", "out.json")[0] == 0
    ours, theirs, same = load_json("out.json")
    for row, stock, end, orders in ((ours, (175 + 105 + 8 * 35) / 10, 0, 9), (theirs, (105 + 9 * 175) / 10, 140, 10)):
        holding, interest = (rate * 5 * stock * YEARS for rate in (0.2, 0.1))
        expected = [1, 5 * stock, 5 * end, orders, 0, holding, 0.5 * orders, 0, interest]
        assert list(row.values())[1:] == approx([*expected, holding + interest + 0.5 * orders], abs=1e-3)
    assert [row["rule"] for row in (ours, theirs, same)] == ["tradecredit", "3 weeks", "1 week (same service)"]


def test_a_sale_that_finds_no_stock_is_lost():
    """The last week wants 170. We open it with 70, and two weeks of cover with 140; a lost unit had a margin of 4."""
    rules = replayed([[70] * 39 + [170]], 10, ["2 weeks"]).by_rule
    assert rules["fill_rate"][:2] == approx([700 / 800, 770 / 800])
    assert rules["lost_margin"][:2] == approx([400, 120])


def test_freight_discounts_and_credit_are_counted():
    """Three weeks of cover order 700 and then nine times 350. Only the first earns 2% and free freight."""
    suppliers = [["supplier", "from_value", "discount", "freight", "free_freight_from", "supplier_credit"]]
    suppliers += [["S", None, None, 10, 600, "73 days"], ["S", 600, "2%", None, None, None]]
    found = replayed([[70] * 40], 10, ["3 weeks"], suppliers, interest_charged=0.1, order_every="7 days")
    account = found.accounts["3 weeks"]
    values = 5 * account.run.ordered.sum(axis=1)
    assert account.ordering.sum() == approx(0.5 * np.count_nonzero(values) + 10 * np.count_nonzero(values == 350))
    assert account.discounts.sum() == approx(0.02 * values[values >= 600].sum()) and account.discounts.sum() > 0
    billed = values.sum() - account.discounts.sum()
    assert account.interest.sum() == approx(0.1 * (account.stock_value * YEARS - 0.2 * billed))


def test_every_rule_keeps_packs_minimums_rounds_and_closures():
    units = np.random.default_rng(1).poisson(20, (4, 40))
    closed = f"{TODAY - dt.timedelta(weeks=6)} to {TODAY - dt.timedelta(weeks=5)}"
    suppliers = [["supplier", "min_order_value", "closed"], ["S", 1500, closed]]
    for account in replayed(units, 12, ["2 weeks"], suppliers, 12, order_every="14 days").accounts.values():
        ordered, values = account.run.ordered, 5 * account.run.ordered.sum(axis=1)
        assert ordered.any() and not (ordered % 12).any() and (values[values > 0] >= 1500).all()
        assert not ordered[1::2].any() and not ordered[6].any()


def test_later_sales_never_change_an_earlier_order():
    rng = np.random.default_rng(2)
    units = rng.poisson(np.outer(rng.gamma(2, 10, 12), 1.5 + np.sin(np.arange(66) * 2 * np.pi / 52)))
    changed = np.hstack([units[:, :-4], 9 * units[::-1, -4:]])
    changed[0, -4] = -30  # a return, which comes off an earlier sale
    runs = [replayed(sales, 8, ["4 weeks"], fill_rate=0.95).accounts for sales in (units, changed)]
    for rule in ("tradecredit", "4 weeks"):
        before, after = (accounts[rule].run.ordered for accounts in runs)
        assert before[:5].any() and (before[:5] == after[:5]).all() and (before[5] != after[5]).any()


@pytest.mark.slow
@pytest.mark.parametrize("asked", [0.9, 0.95])
def test_a_fill_rate_that_is_asked_for_is_served(asked):
    """Lumpy sales of 150 items at steady rates. Over 20 weeks, chance moves the fill rate by under a point."""
    rng = np.random.default_rng(3)
    units = rng.poisson(rng.gamma(2, 5, (150, 1)) * rng.gamma(1, 1, (150, 50)))
    assert replayed(units, 20, fill_rate=asked).comparison.ours.fill_rate == approx(asked, abs=0.03)


def test_a_new_item_counts_from_when_an_order_could_arrive():
    """It first sells in the fourth of ten weeks, is seen as the fifth begins, and could be in as the seventh does."""
    found = replayed([[70] * 40, [0] * 33 + [70] * 7], 10)
    assert found.comparison.ours.run.wanted[:, 1] == approx([0] * 6 + [70] * 4)
    assert [notice.fact("share") for notice in found.notices if notice.code == "replay_new_items"] == [approx(3 / 17)]


def test_the_workbook_opens_with_the_answer_and_owns_up_to_a_loss(run):
    """As above, the buyer's two weeks lose 120 where we lose 400."""
    status, _, said = run([[70] * 39 + [170]], "--against", "2 weeks", "--against", "1 day", "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert status == 0 and book.sheetnames[:3] == ["Replay", "By week", "By item"]
    assert book["Replay"]["A1"].value.startswith("Your rule of 2 weeks wins: over the 14 weeks to 4 January 2026")
    assert book["Replay"]["A1"].value in said and len(book["Replay"]._charts) == 2
    assert book["By week"].max_row == 15


@pytest.mark.parametrize(
    ("weeks", "flags", "words"),
    [(26, [], "more than 26"), (40, ["--against", "gut feel"], "'8 weeks'"), (40, ["--weeks", "0"], "from 1 to")],
)
def test_what_cannot_be_replayed_is_refused(run, weeks, flags, words):
    status, _, said = run([[70] * weeks], *flags)
    assert status == 2 and words in said


def test_a_saving_that_comes_of_fewer_orders_is_said_to():
    """At 30 an order, the plan buys about seven weeks at a time. The rule tops up in each of the ten weeks."""
    found = replayed([[70] * 40], 10, ["8 weeks"], order_cost=30, order_every=None)
    assert "mostly by sending 1 order and not 10" in found.answer
