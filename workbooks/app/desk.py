"""What all tabs share: the store, the latest view of it, and the work that has been done on that view."""

import asyncio
import datetime as dt
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Generic, TypeVar

from workbooks.app.saved import Saved, read_saved
from workbooks.app.store.database import Store
from workbooks.app.store.entries import Entry, Kind, need_new_plan, write_entries
from workbooks.request import OnProgress

Result = TypeVar("Result")
STORE_FILE, EXAMPLE_FILE = "tradecredit.sqlite", "example.sqlite"


class Job(Generic[Result]):
    """Work in another thread, which any number of tabs can watch."""

    def __init__(self, work: Callable[[OnProgress], Result]) -> None:
        self.step, self.done, self.total = "", 0, 0
        outcome: Future[Result] = Future()
        self.future = asyncio.wrap_future(outcome)
        self.future.add_done_callback(lambda future: future.exception())  # no tab may be left to ask for it

        def run() -> None:
            try:
                outcome.set_result(work(self._note))
            except Exception as problem:
                outcome.set_exception(problem)

        threading.Thread(target=run, daemon=True).start()  # so that Quit does not wait for a long replay

    def _note(self, step: str, done: int, total: int) -> None:
        self.step, self.done, self.total = step, done, total


class Desk:
    def __init__(self, path: Path) -> None:
        self.store = Store(path)
        self._saved: Saved | None = None
        self._jobs: dict[Hashable, Job[Any]] = {}
        self._jobs_are_for: tuple[str, dt.date] | None = None

    @property
    def saved(self) -> Saved:
        """The store as it is now, whoever changed it."""
        if self._saved is None or self._saved.state != self.store.state():
            with self.store.reading() as connection:
                self._saved = read_saved(connection, self._saved)
        return self._saved

    def write(self, *entries: Entry) -> None:
        with self.store.changing(need_new_plan(entries)) as connection:
            write_entries(connection, entries)

    def job(self, saved: Saved, name: Hashable, work: Callable[[OnProgress], Result]) -> Job[Result]:
        """Start the work, unless it has been started since the last change that calls for a new plan."""
        if self._jobs_are_for != (saved.state.plan_change, saved.today):
            self._jobs, self._jobs_are_for = {}, (saved.state.plan_change, saved.today)
        if name not in self._jobs:
            self._jobs[name] = Job(work)
        return self._jobs[name]


class Desks:
    """The buyer's own desk, and one for the example shop, so that trying it leaves no trace among real orders."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.own = Desk(folder / STORE_FILE)
        self._example: Desk | None = None

    @property
    def example(self) -> Desk:
        self._example = self._example or Desk(self.folder / EXAMPLE_FILE)
        return self._example

    @property
    def is_example(self) -> bool:
        return bool(self.own.saved.values(Kind.VIEW, "").get("example"))

    @property
    def current(self) -> Desk:
        return self.example if self.is_example else self.own

    def show_example(self, is_shown: bool) -> None:
        self.own.write(Entry(Kind.VIEW, "", "example", "yes" * is_shown))
