"""The planner's sheets that are one formula each: Plan, Orders and Compare."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from workbooks.reports.changes import PRICE_DOWN, PRICE_UP
from workbooks.reports.style import Formats, mark_statuses
from workbooks.reports.tables import lines_needed
from workbooks.templates.page import COUNT, LINE, MONEY, Page, call, cell, sentence
from workbooks.templates.planner.input_sheets import SOURCES
from xlfuncs.notices import FIXES

ROW_HEIGHT = 38  # points: four lines of small text. No spreadsheet program fits a row to a formula's new text
_TOP = 2  # the first row of results
_LAST_ROW = 1_048_575
WAITING = '"Nothing yet. The Summary sheet says what is needed."'  # as text in a formula
UNIT_PRICE = "#,##0.00##"
_LONG_TEXTS = ("description", "supplier", "note", "review", "notices")
_FIRST_STEPS = {
    "order_cost | AMOUNT; holding_rate | 25%": "your order cost and holding rate",
    "order_cost | AMOUNT": "your order cost",
    "holding_rate | 25%": "your holding rate",
}
_FOR_ORDERS = {
    "on_hand": " Give the units in stock on Items, in a column headed On hand.",
    "lead_time": " Type a lead time on Settings, such as 7 days, or give one on Items or Suppliers.",
}

Areas = dict[str, str]  # the cells of each result column


class ResultColumn(NamedTuple):
    name: str
    header: str
    width: float = 12
    number: str = ""  # none for text

    @property
    def asked(self) -> str:
        """Return the column's name in `output`, which no column of the user's own can take."""
        return f"plan_{self.name}" if self.number else self.name

    @property
    def styles(self) -> tuple[str, ...]:
        if self.number:
            return "top", "right", "shrink"
        return ("wrap", "indent", "small") if self.name in _LONG_TEXTS else ("wrap", "indent")


_CODE, _DESCRIPTION = ResultColumn("item", "Item", 19), ResultColumn("description", "Description", 22)
_STATUS = ResultColumn("status", "Status", 11)
CHANGES = (
    _CODE,
    _DESCRIPTION,
    ResultColumn("current_price", "Current price", 10, UNIT_PRICE),
    ResultColumn("price", "New price", 10, UNIT_PRICE),
    ResultColumn("current_quantity", "Current order (units)", 10, COUNT),
    ResultColumn("quantity", "New order (units)", 10, COUNT),
    ResultColumn("cycle_days", "Order every (days)", 10, COUNT),
    ResultColumn("yearly_gain", "Gain (a year)", 11, MONEY),
    ResultColumn("note", "Why", 60),
)
_PLAN = (
    *CHANGES,
    _STATUS,
    ResultColumn("supplier", "Supplier", 16),
    ResultColumn("demand", "Sales (units a year)", 10, COUNT),
    ResultColumn("spoiled_units", "Spoils (units a year)", 10, COUNT),
    ResultColumn("threshold_quantity", "Break reached (units)", 10, COUNT),
    ResultColumn("threshold_value", "Break reached (value)", 12, MONEY),
    ResultColumn("unit_cost", "Unit cost paid", 10, UNIT_PRICE),
    ResultColumn("list_value", "One order at list cost", 12, MONEY),
    ResultColumn("order_value", "One order as paid", 12, MONEY),
    ResultColumn("saving", "Saved by sharing orders (a year)", 13, MONEY),
    ResultColumn("order_space", "Room for one order", 10, COUNT),
    *(
        ResultColumn(name, f"{name.replace('_', ' ').capitalize()} (a year)", 13, MONEY)
        for name in "profit revenue cost purchases ordering holding shortage interest_paid interest_income".split()  # noqa: SIM905
    ),
    ResultColumn("shadow_price", "Gain from 1 more of the cap", 12, "0.0000"),
    ResultColumn("space_shadow_price", "Gain from 1 more of space", 12, "0.0000"),
    ResultColumn("gap_bound", "Most that any plan could add", 12, MONEY),
    ResultColumn("notices", "Notices about the tables", 62),
)
_ORDERS = (
    ResultColumn("supplier", "Supplier", 13),
    _CODE._replace(width=17),
    _DESCRIPTION._replace(width=20),
    ResultColumn("to_order", "To order (units)", 10, COUNT),
    ResultColumn("packs", "Packs", 9, COUNT),
    ResultColumn("unit_cost", "Unit cost", 9, UNIT_PRICE),
    ResultColumn("line_value", "Line value", 10, MONEY),
    ResultColumn("due_days", "Due in (days)", 9, COUNT),
    ResultColumn("action", "Action", 11),
    ResultColumn("note", "Why", 52),
    ResultColumn("order_total", "Supplier's whole order", 12, MONEY),
    ResultColumn("order_freight", "Freight on it", 9, MONEY),
    ResultColumn("review", "Check first", 50),
    ResultColumn("order_shortfall", "Short of the minimum by", 12, MONEY),
    ResultColumn("on_hand", "On hand (units)", 10, COUNT),
    ResultColumn("on_order", "On order (units)", 10, COUNT),
    ResultColumn("deferred", "Put off for cash (units)", 10, COUNT),
    ResultColumn("runs_out", "Runs out on", 12),
    ResultColumn("short_units", "Short before a delivery (units)", 10, COUNT),
    ResultColumn("excess_units", "Excess stock (units)", 10, COUNT),
    ResultColumn("safety_stock", "Safety stock (units)", 10, COUNT),
    ResultColumn("reorder_point", "Reorder at (units)", 10, COUNT),
    _STATUS,
    ResultColumn("notices", "Notices about the tables", 62),
)
_COMPARE = (
    _CODE._replace(width=20),
    ResultColumn("offer", "Offer", 18),
    ResultColumn("rank", "Rank", 8, "0"),
    ResultColumn("gap", "Worse than the best by (a year)", 14, MONEY),
    ResultColumn("price", "Price", 9, UNIT_PRICE),
    ResultColumn("quantity", "Order (units)", 10, COUNT),
    ResultColumn("unit_cost", "Unit cost paid", 9, UNIT_PRICE),
    ResultColumn("profit", "Profit (a year)", 12, MONEY),
    ResultColumn("cost", "All costs (a year)", 12, MONEY),
    ResultColumn("note", "Why", 62),
    _STATUS,
)


def refused(first_cell: str) -> str:
    """Write the condition that a call was refused. It then fills one cell, with its reason."""
    return f'LEFT({first_cell},2)="# "'


def refusal(first_cell: str) -> str:
    """Reword a refusal to name the planner's own sheets. The usual first refusals become a next step."""
    text = f'SUBSTITUTE(SUBSTITUTE({sentence(first_cell)},CHAR(10),""),". items has",". Items has")'
    text = f'SUBSTITUTE({text},"{FIXES}","Add on the Settings sheet, as Setting | Value:")'
    for fixes, what in _FIRST_STEPS.items():
        step = f"Next, type {what} on the Settings sheet. A rough guess will do."
        text = f'IF({_says(first_cell, f"{FIXES} {fixes}.")},"{step}",{text})'
    return text


def _says(first_cell: str, words: str) -> str:
    return f'ISNUMBER(FIND("{words}",{first_cell}))'


def reason(areas: Areas, place: int | str) -> str:
    """Write a formula for an item's reason: the move in price, and then the plan's note, as in a report."""
    new, old, note = (f"INDEX({areas[name]},{place})" for name in ("price", "current_price", "note"))
    size = f"ABS(100*({new}/{old}-1))"
    percent = f"ROUND({size},IF({size}<1,1,0))"
    up, down = ('"' + words.format(f'"&{percent}&"') + '"' for words in (PRICE_UP, PRICE_DOWN))
    return f'IF(N({new})*N({old})>0,IF({percent}=0,"",IF({new}>{old},{up},{down})),"")&{sentence(note)}'


def write_headers(page: Page, columns: Sequence[ResultColumn]) -> None:
    lines = max(lines_needed(column.header, column.width - 1) for column in columns)
    page.sheet.set_row(page.row, LINE * lines + 3)
    page.line((column.header for column in columns), "header", "top")


class ResultSheet:
    """A sheet of results: a line of explanation or a refusal, the headers, and under them one formula."""

    def __init__(
        self, formats: Formats, title: str, columns: Sequence[ResultColumn], printed: str, height: int
    ) -> None:
        self.columns, names = columns, [column.name for column in columns]
        page = self.page = Page(formats, title, [column.width for column in columns], one_page=False)
        self.last_printed, self.first_cell = names.index(printed), page.area(_TOP, 0)
        self.areas = {name: page.area(_TOP, index, _TOP + height - 1) for index, name in enumerate(names)}
        page.row = _TOP - 1
        write_headers(page, columns)
        sheet, bottom = page.sheet, _TOP + height - 1
        for index, column in enumerate(columns):
            sheet.set_column(index, index, column.width, formats(*column.styles, number=column.number))
            if column.number == COUNT:
                page.show_fractions(_TOP, index, bottom, small=10)
        sheet.set_default_row(ROW_HEIGHT)
        sheet.freeze_panes(_TOP, 0)
        sheet.autofilter(_TOP - 1, 0, bottom, len(columns) - 1)
        sheet.repeat_rows(_TOP - 1)
        sheet.print_area(0, 0, _LAST_ROW, self.last_printed)
        mark_statuses(sheet, formats, _TOP, bottom, names.index("status"))
        status = cell(_TOP, names.index("status"), "c")
        no_plan = f'OR({status}="invalid",{status}="infeasible",{status}="unbounded")'
        page.style_when(no_plan, formats("bad"), _TOP, 0, bottom, self.last_printed)
        page.style_when(refused(cell(_TOP, 0)), formats(number=";;;"), _TOP, 0, _TOP, 0)  # it is shown whole elsewhere

    def fill(self, work: Page, condition: str, formula: Callable[[str], str], sort: Sequence[str] = ()) -> None:
        """Write the sheet's formula. `formula` is given the cells to pass as `output`."""
        asked = [*(column.asked for column in self.columns), *(f"sort:{key}" for key in sort)]
        row = work.line([f"{self.page.name} shows", *asked])
        output = work.area(row, 1, row, len(asked))
        self.page.spill(_TOP, 0, f'IF({condition},{formula(output)},"")', *self.columns[0].styles)

    def explain(self, text: str, lines: int) -> None:
        self.page.row = 0
        self.page.paragraph(f"={text}", self.last_printed, lines=lines)

    def explain_or_refuse(self, text: str, needs: dict[str, str] | None = None) -> None:
        """Write the top line. `needs` says how to give each column that this sheet alone needs."""
        first, why = self.first_cell, refusal(self.first_cell)
        if needs:
            steps = "&".join(f'IF({_says(first, f"no {name} column")},"{how}","")' for name, how in needs.items())
            why = f'IF({steps}="",{why},"No orders yet."&{steps})'
        self.explain(f"IF({refused(first)},{why},{text})", 3)
        self.page.style_when(refused(cell(_TOP, 0, "rc")), self.page.formats("alert"), 0, 0, 0, 0)


def plan_sheet(formats: Formats, items: int) -> ResultSheet:
    return ResultSheet(formats, "Plan", _PLAN, "status", items)


def orders_sheet(formats: Formats, items: int) -> ResultSheet:
    orders = ResultSheet(formats, "Orders", _ORDERS, "order_freight", items)
    action, review = (cell(_TOP, list(orders.areas).index(name), "c") for name in ("action", "review"))
    for condition, style in ((f'OR({action}="short",{review}<>"")', "wary"), (f'{action}="wait"', "remark")):
        orders.page.style_when(condition, formats(style), _TOP, 0, _TOP + items - 1, orders.last_printed)
    return orders


def compare_sheet(formats: Formats, items: int) -> ResultSheet:
    return ResultSheet(formats, "Compare", _COMPARE, "status", 10 * items)


def on_the_tables(function: str, **given: str) -> str:
    """Write a call that is handed each of the planner's tables that it takes, and the settings."""
    tables = {source.role: f"{source.role}_in_use" for source in SOURCES}
    return call(function, **tables | given, settings="settings_table")


def fill_results(work: Page, plan: ResultSheet, orders: ResultSheet, compare: ResultSheet) -> None:
    """Write the three result formulas, and define has_plan. What stops the plan is said once, on the Summary."""

    def best(output: str) -> str:
        together, alone = (on_the_tables(function, output=output) for function in ("PLAN_JOINT", "PLAN_EACH"))
        return f"IF(suppliers_given,{together},{alone})"

    def compared(output: str) -> str:
        item_by_item = partial(on_the_tables, "PLAN_COMPARE", output=output, suppliers="", terms="")
        return f"IF(sales_given,{item_by_item(items=on_the_tables('PLAN_ITEMS'))},{item_by_item()})"

    work.section("The results")
    plan.fill(work, 'AND(items_given,example_left="")', best, ["-plan_yearly_gain", "-plan_cost"])
    work.define("has_plan", work.line(["There is a plan", f"=COUNT({plan.areas['quantity']})>0"]), 1)
    every = '"Every item, largest gain first, and last any that has no plan. More figures are to the right."'
    plan.explain(f'IF(OR(has_plan,{plan.page.area(_TOP, plan.last_printed)}<>""),{every},{WAITING})', 1)
    by_urgency = ["due_days", "supplier", "-line_value"]
    orders.fill(work, "has_plan", lambda output: on_the_tables("PLAN_ORDERS", output=output), by_urgency)
    due = "What to order, at today's prices, from the stock on Items. Due orders come first."
    amber = "For an amber line, see Check first and Short of the minimum, to the right."
    orders.explain_or_refuse(f'IF(has_plan,"{due} {amber}",{WAITING})', _FOR_ORDERS)
    compare.fill(work, "AND(has_plan,offers_given)", compared)
    ranked = '"Each item, ordered alone, under each of the Offers. The best comes first."'
    none = '"To compare rival quotes, put them on the Offers sheet."'
    compare.explain_or_refuse(f"IF(has_plan,IF(offers_given,{ranked},{none}),{WAITING})")
