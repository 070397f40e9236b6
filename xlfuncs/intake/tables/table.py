"""A table's records, and its columns as checked numbers."""

from functools import cached_property

import numpy as np
from numpy import nan, ndarray

from xlfuncs.cells import ERRORS, coded, quoted, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.layout.fill_down import DITTOS, own_or_above
from xlfuncs.intake.layout.header import score
from xlfuncs.intake.layout.records import no_records
from xlfuncs.intake.questions import Fix
from xlfuncs.intake.tables.columns import HeadedColumns
from xlfuncs.intake.values.column import Problems, Values, could_be, read_column, style_of
from xlfuncs.intake.values.currencies import RowCurrencies, row_currencies
from xlfuncs.intake.values.numbers import Style
from xlfuncs.intake.values.percentages import as_typed, check_percentages

_OWN_MONEY = {"items": ("unit_cost", "pack_price")}  # where a currency column is not for all of a row's money


class Table(HeadedColumns):
    @cached_property
    def blank(self) -> ndarray:
        """The rows that are no record."""
        return np.zeros(self.size, bool) if self.wide else no_records(self)

    @cached_property
    def repeats(self) -> ndarray:
        """The rows whose item is on another row too."""
        texts, places = self.item_keys
        if len(set(texts)) == self.size:
            return np.zeros(self.size, bool)
        names, codes = coded(texts)
        counts = np.bincount(codes[places][~self.blank], minlength=len(names))
        return ((counts > 1) & np.array(list(map(bool, names)), bool))[codes[places]]

    def read(self) -> tuple[dict[str, Values], Problems]:
        """The numbers that every function needs, and what is wrong with each row."""
        problems, columns = Problems(self.size), self.numeric(late=False)
        values = {name: self.read_field(name, problems) for name in columns}
        self._check_for_second_header(problems)
        self._check_percentages(values, problems)
        self._note_unreadable(problems)
        problems.update(self.faults)
        for name in ("item", "supplier"):
            if name in self.known:
                texts, places = self.coded_text(self.known[name][0])
                if not set(ERRORS).isdisjoint(texts):
                    problems.check(np.isin(texts, ERRORS)[places], f"{name} is an error; mend the formula in that cell")
        return values, problems

    def read_late(self, name: str, problems: Problems) -> ndarray:
        """A column that only some functions need; NaN where it is blank, bad or missing."""
        return np.asarray(self.read_field(name, problems).value) if name in self.known else np.full(self.size, nan)

    def read_field(self, name: str, problems: Problems) -> Values:
        index, heading = self.known[name]
        cells, style = self.columns[index], self._late_style if heading.field.read_on_demand else self.settled_style

        def report(row: int, message: str) -> None:
            problems.note(row, f"{self.where(row, index)}: {message}")

        quick = self.plain(index) if style.point or not len(cells) or type(cells[0]) is not str else None
        values = read_column(cells, quick, self.heading(name), style, report)
        if currencies := self.currencies(name):
            for row in np.flatnonzero(currencies.is_unknown() & ~np.isnan(values.value)).tolist():
                column = self.known["currency"][0]
                message = f"{quoted(self.columns[column][row])} is not a currency; write its code, such as USD"
                problems.setdefault(row, f"{self.where(row, column)}: {message}")
            values.value = values.value * currencies.rates(self.settings.rates)
        return values

    def heading(self, name: str) -> Heading:
        index, heading = self.known[name]
        return as_typed(heading, self.columns[index])

    @cached_property
    def _currencies(self) -> dict[str, RowCurrencies | None]:
        return {}

    def currencies(self, name: str) -> RowCurrencies | None:
        """The currency of each row of a column, if it is money and any row states one."""
        index, heading = self.known[name]
        if heading.field.kind is Kind.MONEY and name not in self._currencies:
            stated = "currency" in self.known and name != "order_cost" and name in _OWN_MONEY.get(self.role, (name,))
            self._currencies[name] = row_currencies(
                self.columns[index] if self.plain(index) is None else None,
                heading.currency,
                self.coded_text(self.known["currency"][0]) if stated else None,
                self.size,
                lambda cell: could_be(cell, heading),
            )
            if (found := self._currencies[name]) and self.role not in ("items", "sales") and found.is_unnamed().any():
                found.places = found.places[own_or_above(found.is_unnamed() & self.continues)]
        return self._currencies.get(name)

    @cached_property
    def continues(self) -> ndarray:
        """The rows of a price list that name no other offer, item or supplier than the row above does."""
        same = np.arange(self.size) > 0
        for name in filter(self.has, ("offer", "item", "supplier")):
            texts, places = self.item_keys if name == "item" else self.coded_text(self.known[name][0])
            filled = places[own_or_above(np.array([text in DITTOS for text in texts], bool)[places])]
            same &= filled == np.roll(filled, 1)
        return same

    def _style(self, late: bool) -> Style:
        if "decimal" in self.settings.options:
            return self.settings.style
        indexes = [index for index, _ in self.numeric(late).values()]
        worded = (cell for index in indexes if self.plain(index) is None for cell in coded(self.columns[index])[0])
        if self.style.point and not any(type(cell) is str and ("," in cell or cell.count(".") > 1) for cell in worded):
            return self.style
        return style_of([self.columns[index] for index in indexes], self.style)

    @cached_property
    def settled_style(self) -> Style:
        """One way of writing numbers holds for the whole table."""
        return self._style(late=self.role == "suppliers")

    @cached_property
    def _late_style(self) -> Style:
        return self._style(late=True)

    def _note_unreadable(self, problems: Problems) -> None:
        """A column in which little could be read is probably not what its header suggests."""
        for name, (index, heading) in self.numeric(late=False).items() if len(problems) > 2 else ():
            mostly_bad = sum(message.startswith(self.header(name)) for message in problems.values()) > self.size / 2
            if mostly_bad and self.header(name) != name and not self.wide:
                fix = Fix("column", self.headers[index], "ignore").worded(self.settings.in_sheet)
                what = f"most of {quoted(self.headers[index])} cannot be read as {heading.field.name}"
                self.notices.append(f"{self.name}: {what}; if it is something else, give {fix}")

    def _check_percentages(self, values: dict[str, Values], problems: Problems) -> None:
        columns = {
            self.headers[index]: (heading, self.columns[index], np.asarray(values[name].value))
            for name, (index, _) in self.numeric(late=False).items()
            if (heading := self.heading(name)).percent and heading.field.kind is not Kind.PORTION
        }
        check_percentages(columns, problems, shows_signs=self.names_cells)

    def _check_for_second_header(self, problems: Problems) -> None:
        for row in sorted(problems)[:1000]:
            figures = any(
                text_of(self.columns[index][row])[-1:].isdigit() for index, _ in self.numeric(late=False).values()
            )
            if not (figures or self.blank[row]) and score([column[row] for column in self.columns], self.words) > 2:
                raise ValueError(f"{self.name} {self.place(row)} is a second header unlike the first. Make one table.")
