"""Notices and questions are values, worded last. The expected sentences are written out by hand."""

import pytest

from xlfuncs.notices import HEADER, Audience, Fix, NoticeKind, Place, QuestionKind, Refusal, worded

SALES = Place("sales", "sold.csv")
FOUND = "1 line of sold.csv has no unit_cost under 'a_b'."
SKIPPED = NoticeKind("skipped", "{count:#line} of {table} {count:has|have} no unit_cost under {header:quoted}.")
MISSING = QuestionKind("missing", "{table} has no {name:column} column.", "It is what one order costs.")


@pytest.mark.parametrize(
    ("audience", "expected"),
    [
        (Audience.TERMINAL, f"{FOUND} To change this, give --column a_b=ignore."),
        (Audience.CELL, f"{FOUND} To change this, add to the settings: a_b | ignore."),
        (Audience.FORM, "1 line of sold.csv has no unit cost under 'a_b'."),
    ],
)
def test_a_notice_is_worded_for_its_audience(audience, expected):
    assert SKIPPED(SALES, header="a_b", count=1, fixes=[Fix("column", "a_b", "ignore")]).worded(audience) == expected


def test_urgent_notices_come_first_and_none_comes_twice():
    urgent = NoticeKind("urgent", "Look at {names:quoted2}.", urgent=True)(names=["a", "b", "{c}"])
    skipped = [SKIPPED(SALES, header="Cost", count=1200) for _ in range(2)]
    assert worded([*skipped, urgent], Audience.FORM) == [
        "Look at 'a', 'b' and 1 more.",
        "1,200 lines of sold.csv have no unit cost under 'Cost'.",
    ]


def test_a_refusal_offers_a_file_only_where_one_can_be_given():
    fixes = [Fix("set", "order_cost", "AMOUNT"), Fix("suppliers", "FILE")]
    refusal = Refusal([MISSING(SALES, name="order_cost", fixes=fixes)])
    assert refusal.worded(Audience.TERMINAL).endswith("--set order_cost=AMOUNT\n    or --suppliers FILE")
    assert "order_cost | AMOUNT. It is" in str(refusal)
    assert refusal.worded(Audience.FORM) == "sold.csv has no order cost column. It is what one order costs."


@pytest.mark.parametrize(
    ("fix", "needs", "label", "answered"),
    [
        (Fix("set", "order_cost", "AMOUNT"), "value", "Enter the order cost", "--set order_cost=7"),
        (Fix("column", HEADER, "on_hand"), "header", "Choose the column for on hand", "--column 7=on_hand"),
        (Fix("sheet", "sales", "SHEET"), "sheet", "Choose the sheet for sales", "--sheet sales=7"),
        (Fix("periods-per-year", "N"), "value", "Enter the periods per year", "--periods-per-year 7"),
    ],
)
def test_a_form_can_offer_a_fix_and_fill_it_in(fix, needs, label, answered):
    assert (fix.needs, fix.label, fix.answered("7").as_flag()) == (needs, label, answered)
