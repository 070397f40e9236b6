"""What else a buyer should know about today's plan: the pressing things in view, and the rest folded."""

from functools import partial

from workbooks.app.page import words
from workbooks.app.page.parts import banner, box, bullets, button, folded
from workbooks.app.page.table import Column, Table
from workbooks.app.page.window import Window
from workbooks.app.plan import ItemLine, Plan
from workbooks.app.screens.columns import item_column
from workbooks.app.screens.item import VIEWS
from workbooks.app.screens.typed import change_settings
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import Audience, Notice

_STALE_DAYS, _OLD_STOCK_DAYS = 60, 3
_PRESSING = ("old_sales", "unmatched_sales", "no_service_target")


def _is_pressing(notice: Notice) -> bool:
    """An urgent notice that an answer can settle has been asked about already."""
    return (notice.urgent and not notice.fixes) or notice.code in _PRESSING


def pressing(window: Window, plan: Plan) -> None:
    last_day = plan.day_after_sales

    async def plan_for_then() -> None:
        await change_settings(window, [Entry(Kind.ANSWER, "option", "today", str(last_day))])
        await window.redraw()

    if is_stale := last_day is not None and (plan.day - last_day).days > _STALE_DAYS:
        advice = (
            f"Your sales stop on {words.date(last_day)}. Load newer ones, or see what you should have ordered then."
        )
        banner(advice, "wary", f"Plan as of {words.date(last_day)}", plan_for_then)
    stock = window.saved.files["items"]
    if "today" not in window.saved.options and (plan.day - stock.loaded).days >= _OLD_STOCK_DAYS:
        advice = f"Your stock was loaded on {words.date(stock.loaded)}. What has sold since is not taken off it."
        banner(advice, "wary", "Load this week's files", lambda: window.go("files"))
    for notice in plan.notices:
        if notice.code == "no_service_target":
            banner(notice.text(Audience.FORM), "info", "Set a target", lambda: window.go("files"))
        elif _is_pressing(notice) and not (is_stale and notice.code == "old_sales"):
            banner(words.without_codes(notice.worded(Audience.FORM)), "wary")
    if failed := sum(line.failed for line in plan.lines):
        problem = (
            f"{words.counted(failed, 'item')} could not be planned, and {'is' if failed == 1 else 'are'} on no order."
        )
        banner(problem, "wary", "See why", lambda: window.point_at("failed", "start"))
    if plan.deferred:
        cut = f"Your cash limit holds back {words.counted(plan.deferred, 'line')}."
        banner(cut, "info", "See what is deferred", lambda: window.go("cash"))


def the_rest(window: Window, plan: Plan) -> None:
    said = [notice.worded(Audience.FORM) for notice in plan.notices if not _is_pressing(notice)]
    if said := [*plan.remarks, *said, *window.saved.import_notes]:
        with folded(f"{words.counted(len(said), 'thing')} to know about these orders"):
            bullets([words.without_codes(line) for line in said])
            with box("buttons"):
                for view, holds in VIEWS.items():
                    if count := sum(map(holds, plan.lines)):
                        button(f"{view}: {count:,}", partial(window.go, "item", item="", items_in_view=view))


def unplanned(window: Window, plan: Plan) -> None:
    if failed := [line for line in plan.lines if line.failed]:
        with folded(f"{words.counted(len(failed), 'item')} could not be planned", "card", name="failed"):
            _failed(window, failed)


def _failed(window: Window, lines: list[ItemLine]) -> None:
    name = window.saved.files["items"].name
    columns: list[Column[ItemLine]] = [
        item_column(window),
        Column("Where", lambda line: line.file_row, lambda row: f"Row {row} of {name}"),
        Column("What is wrong", lambda line: words.sentence(words.without_codes(line.reason)), look="wide"),
    ]
    Table("Items that could not be planned", columns, lines, page=15)
