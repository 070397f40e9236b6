"""The planner through `recalc` and the commands. Expected: by hand, or the worksheet functions on the same tables."""

import re

import openpyxl
import pytest
from pytest import approx

import xlfuncs as x
from tests.helpers import BASIC, example, load_json, named, records, save_csv, table
from tests.template_books import committed, parts, path_of, recalculated, shown, values
from workbooks.templates.planner.input_sheets import SOURCES
from xlfuncs.intake.headers.vocabulary import recognise

POINTS = [["case_pack", 1], ["price_step", 0.1], ["price_ending", 0.09]]
WHOLE_COST = 9600 + 60 * 1200 / 268 + 268  # of the basic item, whose textbook order is 268.3


def pasted(name, top=2, clear=(), **sheets):
    """A copy of a template with these tables written over whatever is there."""
    book = openpyxl.load_workbook(path_of(name))
    for title in clear:
        book[title].delete_rows(1, 100)
    for title, rows in sheets.items():
        for number, row in enumerate(rows, top):
            for column, value in enumerate(row, 1):
                book[title].cell(number, column).value = value
    return book


def basic_items(count, **more):
    return table(*(BASIC | {"item": f"n{i}"} | more for i in range(count)))


def texts(book, visible=True):
    sheets = (sheet for sheet in book if sheet.sheet_state == "visible" or not visible)
    return [(sheet.title, cell) for sheet in sheets for row in sheet.values for cell in row if isinstance(cell, str)]


def test_the_example_leads_with_the_largest_gains_of_the_example_catalogue():
    book = committed("planner")
    expected = x.PLAN_OPT(example("items"), example("terms"), "item, price, quantity, yearly_gain", settings=POINTS)
    expected.sort(key=lambda row: -row[3])
    headers = "Item", "New price", "New order (units)", "Gain (a year)"
    assert [[row[header] for header in headers] for row in shown(book["Plan"])] == [approx(row) for row in expected]
    *first, others, total = records(list(book["Summary"].values)[3:14])
    assert [[row[header] for header in headers] for row in first] == [approx(row) for row in expected[:8]]
    gain = sum(row[3] for row in expected)
    assert (sum(row["Gain (a year)"] for row in (*first, others)), total["Gain (a year)"]) == approx((gain, gain))
    assert f"gains {gain:,.2f} a year" in named(book, "message").value
    assert all(row[2] == round(row[2]) for row in expected)
    assert len(book.sheetnames) < 15


def test_the_example_shows_no_figure_or_advice_that_is_not_its_own():
    found = " ".join(text for title, text in texts(committed("planner")) if title != "Plan")
    assert [word for word in ("37.24", "Passing up", "PLAN_", "packs of 1;", "not used") if word in found] == []


def test_the_empty_planner_holds_no_item_and_no_figure():
    book = committed("planner-empty")
    results = [cell for name in ("Summary", "Plan", "Orders", "Item", "Compare") for row in book[name] for cell in row]
    assert {cell.value for cell in results if cell.data_type == "n"} == {
        None,
        *values(book, "check_tolerance", "sensitivity_step"),
    }
    assert named(book, "message").value.startswith("To start")
    assert set(committed("planner").defined_names) == set(book.defined_names)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.role)
def test_an_input_sheet_has_guidance_and_headers_that_are_understood(source):
    guidance, headers = committed("planner-empty")[source.title].values
    assert len(guidance[0]) > 60
    assert [header for header in headers if "_" in header or not recognise(header, source.role)] == []


@pytest.mark.parametrize("top, count", [(2, 40), (1, 2), pytest.param(2, 1500, marks=pytest.mark.slow)])
def test_a_catalogue_pasted_into_the_empty_planner(top, count):
    """At A1 too, which leaves the planner's own headers beside the first item."""
    book = recalculated(pasted("planner-empty", top, Items=basic_items(count)))
    assert values(book, "total_cost", "total_gain", "check") == [approx(count * WHOLE_COST), None, "OK"]
    assert [row["Item"] for row in shown(book["Plan"])] == [f"n{i}" for i in range(count)]
    assert "in a column headed On hand. Type a lead time on Settings" in book["Orders"]["A1"].value
    assert book["Summary"]["I5"].value == "The best balance of ordering and holding costs."
    assert "notices" not in named(book, "message").value


WIDE = {f"Colour {n}": "red" for n in range(30)}


@pytest.mark.parametrize(
    "top, sheets, left",
    [
        (2, {"Items": basic_items(40)}, "Items"),
        (1, {"Items": basic_items(1)}, "Items"),
        (2, {"Items": basic_items(3, **WIDE)}, "Items"),
        (2, {"Items": basic_items(40, **WIDE), "Offers": [["offer", "unit_cost"], ["Mine", 7]]}, "Offers"),
    ],
)
def test_a_paste_that_leaves_part_of_the_example_gives_no_plan(top, sheets, left):
    book = recalculated(pasted("planner", top, **sheets), 1)
    assert f"example is still on {left}," in named(book, "message").value
    assert (shown(book["Plan"]), values(book, "total_cost", "check")) == ([], [None, "CHECK"])


@pytest.mark.parametrize("clear, top", [(["Items"], 2), (["Items", "Terms", "Offers", "Sales"], 1)])
def test_other_items_in_the_example_inherit_nothing(clear, top):
    """The example's terms would give the Dairy's items 2% off, and its offers cover every item."""
    book = recalculated(pasted("planner", top, clear, Items=basic_items(2, supplier="Dairy")))
    assert values(book, "total_cost", "check") == [approx(2 * WHOLE_COST), "OK"]
    assert shown(book["Compare"]) == []
    assert ("are left out" in named(book, "message").value) == (len(clear) == 1)


def test_the_named_inputs_have_their_effect():
    inputs = {"form": "exponential", "periods_per_year": 26, "extra_days": 45, "discount_days": 20}
    book = recalculated("planner", item_to_study="Green tea 100 g", sensitivity_step="25%", **inputs)
    item, check, sales = values(book, "study_item", "check", "study_sales")
    assert (item.split(":")[0], check) == ("Green tea 100 g", "OK")
    sold = [float(row[3]) for row in example("sales") if row[0] == "Green tea 100 g"]
    assert f"{26 * sum(sold) / len(sold):,.0f} units a year" in sales and "exponential" in sales
    said = " ".join(text for title, text in texts(book, visible=False) if title in ("Item", "Workings"))
    assert f"costs {2 / 98 * 365 / 10:.2%} a year" in said
    assert "45 more days to pay are worth" in said and "Input up 25%" in said


@pytest.mark.parametrize(
    "cap, limit, total", [("budget", 3200, "total_order_value"), ("space", 200, "total_order_space")]
)
def test_a_cap_is_shared(cap, limit, total):
    """Either cap allows 400 units in all, and the two items are alike."""
    book = recalculated(pasted("planner-empty", Items=basic_items(2, unit_space=0.5)), **{cap: limit})
    assert values(book, total, "study_quantity", "check") == [approx(limit), 200, "OK"]


@pytest.mark.slow
def test_the_examples_budget():
    book = recalculated("planner", budget=9000, item_to_study="Hand grinder")
    assert 8990 < named(book, "total_order_value").value <= 9000
    assert values(book, "study_item", "check") == ["Hand grinder: Steel burrs", "OK"]


def test_the_sales_columns_are_found_by_their_headers():
    """Sales lie on 11 - price a week, so with a unit cost of 2 the best price is near 6.5."""
    sales = [["Quantity", "Item", "Price"], *([11 - p, "A", p] for p in range(1, 9))]
    items = table({"item": "A", "unit_cost": 2, "order_cost": 0.01, "holding_rate": 0.01})
    book = pasted("planner-empty", Items=items, Offers=[["Offer", "Unit cost"], ["Dearer", 4]])
    book["Sales"].delete_rows(2)
    for row in sales:
        book["Sales"].append(row)
    book = recalculated(book)
    assert values(book, "study_price", "study_demand") == approx([6.49, 52 * (11 - 6.49)])
    assert shown(book["Compare"])[0]["Price"] == approx(7.49)


def test_a_refusal_is_shown_once_and_whole():
    items = [["SKU", "Cost", "Holding rate"], ["A", 2, 0.2]]
    with pytest.raises(ValueError) as refusal:
        x.PLAN_OPT(items)
    book = recalculated(pasted("planner-empty", Items=items), 1)
    problem, _, advice = " ".join(str(refusal.value).split()).partition("Add to the settings:")
    message = named(book, "message").value
    assert (
        message.casefold().startswith(problem.casefold()) and message.endswith(advice) and "Settings sheet" in message
    )
    assert [title for title, text in texts(book) if "no order_cost" in text and not text.startswith("# ")] == [
        "Summary"
    ]
    assert named(book, "check").value == "CHECK"


@pytest.mark.parametrize(
    "settings, wanted",
    [
        ({}, "order cost and holding rate"),
        ({"order_cost": 60}, "holding rate"),
        ({"holding_rate": "25%"}, "order cost"),
    ],
)
def test_the_first_paste_is_answered_with_the_next_step(settings, wanted):
    book = recalculated(pasted("planner-empty", Items=[["SKU", "Demand", "Cost"], ["A", 5, 2]]), 1, **settings)
    assert named(book, "message").value.startswith(f"Next, type your {wanted} on the Settings sheet.")


def test_the_headers_that_the_planner_asks_for_are_understood():
    """1,200 a year at 8, with none in stock: an order is due."""
    items = basic_items(1, **{"Order size": 100, "On hand": 0})
    book = recalculated(pasted("planner-empty", Items=items), lead_time="7 days")
    assert named(book, "total_gain").value == approx(9600 + 720 + 100 - WHOLE_COST)
    assert [row["Action"] for row in shown(book["Orders"])] == ["order"]


def test_a_new_price_is_part_of_the_reason():
    """By hand: 6.90 to 7.45 is 8% up, 21.50 to 21.30 is 0.9% down, and the oat drink stays at 2.35."""
    book = committed("planner")
    why = {row["Item"]: row["Why"] for row in records(list(book["Summary"].values)[3:12])}
    assert why["Decaf 250 g"] == "Price up 8%: fewer sales, more on each. The best whole number of packs of 12."
    assert why["Espresso beans 1 kg"].startswith("Price down 0.9%: more sales, less on each. Raised to 455")
    assert why["Oat drink 1 l"].startswith("1,200 units")
    assert ("Item", f"Why? {why['Espresso beans 1 kg']}") in texts(book)


def test_a_price_list_that_starts_at_one_does_not_flatten_the_chart():
    """An order of 1 would cost 81,601 a year. The best is 1,000 at 7: 8,400 + 72 + 875."""
    terms = [["item", "1+", "10+", "1000+"], ["A", 8, 7.9, 7]]
    rows = list(recalculated(pasted("planner-empty", Items=table(BASIC), Terms=terms))["Workings"].values)
    top = next(place for place, row in enumerate(rows) if row[5] == "Chart: size") + 1
    sizes, figures = zip(*(row[5:7] for row in rows[top : top + 60]), strict=True)
    assert (rows[top][0], max(figures)) == (1, approx(-9347))
    assert min(sizes) > 1000 / 20 and min(figures) > -12_000


def test_with_no_gain_known_the_costliest_item_comes_first():
    book = recalculated(pasted("planner-empty", Items=table(BASIC, BASIC | {"item": "B", "demand": 9000})))
    assert [row["Item"] for row in shown(book["Plan"])] == ["B", "A"]


def test_a_suppliers_total_and_freight_are_printed_with_its_lines():
    sheet = committed("planner")["Orders"]
    (last,) = re.findall(r"Print_Area[^>]*>Orders!\$A[^:]*:\$([A-Z]+)", parts(path_of("planner"))["xl/workbook.xml"])
    assert [cell.value for cell in sheet[f"A2:{last}2"][0]][-2:] == ["Supplier's whole order", "Freight on it"]


def test_a_column_of_the_users_own_never_stands_in_for_a_result():
    book = recalculated(pasted("planner-empty", Items=basic_items(1, quantity=100, yearly_gain=5, saving=7)))
    (row,) = shown(book["Plan"])
    assert row["Gain (a year)"] == approx(9600 + 720 + 100 - WHOLE_COST)
    assert row["Saved by sharing orders (a year)"] is None


def test_a_bad_row_comes_last_with_its_reason_and_stops_no_other():
    book = recalculated(pasted("planner-empty", Items=table(BASIC | {"item": "B", "demand": "lots"}, BASIC)), 1)
    assert [(row["Item"], row["Status"]) for row in shown(book["Plan"])] == [("A", "ok"), ("B", "invalid")]
    assert [title for title, text in texts(book) if "'lots' is not a number" in text] == ["Plan"]
    assert "1 item has no plan" in named(book, "message").value


def test_an_item_past_the_planners_room_fails_its_check_and_recalc():
    book = recalculated(pasted("planner-empty", Items=basic_items(1)), 1, **{"Items!A5003": "one too many"})
    assert "A check fails" in named(book, "message").value


SHOP = [
    ["SKU", "Title", "Vendor", "Sold", "Cost each", "Qty On Hand"],
    ["00123", "=1+1", "Acme", "100", "$8.00", "0"],
    ["B-2", "<r>Tea</r>", "Acme", "30", "$3.50", "500"],
]
FLAGS = "--column", "Sold=monthly demand", "--set", "holding_rate=25%", "--set", "lead_time=1 week"


def test_the_command_fills_a_planner_that_plans_and_orders_as_the_files_do(cli):
    save_csv("shop.csv", SHOP, delimiter=";")
    save_csv("vendors.csv", [["Vendor", "Order cost", "Minimum order value"], ["Acme", "60", "3,000.00"]])
    files = "shop.csv", "--suppliers", "vendors.csv", *FLAGS
    assert cli("planner", *files, "-o", "mine.xlsx")[0] == 0
    book = openpyxl.load_workbook("mine.xlsx", data_only=True)
    assert [row[:2] for row in book["Items"].values][1:] == [tuple(row[:2]) for row in SHOP]
    assert values(book, "holding_rate", "check") == [0.25, "OK"]
    for command, sheet, column, header in (
        ("plan", "Plan", "cost", "Cost (a year)"),
        ("orders", "Orders", "to_order", "To order (units)"),
    ):
        in_sheet = {row["Item"]: row[header] for row in shown(book[sheet])}
        for given in ([*files, "--set", "case_pack=1"], ["mine.xlsx"]):
            assert cli(command, *given, "-o", "out.json")[0] == 0
            assert {row["item"]: row[column] for row in load_json("out.json")} == approx(in_sheet)
        assert in_sheet["00123"] > 0


def test_the_command_says_what_the_planner_shows_and_names_no_cell(cli):
    items = save_csv("in.csv", table(BASIC | {"quantity": 100}, BASIC | {"item": "B", "demand": "lots"}))
    status, _, said = cli("planner", items, "-o", "mine.xlsx")
    assert (status, "!" in said) == (1, False)
    assert f"gains {9600 + 720 + 100 - WHOLE_COST:,.2f} a year" in said
    assert "B: invalid: demand" in said and "Orders: No orders yet. Give the units in stock" in said


def test_the_example_planner_is_planned_by_the_commands_too(cli):
    assert cli("plan", path_of("planner"), "-o", "plan.json")[0] == 0
    cost = sum(row["cost"] for row in load_json("plan.json"))
    assert cost == approx(named(committed("planner"), "total_cost").value)
    assert cli("orders", path_of("planner"), "-o", "orders.json")[0] == 0
    due = {row["Item"]: row["To order (units)"] for row in shown(committed("planner")["Orders"])}
    assert {row["item"]: row["to_order"] for row in load_json("orders.json")} == due


@pytest.mark.parametrize(
    "rows, flags, words",
    [
        (SHOP, ["-o", "mine.xlsx"], "--set order_cost="),
        (basic_items(1, demand="1.250", holding_rate="25%"), ["-o", "mine.xlsx"], "--decimal ,"),
        (basic_items(1), [], "Name the workbook"),
        (basic_items(1), ["-o", "mine.csv"], ".xlsx"),
        (basic_items(5001), ["-o", "mine.xlsx"], "a planner holds 5,000"),
    ],
)
def test_the_command_refuses_what_it_cannot_fill_a_planner_from(cli, tmp_path, rows, flags, words):
    status, _, said = cli("planner", save_csv("items.csv", rows, delimiter=";"), *flags)
    assert (status, words in said, list(tmp_path.glob("mine.*"))) == (2, True, [])
