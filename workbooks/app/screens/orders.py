"""Orders: what must be done today, supplier by supplier."""

from functools import partial

from nicegui import ui

from workbooks import api
from workbooks.app.draft import Draft
from workbooks.app.page import words
from workbooks.app.page.parts import Tone, attempt, banner, box, button, chip, text
from workbooks.app.page.window import Window
from workbooks.app.saved import Saved
from workbooks.app.screens import notices
from workbooks.app.screens.one_order import OrderPanel
from workbooks.app.screens.ready import plan_for
from xlfuncs.results.purchase_orders import PurchaseOrder

_CARDS_AT_FIRST = 12


async def show(window: Window) -> None:
    plan = await plan_for(window, "Before today's orders")
    if plan is None:
        return
    saved = window.saved
    draft = plan.draft(saved)
    suppliers = [order.supplier for order in sorted(draft.orders, key=lambda order: _rank(saved, order))]
    if window.chosen.get("supplier") not in suppliers:
        window.chosen["supplier"] = suppliers[0]

    def workbook(progress: api.OnProgress) -> bytes:
        return api.as_bytes(plan.draft(window.saved).report, ".xlsx", progress)

    def draw_summary() -> None:
        """Draw all that a typed quantity can change, above the order itself."""
        draft = plan.draft(window.saved)
        title.text, lead.text = _headline(window.saved, draft)
        for supplier, card in cards.items():
            label, tone, total, remark = _standing(window.saved, draft, draft.order_of(supplier))
            card.clear()  # its parts take no clicks, so a click that ends the typing still reaches it
            with card:
                text(words.supplier_name(supplier), tag="b")
                chip(label, tone)
                text(words.money(total, plan.sign), "total", "span")
                text(remark, "soft", "span")

    with window.fresh():
        with box("heading"):
            with box():
                title, lead = text("", tag="h1", tabindex=-1), text("", "lead")
            with box("buttons"):
                window.save_button(f"Orders {saved.today}.xlsx", workbook)
        with box("stack"):
            notices.pressing(window, plan)
            _to_chase(window)
            notices.the_rest(window, plan)
        with box("suppliers", role="group", aria_label="Suppliers"):
            cards = _cards(window, suppliers)
        draw_summary()
        due = (name for name in suppliers if len(draft.order_of(name).lines) and not saved.approved_now(name))
        OrderPanel(window, plan, window.chosen["supplier"], draw_summary, next(due, None))
        notices.unplanned(window, plan)


def _rank(saved: Saved, order: PurchaseOrder) -> tuple[float, str]:
    """Today's work comes first, and keeps its place once it is approved."""
    is_today = len(order.lines) or saved.approved_now(order.supplier)
    return -1 if is_today else order.days, order.supplier.casefold()


def _is_done(saved: Saved, order: PurchaseOrder) -> bool:
    return bool(saved.approved_now(order.supplier)) and not saved.typed_for(order.supplier)


def _headline(saved: Saved, draft: Draft) -> tuple[str, str]:
    due = [order for order in draft.orders if len(order.lines) and not _is_done(saved, order)]
    ready, done = [order for order in due if not order.shortfall], [o for o in draft.orders if _is_done(saved, o)]
    lead = [f"{words.long_date(saved.today)}."]
    if ready:
        total = words.money(sum(order.total for order in ready), draft.plan.sign)
        title = f"{words.counted(len(ready), 'order')} to send today{total and f', for {total}'}"
    elif due:
        title = f"{words.counted(len(due), 'order is', 'orders are')} due, but below the minimum"
    else:
        title = "Today's orders are all approved" if done else "Nothing to order today"
        if later := [
            (day, order.supplier) for order in draft.orders if (day := draft.due(order)) and day > saved.today
        ]:
            lead.append(
                f"The next order is due on {words.date(min(later)[0])}{words.with_supplier(', to', min(later)[1])}."
            )
    if ready and len(due) > len(ready):
        lead.append(f"{words.counted(len(due) - len(ready), 'more is', 'more are')} due, but below the minimum.")
    if to_review := sum(draft.to_review(order) for order in due):
        lead.append(f"{words.counted(to_review, 'line is', 'lines are')} worth a look first.")
    return title, " ".join(lead)


def _to_chase(window: Window) -> None:
    saved = window.saved
    if late := [order for order in saved.orders if order.due and order.due < saved.today]:
        first = f"{late[0].number or 'An order'}{words.with_supplier(' from', late[0].supplier)}"
        what = (
            f"{first} was due on {words.date(late[0].due)}" if len(late) == 1 else f"{len(late):,} orders are overdue"
        )
        banner(f"{what}. Chase {'it' if len(late) == 1 else 'them'}, or say what has come.", "wary", "See what is late",
               lambda: window.go("on_order", order=late[0].id))  # fmt: skip


def _standing(saved: Saved, draft: Draft, order: PurchaseOrder) -> tuple[str, Tone, float | None, str]:
    """Return the words and tone of a supplier's chip, its amount, and a remark."""
    if _is_done(saved, order):
        approved = saved.approved_now(order.supplier)
        total = sum(one.total or 0 for one in approved) or None
        return "Approved", "good", total, ", ".join(one.number for one in approved)
    if not len(order.lines):
        day = draft.due(order)
        return "Not due", "", None, f"Next on {words.date(day)}" if day and day > saved.today else "Nothing to order"
    remark = words.counted(len(order.lines), "line")
    remark += f", {count:,} to review" if (count := draft.to_review(order)) else ""
    return (
        ("Below minimum", "wary", order.total, remark)
        if order.shortfall
        else ("Send today", "info", order.total, remark)
    )


def _cards(window: Window, suppliers: list[str]) -> dict[str, ui.element]:
    """Make an empty card for each supplier that is shown."""
    chosen, cards = window.chosen["supplier"], {}

    async def choose(supplier: str) -> None:
        await window.go("orders", supplier=supplier)
        window.point_at("order", scroll="nearest")

    shown = suppliers if window.chosen.get("all_suppliers") else [*suppliers[:_CARDS_AT_FIRST], chosen]
    for supplier in dict.fromkeys(shown):
        cards[supplier] = box("supplier", "button", type="button", aria_pressed=supplier == chosen)
        cards[supplier].on("click", partial(attempt, window.client, partial(choose, supplier)), args=[])
    if len(cards) < len(suppliers):
        button(f"Show all {len(suppliers):,} suppliers", lambda: window.go("orders", all_suppliers=True))
    return cards
