"""A table of any length. Only one page of it is sent to the browser, where it becomes cards on a narrow screen."""

import datetime as dt
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

from nicegui import events, ui

from workbooks.app.page import words
from workbooks.app.page.parts import attempt, box, button, text
from xlfuncs.results.table import Results

Row = TypeVar("Row")
PAGE = 50


@dataclass(frozen=True)
class Column(Generic[Row]):
    title: str
    value: Callable[[Row], Any]
    show: Callable[[Any], str] | None = None  # for a number, which is then set to the right
    below: Callable[[Row], str] | None = None  # a second, smaller line
    look: str = ""  # "main" heads the card on a narrow screen, "wide" takes its whole width, "minor" is hidden there
    control: str = ""  # link or button, with `pressed`; number or date, with `typed`; tick, with `ticked`
    pressed: Callable[[Row], Any] | None = None
    typed: Callable[[Row, str], Awaitable[None]] | None = None  # raises ValueError to point at the cell
    is_typed: Callable[[Row], bool] | None = None  # whether there is something to undo
    ticked: Callable[[Row, bool], Any] | None = None

    def text_of(self, row: Row) -> str:
        value = self.value(row)
        if isinstance(value, dt.date):
            return value.isoformat() if self.control == "date" else words.date(value)
        return "" if words.is_missing(value) else (self.show or str)(value)


def records(results: Results) -> list[Any]:
    """Return the rows of a result, each with its columns as attributes."""
    names = list(results.sources)
    return [
        SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*map(results.cells, names), strict=True)
    ]


class _Grid(ui.element, component="table.js"):
    pass


class Table(Generic[Row]):
    """`name` says which row a control belongs to, for a screen reader. `tools` holds further buttons."""

    def __init__(
        self,
        label: str,
        columns: Sequence[Column[Row]],
        rows: Sequence[Row],
        name: Callable[[Row], str] = lambda row: "",
        tone: Callable[[Row], str] = lambda row: "",
        find: Callable[[Row], str] | None = None,
        page: int = PAGE,
        search: str = "",
    ) -> None:
        self.columns, self.rows, self._name, self._tone, self._find, self._page = columns, rows, name, tone, find, page
        self.search, self._sorted_by, self._descending, self._first = search, -1, False, 0
        self._problems: dict[tuple[int, int], tuple[str, str]] = {}  # by row and column: the typing, and its fault
        self._edits: dict[tuple[int, int], int] = {}
        self._generation = 0  # counts the sets of rows, so that a late event cannot reach another set's row
        self.found: list[int] = []  # the rows that the search finds, in their order
        with box("tabled"):
            with box("tools") as self.tools:
                if find:
                    field = box(
                        tag="input",
                        type="search",
                        defaultValue=search,
                        placeholder="Search",
                        aria_label=f"Search: {label}",
                    )
                    field.on("input", self._searched, js_handler="(e) => emit(e.target.value)", throttle=0.2)
            self._grid = _Grid()
            self._pager = box("pager")
        looks = [f"{column.look} {'number' if column.show else ''}" for column in columns]
        titles = [{"title": column.title, "look": look} for column, look in zip(columns, looks, strict=True)]
        self._grid.props.update(label=label, columns=titles)
        self._grid.on("sort", self._sort).on("press", self._press).on("type", self._type).on("tick", self._tick)
        with self._pager:
            self._count = text("", "soft", role="status")
            self._back = button("Previous", lambda: self._turn(-1), symbol="chevron_left")
            self._next = button("Next", lambda: self._turn(1), symbol="chevron_right")
        self._arrange()

    def replace(self, rows: Sequence[Row]) -> None:
        """Show other rows, from their first page."""
        self.rows, self._problems, self._generation = rows, {}, self._generation + 1
        self._arrange()

    def draw(self) -> None:
        """Send the current page again, with every row in its place."""
        shown = self.found[self._first : self._first + self._page]
        rows = [self._row(index) for index in shown]
        self._grid.props.update(rows=rows, sortedBy=self._sorted_by, descending=self._descending)
        is_paged = len(self.found) > self._page
        span = f"{self._first + 1:,}–{self._first + len(shown):,} of {len(self.found):,}"
        self._count.text = span if is_paged else "Nothing matches." if self.search and not shown else ""
        self._back.props.update(hidden=not is_paged, disabled=self._first == 0)
        self._next.props.update(hidden=not is_paged, disabled=self._first + self._page >= len(self.found))

    def _row(self, index: int) -> dict[str, Any]:
        cells = [self._cell(index, place) for place in range(len(self.columns))]
        return {"key": f"{self._generation}:{index}", "tone": self._tone(self.rows[index]), "cells": cells}

    def _cell(self, index: int, place: int) -> dict[str, Any]:
        row, column = self.rows[index], self.columns[place]
        cell: dict[str, Any] = {"text": column.text_of(row), "below": column.below(row) if column.below else ""}
        if column.ticked:
            cell |= {"control": "tick", "ticked": bool(column.value(row)), "name": f"{column.title}: {self._name(row)}"}
        elif column.typed:
            cell["text"], cell["problem"] = self._problems.get((index, place), (cell["text"], ""))
            cell |= {"control": column.control, "name": f"{column.title}: {self._name(row)}"}
            cell["typed"] = bool(column.is_typed and column.is_typed(row))
            cell["version"] = f"{self._edits.get((index, place))} {cell['text']}"
        elif column.pressed and cell["text"]:
            cell["control"] = column.control or "link"
            cell["name"] = f"{cell['text']}: {self._name(row)}" if column.control == "button" else None
        return cell

    def _arrange(self) -> None:
        found: Sequence[int] = range(len(self.rows))
        if self.search and (find := self._find):
            wanted = self.search.casefold().split()
            texts = (find(row).casefold() for row in self.rows)
            found = [index for index, held in enumerate(texts) if all(word in held for word in wanted)]
        if self._sorted_by >= 0:
            values = {index: self.columns[self._sorted_by].value(self.rows[index]) for index in found}
            keys = {i: v.casefold() if isinstance(v, str) else v for i, v in values.items() if not words.is_missing(v)}
            found = sorted(keys, key=keys.__getitem__, reverse=self._descending) + [i for i in found if i not in keys]
        self.found, self._first = list(found), 0
        self.draw()

    def _searched(self, event: events.GenericEventArguments) -> None:
        self.search = str(event.args).strip()
        self._arrange()

    def _sort(self, event: events.GenericEventArguments) -> None:
        is_again = event.args == self._sorted_by
        self._descending = not self._descending if is_again else bool(self.columns[event.args].show)
        self._sorted_by = event.args
        self._arrange()

    def _turn(self, step: int) -> None:
        if 0 <= (first := self._first + step * self._page) < len(self.found):
            self._first = first
            self.draw()
            self._grid.client.run_javascript(f"getHtmlElement({self._grid.id}).parentElement.scrollIntoView()")

    def _index(self, key: str) -> int | None:
        generation, index = map(int, key.split(":"))
        return index if generation == self._generation else None

    async def _press(self, event: events.GenericEventArguments) -> None:
        index, pressed = self._index(event.args[0]), self.columns[event.args[1]].pressed
        if pressed and index is not None:
            await attempt(event.client, lambda: pressed(self.rows[index]))

    def _tick(self, event: events.GenericEventArguments) -> None:
        index, ticked = self._index(event.args[0]), self.columns[event.args[1]].ticked
        if ticked and index is not None:
            ticked(self.rows[index], bool(event.args[2]))
            self.draw()

    async def _type(self, event: events.GenericEventArguments) -> None:
        key, place, typing = event.args
        index, typed = self._index(key), self.columns[place].typed
        if not typed or index is None:
            return
        self._problems.pop((index, place), None)
        try:
            await typed(self.rows[index], typing.strip())
        except ValueError as problem:
            self._problems[index, place] = typing, words.sentence(str(problem))
        self._edits[index, place] = self._edits.get((index, place), 0) + 1
        if not self._grid.is_deleted:
            self.draw()

    @property
    def has_bad_cell(self) -> bool:
        return bool(self._problems)
