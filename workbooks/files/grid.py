"""The cells of a file or sheet, and the table among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from workbooks.files.formats import Formats, spell_out, spell_signs
from workbooks.files.limits import check_extent
from xlfuncs.cells import Cell, Rows, is_blank, text_of
from xlfuncs.intake.headers.vocabulary import Vocabulary
from xlfuncs.intake.layout.footers import as_remarks
from xlfuncs.intake.layout.header import (
    HEADER_WITHIN,
    MAX_COLUMNS,
    find_header,
    runs_across,
    stacked_header,
    unknown_header,
)
from xlfuncs.intake.sales.periods import numbered_period
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Notice

Area = tuple[tuple[int, int], tuple[int, int]]  # the first and last (row, column), from 0


def _may_run_across(header: Cell) -> bool:
    """Tell whether a header could name a price break or a period."""
    return any(map(str.isdigit, text_of(header))) or bool(numbered_period(header))


@dataclass
class Grid:
    """The cells of a file or sheet, as columns that start at A1."""

    columns: list[Sequence[Cell]]  # lists, but for those of a large text file
    merged: Sequence[Area] = ()
    faults: dict[int, str] = field(default_factory=dict)
    style: Style = ENGLISH
    notices: Sequence[Notice] = ()
    formats: Formats | None = None
    _header: tuple[int, int] | None = field(default=None, init=False, repr=False)

    @classmethod
    def of_rows(cls, rows: Rows, name: str, merged: Sequence[Area] = (), formats: Formats | None = None) -> "Grid":
        check_extent(name, len(rows), max(map(len, rows), default=0))
        return cls(list(map(list, zip_longest(*rows))), merged, formats=formats)

    def head(self, count: int = HEADER_WITHIN) -> Rows:
        return list(zip(*(column[:count] for column in self.columns), strict=True))

    def header(self, words: Vocabulary) -> tuple[int, int]:
        """Return the header's row, and how many fields it names. A grid becomes one table, so it is searched once."""
        if self._header is None:
            self._header = find_header(self.head(), words)
        return self._header

    def _unmerge(self, top: int) -> None:
        """Copy a value that is merged down several rows into each of them."""
        height = len(self.columns[0])
        for (first, left), (last, right) in self.merged:
            if left < len(self.columns) and first < height and last >= top:
                value, wide = self.columns[left][first], first > top and not isinstance(self.columns[left][first], str)
                for column in self.columns[left : right + 1 if wide else left + 1]:
                    if isinstance(column, list):
                        column[first : last + 1] = [value] * (min(last + 1, height) - first)

    def table(self, name: str, role: str, settings: Settings) -> Table:
        if not self.columns:
            raise ValueError(f"{name} is empty.")
        words = settings.vocabulary(role)
        top, named = self.header(words)
        if runs_across(rows := self.head(MAX_COLUMNS), words, named):
            return Table.of(rows, name, role, settings, style=self.style, found=self.notices)
        if (stacked := stacked_header(rows, words, named)) and all(isinstance(c, list) for c in self.columns):
            top, named, self.merged = stacked[0], 1, ()
            for column, header in zip(self.columns, stacked[1], strict=False):
                column[top] = header  # type: ignore[index]
        top = top if named else unknown_header(rows, name, words)
        units = [""] * len(self.columns)
        for index, column in enumerate(self.columns):
            if self.formats and isinstance(column, list) and (heading := words.recognise(column[top])):
                units[index] = spell_out(column, index, heading, self.formats)
            elif self.formats and isinstance(column, list) and words.kind.across and _may_run_across(column[top]):
                spell_signs(column, index, top, self.formats)
        self._unmerge(top)
        found = top
        top = max(
            [top, *(last for (first, _), (last, _) in self.merged if first == top and last < len(self.columns[0]))]
        )
        headers = [text_of(column[top]) or text_of(column[found]) for column in self.columns]
        end = len(self.columns[0])
        while end > top + 1 and all(is_blank(column[end - 1]) for column in self.columns):
            end -= 1
        return Table(
            name,
            role,
            headers,
            [column[top + 1 : end] for column in self.columns],
            lines=np.arange(top + 2, end + 1),
            names_cells=True,
            settings=settings,
            units=units,
            faults={row - top - 1: message for row, message in self.faults.items() if top < row < end},
            style=self.style,
            found=self.notices,
            margins=as_remarks(self.head(found)),
        ).with_units()
