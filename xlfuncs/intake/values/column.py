"""Read a column of cells as checked numbers, with a sentence for each cell that cannot be used."""

import math
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy import nan, ndarray

from core.columns import Column, Mask, choose, some
from core.model import DAYS
from core.model.payment import Payments
from xlfuncs.cells import ERROR_CODES, Cell, Cells, Packed, coded, filled, is_blank, objects, quoted, squeezed, text_of
from xlfuncs.intake.fields import SALES, SHARES, TERMS, TIMES, Field, Kind
from xlfuncs.intake.headers.vocabulary import Heading, hints
from xlfuncs.intake.values import units
from xlfuncs.intake.values.currencies import currency_in
from xlfuncs.intake.values.numbers import (
    ENGLISH,
    Number,
    Style,
    Unreadable,
    WrongKind,
    as_common_currency,
    parse_duration,
    plain,
)
from xlfuncs.intake.values.payment import parse_credit

_BLANK = Number(nan)
_PLAIN = {float, int, type(None)}
_LONGEST_BARE_CREDIT = 3.0
_LEAST_SERIAL = 30_000  # the day number of a date in 1982
_PARSERS: dict[str, units.Parser] = {
    "from_quantity": units.parse_quantity_break,
    "from_value": units.parse_value_break,
    "free_freight_from": units.parse_value_break,
    "case_pack": units.parse_pack,
    "price_unit": units.parse_price_unit,
    "units_each": units.parse_pack,
    "units_priced": units.parse_pack,
    "to_quantity": units.parse_least,
}
_NONE = ("-", "none", "no", "n/a", "na", "never")
_MEANS_BLANK = {
    "freight": (*_NONE, "free", "included"),
    "unit_freight": (*_NONE, "free", "included"),
    "free_freight_from": _NONE,
    "min_order_value": _NONE,
    "tax_rate": ("exempt", "zero", "zero rated", "zero-rated", "none", "no vat", "no tax"),
    "to_quantity": ("-", "+", "∞", "up", "and up", "above", "and above", "or more", "more", "over", "max", "unlimited"),
    "units_returned": ("-",),
    **dict.fromkeys(("committed", "on_order", "min_stock", "received", "cancelled"), ("-", "–", "none", "n/a", "na")),
    "fill_rate": ("best",),  # which is no number, and is read with the service
}
_COUNTS = ("demand", "quantity", "from_quantity", "min_order", "max_order", "on_hand", "on_order")


@dataclass
class Values:
    """NaN where a cell is blank or bad. Payment terms that say more than a time have a `Payment`."""

    value: Column
    payment: Payments = None


@cache
def _spellings(field: Field) -> dict[str, int]:
    return {squeezed(name): code for code, names in enumerate(field.choices) for name in names.split("|")}


def is_choice(cell: Cell, field: Field) -> bool:
    return squeezed(text_of(cell)) in _spellings(field)


def _choice(cell: Cell, field: Field) -> Number:
    code = _spellings(field).get(squeezed(text_of(cell)))
    if code is None:
        raise Unreadable("is not one of " + ", ".join(names.split("|")[0] for names in field.choices))
    return Number(float(code))


def out_of_range(field: Field, value: Column) -> Mask:
    return (value < field.least) | (value > field.most) | ((value == 0) & field.positive)


def range_rule(field: Field) -> str:
    if field.most < math.inf:
        return f"must be from {field.least:g} to {field.most:g}"
    return "must be above zero" if field.positive else f"must be {field.least:g} or more".replace(" 0 ", " zero ")


def _lacks_unit(heading: Heading, bare: Column) -> Mask:
    """Mark the bare numbers that were probably typed in another unit."""
    field = heading.field
    if field.kind is Kind.RATE and not heading.percent:
        return bare > 1
    if field.kind not in TIMES or heading.has_unit:
        return False
    if field.read_on_demand:  # a lead time, or the time between orders
        return bare > 0
    return (field.kind is Kind.CREDIT or heading.name == "shelflife") and bare > _LONGEST_BARE_CREDIT


def _in_model_units(heading: Heading, bare: Column) -> Column:
    if heading.percent:
        bare = bare / 100
    elif heading.field.kind is Kind.PORTION:
        bare = choose(bare > 1, bare / 100, bare)
    if heading.scale == 1:
        return bare
    return bare / round(1 / heading.scale) if (1 / heading.scale).is_integer() else bare * heading.scale


def _parser(field: Field) -> units.Parser:
    if field.kind in TIMES:
        return (
            parse_credit if field.kind is Kind.CREDIT else units.parse_wait if field.read_on_demand else parse_duration
        )
    if field.name.endswith("_days"):
        return _parse_days
    if field is TERMS["case_pack"]:
        return units.parse_measured_pack
    if field in (TERMS["min_order"], TERMS["max_order"]):
        return units.parse_least
    if field.yearly:
        return units.parse_yearly
    return _PARSERS.get(field.name) or (units.parse_price if field.kind is Kind.MONEY else units.parse_count)


def _parse_days(cell: Cell, style: Style) -> Number:
    number = parse_duration(cell, style)
    return number if number.bare else Number(round(number.value * DAYS, 9))


def _parsed(cell: Cell, field: Field, style: Style) -> Number:
    if type(cell) is float and math.isfinite(cell):
        return Number(cell)
    if field.name in _MEANS_BLANK and isinstance(cell, str) and plain(cell) in _MEANS_BLANK[field.name]:
        return Number(0.0) if field.name in ("freight", "tax_rate") and plain(cell) != "-" else _BLANK
    if field is SALES["quantity"] and isinstance(cell, str) and hints("out_of_stock").fullmatch(plain(cell)):
        return _BLANK
    if field.kind is Kind.MONEY and isinstance(cell, str):
        cell = as_common_currency(cell)
    if field.name == "freight" and units.is_per_unit(cell):
        raise Unreadable("is not for a whole order; read the column as unit_freight")
    if math.isnan((number := _parser(field)(cell, style)).value):
        return _BLANK
    if field.name in _COUNTS and number.value and currency_in(cell):
        instead = ", or use from_value" if field.name == "from_quantity" else ""
        raise Unreadable(f"is money where units are needed; type the units{instead}")
    if field.kind in SHARES and currency_in(cell):
        column = {"discount": "unit_cost", "holding_rate": "holding_cost"}.get(field.name)
        instead = f", or use {column}" if column else ""
        raise Unreadable(f"is money where a share is needed; type a percentage{instead}")
    return number


def _needs_unit(field: Field, value: float) -> Unreadable:
    if field.kind not in TIMES:
        problem, unit = f"would be {value * 100:,g}%; write {value:g}% or {value / 100:g}", "%"
    elif field.kind is Kind.CREDIT and value > _LEAST_SERIAL:
        return Unreadable("looks like a date that the sheet made of terms such as 2/10; type them in full: 2/10 net 30")
    else:
        problem, unit = f"would be {value:g} years; write '{value:g} days'", "days"
    return Unreadable(problem, f", or read the column as '{field.name} {unit}'")


def read_cell(cell: Cell, heading: Heading, style: Style) -> Number:
    """Read one cell in the model's units, or raise `Unreadable`."""
    field = heading.field
    if is_blank(cell):
        return _BLANK
    if field.kind is Kind.CHOICE:
        return _choice(cell, field)
    if (number := _parsed(cell, field, style)) is _BLANK:
        return number
    if number.per_year or number.per_many:  # the cell's own unit stands in for the header's
        per_year = number.per_year or 1.0
        heading = replace(heading, scale=per_year**0.5 if field.name == "demand_sd" else per_year)
    value = number.value
    if number.bare:
        if _lacks_unit(heading, value) or (field.kind is Kind.CREDIT and value > _LEAST_SERIAL):
            raise _needs_unit(field, value)
        value = float(_in_model_units(heading, value))
    elif number.payment and len(number.payment.ways) > 1 and field.name != "supplier_credit":
        raise Unreadable("has a cash discount, which only supplier_credit can take; give the days alone")
    elif field.kind not in TIMES:
        if field.kind not in SHARES:
            hint = "; a percentage of the unit cost belongs in holding_rate" if field.name == "holding_cost" else ""
            raise Unreadable(f"is a percentage where a plain number is needed{hint}")
        value *= heading.scale
    if out_of_range(field, value) or not math.isfinite(value):
        raise Unreadable(range_rule(field))
    return number if value == number.value else number._replace(value=value)


def plain_numbers(cells: Sequence[Cell]) -> ndarray | None:
    """Return the cells as floats, if each is a finite number, digits that `float` reads, or None."""
    if isinstance(cells, Packed):
        return cells.numbers()
    with suppress(struct.error):  # the quickest way in. It lets TRUE and FALSE through as 1 and 0, and error codes
        values = np.frombuffer(struct.pack(f"{len(cells)}d", *cells))
        if ((values > 0) & (values != 1) & (values < math.inf)).all():
            return values.copy()
    kinds = set(map(type, cells))
    try:
        if kinds <= _PLAIN:
            values = np.array(cells, float) if type(None) in kinds else np.fromiter(cells, float, len(cells))
        elif kinds == {str} and "_" not in "".join(cells):  # `float` would read 1_0 as 10
            values = np.fromiter(map(float, cells), float, len(cells))
        else:
            return None
    except (ValueError, OverflowError):
        return None
    odd = len(cells) - np.count_nonzero(np.isfinite(values))
    if (odd and odd != cells.count(None)) or (int in kinds and some(values <= ERROR_CODES.stop)):
        return None
    return values


def could_be(cell: Cell, heading: Heading) -> bool:
    """Return whether a cell looks like this field's, even if its unit or its range is wrong."""
    try:
        _parsed(cell, heading.field, ENGLISH)
    except Unreadable as problem:
        return not isinstance(problem, WrongKind)
    return True


def read_column(
    cells: Sequence[Cell], numbers: ndarray | None, heading: Heading, style: Style, report: Callable[[int, str], None]
) -> Values:
    """Read whole columns of plain `numbers` at once, and other cells once for each distinct value."""
    if numbers is not None and heading.field.kind is not Kind.CHOICE:
        with np.errstate(over="ignore"):
            values = _in_model_units(heading, numbers)
        serial = heading.field.kind is Kind.CREDIT and numbers > _LEAST_SERIAL
        if not some(_lacks_unit(heading, numbers) | serial | out_of_range(heading.field, values) | np.isinf(values)):
            return Values(values)
    distinct, index = coded(cells)
    found, errors = [], {}
    for place, cell in enumerate(distinct):
        try:
            found.append(read_cell(cell, heading, style))
        except Unreadable as problem:
            found.append(_BLANK)
            errors[place] = f"{quoted(cell)} {problem}"
    for row in np.flatnonzero(np.isin(index, list(errors))).tolist():
        report(row, errors[index[row]])
    value, payments = np.array([number.value for number in found], float), [number.payment for number in found]
    return Values(value[index], objects(payments)[index] if any(payments) else None)


def style_of(columns: Sequence[Sequence[Cell]], default: Style) -> Style:
    """Return the style that these columns show. It matters only if some text could be read two ways."""
    texts = {
        cell for cells in columns for cell in coded(cells)[0] if type(cell) is str and ("," in cell or "." in cell)
    }
    return default.shown_by(texts)


def setting_list(cells: Cells, field: Field, style: Style = ENGLISH) -> list[float]:
    """Read the values of an argument that is not per row. A bad one makes the call malformed."""
    values = []
    for cell in filled(cells):
        try:
            values.append(read_cell(cell, Heading(field), style).value)
        except Unreadable as problem:
            raise ValueError(f"{field.name} {quoted(cell)} {problem}.") from None
    return values


def setting(cells: Cells, field: Field, style: Style = ENGLISH) -> float | None:
    """Read an argument that takes one value or none."""
    values = setting_list(cells, field, style)
    if len(values) > 1:
        raise ValueError(f"{field.name} takes one value, not {len(values)}.")
    return values[0] if values else None
