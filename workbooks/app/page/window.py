"""One browser tab: which screen it shows, and what every screen can ask of it."""

import asyncio
import json
import logging
from collections.abc import Awaitable, Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from nicegui import ui

from workbooks.app.desk import Desk, Desks, Job
from workbooks.app.page.parts import Tone, attempt, banner, box, button, empty, heading, text
from workbooks.app.page.transfers import Transfers, safe_file_name
from workbooks.app.page.words import sentence, without_codes
from workbooks.app.saved import Saved
from workbooks.app.store.entries import Entry
from workbooks.request import OnProgress
from xlfuncs.notices import Audience, Refusal

Result = TypeVar("Result")
Screen = Callable[["Window"], Awaitable[None]]
_TOAST_SECONDS = 5


def problem_text(problem: Exception) -> str:
    if isinstance(problem, ValueError):
        return sentence(without_codes(problem.worded(Audience.FORM) if isinstance(problem, Refusal) else str(problem)))
    if isinstance(problem, MemoryError):
        return "There is not enough memory for these files. Split them, or close other programs."
    logging.getLogger(__name__).error("tradecredit could not finish a step", exc_info=problem)
    return f"tradecredit could not finish this step ({type(problem).__name__}). All that was saved is kept."


class Window:
    def __init__(self, desks: Desks, transfers: Transfers, screens: Mapping[str, Screen], in_excel: bool) -> None:
        self.desks, self.transfers, self.screens, self.in_excel = desks, transfers, screens, in_excel
        self.client = ui.context.client
        self.screen = ""
        self.chosen: dict[str, Any] = {}  # what each screen has selected, such as a supplier
        self.desk: Desk = desks.current  # the one that is drawn, which is the one that its buttons change
        self.on_draw: Callable[[], None] = lambda: None
        self._drawn_place, self._drawn_for = ("", ""), self._version()
        self._drawing: asyncio.Task[None] | None = None
        self._waiting, self._is_watched = 0, True
        self.client.on_connect(lambda: setattr(self, "_is_watched", True))
        self.client.on_disconnect(lambda: setattr(self, "_is_watched", False))  # a closed tab lingers for a while
        self.top, self._alerts, self._body = box("stack"), box("stack"), box("screen")
        with box("progress", hidden=True) as self._progress:
            self._step = text("", role="status")
            self._bar = box(tag="progress", aria_label="Progress")
        self._toast = text("", "toast", role="status")
        self._dialog = ui.dialog().props("transition-duration=100")
        ui.on_exception(lambda problem: self.alert(problem_text(problem)))

    @property
    def saved(self) -> Saved:
        return self.desk.saved

    def _version(self) -> Hashable:
        saved = self.desks.current.saved
        return self.desks.is_example, saved.state.any_change, saved.today

    async def go(self, screen: str, **chosen: Any) -> None:
        self.screen = screen
        self.chosen |= chosen
        self._alerts.clear()
        await self.redraw()

    async def redraw(self) -> None:
        """Draw the screen from the store. A redraw that is still waiting for its numbers is given up."""
        if self._drawing:
            self._drawing.cancel()
        self._drawn_for = self._version()
        self._drawing = drawing = asyncio.create_task(attempt(self.client, self._draw))
        await asyncio.wait([drawing])

    async def _draw(self) -> None:
        self.desk = self.desks.current
        self.on_draw()
        self._body.props.update({"aria-busy": True, "inert": True})
        try:
            await self.screens[self.screen](self)
        except Exception as problem:
            with self.fresh():
                with heading("This cannot be shown yet"):
                    pass
                empty("What is in the way", problem_text(problem), "Go to Files", lambda: self.go("files"), "report")

    def is_up_to_date(self) -> None:
        """Note that the screen which is being drawn rests on the store as it is now."""
        self._drawn_for = self._version()

    async def follow_other_tabs(self) -> None:
        if self._is_watched and self._version() != self._drawn_for and not self._dialog.value and not self._waiting:
            await self.redraw()

    @contextmanager
    def fresh(self) -> Iterator[None]:
        """Replace the screen by what is made in the block."""
        self._body.clear()
        self._body.props.update({"aria-busy": False, "inert": False})
        with self._body:
            yield
        place = self.screen, self.chosen.get("item", "") if self.screen == "item" else ""
        self._call("drawn", *place, place != self._drawn_place)
        self._drawn_place = place

    def point_at(self, name: str, scroll: str = "center") -> None:
        """Move the focus to the element that was given this `data_name`."""
        self._call("pointAt", name, scroll)

    def write(self, *entries: Entry) -> None:
        """Save what was typed. The caller shows the result, so this tab does not take it for another's change."""
        was_current = self._version() == self._drawn_for
        self.desk.write(*entries)
        if was_current:
            self._drawn_for = self._version()

    async def wait(self, label: str, job: Job[Result]) -> Result:
        """Show progress until the job is done. The page goes on answering meanwhile."""
        self._waiting += 1
        try:
            while not job.future.done():
                self.show_progress(label, job.done / job.total if 0 < job.done < job.total else None)
                await asyncio.wait([job.future], timeout=0.2)
        finally:
            self._waiting -= 1
            if not self._waiting:
                self.show_progress("")
        return job.future.result()

    async def work(self, label: str, work: Callable[[OnProgress], Result]) -> Result:
        return await self.wait(label, Job(work))

    def show_progress(self, label: str, share: float | None = None) -> None:
        self._step.text = label and f"{label}…"
        self._progress.props["hidden"] = not label
        self._bar.props["^value"] = share  # as an attribute, which can be absent

    def say(self, words: str) -> None:
        """Confirm something, in passing."""

        def fade() -> None:
            if self._toast.text == words and not self._toast.is_deleted:
                self._toast.text = ""

        self._toast.text = words
        asyncio.get_running_loop().call_later(_TOAST_SECONDS, fade)

    def alert(self, *problems: str, tone: Tone = "bad") -> None:
        """Say what went wrong. It stays until it is dismissed, or the screen is left."""
        self.close_dialog()
        self._alerts.clear()
        with self._alerts:
            for problem in problems:
                banner(problem, tone, "Dismiss", self._alerts.clear)
        if problems:
            self.scroll_to_top()

    def scroll_to_top(self) -> None:
        self.client.run_javascript("window.scrollTo(0, 0)")

    @contextmanager
    def dialog(self, title: str, lead: str = "", is_large: bool = False) -> Iterator[None]:
        self._dialog.clear()
        self._dialog.props["aria-label"] = title
        with self._dialog, box(f"card dialog {'large' * is_large}"):
            with box():
                text(title, tag="h2")
                text(lead, "soft")
            yield
        self._dialog.open()

    def close_dialog(self) -> None:
        self._dialog.close()

    def dialog_buttons(self, label: str, look: str = "primary", back: str = "Cancel") -> None:
        with box("buttons"):
            button(label, look=look)
            button(back, self.close_dialog)

    def save_button(self, name: str, make: Callable[[OnProgress], bytes], label: str = "Save as Excel") -> None:
        async def save() -> None:
            await self.hand_over(name, await self.work(f"Making {safe_file_name(name)}", make))

        is_for_sheets = self.in_excel and label == "Save as Excel"
        button("Write to new sheets" if is_for_sheets else label, save, symbol="download")

    async def hand_over(self, name: str, data: bytes) -> None:
        """Give the buyer a file: as a download or, in Excel, through the task pane."""
        path = self.transfers.offer(name, data)
        if self.in_excel:
            url = self.client.request.scope["root_path"] + path
            self.say(await self.ask_excel("write", {"name": safe_file_name(name), "url": url}))
        else:
            self.client.download(path, safe_file_name(name))

    async def ask_excel(self, method: str, argument: object = None) -> Any:
        answer = await self._call("askHost", method, argument)
        if "problem" in answer:
            raise ValueError(answer["problem"])
        return answer.get("value")

    def _call(self, function: str, *arguments: object) -> Any:
        return self.client.run_javascript(f"tradecredit.{function}(...{json.dumps(arguments)})", timeout=600)


def file_chooser(label: str, purpose: str = "", look: str = "", **attributes: Any) -> None:
    """A button that opens the browser's own dialog, which only a click in the page may do."""
    chooser = button(label, look=look, symbol="upload_file", **attributes)
    chooser.props["type"] = "button"
    chooser.on("click", js_handler=f"() => tradecredit.choose({json.dumps(purpose)})")
