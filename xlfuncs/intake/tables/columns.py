"""Columns of cells under their headers: which one holds each field, and what to call a cell in a message."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, Cells, as_rows, coded, column_letters, objects, quoted, text_of, texts_of, trimmed
from xlfuncs.intake.fields import Field, Kind
from xlfuncs.intake.headers.contents import is_empty
from xlfuncs.intake.headers.matching import Claim, Matching
from xlfuncs.intake.headers.vocabulary import MatchRank, Vocabulary, describing
from xlfuncs.intake.layout.footers import as_remarks
from xlfuncs.intake.layout.header import HEADER_WITHIN, MAX_ROWS, find_header, runs_across, units_row, unknown_header
from xlfuncs.intake.questions import Fix, Question
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.values.column import plain_numbers
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Place

_NOT_NUMBERS = (Kind.TEXT, Kind.DATE)


@dataclass(eq=False)
class HeadedColumns:
    name: str  # as messages call it
    role: str  # one of `fields.TABLES`
    headers: list[str]
    columns: list[Sequence[Cell]]
    lines: ndarray | None = None  # the row numbers in the file or range, where they are not 2, 3, …
    names_cells: bool = False  # whether `lines` and the columns are those of a sheet or file
    settings: Settings = field(default_factory=Settings)
    units: list[str] = field(default_factory=list)  # of each column, from a row of units or a number format
    faults: dict[int, str] = field(default_factory=dict)  # rows that are bad whatever their cells hold
    style: Style = ENGLISH
    notices: list[str] = field(default_factory=list)  # what the user should know about the table as a whole
    questions: list[Question] = field(default_factory=list)
    margins: list[str] = field(default_factory=list)  # the rows of text above the header and under the records
    used_by_other_table: set[int] = field(default_factory=set)  # the columns that another table of the same file reads
    wide: Self | None = None  # the table as it came, if this one was made from columns that run across it
    origins: dict[int, ndarray] = field(default_factory=dict)  # for a column, the wide table's that each cell is from

    @classmethod
    def of(cls, cells: Cells, name: str, role: str, settings: Settings) -> Self:
        """The table in a range."""
        rows, words = trimmed(as_rows(cells)), settings.vocabulary(role)
        top, named = find_header(rows, words)
        if runs_across(rows, words, named):
            rows = trimmed(list(zip_longest(*rows)))
            top, named = find_header(rows, words)
        top = top if named else unknown_header(rows, name, words)
        if len(rows) > MAX_ROWS + HEADER_WITHIN:
            raise ValueError(f"{name} has more than {MAX_ROWS:,} rows. Split it.")
        columns = list(zip_longest(*rows[top:]))
        headers = [text_of(column[0]) for column in columns]
        table = cls(name, role, headers, [column[1:] for column in columns], settings=settings)
        table.margins = as_remarks(rows[:top])
        return table.with_units()

    def with_units(self) -> Self:
        """Take a first row of units for what it is."""
        if self.size > 1 and (units := units_row(self.headers, [cells[0] for cells in self.columns], self.words)):
            self.units = [new or old for new, old in zip_longest(units, self.units, fillvalue="")]
            self.lines = (np.arange(self.size) + 2 if self.lines is None else self.lines)[1:]
            self.columns = [cells[1:] for cells in self.columns]
            self.faults = {row - 1: message for row, message in self.faults.items() if row}
        return self

    @property
    def origin(self) -> Place:
        return Place(self.role, self.name)

    @property
    def size(self) -> int:
        return len(self.columns[0])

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
        """With their units, so that a copy of the table is read the same."""
        headers = [f"{h} ({unit})" if unit else h for h, unit in zip_longest(self.headers, self.units, fillvalue="")]
        return [f"{h} ({self.matching.added[i]})" if i in self.matching.added else h for i, h in enumerate(headers)]

    @cached_property
    def matching(self) -> Matching:
        questions, notices = self.questions, self.notices
        found = Matching(self.name, self.words, self.headers, self.columns, questions=questions, notices=notices)
        return found.match(self.units)

    @property
    def known(self) -> dict[str, Claim]:
        """The column that holds each field."""
        return self.matching.known

    def header(self, name: str) -> str:
        """What the user calls this field."""
        return " ".join(self.headers[self.known[name][0]].split()) if name in self.known else name

    @property
    def price_is_taxed(self) -> bool | None:
        """Whether the selling price includes tax, where its header says."""
        return next((self.known[name][1].taxed for name in ("price", "amount") if name in self.known), None)

    @property
    def has_own_names(self) -> bool:
        """Whether each column that is read has our exact name for it."""
        return self.wide is None and all(self.headers[index] == name for name, (index, _) in self.known.items())

    @property
    def is_price_history(self) -> bool:
        """Whether sales are a price and a quantity under their usual names, as a table kept for fitting is."""
        return self.wide is None and self.matching.is_usual("price", "quantity") and not self.has("invoice")

    @cached_property
    def item_columns(self) -> list[int]:
        """Several, if the settings give several."""
        claims = self.matching.claims.get("item", [])
        return [i for i, heading in claims if heading.rank is MatchRank.SETTING] or [i for i, _ in claims[:1]]

    @property
    def description_column(self) -> int | None:
        """The item's name in words, where another column has its code."""
        order = describing(self.role)
        claims = [(i, h.name) for i, h in self.matching.claims.get("item", []) if i not in self.item_columns]
        return min((c for c in claims if c[1] in order), key=lambda claim: order[claim[1]], default=(None,))[0]

    def _filled(self, left_out: set[int]) -> list[int]:
        """The other columns, but for wholly blank ones without a header."""
        return [i for i, h in enumerate(self.headers) if i not in left_out and (h or not is_empty(self.columns[i]))]

    def title(self, index: int) -> str:
        return self.headers[index] or f"column {column_letters(index)}"

    @property
    def unused(self) -> list[int]:
        """The columns that are no field's."""
        used = {index for name, (index, _) in self.known.items() if name != "item"}
        return self._filled(used | set(self.item_columns))

    @property
    def unknown(self) -> list[int]:
        """The unused columns that are no item's name, and that the user has not asked to ignore."""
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

    @cached_property
    def _coded(self) -> dict[int, tuple[list[str], ndarray]]:
        return {}

    def coded_text(self, index: int) -> tuple[list[str], ndarray]:
        """A column's texts, and each row's place among them."""
        if index not in self._coded:
            distinct, places = coded(self.columns[index])
            self._coded[index] = texts_of(distinct), places
        return self._coded[index]

    def rows_where(self, index: int, test: Callable[[str], object]) -> ndarray:
        """Marks the rows whose text in a column passes a test, which is put once to each distinct text."""
        texts, places = self.coded_text(index)
        return np.array([bool(test(text)) for text in texts], bool)[places]

    def text_at(self, index: int) -> list[str]:
        texts, places = self.coded_text(index)
        return texts if len(texts) == len(places) else objects(texts)[places].tolist()

    @cached_property
    def item_keys(self) -> tuple[list[str], ndarray]:
        """The rows' items, as `coded_text` gives them. Several columns are joined, and a name stands in for no code."""
        columns, words = self.item_columns, self.description_column
        if not columns:
            return [""], np.zeros(self.size, np.intp)
        if len(columns) > 1:
            return coded([" / ".join(filter(None, parts)) for parts in zip(*map(self.text_at, columns), strict=True)])
        texts, places = self.coded_text(columns[0])
        if words is not None and "" in texts and not self.has_own_names:
            return coded([a or b for a, b in zip(self.text_at(columns[0]), self.text_at(words), strict=True)])
        return texts, places

    def text(self, name: str) -> list[str]:
        """A column as text; empty where it is blank or missing, unless the settings give an item's."""
        if name == "item":
            texts, places = self.item_keys
            return texts if len(texts) == len(places) else objects(texts)[places].tolist()
        texts = self.text_at(self.known[name][0]) if name in self.known else [""] * self.size
        if self.is_set(name):
            return [text or text_of(self.settings.values[name][1]) for text in texts]
        return texts

    def is_set(self, name: str) -> bool:
        return self.role == "items" and name in self.settings.values

    def has(self, *names: str) -> bool:
        """Whether any of these is a column, or is given by the settings."""
        return any(name in self.known or self.is_set(name) for name in names)

    def place(self, row: int) -> str:
        return f"row {row + 2 if self.lines is None else self.lines[row]}"

    def where(self, row: int, index: int) -> str:
        """A cell, by its header and, in a file, its address."""
        table, column = self.as_read, int(self.origins[index][row]) if self.wide else index
        cell = (
            f" (cell {column_letters(column)}{self.lines[row]})" if self.names_cells and self.lines is not None else ""
        )
        return " ".join(table.headers[column].split()) + cell

    def ask_for(self, what: str, fixes: Sequence[Fix] = (), advice: str = "") -> None:
        """Ask for a column that is missing."""
        self.questions.append(Question(f"{self.name} has no {what} column.", fixes, advice))

    def listed(self, indexes: Sequence[int], most: int = 12) -> str:
        more = f" and {len(indexes) - most} more" if len(indexes) > most else ""
        return ", ".join(quoted(self.title(index)) for index in indexes[:most]) + more

    def numeric(self, late: bool) -> dict[str, Claim]:
        """The columns of numbers, with or without those that only some functions need."""
        return {
            name: (index, heading)
            for name, (index, heading) in self.known.items()
            if heading.field.kind not in _NOT_NUMBERS and (late or not heading.field.read_on_demand)
        }

    @cached_property
    def _plain(self) -> dict[int, ndarray | None]:
        return {}

    def plain(self, index: int) -> ndarray | None:
        if index not in self._plain:
            self._plain[index] = plain_numbers(self.columns[index])
        return self._plain[index]
