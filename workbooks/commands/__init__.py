"""The commands that read tables. An entry in COMMANDS gives a command to both the command line and `workbooks.api`.

This file imports nothing of ours, so that --help is quick.
"""

from dataclasses import dataclass
from typing import NamedTuple

REPORT_FORMATS = (".xlsx", ".csv", ".json")

TABLE_HELP = {
    "items": "the items: a .csv, .xlsx, .xls or .ods file",
    "terms": "a price list; by default, a sheet named Terms",
    "offers": "offers to compare; compare also looks for a sheet named Offers",
    "suppliers": "each supplier's conditions for a whole order; by default, a sheet named Suppliers",
    "sales": "past sales, which give the demand of items that state none",
    "open_orders": "purchase orders that have not all come; by default, a sheet named Open orders",
}


class Option(NamedTuple):
    """A flag. `--periods-per-year 12` reaches the command as `request.options["periods_per_year"]`."""

    name: str
    placeholder: str  # what --help shows for its value; empty for a switch
    help: str
    repeats: bool = False  # it may be given several times, and reaches the command as a list


@dataclass(frozen=True)
class Command:
    summary: str
    function: str  # "module:name" of a function that takes (Tables, Request) and returns a Report
    tables: tuple[str, ...]  # the first is required, and the others are flags
    options: tuple[Option, ...] = ()
    finds_sheets: tuple[str, ...] = ()  # the tables to look for among the first file's sheets, if no file is named
    needs: tuple[str, ...] = ()  # the item columns that it needs beyond those of a plan
    joint: bool = False  # whether a supplier's items always share their orders
    formats: tuple[str, ...] = REPORT_FORMATS
    only_if_joint: tuple[str, ...] = ()  # the tables that it reads only for shared orders
    costs: bool = True  # whether the items need their costs
    folder: str = ""  # what it writes when -o names a folder, if it can


JOINT = Option("joint", "", "put each supplier's items on shared orders")
PRICES = Option("prices", "", "head the report with the new prices that the sales suggest")
BUDGET = Option("budget", "AMOUNT", "limit the total value of one order of each item")
SPACE = Option("space", "AMOUNT", "limit the room that those orders take; needs a unit_space column")
FORM = Option("form", "CURVE", "linear, isoelastic or exponential; by default, the one that predicts best")
PERIODS = Option("periods-per-year", "N", "how many rows make a year, in sales with no dates; 52 by default")
FLAT = Option("forecast", "flat", "order at the rate of the last 26 weeks, and not by the forecast")
OFFICE = Option("office", "", "write the formulas for the Office add-in, as TC.PLAN_OPT and so on")
ORDER_OPTIONS = (
    Option("cash", "AMOUNT", "limit what falls due soon, on open orders and today's"),
    Option("cash-days", "N", "the days that the cash limit covers; 30 by default"),
    BUDGET._replace(help="order more often, so that one order of each item is worth no more; see also --cash"),
    FLAT,
    PERIODS,
)

COMMANDS = {
    "orders": Command(
        "work out today's purchase orders from the stock on hand",
        "workbooks.commands.orders:orders",
        ("items", "terms", "suppliers", "sales", "open_orders"),
        ORDER_OPTIONS,
        finds_sheets=("terms", "open_orders"),
        needs=("on_hand", "lead_time"),
        joint=True,
        folder="a PDF and a .csv for each supplier that is due",
    ),
    "cash": Command(
        "list the payments to suppliers, week by week",
        "workbooks.commands.cash:cash",
        ("items", "terms", "suppliers", "sales", "open_orders"),
        (Option("weeks", "N", "how many weeks to list; 13 by default"), *ORDER_OPTIONS),
        finds_sheets=("terms", "open_orders"),
        needs=("on_hand", "lead_time"),
        joint=True,
    ),
    "forecast": Command(
        "forecast each item's sales in the coming weeks or months",
        "workbooks.commands.forecast:forecast",
        ("sales", "items"),
        (Option("periods", "N", "how many weeks or months to forecast; 13 by default"), PERIODS),
        costs=False,
    ),
    "replay": Command(
        "show what past sales would have cost under our orders, and under your rule",
        "workbooks.commands.replay:replay",
        ("items", "terms", "suppliers", "sales"),
        (
            Option("weeks", "N", "how many of the last weeks to replay; 52 by default"),
            Option("against", "RULE", "your own rule, as its cover, such as '8 weeks'; may be repeated", repeats=True),
            FLAT,
        ),
        finds_sheets=("terms", "sales"),
        needs=("lead_time",),
        joint=True,
    ),
    "plan": Command(
        "find the best price and order size for each item",
        "workbooks.commands.plans:plan",
        ("items", "terms", "offers", "suppliers", "sales"),
        (JOINT, PRICES, BUDGET, SPACE, FORM, PERIODS),
        finds_sheets=("terms",),
    ),
    "compare": Command(
        "rank suppliers' offers, for each item or on the whole order",
        "workbooks.commands.plans:compare",
        ("items", "offers", "sales", "suppliers", "terms"),
        (JOINT,),
        finds_sheets=("offers",),
        only_if_joint=("suppliers", "terms"),
    ),
    "breakeven": Command(
        "value longer credit, a discount and other things to ask a supplier for",
        "workbooks.commands.plans:breakeven",
        ("items", "terms", "sales", "suppliers"),
        (
            JOINT,
            Option("days", "N", "more days of credit, to be valued as a discount"),
            Option("discount", "RATE", "a discount, such as 2%, to be valued as days of credit"),
        ),
        finds_sheets=("terms",),
        only_if_joint=("suppliers",),
    ),
    "fit": Command(
        "find yearly demand, and how it responds to price, from sales",
        "workbooks.commands.plans:fit",
        ("sales",),
        (FORM, PERIODS),
    ),
    "planner": Command(
        "write a planner workbook filled from your files",
        "workbooks.commands.planner:planner",
        ("items", "terms", "offers", "suppliers", "sales", "open_orders"),
        (BUDGET, SPACE, FORM, PERIODS, OFFICE),
        finds_sheets=("terms", "suppliers", "sales", "open_orders"),
        joint=True,
        formats=(".xlsx",),
    ),
    "inspect": Command(
        "show how files are read, and what is missing",
        "workbooks.commands.inspect:inspect",
        tuple(TABLE_HELP),
        formats=(".toml",),
    ),
}
