"""One file on the Files screen: what it was taken for, and a sample of each column with a menu to change it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from sqlite3 import Connection

from workbooks import api
from workbooks.app import loading
from workbooks.app.loading import ROLES, Found
from workbooks.app.page import words
from workbooks.app.page.forms import Form, menu
from workbooks.app.page.parts import Tone, banner, box, button, card, chip, text
from workbooks.app.page.window import Window, file_chooser
from workbooks.app.saved import OPEN_ORDERS, Saved
from workbooks.app.screens.typed import change_files, change_settings
from workbooks.app.store import orders as book
from workbooks.app.store.entries import Entry, Kind, write_entries
from workbooks.app.store.files import remove_file
from workbooks.commands.inspect import ColumnReading, TableReading
from workbooks.request import OnProgress

_PERIODS_SHOWN = 3
_PER_YEAR = re.compile(r", at [\d.]+ a year$")  # how many periods make one, which reads like a rate of sale
_NEED: dict[str, tuple[str, Tone]] = {"items": ("Needed", "wary"), "sales": ("Recommended", "info")}
_RATES = {f"{period} demand": f"Sales a {noun}" for period, noun in (("weekly", "week"), ("monthly", "month"))}


async def readings(window: Window) -> Mapping[str, TableReading]:
    saved = window.saved
    return await window.wait("Reading your files", window.desk.job(saved, "readings", partial(_read, saved)))


def _read(saved: Saved, progress: OnProgress) -> dict[str, TableReading]:
    """If the files cannot be read together, each is read alone, so that the others can still be shown."""
    request = saved.request("inspect", progress, with_imported_file=True)
    groups = [request.tables]
    found: dict[str, TableReading] = {}
    for tables in groups:
        try:
            found |= {one.table.role: one for one in api.inspect(replace(request, tables=tables)).tables if one.file}
        except ValueError:
            groups += [{role: file} for role, file in tables.items()] if len(tables) > 1 else []
    return found


def missing(window: Window, role: str) -> None:
    about = ROLES[role]
    with card(classes="slot"):
        with box("buttons"):
            text(about.title, tag="h2")
            chip(*_NEED.get(role, ("Optional", "")))
        text(about.holds, "soft")
        with box("buttons"):
            file_chooser(f"Add {about.noun}", role, "quiet")


def loaded(window: Window, role: str, reading: TableReading | None) -> None:
    file, title = window.saved.files[role], ROLES[role].title
    is_open = window.chosen.get("columns of") == role

    async def toggle() -> None:
        await window.go("files", **{"columns of": None if is_open else role})
        window.point_at(f"columns-{role}")

    with card(classes="slot"):
        with box("heading"):
            with box():
                text(f"{title}: {file.name}" + (f", sheet {file.sheet}" if file.sheet else ""), tag="h2")
                contents = f"{words.without_codes(_PER_YEAR.sub('', reading.contents))}. " if reading else ""
                text(f"{contents}Loaded {words.date(file.loaded)}.", "soft")
            with box("buttons"):
                if reading:
                    label = "Hide the columns" if is_open else "See how it was read"
                    button(label, toggle, aria_label=f"{label}: {title}", data_name=f"columns-{role}")
                file_chooser("Replace", role, aria_label=f"Replace: {title}")
                button("Change or remove", partial(_change, window, role), aria_label=f"Change or remove: {title}")
        if reading is None:
            banner("This file cannot be read as it stands. Answer the questions above, or replace it.", "wary")
        elif is_open:
            _columns(window, role, reading)
        else:
            used = [column for column in _shown(reading.columns) if ", for " not in str(column.read_as)]
            with box("buttons"):
                if across := sum(", for " in str(column.read_as) for column in reading.columns):
                    chip(f"{across:,} columns → {'a period' if role == 'sales' else 'a tier'} each", "info")
                for column in used[:24]:
                    is_used = column.read_as != "not used"
                    meaning = words.column(str(column.read_as)).lower()
                    chip(
                        f"{column.header} → {meaning}" if is_used else f"{column.header}: not used",
                        "info" if is_used else "",
                    )


def _shown(columns: list[ColumnReading]) -> list[ColumnReading]:
    """Of a long run of weeks across the row, the first few and the last stand for all."""
    periods = [column for column in columns if ", for date" in str(column.read_as)]
    skipped = {id(column) for column in periods[_PERIODS_SHOWN:-1]}
    return [column for column in columns if id(column) not in skipped]


def _columns(window: Window, role: str, reading: TableReading) -> None:
    names = sorted(reading.table.fields, key=words.column)
    options = (
        {"ignore": "Not used"} | {name: words.column(name) for name in names} | (_RATES if role == "items" else {})
    )
    answers = window.saved.values(Kind.ANSWER, "column")

    async def read_as(header: str, name: str) -> None:
        try:
            await change_settings(window, [Entry(Kind.ANSWER, "column", f"{role}:{header}", name)])
            window.say("Saved. Next week's file is read the same way.")
        finally:
            await window.redraw()

    with box("table plain", "table", aria_label=f"Columns of {ROLES[role].title}"):
        with box(tag="thead"), box(tag="tr"):
            for title in ("Your column", "Read as", "First value", "Understood as"):
                text(title, tag="th", scope="col")
        with box(tag="tbody"):
            for column in _shown(reading.columns):
                header, name = str(column.header), str(column.read_as).replace("not used", "ignore")
                name = answers.get(f"{role}:{header}", name)
                with box(tag="tr"):
                    text(header, "main", "td")
                    with box("wide", "td"):
                        choices = options | {name: options.get(name) or words.column(name)}
                        menu(f"Read {header} as", choices, name, partial(read_as, header))
                    text(str(column.sample or ""), tag="td", data_title="First value")
                    with box(tag="td", data_title="Understood as"):
                        text(words.without_codes(str(column.sample_as_read or "")), tag="span")
                        text(str(column.unit or ""), tag="small")
    if skipped := len(reading.columns) - len(_shown(reading.columns)):
        text(f"The {skipped:,} periods between are read in the same way.", "soft")


def _change(window: Window, role: str) -> None:
    saved = window.saved

    async def send(values: dict[str, str]) -> None:
        def change(connection: Connection) -> None:
            remove_file(connection, role)
            if role == OPEN_ORDERS:
                book.import_orders(connection, {})
                write_entries(connection, [Entry(Kind.VIEW, "", "imported", "")])
            if values["role"]:
                loading.keep_files(connection, [Found(values["role"], saved.file(role), saved.files[role].sheet)])

        if not values["role"]:
            with window.desk.store.changing() as connection:
                change(connection)
        elif values["role"] != role:
            await change_files(window, "Reading your files", change)
        window.close_dialog()
        await window.redraw()

    options = {name: about.title for name, about in ROLES.items()} | {"": "Nothing: remove it from tradecredit"}
    with window.dialog(saved.files[role].name, "The file on your computer is never changed."), Form(send) as form:
        form.menu("role", "This file holds", options, role)
        window.dialog_buttons("Save")
