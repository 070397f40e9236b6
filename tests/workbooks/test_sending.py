"""Orders that are edited and sent. Every expected figure is worked out by hand, in the comment beside it."""

import csv
import io
import random
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader
from pytest import approx

from tests.helpers import load_json, save_csv, seeds, table
from workbooks import api
from workbooks.reports import pdf_fonts
from xlfuncs import PLAN_ORDERS

# Each item sells 10 a day, and comes in 5 days. With an order every 10 days, an empty shelf needs 150.
ITEM = {"supplier": "Acme", "demand": 3650, "unit_cost": 2, "price": 7.77, "on_hand": 0, "case_pack": 10}
ACME = {"supplier": "Acme", "lead_time": "5 days", "order_every": "10 days"}
SETTINGS = """today = 2026-03-02
[files]
items = "items.csv"
suppliers = "suppliers.csv"
[set]
order_cost = 10
holding_rate = "20%"
[company]
name = "Corner Shop"
address = ["1 High Street", "Bath"]
delivery_address = "Unit 4, Mill Lane"
"""
# No top-up to 5,000 could pay.
TIERS = [
    ACME
    | {"from_value": 0, "supplier_credit": "net 30", "freight": 25, "free_freight_from": 5000, "min_order_value": 400},
    {"supplier": "Acme", "from_value": 9000, "discount": "1%", "supplier_credit": "net 60"},
]


@pytest.fixture
def orders(cli):
    """Saves a shop of items A, B and so on, and runs `orders` on it."""

    def run(items, suppliers=(ACME,), *flags, output="out.json"):
        save_csv("items.csv", table(*({"item": chr(65 + n)} | ITEM | item for n, item in enumerate(items))))
        save_csv("suppliers.csv", table(*suppliers))
        Path("shop.toml").write_text(SETTINGS)
        run.status, _, run.said = cli("orders", "--settings", "shop.toml", *flags, "-o", output)
        assert run.status < 2, run.said
        return load_json(output) if output == "out.json" else Path(output)

    return run


def units(rows):
    return [row["to_order"] for row in rows]


def test_order_now_fixes_one_line_and_moves_no_other(orders):
    assert units(orders([{}, {}, {}], TIERS)) == [150, 150, 150]
    rows = orders(
        [{"order_now": 25, "min_order": 50}, {"order_now": 0}, {"order_now": 500, "max_order": 200}, {}], TIERS
    )
    assert units(rows) == [25, 0, 500, 150]
    assert (rows[0]["packs"], rows[0]["order_total"]) == (2.5, 2 * 675 + 25)
    assert "packs of 10 and is below its minimum order of 50" in rows[0]["note"]
    assert rows[1]["note"].startswith("left off by order_now, in place of 150")
    assert "above its maximum order of 200" in rows[2]["note"]


def test_other_lines_rise_only_to_keep_the_minimum(orders):
    rows = orders([{"order_now": 10}, {}], TIERS)
    assert units(rows) == [10, 190]  # 400 at 2 each is 200 units
    assert "topped up by 40 to reach the minimum order of 400" in rows[1]["note"]
    rows = orders([{"order_now": 10}, {"max_order": 160}], TIERS)
    assert (units(rows), rows[0]["order_shortfall"], rows[0]["action"]) == ([10, 150], 80, "short")
    assert units(orders([{"order_now": 0}, {"order_now": 0}], TIERS)) == [0, 0]


def test_order_now_reaches_a_tier_and_makes_a_supplier_due(orders):
    rows = orders([{"order_now": 4500, "on_hand": 900}, {"on_hand": 900}], TIERS)
    assert [(row["to_order"], row["due_days"]) for row in rows] == [(4500, 0), (0, 0)]
    assert (rows[0]["unit_cost"], rows[0]["order_total"]) == approx((1.98, 8910))  # 9,000 less 1%, freight free


def test_a_new_item_needs_only_order_now_and_a_bad_cell_stops_only_its_row(orders):
    sales = save_csv(
        "sales.csv", [["item", "date", "quantity"], *(["Z", f"2026-02-{day:02}", 3] for day in range(1, 29))]
    )
    rows = orders(
        [{"demand": None, "order_now": 30}, {"order_now": "some"}, {"order_now": -1}, {}], [ACME], "--sales", sales
    )
    assert [(row["status"], row["to_order"]) for row in rows] == [
        ("ok", 30),
        ("invalid", None),
        ("invalid", None),
        ("ok", 150),
    ]


def test_quantities_are_priced_again_and_topped_up_with_no_new_plan(orders):
    orders([{}, {}, {}], TIERS)
    report = api.run(api.Request("orders", settings_files=[Path("shop.toml")]))
    typed = api.with_quantities(report, {0: 10, 1: 0})
    assert [order.total for order in (*report.today.orders, *typed.today.orders)] == [925, 345]
    found = api.thresholds(typed, "Acme")
    assert [one[:3] for one in found] == [("minimum", 400, 80), ("free freight", 5000, 4680), ("tier", 9000, 8680)]
    assert found[2].gives == "1% discount and 60 days of credit"
    assert (api.top_up(typed, "Acme", 400), api.top_up(typed, "Acme", 1e6)) == ({2: 190}, {})
    with pytest.raises(ValueError, match="quantity of A"):
        api.with_quantities(report, {0: -1})


def labelled(sheet):
    """The last number or text to the right of each label in the printed part of an order."""
    last = next(cell.column for row in sheet for cell in row if cell.value == "Amount")
    rows = ([value for value in row[:last] if value not in (None, "")] for row in sheet.values)
    return {row[0]: row[-1] for row in rows if row}


def units_cell(sheet, item):
    column = next(cell.column_letter for row in sheet for cell in row if cell.value == "Units")
    return f"{column}{next(cell.row for cell in sheet['A'] if cell.value == item)}"


# A's own break makes it 1.50 from 1,000 units. Thresholds count it at 2. B stays at 150 × 2 = 300.
EDITS = [
    (10, {"Goods": 320, "Discount": 0, "Freight": 25, "Total": 345, "Payment terms": "Net 30 days"}, 0),
    (2350, {"Goods": 3825, "Discount": 0, "Freight": 0, "Total": 3825}, 3825),
    (
        4350,
        {"Goods": 6825, "Discount of 1%": -68.25, "Freight": 0, "Total": 6756.75, "Payment terms": "Net 60 days"},
        6756.75,
    ),
]


@pytest.fixture
def workbook(orders):
    terms = save_csv("terms.csv", table({"item": "A", "from_quantity": 1000, "unit_cost": 1.5}))
    return orders([{"max_order": 200}, {}], TIERS, "--terms", terms, output="orders.xlsx")


def check_edit(book, expected, to_send):
    shown = labelled(book["Acme"])
    assert {label: shown[label] for label in expected} == approx(expected)
    assert ("Not ready to send: 80.00 short of the minimum order of 400.00." in shown) == (not to_send)
    overview = {row[0]: row for row in reversed(list(book["Overview"].values))}
    assert (overview["To send today"][7], overview["Acme"][7]) == approx((to_send, expected["Total"]))
    assert (f"1 order to send today, for {to_send:,.2f}." in overview) == bool(to_send)


@pytest.mark.parametrize("quantity, expected, to_send", EDITS)
def test_the_formulas_follow_a_typed_quantity(cli, workbook, quantity, expected, to_send):
    cell = units_cell(openpyxl.load_workbook(workbook)["Acme"], "A")
    status, _, said = cli("recalc", workbook, "--set", f"Acme!{cell}={quantity}", "-o", "typed.xlsx")
    assert (status, "was saved as" in said) == (0, False)  # so every saved value is what its formula gives
    check_edit(openpyxl.load_workbook("typed.xlsx", data_only=True), expected, to_send)


def test_typed_quantities_are_kept_when_the_workbook_is_run_again(cli, workbook):
    book = openpyxl.load_workbook(workbook)
    book["Acme"][units_cell(book["Acme"], "A")] = 70
    book.save("typed.xlsx")
    assert "Kept 1 quantity that you typed over" in cli("orders", "typed.xlsx", "-o", "again.xlsx")[2]
    cli("orders", "again.xlsx", "-o", "out.json")
    assert units(load_json("out.json")) == [70, 150]
    book["Acme"][units_cell(book["Acme"], "B")] = None
    book["Acme"][units_cell(book["Acme"], "A")] = 200
    book.save("typed.xlsx")
    cli("orders", "typed.xlsx", "-o", "out.json")
    assert units(load_json("out.json")) == [200, 0]


def text_of_pdf(data):
    return [page.extract_text() for page in PdfReader(io.BytesIO(data)).pages]


def rows_of_csv(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_folder_gets_each_due_order_and_nothing_else(orders):
    others = [ACME | {"supplier": name} for name in ("Bolt", "Later")]
    items = [{}, {}, {"supplier": "Bolt"}, {"supplier": "Later", "on_hand": 900}]
    folder = orders(items, [*TIERS, *others], output="out/today/")
    names = [f"PO-20260302-0{name}.{suffix}" for name in ("1 Acme", "2 Bolt") for suffix in ("csv", "pdf")]
    assert sorted(path.name for path in folder.iterdir()) == names
    (page,) = text_of_pdf((folder / names[1]).read_bytes())
    for words in (
        "PO-20260302-01",
        "Corner Shop",
        "1 High Street",
        "Unit 4, Mill Lane",
        "7 March 2026",
        "Net 30 days",
        "625.00",
    ):
        assert words in page
    for words in ("Bolt", "7.77", "3,650", "3650", "next order", "on hand"):
        assert words not in page + (folder / names[0]).read_text()
    lines = rows_of_csv(folder / names[0])
    assert [(line["item"], float(line["quantity"]), float(line["amount"])) for line in lines] == [
        ("A", 150, 300),
        ("B", 150, 300),
    ]


def test_an_order_is_in_the_suppliers_codes_units_and_currency(orders):
    prices = {
        "item": "A",
        "supplier": "Acme",
        "Supplier SKU": "X-9",
        "pack_price": 30,
        "case_pack": 10,
        "currency": "EUR",
    }
    flags = "--terms", save_csv("terms.csv", table(prices)), "--rate", "EUR=0.85"
    shop = [{"unit_cost": None, "price": "£7.77"}], [ACME | {"freight": "€20"}], *flags
    folder = orders(*shop, output="out/")
    (line,) = rows_of_csv(next(folder.glob("*.csv")))
    assert [line[name] for name in ("supplier_item", "unit", "currency")] == ["X-9", "pack of 10", "EUR"]
    assert [float(line[name]) for name in ("quantity", "unit_cost", "order_total")] == [15, 30, 470]  # 15 × 30 + 20
    (page,) = text_of_pdf(next(folder.glob("*.pdf")).read_bytes())
    assert all(words in page for words in ("X-9", "EUR", "470.00")) and "GBP" not in page
    book = openpyxl.load_workbook(orders(*shop, output="orders.xlsx"), data_only=True)
    assert (labelled(book["Acme"])["Total"], labelled(book["Acme"])["Currency"]) == (470, "EUR")
    assert next(row[7] for row in book["Overview"].values if row[0] == "Acme") == 399.5  # 470 × 0.85


def test_names_stay_text_in_file_names_and_files(orders):
    suppliers = ["../up", "a:b*c?", "A/B", "A\\B", "=cmd|x", "N" * 400]
    items = [
        {"supplier": name, "item": f"={n}+1", "description": "{nb} **x** <b>y</b> (z\\"}
        for n, name in enumerate(suppliers)
    ]
    folder = orders(items, [ACME | {"supplier": name} for name in suppliers], output="out/")
    files = list(folder.iterdir())
    assert (len(files), any(set(path.name) & set('<>:"/\\|?*') for path in files)) == (12, False)
    for path in folder.glob("*.pdf"):
        assert "{nb} **x** <b>y</b> (z\\" in text_of_pdf(path.read_bytes())[0]
        assert rows_of_csv(path.with_suffix(".csv"))[0]["item"].startswith("'=")


def test_a_long_order_has_its_headers_and_number_on_every_page(orders):
    folder = orders([{"item": f"SKU{n:03}"} for n in range(90)], output="out/")
    pages = text_of_pdf(next(folder.glob("*.pdf")).read_bytes())
    assert len(pages) > 1 and "27,000.00" in pages[-1]  # 90 × 300
    assert all("Quantity" in page and f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, 1))
    assert all("".join(pages).count(f"SKU{n:03}") == 1 for n in range(90))


def test_other_scripts_print_with_no_system_font_or_else_a_notice_says_so(orders, monkeypatch):
    monkeypatch.setattr(pdf_fonts, "font_folders", list)
    folder = orders([{"description": "Чайник Τσαγιέρα"}, {"description": "茶壶"}], output="out/")
    (page,) = text_of_pdf(next(folder.glob("*.pdf")).read_bytes())
    assert "Чайник Τσαγιέρα" in page and "??" in page and "could not be printed" in page
    assert "no font for '壶', '茶'" in orders.said
    assert rows_of_csv(next(folder.glob("*.csv")))[1]["description"] == "茶壶"


@pytest.mark.slow
def test_the_computers_own_fonts_print_chinese_japanese_and_korean(orders):
    folder = orders([{"description": name} for name in ("陶瓷茶壶", "お茶セット", "찻주전자")], output="out/")
    (page,) = text_of_pdf(next(folder.glob("*.pdf")).read_bytes())
    if "no font" in orders.said:
        pytest.skip("this computer has no CJK font")
    page = page.replace("\0", "")  # pypdf adds these to text in a PostScript font
    assert all(name in page for name in ("陶瓷茶壶", "お茶セット", "찻주전자"))


@pytest.mark.parametrize(
    "words, message",
    [
        (("orders", "-o", "items.csv/"), "is a file, not a folder"),
        (("plan", "-o", "out/"), "plan writes one file"),
        (("orders", "--settings", "more.toml"), "Unknown entry 'adress' under [company]"),
    ],
)
def test_a_wrong_folder_or_company_is_refused(cli, orders, words, message):
    orders([{}])
    Path("more.toml").write_text('[company]\nadress = "x"')
    status, _, said = cli(*words, "--settings", "shop.toml")
    assert (status, message in said) == (2, True)


def test_a_quantity_typed_in_libreoffice_moves_the_tier_freight_and_total(calc, workbook, tmp_path):
    """The workbook calls no function of ours, so the add-in plays no part."""
    sheet = openpyxl.load_workbook(workbook)["Acme"]
    assert not [cell for row in sheet.values for cell in row if "PLAN_" in str(cell)]
    calc.do(["open", tmp_path / workbook])
    for quantity, expected, to_send in EDITS:
        steps = ["set", f"Acme!{units_cell(sheet, 'A')}", quantity], ["errors"], ["save", tmp_path / "typed.xlsx"]
        assert calc.do(*steps) == [[]]
        check_edit(openpyxl.load_workbook("typed.xlsx", data_only=True), expected, to_send)
    again = api.run(api.Request("orders", {"items": Path("typed.xlsx")}))
    assert again.today.orders[0].total == EDITS[-1][2]


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_the_sheets_formulas_price_any_quantities_as_the_planner_does(cli, orders, seed):
    """Two independent ways: the formula engine on the workbook, and the core's own pricing."""
    pick = random.Random(seed).choice
    items = [{"unit_cost": pick([0.125, 2, 7.31]), "case_pack": pick([1, 6, 12])} for _ in range(4)]
    breaks = [
        {"item": item, "from_quantity": start, "discount": off, "discount_type": kind}
        for item, kind in (("A", "all-units"), ("B", "incremental"))
        for start, off in ((200, "5%"), (900, "12%"))
    ]
    tiers = [
        ACME | {"from_value": 0, "freight": 40, "free_freight_from": pick([2000, 9000]), "min_order_value": 300},
        {"supplier": "Acme", "from_value": 3000, "discount": "2.5%", "supplier_credit": "2/10 net 30", "freight": 15},
    ]
    workbook = orders(items, tiers, "--terms", save_csv("terms.csv", table(*breaks)), output="orders.xlsx")
    sheet, typed = openpyxl.load_workbook(workbook)["Acme"], [pick([0, 7, 199, 200, 901, 1500]) for _ in items]
    changes = [f"Acme!{units_cell(sheet, item)}={quantity}" for item, quantity in zip("ABCD", typed, strict=True)]
    assert cli("recalc", workbook, "--set", *changes, "-o", "typed.xlsx") == (0, "", "Wrote typed.xlsx.\n")
    report = api.run(api.Request("orders", {"terms": Path("terms.csv")}, settings_files=[Path("shop.toml")]))
    (order,) = api.with_quantities(report, dict(enumerate(typed))).today.orders
    shown = labelled(openpyxl.load_workbook("typed.xlsx", data_only=True)["Acme"])
    assert [shown[name] for name in ("Goods", "Freight", "Total")] == approx(
        [order.goods, order.freight, order.total], abs=1e-6
    )


def test_an_order_with_no_supplier_and_no_cost_is_still_written(cli):
    item = {"item": "A", "demand": 3650, "order_cost": 10, "holding_cost": 1, "on_hand": 0, "lead_time": "5 days"}
    items = save_csv("in.csv", table(item | {"order_now": 40}))
    said = cli("orders", items, "-o", "out/")[2]
    (line,) = rows_of_csv(next(Path("out").glob("*No supplier named.csv")))
    assert (float(line["quantity"]), line["amount"], "do not give your name or delivery address" in said) == (
        40,
        "",
        True,
    )
    assert "nan" not in text_of_pdf(next(Path("out").glob("*.pdf")).read_bytes())[0]
    cli("orders", items, "-o", "out.xlsx")
    assert cli("recalc", "out.xlsx", "-o", "again.xlsx") == (0, "", "Wrote again.xlsx.\n")


def test_an_earlier_order_in_the_folder_is_pointed_out(orders):
    orders([{"order_now": 10}], TIERS, output="out/")
    assert "(below the minimum).pdf" in orders.said
    orders([{"order_now": 200}], TIERS, output="out/")
    assert "also holds 1 PDF from before" in orders.said


def test_order_now_in_a_sheet_with_locations_and_an_inactive_item():
    rows = [["A", "North", 5, "yes", None], ["A", "South", 5, "yes", 30], ["B", "North", 0, "no", 30]]
    items = [["item", "location", "on_hand", "active", "order_now"], *rows]
    settings = [["demand", 3650], ["unit_cost", 2], ["order_cost", 10], ["holding_rate", 0.2], ["lead_time", "5 days"]]
    found = {row[0]: row for row in PLAN_ORDERS(items, None, None, None, "item, to_order, note", settings)}
    assert (found["A"][1], found["B"][1], "order_now is not followed" in found["B"][2]) == (30, 0, True)


def test_any_suppliers_name_can_stand_in_a_formula(cli, orders):
    names = ["Yahoo! Ltd", "O'Neil's", "UNIQUE(UK)", "A1", 'Say "hi" #1', "=1+1", "50% & {more}", "Items", "茶, Inc."]
    book = orders(
        [{"supplier": name} for name in names], [ACME | {"supplier": name} for name in names], output="o.xlsx"
    )
    assert cli("recalc", book, "-o", "again.xlsx") == (0, "", "Wrote again.xlsx.\n")
    overview = openpyxl.load_workbook("again.xlsx", data_only=True)["Overview"]
    assert "9 orders to send today, for 2,700.00." in [row[0] for row in overview.values]
    cli("orders", book, "-o", "out.json")
    assert [(row["to_order"], "order_now" in row["note"]) for row in load_json("out.json")] == [(150, False)] * 9
