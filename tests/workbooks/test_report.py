"""What a buyer sees in a report and on the screen. Expected values are by hand, or those of a released report."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.helpers import BASIC, EOQ, EOQ_COST, EXAMPLE, ROOT, load_json, records, save_csv, sheet_rows, table
from workbooks.cli import main
from workbooks.reports import writer as books

RELEASED = ROOT / "tests" / "released" / "report-1.xlsx"
TODAY = {"Description": None, **BASIC, "price": 10, "quantity": 100}
# With no cost of holding or ordering to speak of, demand 2400 - 100·p at a cost of 8 earns 6400 at 16 and 4800 at 12.
FREE = TODAY | {"price": 12, "elasticity": 1, "order_cost": 1e-12, "holding_rate": 1e-12, "quantity": None}
ITEMS = table(
    TODAY | {"item": "small", "Description": "Mug", "quantity": 200},
    TODAY | {"item": "bad", "demand": "lots"},
    TODAY | {"item": "unknown", "quantity": None},
    FREE | {"item": "repriced", "Description": "Teapot", "max_order": 10},
    TODAY | {"item": "large", "Description": "Jug"},
)
GAINS = {"repriced": 1600, "large": 9600 + 720 + 100 - EOQ_COST, "small": 9600 + 360 + 200 - EOQ_COST}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    main(["plan", str(save_csv(folder / "in.csv", ITEMS)), "-o", str(folder / "r.xlsx")])
    return folder / "r.xlsx"


def front(path, name):
    """The sentences above a sheet's table, its totals by header, and its rows."""
    rows = sheet_rows(path, name)
    top = next(index for index, row in enumerate(rows) if row[0] in ("Item", "Supplier"))
    words = " ".join(row[0] for row in rows[:top])
    return words, dict(zip(rows[top], rows[top - 1], strict=True)), records(rows[top:])


def test_the_first_sheet_leads_with_the_change(report):
    assert openpyxl.load_workbook(report).active.title == "Changes"
    words, totals, rows = front(report, "Changes")
    assert list(rows[0])[:9] == [
        "Item", "Description", "Price today", "New price", "Order today (units)", "New order (units)",
        "Order every (days)", "Gain a year", "Why",
    ]  # fmt: skip
    assert [row["Item"] for row in rows] == [*GAINS, "unknown", "bad"]
    assert [row["Gain a year"] for row in rows] == [*map(approx, GAINS.values()), None, None]
    assert list(rows[0].values())[1:4] == ["Teapot", 12, approx(16)]
    assert list(rows[1].values())[4:6] == [100, approx(EOQ)]
    assert rows[0]["Why"].startswith("Price up 33%")
    assert rows[-1]["Why"].startswith("No plan: demand (cell C3)")
    assert totals["Gain a year"] == approx(sum(GAINS.values()))
    assert f"Changing 3 items of 5 gains {sum(GAINS.values()):,.2f} a year" in words
    assert "For 1 item the gain is from the price alone" in words


def test_every_total_on_the_summary_is_the_sum_of_the_lines_above_it(report):
    totals, block = {}, []
    for label, figure, *_ in openpyxl.load_workbook(report)["Summary"].iter_rows():
        if figure.value is not None and label.font.bold:
            totals[label.value] = figure.value
            assert figure.value == approx(sum(block))
        block = [] if figure.value is None else [*block, figure.value]
    assert totals["Gain on today's prices and orders"] == totals["All items' gain"] == approx(sum(GAINS.values()))
    assert totals["Profit"] == approx(6400 + 3 * (12000 - EOQ_COST))
    assert totals["All costs"] == approx(6400 + 3 * EOQ_COST)


def test_every_bar_is_named_and_starts_from_zero(report):
    with zipfile.ZipFile(report) as archive:
        charts = [archive.read(part).decode() for part in archive.namelist() if "charts/chart" in part]
    wanted = ('<c:tickLblSkip val="1"/>', '<c:showVal val="1"/>', '<c:min val="0"/>')
    assert [[mark in chart for mark in wanted] for chart in charts] == [[True] * 3] * 2


def test_the_reason_is_on_the_first_screen_with_room_for_its_words(cli):
    long = {"item": "x" * 60, "Description": "LONG NAME " * 9, "supplier": "y" * 40, "demand": 12e6, "quantity": 1e5}
    cli("plan", save_csv("in.csv", table(FREE | long | {"order_cost": 60, "holding_rate": 0.25})), "-o", "r.xlsx")
    sheet = openpyxl.load_workbook("r.xlsx")["Changes"]
    why = next(cell for row in sheet for cell in row if cell.value == "Why")
    widths = [d.width for d in sheet.column_dimensions.values() for c in range(d.min, d.max + 1) if c <= why.column]
    assert (len(widths), 8 * sum(widths) < 1380) == (why.column, True)  # Calc draws a digit 8 pixels wide
    assert sheet.row_dimensions[why.row + 1].height >= 15 * len(why.offset(1).value) / (widths[-1] * 1.1)


def test_wide_figures_and_labels_do_not_cramp_the_reason(cli):
    steel = {"demand": 48_000, "unit_cost": 118_000, "price": 149_000, "elasticity": 3.5, "quantity": 1e7}
    labels = {"item": "RM-000184-STL-HR-COIL", "Description": "Hot rolled steel coil " * 3, "supplier": "y" * 30}
    cli("plan", save_csv("in.csv", table(BASIC | steel | labels)), "-o", "r.xlsx")
    sheet = openpyxl.load_workbook("r.xlsx")["Changes"]
    why = next(cell for row in sheet for cell in row if cell.value == "Why")
    assert (sheet.column_dimensions[why.column_letter].width >= 40, why.offset(0, 1).value) == (True, "Supplier")


def test_a_tier_is_shown_by_its_threshold_at_list_cost(cli):
    items = save_csv("in.csv", table(BASIC, BASIC | {"item": "B"}))
    breaks = table(
        {"item": "A", "from_value": 6000, "discount": "10%"}, {"item": "B", "from_quantity": 900, "unit_cost": 7}
    )
    command = ("plan", items, "--terms", save_csv("terms.csv", breaks))
    cli(*command, "-o", "r.xlsx")
    words, _, rows = front("r.xlsx", "Changes")
    assert [(row["Break reached"], row["Order (units)"]) for row in rows] == [
        ("6,000 by value", 750),
        ("900 units", 900),
    ]
    assert rows[0]["Order value at list cost"] == approx(6000)
    assert not {"Gain a year", "Price today", "Description", "Spoils (units a year)"} & set(rows[0])
    assert "give today's order size" in words
    assert re.search(r" 750 .* from 6,000 at list cost", cli(*command)[1])


def test_the_best_offer_and_what_to_ask_for(cli):
    items = save_csv("in.csv", table(BASIC, BASIC | {"item": "B", "demand": "lots"}))
    offers = table({"offer": "List", "unit_cost": 8}, {"offer": "Bulk", "from_quantity": 900, "unit_cost": 7})
    cli("compare", items, save_csv("offers.csv", offers), "-o", "r.xlsx")
    first, second = (list(row.values())[:4] for row in front("r.xlsx", "Best offers")[2])
    assert (first, second) == (["A", "Bulk", "List", approx(EOQ_COST - 9267.5)], ["B", None, None, None])
    cli("breakeven", items, "--discount", "19%", "-o", "r.xlsx")
    worth = 0.19 * 9600 + 0.1 * 288000**0.5  # ordering and holding go with the root of the unit cost
    assert front("r.xlsx", "What to ask for")[1]["That discount gains, a year"] == approx(worth)


def test_what_sells_most_comes_first_with_its_description(cli):
    lines = [[code, name, f"2025-01-{day:02}", units, 5] for code, name, units in (("A1", "Mug", 1), ("B2", "Jug", 3))
             for day in range(6, 27)]  # fmt: skip
    cli("fit", save_csv("s.csv", [["SKU", "Description", "date", "quantity", "price"], *lines]), "-o", "r.xlsx")
    rows = [list(row.values())[:4] for row in front("r.xlsx", "Demand")[2]]
    assert rows == [["B2", "Jug", approx(3 * 365, rel=0.01), 5], ["A1", "Mug", approx(365, rel=0.01), 5]]


def test_a_released_report_plans_again_and_its_tables_keep_their_columns(cli):
    assert cli("plan", RELEASED, "--offers", RELEASED, "--sales", RELEASED, "-o", "new.xlsx")[0] == 0
    for name in ("Plan", "Attention", "Comparison"):
        for old, new in zip(*(records(sheet_rows(path, name)) for path in (RELEASED, "new.xlsx")), strict=True):
            assert list(new)[: len(old)] == list(old)
            del old["Note"]
            assert {key: new[key] for key in old} == approx(old, abs=1e-4)
    new = openpyxl.load_workbook("new.xlsx")
    assert set(openpyxl.load_workbook(RELEASED).sheetnames) < set(new.sheetnames)
    assert new.defined_names["tradecredit_format"].value == "3"


def test_a_report_plans_again_with_the_settings_that_made_it(cli):
    items = [["Ref", "Volume", "unit_cost", "price"], ["007", "1.200", "8", "12"], ["B", "4.800", "8", "12"]]
    flags = ["--set", "order_cost=60", "--set", "holding_rate=25%", "--decimal", ",", "--budget", "4000"]
    command = ["plan", save_csv("in.csv", items, delimiter=";"), "--column", "Volume=demand", *flags, "-o"]
    assert (
        cli(*command, "first.json")[0]
        == cli(*command, "r.xlsx")[0]
        == cli("plan", "r.xlsx", "-o", "again.json")[0]
        == 0
    )
    assert load_json("again.json") == load_json("first.json")
    assert [row["quantity"] for row in load_json("again.json")] == approx([500 / 3, 1000 / 3], rel=1e-5)
    assert any("Volume" in row and "demand" in row for row in sheet_rows("r.xlsx", "How it was read"))


def test_a_joint_plan_is_set_beside_ordering_one_by_one_and_plans_jointly_again(cli):
    """Two like items share one order cost, so ordering and holding cost √2 times one item's, not twice."""
    items = save_csv("in.csv", table(*(BASIC | {"item": name, "supplier": "North"} for name in "AB")))
    cli("plan", items, "--joint", "-o", "r.xlsx")
    words, totals, (row,) = front("r.xlsx", "By supplier")
    saving = (2 - 2**0.5) * 288000**0.5
    assert (row["Cost a year, one by one"], totals["Saving a year"]) == approx((2 * EOQ_COST, saving))
    assert f"saves {saving:.2f} a year" in words
    cli("plan", "r.xlsx", "-o", "again.json")
    assert [row["cost"] for row in load_json("again.json")] == approx([EOQ_COST - saving / 2] * 2)


def test_a_row_that_was_out_of_place_is_still_invalid_when_the_report_is_planned(cli):
    Path("in.csv").write_text("item,demand,unit_cost,order_cost,holding_cost\nA,1,200,8,60,2\nB,1200,8,60,2\nC,9,8,6,2")
    cli("plan", "in.csv", "-o", "r.xlsx")
    cli("plan", "r.xlsx", "-o", "again.json")
    assert [row["status"] for row in load_json("again.json")] == ["invalid", "ok", "ok"]


def test_a_column_of_the_users_is_not_taken_for_a_result_of_its_name(cli):
    own = dict.fromkeys(("yearly_gain", "spoiled_units", "tier_from", "list_value"), "mine")
    cli("plan", save_csv("in.csv", table(TODAY | own)), "-o", "r.xlsx")
    (row,) = front("r.xlsx", "Changes")[2]
    assert (row["Gain a year"], "mine" in row.values()) == (approx(GAINS["large"]), False)
    assert cli("plan", "in.csv")[1].count("mine") == 4


def test_sales_too_long_for_a_sheet_are_left_out_with_a_notice(cli, monkeypatch):
    monkeypatch.setattr(books, "SHEET_ROWS", 70)
    status, _, err = cli("fit", EXAMPLE / "sales.csv", "-o", "r.xlsx")
    assert (status < 2, "more rows than a sheet holds" in err) == (True, True)
    assert "Sales" not in openpyxl.load_workbook("r.xlsx").sheetnames


def test_the_printed_table_keeps_its_order_and_shows_what_a_new_price_gains(cli):
    header, *rows = (line.split() for line in cli("plan", save_csv("in.csv", ITEMS))[1].splitlines())
    assert " ".join(header[:9]) == "item Description status price quantity cycle_days profit cost tier"
    assert [row[0] for row in rows] == [row[ITEMS[0].index("item")] for row in ITEMS[1:]]
    free = BASIC | {"unit_cost": 6, "price": 10, "elasticity": 2, "order_cost": 1e-9}
    header, row = (line.split() for line in cli("plan", save_csv("in.csv", table(free)))[1].splitlines())
    # By hand: demand is 240·(15 - p), and (p - 6)·(15 - p) rises from 20 to 20.25.
    assert (header[8:10], row[8:10]) == (["current_price", "yearly_gain"], ["10.00", "60.00"])


def test_printed_columns_line_up_on_wide_and_combining_characters(cli):
    widths = {"茶壶": 4, "Cafe\u0301": 4, "ｶﾞ": 2, "👩\u200d🔬": 2, "teapot": 6}
    lines = cli("plan", save_csv("in.csv", table(*(BASIC | {"item": name} for name in widths))))[1].splitlines()
    assert [line.partition("ok")[0] for line in lines[1:]] == [name + " " * (8 - n) for name, n in widths.items()]


def test_with_breaks_by_quantity_alone_an_orders_value_is_what_is_paid(cli):
    terms = save_csv("terms.csv", table({"from_quantity": 900, "unit_cost": 7}))
    cli("plan", save_csv("in.csv", table(BASIC)), "--terms", terms, "-o", "r.xlsx")
    _, totals, (row,) = front("r.xlsx", "Changes")
    assert (row["Order value"], totals["Order value"], "Order value at list cost" in row) == (6300, 6300, False)


@pytest.mark.parametrize(
    "item, flags, advice",
    [
        ({}, [], ["case_pack=1"]),
        ({"case_pack": 0.7, "price": 10 / 3 + 8}, [], []),
        ({"case_pack": 12, "supplier": "North"}, ["--joint"], ["tradecredit orders"]),
        ({"price": 12, "elasticity": 2}, [], ["case_pack=1", "price_step="]),
        ({"price": 12, "elasticity": 2}, ["--set", "case_pack=1", "--set", "price_ending=0.99"], []),
    ],
)
def test_an_answer_that_cannot_be_used_as_it_stands_says_how_to_get_one(cli, item, flags, advice):
    command = "plan", save_csv("in.csv", table(BASIC | item)), *flags
    cli(*command, "-o", "r.xlsx")
    for said in (cli(*command)[2], front("r.xlsx", "Changes")[0]):
        assert [words for words in ("case_pack=1", "price_step=", "tradecredit orders") if words in said] == advice


def test_a_price_of_under_a_cent_shows_its_digits(cli, calc, tmp_path):
    cli("plan", save_csv("in.csv", table(BASIC | {"unit_cost": 0.0011, "price": 0.0042}, TODAY)), "-o", "r.xlsx")
    calc.do(["open", tmp_path / "r.xlsx"])
    shown = calc.do(["shown", "Plan!C2"], ["shown", "Plan!H2"], ["shown", "Plan!C3"])
    assert shown == ["0.0042", "0.0011", "10.00"]
