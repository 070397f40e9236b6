"""Sales in each layout. Expected demand is by hand: units over the time that they took, with 365/7 weeks in a year."""

import datetime as dt
from math import sqrt
from statistics import stdev

import numpy as np
import pytest
from pytest import approx

from tests.helpers import records
from xlfuncs import SALES_FIT
from xlfuncs.intake.inputs import read_inputs
from xlfuncs.planning.each import plan_each

MONDAY, WEEKS = dt.date(2030, 1, 7), 365 / 7
UNITS = [22, 28, 25, 24, 26, 25, 19, 31, 25, 24, 26, 25]  # 25 on average
PRICES = [10, 12, 11, 9, 13, 10, 12, 9, 11, 13, 10, 12]


def day(week, weekday=0):
    return MONDAY + dt.timedelta(7 * week + weekday)


def fitted(rows, settings=None):
    return {row["item"]: row for row in records(SALES_FIT(rows, None, settings))}


def month(n):
    return dt.date(2030, n + 1, 1)


LABELS = {
    "dates": (day, WEEKS),
    "serial numbers": (lambda n: float((day(n) - dt.date(1899, 12, 30)).days), WEEKS),
    "day first": (lambda n: f"{day(n):%d/%m/%Y}", WEEKS),
    "month first": (lambda n: f"{day(n):%m-%d-%y} 9:30 AM", WEEKS),
    "in words": (lambda n: f"{day(n):%a, %B %d, %Y}", WEEKS),
    "digits": (lambda n: f"{day(n):%Y%m%d}", WEEKS),
    "iso weeks": (lambda n: f"2030-W{n + 2:02}", WEEKS),
    "fortnights": (lambda n: day(2 * n), WEEKS / 2),
    "months": (lambda n: f"{month(n):%b %Y}", 12),
    "short months": (lambda n: f"{month(n):%b-%y}", 12),
    "month ends": (lambda n: (month(n) - dt.timedelta(1)).isoformat(), 12),
    "quarters": (lambda n: f"Q{n % 4 + 1} {2030 + n // 4}", 4),
    "numbered weeks": (lambda n: f"Week {n + 1}", 52),
    "month names": (lambda n: f"{month(n):%B}", 12),
}


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("kind", LABELS)
def test_the_dates_give_the_period(kind, across):
    label, per_year = LABELS[kind]
    rows = [["Period", "SKU", "Qty"], *([label(n), "A", units] for n, units in enumerate(UNITS))]
    if across:
        rows = [["SKU", "Cost", *map(label, range(12)), "Total"], ["A", 8, *UNITS, 300]]
    found = fitted(rows)["A"]
    assert (found["demand"], found["demand_sd"]) == approx((25 * per_year, stdev(UNITS) * sqrt(per_year)))


def test_numbered_months_are_months_and_other_rows_are_weeks():
    for header, per_year in (("Month", 12), ("Week", 52), ("Line", 52)):
        assert fitted([[header, "Units"], *enumerate(UNITS, 1)])[""]["demand"] == approx(25 * per_year)


def lines(bulk=False):
    """Five lines a week on 300 - 20·price, newest first."""
    rows = [[f"I{n}{d}", day(n, d), "A", 60 - 4 * price, price] for n, price in enumerate(PRICES) for d in range(5)]
    return [["Invoice", "Invoice date", "Stock code", "Qty", "Unit price"], *reversed(rows)]


def test_lines_are_summed_to_weeks_and_give_the_curve():
    found = fitted(lines(), [["form", "linear"]])["A"]
    assert (found["demand_scale"], found["price_response"], found["price"]) == approx((300 * WEEKS, 20 * WEEKS, 12))


def test_an_amount_gives_the_price():
    header, *rows = lines()
    rows = [[*header[:4], "Net sales"], *([*row[:4], f"${row[3] * row[4]}"] for row in rows)]
    assert fitted(rows, [["form", "linear"]])["A"]["price_response"] == approx(20 * WEEKS)


def test_returns_are_netted_and_adjustments_and_void_lines_left_out():
    rows = [
        ["Date", "Item", "Qty", "Price", "Status"],
        *([day(n, d), "A", 5, 9, "paid"] for n in range(8) for d in (0, 6)),
    ]
    extra = [
        (2, 900, 9, "paid"),
        (3, -900, 9, "paid"),
        (4, -70, 0, ""),
        (5, 40, 9, "Cancelled"),
        (6, 8, 9, "Credit note"),
    ]
    found = fitted(rows + [[day(n, 2), "A", *rest] for n, *rest in extra])["A"]
    assert (found["demand"], found["demand_sd"] < 10 * sqrt(WEEKS)) == (approx(9 * WEEKS), True)


def test_a_part_week_counts_for_its_trading_days():
    days = [date for n in range(3, 66) if (date := MONDAY + dt.timedelta(n)).weekday() < 5]
    assert fitted([["Date", "Qty"], *([date, 2] for date in days)])[""]["demand"] == approx(10 * WEEKS)


def test_quiet_weeks_late_starts_and_items_that_have_stopped():
    weeks = {"steady": range(52), "slow": range(3, 52, 4), "new": range(42, 52), "old": range(30)}
    found = fitted([["Week of", "Item", "Units"], *([day(n), item, 8] for item in weeks for n in weeks[item])])
    assert [found[item]["demand"] / WEEKS for item in weeks] == approx([8, 2, 8, 8 * 30 / 52])
    assert [("only 10 weeks" in row["note"], "stopped" in row["note"]) for row in found.values()] == [
        (False, False), (False, False), (True, False), (False, True),
    ]  # fmt: skip


def test_bulk_prices_and_a_second_channel_are_no_response_to_price():
    rng, rows = np.random.default_rng(3), [["Order no", "Date", "SKU", "Qty", "Price"]]
    for item in range(40):
        for week in range(52):
            kinds = rng.choice(3, rng.poisson(6), p=[0.6, 0.15, 0.25])
            rows += [[1, day(week, 1 + k), item, [10, 100, 1][k], [2.0, 1.7, 4.0][k]] for k in kinds.tolist()]
    found = fitted(rows).values()
    assert sum(row["status"] == "ok" for row in found) <= 4
    assert sum(row["price"] == 2 for row in found) >= 36


def test_several_series_are_added_up_or_kept_apart_as_the_user_says():
    rows = [["Month", "Item", "Store", "Units"], *([month(n), "A", s, u] for n in range(6) for s, u in ("N3", "S5"))]
    with pytest.raises(ValueError, match="one for each 'Store'"):
        fitted(rows)
    assert fitted(rows, [["Store", "ignore"]])["A"]["demand"] == approx(96)
    apart = fitted(rows, [["Item", "item"], ["Store", "item"]])
    assert {item: row["demand"] for item, row in apart.items()} == approx({"A / N": 36, "A / S": 60})


@pytest.mark.parametrize(
    "rows, words",
    [
        ([["Order no", "Item", "Qty"], [1, "A", 2], [2, "A", 3]], "they need a date"),
        ([["Date", "Qty"], ["01/02/2030", 2], ["01/03/2030", 3]], "day or the month comes first"),
        ([["Date", "Qty"], ["2030-02-01", 2], ["2030-02-01", 3]], "just one date"),
        ([["Date", "Qty"], ["soon", 2], ["later", 3]], "holds no dates"),
    ],
)
def test_sales_that_do_not_show_their_period_are_refused(rows, words):
    with pytest.raises(ValueError, match=words):
        fitted(rows)


def test_a_bad_or_mistyped_date_stops_only_its_row():
    rows = [["Date", "Qty"], *([day(n), 7] for n in range(12)), ["31/02/2030", 5], ["1930-01-07", 5]]
    found = fitted(rows)[""]
    assert (found["demand"], "2 left out, the first being row 14" in found["note"]) == (approx(365), True)


def test_a_plan_takes_the_curve_or_else_the_rate_and_keeps_a_stated_demand():
    header, *rows = lines()
    sales = [
        header,
        *rows,
        *([*row[:2], code, units, 9] for row in rows for code, units in (("b", 2), ("B", 4), ("C", 1))),
    ]
    items = [
        ["SKU", "Cost", "Annual demand"],
        ["A", 6, None],
        ["b", 6, None],
        ["B", 6, None],
        ["C", 6, 70],
        ["D", 6, None],
    ]
    inputs = read_inputs([["order_cost", 1e-9], ["holding_rate", 0.2], ["form", "linear"]], items=items, sales=sales)
    curve, small, large, stated, new = records(plan_each(inputs).spill("all"))
    assert (curve["price"], small["price"]) == (approx((15 + 6) / 2), 9)
    assert [row["demand"] for row in (small, large, stated)] == approx([10 * WEEKS, 20 * WEEKS, 70])
    assert (new["status"], "no such item" in new["note"]) == ("invalid", True)
