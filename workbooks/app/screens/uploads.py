"""What happens to a file that is dropped on any screen."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from workbooks import api
from workbooks.app import loading
from workbooks.app.loading import ROLES, Found
from workbooks.app.page import words
from workbooks.app.page.forms import Form
from workbooks.app.page.parts import box, button
from workbooks.app.page.window import Window, problem_text
from workbooks.app.screens.typed import change_files
from workbooks.files.limits import MB

_KEPT = "It was not loaded, and your earlier data is as it was."


async def receive(window: Window, purpose: str, files: Sequence[Mapping[str, Any]]) -> None:
    """`purpose` is a role, "backup", or empty if each file's headers are to show what it holds."""
    window.show_progress("")
    uploads, problems = [], []
    for file in files:
        name, data = str(file["name"]).replace("\\", "/").rpartition("/")[2], window.transfers.take(file.get("key", ""))
        if data is not None:
            uploads.append(api.NamedBytes(name, data))
        elif file["size"] > window.transfers.most_bytes:
            limit = window.transfers.most_bytes // MB
            problems.append(f"{name} is larger than the limit of {limit:,} MB. Split it. {_KEPT}")
        else:
            problems.append(f"{name} could not be opened. Choose a file, not a folder, and close it elsewhere. {_KEPT}")
    if purpose == "backup" and uploads:
        _offer_to_restore(window, uploads[0])
        return
    found: list[Found] = []
    unclear = []
    for upload in uploads:
        try:
            work = partial(loading.identify, window.desks.own.saved, upload, purpose if purpose in ROLES else "")
            tables = await window.work(f"Reading {upload.name}", work)
        except Exception as problem:
            problems.append(f"{problem_text(problem)} {_KEPT}")
            continue
        found += tables
        unclear += [] if tables else [Found("", upload)]
    if unclear and "items" not in [*window.desks.own.saved.files, *(one.role for one in found)]:
        unclear[0] = unclear[0]._replace(role="items")
    if unclear or len({one.role for one in found}) < len(found):
        window.alert(*problems)
        _ask_what_they_hold(window, found + unclear, problems)
    else:
        await _load(window, found, problems)


async def _load(window: Window, found: Sequence[Found], problems: Sequence[str]) -> None:
    async def send(_: dict[str, str]) -> None:
        window.close_dialog()
        await _keep(window, found, problems)

    if doubts := [doubt for one in found if (doubt := loading.doubt_about(window.desks.own.saved, one))]:
        with window.dialog("Replace your earlier file?", " ".join(doubts)), Form(send):
            window.dialog_buttons("Replace it", "danger", "Keep the earlier one")
    else:
        await _keep(window, found, problems)


async def _keep(window: Window, found: Sequence[Found], problems: Sequence[str]) -> None:
    """The buyer's files never go into the example shop."""
    if found:
        window.desk = window.desks.own
        try:
            await change_files(window, "Reading your files", lambda connection: loading.keep_files(connection, found))
        except Exception as problem:
            window.desk = window.desks.current
            window.alert(*problems, f"{problem_text(problem)} Nothing was loaded, and your earlier data is as it was.")
            return
        window.desks.show_example(False)
        window.say("Loaded " + ", ".join(f"{one.file.name} as {ROLES[one.role].title.lower()}" for one in found) + ".")
        await window.go("orders" if "items" in window.saved.files and not problems else "files")
    window.alert(*problems)


def _ask_what_they_hold(window: Window, found: Sequence[Found], problems: Sequence[str]) -> None:
    async def send(values: dict[str, str]) -> None:
        chosen = [one._replace(role=values[str(place)]) for place, one in enumerate(found) if values[str(place)]]
        if len({one.role for one in chosen}) < len(chosen):
            raise ValueError("Only one file of each kind is kept. Leave one out, or put their rows in one file.")
        window.close_dialog()
        await _load(window, chosen, problems)

    options = {"": "Leave it out"} | {role: about.title for role, about in ROLES.items()}
    lead = "The headers do not make it clear. A file replaces the earlier one of its kind."
    with window.dialog("What does each file hold?", lead), Form(send) as form:
        for place, one in enumerate(found):
            form.menu(str(place), one.file.name + (f", sheet {one.sheet}" if one.sheet else ""), options, one.role)
        window.dialog_buttons("Load")


def _offer_to_restore(window: Window, backup: api.NamedBytes) -> None:
    async def send(_: dict[str, str]) -> None:
        kept = await window.work("Restoring", lambda _: window.desks.own.store.restore(backup.data, backup.name))
        window.desks.show_example(False)
        window.close_dialog()
        window.say(f"Restored. What was here before is kept as {kept.name}, in the data folder.")
        await window.go("files")

    lead = "Your files, answers and orders are replaced by those in the backup. A copy of today's is kept."
    with window.dialog(f"Restore {backup.name}?", lead), Form(send):
        window.dialog_buttons("Restore")


async def choose_from_workbook(window: Window) -> None:
    """In Excel, offer the sheets and tables of the open workbook. The pane then sends one as a file."""

    async def read(source: str) -> None:
        window.close_dialog()
        await window.ask_excel("read", source)

    sources = await window.ask_excel("sources")
    lead = f"This workbook has {words.counted(len(sources), 'sheet or table', 'sheets and tables')}."
    with window.dialog("Which one holds your data?", lead), box("stack"):
        for source in sources:
            button(str(source["name"]), partial(read, source["id"]))
        button("Cancel", window.close_dialog, "quiet")
