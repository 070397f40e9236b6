"""What the user says about the tables: from flags, from a settings file, or from two columns in a sheet."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field

from core.model import HORIZON
from xlfuncs.cells import Cell, Cells, as_rows, is_blank, is_blank_row, quoted, squeezed, text_of, trimmed
from xlfuncs.intake.fields import ARGUMENTS, ITEMS, TERMS, Field, Kind
from xlfuncs.intake.headers.vocabulary import IGNORE, Heading, MatchRank, Vocabulary, header_key, recognise
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.values.column import read_cell, setting
from xlfuncs.intake.values.currencies import currency_in, currency_named
from xlfuncs.intake.values.dates import Ambiguous, parse_date, shows_day_first
from xlfuncs.intake.values.numbers import Number, Style, Unreadable

HEADER = ("Setting", "Value")
OPTIONS = ("today", "dates", "decimal", "budget", "space", "form", "periods_per_year")
_RATE = Field("rate", Kind.NUMBER, "One unit of a currency, in the currency of the results.", positive=True)
_ORDERS = {"dayfirst": True, "dmy": True, "monthfirst": False, "mdy": False}
_MOST_ROWS = 1000


def _closest(name: str, names: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name.lower().replace(" ", "_"), names, 1)
    return f" Perhaps you meant {close[0]}." if close else " tradecredit inspect lists the names."


def _settable(name: Cell) -> Heading | None:
    """An item's column, or one of a supplier's conditions."""
    heading = recognise(name, "items")
    if heading is None and (heading := recognise(name, "suppliers")) and not heading.field.read_on_demand:
        return None
    return heading


@dataclass
class Settings:
    values: dict[str, tuple[str, Cell]] = field(default_factory=dict)  # by column: its name as typed, and its value
    columns: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)  # (role, key) → (header, name)
    sheets: dict[str, str] = field(default_factory=dict)
    rates: dict[str, float] = field(default_factory=dict)
    options: dict[str, Cell] = field(default_factory=dict)
    style: Style = Style(False, True)  # of the numbers in the settings themselves
    in_sheet: bool = True  # whether advice should speak of a settings range, or of flags

    @classmethod
    def of(cls, cells: "Cells | Settings") -> "Settings":
        """From the `settings` argument."""
        if isinstance(cells, Settings):
            return cells
        settings = cls()
        settings.add_rows(cells)
        return settings

    def add_rows(self, cells: Cells) -> None:
        rows = [row for row in trimmed(as_rows(cells)) if not is_blank_row(row)]
        if len(rows) == 2 and len(rows[0]) == len(rows[1]) == 1:  # one setting, which xlwings flattens
            rows = [[rows[0][0], rows[1][0]]]
        if len(rows) > _MOST_ROWS or any(len(row) < 2 for row in rows):
            raise ValueError("settings needs two columns, a name and its value, such as order_cost and 60.")
        for name, value, *_ in rows:
            if not is_blank(value) and squeezed(text_of(name)) not in ("setting", "settings"):
                self._add_row(text_of(name), value)

    def _add_row(self, name: str, value: Cell) -> None:
        """What kind of setting a row is shows in its two cells."""
        option = next((option for option in OPTIONS if squeezed(option) == squeezed(name)), None)
        settable, names = _settable(name), [recognise(value, role) for role in KINDS]
        is_name = squeezed(text_of(value)) == IGNORE or any(names)
        if settable and settable.field.kind in (Kind.CHOICE, Kind.TEXT):  # such a value may be any word
            is_name = squeezed(text_of(value)) == IGNORE or text_of(value) in ("item", "supplier", "offer")
        if is_name and not (option and option in ("dates", "form")):
            self.add_column(name, text_of(value))
        elif option:
            self.add_option(option, value)
        elif currency_named(name) and not settable:
            self.add_rate(name, value)
        elif settable or not isinstance(value, str):
            self.add_value(name, value)
        else:
            raise ValueError(
                f"settings has {quoted(name)} and {quoted(value)}, and neither is a column's name."
                + _closest(name, [*ITEMS, *OPTIONS])
            )

    def add_value(self, name: str, value: Cell) -> None:
        heading = _settable(name)
        if heading is None or heading.field.name == "item":
            raise ValueError(f"{quoted(name)} is no column that can be set.{_closest(name, list(ITEMS)[1:])}")
        self.values[heading.field.name] = name, value

    def add_column(self, header: str, name: str) -> None:
        role, colon, rest = header.partition(":")
        role, header = (role.strip().lower(), rest) if colon and role.strip().lower() in KINDS else ("", header)
        name = IGNORE if squeezed(name) == IGNORE else name.strip()
        if name != IGNORE and not any(recognise(name, other) for other in ([role] if role else KINDS)):
            known = [known for other in ([role] if role else KINDS) for known in KINDS[other].fields]
            raise ValueError(f"{quoted(name)} is no column of {role or 'any table'}.{_closest(name, known)}")
        self.columns.pop((role, header_key(header)), None)
        self.columns[role, header_key(header)] = header.strip(), name

    def add_sheet(self, role: str, sheet: str) -> None:
        if role.strip().lower() not in KINDS:
            raise ValueError(f"{quoted(role)} is no table. Choose from: {', '.join(KINDS)}.")
        self.sheets[role.strip().lower()] = sheet

    def add_rate(self, name: str, value: Cell) -> None:
        if (
            not (currency := currency_named(name))
            or (rate := setting(value, _RATE, Style(self.style.comma or None, not self.style.comma))) is None
        ):
            raise ValueError(f"{quoted(name)} needs to be a currency with a rate, such as CNY and 0.14.")
        self.rates[currency] = rate

    def add_option(self, name: str, value: Cell) -> None:
        if name == "dates" and squeezed(text_of(value)) not in _ORDERS:
            raise ValueError(f"dates is {quoted(value)}. Write day-first or month-first.")
        if name == "decimal" and value not in (".", ","):
            raise ValueError(f"decimal is {quoted(value)}. Write . or , alone.")
        if name == "decimal":
            self.style = Style.of(value)
        self.options[name] = value

    def vocabulary(self, role: str) -> Vocabulary:
        """A header is read as the name given for it in each table that has such a column."""
        given = {}
        for (where, key), (_, name) in sorted(self.columns.items(), key=lambda entry: entry[0][0] != ""):
            if where in ("", role) and (name == IGNORE or self._is_for(name, role, bool(where))):
                given[key] = name
        return Vocabulary(role, given)

    @staticmethod
    def _is_for(name: str, role: str, narrowed: bool) -> bool:
        """`price` is a column of items and sales. In a price list it is only another name for unit_cost."""

        def is_own(role: str) -> bool:
            heading = recognise(name, role)
            return heading is not None and heading.name == squeezed(heading.field.name)

        return recognise(name, role) is not None and (narrowed or is_own(role) or not any(map(is_own, KINDS)))

    @property
    def day_first(self) -> bool | None:
        return _ORDERS.get(squeezed(text_of(self.options.get("dates"))))

    @property
    def today(self) -> dt.date:
        if (cell := self.options.get("today")) is None:
            return dt.date.today()
        try:
            return parse_date(cell, shows_day_first([cell], self.day_first))[0]
        except (Unreadable, Ambiguous):
            raise ValueError(f"today {quoted(cell)} is not a clear date. Write it like 2026-03-31.") from None

    def option(self, name: str) -> float | None:
        """One of the options that are numbers or choices."""
        return setting(self.options.get(name), ARGUMENTS[name], self.style)

    @property
    def budget(self) -> float | None:
        return self.option("budget")

    @property
    def space(self) -> float | None:
        return self.option("space")

    def number(self, name: str) -> Number | None:
        """The value that is set for a column, in the model's units and in the currency in which it was typed."""
        if name not in self.values or (TERMS | ITEMS)[name].kind is Kind.TEXT:
            return None
        typed, cell = self.values[name]
        heading = _settable(typed) or Heading((TERMS | ITEMS)[name], MatchRank.SETTING)
        try:
            number = read_cell(cell, heading, self.style.shown_by([cell] if isinstance(cell, str) else []))
            if heading.field.kind is Kind.DURATION and number.bare and number.value > HORIZON:
                raise Unreadable(f"would be {number.value:g} years; write '{number.value:g} days'")
        except Unreadable as problem:
            raise ValueError(f"The setting {typed}: {quoted(cell)} {problem.problem}.") from None
        return number

    def value(self, name: str) -> float | None:
        """The same, in the currency of the results."""
        number = self.number(name)
        return None if number is None else number.value * self.rates.get(self.currency(name) or "", 1.0)

    def currency(self, name: str) -> str | None:
        is_money = name in self.values and (TERMS | ITEMS)[name].kind is Kind.MONEY
        return currency_in(self.values[name][1]) if is_money else None

    def rows(self) -> list[list[Cell]]:
        """As the two columns that `of` reads, under a header."""
        return [list(HEADER), *map(list, self._pairs())]

    def _pairs(self) -> Iterator[tuple[str, Cell]]:
        yield from self.options.items()
        yield from self.values.values()
        yield from self.rates.items()
        for (role, _), (header, name) in self.columns.items():
            yield f"{role}:{header}" if role else header, name


class SettingsBuilder(Settings):
    def build(self) -> Settings:
        return Settings(*(dict(part) for part in list(vars(self).values())[:5]), self.style, self.in_sheet)
