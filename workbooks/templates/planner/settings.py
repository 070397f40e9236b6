"""The planner's Settings sheet, whose first two columns are the functions' `settings` argument."""

from typing import NamedTuple

from workbooks.reports.style import Formats, heading
from workbooks.templates.inputs import validation
from workbooks.templates.page import Page
from xlfuncs.cells import Cell
from xlfuncs.intake.fields import ARGUMENTS, SHARES, Kind
from xlfuncs.intake.settings import HEADER, Settings
from xlfuncs.intake.values.numbers import ENGLISH, Unreadable, parse_number

_SPARE_ROWS = 8
_GUIDE = "A value here holds for every item that has none of its own. Fill in the first two; the rest are optional."
_MORE = (
    "Any other column and its value; or one of your headers and the column that it means; or a currency and its rate."
)
_PRICE_POINTS = ("price_step", "price_ending")


class Setting(NamedTuple):
    name: str
    meaning: str
    default: Cell = None


SETTINGS = (
    Setting(
        "order_cost", "Money an order: what it costs you to place, receive and pay for one, such as an hour's wages."
    ),
    Setting("holding_rate", "A share of the unit cost, each year: storage, insurance and risk, such as 20%."),
    Setting("interest_rate", "A year: what money costs you, or earns you. Without it, time to pay is worth nothing."),
    Setting("interest_charged", "Or else two rates a year: what you pay on borrowed money,"),
    Setting("interest_earned", "and what your takings earn until the supplier is paid."),
    Setting("supplier_credit", "Your usual payment terms, as the invoice words them: net 30, or 2/10 net 30 EOM."),
    Setting("lead_time", "From order to delivery, with its unit: 7 days. The Orders sheet needs it."),
    Setting("service_level", "The share of deliveries that should come before you run out, such as 95%."),
    Setting("fill_rate", "Or else the share of units that should be served from stock, such as 98%, or best."),
    Setting("elasticity", "2 if 1% dearer sells 2% less. Blank keeps today's prices, unless Sales show a response."),
    Setting("tax_rate", "The sales tax that your selling prices include. Blank if they are net of it."),
    Setting("case_pack", "Units: orders are a multiple of this. 1 gives whole units.", 1),
    Setting("price_step", "Money: new prices move in steps of this size.", 0.1),
    Setting("price_ending", "Money: steps count from here. 0.09 by 0.10 gives 6.49; 0.99 by 1 gives 6.99.", 0.09),
    Setting("cash", "Money: the most that open orders and today's may cost you in the next 30 days."),
    Setting("budget", "Money: a cap on the value of one order of everything."),
    Setting("space", "A cap on the room that one order of everything takes. Items then need a Unit space column."),
    Setting("form", "The demand curve to fit to Sales. Blank takes the one that predicts best."),
    Setting("periods_per_year", "Rows of Sales in a year, if they have no dates. Blank is 52."),
    Setting("today", "The day to plan for. Blank is the day on which the sheet is calculated."),
)


def _as_typed(value: Cell) -> Cell:
    """Read plain digits or a percentage from the command line as a spreadsheet would."""
    if isinstance(value, str) and value.removesuffix("%").replace(".", "", 1).isdecimal():
        try:
            return parse_number(value, ENGLISH).value
        except Unreadable:
            return value
    return value


def settings_page(formats: Formats, settings: Settings) -> Page:
    """Write the Settings sheet. Define settings_table, and a name for each setting that it lists."""
    page = Page(formats, "Settings", (24, 18, 98)).title("Settings", _GUIDE)
    page.row = 2
    head = page.header([*HEADER, "Unit and meaning"])
    given = {name: (name, value) for name, value in settings.options.items()} | dict(settings.values)
    others = [row for row in settings.rows()[1:] if tuple(row) not in {given.get(one.name) for one in SETTINGS}]
    own_points = any(name in given for name in _PRICE_POINTS)
    for name, meaning, default in SETTINGS:
        typed, value = given.get(name, (name, None if own_points and name in _PRICE_POINTS else default))
        row, field = page.row, ARGUMENTS.get(name)
        page.line([None, None, meaning], "remark", "indent")
        page.give(row, 0, heading(name) if typed == name else typed)
        is_share = field is not None and field.kind in SHARES and typed == name
        number = "0.0%" if is_share else "General" if field else "yyyy-mm-dd"
        is_read = settings.options.get("decimal") != "," and (is_share or not str(value).endswith("%"))
        page.give(row, 1, _as_typed(value) if is_read else value, "input", "right", number=number)
        if field and field.kind not in (Kind.DURATION, Kind.CREDIT) and name != "fill_rate":  # those take words
            page.sheet.data_validation(row, 1, row, 1, validation(field) | {"error_type": "warning"})
        page.define(name, row, 1)
    page.put(page.row, 2, _MORE, "remark", "indent")
    for name, value in [*others, *[(None, None)] * _SPARE_ROWS]:
        row = page.line([])
        page.give(row, 0, name, "input")
        page.give(row, 1, value, "input", "right")
    page.define("settings_table", head, 0, page.row - 1, 1)
    return page
