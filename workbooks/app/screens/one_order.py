"""One supplier's order: its total, how far it is from each threshold, and its lines, which can be typed over."""

from collections.abc import Callable, Mapping
from functools import partial

from workbooks.app.draft import TOP_UP, Goal
from workbooks.app.page import words
from workbooks.app.page.parts import Action, banner, box, button, card, figures, text
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.plan import ItemLine, Plan
from workbooks.app.screens import approval
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.typed import quantity_in
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import Audience
from xlfuncs.results.purchase_orders import NO_TERMS


def type_quantities(window: Window, quantities: Mapping[ItemLine, float | None], is_top_up: bool = False) -> None:
    """Save today's quantities. None goes back to the one that was advised."""
    if refused := [line for line, quantity in quantities.items() if quantity and not line.can_be_ordered]:
        raise ValueError(f"{refused[0].name} cannot be ordered: {words.without_codes(refused[0].reason)}")
    window.write(
        *(
            Entry(Kind.QUANTITY, line.supplier, line.key, "" if quantity is None else f"{quantity}{TOP_UP * is_top_up}")
            for line, quantity in quantities.items()
        )
    )


class _Meter:
    """How near the order is to one threshold."""

    def __init__(self, goal: Goal, top_up: Action) -> None:
        with box("goal") as self.whole:
            with box():
                self.label = text("")
                with box("track"):
                    self.bar = box()
            self.button = button("Top up", top_up, aria_label=f"Top up: {goal.name}")

    def show(self, goal: Goal, money: Callable[..., str]) -> None:
        state = f"{money(goal.gap)} to go" if goal.gap else "reached"
        self.label.text = f"{goal.name} {money(goal.value, places=2 if goal.value % 1 else 0)}: {state}"
        self.whole.classes(replace=f"goal {'good' if not goal.gap else 'wary' if goal.is_minimum else ''}")
        self.bar.style(f"width: {100 * (1 - goal.gap / goal.value):.1f}%")
        self.button.props["hidden"] = not goal.gap


class OrderPanel:
    def __init__(
        self, window: Window, plan: Plan, supplier: str, on_change: Callable[[], None], next_due: str | None
    ) -> None:
        self.window, self.plan, self.supplier, self.on_change = window, plan, supplier, on_change
        self.draft = plan.draft(window.saved)
        self.items = [plan.lines_by_row[row] for row in self.draft.order_of(supplier).rows.tolist()]
        self.money = partial(words.money, sign=plan.sign)
        approved = window.saved.approved_now(supplier)
        with card():
            with box("heading"):
                text(words.supplier_name(supplier), tag="h2", tabindex=-1, data_name="order")
                self.buttons = box("buttons")
            for order in approved:
                total = f", for {self.money(order.total)}" if order.total else ""
                banner(f"{order.number} is approved{total}. Now send it to the supplier.", "good")
                approval.document_buttons(window, order, "primary")
            if approved and not window.saved.typed_for(supplier) and window.chosen.get("again") != approved[-1].id:
                self._offer_another(approved[-1].id, next_due)
                return
            for notice in plan.notices:
                if notice.code == "supplier_has_no_row" and supplier in notice.fact("names"):
                    banner(notice.worded(Audience.FORM), "wary", "Type its terms", lambda: window.go("suppliers"))
            # Clicking a button ends the typing, which changes the order. So the buttons are updated, not made again.
            with self.buttons:
                self.undo = button("Undo my changes", self._undo_all, symbol="undo")
                self.approve = button("Approve this order", self._approve, "primary", "check")
            self.summary, self.goals, self.note = box("stack"), box("goals"), text("", "soft")
            self.meters: dict[tuple[str, float], _Meter] = {}
            self.shows_all = not self._on_order()
            self.table = self._table()
        self._draw_summary()

    def _offer_another(self, last_order: int, next_due: str | None) -> None:
        if count := len(self.draft.order_of(self.supplier).lines):
            text(f"{words.counted(count, 'item')} may still run low, as less was ordered than was advised.", "soft")
        with self.buttons:
            button("Start another order", lambda: self.window.go("orders", again=last_order), "quiet")
            if next_due is not None:
                label = f"Next: {words.supplier_name(next_due)}"
                button(label, lambda: self.window.go("orders", supplier=next_due), symbol="arrow_forward")

    def _on_order(self) -> list[ItemLine]:
        """The lines to review come first, and then those with the most money."""
        lines = [line for line in self.items if line.advised > 0 or self.draft.is_typed(line)]
        ranks = {row: rank for rank, row in enumerate(self.plan.report.today.checks.rows.tolist())}
        return sorted(lines, key=lambda line: (ranks.get(line.row, len(ranks)), -line.advised_value))

    def _all_items(self) -> list[ItemLine]:
        return sorted(self.items, key=lambda line: (line.runs_out is None, line.runs_out))

    def _changed(self) -> None:
        self.draft = self.plan.draft(self.window.saved)
        self._draw_summary()
        self.on_change()

    def _draw_summary(self) -> None:
        order, window = self.draft.order_of(self.supplier), self.window
        self.summary.clear()
        self.undo.props["hidden"] = not window.saved.typed_for(self.supplier)
        self.approve.props["hidden"] = not len(order.lines)
        limit = self.plan.report.today.cash
        notes = ["" if order.shortfall else order.note, limit.remarks.get(self.supplier, "") if limit else ""]
        self.note.text = " ".join(words.sentence(words.without_codes(note)) for note in notes if note)
        self._draw_goals(self.draft.goals(order) if len(order.lines) else [])
        with self.summary:
            if not len(order.lines):
                day = self.draft.due(order)
                when = f"No order is due until {words.date(day)}" if day and day > self.plan.day else "No order is due"
                text(f"{when}. To order something sooner, type its quantity below.", "soft")
                return
            first, last = (words.date(pick(order.deliveries)) for pick in (min, max))
            figures(
                [
                    ("Total", self.money(order.total)),
                    ("Goods", self.money(order.goods) if order.goods != order.total else ""),
                    (f"Discount of {words.percent(order.discount_rate)}", self.money(order.discount or None)),
                    ("Freight", self.money(order.freight or None)),
                    ("Comes", first if first == last else f"{first} to {last}"),
                    (
                        "Pay" if order.terms == NO_TERMS else f"Pay ({order.terms})",
                        " and ".join(dict.fromkeys(words.date(due.day) for due in order.cash[:3])),
                    ),
                ]
            )

    def _draw_goals(self, goals: list[Goal]) -> None:
        if list(self.meters) != [(goal.name, goal.value) for goal in goals]:
            self.goals.clear()
            with self.goals:
                self.meters = {(goal.name, goal.value): _Meter(goal, partial(self._top_up, goal)) for goal in goals}
        for goal in goals:
            self.meters[goal.name, goal.value].show(goal, self.money)

    def _table(self) -> Table[ItemLine]:
        async def typed(line: ItemLine, typing: str) -> None:
            type_quantities(self.window, {line: quantity_in(typing) if typing else None})
            self._changed()

        def show(everything: bool) -> None:
            self.shows_all = everything
            for is_all, choice in choices.items():
                choice.props["aria-pressed"] = is_all == everything
            table.replace(self._rows())

        columns: list[Column[ItemLine]] = [
            item_column(self.window),
            Column("In stock", lambda line: line.on_hand, words.units, _coming),
            Column("Sells a week", lambda line: line.weekly, words.rate),
            Column(
                "Order",
                lambda line: self.draft.quantity(line),
                words.units,
                lambda line: self.draft.packs(line),
                control="number",
                typed=typed,
                is_typed=lambda line: self.draft.is_typed(line),
            ),
            Column(
                "Unit cost",
                lambda line: self.draft.unit_cost(line),
                partial(words.price, sign=self.plan.sign),
                look="minor",
            ),
            Column("Amount", lambda line: self.draft.amount(line), self.money),
            Column("Why", lambda line: self.draft.why(line), below=lambda line: self.draft.also(line), look="wide"),
        ]
        table = Table(
            f"Order to {words.supplier_name(self.supplier)}",
            columns,
            self._rows(),
            name=lambda line: line.name,
            tone=lambda line: "bad" if line.failed else "wary" if self.draft.needs_review(line) else "",
            find=lambda line: f"{line.item} {line.description}",
        )
        with table.tools:
            labels = {False: "On this order", True: f"All items ({len(self.items):,})"}
            choices = {
                is_all: button(label, partial(show, is_all), aria_pressed=is_all == self.shows_all)
                for is_all, label in labels.items()
            }
        return table

    def _rows(self) -> list[ItemLine]:
        return self._all_items() if self.shows_all else self._on_order()

    def _approve(self) -> None:
        if self.table.has_bad_cell:
            raise ValueError("A quantity on this order is not a number. Mend the one that is marked first.")
        approval.ask_to_approve(self.window, self.draft, self.supplier)

    async def _top_up(self, goal: Goal) -> None:
        draft = self.draft
        added = await self.window.work("Topping up", lambda _: draft.top_up(self.supplier, goal))
        if not added:
            raise ValueError("Nothing more can be added without buying over a year's sales. Type a quantity instead.")
        type_quantities(self.window, added, is_top_up=True)
        self._changed()
        self.table.replace(self._rows())
        self.window.say(f"Topped up {words.counted(len(added), 'line')}, with what will be needed soonest.")
        self.window.point_at("order", scroll="nearest")

    def _undo_all(self) -> None:
        typed = self.window.saved.typed_for(self.supplier)
        self.window.write(*(Entry(Kind.QUANTITY, self.supplier, key, "") for key in typed))
        self._changed()
        self.table.replace(self._rows())
        self.window.point_at("order", scroll="nearest")


def _coming(line: ItemLine) -> str:
    parts = (("−", line.committed, "promised"), ("+", line.on_order, "coming"))
    return "\n".join(f"{sign}{words.units(units)} {what}" for sign, units, what in parts if units)
