"""Which rows are sales, and of which item. Each file sells 6 of an item on every third day, which is 730 a year."""

import datetime as dt

import pytest
from pytest import approx

from tests.helpers import records
from xlfuncs import PLAN_EACH, PLAN_JOINT, PLAN_OPT, SALES_FIT

DAYS = [dt.date(2024, 1, 1) + dt.timedelta(3 * n) for n in range(120)]
RATE = approx(730, rel=0.01)
COSTS = [["order_cost", 25], ["holding_rate", "20%"], ["unit_cost", 4]]


def demands(rows, *settings):
    return {row["item"]: row["demand"] for row in records(SALES_FIT(rows, None, list(settings) or None))}


def planned(codes, sales):
    return {
        row["item"]: row
        for row in records(PLAN_EACH([["SKU"], *([code] for code in codes)], None, sales, "all", COSTS))
    }


@pytest.mark.parametrize(
    "header, kept, dropped",
    [
        ("Outcome", "Delivered", "Cancelled by buyer"),
        ("Remark", None, "VOID"),
        ("Auftragsstand", "offen", "storniert"),
        ("Stage", "wc-completed", "wc-cancelled"),
        ("Canceled On", None, "2024-12-30 10:15"),
        ("Cancellation date", "1900-01-01", dt.date(2024, 12, 30)),
        ("Cancelled at", None, 45656.5),
        ("Voided at", "0000-00-00", "30/12/2024"),
    ],
)
def test_cancellations_are_found_under_any_header(header, kept, dropped):
    rows = [[day, "pot", units, said] for day in DAYS for units, said in ((50, dropped), (6, kept))[day.day % 2 :]]
    assert demands([["Sale date", "SKU", "Qty", header], *rows]) == {"pot": RATE}


def test_a_cancel_date_on_every_order_is_only_a_deadline():
    rows = [[day, "pot", 6, day + dt.timedelta(30)] for day in DAYS]
    assert demands([["Order date", "SKU", "Qty", "Cancel Date"], *rows]) == {"pot": RATE}


def test_an_orders_later_lines_are_cancelled_with_its_first():
    header = [
        "Name",
        "Financial Status",
        "Created at",
        "Lineitem quantity",
        "Lineitem name",
        "Lineitem sku",
        "Cancelled at",
    ]
    rows = [[f"#{n}", "paid", day, 6, "Pot", "pot", None] for n, day in enumerate(DAYS)]
    rows[9:9] = [
        ["#900", "refunded", DAYS[9], 70, "Pot", "pot", DAYS[10]],
        ["#900", None, DAYS[9], 80, "Pot", "pot", None],
    ]
    assert demands([header, *rows]) == {"pot": RATE}


@pytest.mark.parametrize(
    "header, sale, receipt, back, sign",
    [("MvT", 601, 101, 651, -1), ("Trans Code", "SI", "GR", "SC", 1), ("Key", "601", "101", "653", -1)],
)
def test_codes_of_movements_are_asked_about(header, sale, receipt, back, sign):
    rows = [[day, "pot", units, code] for day in DAYS for units, code in ((8 * sign, sale), (2, back), (99, receipt))]
    rows = [["Posting Date", "Material", "Quantity", header], *rows]
    with pytest.raises(ValueError, match=f"'{header}'.*Which are sales.*sale-codes"):
        demands(rows)
    assert demands(rows, ["sale-codes", f"{sale}, -{back}"]) == {"pot": RATE}
    assert demands(rows[:1] + [row for row in rows if row[3] == receipt])["pot"] == approx(99 / 6 * 730, rel=0.01)


def report(header, heading, total, indent):
    """A report by item: headings and totals stand in the first column, or step across two columns of their own."""
    rows = [[*[None] * indent, *header], ["Garden"]]
    for code, name in (("P7", "Clay pot"), ("T2", "Trowel")):
        step = [None] * (indent > 1)
        rows.append([*step, heading.format(code, name)])
        rows += [[*[None] * indent, "Invoice", day, n, f"Client {n % 7}", name, 6, 30] for n, day in enumerate(DAYS)]
        rows.append([*step, total.format(code, name), *[None] * (indent + 4 - len(step)), 720, 3600])
    return [row + [None] * (len(rows[0]) - len(row)) for row in rows]


@pytest.mark.parametrize(
    "header, heading, total, indent",
    [
        (["Type", "Date", "Num", "Name", "Memo", "Qty", "Amount"], "{} ({})", "Total {} ({})", 0),
        (["Type", "Date", "Num", "Name", "Memo", "Qty", "Amount"], "{} ({})", "Total {} ({})", 2),
        (["Transaction Type", "Date", "Num", "Customer", "Memo/Description", "Qty", "Amount"], "{}", "Total for {}", 1),
        (["Type", "Date", "Invoice", "Contact", "Details", "Quantity", "Total"], "[{}] {}", "Subtotal", 0),
    ],
)
def test_items_may_be_heading_rows(header, heading, total, indent):
    assert demands(report(header, heading, total, indent)) == {"P7": RATE, "T2": RATE}


def test_headings_over_several_items_are_categories():
    rows = [["Date", "Description", "Qty"]]
    for category, names in (("Pots", ("Small pot", "Large pot")), ("Tools", ("Fork", "Rake"))):
        rows += [[category, None, None], *([day, name, 6] for day in DAYS for name in names)]
    assert demands(rows) == dict.fromkeys(["Small pot", "Large pot", "Fork", "Rake"], RATE)


def test_a_customers_name_is_never_the_item():
    lines = [[n, day, f"Client {n % 7}", 6] for n, day in enumerate(DAYS)]
    with pytest.raises(ValueError, match="'Name' in sales may hold customers"):
        demands([["Invoice", "Date", "Name", "Qty"], *lines])
    described = [[*row, name] for row in lines for name in ("Pot", "Rake")]
    assert demands([["Invoice", "Date", "Name", "Qty", "Description"], *described]) == {"Pot": RATE, "Rake": RATE}
    coded = [
        ["Invoice", "Date", "Name", "Qty", "SKU"],
        *([*row, "P7"] for row in lines),
        [999, DAYS[3], "Client 1", 1, None],
    ]
    assert "Client 1" not in demands(coded)
    assert planned(["Client 1"], [["Invoice", "Date", "Name", "Qty"], *lines])["Client 1"]["status"] == "ok"


@pytest.mark.parametrize(
    "code, written",
    [("00417", ["417", "417.0", 417.0]), ("417", ["00417", "417"]), ("Garden:P7", ["P7", "p7 (Clay pot)"])],
)
def test_a_code_matches_however_it_was_written(code, written):
    sales = [["Date", "SKU", "Qty"], *([day, written[n % len(written)], 6] for n, day in enumerate(DAYS))]
    assert planned([code, "other"], sales)[code]["demand"] == RATE


def test_a_code_that_two_items_could_mean_is_reported_with_the_other_unmatched_sales():
    sales = [["Date", "SKU", "Qty"], *([day, *line] for day in DAYS for line in (("0417", 6), ("417", 1), ("X9", 2)))]
    found = planned(["0417", "00417"], sales)
    assert (found["0417"]["demand"], found["00417"]["status"]) == (RATE, "invalid")
    assert "2 codes that are not in items (33% of the units sold). The largest: 'X9', '417'" in found["0417"]["note"]


def test_padded_and_bare_codes_are_one_without_an_items_table():
    assert demands([["Date", "SKU", "Qty"], *([day, ("52", "0052")[day.day % 2], 6] for day in DAYS)]) == {"0052": RATE}


ITEMS = [["item", "supplier", "demand"], ["pot", "Terra", 900], ["fork", "Forge Co", 500]]


def test_a_supplier_with_no_row_is_named():
    suppliers = [["supplier", "freight"], ["Terra", 20], ["Forge", 15]]
    note = records(PLAN_JOINT(ITEMS, None, suppliers, None, None, COSTS))[0]["note"]
    assert "no row for 'Forge Co'" in note and "If 'Forge Co' is 'Forge'" in note


@pytest.mark.parametrize(
    "header, cell, asks",
    [("Min. order", 300, True), ("Minimum", "1,500", True), ("MOQ", 300, False), ("Min. order", "€300", False)],
)
def test_a_suppliers_bare_minimum_is_asked_about(header, cell, asks):
    def run():
        return PLAN_JOINT(ITEMS, None, [["Vendor", header, "Freight"], ["Terra", cell, 20]], None, "status", COSTS)

    if asks:
        with pytest.raises(ValueError, match="money, or a number of units"):
            run()
    else:
        assert run() == [["ok"], ["ok"]]


@pytest.mark.parametrize(
    "header, cost", [("Cost", "ISK 8.00"), ("Cost", "8,00 KZT"), ("Unit cost (XOF)", 8), ("Cost", "KGS 8")]
)
def test_any_currencys_code_is_a_currency(header, cost):
    items = [["SKU", "Annual demand", "Order cost", "Holding rate", header], ["pot", 1200, "€60", 0.2, cost]]
    code = next(word for word in f"{cost} {header}".replace("(", "").replace(")", "").split() if word.isupper())
    with pytest.raises(ValueError, match=code):
        PLAN_OPT(items)
    assert PLAN_OPT(items, None, "quantity", None, None, [[code, 0.25]]) == approx(600)


@pytest.mark.parametrize("form", ["%y-%m-%d", "%y/%m/%d", "%d-%m-%y", "%m/%d/%y"])
def test_a_two_digit_year_may_come_first(form):
    assert demands([["Date", "SKU", "Qty"], *([f"{day:{form}}", "pot", 6] for day in DAYS)]) == {"pot": RATE}


def test_dates_that_contradict_each_other_are_named():
    with pytest.raises(
        ValueError, match="contradict each other: 25/03/2024 has the day first, and 03/26/2024 the month"
    ):
        demands([["Date", "Qty"], ["02/03/2024", 1], ["25/03/2024", 1], ["03/26/2024", 1]])


def test_bare_years_across_the_row_are_years_and_not_weeks():
    rows = [["SKU", 2021, 2022, 2023], ["pot", 730, 730, 730]]
    assert demands(rows, ["today", "2024-01-01"]) == {"pot": RATE}
