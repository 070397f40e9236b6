"""The committed templates: fresh, and right after their inputs change. Expected: tests/published and the oracle."""

import io
import re
import zipfile

import openpyxl
import pytest
from pytest import approx

from tests import oracle, published
from tests.helpers import BASIC, EOQ_COST, ROOT, named, records, table
from tests.published import CREDITBREAK, PARTIALCREDIT, QTYDISCOUNT, TWOLEVEL
from workbooks import templates
from workbooks.cli import TEMPLATES

PAPERS = {"creditbreak": CREDITBREAK, "twolevel": TWOLEVEL, "partialcredit": PARTIALCREDIT, "qtydiscount": QTYDISCOUNT}
VALUE = re.compile(r"(?<=v>)(-?\d[\d.eE+-]*)(?=</)")


def path_of(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


def parts(source):
    with zipfile.ZipFile(source) as archive:
        return {part: archive.read(part).decode() for part in archive.namelist()}


@pytest.fixture
def recalculated(cli):
    """A template's values after `recalc` with these settings."""

    def run(source, status=0, **inputs):
        settings = [f"--set={key}={value}" for key, value in inputs.items()]
        done = cli("recalc", path_of(source) if source in TEMPLATES else source, "-o", "out.xlsx", *settings)
        assert done[0] == status, done[2]
        return openpyxl.load_workbook("out.xlsx", data_only=True)

    return run


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_committed_file_is_not_stale(name):
    """Run python -m workbooks.templates if this fails. Saved values may differ in their last digits by processor."""
    committed, built = parts(path_of(name)), parts(io.BytesIO(templates.build(name)))
    assert list(committed) == list(built)
    for part, text in built.items():
        old, new = VALUE.split(committed[part]), VALUE.split(text)
        assert old[::2] == new[::2], part
        assert list(map(float, old[1::2])) == approx(list(map(float, new[1::2])), rel=1e-6, abs=1e-7), part


@pytest.mark.parametrize("name", TEMPLATES)
def test_it_reads_without_the_add_in(name):
    values, formulas = (openpyxl.load_workbook(path_of(name), data_only=flag) for flag in (True, False))
    assert named(values, "check").value == "OK"
    assert not any(cell.data_type == "e" for sheet in values for row in sheet for cell in row)
    assert not any("vbaProject" in part for part in parts(path_of(name)))
    assert all("<c:pt " in text for part, text in parts(path_of(name)).items() if "charts/chart" in part)
    assert named(formulas, "total_cost" if name == "planner" else "best_price").data_type == "f"


@pytest.mark.parametrize("name", PAPERS)
def test_the_inputs_are_the_papers_example_named_and_validated(name):
    book = openpyxl.load_workbook(path_of(name))
    for key, value in PAPERS[name].items():
        if key == "schedule":
            assert [[cell.value for cell in row] for row in named(book, key)][: len(value)] == value
        else:
            assert named(book, key).value == value
            assert any(named(book, key).coordinate in rule for rule in book["Inputs"].data_validations.dataValidation)


def from_the_paper(paper, count):
    rows = [row for row in published.rows(paper) if row["inputs"] and row["inputs"].keys() <= {*PAPERS[paper], "cycle"}]
    rows = [row for row in rows if "quantity" in row["exact"] or "price" in row["exact"]]
    return [pytest.param(row, id=paper) for row in rows[:: max(len(rows) // count, 1)][:count]]


@pytest.mark.parametrize("row", from_the_paper("twolevel", 1) + from_the_paper("partialcredit", 3))
def test_other_inputs_give_the_papers_other_rows(recalculated, row):
    book = recalculated(row["paper"], **row["inputs"])
    shown = [name for name in row["exact"] if f"best_{name}" in book.defined_names]
    assert len(shown) >= 4
    for name in shown:
        assert named(book, f"best_{name}").value == approx(row["exact"][name], rel=1e-5, abs=1e-6), name
    assert named(book, "check").value == "OK"


def test_singhs_two_methods(recalculated):
    """The exact optimum with full backordering, and the last row of Table 1."""
    book = recalculated("qtydiscount", backorder_share="100%")
    found = [named(book, f"best_{name}").value for name in ("status", "cycle", "price", "quantity", "profit")]
    assert found == ["loss", 5, approx(4.0806, abs=5e-5), approx(213.74, abs=5e-3), approx(-4.8247, abs=5e-5)]
    book = recalculated("qtydiscount", backorder_share=1, method="published", cycle=4)
    assert (named(book, "best_profit").value, named(book, "check").value) == (approx(56.22578), "OK")


def test_a_copy_edited_and_saved_by_openpyxl_gives_the_oracles_best(recalculated):
    book = openpyxl.load_workbook(path_of("creditbreak"))
    named(book, "order_cost").value = 160
    named(book, "schedule")[3][0].value, named(book, "schedule")[3][1].value = 5400, 0.45
    book.save("mine.xlsx")
    item = CREDITBREAK | {"order_cost": 160, "demand_form": "linear", "interest_basis": "cost"}
    tiers = [{"start": v / 3, "unit_cost": 3, "supplier_credit": M} for v, M in [*item["schedule"], [5400, 0.45]]]
    book = recalculated("mine.xlsx")
    assert named(book, "best_profit").value == approx(oracle.best_profit(item, tiers), rel=1e-7)
    assert (named(book, "best_tier").value, named(book, "check").value) == (4, "OK")


def test_the_charts_follow_the_inputs(recalculated):
    def plotted(source):
        return [set(map(float, VALUE.findall(xml))) for part, xml in parts(source).items() if "charts/chart" in part]

    book = recalculated("twolevel", unit_cost=9)
    item = TWOLEVEL | {"demand_form": "isoelastic"}
    best = oracle.best_profit(item, [{"start": 0, "unit_cost": 9, "supplier_credit": 0.8}])
    assert all(old != new for old, new in zip(plotted(path_of("twolevel")), plotted("out.xlsx"), strict=True))
    assert max(plotted("out.xlsx")[0]) == approx(best, rel=1e-7)
    assert max(cell.value for row in book["Surface"]["B5:L15"] for cell in row) == approx(best, rel=1e-7)


def test_a_bad_input_shows_on_the_plan_and_in_the_exit_status(recalculated):
    book = recalculated("partialcredit", status=1, demand_scale=800, price_response=1.5)
    assert [named(book, name).value for name in ("best_status", "check")] == ["invalid", "CHECK"]
    assert "Demand is negative" in named(book, "best_note").value


@pytest.mark.parametrize("name", PAPERS)
def test_a_printed_figure_differs_just_where_a_reason_is_given(name):
    cells = [cell for row in openpyxl.load_workbook(path_of(name), data_only=True)["Paper"].values for cell in row]
    wrong = sum(bool(row["misprinted"]) or "printed" not in row for row in published.rows(name))
    assert cells.count("differs") >= wrong > 0
    assert all(len(cells[i + 1]) > 15 for i, cell in enumerate(cells) if cell == "differs")
    assert "CHECK" not in cells


@pytest.mark.parametrize("count", [2, 1500])
def test_a_catalogue_pasted_into_the_planner(recalculated, count):
    """By hand: each item costs the textbook amount, and the spill shrinks or grows from the example's twelve rows."""
    book = openpyxl.load_workbook(path_of("planner"))
    for name in ("Items", "Terms", "Offers", "Sales"):
        book[name].delete_rows(1, 100)
    for number, row in enumerate(table(*(BASIC | {"item": f"n{i}", "price": 10} for i in range(count))), 1):
        for column, value in enumerate(row, 1):
            book["Items"].cell(number, column, value)
    book.save("mine.xlsx")
    book = recalculated("mine.xlsx")
    assert (named(book, "total_cost").value, named(book, "check").value) == (approx(count * EOQ_COST), "OK")
    rows = [row for row in records(list(book["Plan"].values)) if any(row.values())]
    assert [row["Item"] for row in rows] == [f"n{i}" for i in range(count)]


def test_the_planners_budget(recalculated):
    book = recalculated("planner", budget=9000, item_to_study="Hand grinder")
    assert 8990 < named(book, "total_order_value").value <= 9000
    assert (book["Item"]["B4"].value, named(book, "check").value) == ("Hand grinder", "OK")


def test_the_planner_finds_the_sales_columns_by_their_headers(recalculated):
    """Sales lie on 11 - price a week."""
    book = openpyxl.load_workbook(path_of("planner"))
    book["Sales"].delete_rows(1, 100)
    for number, row in enumerate([["Quantity", "Item", "Price"], *([11 - p, "A", p] for p in range(1, 9))], 1):
        for column, value in enumerate(row, 1):
            book["Sales"].cell(number, column, value)
    book.save("mine.xlsx")
    assert records(list(recalculated("mine.xlsx")["Demand fit"].values))[0]["Demand scale"] == approx(11 * 52)
    assert "Head Sales with" in recalculated("mine.xlsx", 1, **{"Sales!C1": "Cost"})["Demand fit"]["A2"].value


def test_an_item_past_the_planners_room_fails_its_check_and_recalc(recalculated):
    assert "A check fails" in recalculated("planner", 1, **{"Items!A5002": "one too many"})["Summary"]["A3"].value


def test_a_malformed_call_shows_its_reason_and_no_zeros(recalculated):
    book = recalculated("qtydiscount", 1, method="published")
    assert all("needs a cycle" in named(book, f"best_{name}").value for name in ("profit", "quantity", "note"))
    assert named(book, "check").value == "CHECK"


def test_credit_may_be_set_in_days(recalculated):
    book = recalculated("twolevel", supplier_credit="292 days")
    assert (named(book, "supplier_credit").value, named(book, "best_profit").value) == approx((0.8, 4073.4947))
