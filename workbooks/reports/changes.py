"""The first sheet of a plan's report: what to change, what it is worth, and why."""

from dataclasses import replace

import numpy as np
from numpy import isnan, ndarray

from workbooks.reports.answer_sheet import (
    AnswerSheet,
    has,
    headed_columns,
    label_columns,
    numbers_of,
    write_answer_sheet,
)
from workbooks.reports.tables import Column
from workbooks.reports.writer import ReportBook
from xlfuncs.cells import objects
from xlfuncs.intake.headers.contents import is_empty
from xlfuncs.intake.inputs import Inputs
from xlfuncs.results.notes import amount, capitalised, counted
from xlfuncs.results.table import Results

CHANGES = "Changes"
NO_GAIN = 1e-6  # less than this is rounding
PRICE_UP, PRICE_DOWN = "Price up {}%: fewer sales, more on each. ", "Price down {}%: more sales, less on each. "
_PRICES = {"current_price": "Price today", "price": "New price"}
_ABOUT_PRICES = ("elasticity", "demand_scale", "min_price", "max_price", "price_step", "price_ending")
_UNASKED = "price_not_asked_for"
_DETAILS = {
    "multiple": "Goes on 1 order in",
    "tier_from": "Break reached",
    "list_value": "Order value at list cost",
    "order_value": "Order value",
    "reorder_point": "Reorder at (units)",
    "spoiled_units": "Spoils (units a year)",
    "profit": "Profit a year",
    "cost": "Cost a year",
}


def without_unasked_prices(plan: Results, inputs: Inputs) -> Results:
    """Hide the gains that rest on a new price, unless the buyer gave an elasticity or asked for prices.

    Such prices come from curves that were fitted to the sales, which seasons and promotions can mislead.
    """
    items, settings = inputs.tables["items"], inputs.settings
    stated = (
        name for name in _ABOUT_PRICES if name in items.known and not is_empty(items.columns[items.known[name][0]])
    )
    if settings.is_on("prices") or "form" in settings.options or any(stated) or any(map(items.is_set, _ABOUT_PRICES)):
        return plan
    if not (moved := repriced(plan)).any():
        return plan
    gain = np.where(moved, np.nan, numbers_of(plan, "yearly_gain"))
    return replace(plan, sources={**plan.sources, plan.own("yearly_gain"): gain, _UNASKED: moved.astype(float)})


def _unasked(plan: Results) -> ndarray:
    return numbers_of(plan, _UNASKED) > 0


def largest_gain_first(plan: Results) -> ndarray:
    """Order the rows by gain. Those with no known gain follow, costliest first, then those with no plan."""
    return np.lexsort((-numbers_of(plan, "cost"), -numbers_of(plan, "yearly_gain")))


def repriced(plan: Results) -> ndarray:
    return abs(plan.numbers("price") - numbers_of(plan, "current_price")) > 1e-9 * plan.numbers("price")


def thresholds(plan: Results) -> ndarray:
    """Say where the tier that each order reaches starts: in money if the terms do, or else in units."""
    value, units = numbers_of(plan, "threshold_value"), numbers_of(plan, "threshold_quantity")
    texts = np.full(len(plan), None, object)
    for starts, rows, unit in ((units, (units > 0) & ~(value > 0), "units"), (value, value > 0, "by value")):
        distinct, places = np.unique(starts[rows], return_inverse=True)
        texts[rows] = objects([f"{amount(start)} {unit}" for start in distinct.tolist()])[places]
    return texts


def _price_move(percent: float) -> str:
    return (PRICE_UP if percent > 0 else PRICE_DOWN).format(f"{abs(percent):g}") if percent else ""


def _reasons(plan: Results) -> list[str]:
    """Word each row's reason: any change of price, and then the note that explains the order."""
    openings = np.full(len(plan), "", object)
    today = numbers_of(plan, "current_price")
    moved = repriced(plan) & (today > 0)
    percent = 100 * (plan.numbers("price")[moved] / today[moved] - 1)
    distinct, places = np.unique(np.where(abs(percent) < 1, percent.round(1), percent.round()), return_inverse=True)
    openings[moved] = objects(list(map(_price_move, distinct.tolist())))[places]
    rows = zip(openings.tolist(), plan["note"].tolist(), plan.failed.tolist(), strict=True)
    return [f"No plan: {note}" if failed else f"{opening}{capitalised(note)}" for opening, note, failed in rows]


def _headline(plan: Results) -> str:
    gain, planned = numbers_of(plan, "yearly_gain"), int(np.count_nonzero(~plan.failed))
    if not planned:
        return "No item could be planned. Each row says why."
    if isnan(gain).all():
        return f"The best {'price and order' if _leads_with_prices(plan) else 'order'} for {counted(planned, 'item')}."
    total, changed = float(np.nansum(gain)), int(np.count_nonzero(abs(gain) > NO_GAIN))
    if not changed:
        return "Nothing is gained by a change, among the items that can be compared with today."
    which = f"Changing {counted(changed, 'item')}" + (f" of {len(plan):,}" if changed < len(plan) else "")
    if total < 0:
        return f"{which} costs {-total:,.2f} a year, because today's prices or orders break a limit that you gave."
    return f"{which} gains {total:,.2f} a year."


def _is_price_chosen(plan: Results) -> bool:
    return bool((repriced(plan) | (isnan(numbers_of(plan, "current_price")) & ~isnan(plan.numbers("price")))).any())


def _leads_with_prices(plan: Results) -> bool:
    return _is_price_chosen(plan) and not _unasked(plan).any()


def _is_joint(plan: Results) -> bool:
    return "multiple" in plan.sources.keys() - plan.labels


def rounding_advice(plan: Results) -> list[str]:
    """Say how to get whole orders and round prices. Rounding them by hand could miss a break."""

    def is_unrounded(numbers: ndarray) -> bool:
        """Look past four decimals, since a pack of 2.5 or a step of 0.001 is the user's own rounding."""
        return bool((abs(numbers - numbers.round(4)) > 1e-12 * numbers).any())

    advice = []
    if _is_joint(plan):
        advice.append("Shared orders are averages: tradecredit orders makes up whole packs from the stock on hand.")
    elif is_unrounded(plan.numbers("quantity")):
        advice.append("For the best order in whole units, add --set case_pack=1.")
    is_new = repriced(plan) | isnan(numbers_of(plan, "current_price"))
    if is_unrounded(plan.numbers("price")[is_new & ~_unasked(plan)]):
        advice.append("For the best price point, add --set price_step=0.05 or --set price_ending=0.99.")
    return advice


def _remarks(plan: Results, notices: int) -> list[str]:
    gain, unsized = numbers_of(plan, "yearly_gain"), ~plan.failed & ~(numbers_of(plan, "current_quantity") > 0)
    remarks, unsized = [], unsized & ~_unasked(plan)
    if count := int(np.count_nonzero(_unasked(plan))):
        remarks.append(
            f"The plan for {counted(count, 'item')} rests on a price that their sales suggest, given on the right. "
            "To put prices first, add --prices."
        )
    if count := int(np.count_nonzero(unsized & (abs(gain) > NO_GAIN))):
        remarks.append(f"For {counted(count, 'item')} the gain is from the price alone: today's order is not known.")
    if count := int(np.count_nonzero(unsized & isnan(gain))):
        remarks.append(f"To see the gain on {counted(count, 'item')}, give today's order size in a column 'quantity'.")
    if count := int(np.count_nonzero(plan["status"] == "loss")):
        remarks.append(f"Losing money even at best: {counted(count, 'item')}, listed on Attention.")
    if count := int(np.count_nonzero(plan.failed)):
        remarks.append(f"No plan: {counted(count, 'item')}, listed last and on Attention.")
    remarks += rounding_advice(plan)
    if notices:
        remarks.append(f"See {counted(notices, 'notice')} on Summary.")
    return remarks


def _details(plan: Results) -> list[Column]:
    """Choose the columns of detail. Leave out any that says the same of every item, or repeats another."""
    idle = {"cost"} if not (isnan(plan.numbers("profit")) & ~plan.failed).any() else set()
    if not (numbers_of(plan, "spoiled_units") > 0).any():
        idle.add("spoiled_units")
    if not (numbers_of(plan, "multiple") > 1).any():
        idle.add("multiple")
    counts_list_cost = _is_joint(plan) or has(plan, plan.own("threshold_value"))
    is_paid = np.allclose(numbers_of(plan, "list_value"), plan.numbers("order_value"), equal_nan=True)
    idle.add("order_value" if counts_list_cost and not is_paid else "list_value")
    headers = {name: header for name, header in _DETAILS.items() if name not in idle}
    headers = {plan.own(name): header for name, header in headers.items() if plan.own(name) not in plan.labels}
    summed = [plan.own(name) for name in ("list_value", "order_value", "spoiled_units", "profit", "cost")]
    return headed_columns(plan, headers, summed)


def changes_sheet(formats: ReportBook, plan: Results, notices: int) -> None:
    plan = plan.take(largest_gain_first(plan))
    plan.followed_by({"tier_from": thresholds(plan)})
    prices = _PRICES if _is_price_chosen(plan) else {"price": "Price (same)"}
    headers = {"supplier": "Supplier", **({} if _unasked(plan).any() else prices)}
    order = "Average order" if _is_joint(plan) else "Order"
    headers |= {
        "current_quantity": "Order today (units)",
        "quantity": f"New {order.lower()} (units)" if has(plan, plan.own("current_quantity")) else f"{order} (units)",
        "cycle_days": "Order every (days)",
        "yearly_gain": "Gain a year",
    }
    headers = {plan.own(name): header for name, header in headers.items()}
    columns = [*label_columns(plan), *headed_columns(plan, headers, summed=[plan.own("yearly_gain")])]
    for column in columns:
        if column.header.startswith(("New", f"{order} (", "Gain")):
            column.styles += ("strong",)
    reason = Column("Why", _reasons(plan).__getitem__, styles=("wrap", "indent"))
    aside = {plan.own(name): header for name, header in prices.items()} if _unasked(plan).any() else {}
    details = [*headed_columns(plan, aside), *_details(plan)]
    answer = AnswerSheet("What to change", _headline(plan), _remarks(plan, notices), columns, reason, details)
    sheet, first = write_answer_sheet(formats, CHANGES, answer, len(plan))
    why = len(columns)
    for words, style in (("No plan: ", "bad"), ("loses money", "wary")):
        rule = {"type": "text", "criteria": "containing", "value": words, "format": formats(style)}
        sheet.conditional_format(first, why, first + len(plan) - 1, why, rule)
