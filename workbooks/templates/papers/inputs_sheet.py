"""A paper's Inputs sheet, and the values in use: today's figures and days, where given, replace the paper's own."""

from workbooks.reports.style import GREY, Formats
from workbooks.templates.inputs import CHECK_TOLERANCE, SENSITIVITY_STEP, Input, input_cell, validation
from workbooks.templates.page import Page, cell, optional
from workbooks.templates.papers.paper import Paper, Schedule, Used
from xlfuncs.functions.declare import FUNCTIONS
from xlfuncs.intake.fields import ARGUMENTS, TERMS, Kind

SCHEDULE_ROWS = 8
_WIDTHS = (34, 9, 8, 21, 17, 1, 18, 9, 24)
_TODAY = 6  # the first column of today's figures
_GUIDE = "The cream cells hold the paper's example: type over them all. For demand, it is easier to fill in Today."


def _in_days(entry: Input) -> Input:
    return Input(f"{entry.name}_days", None, "", "", "If filled, it is used in place of the years.", "extra_days")


def _is_credit(entry: Input) -> bool:
    return entry.field.kind is Kind.CREDIT


def _today(paper: Paper) -> list[Input]:
    return [
        Input("price", None, "Selling price", "a unit, net of sales tax", "Today's selling price.", "max_price"),
        Input("demand", None, "Sales at that price", f"units a {paper.period}", "What sells at today's price."),
        Input("elasticity", None, "Elasticity", paper.elasticity_hint, "The share of sales lost to a small rise in "
              "price, divided by that rise. Its sign is ignored."),
        Input("quantity", None, "Order size", "units (optional)", "If blank, the plan is compared with the best order "
              "at today's price.", "max_order"),
    ]  # fmt: skip


def from_today(paper: Paper, demand: str = "demand", elasticity: str = "elasticity") -> dict[str, str]:
    """Return the formulas of the paper's inputs that today's figures replace."""
    point = {"price": "price", "demand": demand, "elasticity": f"ABS({elasticity})"}
    formulas = {name: getattr(paper.curve, name).format(**point) for name in ("demand_scale", "price_response")}
    if paper.has_markup:
        formulas["markup"] = "price/unit_cost"
    return formulas


def _strike_out(page: Page, row: int, condition: str) -> None:
    style = page.book.add_format({"font_color": GREY, "font_strikeout": True})
    page.style_when(condition, style, row, 1, row, 1)


def _input_row(page: Page, entry: Input) -> int:
    row = page.line([entry.label])
    input_cell(page, row, 1, entry)
    page.put(row, 3, entry.unit, "remark", "indent")
    page.put(row, 4, entry.name, "remark", "indent")
    if _is_credit(entry):
        input_cell(page, row, 2, _in_days(entry))
        _strike_out(page, row, f'{cell(row, 2, "rc")}<>""')
    return row


def _schedule(page: Page, schedule: Schedule) -> None:
    rules = [validation(TERMS[name]) for name in schedule.columns]
    in_days = schedule.columns[1] == "supplier_credit"
    page.section("The supplier's schedule (defined name: schedule)")
    first = page.header([*schedule.labels, "or days"] if in_days else schedule.labels) + 1
    for tier in [*schedule.rows, *[(None, None)] * (SCHEDULE_ROWS - len(schedule.rows))]:
        row = page.line([*tier, None] if in_days else tier, "input")
        if in_days:
            _strike_out(page, row, f'{cell(row, 2, "rc")}<>""')
    page.define("schedule", first, 0, page.row - 1, 1)
    if in_days:
        page.define("schedule_days", first, 2, page.row - 1)
        rules.append(validation(ARGUMENTS["extra_days"]))
    for column, rule in enumerate(rules):
        page.sheet.data_validation(first, column, page.row - 1, column, rule)


def inputs_page(formats: Formats, paper: Paper) -> Page:
    page = Page(formats, "Inputs", _WIDTHS).title(paper.title, _GUIDE)
    page.row = 2
    days = "or days" if any(map(_is_credit, paper.inputs)) else ""
    head = page.header(["Input", "Value", days, "Unit", "Defined name"])
    today = _today(paper)
    for offset, label in enumerate(("Today", "Value", "Unit")):
        page.put(head, _TODAY + offset, label, "header")
    for row, entry in enumerate(today, head + 1):
        page.put(row, _TODAY, entry.label)
        input_cell(page, row, _TODAY + 1, entry)
        page.put(row, _TODAY + 2, entry.unit, "remark", "indent")
    helps = {argument.name: argument.help for argument in FUNCTIONS[paper.function].arguments}
    for entry in [*paper.inputs, *paper.options]:
        row = _input_row(page, entry._replace(help=entry.help or helps[entry.name]))
        if entry.name in from_today(paper):
            _strike_out(page, row, f"COUNTA({page.area(head + 1, _TODAY + 1, head + 3, sheet=False)})>0")
    if paper.schedule:
        _schedule(page, paper.schedule)
    page.section("Settings of this workbook")
    for entry in (SENSITIVITY_STEP, CHECK_TOLERANCE):
        _input_row(page, entry)
    _answer(page, paper, head + len(today) + 2)
    return page


def _answer(page: Page, paper: Paper, row: int) -> None:
    """Write the answer beside the inputs, so that a change shows its effect at once."""
    last = len(_WIDTHS) - 1
    page.put(row, _TODAY, "The answer (in full on the Plan sheet)", "section")
    page.block(row + 1, _TODAY, row + 3, last, "=best_summary", "lead")
    page.block(row + 4, _TODAY, row + 6, last, '=IF(ISNUMBER(best_quantity),best_note,"")')
    if paper.loss:
        page.block(row + 7, _TODAY, row + 11, last, f"={loss_notice(paper)}", "alert")


def loss_notice(paper: Paper) -> str:
    return f'IF(AND(best_status="loss",NOT(today_given)),"{paper.loss}","")'


def _problem(paper: Paper) -> str:
    """Return a formula that says what is wrong with today's figures, or gives empty text."""
    needed, words = "price,demand,elasticity", "price, sales and elasticity"
    if paper.has_markup:
        needed, words = "price,demand", "price and sales"
    complete = f"AND(COUNT({needed})={len(needed.split(','))},N(price)>0,COUNT(elasticity)=COUNTA(elasticity))"
    problem = '""'
    if paper.curve.demand_form == "isoelastic":
        advice = "This model needs an elasticity above 1; at 1 or less, dearer is always better"
        problem = f'IF(ABS(elasticity)>1,"","{advice}")'
    missing = f"Today's {words} must each be a number. Fill them in, or clear them"
    return f'IF(COUNTA(price,demand,elasticity)=0,"",IF({complete},{problem},"{missing}"))'


def values_in_use(work: Page, paper: Paper) -> Used:
    """Write the inputs that the model is given, and define today_given and today_problem."""
    work.section("The inputs in use")
    work.define("today_problem", work.line(["Fault in Today", f"={_problem(paper)}"]), 1)
    work.define("today_given", work.line(["Today is used", '=AND(COUNT(price)=1,today_problem="")']), 1)
    used, replaced = {}, from_today(paper)
    for entry in paper.inputs:
        formula = optional(entry.name)
        if entry.name in replaced:
            formula = f'IF(today_given,{replaced[entry.name]},IF(today_problem="",{formula},"finish Today"))'
        elif _is_credit(entry):
            formula = _years(_in_days(entry).name, formula)
        used[entry.name] = work.area(work.line([entry.name, f"={formula}"]), 1, sheet=False)
    if paper.schedule:
        work.row += 1
        first = work.header([*paper.schedule.columns, "Schedule row"]) + 1
        for number in range(1, SCHEDULE_ROWS + 1):
            place = cell(work.row, 2, "c")
            start, gives = (optional(f"INDEX(schedule,{place},{column})") for column in (1, 2))
            if paper.schedule.columns[1] == "supplier_credit":
                gives = _years(f"INDEX(schedule_days,{place})", gives)
            work.line([f"={start}", f"={gives}", number])
        used["schedule"] = work.area(first, 0, work.row - 1, 1, sheet=False)
        work.define("schedule_in_use", first - 1, 0, work.row - 1, 1)
    return used


def _years(days: str, otherwise: str) -> str:
    """Return a formula for a credit period in years. Text is passed on, for the function to read or refuse."""
    return f'IF({days}="",{otherwise},IF(ISNUMBER({days}),{days}/days_in_year,{days}))'
