"""Find which field a header names, and in what unit. The .toml files beside this one hold the words."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from xlfuncs.cells import Cell, squeezed, text_of
from xlfuncs.intake.fields import ITEMS, SHARES, TIMES, Field, Kind
from xlfuncs.intake.kinds import KINDS, TableKind
from xlfuncs.intake.values.currencies import currency_in, currency_named
from xlfuncs.intake.values.numbers import CURRENCY_CODES, YEARS, rare_currency
from xlfuncs.intake.values.patterns import pattern
from xlfuncs.intake.values.units import MANY, PER_YEAR

_LONGEST = 80  # characters
_PERIOD = "annual|yearly|quarterly|monthly|weekly|daily"
_SYMBOL = pattern(r"[(\[] ?[a-zλσ]_?[a-z0-9]? ?[)\]]|,\s*[A-Z]$", re.IGNORECASE)  # as in Annual demand (D)
_ONLY_UNITS = pattern(  # a header with no more than this round a usual name keeps that name's rank
    rf"(?:{_PERIOD})?\|(?:in)?(?:days?|weeks?|wks|months?|years?|yrs?|(?:pct|percent|percentage)?(?:{CURRENCY_CODES})?"
    rf"(?:(?:per)?(?:units?|order)|each|pcs|qty)?(?:(?:per|a)?(?:{_PERIOD}|year|yr|annum|pa|quarter|month|week|wk|day))?)"
)
_PER_MANY = pattern(r"/ ?(?=(?:10+|1,000|dozen|hundred|thousand|order|po)\b)", re.IGNORECASE)
_UNIT_IN_HEADER = pattern(
    rf"\b(?:(?:last|past|trailing|in) )?\d+ ?(?:days?|weeks?|months?)\b|\b(?:{_PERIOD}|q[1-4]|h[12])\b|%|"
    r"(?:/ ?|\b(?:per|a|last|each) )(?:day|week|wk|fortnight|month|mth|mo|quarter|qtr)\b|\b(?:days|weeks|months)\b|"
    r"(?:/ ?|\bper )(?:10+|dozen)\b"
)
_COUNTS = ("quantity", "from_quantity", "min_order", "max_order", "on_hand", "on_order", "committed", "available")
_TOTALS = ("demand", "quantity", "on_hand", "on_order", "committed", "available", "projected", "ordered", "received")
_PRICES = ("price", "min_price", "max_price", "unit_cost", "pack_price", "amount")


class MatchRank(IntEnum):
    """Where two headers name one field, the lower wins."""

    SETTING = 0
    OWN = 1
    USUAL = 2
    EXPORT = 3
    DESCRIPTION = 4
    WEAK = 5


@dataclass(frozen=True)
class Heading:
    field: Field
    rank: MatchRank = MatchRank.OWN
    order: int = 0  # among the field's names
    name: str = ""  # the one that matched
    scale: float = 1.0  # to years, to a year, or to one unit
    has_unit: bool = False  # the header names a unit of time, or how many units a price is for
    percent: bool = False
    currency: str | None = None
    taxed: bool | None = None  # whether a price includes tax, where the header says
    per_pack: bool | None = None  # whether it counts packs or units, where the header says


@cache
def _data(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def other_names(role: str, name: str, lists: str = "usual exports descriptions last_resort") -> list[str]:
    """Return a column's other names, the best ranked first."""
    sections = [_data("names")[section].get(name, {}) for section in ("any", KINDS[role].vocabulary)]
    found = (text for key in lists.split() for section in sections for text in section.get(key, "").split(","))
    return list(dict.fromkeys(" ".join(text.split()) for text in found if text.strip()))


@cache
def _names(role: str) -> dict[str, Heading]:
    found: dict[str, Heading] = {}
    lists = ("usual", "exports", "descriptions", "last_resort")
    for rank, key in zip(list(MatchRank)[1:], (None, *lists), strict=True):
        for name, field in KINDS[role].fields.items():
            for order, text in enumerate(other_names(role, name, key) if key else [name]):
                found.setdefault(squeezed(text), Heading(field, rank, order, squeezed(text)))
    return found


@cache
def describing(role: str) -> dict[str, int]:
    """Return the headers under which an item is named in words, not by a code, each with its rank."""
    return {squeezed(text): place for place, text in enumerate(other_names(role, "item", "descriptions"))}


@cache
def may_matter(role: str) -> dict[str, re.Pattern[str]]:
    return {name: re.compile(text) for name, text in _data("decoration")["may_matter"][KINDS[role].vocabulary].items()}


@cache
def hints(name: str) -> re.Pattern[str]:
    return re.compile(_data("hints")[name].replace("{codes}", CURRENCY_CODES))


@cache
def _word() -> re.Pattern[str]:
    words = _data("decoration")["words"] | {"money": f"(?:in)?(?P<code>{CURRENCY_CODES})", "joint": "in(?=.)"}
    return re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in words.items()))


def _words(text: str) -> Iterator[re.Match[str]]:
    """Yield the decorating words, such as "annual" or "per unit", with which this text starts."""
    place = 0
    while match := _word().match(text, place):
        yield match
        place = match.end()


def _decorated(heading: Heading, word: re.Match[str], role: str) -> Heading | None:
    """Return the heading with one more word, or None if that makes no sense for its field."""
    field, kind = heading.field, word.lastgroup
    if field.kind in (Kind.TEXT, Kind.CHOICE, Kind.DATE):
        return heading if word[0] in ("optional", "required") else None
    if kind in ("span", "period", "time_unit", "part") and heading.has_unit:
        return None
    if kind == "part":
        per_year = {"q": 4.0, "h": 2.0, "f": 26.0}[word["share"][0]]
        return replace(heading, scale=per_year, has_unit=True) if field.name == "demand" else None
    if field.kind in TIMES and kind in ("period", "time_unit"):
        unit = word["unit"] or word["every"]
        named = not word[0].startswith(("per", "a", "last")) and not unit.endswith("ly") and unit[0] in YEARS
        return replace(heading, scale=YEARS[unit[0]], has_unit=True) if named else None
    if kind in ("period", "span") and field.yearly:
        per_year = PER_YEAR.get(word["every"][0], 1.0) if kind == "period" else PER_YEAR[word["counted"][0]]
        per_year /= int(word["count"] or 1)
        return replace(heading, scale=per_year**0.5 if field.name == "demand_sd" else per_year, has_unit=True)
    if kind == "percent" and field.name == "holding_cost":  # a cost given in percent is a rate
        return replace(heading, field=ITEMS["holding_rate"], percent=True)
    if (
        field.name == "discount"
        and word[0] == "amount"
        and not heading.percent
        and "discount_amount" in KINDS[role].fields
    ):
        return replace(heading, field=KINDS[role].fields["discount_amount"])
    if kind == "percent" and field.kind in SHARES:
        return replace(heading, percent=True)
    if kind == "money" and field.kind not in TIMES:
        return replace(heading, currency=currency_named(word["code"]))
    if kind in ("taxed", "untaxed") and field.name in _PRICES:
        return replace(heading, taxed=kind == "taxed")
    if kind == "per_many" and field.name in ("unit_cost", "price"):
        return replace(heading, scale=1 / (MANY.get(word["many"]) or int(word["many"])), has_unit=True, per_pack=False)
    if kind == "year":
        return replace(heading, has_unit=True) if field.name == "demand" and heading.scale in (1, 2, 4) else None
    if kind in ("per_pack", "per_unit") and word[0].startswith("per") and field.name in _COUNTS:
        return None  # a quantity per unit is a pack
    if kind == "per_pack" and field.name in ("unit_cost", "from_quantity", "min_order", "max_order"):
        return replace(heading, per_pack=True)
    if kind == "per_unit" and field.name == "freight":
        return replace(heading, field=KINDS[role].fields["unit_freight"])
    if kind == "per_unit" and field.kind not in TIMES:
        return replace(heading, per_pack=False)
    if word[0] in ("total", "amount") and not (field.name in _TOTALS and word[0] == "total"):
        return heading if word[0] == "amount" and field.read_on_demand and field.kind is Kind.MONEY else None
    return heading if kind in ("idle", "joint") else None


def _readings(text: str, role: str) -> Iterator[Heading]:
    """Yield each way of reading this text as a field's name with decorating words round it."""
    before = list(_words(text))
    for count in range(len(before) + 1):
        start = before[count - 1].end() if count else 0
        for end in range(len(text), start, -1):
            heading, after = _names(role).get(text[start:end]), []
            if (
                heading
                and end < len(text)
                and not ((after := list(_words(text[end:]))) and after[-1].end() == len(text) - end)
            ):
                continue
            for word in (*before[:count], *after):
                heading = heading and _decorated(heading, word, role)
            if heading:
                plain = _ONLY_UNITS.fullmatch(f"{text[:start]}|{text[end:]}")
                yield heading if plain else _from_export(heading)


def _from_export(heading: Heading) -> Heading:
    return replace(heading, rank=max(heading.rank, MatchRank.EXPORT))


@lru_cache(maxsize=4096)
def _recognise(header: str, role: str) -> Heading | None:
    text = squeezed(_PER_MANY.sub(" per ", header))
    found = list(_readings(text, role))
    if not found and (bare := squeezed(_SYMBOL.sub("", header))):
        bare = re.sub(f"(.+?)({_PERIOD})(.*)", r"\2\1\3", bare)  # as in Std dev daily demand
        found = list(map(_from_export, _readings(bare, role)))
    if not found and (code := rare_currency(header)):
        other = _recognise(header.replace(code, "USD"), role)
        return replace(other, currency=code) if other and other.field.kind is Kind.MONEY else None
    if not found:
        return None
    heading = min(found, key=lambda one: (one.rank > MatchRank.USUAL, -len(one.name)))
    if heading.field.name == "unit_cost" and heading.per_pack:
        if "pack_price" not in KINDS[role].fields:
            return None
        heading = replace(heading, field=KINDS[role].fields["pack_price"])
    return replace(heading, currency=heading.currency or currency_in(header.replace("_", " ")))


def recognise(cell: Cell, role: str) -> Heading | None:
    """Return the field that this header cell names in a table of this kind, if any."""
    if not isinstance(cell, str) or len(cell) > _LONGEST or not any(map(str.isalpha, cell)):
        return None
    return _recognise(text_of(cell), KINDS[role].vocabulary)


IGNORE = "ignore"


@dataclass(frozen=True)
class Vocabulary:
    """How headers are read in one table: by the user's settings first, and then by their names."""

    role: str
    given: Mapping[str, str]  # squeezed header → the name to read it as, or IGNORE

    @property
    def kind(self) -> TableKind:
        return KINDS[self.role]

    @property
    def fields(self) -> Mapping[str, Field]:
        return self.kind.fields

    def is_given(self, cell: Cell) -> bool:
        return bool(self.given) and header_key(cell) in self.given

    def recognise(self, cell: Cell, unit: str = "") -> Heading | None:
        """Read a header. `unit` comes from a row of units or a number format, and is ignored if it makes no sense."""
        name = self.given[header_key(cell)] if self.is_given(cell) else cell
        heading = recognise(name, self.role) if name != IGNORE else None
        if heading and unit:
            heading = recognise(f"{name} ({unit})", self.role) or heading
        if heading and self.is_given(cell):
            own = recognise(cell, self.role)
            if own and own.field is heading.field and not (heading.has_unit or heading.percent):
                heading = replace(own, per_pack=heading.per_pack)  # the header's unit stands
            elif not heading.has_unit and (said := _UNIT_IN_HEADER.search(text_of(cell).lower().replace("_", " "))):
                heading = recognise(f"{name} {said[0].replace('/', 'per ')}", self.role) or heading
            order = list(self.given).index(header_key(cell))
            currency = heading.currency or currency_in(text_of(cell).replace("_", " "))
            heading = replace(heading, rank=MatchRank.SETTING, order=order, currency=currency)
        return heading


def header_key(cell: Cell) -> str:
    """Return what two spellings of one header have in common."""
    text = text_of(cell)[:200]
    return squeezed(text) or text
