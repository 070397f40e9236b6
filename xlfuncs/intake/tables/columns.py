"""Columns of cells under their headers: which one holds each field, and what to call a cell in a message."""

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
    quoted,
    read_only,
    text_of,
    texts_of,
    trimmed,
)
from xlfuncs.intake.fields import Field, Kind
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.claims import Claim, HeaderMatch
from xlfuncs.intake.headers.matching import match_headers
from xlfuncs.intake.headers.vocabulary import MatchRank, Vocabulary, describing
from xlfuncs.intake.kinds import KINDS, TableKind
from xlfuncs.intake.layout import header as layout
from xlfuncs.intake.layout.footers import as_remarks
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.values.column import plain_numbers
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Fix, Notice, Place, Question, QuestionKind

T = TypeVar("T")


def missing_column(table: "HeadedColumns", what: str, fixes: Sequence[Fix] = (), advice: str = "") -> Question:
    return QuestionKind("missing_column", "{table} has no {what:column} column.", advice)(table, what=what, fixes=fixes)


@dataclass(frozen=True, eq=False)
class HeadedColumns:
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

    def reading(self, claim: Claim, name: str = "") -> Self:
        """Return the table with this column as the one for its field, where the field has several."""
        matching = self.matching.draft()
        matching.known[name or claim[1].field.name] = claim
        return self.revised(matching=matching.finished())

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

    @property
    def full_headers(self) -> list[str]:
        """The headers with their units, so that a copy of the table is read the same."""
        headers = [f"{h} ({unit})" if unit else h for h, unit in zip_longest(self.headers, self.units, fillvalue="")]
        return [f"{h} ({self.matching.added[i]})" if i in self.matching.added else h for i, h in enumerate(headers)]

    @cached_property
    def matching(self) -> HeaderMatch:
        return match_headers(self.origin, self.words, self.headers, self.columns, self.units)

    @property
    def known(self) -> Mapping[str, Claim]:
        """The column that holds each field."""
        return self.matching.known

    def header(self, name: str) -> str:
        """Return what the user calls this field."""
        return " ".join(self.headers[self.known[name][0]].split()) if name in self.known else name

    @property
    def price_is_taxed(self) -> bool | None:
        """Whether the selling price includes tax, where its header says."""
        return next((self.known[name][1].taxed for name in ("price", "amount") if name in self.known), None)

    @property
    def has_own_names(self) -> bool:
        """Whether each column that is read has our exact name for it, apart from words such as a Category."""
        read = {name: i for name, (i, h) in self.known.items() if not (h.field.read_on_demand and h.field.carried)}
        return self.wide is None and all(self.headers[index] == name for name, index in read.items())

    @property
    def is_price_history(self) -> bool:
        """Whether sales are a price and a quantity under their usual names, as a table kept for fitting is."""
        return self.wide is None and self.matching.is_usual("price", "quantity") and not self.has("invoice")

    @cached_property
    def item_columns(self) -> tuple[int, ...]:
        """The indexes of the columns that identify an item: one, unless the settings name several."""
        claims = self.matching.claims.get("item", [])
        return tuple([i for i, heading in claims if heading.rank is MatchRank.SETTING] or [i for i, _ in claims[:1]])

    @property
    def description_column(self) -> int | None:
        """The item's name in words, where another column has its code."""
        order = describing(self.role)
        claims = [(i, h.name) for i, h in self.matching.claims.get("item", []) if i not in self.item_columns]
        return min((c for c in claims if c[1] in order), key=lambda claim: order[claim[1]], default=(None,))[0]

    def _filled(self, left_out: set[int]) -> list[int]:
        """Return the other columns, except blank ones that have no header."""
        return [
            i for i, h in enumerate(self.headers) if i not in left_out and (h or not contents.is_empty(self.columns[i]))
        ]

    def title(self, index: int) -> str:
        return self.headers[index] or f"column {column_letters(index)}"

    @property
    def unused(self) -> list[int]:
        """The columns that hold no field."""
        used = {index for name in self.known if name != "item" for index, _ in self.matching.all_of(name)}
        return self._filled(used | set(self.item_columns))

    @property
    def unknown(self) -> list[int]:
        """The unused columns, except the item's name and those that the user asked to ignore."""
        others = [i for i in self.unused if i != self.description_column and i not in self.used_by_other_table]
        return [i for i in others if not self.words.is_given(self.headers[i])]

    @property
    def carried(self) -> list[int]:
        """The columns that go along to the result: all but the planning inputs under their usual names."""
        usual = {
            i
            for i, h in self.known.values()
            if h.rank <= MatchRank.USUAL and not (h.field.carried or h.field.read_on_demand)
        }
        return self._filled(usual | {i for i in self.item_columns if self.words.is_given(self.headers[i])})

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
        return _by_row(*self.coded_text(index))

    @cached_property
    def item_keys(self) -> tuple[Sequence[str], ndarray]:
        """The rows' items, as `coded_text` gives them. Several columns are joined, and a name stands in for no code."""
        columns, names = self.item_columns, self.description_column
        if not columns:
            return ("",), read_only(np.zeros(self.size, np.intp))
        if len(columns) > 1:
            keys = [" / ".join(filter(None, parts)) for parts in zip(*map(self.text_at, columns), strict=True)]
        else:
            texts, places = self.coded_text(columns[0])
            may_be_spoiled = "+" in "".join(texts) and not self.words.is_given(self.headers[columns[0]])
            codes = tuple("" if contents.is_spoiled(text) else text for text in texts) if may_be_spoiled else texts
            if names is None or "" not in codes or (self.has_own_names and codes == texts):
                return codes, places
            keys = [code or name for code, name in zip(_by_row(codes, places), self.text_at(names), strict=True)]
        texts, places = coded(keys)
        return tuple(texts), read_only(places)

    def text(self, name: str) -> list[str]:
        """Return a column as text. A blank or missing cell is empty, unless the settings fill it."""
        if name == "item":
            return _by_row(*self.item_keys)
        texts = self.text_at(self.known[name][0]) if name in self.known else [""] * self.size
        if self.is_set(name):
            return [text or text_of(self.settings.values[name][1]) for text in texts]
        return texts

    def is_set(self, name: str) -> bool:
        return self.kind.is_main and name in self.settings.values

    def has(self, *names: str) -> bool:
        """Return whether any of these is a column, or is given by the settings."""
        return any(name in self.known or self.is_set(name) for name in names)

    def row_number(self, row: int) -> int:
        return row + 2 if self.lines is None else int(self.lines[row])

    def place(self, row: int) -> str:
        return f"row {self.row_number(row)}"

    def where(self, row: int, index: int) -> str:
        """Name a cell by its header and, in a file, its address."""
        table, column = self.as_read, int(self.origins[index][row]) if self.wide else index
        cell = f" (cell {column_letters(column)}{self.row_number(row)})" if self.names_cells else ""
        return " ".join(table.headers[column].split()) + cell

    def titles(self, indexes: Sequence[int]) -> tuple[str, ...]:
        return tuple(map(self.title, indexes))

    def listed(self, indexes: Sequence[int], most: int = 12) -> str:
        more = f" and {len(indexes) - most} more" if len(indexes) > most else ""
        return ", ".join(quoted(self.title(index)) for index in indexes[:most]) + more

    def numeric(self, on_demand: bool) -> dict[str, Claim]:
        """Return the columns of numbers, with or without those that only some functions read."""
        return {
            name: (index, heading)
            for name, (index, heading) in self.known.items()
            if heading.field.kind not in (Kind.TEXT, Kind.DATE) and (on_demand or not heading.field.read_on_demand)
        }

    def plain(self, index: int) -> ndarray | None:
        """Return a column as floats, if each cell is blank or a plain number."""
        return self.once(("plain", index), lambda: read_only(plain_numbers(self.columns[index])))


def _by_row(texts: Sequence[str], places: ndarray) -> list[str]:
    return list(texts) if len(texts) == len(places) else objects(texts)[places].tolist()
