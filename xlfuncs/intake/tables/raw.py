"""Columns of cells under their headers, before it is known what they hold; and what to call a cell in a message."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np
from numpy import ndarray

from xlfuncs.cells import (
    Cell,
    Cells,
    as_rows,
    coded,
    column_letters,
    objects,
    read_only,
    text_of,
    texts_of,
    trimmed,
)
from xlfuncs.intake.fields import Field
from xlfuncs.intake.headers.vocabulary import Vocabulary
from xlfuncs.intake.kinds import KINDS, TableKind
from xlfuncs.intake.layout import header as layout
from xlfuncs.intake.layout.footers import as_remarks
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.values.column import plain_numbers
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Notice, Place

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class RawColumns:
    name: str  # as messages call it
    role: str  # the name of its kind
    headers: Sequence[str]
    columns: Sequence[Sequence[Cell]]
    lines: ndarray | None = None  # the row numbers in the file or range, where they are not 2, 3, …
    names_cells: bool = False  # whether `lines` and the columns are those of a sheet or file
    settings: Settings = field(default_factory=Settings)
    units: Sequence[str] = ()  # of each column, from a row of units or a number format
    faults: Mapping[int, str] = field(default_factory=dict)  # rows that are bad whatever their cells hold
    style: Style = ENGLISH
    found: Sequence[Notice] = ()  # the notices and questions from opening and reshaping it
    margins: Sequence[str] = ()  # the rows of text above the header
    used_by_other_table: Collection[int] = frozenset()  # the columns that another table of the same file reads
    wide: Self | None = None  # the table as it came, if this one was made from columns that run across it
    origins: Mapping[int, ndarray] = field(
        default_factory=dict
    )  # for a column, the wide table's that each cell is from
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        vars(self).update(
            {name: tuple(getattr(self, name)) for name in ("units", "found", "margins")},
            headers=tuple(header or self._name_if_given(index) for index, header in enumerate(self.headers)),
            columns=tuple(tuple(cells) if isinstance(cells, list) else cells for cells in self.columns),
            lines=read_only(self.lines),
            faults=MappingProxyType(self.faults),
            used_by_other_table=frozenset(self.used_by_other_table),
            origins=MappingProxyType({index: read_only(columns) for index, columns in self.origins.items()}),
        )

    def _name_if_given(self, index: int) -> str:
        """Call a column with no header by its letter, if the settings do."""
        name = f"column {column_letters(index)}"
        return name if self.settings.columns and self.words.is_given(name) else ""

    @classmethod
    def of(cls, cells: Cells, name: str, role: str, settings: Settings, **parts: Any) -> Self:
        """Find the table in a range."""
        rows, words = trimmed(as_rows(cells)), settings.vocabulary(role)
        top, named = layout.find_header(rows, words)
        if layout.runs_across(rows, words, named):
            rows = trimmed(list(zip_longest(*rows)))
            top, named = layout.find_header(rows, words)
        if stacked := layout.stacked_header(rows, words, named):
            top, named, rows = stacked[0], 1, [*rows[: stacked[0]], stacked[1], *rows[stacked[0] + 1 :]]
        top = top if named else layout.unknown_header(rows, name, words)
        if len(rows) > layout.MAX_ROWS + layout.HEADER_WITHIN:
            raise ValueError(f"{name} has more than {layout.MAX_ROWS:,} rows. Split it.")
        whole = list(zip_longest(*rows[top:]))
        headers, columns = [text_of(column[0]) for column in whole], [column[1:] for column in whole]
        return cls(
            name, role, headers, columns, settings=settings, margins=as_remarks(rows[:top]), **parts
        ).with_units()

    def with_units(self) -> Self:
        """Return the table without its first row, if that holds the columns' units."""
        if self.size < 2 or not (
            units := layout.units_row(self.headers, [cells[0] for cells in self.columns], self.words)
        ):
            return self
        return replace(
            self,
            units=[new or old for new, old in zip_longest(units, self.units, fillvalue="")],
            lines=self.row_numbers[1:],
            columns=[cells[1:] for cells in self.columns],
            faults={row - 1: message for row, message in self.faults.items() if row},
        )

    def revised(self, *notices: Notice, **changes: Any) -> Self:
        """Return a copy with the same cells, more notices and other attributes. It keeps what has been parsed."""
        table = copy(self)
        vars(table).update(changes, found=(*self.found, *notices))
        return table

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work something out from the cells on first use, and keep it under this key."""
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    @property
    def kind(self) -> TableKind:
        return KINDS[self.role]

    @property
    def origin(self) -> Place:
        return Place(self.role, self.name)

    @property
    def size(self) -> int:
        return len(self.columns[0])

    @property
    def row_numbers(self) -> ndarray:
        """Each row's number in the user's file or range."""
        return np.arange(self.size) + 2 if self.lines is None else self.lines

    @cached_property
    def words(self) -> Vocabulary:
        return self.settings.vocabulary(self.role)

    @property
    def fields(self) -> Mapping[str, Field]:
        return self.words.fields

    @property
    def as_read(self) -> Self:
        return self.wide or self

    def title(self, index: int) -> str:
        return self.headers[index] or f"column {column_letters(index)}"

    def titles(self, indexes: Sequence[int]) -> tuple[str, ...]:
        return tuple(map(self.title, indexes))

    def coded_text(self, index: int) -> tuple[Sequence[str], ndarray]:
        """Return a column's distinct texts, and each row's place among them."""

        def code() -> tuple[Sequence[str], ndarray]:
            distinct, places = coded(self.columns[index])
            return tuple(texts_of(distinct)), read_only(places)

        return self.once(("text", index), code)

    def rows_where(self, index: int, test: Callable[[str], object]) -> ndarray:
        """Mark the rows whose text in a column passes a test, which is put once to each distinct text."""
        texts, places = self.coded_text(index)
        return np.array([bool(test(text)) for text in texts], bool)[places]

    def text_at(self, index: int) -> list[str]:
        return by_row(*self.coded_text(index))

    def plain(self, index: int) -> ndarray | None:
        """Return a column as floats, if each cell is blank or a plain number."""
        return self.once(("plain", index), lambda: read_only(plain_numbers(self.columns[index])))

    def row_number(self, row: int) -> int:
        return row + 2 if self.lines is None else int(self.lines[row])

    def place(self, row: int) -> str:
        return f"row {self.row_number(row)}"

    def where(self, row: int, index: int) -> str:
        """Name a cell by its header and, in a file, its address."""
        table, column = self.as_read, int(self.origins[index][row]) if self.wide else index
        cell = f" (cell {column_letters(column)}{self.row_number(row)})" if self.names_cells else ""
        return " ".join(table.headers[column].split()) + cell


def by_row(texts: Sequence[str], places: ndarray) -> list[str]:
    """Spread a column's distinct texts over its rows."""
    return list(texts) if len(texts) == len(places) else objects(texts)[places].tolist()
