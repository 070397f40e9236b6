"""The table commands from end to end. Expected values are by hand, or those of the tested worksheet functions."""

import csv
import io

import openpyxl
import pytest
from pytest import approx

import xlfuncs as x
from tests.helpers import (
    BASIC,
    EOQ,
    EOQ_COST,
    EXAMPLE,
    example,
    load_json,
    plans,
    records,
    save_csv,
    save_xlsx,
    sheet_rows,
    table,
)  # fmt: skip
from workbooks.cli import console

PLAN = ("plan", EXAMPLE / "items.csv", "--terms", EXAMPLE / "terms.csv")
TERMS = table({"from_quantity": 900, "unit_cost": 7})


def example_plans():
    """Without the notices, which a function adds to its notes and a command prints."""
    return [row | {"note": row["note"].partition(". Also, ")[0]} for row in plans(example("items"), example("terms"))]


def figures(path):
    return {row[0]: row[1] for row in sheet_rows(path, "Summary")}


def test_json_and_csv_hold_every_result_at_full_precision(cli):
    expected = example_plans()
    assert cli(*PLAN, "-o", "plan.json")[:2] == cli(*PLAN, "-o", "plan.csv")[:2] == (0, "")
    assert load_json("plan.json") == expected
    with open("plan.csv", newline="") as file:
        texts = [{name: "" if cell is None else str(cell) for name, cell in row.items()} for row in expected]
        assert list(csv.DictReader(file)) == texts


def test_without_an_output_it_prints_a_table(cli):
    status, out, err = cli("plan", save_csv("a.csv", table(BASIC)))
    header, row = (line.split() for line in out.splitlines())
    assert (status, row[header.index("quantity")], row[header.index("cost")]) == (0, "268.3", "10,136.66")
    assert err == "note: For the best order in whole units, add --set case_pack=1.\n1 item: 1 ok.\n"


def test_the_report(cli):
    rows = [BASIC | {"item": "00123", "price": 10}, BASIC | {"price": 7}, BASIC | {"item": "bad", "demand": "lots"}]
    status, _, err = cli("plan", save_xlsx("in.xlsx", Notes=[["x"]], items=table(*rows), TERMS=TERMS), "-o", "r.xlsx")
    assert status == 1
    assert "row 4, bad: invalid: demand (cell B4): 'lots' is not a number" in err
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames == [
        "Changes",
        "Summary",
        "Plan",
        "Attention",
        "How it was read",
        "Settings",
        "Items",
        "Terms",
    ]
    assert len(book["Summary"]._charts) == 2
    assert book["Plan"].auto_filter.ref.startswith("A1:")
    assert figures("r.xlsx")["Profit"] == approx(12000 + 8400 - 2 * 9267.5)
    first = records(sheet_rows("r.xlsx", "Plan"))[0]
    assert (first["Item"], first["Quantity"], book["Plan"]["D2"].number_format) == ("00123", 900, "#,##0")
    attention = records(sheet_rows("r.xlsx", "Attention"))
    assert [(row["Item"], row["Row"], row["Status"]) for row in attention] == [("bad", 4, "invalid"), ("A", 3, "loss")]
    assert sheet_rows("r.xlsx", "Items") == table(*rows)


def test_a_report_can_be_planned_again(cli):
    cli(*PLAN, "-o", "report.xlsx")
    assert cli("plan", "report.xlsx", "-o", "again.json")[0] == 0
    assert load_json("again.json") == example_plans()


def test_a_report_in_which_no_row_has_a_plan(cli):
    assert cli("plan", save_csv("a.csv", table(BASIC | {"order_cost": 0})), "-o", "r.xlsx", "--budget", 5)[0] == 1
    assert figures("r.xlsx")["unbounded: no plan: nothing limits it"] == 1


def test_caps(cli):
    """One item: Q = 1000 / 8, and the shadow price is (A·D/Q² - h/2) / c."""
    items = save_csv("a.csv", table(BASIC | {"unit_space": 2}))
    assert cli("plan", items, "--budget", "$1,000", "--space", 400, "-o", "r.xlsx")[0] == 0
    (row,) = records(sheet_rows("r.xlsx", "Plan"))
    assert (row["Quantity"], row["Shadow price"], row["Space shadow price"]) == approx((125, 0.451, 0), rel=1e-5)
    assert figures("r.xlsx")["Cap"] == 400


def test_fit_then_plan(cli):
    """Sales lie on 11 - price a month."""
    sales = save_csv("s.csv", [["SKU", "Week", "Price", "Units"], *(["A", p, p, 11 - p] for p in range(1, 10))])
    assert cli("fit", sales, "--periods-per-year", 12, "-o", "fit.json")[0] == 0
    (curve,) = load_json("fit.json")
    assert [curve[name] for name in ("demand_form", "demand_scale", "price_response")] == ["linear", 132, approx(12)]
    costs = BASIC | {"demand": None, "unit_cost": 3, "order_cost": 1e-12}
    items = save_csv("i.csv", table(costs, costs | {"item": "new"}))
    assert cli("plan", items, "--sales", sales, "--periods-per-year", 12, "-o", "r.xlsx")[0] == 1
    fitted, new = records(sheet_rows("r.xlsx", "Plan"))
    assert (fitted["Price"], "no such item" in new["Note"]) == (approx((11 + 3) / 2), True)
    assert records(sheet_rows("r.xlsx", "Demand fit"))[0]["Demand scale"] == 132


@pytest.mark.parametrize(
    "command, expected",
    [
        (("compare", EXAMPLE / "offers.csv"), lambda items: x.PLAN_COMPARE(items, example("offers"), "all")),
        (("breakeven", "--days", 15, "--discount", "1%"), lambda items: x.PLAN_BREAKEVEN(items, None, 15, 0.01, "all")),
    ],
)
def test_commands_give_the_functions_answers(cli, command, expected):
    for output in ("out.json", "out.xlsx"):
        assert cli(command[0], EXAMPLE / "items.csv", *command[1:], "-o", output)[0] == 0
    in_sheet = [row | {"note": row["note"].partition(". Also, ")[0]} for row in records(expected(example("items")))]
    assert load_json("out.json") == in_sheet  # a sheet has the notices among its notes


def test_offers_in_the_plans_report(cli):
    offers = save_csv("o.csv", table({"offer": "List", "unit_cost": 8}, {"offer": "Bulk"} | records(TERMS)[0]))
    assert cli("plan", save_csv("a.csv", table(BASIC)), "--offers", offers, "-o", "r.xlsx")[0] == 0
    ranked = [(row["Offer"], row["Gap"]) for row in records(sheet_rows("r.xlsx", "Comparison"))]
    assert ranked == [("Bulk", 0), ("List", approx(EOQ_COST - 9267.5))]


def test_apr(cli):
    assert "37.24% a year simple, or 44.59% compound" in cli("apr", "2/10", "net", "30")[1]
    assert cli("apr", "net 30")[0] == 2


def test_notices_and_progress_go_to_standard_error(cli, monkeypatch):
    monkeypatch.setattr(console, "LONG_RUN", 2)
    items = save_csv("a.csv", table(*(BASIC | {"item": n, "colour": "red"} for n in "AB")))
    terms = save_csv("t.csv", table({"item": "Z", "from_quantity": 1, "unit_cost": 1}))
    status, out, err = cli("plan", items, "--terms", terms, "-o", "out.json")
    assert (status, out, err.count("'colour'")) == (0, "", 1)
    assert "match no item: item 'Z'" in err
    assert "written 2 of 2" in err
    assert [(row["colour"], row["quantity"]) for row in load_json("out.json")] == [("red", approx(EOQ))] * 2


@pytest.mark.parametrize("name", ["=1+1", "+A1", "@x", "-2+3", '=HYPERLINK("a","b")', "http://a.b", "<r>x</r>"])
def test_users_text_stays_text(cli, name, tmp_path):
    items = save_csv("a.csv", table(BASIC | {"item": name, "supplier": name, "price": 1, name + "?": name}))
    for output in ("r.xlsx", "r.csv", "r.json"):
        assert cli("plan", items, "-o", output)[0] == 0
    cells = [cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert sum(cell.value == name for cell in cells) == 15
    fields = [field for row in csv.reader(io.StringIO((tmp_path / "r.csv").read_text())) for field in row]
    assert [field for field in fields if name in field][1:] == ["'" * (name[0] in "=+-@") + name] * 3
    assert load_json("r.json")[0]["item"] == name


@pytest.mark.parametrize("command, count", [("templates", 6), ("example", len(list(EXAMPLE.glob("*.*"))))])
def test_copying_out_keeps_a_changed_copy(cli, tmp_path, command, count):
    assert cli(command, "new/folder")[0] == 0
    files = sorted((tmp_path / "new/folder").iterdir())
    original = files[0].read_bytes()
    files[0].write_bytes(b"mine")
    assert (len(files), cli(command, "new/folder")[0], files[0].read_bytes()) == (count, 1, b"mine")
    assert (cli(command, "new/folder", "--force")[0], files[0].read_bytes()) == (0, original)


def test_what_was_not_read_is_named(cli):
    book = save_xlsx("in.xlsx", **{"Items": table(BASIC), "Price breaks": TERMS})
    assert "sheets that were not read: 'Price breaks'. A price list is read from" in cli("plan", book)[2]
    sales = save_csv("s.csv", [["Ref", "price", "quantity"], *(["A", p, 11 - p] for p in range(1, 10))])
    said = cli("fit", sales)[2]
    assert "not used: 'Ref'" in said and "its rows are all one item" in said
    with pytest.raises(SystemExit, match="2"):
        cli("plan", book, "--terms", "a.csv", "--terms", "b.csv")


def test_a_price_bound_outside_the_fitted_prices(cli):
    items = save_csv("i.csv", table(BASIC | {"item": "Green tea 100 g", "demand": None, "min_price": 9}))
    assert "outside the prices in the sales" in cli("plan", items, "--sales", EXAMPLE / "sales.csv")[2]
