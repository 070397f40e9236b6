"""The worksheet functions through Microsoft's office.js, against what Python gives for the same cells."""

import json
import threading
from dataclasses import replace

import pytest

from tests import office_js
from tests.calls import CALLS, DATED_TERMS, FEBRUARY_10, close_to, filled
from tests.helpers import BASIC, records, table
from xlfuncs.cells import as_rows
from xlfuncs.functions.declare import FUNCTIONS

pytestmark = pytest.mark.slow

SHEET_ROWS = 1_048_576
DAYS_FROM_1900_TO_1904 = 1462
# B's blank cost would be a free one if it were read as zero. C's zeros are true ones.
WITH_BLANKS = table(BASIC, BASIC | {"item": "B", "unit_cost": None}, BASIC | {"item": "C", "interest_charged": 0})
AS_ZEROS = [[0 if cell is None else cell for cell in row] for row in WITH_BLANKS]


def in_python(name, *arguments):
    return close_to(filled(as_rows(FUNCTIONS[name].call(arguments))))


def apr(net_days):
    return "CREDIT_APR", [{"rows": [[value]]} for value in (0.02, 10, net_days)]


def test_every_function_gives_what_python_gives_from_one_request(excel):
    assert CALLS.keys() == FUNCTIONS.keys()
    results = excel.results(excel.start(*((name, excel.as_ranges(given)) for name, given in CALLS.items())))
    for (name, given), result in zip(CALLS.items(), results, strict=True):
        assert not str(result[0][0]).startswith("#"), name
        assert result == in_python(name, *given), name
    assert len(excel.batches) == 1


def test_blanks_sent_as_zeros_are_blank_and_true_zeros_stay(excel):
    assert filled(FUNCTIONS["PLAN_OPT"].call([AS_ZEROS])) != in_python("PLAN_OPT", WITH_BLANKS)
    items, blank_cell = excel.add_sheet("Items", WITH_BLANKS), {"range": ["Sheet1", 4, 27, 1, 1]}
    assert excel.call("PLAN_OPT", items, None, None, blank_cell) == in_python("PLAN_OPT", WITH_BLANKS)
    sent = json.loads(excel.batches[0].post_data)["calls"][0]["args"]
    assert sent[:4] == [WITH_BLANKS, None, None, [[None]]]


def test_a_range_that_does_not_start_at_a1_is_read_in_its_place(excel):
    excel.add_sheet("Far (2)", [[]] * 11 + [[None] * 27 + row for row in WITH_BLANKS])
    items = {"range": ["Far (2)", 11, 27, len(WITH_BLANKS) + 3, len(WITH_BLANKS[0])]}
    assert excel.call("PLAN_OPT", items) == in_python("PLAN_OPT", WITH_BLANKS + [[None] * 6] * 3)


def test_whole_columns_keep_their_length_and_send_only_their_cells(excel):
    excel.add_sheet("Sales", [[1, 9], [2, 7], [3, 0], [4, 5], [5, 2], [6, None]])
    columns = [{"range": ["Sales", 0, left, SHEET_ROWS, 1]} for left in (0, 1)]
    expected = in_python("DEMAND_FIT", [1, 2, 3, 4, 5, 6], [9, 7, 0, 5, 2, None])
    assert excel.call("DEMAND_FIT", *columns) == expected
    assert len(excel.batches[0].post_data) < 500


def test_zeros_that_cannot_be_checked_are_refused_and_spoil_no_other_call(excel):
    """Sheet1 is there but is empty, as when the address is that of another workbook's sheet."""
    excel.add_sheet("Items", WITH_BLANKS)
    unsure = ["[Other.xlsx]Items!A1:F4", "Gone!A1:F4", "Sheet1!A1:F4", "Items!A1:F2,A3:F4", "Items!A1:F5"]
    calls = [("PLAN_OPT", [{"rows": AS_ZEROS, "address": address}]) for address in [*unsure, "Items!$A$1:$F$4"]]
    *refusals, plan = excel.results(excel.start(*calls))
    assert [text.partition(".")[0] for [[text]] in refusals] == ["# Excel does not tell blanks from zeros in items"] * 5
    assert plan == in_python("PLAN_OPT", WITH_BLANKS)


def test_a_computed_array_keeps_its_zeros_only_if_the_formula_shows_that_they_are_true(excel):
    terms, items = [["from_quantity", "unit_cost"], [0, 7]], excel.add_sheet("Items", table(BASIC))
    for argument, is_sure in {
        '{"from_quantity","unit_cost";0,7}': True,
        'IF(FILTER(T!A:B, T!C:C="a,(") = "", "", FILTER(T!A:B,T!C:C="a,("))': True,
        "TC.PLAN_ITEMS(A1:B2,,C1:D2)": True,
        'FILTER(T!A:B,T!C:C="x")': False,
        "VSTACK({1,2},T!A1:B2)": False,
    }.items():
        formula = f"=IF(B1,TC.PLAN_OPT('a,b'!A1:E2,{argument}),{{0}})"
        excel.run("(formula) => (excel.sheets[0].cells[0] = [{ formula }])", formula)
        result = excel.call("PLAN_OPT", items, {"rows": terms})
        if is_sure:
            assert result == in_python("PLAN_OPT", table(BASIC), terms), argument
        else:
            assert 'zeros in terms. Give a range of this workbook, or put IF(x="","",x)' in result[0][0], argument


def test_error_cells_reach_python_as_errors(excel):
    rows = [BASIC | {"item": code[1:], "unit_cost": code} for code in ("#N/A", "#DIV/0!", "#REF!")]
    result = excel.call("PLAN_OPT", excel.add_sheet("Items", table(BASIC, *rows)))
    assert result == in_python("PLAN_OPT", table(BASIC, *rows))
    assert [row["status"] == "ok" for row in records(result)] == [True, False, False, False]
    for code in ("#N/A", "#BUSY!"):  # an optional argument must not take its default
        assert excel.call("CREDIT_APR", *excel.as_ranges([0.02, 10, 30, code]))[0][0].startswith("#")


@pytest.mark.parametrize(
    ("excel", "shift"), [({"from1904": False}, 0), ({"from1904": True}, DAYS_FROM_1900_TO_1904)], indirect=["excel"]
)
def test_both_date_systems_give_the_price_that_is_valid_on_the_day(excel, shift):
    terms = [DATED_TERMS[0], *([*row[:2], row[2] - shift, row[3] - shift] for row in DATED_TERMS[1:])]
    for today in ("2026-02-10", FEBRUARY_10 - shift):
        given = [table(BASIC), terms, "unit_cost", None, None, [["today", today]]]
        assert excel.call("PLAN_OPT", *excel.as_ranges(given)) == [[7]]
    assert excel.run("() => excel.changes") == 1  # the one question, at the start: a change can empty the Undo list


@pytest.mark.parametrize("excel", [{"isReadOnly": True}], indirect=True)
def test_where_the_date_system_is_not_told_only_a_result_that_depends_on_it_is_refused(excel):
    assert excel.call("PLAN_OPT", excel.add_sheet("Items", WITH_BLANKS)) == in_python("PLAN_OPT", WITH_BLANKS)
    given = [table(BASIC), DATED_TERMS, "unit_cost", None, None, [["today", "2026-02-10"]]]
    assert excel.call("PLAN_OPT", *excel.as_ranges(given))[0][0].startswith("# Excel did not say whether")


def test_a_table_over_5_mb_is_read_in_blocks_and_its_result_is_refused_only_on_the_web(excel):
    """The names are so long that even a block of the usual size is too large."""
    rows = [BASIC | {"item": f"{n:x>900}", "unit_cost": 8 + n % 5 if n % 7 else None} for n in range(6000)]
    assert len(json.dumps(table(*rows))) > 5_000_000
    items, output = excel.add_sheet("Items", table(*rows)), {"rows": [["item,status,quantity"]]}
    assert excel.call("PLAN_OPT", items, None, output) == in_python("PLAN_OPT", table(*rows), None, *output["rows"][0])
    on_the_web = "Object.create(Office.context, { platform: { value: 'OfficeOnline' } })"
    excel.run(f"() => void (Office = Object.create(Office, {{ context: {{ value: {on_the_web} }} }}))")
    assert excel.call("PLAN_OPT", items, None, output)[0][0].startswith("# This result is larger than the 5 MB")
    assert len(excel.call("PLAN_OPT", items, None, {"rows": [["quantity"]]})) == 6000


def test_a_range_past_the_limit_is_refused_before_it_is_read_or_sent(excel):
    excel.add_sheet("Items", table(BASIC))
    excel.run("() => void (excel.sheets[1].cells[1_000_000] = [1, 1, 1, 1, 1])")
    assert excel.call("PLAN_OPT", {"range": ["Items", 0, 0, 1_000_001, 5]}) == [
        ["# items spans 5,000,005 cells, and the limit is 5,000,000. Use a smaller range, or clear stray cells."]
    ]
    assert not excel.batches


def test_a_thousand_calls_take_one_request(excel):
    results = excel.results(excel.start(*(apr(30 + days) for days in range(1000))))
    assert results == [[[pytest.approx(0.02 / 0.98 * 365 / (20 + days))]] for days in range(1000)]
    assert len(excel.batches) == 1


def test_a_call_that_is_cancelled_while_it_waits_is_never_sent(excel):
    first, second = excel.prepare([apr(30), apr(40)])
    excel.run("(calls) => { excel.send(excel.messages(calls)); excel.cancel([calls[0].id]); }", [first, second])
    excel.results([second["id"]])
    assert [call["args"][2] for call in json.loads(excel.batches[0].post_data)["calls"]] == [[[40]]]


def test_cancelling_a_whole_batch_stops_the_server(excel, monkeypatch):
    started, go_on, worked_on = threading.Event(), threading.Event(), []

    def slow(discount, discount_days, net_days, compound):
        worked_on.append(net_days[0][0])
        started.set()
        return go_on.wait(30)

    monkeypatch.setitem(FUNCTIONS, "CREDIT_APR", replace(FUNCTIONS["CREDIT_APR"], function=slow))
    ids = excel.start(apr(30), apr(40), apr(50))
    assert started.wait(30)
    with excel.page.expect_event("requestfailed"):
        excel.run("(ids) => excel.cancel(ids)", ids)
    excel.call("PLAN_OPT", excel.add_sheet("Items", table(BASIC)))  # the server answers others meanwhile
    go_on.set()
    excel.results(excel.start(apr(60)))
    assert worked_on == [30, 60]
    assert not excel.page.get_by_text("tradecredit is not running").is_visible()


def test_each_cell_says_when_the_server_is_not_running_even_if_excel_starts_without_it(window, pem_file):
    with office_js.Server(pem_file) as server:
        first = office_js.Excel(window, server.port)
        first.page.wait_for_load_state("networkidle")
    for excel in (first, office_js.Excel(window, server.port)):
        for [[text]] in excel.results(excel.start(apr(30), apr(40))):
            assert text.startswith("# tradecredit is not running")
            assert "run: tradecredit app" in text
    excel.page.get_by_role("button", name="Try again").click()
    excel.page.get_by_text("still not running").wait_for()
    with server:
        excel.page.get_by_role("button", name="Try again").click()
        excel.page.wait_for_function("excel.recalculations === 1")
        assert excel.results(excel.start(apr(30))) == [in_python("CREDIT_APR", 0.02, 10, 30)]
        assert not excel.page.get_by_role("button", name="Try again").is_visible()


def test_the_functions_outlive_a_reload_of_the_app(excel):
    excel.page.wait_for_load_state("networkidle")
    with excel.page.expect_event("framenavigated"):
        excel.page.frames[1].evaluate("location.reload()")
    assert excel.results(excel.start(apr(30))) == [in_python("CREDIT_APR", 0.02, 10, 30)]
