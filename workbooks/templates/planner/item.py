"""The planner's sheet about one item: its plan, what to ask its supplier for, and three charts."""

from workbooks.reports.style import Formats
from workbooks.templates import charts
from workbooks.templates.inputs import SENSITIVITY_STEP, Input, input_cell
from workbooks.templates.page import COUNT, MONEY, Page, call, cell, optional
from workbooks.templates.planner.input_sheets import WIDTH
from workbooks.templates.planner.results import UNIT_PRICE, Areas, on_the_tables, reason
from xlfuncs.intake.fields import ITEMS
from xlfuncs.planning.offers import DEFAULT_DAYS, DEFAULT_DISCOUNT

_BARS = 8
_MOST_SOLD = 20_000  # items in the sales, among which the one to study is looked for
_WIDTHS = (33, 16, 14, 1)
_LAST = 2
_ITEM = Input("item_to_study", None, "Item (blank: the largest gain)", "", "An item's code, as on Plan.", "item")
_ASKS = (
    Input("extra_days", None, "More time to pay (blank: 30)", "days"),
    Input("discount", None, "A discount (blank: 2%)", "of the cost"),
    Input("discount_days", None, "Or that discount for paying in", "days"),
    Input("net_days", None, "In place of paying in", "days"),
)
_USUAL = {"extra_days": DEFAULT_DAYS, "discount": DEFAULT_DISCOUNT, "discount_days": 10, "net_days": 30}
_FIGURES = (
    ("price", "New price", "a unit", UNIT_PRICE),
    ("quantity", "New order", "units", COUNT),
    ("cycle_days", "Order every", "days", COUNT),
    ("demand", "Sales", "units a year", COUNT),
    ("spoiled_units", "Spoils", "units a year", COUNT),
    ("profit", "Profit", "a year", MONEY),
)
_PLAIN_WORDS = {"max_cycle": "shelf life", "decay_rate": "spoilage", "supplier_credit": "time to pay", "_": " "}
_READY = "ISNUMBER(study_quantity)"


def item_page(formats: Formats) -> Page:
    remark = "Choose an item in the cream cell. The charts are of that item ordered alone, without caps or Suppliers."
    page = Page(formats, "Item", _WIDTHS).title("One item", remark)
    page.row = 2
    return page


def _input(page: Page, entry: Input, rule: dict[str, str] | None = None) -> None:
    row = page.line([entry.label])
    input_cell(page, row, 1, entry, rule)
    page.put(row, 2, entry.unit, "remark", "indent")


def _own_tables(work: Page, settings: Page, plan: Areas) -> dict[str, str]:
    """Write the chosen item as a table of its own. Its settings are the planner's, less the caps."""
    work.section("The item to study")
    by_code, by_name = (f'MATCH(item_to_study&"",{plan[name]},0)' for name in ("item", "description"))
    found = f'IFERROR({by_code},IFERROR({by_name},"no such item"))'
    work.define("study_row", work.line(["Row of the plan", f'=IF(item_to_study="",1,{found})']), 1)
    code = f"INDEX({plan['item']},study_row)"
    one = on_the_tables("PLAN_ITEMS", item=code)
    top = work.line([])
    work.spill(top, 0, f'IF({_READY},{one},"")')
    work.row += 2
    share = f"INDEX({plan['ordering']},study_row)*study_cycle_days/days_in_year"
    first = work.line(["order_cost", f'=IF(AND({_READY},suppliers_given),{share},"")'])  # unless it is set below
    for row in range(3, settings.row):
        name, value = settings.area(row, 0), settings.area(row, 1)
        work.line([f"={optional(name)}", f'=IF(OR({name}="budget",{name}="space"),"",{optional(value)})'])
    return {
        "items": work.area(top, 0, top + 1, WIDTH + len(ITEMS), sheet=False),
        "terms": "terms_in_use",
        "settings": work.area(first, 0, work.row - 1, 1, sheet=False),
    }


def _what_to_ask(page: Page, work: Page, tables: dict[str, str]) -> None:
    work.section("What to ask the supplier for")
    used = {
        name: work.area(work.line([name, f'=IF({name}="",{cell(work.row, 2)},{name})', usual]), 1)
        for name, usual in _USUAL.items()
    }
    names = ["days_gain", "equal_discount", "discount_gain", "equal_days", "status"]
    asked = {name: used[name] for name in ("extra_days", "discount")}
    row = charts.spill(work, "PLAN_BREAKEVEN", names, [], 1, _READY, **tables, **asked)
    days_gain, equal_discount, discount_gain, equal_days = (work.area(row, column) for column in range(4))
    days, share = used["extra_days"], f'ROUND(100*{used["discount"]},2)&"%"'
    as_discount = f'IF(N({equal_discount})>0,", as is "&FIXED(100*{equal_discount},2)&"% off","")'
    as_days = f'IF(N({equal_days})>0,", as are "&FIXED({equal_days},0)&" more days to pay","")'
    rates = [call("CREDIT_APR", **used, compound=flag) for flag in ("FALSE", "TRUE")]
    simple, compound = (work.area(work.line(["Yearly rate", f"=N({rate})"]), 1) for rate in rates)
    terms = f'{share}&" for paying in "&{used["discount_days"]}&" days, not "&{used["net_days"]}'
    cost = f'", costs "&FIXED(100*{simple},2)&"% a year ("&FIXED(100*{compound},2)&"% compound)."'
    page.section("What to ask the supplier for")
    for gain, what, equal, unless in (
        (days_gain, f'{days}&" more days to pay are"', as_discount, " at this item's interest rates"),
        (discount_gain, f'{share}&" off is"', as_days, ""),
    ):
        worth = f'{what}&" worth "&FIXED({gain},2)&" a year"&{equal}&"."'
        page.paragraph(
            f'=IF(ISNUMBER({gain}),IF({gain}>0,{worth},{what}&" worth nothing{unless}."),"")', _LAST, lines=2
        )
    for entry in _ASKS:
        _input(page, entry)
    passing_up = f'IF({simple}>0,"Passing up "&{terms}&{cost},"The discount must be for paying sooner.")'
    page.paragraph(f'=IF(COUNT(discount,discount_days,net_days)=0,"",{passing_up})', _LAST, lines=2)


def _bars(work: Page, tables: dict[str, str]) -> list[list[str]]:
    work.section("Each input moved down and up, and the plan solved again")
    steps = work.line(["Steps", "=-sensitivity_step", "=sensitivity_step"], number="+0%;-0%")
    given = tables | {"steps": work.area(steps, 1, steps, 2, sheet=False)}
    names = ["input", "step", "change", "rank", "status"]
    top = charts.spill(work, "PLAN_SENSITIVITY", names, [], 2 * len(ITEMS), _READY, **given)
    name, _, change, rank = (work.area(top, column, work.row - 1, sheet=False) for column in range(4))
    at = f"MATCH({{rank}},{rank},0)"
    label = f"INDEX({name},{at})"
    for ours, plain in _PLAIN_WORDS.items():
        label = f'SUBSTITUTE({label},"{ours}","{plain}")'
    values = label, f"INDEX({change},{at})", f"INDEX({change},{at}+1)"
    return [[f'=IFERROR({value},"")' for value in values]] * _BARS


def _from_sales(work: Page, plan: Areas) -> str:
    """Return a formula that says what the item's sales show. Its table runs to the foot of Workings."""
    work.section("What the sales show")
    place, names = work.line([]), ["item", "status", "demand", "demand_form", "elasticity"]
    given = {"sales": "sales_in_use", "settings": "settings_table"}
    top = charts.spill(work, "SALES_FIT", names, [], 1, "AND(has_plan,sales_given)", **given)
    columns = {name: work.area(top, index, top + _MOST_SOLD) for index, name in enumerate(names)}
    by_code, by_name = (f"MATCH(INDEX({plan[name]},study_row),{columns['item']},0)" for name in ("item", "description"))
    work.put(place, 0, "Row of the item")
    work.put(place, 1, f'=IF(AND({_READY},sales_given),IFERROR({by_code},IFERROR({by_name},"")),"")')
    found = {name: f"INDEX({column},{work.area(place, 1)})" for name, column in columns.items()}
    curve = f'", and an elasticity of "&FIXED(ABS({found["elasticity"]}),1)&" ("&{found["demand_form"]}&" curve)"'
    response = f'IF({found["status"]}="ok",{curve},", and no usable response to price")'
    shown = f'"Its sales show "&FIXED({found["demand"]},0)&" units a year"&{response}&"."'
    return f'=IF({work.area(place, 1)}="","",IF(ISNUMBER({found["demand"]}),{shown},""))'


def fill_item(page: Page, work: Page, settings: Page, plan: Areas) -> None:
    def of_item(name: str) -> str:
        value = f"INDEX({plan[name]},study_row)"
        return f'IF(AND(has_plan,ISNUMBER(study_row)),{optional(value)},"")'

    _input(page, _ITEM, {"validate": "list", "source": f"={plan['item']}", "error_type": "warning"})
    name_and_words = f'_xlfn.TEXTJOIN(": ",TRUE,{of_item("item")},{of_item("description")})'
    title = f'IF(AND(has_plan,ISTEXT(study_row)),"No such item",{name_and_words})'
    page.define("study_item", page.paragraph(f"={title}", _LAST, "lead", lines=2), 0)
    for name, label, unit, number in _FIGURES:
        row = page.line([label])
        page.figure(row, 1, f"={of_item(name)}", number, small=10)
        page.put(row, 2, unit, "remark", "indent")
        page.define(f"study_{name}", row, 1)
    why = reason(plan, "study_row")
    page.paragraph(f'=IF({_READY},"Why? "&{why},"")', _LAST, lines=4)
    sales_row = page.paragraph("", _LAST, lines=2)
    page.define("study_sales", sales_row, 0)
    tables = _own_tables(work, settings, plan)
    _what_to_ask(page, work, tables)
    _input(page, SENSITIVITY_STEP)
    curve, _ = charts.curve_chart(work, "profit", "Profit a year (or minus cost)", _READY, **tables)
    stock = charts.stock_chart(work, "day", "Days", _READY, **tables)
    moves = charts.sensitivity_chart(work, "profit a year", _bars(work, tables))
    page.put(sales_row, 0, _from_sales(work, plan), "wrap")
    charts.arrange(page, 2, len(_WIDTHS), [curve, stock, moves])
