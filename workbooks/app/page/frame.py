"""The page around the screens: the menu, and what holds for all of them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fastapi import FastAPI
from nicegui import ui

from workbooks.app.desk import Desks
from workbooks.app.office import install
from workbooks.app.page import words
from workbooks.app.page.forms import Form
from workbooks.app.page.parts import Action, attempt, banner, box, button, empty, icon, text
from workbooks.app.page.transfers import Transfers
from workbooks.app.page.window import Screen, Window
from workbooks.app.screens import cash, files, item, on_order, orders, prices, replay, suppliers, uploads
from workbooks.app.screens.typed import change_settings, day_in
from workbooks.app.store.entries import Entry, Kind
from workbooks.files.limits import MAX_BYTES

HERE = Path(__file__).parent


class Place(NamedTuple):
    title: str
    symbol: str
    show: Screen


PLACES = {
    "orders": Place("Orders", "shopping_cart", orders.show),
    "item": Place("Item", "insights", item.show),
    "on_order": Place("On order", "local_shipping", on_order.show),
    "cash": Place("Cash", "payments", cash.show),
    "suppliers": Place("Suppliers", "storefront", suppliers.show),
    "prices": Place("Prices", "sell", prices.show),
    "replay": Place("Replay", "history", replay.show),
    "files": Place("Files", "folder_open", files.show),
}


def add_page(web: FastAPI, desks: Desks, stop: Callable[[], None] | None) -> None:
    """Add the page and its routes. It takes every path that is left, so other routes must be added first."""
    transfers = Transfers(web, MAX_BYTES)
    style, script = ((HERE / name).read_text(encoding="utf-8") for name in ("style.css", "page.js"))
    head = f"<style>{style}</style><script>{script}\ntradecredit.mostBytes = {MAX_BYTES};</script>"

    @ui.page("/")
    def page(screen: str = "", item: str = "", host: str = "") -> None:
        ui.add_head_html(head)
        window = _frame(desks, transfers, stop, host == "excel")
        window.screen = screen if screen in PLACES else "orders" if window.saved.files else "files"
        window.chosen["item"] = item

    ui.run_with(
        web,
        title="tradecredit",
        favicon=(HERE / "icon.svg").read_text(encoding="utf-8"),
        language="en-GB",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=30,  # it also sets how long the socket may be silent, as it can be while a plan is made
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )


def _frame(desks: Desks, transfers: Transfers, stop: Callable[[], None] | None, in_excel: bool) -> Window:
    client = ui.context.client
    client.content.parent_slot.parent.props["role"] = "presentation"  # type: ignore[union-attr]
    with box("frame"):
        side = box("side", "header")
        with box("page"):
            window = Window(desks, transfers, {name: place.show for name, place in PLACES.items()}, in_excel)

    def entry(title: str, symbol: str, action: Action, classes: str = "") -> ui.element:
        with box(classes, "button", type="button") as element:
            icon(symbol)
            text(title, tag="span")
        return element.on("click", lambda: attempt(client, action), args=[])

    async def visit(name: str) -> None:
        await window.go(name, item="")  # Item opens on the list

    with side, box():
        text("tradecredit", "brand")
        with box(tag="nav", aria_label="Screens"):
            menu = {name: entry(place.title, place.symbol, partial(visit, name)) for name, place in PLACES.items()}
        if stop and not in_excel:
            entry("Quit", "power_settings_new", lambda: _ask_to_quit(window, stop), "quit")

    def on_draw() -> None:
        for name, element in menu.items():
            element.props["aria-current"] = "page" if name == window.screen else None
        ui.page_title(f"{PLACES[window.screen].title} · tradecredit")
        _reminders(window)

    window.on_draw = on_draw
    ui.on("went-back", lambda event: attempt(client, lambda: window.go(**event.args)))
    ui.on("uploading", lambda: window.show_progress("Taking in your files"))
    ui.on("uploaded", lambda event: attempt(client, lambda: uploads.receive(window, **event.args)))
    ui.timer(0, window.redraw, once=True)
    ui.timer(1, lambda: attempt(client, window.follow_other_tabs), immediate=False)
    return window


def _reminders(window: Window) -> None:
    """Say, on every screen, when it is not about the buyer's own shop today."""

    async def leave_example() -> None:
        window.desks.show_example(False)
        await window.go("orders" if window.desks.own.saved.files else "files")

    async def plan_for(values: dict[str, str]) -> None:
        day = values["today"] and str(day_in(values["today"], "today"))
        await change_settings(window, [Entry(Kind.ANSWER, "option", "today", day)])
        window.close_dialog()
        await window.redraw()

    def ask_for_day() -> None:
        lead = "Your stock file and all that is on order count as they are, whichever day you choose."
        with window.dialog("Which day is it?", lead), Form(plan_for) as form:
            form.field("today", "Day to plan for", str(window.saved.today), kind="date")
            with box("buttons"):
                button("Plan for that day", look="primary")
                button("Use the real date", partial(plan_for, {"today": ""}))

    window.top.clear()
    with window.top:
        if window.desks.is_example:
            banner("This is the example shop. Nothing here touches your own data.", "info", "Leave it", leave_example)
        elif "today" in window.saved.options:
            day = words.long_date(window.saved.today)
            banner(f"Planning as if today were {day}.", "info", "Change the day", ask_for_day)


def _ask_to_quit(window: Window, stop: Callable[[], None]) -> None:
    async def send(_: dict[str, str]) -> None:
        _quit(window, stop)

    if not install.is_installed(window.desks.folder):
        _quit(window, stop)
        return
    with window.dialog("Quit tradecredit?", "Its formulas in Excel stop too, until you open it again."), Form(send):
        window.dialog_buttons("Quit")


def _quit(window: Window, stop: Callable[[], None]) -> None:
    window.client.content.clear()
    with window.client.content, box("page"):
        empty("tradecredit has stopped", "Everything is saved. You can close this tab.", symbol="check_circle")
        ui.run_javascript("socket.io.reconnection(false); document.getElementById('popup').style.display = 'none'")
        ui.timer(0.5, stop, once=True)
