"""The template for Manju Priya and Michael Rosario (2017)."""

from workbooks.reports.style import Formats
from workbooks.templates.inputs import Input
from workbooks.templates.page import as_text
from workbooks.templates.paper import Paper, build_paper
from workbooks.templates.printed import PrintedTable, each_result, printed_rows

_VARIED = ("markup", "down_payment", "customer_credit", "unit_cost", "demand_scale", "price_response")
_TOLERANCES = {"stock_time": 0.00011, "shortage_time": 0.00011, "quantity": 0.1, "relevant_cost": 0.1, "case": 0}
_REASONS = {
    "trc": "Outside case 1, the printed cost does not follow from the paper's own equations.",
    "shortage_misprint": "The shortage time is misprinted, and the quantity follows it.",
    "quantity_misprint": "The quantity is misprinted.",
    "wrong_case": "Solved in the wrong case: the printed test Δ2 lacks the factor D on two terms.",
    "no_demand": "Demand is negative here, so there is no plan; the paper prints dashes.",
}


def _computed(at: dict[str, str]) -> list[str]:
    *results, status = each_result("PARTIALCREDIT_OPT", [*_TOLERANCES, "status"], at)
    return [*(f'IF({as_text(at["computed_status"])}="invalid","no plan",{result})' for result in results), status]


PAPER = Paper(
    title="Down payments and backorders",
    function="PARTIALCREDIT_OPT",
    inputs=(
        Input("demand_scale", 1000, "units a year"),
        Input("price_response", 1, "units a year per 1 of price"),
        Input("unit_cost", 400, "money a unit"),
        Input("markup", 1.5, "times the unit cost"),
        Input("order_cost", 1000, "money an order"),
        Input("holding_cost", 50, "money a unit a year"),
        Input("backorder_cost", 200, "money a unit a year"),
        Input("interest_earned", 0.09, "a year"),
        Input("interest_charged", 0.13, "a year"),
        Input("supplier_credit", 0.25, "years"),
        Input("customer_credit", 0.15, "years"),
        Input("down_payment", 0.5, "of the price"),
    ),
    results={
        "price": "money a unit",
        "quantity": "units an order",
        "cycle": "years",
        "stock_time": "years",
        "shortage_time": "years",
        "case": "as in the paper",
        "relevant_cost": "a year: the paper's TRC",
        "profit": "money a year",
    },
    settings={
        "demand_form": "linear",
        "min_price": "=markup*unit_cost",
        "max_price": "=markup*unit_cost",
        "credit_clock": "delivery",
    },
    tables=[
        PrintedTable(
            "Tables 1 to 3", _VARIED, _TOLERANCES, printed_rows("partialcredit", _REASONS), _computed, ["status"]
        )
    ],
    measure="relevant_cost",
    about={
        "When to use it": [
            "Your price is a fixed markup, customers pay part at once and the rest later, and they will wait when you "
            "run out."
        ],
        "Assumptions": [
            "Demand is steady and falls in a straight line with price. All of it waits during a shortage, at a cost.",
            "Customers' credit runs from the delivery, not from each sale, and may be no longer than the supplier's.",
            "Takings earn interest until the supplier is paid. After that, the stock still held is charged interest.",
            "The relevant cost is every yearly cost but purchases, less interest earned.",
            "Case 1: stock outlasts the supplier's credit. Case 2: it outlasts only the customers'. Case 3: neither.",
        ],
        "Source": [
            "P. Manju Priya and G. Michael Rosario (2017), An Ordering Policy under Two-Level Trade Credit Policy with "
            "Allowable Shortage and Permissible Delay in Payments, International Journal of Computational and Applied "
            "Mathematics 12(1). The example and the printed figures are theirs."
        ],
    },
)


def build(formats: Formats) -> None:
    build_paper(formats, PAPER)
