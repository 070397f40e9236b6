"""What the user says about the tables: from flags, from a settings file, or from two columns in a sheet."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from core.model import HORIZON
from xlfuncs.cells import Cell, Cells, as_rows, is_blank, is_blank_row, quoted, squeezed, text_of, trimmed
from xlfuncs.intake.fields import ARGUMENTS, ITEMS, STOCK, TERMS, Field, Kind
from xlfuncs.intake.headers.vocabulary import IGNORE, Heading, MatchRank, Vocabulary, header_key, recognise
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.values.column import is_choice, read_cell, setting
from xlfuncs.intake.values.currencies import currency_in, currency_named
from xlfuncs.intake.values.dates import Ambiguous, parse_date, shows_day_first
from xlfuncs.intake.values.numbers import ENGLISH, Number, Style, Unreadable

HEADER = ("Setting", "Value")
OPTIONS = (
    "today",
    "dates",
    "decimal",
    "budget",
    "space",
    "form",
    "periods",
    "periods_per_year",
    "sales_until",
    "sale_codes",
    "joint",
    "prices",
    "cash",
    "cash_days",
    "weeks",
    "forecast",
)
_RATE = Field("rate", Kind.NUMBER, "One unit of a currency, in the currency of the results.", positive=True)
_ORDERS = {"dayfirst": True, "dmy": True, "monthfirst": False, "mdy": False}
_NO_OR_YES = ("no|n|false|0|off", "yes|y|true|1|on")
_MOST_ROWS = 1000


def _closest(name: str, names: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name.lower().replace(" ", "_"), names, 1)
    return f" Perhaps you meant {close[0]}." if close else " tradecredit inspect lists the names."


def _table_name(text: str) -> str:
    return "_".join(text.lower().replace("-", " ").split())


def _settable(name: Cell) -> Heading | None:
    """Recognise the name of an item's column, or of one of a supplier's conditions."""
    heading = recognise(name, "items")
    if heading is None and (heading := recognise(name, "suppliers")) and not heading.field.read_on_demand:
        return None
    return heading


@dataclass(frozen=True)
class Settings:
    values: Mapping[str, tuple[str, Cell]] = field(default_factory=dict)  # by column: its name as typed, and its value
    columns: Mapping[tuple[str, str], tuple[str, str]] = field(default_factory=dict)  # (role, key) → (header, name)
    sheets: Mapping[str, str] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    options: Mapping[str, Cell] = field(default_factory=dict)
    style: Style = ENGLISH  # of the numbers in the settings themselves
    # What a buyer has typed, or done since the files were exported. These beat the files' cells.
    item_values: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)  # by item, and then by column
    supplier_values: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)
    stock_changes: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # to add to on_hand and on_order
    # By the number of an open order, its payments as they were when it was sent: each a day, an amount and what it is.
    agreed_payments: Mapping[str, Sequence[tuple[dt.date, float, str]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        parts = vars(self)
        parts.update({name: MappingProxyType(dict(part)) for name, part in parts.items() if isinstance(part, Mapping)})

    @staticmethod
    def of(cells: "Cells | Settings") -> "Settings":
        """Read the `settings` argument of a function."""
        if isinstance(cells, Settings):
            return cells
        builder = SettingsBuilder()
        builder.add_rows(cells)
        return builder.build()

    def vocabulary(self, role: str) -> Vocabulary:
        """Return how to read the headers of one kind of table. A name given for a header holds wherever it fits."""
        given = {}
        for (where, key), (_, name) in sorted(self.columns.items(), key=lambda entry: entry[0][0] != ""):
            if where in ("", role) and (name == IGNORE or self._is_for(name, role, bool(where))):
                given[key] = name
        return Vocabulary(role, given)

    @staticmethod
    def _is_for(name: str, role: str, narrowed: bool) -> bool:
        """Return whether a name is meant for this table. `price` is not for a price list, where it is an alias."""

        def is_own(role: str) -> bool:
            heading = recognise(name, role)
            return heading is not None and heading.name == squeezed(heading.field.name)

        # A column of stock or of open orders never takes over a name that other tables accept.
        is_taken = name not in STOCK and any(is_own(kind.name) for kind in KINDS.values() if not kind.is_open_orders)
        return recognise(name, role) is not None and (narrowed or is_own(role) or not is_taken)

    @property
    def day_first(self) -> bool | None:
        return _ORDERS.get(squeezed(text_of(self.options.get("dates"))))

    @property
    def today(self) -> dt.date:
        return dt.date.today() if self.options.get("today") is None else self._date("today")

    @property
    def sales_until(self) -> dt.date | None:
        """The last day of the sales that counts, if it is stated."""
        if (cell := self.options.get("sales_until")) is None:
            return None
        return self.today if squeezed(text_of(cell)) == "today" else self._date("sales_until")

    def _date(self, name: str) -> dt.date:
        cell = self.options[name]
        try:
            return parse_date(cell, shows_day_first([cell], self.day_first))[0]
        except (Unreadable, Ambiguous):
            raise ValueError(f"{name} {quoted(cell)} is not a clear date. Write it like 2026-03-31.") from None

    def option(self, name: str) -> float | None:
        """Read one of the options that are numbers or choices."""
        return setting(self.options.get(name), ARGUMENTS[name], self.style)

    def is_on(self, name: str) -> bool:
        """Read one of the options that are yes or no."""
        return setting(self.options.get(name), Field(name, Kind.CHOICE, "", choices=_NO_OR_YES)) == 1

    @property
    def budget(self) -> float | None:
        return self.option("budget")

    @property
    def space(self) -> float | None:
        return self.option("space")

    def number(self, name: str) -> Number | None:
        """Read the value that is set for a column, in the model's units and in the currency that was typed."""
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
        """Read the value that is set for a column, in the currency of the results."""
        number = self.number(name)
        return None if number is None else number.value * self.rates.get(self.currency(name) or "", 1.0)

    def currency(self, name: str) -> str | None:
        is_money = name in self.values and (TERMS | ITEMS)[name].kind is Kind.MONEY
        return currency_in(self.values[name][1], True) if is_money else None

    def rows(self) -> list[list[Cell]]:
        """Return the settings as the two columns that `of` reads, under a header."""
        return [list(HEADER), *map(list, self._pairs())]

    def _pairs(self) -> Iterator[tuple[str, Cell]]:
        yield from self.options.items()
        yield from self.values.values()
        yield from self.rates.items()
        for (role, _), (header, name) in self.columns.items():
            yield f"{role}:{header}" if role else header, name


class SettingsBuilder:
    """Checks settings as they are added. A later one replaces an earlier one."""

    def __init__(self) -> None:
        self.values: dict[str, tuple[str, Cell]] = {}
        self.columns: dict[tuple[str, str], tuple[str, str]] = {}
        self.sheets: dict[str, str] = {}
        self.rates: dict[str, float] = {}
        self.options: dict[str, Cell] = {}
        self.style = ENGLISH

    def build(self) -> Settings:
        return Settings(**vars(self))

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
        """Tell from its two cells what kind of setting a row is, and add it."""
        option = next((option for option in OPTIONS if squeezed(option) == squeezed(name)), None)
        settable, names = _settable(name), [recognise(value, role) for role in KINDS]
        is_name = squeezed(text_of(value)) == IGNORE or any(names)
        if settable and settable.field.kind in (Kind.CHOICE, Kind.TEXT) and settable.field.name not in STOCK:
            # Such a value may be any word.
            is_name = squeezed(text_of(value)) == IGNORE or text_of(value) in ("item", "supplier", "offer")
        if is_name and not (option and option in ("dates", "form", "sale_codes", "joint", "prices")):
            self.add_column(name, text_of(value))
        elif option and not (option == "forecast" and any(map(str.isdigit, text_of(value)))):  # a number is a demand
            self.add_option(option, value)
        elif currency_named(name) and not settable:
            self.add_rate(name, value)
        elif settable or not isinstance(value, str):
            self.add_value(name, value)
        else:
            raise ValueError(
                f"settings has {quoted(name)} and {quoted(value)}, and neither is the name of a column."
                + _closest(name, [*ITEMS, *OPTIONS])
            )

    def add_value(self, name: str, value: Cell) -> None:
        if squeezed(name) == "forecast" and is_choice(value, ARGUMENTS["forecast"]):
            return self.add_option("forecast", value)
        if option := {"cash": "cash", "cashdays": "cash_days", "budget": "budget"}.get(squeezed(name)):
            return self.add_option(option, value)
        heading = _settable(name)
        if heading is None or heading.field.name == "item":
            raise ValueError(f"Unknown column {quoted(name)}, which cannot be set.{_closest(name, list(ITEMS)[1:])}")
        self.values[heading.field.name] = name, value

    def add_column(self, header: str, name: str) -> None:
        role, colon, rest = header.partition(":")
        role, header = (_table_name(role), rest) if colon and _table_name(role) in KINDS else ("", header)
        name = IGNORE if squeezed(name) == IGNORE else name.strip()
        if name != IGNORE and not any(recognise(name, other) for other in ([role] if role else KINDS)):
            known = [known for other in ([role] if role else KINDS) for known in KINDS[other].fields]
            raise ValueError(f"Unknown column {quoted(name)}{role and f' for {role}'}.{_closest(name, known)}")
        self.columns.pop((role, header_key(header)), None)
        self.columns[role, header_key(header)] = header.strip(), name

    def add_sheet(self, role: str, sheet: str) -> None:
        if _table_name(role) not in KINDS:
            raise ValueError(f"Unknown table {quoted(role)}. Choose from {', '.join(KINDS)}.")
        self.sheets[_table_name(role)] = sheet

    def add_rate(self, name: str, value: Cell) -> None:
        currency, style = currency_named(name), Style(self.style.comma or None, not self.style.comma)
        if not currency or (rate := setting(value, _RATE, style)) is None:
            raise ValueError(f"{quoted(name)} must be a currency with its rate, such as CNY and 0.14.")
        self.rates[currency] = rate

    def add_option(self, name: str, value: Cell) -> None:
        if name == "dates" and squeezed(text_of(value)) not in _ORDERS:
            raise ValueError(f"dates is {quoted(value)}. Write day-first or month-first.")
        if name == "decimal" and value not in (".", ","):
            raise ValueError(f"decimal is {quoted(value)}. Write a full stop or a comma.")
        if name == "decimal":
            self.style = Style.of(value)
        self.options[name] = value
