"""The answer sheets of compare, breakeven, fit and plan --joint."""

from functools import partial

import numpy as np
from numpy import isnan

from core.model import DAYS
from workbooks.reports.answer_sheet import AnswerSheet, has, headed_columns, label_columns, write_answer_sheet
from workbooks.reports.tables import Column, result_column
from workbooks.reports.writer import ReportBook
from xlfuncs.results.notes import counted
from xlfuncs.results.table import Results

BEST_OFFERS, ASK_FOR, DEMAND, BY_SUPPLIER = "Best offers", "What to ask for", "Demand", "By supplier"


def _why(results: Results, header: str = "Why") -> Column:
    return result_column(results, "note", header)


def _in_order_of(results: Results, name: str) -> Results:
    """Sort by a column, with the largest first and blanks last."""
    return results.take(np.argsort(-results.numbers(name), kind="stable"))


def best_offers_sheet(formats: ReportBook, comparison: Results) -> None:
    """Write each item's best offer. `comparison` has a row for each item and offer, best first."""
    item, rank = comparison["item"], comparison.numbers("rank")
    row = np.cumsum(np.append(True, (item[1:] != item[:-1]) | (rank[1:] < rank[:-1])))
    first = np.flatnonzero(np.append(True, row[1:] != row[:-1]))
    second = np.minimum(first + 1, len(row) - 1)
    rivalled = (second > first) & (row[second] == row[first]) & ~comparison.failed[second]
    best = comparison.take(first)
    best.add("next_offer", np.where(rivalled, comparison["offer"][second], np.array(None)))
    best.add("lead", np.where(rivalled, comparison["gap"][second], np.nan))
    best.add("credit_days", lambda: comparison["supplier_credit"][first] * DAYS)
    best.labels.discard("offer")  # an item with no plan has no best offer
    best = _in_order_of(best, "lead")
    headers = {"offer": "Best offer", "next_offer": "Next best", "lead": "Better by, a year", "unit_cost": "Unit cost"}
    headers |= {"quantity": "Order (units)", "cycle_days": "Order every (days)"}
    details = {"credit_days": "Credit (days)", "price": "Price", "profit": "Profit a year", "cost": "Cost a year"}
    if rivalled.any():
        lead = np.nansum(best.numbers("lead"))
        headline = f"The best offers are worth {lead:,.2f} a year more than the next best, "
        headline += f"over {counted(int(rivalled.sum()), 'item')} with a choice."
    else:
        headline = "No item has two offers to choose from."
    answer = AnswerSheet(
        "Which offer to take",
        headline,
        ["Comparison has every offer for each item."],
        [*label_columns(best), *headed_columns(best, headers, summed=("lead",))],
        _why(best, "Why this order"),
        headed_columns(best, details, summed=("profit", "cost")),
    )
    write_answer_sheet(formats, BEST_OFFERS, answer, len(best))


def ask_for_sheet(formats: ReportBook, values: Results) -> None:
    values = _in_order_of(values, "days_gain" if has(values, "days_gain") else "discount_gain")
    headers = {
        "extra_days": "More credit (days)",
        "days_gain": "That credit gains, a year",
        "equal_discount": "Same as a discount of",
        "discount": "Discount",
        "discount_gain": "That discount gains, a year",
        "equal_days": "Same as more credit of (days)",
    }
    worth = [
        f"The {what} is worth {np.nansum(values.numbers(name)):,.2f} a year."
        for name, what in (("days_gain", "longer credit"), ("discount_gain", "discount"))
        if has(values, name)
    ]
    columns = [*label_columns(values), *headed_columns(values, headers, summed=("days_gain", "discount_gain"))]
    answer = AnswerSheet(
        "Credit or a discount", " ".join(worth) or "No item has a plan.", [], columns, _why(values, "Note")
    )
    write_answer_sheet(formats, ASK_FOR, answer, len(values))


def demand_sheet(formats: ReportBook, curves: Results) -> None:
    curves = _in_order_of(curves, "demand")
    curves.add("sales_lost", -curves.numbers("elasticity") / 100)
    headers = {"demand": "Sells (units a year)", "price": "Usual price", "sales_lost": "Sales lost to a 1% price rise"}
    responding = int(np.count_nonzero(~isnan(curves.numbers("elasticity"))))
    headline = f"Sales show how demand responds to price for {responding:,} of {counted(len(curves), 'item')}."
    columns = [*label_columns(curves), *headed_columns(curves, headers, summed=("demand",))]
    answer = AnswerSheet("What sells", headline, ["Demand fit has the curves."], columns, _why(curves, "Note"))
    write_answer_sheet(formats, DEMAND, answer, len(curves))


def joint_saving(suppliers: Results) -> str:
    if not has(suppliers, "saving"):
        return ""
    saving = float(np.nansum(suppliers.numbers("saving")))
    if saving < 0:
        return (
            f"Ordering together, within each supplier's conditions, costs {-saving:,.2f} a year more than one by one."
        )
    return f"Ordering each supplier's items together saves {saving:,.2f} a year on ordering them one by one."


def supplier_sheet(formats: ReportBook, suppliers: Results) -> None:
    suppliers = _in_order_of(suppliers, "saving")
    measure = "profit" if has(suppliers, "profit") else "cost"
    columns = partial(headed_columns, suppliers)
    summed = {
        "orders_per_year": "Orders a year, together",
        "one_by_one_orders": "Orders a year, one by one",
        measure: f"{measure.capitalize()} a year, together",
        f"one_by_one_{measure}": f"{measure.capitalize()} a year, one by one",
        "saving": "Saving a year",
    }
    lead = {"supplier": "Supplier", "items": "Items", "order_every_days": "Order every (days)"} | summed
    details = {
        "smallest_order": "Smallest order at list cost",
        "average_order": "Average order at list cost",
        "discount": "Discount",
        "freight": "Freight an order",
    }
    headline = joint_saving(suppliers) or "No supplier's items could be set beside ordering them one by one."
    answer = AnswerSheet(
        "Orders by supplier", headline, [], columns(lead, ["items", *summed]), _why(suppliers), columns(details)
    )
    write_answer_sheet(formats, BY_SUPPLIER, answer, len(suppliers))
