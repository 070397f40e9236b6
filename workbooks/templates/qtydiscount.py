"""The template for Singh and Singh (2018)."""

from workbooks.reports.style import Formats
from workbooks.templates.inputs import Input
from workbooks.templates.paper import Paper, Schedule, build_paper
from workbooks.templates.printed import PrintedTable, each_result, printed_rows

_TOLERANCES = {"stock_time": 0.01, "price": 0.002, "quantity": 0.05, "profit": 0.002, "reaches_tier": 0}
_ALWAYS = ("from_quantity", "unit_cost", "cycle", "backorder_share")
_MOVED = (
    "demand_scale",
    "price_response",
    "decay_rate",
    "decay_growth",
    "order_cost",
    "backorder_cost",
    "lost_sale_cost",
)
_REASONS = {
    "quantity_misprint": "The quantity is misprinted; the paper's step 4 has 31.04.",
    "profit_misprint": "The profit is misprinted.",
    "not_converged": "The paper's search stopped short of the optimum of its own objective.",
}
_STEP_3 = "The paper's own objective gives more at a cycle of 3 than at 4, so 4 is not its best cycle."
_ERRORS = (
    "The tables leave out the order cost, count revenue on lost sales, take the units lost as u²/2 where they are u, "
    "and use a series for stock held that has wrong signs."
)


def _computed(at: dict[str, str]) -> list[str]:
    one_cost = at | {"schedule": f"{at['from_quantity']}:{at['unit_cost']}"}
    threshold = f"SUMIF(INDEX({at['schedule']},0,2),{at['unit_cost']},INDEX({at['schedule']},0,1))"
    return [
        *each_result("QTYDISCOUNT_OPT", list(_TOLERANCES)[:-1], one_cost | {"method": '"published"'}),
        f"N({at['computed_quantity']}>={threshold})",
        *each_result("QTYDISCOUNT_OPT", ["profit"], one_cost),
    ]


def _tables() -> list[PrintedTable]:
    rows = [{"from_quantity": 0, **row} for row in printed_rows("qtydiscount", _REASONS)]
    step_3 = {
        **rows[0],
        **dict.fromkeys(_TOLERANCES),
        "source": "Section 7",
        "cycle": 3,
        "profit": 8.2613,
        "reason": _STEP_3,
    }
    first, last = (
        [row for row in rows if row["source"] != "Table 4"],
        [row for row in rows if row["source"] == "Table 4"],
    )
    remark = f"{_ERRORS} The computed columns repeat those errors, by the published method; the exact profit does not."
    return [
        PrintedTable(
            "Tables 1 to 3: each unit cost and cycle",
            _ALWAYS,
            _TOLERANCES,
            [*first, step_3],
            _computed,
            ["exact_profit"],
            remark,
        ),
        PrintedTable("Table 4: sensitivity", (*_ALWAYS, *_MOVED), _TOLERANCES, last, _computed, ["exact_profit"]),
    ]


PAPER = Paper(
    title="Discounts, spoilage and lost sales",
    function="QTYDISCOUNT_OPT",
    inputs=(
        Input("demand_scale", 1600, "units a period"),
        Input("price_response", 0.9, "per 1 of price"),
        Input("order_cost", 250, "money an order"),
        Input("holding_cost", 0.35, "money a unit a period"),
        Input("holding_rate", 0.02, "a period"),
        Input("decay_rate", 0.005, "a period"),
        Input("decay_growth", 0.02, "a period, each period"),
        Input("backorder_share", 0.5, "of demand"),
        Input("backorder_cost", 2, "money a unit a period"),
        Input("lost_sale_cost", 15, "money a unit"),
    ),
    options=(Input("cycle", None, "periods"), Input("method", "exact", "")),
    schedule=Schedule(("from_quantity", "unit_cost"), ("Quantity from", "Unit cost"), ((0, 4), (80, 3), (160, 2))),
    results={
        "price": "money a unit",
        "quantity": "units an order",
        "cycle": "periods",
        "stock_time": "periods",
        "tier": "of the schedule",
        "unit_cost": "money a unit",
        "profit": "money a period",
    },
    settings={"demand_form": "exponential", "min_cycle": "=best_cycle", "max_cycle": "=best_cycle"},
    tables=_tables(),
    period="period",
    remark="The best plan for the Inputs sheet. The order size and stock charts are of the exact model at this cycle.",
    about={
        "When to use it": [
            "Your supplier gives quantity discounts, the goods spoil faster as they age, some customers go elsewhere "
            "when you run out, and you order every so many whole periods."
        ],
        "Assumptions": [
            "Demand falls exponentially with price. A discount applies to every unit of an order that reaches its "
            "quantity. There is no credit. A period may be a week, a month or any other time, if every rate uses it.",
            "The exact method is the model as the paper describes it. With the paper's example, every plan loses "
            "money.",
            f"The published method reproduces the paper's tables, and needs a cycle. {_ERRORS} Do not plan with it.",
        ],
        "Source": [
            "Devendra Singh and Dinesh Singh (2018), A Model with Quantity Discount, Pricing and Partial Backordering "
            "for a Deteriorating Inventory. The example and the printed figures are theirs."
        ],
    },
)


def build(formats: Formats) -> None:
    build_paper(formats, PAPER)
