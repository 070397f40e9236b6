"""The template for a whole catalogue."""

import csv
from collections.abc import Sequence
from pathlib import Path

from workbooks.reports.style import BLUE, ORANGE, Formats, heading, mark_statuses, new_chart, number_format
from workbooks.reports.summary import COUNT, MEANINGS, MONEY, RUNNING_COSTS, TOP
from workbooks.templates import charts
from workbooks.templates.inputs import SETTINGS, Input, input_format, inputs_page, validation, write_inputs
from workbooks.templates.page import Page, about, as_text, call, cell, optional
from xlfuncs.fields import ITEMS, SALES, TERMS, Field, Kind
from xlfuncs.numbers import ENGLISH, parse_number

ROOM = {"items": (5_000, 40), "terms": (10_000, 12), "offers": (5_000, 12), "sales": (50_000, 4)}  # rows, columns
_EXAMPLE = Path(__file__).parent.parent / "example"
_PLAN = (
    "item status price quantity cycle_days order_value tier unit_cost profit cost gain note supplier supplier_credit "
    "revenue purchases ordering holding shortage interest_paid interest_income order_space shadow_price "
    "space_shadow_price gap_bound"
)
_COMPARISON = "item offer status rank gap price quantity cycle_days profit cost note"
_BREAKEVEN = "item status extra_days equal_discount days_gain discount equal_days discount_gain note"
_FIT = (
    "item status demand_form demand_scale price_response elasticity elasticity_se r_squared periods min_price "
    "max_price note"
)
_WORDS = {"item": 26, "supplier": 14, "offer": 14, "status": 11, "demand_form": 13, "note": 125}  # column widths
_BARS = 8
_INPUTS = (
    Input("budget", None, "money", "A cap on the total value of one order of each item. Blank: no cap."),
    Input("space", None, "as unit_space", "A cap on the room that one order of each item takes. Blank: no cap."),
    Input("item_to_study", None, "item", "The item that the Item sheet charts. Blank: the first.", ITEMS["item"]),
    Input("extra_days", 30, "days", "More credit, which the Break-even sheet values as a discount."),
    Input(
        "discount", 0.02, "of the cost", "A discount: for the Break-even sheet, and for the yearly rate on the Summary."
    ),
    Input("discount_days", 10, "days"),
    Input("net_days", 30, "days"),
    Input("periods_per_year", 52, "rows of Sales"),
    Input("form", "auto", "", "The demand curve to fit; auto takes the one that predicts best."),
)


def _optional(*names: str) -> dict[str, str]:
    return {name: optional(name) for name in names}


def _input_table(formats: Formats, name: str, fields: dict[str, Field]) -> Page:
    """A table to paste over, holding the example."""
    with (_EXAMPLE / f"{name}.csv").open(newline="") as file:
        headers, *rows = csv.reader(file)
    page, (height, width) = Page(formats, name.capitalize(), [], one_page=False), ROOM[name]
    page.sheet.set_column(len(headers), width - 1, 14, formats("input"))
    for column, header in enumerate(headers):
        field = fields.get(header, ITEMS["demand"])
        typed = field.kind in (Kind.TEXT, Kind.CHOICE, Kind.DURATION, Kind.CREDIT)
        number = "@" if field.kind is Kind.TEXT else input_format(field)
        page.sheet.set_column(
            column, column, _WORDS.get(header, max(len(header) + 2, 10)), formats("input", number=number)
        )
        page.put(0, column, header, "header")
        rule = (
            validation(field) | {"error_type": "warning"}
            if field.kind is Kind.CHOICE or not typed
            else {"validate": "any"}
        )
        page.sheet.data_validation(
            1,
            column,
            height,
            column,
            rule | {"input_title": header, "input_message": field.help if header in fields else "Not used."},
        )
        for row, cells in enumerate(rows, 1):
            if cells[column]:
                page.put(
                    row,
                    column,
                    cells[column] if typed else parse_number(cells[column], ENGLISH).value,
                    "input",
                    number=number,
                )
    page.sheet.freeze_panes(1, 1)
    page.sheet.repeat_rows(0)
    page.define(f"{name}_table", 0, 0, height, width - 1)
    return page


def _result_table(
    formats: Formats, title: str, names: str, function: str, when: str = "", **given: str
) -> dict[str, str]:
    """A sheet that is one formula under a header that names its results. Returns each column's reference."""
    page, columns = Page(formats, title, [], one_page=False), names.split()
    for column, name in enumerate(columns):
        style = formats("indent") if name in _WORDS else formats(number=number_format(name))
        page.sheet.set_column(column, column, 18 if name == "status" and when else _WORDS.get(name, 13), style)
    page.sheet.set_row(0, 32)
    page.line(map(heading, columns), "header")
    formula = call(function, output=page.area(0, 0, 0, len(columns) - 1, sheet=False), **given)
    page.spill(
        1,
        0,
        f'=IF(COUNTA({when}_table)>COUNTA(INDEX({when}_table,1,0)),{formula},"No {when} yet")'
        if when
        else f"={formula}",
        "indent",
    )
    page.sheet.freeze_panes(1, 1)
    page.sheet.repeat_rows(0)
    height = ROOM["items"][0]
    page.sheet.print_area(0, 0, 1_048_575, columns.index("note"))
    mark_statuses(page.sheet, formats, 1, height, columns.index("status"))
    return {name: page.area(1, column, height) for column, name in enumerate(columns)}


def _bars(page: Page, title: str, labels: str, first: int, colour: str, top: int) -> None:
    across = {"name": "Money a year", "num_format": "#,##0", "label_position": "next_to"}
    chart = new_chart(page.book, {"type": "bar"}, title, across, {"name": labels, "reverse": True, "crossing": "max"})
    areas = {key: "=" + page.area(first, column, page.row - 1) for column, key in enumerate(("categories", "values"))}
    chart.add_series(areas | {"name": title, "fill": {"color": colour}, "gap": 50})
    chart.set_size({"width": 640, "height": 370})
    page.sheet.insert_chart(top, 3, chart)


def _figures(page: Page, title: str, lines: Sequence[tuple[str, str, str]], number: str = MONEY) -> int:
    """Rows of (label, defined name, formula). Returns the first."""
    page.section(title)
    for label, name, formula in lines:
        page.put(page.row, 1, f"={formula}", "right", number=number)
        row = page.line([label])
        if name:
            page.define(name, row, 1)
    return page.row - len(lines)


def _summary(page: Page, work: Page, plan: dict[str, str]) -> None:
    total = {name: f"SUM({area})" for name, area in plan.items()}
    year = [
        ("Revenue", "total_revenue", total["revenue"]),
        ("Cost, of all items", "total_cost", total["cost"]),
        ("Profit, of the items that have a price", "total_profit", total["profit"]),
        ("Gain on today's prices and orders", "total_gain", total["gain"]),
        ("Value of one order of everything", "total_order_value", total["order_value"]),
        ("Room for one order of everything", "total_order_space", total["order_space"]),
    ]
    _figures(page, "A year under this plan", year)
    counts = [
        (f"{status}: {meaning}", "", f'SUMPRODUCT(--({as_text(plan["status"])}="{status}"))')
        for status, meaning in MEANINGS.items()
    ]
    first = _figures(page, "Items", counts, COUNT)
    planned, all_rows = (f"SUM({page.area(first, 1, first + n, sheet=False)})" for n in (2, 5))
    prices = [
        ("Profit from one more unit of budget", "budget", f"MAX({plan['shadow_price']})"),
        (
            "Profit from one more unit of space",
            "space",
            f"IF(ISNUMBER(budget),MAX({plan['space_shadow_price']}),MAX({plan['shadow_price']}))",
        ),
        ("The best plan earns at most this much more", "budget,space", f"MAX({plan['gap_bound']})"),
    ]
    _figures(
        page,
        "Caps, a year",
        [(label, "", f'IF(COUNT({caps})=0,"no cap",{value})') for label, caps, value in prices],
        "#,##0.0000",
    )
    rates = [
        (word, "", call("CREDIT_APR", compound=flag)) for word, flag in (("Simple", "FALSE"), ("Compound", "TRUE"))
    ]
    _figures(page, "Yearly cost of passing up the cash discount", rates, "0.00%")
    work.section("The items with the highest profit")
    work.header(["Rank", "Profit", "Row of the plan"])
    page.section("Items with the highest profit")
    first, profit = page.row, plan["profit"]
    for rank in range(1, TOP + 1):  # after a tie, the search for the item goes on from the one before
        value, before, place = cell(work.row, 1), cell(work.row - 1, 1), cell(work.row - 1, 2)
        onward = f"{place}+MATCH({value},INDEX({profit},{place}+1):INDEX({profit},ROWS({profit})),0)"
        found = f'=IF({value}="","",IF({value}={before},{onward},MATCH({value},{profit},0)))'
        row = work.line([rank, f'=IFERROR(LARGE({profit},{cell(work.row, 0)}),"")', found], number=["0", MONEY, "0"])
        page.line(
            [f'=IF({work.area(row, 2)}="","",INDEX({plan["item"]},{work.area(row, 2)}))', f"={work.area(row, 1)}"],
            number=MONEY,
        )
    _bars(page, "Items with the highest profit", "Item", first, BLUE, 3)
    costs = [(heading(name), "", "-" * (name == "interest_income") + total[name]) for name in RUNNING_COSTS]
    first = _figures(page, "Yearly costs other than purchases", costs)
    _bars(page, "Yearly costs other than purchases", "Kind of cost", first, ORANGE, 23)
    running = f"SUM({page.area(first, 1, page.row - 1, sheet=False)})"
    fits = (
        f"COUNTA({name.capitalize()}!$A:$C)=COUNTA({name.capitalize()}!$A$1:$C${rows + 1})"
        for name, (rows, _) in ROOM.items()
    )
    page.checks(
        {
            "Every item has a plan": f"AND({planned}>0,{planned}={all_rows})",
            "The costs add up": f"ABS({total['purchases']}+{running}-total_cost)<=check_tolerance*ABS(total_cost)",
            "The tables are within their ranges": f"AND({','.join(fits)})",
        }
    )


def _item(page: Page, work: Page, plan: dict[str, str]) -> None:
    work.section("The item to study, as a table of its own")
    found = f"MATCH({as_text('item_to_study')},INDEX({as_text(plan['item'])},0),0)"
    place = work.line(["Row of the plan", f'=IF(item_to_study="",1,{found})'])
    first, width = work.row, ROOM["items"][1]
    for row in ("1", f"{cell(place, 1, 'rc')}+1"):
        work.line([f'=IF(INDEX(items_table,{row},COLUMN())="","",INDEX(items_table,{row},COLUMN()))'] * width)
    tables = {"items": work.area(first, 0, first + 1, width - 1, sheet=False), "terms": "terms_table"}
    for name in ("item", "status", "price", "quantity", "cycle_days", "profit", "cost", "note"):
        page.put(
            page.row,
            1,
            f'=IFERROR(INDEX({plan[name]},{work.area(place, 1)}),"no such item")',
            "indent",
            number=number_format(name),
        )
        page.line([heading(name)])
    curve, _ = charts.curve_chart(work, "profit", "Profit a year", **tables)
    stock = charts.stock_chart(work, "day", "Days", **tables)
    work.section("Each input moved down and up, and the plan solved again")
    steps = work.line(["Steps", "=-sensitivity_step", "=sensitivity_step"], number="+0%;-0%")
    given = tables | {"steps": work.area(steps, 1, steps, 2, sheet=False)}
    top = charts.spill(
        work, "PLAN_SENSITIVITY", ["input", "step", "change", "rank", "status"], [], 2 * len(ITEMS), **given
    )
    name, _, change, rank = (work.area(top, column, work.row - 1, sheet=False) for column in range(4))
    at = f"MATCH({{rank}},{rank},0)"
    bars = [
        f'=IFERROR(INDEX({name},{at}),"")',
        f'=IFERROR(INDEX({change},{at}),"")',
        f'=IFERROR(INDEX({change},{at}+1),"")',
    ]
    moves = charts.sensitivity_chart(work, "profit a year", [bars] * _BARS)
    charts.arrange(page, page.row + 1, 0, [curve, stock, moves])


def build(formats: Formats) -> None:
    summary = Page(formats, "Summary", (46, 18, 3)).title(
        "Pricing and ordering plan", "Paste your catalogue over the Items and Terms sheets."
    )
    inputs = inputs_page(formats, "Caps and settings")
    write_inputs(inputs, [*_INPUTS, *SETTINGS])
    _input_table(formats, "items", ITEMS)
    _input_table(formats, "terms", TERMS)
    tables = {"items": "items_table", "terms": "terms_table"}
    plan = _result_table(formats, "Plan", _PLAN, "PLAN_OPT", **tables, **_optional("budget", "space"))
    remark = "Choose it on the Inputs sheet. The charts leave out any cap; with no price, profit is minus the cost."
    item = Page(formats, "Item", (16, 30)).title("One item", remark)
    _input_table(formats, "offers", TERMS)
    _result_table(
        formats, "Comparison", _COMPARISON, "PLAN_COMPARE", "offers", items="items_table", offers="offers_table"
    )
    _result_table(formats, "Break-even", _BREAKEVEN, "PLAN_BREAKEVEN", **tables, **_optional("extra_days", "discount"))
    sales = _input_table(formats, "sales", SALES)
    history = {
        name: sales.area(0, column, ROOM["sales"][0])
        for name, column in (("items", 0), ("prices", 2), ("quantities", 3))
    }
    _result_table(
        formats, "Demand fit", _FIT, "DEMAND_FIT", "sales", **history, **_optional("form", "periods_per_year")
    )
    work = Page(formats, "Workings", [20] + [16] * 39, one_page=False).title(
        "Workings", "Formulas only: nothing to type here."
    )
    work.sheet.print_area(0, 0, 1_048_575, 9)
    _summary(summary, work, plan)
    _item(item, work, plan)
    about(Page(formats, "About", [120]).title("The planner", "About this workbook"), _ABOUT)


_ABOUT = {
    "What it does": [
        "Plan is one PLAN_OPT formula over Items and Terms. To show other results, type their names in its header row.",
        "Comparison ranks the Offers for each item. Break-even says what discount is worth as much as longer credit. "
        "Demand fit turns Sales into demand curves, whose columns can be copied into Items.",
    ],
    "Your own data": [
        "Clear the example from a sheet, then paste your table at A1 with its header row. In Items, Terms and Offers "
        "the columns may be in any order. Sales keeps item, price and quantity in columns A, C and D.",
        "There is room for " + ", ".join(f"{rows:,} rows of {name}" for name, (rows, _) in ROOM.items()) + ".",
        "An item needs demand, unit_cost, order_cost and a cost of holding stock. Time is in years unless a cell or "
        "its header names another unit. A row with a problem gets a status and a note, and does not stop the others.",
    ],
    "Assumptions": [
        "Demand is known and steady, and orders arrive on time: there is no safety stock. Items do not affect each "
        "other's sales, and each pays its own order cost. A cap assumes that all orders could arrive on the same day."
    ],
}
