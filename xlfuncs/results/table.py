"""Named result columns, and how the `output` argument turns them into cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from numpy import ndarray

from core.columns import some
from xlfuncs.cells import Cell, Cells, filled, many_cells, quoted, squeezed, text_of
from xlfuncs.notices import Notice
from xlfuncs.results.long_text import ALSO, as_clauses, join_notices
from xlfuncs.results.notes import with_headers

WHOLE = {"tier", "case", "rank", "periods", "row", "multiple", "items", "packs", "orders"}  # given as integers

SORT = "sort:"  # in `output`, before a name to sort by; sort:-name puts the largest first
READING = "reading"  # as `output`, how each column of the tables was read
NOTICES = "notices"  # in `output`, a column for what holds of the tables as a whole
DESCRIPTION = "description"  # in `output`, the item's name in words, whatever its header

ColumnSource = ndarray | Callable[[], ndarray]


class Origin(Protocol):
    """What results need to know of the inputs that they came from."""

    @property
    def currency(self) -> str | None: ...

    @property
    def readings(self) -> list[list[Cell]]: ...


@dataclass
class Results:
    """Columns of floats, with NaN for no number, or of objects. A column may be made on first use."""

    sources: dict[str, ColumnSource]
    shown: Sequence[str]  # the columns of the default table
    failed: ndarray  # the rows that have no numbers
    blank: ndarray | None = None
    labels: set[str] = field(default_factory=set)  # the columns that say which row it is, kept in a failed row
    notices: list[Notice] = field(default_factory=list)
    optional: Sequence[str] = ()  # columns that only some inputs give; asked for without those, they are blank
    description: str | None = None  # the carried column that has the items' names in words
    inputs: Origin | None = None

    def __getitem__(self, name: str) -> ndarray:
        source = self.sources[name]
        if callable(source):
            with np.errstate(all="ignore"):
                source = self.sources[name] = source()
        return source

    def __len__(self) -> int:
        return len(self.failed)

    def add(self, name: str, source: ColumnSource, *, shown: bool = False, label: bool = False) -> None:
        self.sources[name] = source
        if shown:
            self.shown = [*self.shown, name]
        if label:
            self.labels.add(name)

    def lead_with(self, **labels: ndarray) -> None:
        """Put label columns on the left."""
        self.sources = {**labels, **self.sources}
        self.shown = [*labels, *self.shown]
        self.labels |= set(labels)

    def use_headers(self, headers: Mapping[str, str]) -> None:
        """Put the user's header in the notes in place of each of these column names."""
        if headers:
            note = self.sources["note"]
            self.sources["note"] = lambda: with_headers(note() if callable(note) else note, headers)

    def followed_by(self, sources: Mapping[str, ColumnSource]) -> "Results":
        """Add columns on the far right. One whose name a carried column has is called plan_<name>; see `own`."""
        carried = set(map(squeezed, self.labels))
        for name, source in sources.items():
            self.add(f"plan_{name}" if squeezed(name) in carried else name, source)
        return self

    def own(self, name: str) -> str:
        """Return the name that this result has here."""
        return f"plan_{name}" if f"plan_{name}" in self.sources.keys() - self.labels else name

    def take(self, rows: ndarray) -> "Results":
        sources: dict[str, ColumnSource] = {name: (lambda name=name: self[name][rows]) for name in self.sources}  # type: ignore[misc]
        blank = None if self.blank is None else self.blank[rows]
        return replace(self, sources=sources, failed=self.failed[rows], blank=blank, labels=set(self.labels))

    def numbers(self, name: str, rows: slice = slice(None)) -> ndarray:
        """Return a column of floats, with NaN in the rows that have no plan."""
        column = self[name][rows]
        hidden = self.failed[rows]
        return np.where(hidden, np.nan, column) if name not in self.labels and some(hidden) else column

    def cells(self, name: str, rows: slice = slice(None)) -> list[Cell]:
        """Return a column as plain values, with None for no value."""
        column = self[name][rows]
        if column.dtype == object:
            if name in self.labels or name in ("status", "note") or not some(self.failed[rows]):
                return column.tolist()
            return np.where(self.failed[rows], np.array(None), column).tolist()
        column = self.numbers(name, rows)
        missing = np.isnan(column)
        column = np.where(missing, 0, column).astype(int) if name in WHOLE else column + 0.0  # no negative zero
        if some(missing):
            column = column.astype(object)
            column[missing] = None
        return column.tolist()

    def select(self, output: Cells) -> tuple[list[str], bool]:
        """Return the columns that `output` asks for, and whether they get a header."""
        asked = [part for part in self._asked(output) if not part.lower().startswith(SORT)]
        if not asked:
            return list(self.shown), True
        if len(asked) == 1 and squeezed(asked[0]) == "all":
            return list(self.sources), True
        return self._resolved(asked), False

    def _resolved(self, asked: list[str]) -> list[str]:
        if all(name in self.sources for name in asked):
            return asked
        known = {squeezed(name): name for name in (NOTICES, DESCRIPTION, *self.optional, *reversed(self.sources))}
        own = {f"plan{key}": f"plan_{name}" if name in self.labels else name for key, name in known.items()}
        known = own | known  # plan_NAME is our result, even beside a carried column called NAME
        if self.description:
            known[DESCRIPTION] = self.description
        for name in asked:
            if squeezed(name) not in known:
                raise ValueError(f"{quoted(name)} is not a result. Choose from: {', '.join(self.sources)}; or all.")
            self.sources.setdefault(known[squeezed(name)], np.full(len(self), np.nan))
        return [known[squeezed(name)] for name in asked]

    def _asked(self, output: Cells) -> list[str]:
        return [part for cell in filled(output) for part in self._parts(text_of(cell))]

    def _order(self, output: Cells) -> ndarray | None:
        """Sort the rows as `output` asks. Rows with no value, and then those with no plan, go last; blank rows go."""
        keys = [part[len(SORT) :].strip() for part in self._asked(output) if part.lower().startswith(SORT)]
        if not keys:
            return None
        ranks = []
        for key, name in zip(keys, self._resolved([key.removeprefix("-") for key in keys]), strict=True):
            if self[name].dtype == object:
                texts = np.array([text_of(cell).casefold() for cell in self.cells(name)], object)
                rank = np.where(texts == "", np.nan, np.unique(texts, return_inverse=True)[1])
            else:
                rank = self.numbers(name)
            ranks.append(-rank if key.startswith("-") else rank)
        order = np.lexsort([*reversed(ranks), self.failed])
        return order if self.blank is None else order[~self.blank[order]]

    def _parts(self, text: str) -> list[str]:
        return (
            [text]
            if text in self.sources
            else [part.strip() for part in text.replace(";", ",").split(",") if part.strip()]
        )

    def spill(self, output: Cells = None) -> Cells:
        """Return the cells that a worksheet function gives for this `output`."""
        if self.inputs and READING not in self.sources and [name.lower() for name in self._asked(output)] == [READING]:
            return self.inputs.readings
        names, headed = self.select(output)
        with many_cells():
            rows = list(map(list, zip(*map(self.cells, names), strict=True)))
        if "status" not in names and some(self.failed):
            kept, notes = [name in self.labels for name in names], self["note"]
            for row in np.flatnonzero(self.failed).tolist():
                rows[row] = [cell if keep else f"# {notes[row]}" for cell, keep in zip(rows[row], kept, strict=True)]
        first = 0
        if self.blank is not None:
            first = int(self.blank.argmin())
            for row in np.flatnonzero(self.blank).tolist():
                rows[row] = [None] * len(names)
        if (order := self._order(output)) is not None:
            rows, first = [rows[row] for row in order.tolist()], 0
        if NOTICES in names and NOTICES not in self.labels:  # one to a row, and the last row takes the rest
            texts = as_clauses(self.notices)
            spread = [*texts[: len(rows) - 1], ALSO.join(texts[len(rows) - 1 :])]
            for cells, notice in zip(rows, spread, strict=False):
                cells[names.index(NOTICES)] = notice or None
        elif self.notices and "note" in names:  # a sheet has nowhere else to show them
            general = [notice for notice in self.notices if not _is_about_one_item(notice)]
            join_notices(rows[first:], names.index("note"), as_clauses(general))
        if headed:
            return [names, *rows]
        return rows[0][0] if len(rows) == 1 == len(names) else rows

    def grid(self, name: str, shape: tuple[int, int]) -> Cells:
        """Return one column as cells of this height and width."""
        cells, (height, width) = self.spill(name), shape
        return cells if width == 1 else [[row[0] for row in cells[i * width : (i + 1) * width]] for i in range(height)]


def _is_about_one_item(notice: Notice) -> bool:
    """Such a notice belongs in no other item's note. Its own row's note says the same."""
    return notice.place.kind == "items" and notice.place.row is not None
