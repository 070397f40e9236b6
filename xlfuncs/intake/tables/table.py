"""A table's records, and its columns as checked numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy import nan, ndarray

from xlfuncs.cells import ERRORS, coded, quoted, read_only, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.layout.fill_down import DITTOS, own_or_above
from xlfuncs.intake.layout.header import score
from xlfuncs.intake.layout.records import Records, find_records
from xlfuncs.intake.tables.columns import HeadedColumns
from xlfuncs.intake.tables.merged import MergedRows
from xlfuncs.intake.values.column import Values, could_be, read_column, style_of
from xlfuncs.intake.values.currencies import RowCurrencies, row_currencies
from xlfuncs.intake.values.numbers import Style
from xlfuncs.intake.values.percentages import as_typed, check_percentages
from xlfuncs.notices import Fix, Notice, NoticeKind, Question, questions_in
from xlfuncs.problems import Problems

_MOSTLY_UNREADABLE = NoticeKind(
    "mostly_unreadable",
    "{table}: most of {header:quoted} cannot be read as {name:column}.",
    remedy="If it is something else",
)


@dataclass(frozen=True, eq=False)
class Table(HeadedColumns):
    merged: MergedRows | None = field(default=None, init=False)  # where several rows are one item

    def revised(self, *notices: Notice, **changes: Any) -> Self:
        table = super().revised(*notices, **changes)
        if changes.keys() & {"item_keys", "_records"}:
            vars(table).pop("repeats", None)
        return table

    def with_merged(self, merged: MergedRows, *notices: Notice) -> "Table":
        """Return the table with only the leading rows as its records."""
        blank = read_only(self.blank | (merged.leads != np.arange(self.size)))
        return self.revised(*notices, merged=merged, _records=self._records._replace(blank=blank))

    @cached_property
    def _records(self) -> Records:
        return Records(read_only(np.zeros(self.size, bool))) if self.wide else find_records(self)

    @property
    def blank(self) -> ndarray:
        """The rows that hold no record: empty ones, totals and notes."""
        return self._records.blank

    @property
    def remarks(self) -> tuple[str, ...]:
        """The rows of text above the header and under the records."""
        return tuple(dict.fromkeys((*self.margins, *self._records.remarks)))

    @property
    def notices(self) -> tuple[Notice, ...]:
        found = (*self.found, *self.matching.notices, *self._records.notices)
        return tuple(notice for notice in found if not isinstance(notice, Question))

    @property
    def questions(self) -> tuple[Question, ...]:
        return questions_in((*self.matching.notices, *self.found))

    @cached_property
    def repeats(self) -> ndarray:
        """The rows whose item is on another row too."""
        texts, places = self.item_keys
        if len(set(texts)) == self.size:
            return read_only(np.zeros(self.size, bool))
        names, codes = coded(texts)
        counts = np.bincount(codes[places][~self.blank], minlength=len(names))
        return read_only(((counts > 1) & np.array(list(map(bool, names)), bool))[codes[places]])

    def read(self) -> tuple[dict[str, Values], Problems]:
        """Return the numbers that every function needs, and what is wrong with each row."""
        problems, columns = Problems(self.size), self.numeric(on_demand=False)
        values = {name: self.read_field(name, problems) for name in columns}
        self._check_for_second_header(problems)
        self._check_percentages(values, problems)
        problems.update(self.faults)
        for name in ("item", "supplier"):
            if name in self.known:
                texts, places = self.coded_text(self.known[name][0])
                if not set(ERRORS).isdisjoint(texts):
                    problems.check(np.isin(texts, ERRORS)[places], f"{name} is an error; mend the formula in that cell")
        return values, problems

    def read_on_demand(self, name: str, problems: Problems) -> ndarray:
        """Return a column that only some functions need, with NaN where it is blank, bad or missing."""
        return np.asarray(self.read_field(name, problems).value) if name in self.known else np.full(self.size, nan)

    def parsed(self, name: str) -> tuple[Values, Mapping[int, str]]:
        """Return a column's numbers in their own currency, and what is wrong with each bad cell. It is parsed once."""
        index, heading = self.known[name]
        cells, style = self.columns[index], self._style_of_all if heading.field.read_on_demand else self.settled_style

        def parse() -> tuple[Values, Mapping[int, str]]:
            errors: dict[int, str] = {}
            quick = self.plain(index) if style.point or not len(cells) or type(cells[0]) is not str else None
            values = read_column(cells, quick, self.heading(name), style, errors.__setitem__)
            return Values(read_only(values.value), read_only(values.payment)), MappingProxyType(errors)

        return self.once(("numbers", index, heading, style), parse)

    def read_field(self, name: str, problems: Problems) -> Values:
        """Return a column's numbers in the currency of the results, and note its bad cells in `problems`."""
        parsed, errors = self.parsed(name)
        values = Values(parsed.value, parsed.payment)
        for row, message in errors.items():
            problems.note(row, f"{self.where(row, self.known[name][0])}: {message}")
        if currencies := self.currencies(name):
            for row in np.flatnonzero(currencies.is_unknown() & ~np.isnan(values.value)).tolist():
                column = self.known["currency"][0]
                message = f"{quoted(self.columns[column][row])} is not a currency; write its code, such as USD"
                problems.setdefault(row, f"{self.where(row, column)}: {message}")
            values.value = read_only(values.value * currencies.rates(self.settings.rates))
        return self.merged.combined(name, values) if self.merged else values

    def heading(self, name: str) -> Heading:
        index, heading = self.known[name]
        return as_typed(heading, self.columns[index])

    def currencies(self, name: str) -> RowCurrencies | None:
        """Return the currency of each row of a column, if it is money and any row states one."""
        index, heading = self.known[name]

        def find() -> RowCurrencies | None:
            stated = "currency" in self.known and name != "order_cost" and name in (self.kind.currency_covers or [name])
            found = row_currencies(
                self.columns[index] if self.plain(index) is None else None,
                heading.currency,
                self.coded_text(self.known["currency"][0]) if stated else None,
                self.size,
                lambda cell: could_be(cell, heading),
            )
            if found and self.kind.is_price_list and found.is_unnamed().any():
                return RowCurrencies(found.names, found.places[own_or_above(found.is_unnamed() & self.continues)])
            return found

        return self.once(("currencies", index, heading), find) if heading.field.kind is Kind.MONEY else None

    @cached_property
    def continues(self) -> ndarray:
        """The rows of a price list that name no other offer, item or supplier than the row above does."""
        same = np.arange(self.size) > 0
        for name in filter(self.has, ("offer", "item", "supplier")):
            texts, places = self.item_keys if name == "item" else self.coded_text(self.known[name][0])
            filled = places[own_or_above(np.array([text in DITTOS for text in texts], bool)[places])]
            same &= filled == np.roll(filled, 1)
        return read_only(same)

    def _has_separators(self, index: int) -> bool:
        def look() -> bool:
            cells = coded(self.columns[index])[0] if self.plain(index) is None else ()
            return any(type(cell) is str and ("," in cell or cell.count(".") > 1) for cell in cells)

        return self.once(("separators", index), look)

    def _style(self, on_demand: bool) -> Style:
        if "decimal" in self.settings.options:
            return self.settings.style
        indexes = [index for index, _ in self.numeric(on_demand).values()]
        if self.style.point and not any(map(self._has_separators, indexes)):
            return self.style
        return style_of([self.columns[index] for index in indexes], self.style)

    @cached_property
    def settled_style(self) -> Style:
        """The one way of writing numbers that holds for the whole table."""
        return self._style(on_demand=self.kind.for_whole_orders)

    @cached_property
    def _style_of_all(self) -> Style:
        return self._style(on_demand=True)

    def unreadable_columns(self) -> Iterator[Notice]:
        """Point out each column in which little could be read: it is probably not what its header suggests."""
        for name, (index, _) in self.numeric(on_demand=False).items():
            if self.header(name) != name and not self.wide and len(self.parsed(name)[1]) > max(2, self.size / 2):
                header = self.headers[index]
                yield _MOSTLY_UNREADABLE(self, header=header, name=name, fixes=[Fix("column", header, "ignore")])

    def _check_percentages(self, values: dict[str, Values], problems: Problems) -> None:
        columns = {
            self.headers[index]: (heading, self.columns[index], np.asarray(values[name].value))
            for name, (index, _) in self.numeric(on_demand=False).items()
            if (heading := self.heading(name)).percent and heading.field.kind is not Kind.PORTION
        }
        check_percentages(columns, problems, shows_signs=self.names_cells)

    def _check_for_second_header(self, problems: Problems) -> None:
        for row in sorted(problems)[:1000]:
            figures = any(
                text_of(self.columns[index][row])[-1:].isdigit() for index, _ in self.numeric(on_demand=False).values()
            )
            if not (figures or self.blank[row]) and score([column[row] for column in self.columns], self.words) > 2:
                raise ValueError(f"{self.name} {self.place(row)} is a second header, unlike the first. Keep one table.")
