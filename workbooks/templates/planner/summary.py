"""The planner's first sheet: what to change, what it is worth, and why; then the totals and the checks."""

from collections.abc import Sequence
from typing import NamedTuple

from workbooks.reports.style import Formats, heading
from workbooks.reports.summary import ROUNDED
from workbooks.templates.inputs import CHECK_TOLERANCE, input_cell
from workbooks.templates.page import COUNT, MONEY, Page, cell, optional, sentence
from workbooks.templates.planner.results import (
    CHANGES,
    ROW_HEIGHT,
    Areas,
    ResultSheet,
    reason,
    refusal,
    refused,
    write_headers,
)
from xlfuncs.planning.each import JOINT_IN_SHEET

EMPTY_PLANNER = "planner-empty"
MESSAGE_ROW = 2
SEE_NOTICES = "Read the notices under this table."
_SHOWN, _NOTICES = 8, 5  # rows
_REASON_WIDTH = 74
_LAST = len(CHANGES) - 1
_GAIN = [column.name for column in CHANGES].index("yearly_gain")
NO_PLAN = ("invalid", "infeasible", "unbounded")
_START = (
    "To start, paste your items on the Items sheet, and type your order cost and holding rate on Settings. "
    "Price lists, suppliers' conditions, sales and open orders each have a sheet too."
)
_SHARED = "A supplier's items share orders, so New order is an average; Orders makes up whole packs."
_ASSUMPTIONS = (
    "Plan takes demand to be steady; Orders follows the forecast. Items do not affect each other's sales. "
    "A cap assumes that all orders arrive on one day. "
    "To follow a change, this workbook needs the add-in (tradecredit addin install), or tradecredit recalc."
)


class Total(NamedTuple):
    label: str
    formula: str
    name: str = ""  # to define
    number: str = MONEY
    is_sum: bool = False


def summary_page(formats: Formats, is_example: bool) -> Page:
    remark = "The largest gains on today's prices and orders. The Plan sheet has every item."
    if is_example:
        remark = f"This is an example. For your own items, open {EMPTY_PLANNER}.xlsx, or run: tradecredit planner"
    widths = [*(column.width for column in CHANGES[:-1]), _REASON_WIDTH]
    page = Page(formats, "Summary", widths).title("What to change", remark)
    page.sheet.set_portrait()
    page.row = MESSAGE_ROW
    return page


def _sum(area: str) -> str:
    """Write a sum that is empty, and not zero, where no item has a figure."""
    return f'IF(COUNT({area})>0,SUM({area}),"")'


def _counted(count: str, one: str, many: str) -> str:
    return f'FIXED({count},0)&IF({count}=1," {one}"," {many}")'


def _headline(work: Page, plan: ResultSheet, orders: Areas) -> tuple[str, str]:
    """Return the formula of the message at the top, and the condition that it tells of a fault."""
    work.section("The message on the Summary")

    def step(label: str, formula: str) -> str:
        return work.area(work.line([label, f"={formula}"]), 1)

    areas = plan.areas
    planned = step("Planned", f"COUNT({areas['quantity']})")
    failed = step("Not planned", "+".join(f'COUNTIF({areas["status"]},"{word}")' for word in NO_PLAN))
    losing = step("Losing", f'COUNTIF({areas["status"]},"loss")')
    lines = step("Lines to order", f'COUNTIF({orders["action"]},"order")')
    short = step("Lines short", f'COUNTIF({orders["action"]},"short")')
    saving = step("Saved by sharing", f"ROUND(SUM({areas['saving']}),2)")
    value = f'FIXED(SUMIF({orders["action"]},"order",{orders["line_value"]}),2)'
    gain = 'IF(total_gain<0,"costs ","gains ")&FIXED(ABS(total_gain),2)&" a year on today."'
    no_gain = '"is ready. To see what it gains, give today\'s orders on Items, in a column headed Order size."'
    worth = f'"The plan for "&{_counted(planned, "item", "items")}&" "&IF(ISNUMBER(total_gain),{gain},{no_gain})'
    due = f'{_counted(lines, "item is", "items are")}&" due to be ordered, for "&{value}&": see Orders. "'
    no_plan = f'{_counted(failed, "item has", "items have")}&" no plan: the foot of Plan says why. "'
    first = work.row
    for line in (  # each is its conditions, with what to say of them
        {f"{planned}>0": worth},
        {
            f"AND({planned}>0,suppliers_given)": f'"{_SHARED}"',
            f"{saving}>0": f'" Sharing saves "&FIXED({saving},2)&" a year."',
        },
        {f"{lines}>0": due, f"{short}>0": '"An order is due but short of its minimum: see Orders."'},
        {f"{failed}>0": no_plan, f"{losing}>0": f'{_counted(losing, "item loses", "items lose")}&" money even so."'},
        {
            "example_dropped": '"The example\'s other sheets are left out, since Items has changed. "',
            f'INDEX({areas["notices"]},1)<>""': f'"{SEE_NOTICES}"',
        },
        {'AND(check<>"OK",OR(all_planned,NOT(tables_fit)))': '"A check fails: see the foot of this sheet."'},
    ):
        step("Line", "&".join(f'IF({condition},{words},"")' for condition, words in line.items()))
    leftover = (
        '"Part of the example is still on "&example_left&", and would be mixed with your figures. '
        f'Clear that sheet and paste again, or start from {EMPTY_PLANNER}.xlsx."'
    )
    news = f"_xlfn.TEXTJOIN(CHAR(10),TRUE,{work.area(first, 1, work.row - 1)})"
    message = f"IF({refused(plan.first_cell)},{refusal(plan.first_cell)},{news})"
    work.define("all_planned", work.line(["All planned", f"=OR(NOT(items_given),AND({planned}>0,{failed}=0))"]), 1)
    return (
        f'=IF(example_left<>"",{leftover},IF(items_given,{message},"{_START}"))',
        'AND(check<>"OK",NOT(AND(has_plan,tables_fit)))',
    )


def _changes(page: Page, plan: Areas) -> None:
    """List the largest gains, in ordinary formulas, which keep their saved values where there is no add-in."""
    write_headers(page, CHANGES)
    first = page.row
    for place in range(1, _SHOWN + 1):
        planned = f"ISNUMBER(INDEX({plan['quantity']},{place}))"
        page.sheet.set_row(page.row, ROW_HEIGHT)
        for index, column in enumerate(CHANGES):
            value = reason(plan, place) if index == _LAST else optional(f"INDEX({plan[column.name]},{place})")
            page.put(page.row, index, f'=IF({planned},{value},"")', *column.styles, "ruled", number=column.number)
        page.row += 1
    for index, column in enumerate(CHANGES):
        if column.number == COUNT:
            page.show_fractions(first, index, page.row - 1, small=10)
    shown, others = page.area(first, _GAIN, page.row - 1, sheet=False), f"COUNT({plan['quantity']})-{_SHOWN}"
    row = page.line([f'=IF({others}>0,{_counted(others, "other item", "other items")},"")'])
    page.put(row, _GAIN, f'=IF(COUNT({plan["yearly_gain"]})>{_SHOWN},total_gain-SUM({shown}),"")', number=MONEY)
    row = page.line(["All items", *[None] * _LAST], "total")
    page.figure(row, _GAIN, f"={_sum(plan['yearly_gain'])}", MONEY, "total")
    page.define("total_gain", row, _GAIN)


def _notices(page: Page, plan: Areas) -> None:
    notices = plan["notices"]
    page.row += 1
    page.line([f'=IF(INDEX({notices},1)="","","Notices")'], "section")
    for place in range(1, _NOTICES + 1):
        text = f"INDEX({notices},{place})"
        shown = f'SUBSTITUTE({sentence(text)},"{JOINT_IN_SHEET}","listing the suppliers on Suppliers")'
        if place == _NOTICES:
            shown += f'&IF(INDEX({notices},{place + 1})="",""," There are more in the last column of Plan.")'
        page.paragraph(f'=IF({text}="","",{shown})', _LAST, "small", lines=1)
        page.sheet.set_row(page.row - 1, ROW_HEIGHT * 2 / 3)


def _totals(page: Page, title: str, totals: Sequence[Total]) -> int:
    """Write a section of totals, and return its first row."""
    page.section(title)
    for label, formula, name, number, is_sum in totals:
        styles = ["total"] if is_sum else []
        row = page.line([label, None], *styles)
        page.sheet.merge_range(row, 2, row, 3, "", page.formats(*styles))
        page.figure(row, 2, f"={formula}", number, *styles)
        if name:
            page.define(name, row, 2)
    return page.row - len(totals)


def _accounts(page: Page, plan: Areas) -> str:
    """Write the yearly costs and profit. Return the condition that they add up."""
    costs = [
        Total(heading(name), _sum(plan[name]))
        for name in ("purchases", "ordering", "holding", "shortage", "interest_paid")
    ]
    earned = Total("Less interest earned", f'IF(has_plan,-SUM({plan["interest_income"]}),"")')
    first = _totals(
        page, "Costs a year", [*costs, earned, Total("All costs", _sum(plan["cost"]), "total_cost", is_sum=True)]
    )
    parts = page.area(first, 2, page.row - 2, sheet=False)
    priced = f'IF(ISNUMBER(total_revenue),-SUMIF({plan["revenue"]},">=0",{plan["cost"]}),"")'
    profit = [
        Total("Revenue", _sum(plan["revenue"]), "total_revenue"),
        Total("Less costs of the items that have a price", priced),
        Total("Profit", _sum(plan["profit"]), "total_profit", is_sum=True),
    ]
    first = _totals(page, "Profit a year", profit)
    both = f"{cell(first, 2)}:{cell(first + 1, 2)}"
    close = "<=check_tolerance*ABS(N(total_cost))"
    return f"AND(ABS(SUM({parts})-N(total_cost)){close},ABS(SUM({both})-N(total_profit)){close})"


def _caps(page: Page, plan: Areas) -> None:
    first, second = (f"MAX({plan[name]})" for name in ("shadow_price", "space_shadow_price"))
    _totals(
        page,
        "One order of everything",
        [
            Total("Value", _sum(plan["order_value"]), "total_order_value"),
            Total("Room", _sum(plan["order_space"]), "total_order_space", COUNT),
            Total("Gain a year from 1 more of budget", f'IF(AND(has_plan,budget<>""),{first},"")', number="0.0000"),
            Total(
                "Gain a year from 1 more of space",
                f'IF(AND(has_plan,space<>""),IF(budget="",{first},{second}),"")',
                number="0.0000",
            ),
        ],
    )


def fill_summary(page: Page, work: Page, plan: ResultSheet, orders: ResultSheet) -> None:
    message, is_fault = _headline(work, plan, orders.areas)
    row = page.paragraph(message, _LAST, "lead", lines=6)
    page.define("message", row, 0)
    page.style_when(is_fault, page.formats("alert"), row, 0, row, 0)
    _changes(page, plan.areas)
    _notices(page, plan.areas)
    adds_up = _accounts(page, plan.areas)
    _caps(page, plan.areas)
    conditions = {
        "Every item has a plan": 'AND(all_planned,example_left="")',
        "The totals add up": adds_up,
        "The item to study is in the plan": "OR(NOT(has_plan),ISNUMBER(study_row))",
        "The tables are within their ranges": "tables_fit",
    }
    page.checks(conditions, column=2)
    input_cell(page, page.line([CHECK_TOLERANCE.label]), 2, CHECK_TOLERANCE)
    page.row += 1
    page.paragraph(f"{ROUNDED} {_ASSUMPTIONS}", _LAST, "remark")
