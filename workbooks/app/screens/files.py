"""Files: what is loaded, how each column was read, and the answers that are kept."""

import datetime as dt
from functools import partial

from workbooks.app import loading
from workbooks.app.loading import ROLES
from workbooks.app.page import words
from workbooks.app.page.forms import Form
from workbooks.app.page.parts import banner, box, button, card, folded, heading, icon, text
from workbooks.app.page.window import Window, file_chooser
from workbooks.app.screens import file_card, ready, uploads
from workbooks.app.screens.approval import company_entries, company_fields
from workbooks.app.screens.typed import SHOP_FIELDS, add_fields, change_settings, check, day_in
from workbooks.app.store.entries import Entry, Kind
from xlfuncs.notices import in_words
from xlfuncs.results.notes import capitalised


async def show(window: Window) -> None:
    if not window.saved.files:
        with window.fresh():
            _welcome(window)
        return
    obstacle = await ready.what_is_in_the_way(window)
    readings = await file_card.readings(window)
    with window.fresh():
        lead = "Each week, drop new exports anywhere on the page. They replace the old ones, so export all your sales."
        with heading("Files", lead):
            _choosers(window)
        if "items" not in window.saved.files:
            banner("Next, add an export of your stock. No order can be worked out without it.", "wary")
        elif obstacle:
            obstacle()
        with box("stack"):
            for role in ROLES:
                if role in window.saved.files:
                    file_card.loaded(window, role, readings.get(role))
            with box("columns small"):
                for role in ROLES:
                    if role not in window.saved.files:
                        file_card.missing(window, role)
        _how_you_buy(window)
        _answers(window)
        if not window.desks.is_example:
            _your_data(window)


def _choosers(window: Window) -> None:
    if window.in_excel:
        button("Use a sheet of this workbook", partial(uploads.choose_from_workbook, window), "primary", "grid_on")
    file_chooser("Choose files", look="" if window.in_excel else "primary")


async def open_example(window: Window) -> None:
    await window.work("Opening the example shop", lambda _: loading.load_example(window.desks.example))
    window.desks.show_example(True)
    window.chosen.clear()
    await window.go("orders")


def _welcome(window: Window) -> None:
    with heading("What should you order today?", "Give tradecredit your stock and your sales, and it will tell you."):
        pass
    with box("card empty drop"):
        icon("upload_file")
        text("Drop your exports here", tag="h2")
        text(
            "Excel or .csv files, just as your shop or accounts system saves them. They stay on this computer.", "soft"
        )
        with box("buttons"):
            _choosers(window)
            button("Try the example shop", partial(open_example, window), symbol="storefront")
    with box("columns small"):
        for role in ("items", "sales", "suppliers"):
            file_card.missing(window, role)
    with box("buttons"):
        file_chooser("Restore a backup", "backup", "quiet")


def _how_you_buy(window: Window) -> None:
    saved = window.saved

    async def send(values: dict[str, str]) -> None:
        entries = [Entry(Kind.ANSWER, "set", name, values[name]) for name in SHOP_FIELDS]
        check(entries)
        day = str(day_in(values["today"], "today")) if values["today"] else ""
        await change_settings(window, [*entries, Entry(Kind.ANSWER, "option", "today", day), *company_entries(values)])
        window.say("Saved.")
        await window.redraw()

    with card("How you buy", "These hold for every item that has no figure of its own."), Form(send) as form:
        with box("fields"):
            add_fields(form, SHOP_FIELDS, saved.values(Kind.ANSWER, "set"))
            hint = "Leave it empty for the real date. An earlier day is for trying old files."
            form.field("today", "Plan as if today were", saved.options.get("today", ""), hint, "date")
            company_fields(form, saved)
        with box("buttons"):
            button("Save", look="primary")


def _answers(window: Window) -> None:
    """List the other answers that are kept, so that a wrong one can be taken back."""
    saved = window.saved

    async def forget(entry: Entry) -> None:
        window.write(entry)
        window.say("Forgotten. If it is needed, you will be asked again.")
        await window.redraw()

    kept = {
        Entry(Kind.ANSWER, sort, name, ""): _answer_in_words(sort, name, value)
        for sort, answers in saved.entries[Kind.ANSWER].items()
        for name, value in answers.items()
        if name not in {"set": SHOP_FIELDS, "option": ("today", "cash", "cash_days")}.get(sort, ())
    }
    for key, question in saved.values(Kind.VIEW, "put aside").items():
        kept[Entry(Kind.VIEW, "put aside", key, "")] = f"Left as it is: {question}"
    if kept:
        with folded(f"{words.counted(len(kept), 'other answer')} kept", "card"):
            for entry, answer in kept.items():
                with box("buttons"):
                    text(answer)
                    button("Forget", partial(forget, entry), "quiet", aria_label=f"Forget: {answer}")


def _answer_in_words(sort: str, name: str, value: str) -> str:
    if sort == "column":
        role, _, header = name.partition(":")
        column = f"'{header}' in {ROLES[role].title.lower()}" if role in ROLES and header else f"'{name}'"
        return f"{column} is ignored" if value == "ignore" else f"{column} is read as {words.column(value).lower()}"
    if sort == "sheet":
        return f"The sheet '{value}' holds {ROLES[name].noun}"
    return f"One {name} is worth {value}" if sort == "rate" else f"{capitalised(in_words(name))}: {value}"


def _your_data(window: Window) -> None:
    store = window.desk.store
    lead = f"Your files, answers and orders are kept on this computer, in {store.path}."
    with card("Your data", lead), box("buttons"):
        window.save_button(f"tradecredit backup {dt.date.today()}.sqlite", lambda _: store.backup(), "Back up")
        file_chooser("Restore a backup", "backup")
        button("Try the example shop", partial(open_example, window), "quiet")
