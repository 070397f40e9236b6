"""Offers on the whole order, and things to ask a supplier for, in columns and in a buyer's words."""

from math import isnan
from typing import NamedTuple

from numpy import ndarray

from xlfuncs.cells import objects, quoted
from xlfuncs.results.notes import amount, counted
from xlfuncs.results.table import ColumnSource, Results

OFFER_COLUMNS = (
    "supplier",
    "offer",
    "status",
    "rank",
    "gain",
    "order_every_days",
    "order_value",
    "even_discount",
    "note",
)
ASK_COLUMNS = ("supplier", "ask", "status", "gain", "equal_discount", "purchases", "note")


def no_plan_for(item: str, problem: str | None) -> str:
    why = problem or "no allowed order sells out in an allowed time; check its minimum, its pack and its max_cycle"
    return f"item {quoted(item)} has no plan: {why}"


def left_out(count: int) -> str:
    return f"; not counting {counted(count, 'item')} with no plan" if count else ""


def about_offer(rival: str, moved: int, items: int, changes_lead_time: bool, has_no_today: bool) -> str:
    """Word what a reader must know before trusting an offer's gain."""
    clauses = []
    if rival and moved < items:
        clauses.append(f"{moved:,} of the {items:,} items move to {rival}, on orders of their own")
    if changes_lead_time:
        clauses.append("the gain leaves out any change in safety stock from the new lead time")
    if has_no_today:
        clauses.append("there is no gain to show, because today's terms have no plan")
    return "".join(f"; {clause}" for clause in clauses)


def within_precision(gap: float) -> str:
    return f"; it is as good as today's terms, since plans this large are found only to within {gap:,.0f} a year"


def offer_results(
    labels: dict[str, list[str]], statuses: list[str], columns: dict[str, ndarray], notes: list[str], failed: ndarray
) -> Results:
    sources: dict[str, ColumnSource] = {name: objects(texts) for name, texts in labels.items()}
    sources |= {"status": objects(statuses), **columns, "note": objects(notes)}
    return Results(sources, OFFER_COLUMNS, failed, labels=set(labels))


class Ask(NamedTuple):
    code: str
    text: str
    if_worthless: str  # why it gains nothing, or does not apply
    applies: bool = True


def more_days(days: float, has_interest: bool) -> Ask:
    why = "credit is worth something only with an interest rate; fill in interest_rate"
    return Ask("credit", f"{amount(days)} more days to pay", "it saves no interest" if has_interest else why)


def money_off(discount: float) -> Ask:
    return Ask("discount", f"{amount(100 * discount)}% off", "there is no unit cost to take it off")


def free_freight(is_charged: bool, paid: float) -> Ask:
    why = "your orders already earn free freight" if is_charged and not paid else "no freight is stated"
    return Ask("freight", "free freight", why)


def lower_tier(start: float, share: float) -> Ask:
    if isnan(start):
        return Ask("threshold", "a lower threshold", "this supplier has no tiers by order value", False)
    text = f"the tier at {amount(start)} lowered to {amount(start * share)}"
    return Ask("threshold", text, "the best orders would stay as they are")


def sooner(has_lead_time: bool) -> Ask:
    why = "nothing is paid in advance and there is no safety stock, which needs a fill_rate and sales or a demand_sd"
    return Ask(
        "lead_time", "a week less of lead time", why if has_lead_time else "no lead time is stated", has_lead_time
    )


def ask_note(ask: Ask, gain: float, safety_stock_saved: float, new_plan: str, has_orders: bool) -> str:
    """Say where the gain comes from, or why there is none. `new_plan` words the orders if the request is granted."""
    if not gain > 0:
        return ask.if_worthless
    if ask.code != "lead_time":
        return f"you would then {new_plan}" if has_orders else new_plan
    interest = gain - safety_stock_saved
    parts = [(safety_stock_saved, "less for safety stock"), (interest, "less interest on what is paid in advance")]
    return " and ".join(f"{money:,.2f} {what}" for money, what in parts if money >= 0.005)


def ask_results(
    suppliers: list[str], asks: list[Ask], statuses: list[str], columns: dict[str, ndarray], notes: list[str],
    failed: ndarray,
) -> Results:  # fmt: skip
    sources: dict[str, ColumnSource] = {"supplier": objects(suppliers), "ask": objects([ask.text for ask in asks])}
    sources |= {"status": objects(statuses), **columns, "note": objects(notes)}
    sources["kind"] = objects([ask.code for ask in asks])
    return Results(sources, ASK_COLUMNS, failed, labels={"supplier", "ask", "kind"})
