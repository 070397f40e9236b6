"""Item: find an item, or choose many and say the same thing of them all."""

from collections.abc import Callable, Sequence
from functools import partial

from workbooks import api
from workbooks.app.page import words
from workbooks.app.page.forms import Form, menu
from workbooks.app.page.parts import box, button, card, heading, text
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.plan import ItemLine, Plan
from workbooks.app.screens import one_item
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.ready import plan_for
from workbooks.app.screens.typed import ITEM_FIELDS, add_fields, change_settings, check
from workbooks.app.store.entries import Entry, Kind

VIEWS: dict[str, Callable[[ItemLine], bool]] = {
    "Short before a delivery can come": lambda line: (line.short or 0) >= 0.5,
    "Overstocked": lambda line: (line.excess or 0) >= 0.5,
    "Possibly sold out": lambda line: line.action == "sold out",
    "Stopped selling": lambda line: line.action == "stopped",
    "Out of season": lambda line: line.action == "out of season",
}


async def show(window: Window) -> None:
    plan = await plan_for(window, "Items")
    if plan is None:
        return
    if line := plan.lines_by_key.get(window.chosen.get("item", "")):
        await one_item.show(window, plan, line)
        return

    def workbook(progress: api.OnProgress) -> bytes:
        return api.as_bytes(plan.draft(window.saved).report, ".xlsx", progress)

    with window.fresh():
        lead = "Open an item to see its sales and stock. Tick several to give them a season, or the like, at once."
        with heading(words.counted(len(plan.lines), "item"), lead):
            window.save_button(f"Orders {plan.day}.xlsx", workbook)
        with card():
            _list(window, plan)


def _list(window: Window, plan: Plan) -> None:
    draft, overrides = plan.draft(window.saved), window.saved.entries[Kind.ITEM]
    ticked: set[ItemLine] = set()
    views: dict[str, Callable[[ItemLine], object]] = {
        "All items": lambda line: True,
        "On today's orders": draft.quantity,
        **VIEWS,
        "With something I typed": lambda line: line.item in overrides,
        "Could not be planned": lambda line: line.failed,
    }

    def rows(view: str) -> list[ItemLine]:
        window.chosen["items_in_view"] = view
        weight = (lambda line: line.excess) if view == "Overstocked" else (lambda line: line.weekly)
        return sorted(filter(views[view], plan.lines), key=lambda line: -(weight(line) or 0) * (line.unit_cost or 1))

    def tick(lines: Sequence[ItemLine], is_on: bool) -> None:
        (ticked.update if is_on else ticked.difference_update)(line for line in lines if line.item)
        count.text = f"{len(ticked):,} ticked" if ticked else ""
        change.props["hidden"] = clear.props["hidden"] = not ticked
        table.draw()

    def typed(line: ItemLine) -> str:
        values = overrides.get(line.item, {})
        return "; ".join(f"{ITEM_FIELDS[name].label.rstrip('?')}: {value}" for name, value in values.items())

    columns: list[Column[ItemLine]] = [
        Column("Tick", lambda line: line in ticked, look="bare", ticked=lambda line, is_on: tick([line], is_on)),
        item_column(window),
        Column("Supplier", lambda line: line.supplier, look="minor"),
        Column("In stock", lambda line: line.on_hand, words.units),
        Column("Coming", lambda line: line.on_order or None, words.units),
        Column("Sells a week", lambda line: line.weekly, words.rate),
        Column("Runs out", lambda line: line.runs_out, look="date"),
        Column("Order today", lambda line: draft.quantity(line) or None, words.units),
        Column("Overstock", lambda line: line.excess or None, words.rate, look="minor"),
        Column("You typed", typed, look="wide"),
    ]
    view = window.chosen.get("items_in_view", "All items")
    table = Table(
        "Items",
        columns if overrides else columns[:-1],
        rows(view),
        name=lambda line: line.name,
        tone=lambda line: "bad" if line.failed else "",
        find=lambda line: f"{line.item} {line.description} {line.supplier}",
        search=window.chosen.pop("search", ""),
    )
    with table.tools:
        menu("Which items to show", {name: name for name in views}, view, lambda name: table.replace(rows(name)))
        button("Tick all that are found", lambda: tick([table.rows[index] for index in table.found], True), "quiet")
        count = text("", "soft", role="status")
        change = button(
            "Change the ticked items",
            lambda: _change_many(window, plan, list(ticked), table.search),
            "primary",
            hidden=True,
        )
        clear = button("Untick all", lambda: tick(list(ticked), False), "quiet", hidden=True)


def _change_many(window: Window, plan: Plan, lines: Sequence[ItemLine], search: str) -> None:
    async def save(values: dict[str, str]) -> None:
        entries = [Entry(Kind.ITEM, line.item, name, value) for line in lines for name, value in values.items()]
        check(entries)
        await change_settings(window, entries)
        window.close_dialog()
        await window.go("item", search=search)
        await one_item.say_what_changed(window, plan, f"Saved for {words.counted(len(lines), 'item')}.")

    async def send(values: dict[str, str]) -> None:
        if not any(values.values()):
            raise ValueError("Fill in at least one of these.")
        await save({name: value for name, value in values.items() if value})

    lead = "What you leave empty stays as it is. These are kept, and beat what your files say."
    with window.dialog(f"Change {words.counted(len(lines), 'item')}", lead, is_large=True), Form(send) as form:
        with box("fields"):
            add_fields(form, ITEM_FIELDS, {})
        with box("buttons"):
            button("Save", look="primary")
            button("Cancel", window.close_dialog)
            button("Forget all that I typed for them", partial(save, dict.fromkeys(ITEM_FIELDS, "")), "danger")
