"""The sheets that every paper's template has."""

from collections.abc import Sequence

from workbooks.reports.style import Formats, heading, mark_statuses
from workbooks.templates import charts
from workbooks.templates.page import MONEY, Page, about, cell, optional, sentence, workings
from workbooks.templates.papers.inputs_sheet import inputs_page, loss_notice, values_in_use
from workbooks.templates.papers.paper import Paper, Shown, Used
from workbooks.templates.papers.printed import fill_printed, printed_page
from workbooks.templates.papers.sensitivity import ranked_inputs
from xlfuncs.intake.fields import ITEMS
from xlfuncs.results.reasons import FIXED_CYCLE

_COSTS = ("purchases", "ordering", "holding", "shortage", "interest_paid")
_FLOWS = ("revenue", *_COSTS, "interest_income")
_WHOLE_PERIODS = range(1, 11)  # the cycles that QTYDISCOUNT_OPT tries
_WIDTHS = (24, 13, 13, 13, 1)
_LAST = 3  # the last column of the figures; the charts come after it

Found = dict[str, str]  # for each result, its formula


def _result_names(paper: Paper) -> list[str]:
    shown = (result.name.removesuffix("_days") for result in [*paper.results, *paper.details])
    return list(dict.fromkeys([*shown, *_FLOWS, "profit"]))


def _best(work: Page, paper: Paper, used: Used) -> Found:
    work.section("The best plan")
    found = {}
    for names in (["status", "note"], _result_names(paper)):
        head = work.header(names)
        row = work.line([None] * len(names), number="#,##0.0000")
        work.spill(row, 0, paper.best(work.area(head, 0, head, len(names) - 1, sheet=False), used), number="#,##0.0000")
        for column, name in enumerate(names):  # a malformed call fills only the first cell, with its reason
            found[name] = f"IF(ISBLANK({work.area(row, column)}),{work.area(row, 0)},{work.area(row, column)})"
    return found


def _as_general_model(work: Page, paper: Paper, used: Used, rows: Sequence[dict[str, str]]) -> dict[str, str]:
    """Write the same item as `items` and `terms` tables, with a row for each set of changes."""
    item = {name: f"={cells}" for name, cells in used.items() if name in ITEMS}
    item |= {"demand_form": paper.curve.demand_form} | paper.settings
    if paper.has_markup:
        item |= dict.fromkeys(("min_price", "max_price"), f'=IFERROR({used["markup"]}*{used["unit_cost"]},"")')
    head = work.header(list(item | rows[0]))
    for changes in rows:
        work.line((item | changes).values())
    tables = {"items": work.area(head, 0, work.row - 1, len(item | rows[0]) - 1, sheet=False)}
    return tables | ({"terms": "schedule_in_use"} if paper.schedule else {})


def _todays(work: Page, paper: Paper, used: Used) -> Found:
    """Write the plan at today's price and order size, or at the best order size for that price."""
    work.section("The same item, held to today's price and order")
    held = dict.fromkeys(("min_order", "max_order"), f'=IF(today_given,{optional("quantity")},"")')
    if not paper.has_markup:
        held |= dict.fromkeys(("min_price", "max_price"), '=IF(today_given,price,"")')
    rows, comparable = [held], "today_given"
    if paper.in_whole_periods:
        cycle = '=IF(today_given,IF(quantity="",IF(cycle="",{},cycle),""),best_cycle)'
        rows = [held | dict.fromkeys(("min_cycle", "max_cycle"), cycle.format(n)) for n in _WHOLE_PERIODS]
        comparable = 'AND(today_given,method<>"published")'
    tables, names = _as_general_model(work, paper, used, rows), _result_names(paper)
    names = [name for name in names if name != "case"]
    work.row += 1
    first = charts.spill(work, "PLAN_OPT", [*names, "status"], [], len(rows), **tables)
    columns = {name: work.area(first, column, work.row - 1) for column, name in enumerate(names)}
    place = (
        f'=IF(AND({comparable},COUNT({columns["profit"]})>0),MATCH(MAX({columns["profit"]}),{columns["profit"]},0),"")'
    )
    row = work.area(work.line(["Row of today's plan", place]), 1)
    return {name: f'IF({row}="","",INDEX({column},{row}))' for name, column in columns.items()}


def _value(found: Found, name: str) -> str | None:
    years = found.get(name.removesuffix("_days"))
    if years and name.endswith("_days"):
        return f"=IF(ISNUMBER({years}),{years}*days_in_year,{years})"
    return years and f"={years}"


def _figures(plan: Page, results: Sequence[Shown], best: Found, today: Found) -> None:
    for result in results:
        name, label, unit = result
        row = plan.line([label])
        plan.figure(row, 1, _value(best, name), result.number)
        plan.figure(row, 2, _value(today, name), result.number)
        plan.put(row, 3, unit, "remark", "indent")
        plan.define(f"best_{name}", row, 1)
        if name == "profit":
            plan.define("current_profit", row, 2)


def _summary(paper: Paper) -> str:
    every = 'FIXED(best_cycle_days,0)&" days"'
    if paper.in_whole_periods:
        every = 'ROUND(best_cycle,2)&IF(best_cycle=1," period"," periods")'
    size = "FIXED(best_quantity,IF(best_quantity<10,1,0))"
    earns = f'IF(best_profit<0,"loses ","earns ")&FIXED(ABS(best_profit),2)&" a {paper.period}"'
    gain = 'IF(ISNUMBER(gain),": "&FIXED(ABS(gain),2)&IF(gain<0," worse"," better")&" than today","")'
    plan = f'"Sell at "&FIXED(best_price,2)&", and order "&{size}&" units every "&{every}&". That "&{earns}&{gain}&"."'
    return f'=IF(ISNUMBER(best_quantity),{plan},"No plan. "&best_note)'


def _plan(plan: Page, work: Page, paper: Paper, best: Found, today: Found) -> str:
    """Write the results and cash flows. Return the condition that the cash flows add up."""
    note = f'IF(today_problem="",{best["note"]},today_problem)'
    if paper.in_whole_periods:
        tried = f"the best of the cycles of {_WHOLE_PERIODS[0]} to {_WHOLE_PERIODS[-1]} periods"
        note = f'IF(cycle="",SUBSTITUTE({note},"{FIXED_CYCLE}","{tried}"),{note})'
    work.define("best_note", work.line(["The note, as a sentence", f"={sentence(note)}"]), 1)
    plan.define("best_summary", plan.paragraph(_summary(paper), _LAST, "lead", lines=3), 0)
    why = f'best_note&" "&{loss_notice(paper)}' if paper.loss else "best_note"
    plan.paragraph(f'=IF(ISNUMBER(best_quantity),"Why? "&{why},"")', _LAST, lines=6 if paper.loss else 4)
    plan.header(["The plan", "Best", "Today", ""])
    _figures(plan, paper.results, best, today)
    row = plan.line(["Gain on today", None, None], "total")
    plan.figure(row, 1, '=IF(COUNT(best_profit,current_profit)=2,best_profit-current_profit,"")', MONEY, "total")
    plan.put(row, 3, f'=IF(today_given,"a {paper.period}","fill in Today")', "remark", "indent")
    plan.define("gain", row, 1)
    plan.section(f"Cash flows a {paper.period}")
    first = plan.row
    for name in _FLOWS:
        row, sign = plan.line([heading(name)]), "-" if name in _COSTS else ""
        for column, found in ((1, best), (2, today)):
            plan.figure(row, column, f'=IF(ISNUMBER({found[name]}),{sign}{found[name]},"")', MONEY)
    total = plan.line(["Profit"], "total")
    for column in (1, 2):
        above = f"{cell(first, column)}:{cell(total - 1, column)}"
        plan.figure(total, column, f'=IF(COUNT({above})>0,SUM({above}),"")', MONEY, "total")
    plan.section("In the paper's terms")
    row = plan.line(["Status"])
    plan.put(row, 1, f'=IF(LEFT({best["status"]},1)="#","invalid",{best["status"]})', "right")
    mark_statuses(plan.sheet, plan.formats, row, row, 1)
    plan.define("best_status", row, 1)
    _figures(plan, paper.details, best, today)
    return f"ABS({cell(total, 1)}-{best['profit']})<=check_tolerance*{best['revenue']}"


def build_paper(formats: Formats, paper: Paper) -> None:
    inputs_page(formats, paper)
    plan = Page(formats, "Plan", _WIDTHS).title(paper.title, paper.remark)
    plan.row = 2
    figures = [(Page(formats, figure.name, figure.widths), figure.fill) for figure in paper.figures]
    printed = printed_page(formats)
    work = workings(formats, [22] + [16] * 18)
    used = values_in_use(work, paper)
    adds_up = _plan(plan, work, paper, _best(work, paper, used), _todays(work, paper, used))
    work.section("The same item in the general model, for the charts")
    tables = _as_general_model(work, paper, used, [{}])
    curve, values = charts.curve_chart(work, paper.measure, paper.label, **tables)
    stock = charts.stock_chart(work, *(("time", "Periods") if paper.in_whole_periods else ("day", "Days")), **tables)
    moves = charts.sensitivity_chart(work, paper.label.lower(), ranked_inputs(work, paper, used))
    for page, fill in figures:
        fill(page, work, used)
    reproduced = fill_printed(printed, work, paper.inputs, paper.schedule.rows if paper.schedule else (), paper.tables)
    top = f"{'MAX' if paper.measure == 'profit' else 'MIN'}({values})"
    agrees = f"ABS({top}-best_{paper.measure})<=check_tolerance*ABS({top})"
    required = f"{work.name}!{used[paper.inputs[0].name]}:{used[paper.inputs[-1].name]}"
    plan.checks(
        {
            "The inputs have a plan": f"AND(COUNT({required})=ROWS({required}),ISNUMBER(best_quantity))",
            "The cash flows add up": adds_up,
            "No charted order is better": f'OR(method="published",{agrees})' if paper.options else agrees,
            "The paper is accounted for": reproduced,
        }
    )
    charts.arrange(plan, 2, len(_WIDTHS), [curve, stock, moves])
    about(formats, paper.title, paper.about)
