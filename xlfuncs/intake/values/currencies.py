"""Which currency a sum is in, and the rate at which each becomes the currency of the results."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from xlfuncs.cells import Cell, coded, text_of
from xlfuncs.intake.values.numbers import CURRENCY, plain, rare_currency
from xlfuncs.intake.values.patterns import pattern

_CODES = {
    "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "STERLING": "GBP", "POUND STERLING": "GBP", "₹": "INR",
    "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "₫": "VND", "฿": "THB", "ZŁ": "PLN", "KČ": "CZK", "US$": "USD",
    "U.S. DOLLARS": "USD", "CANADIAN DOLLARS": "CAD", "AUSTRALIAN DOLLARS": "AUD",
    "US DOLLAR": "USD", "US DOLLARS": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD",
    "HK$": "HKD", "R$": "BRL", "S$": "SGD", "元": "CNY", "円": "JPY",
    "RMB": "CNY", "YUAN": "CNY", "YEN": "JPY", "KR": "kr", "RS": "Rs",
}  # fmt: skip
_STANDS_FOR = {"$": ("USD",), "¥": ("JPY", "CNY"), "kr": ("SEK", "NOK", "DKK"), "Rs": ("INR", "PKR")}
_ALSO_WORDS = ("ALL", "CUP", "GEL", "KGS", "MOP", "PEN", "TOP")
_IN_TEXT = pattern(rf"(?<![a-z]){CURRENCY}(?![a-z])")


def currency_named(cell: Cell) -> str | None:
    """Return the code of the currency that a cell names, or its sign if several currencies share that."""
    text = plain(text_of(cell)).upper().removeprefix("BASE.").rstrip(".")
    text = _CODES.get(text, text)
    return text if text in _STANDS_FOR or re.fullmatch("[A-Z]{3}", text) else None


def currency_in(cell: Cell, is_money: bool = False) -> str | None:
    """Find the currency in a sum or a header. Unless it `is_money`, a code such as KGS or CUP is taken for a unit."""
    if not isinstance(cell, str):
        return None
    if match := _IN_TEXT.search(plain(cell)):
        return currency_named(match[0])
    code = rare_currency(cell) if is_money or any(map(str.isdigit, cell)) else None
    return code if is_money or code not in _ALSO_WORDS else None


def settle_rates(seen: Collection[str], given: Mapping[str, float]) -> tuple[dict[str, float], list[str]]:
    """Return the rate of each currency that has one, and those that have none, as the currency of the results may."""
    rates = dict(given)
    for sign, codes in _STANDS_FOR.items():
        for code in codes:  # a rate may be given under the sign for the code, or the other way round
            for named, meant in ((sign, code), (code, sign)):
                if named in given and named not in seen and meant in seen:
                    rates.setdefault(meant, given[named])
    bare = [currency for currency in seen if currency not in rates]
    for sign, codes in _STANDS_FOR.items():
        twins = [code for code in codes if code in seen]
        if sign in bare and len(twins) == 1 and (twins[0] in bare or len(bare) > 1):
            bare.remove(sign)
            rates |= {sign: rates[twins[0]]} if twins[0] in rates else {}
    return rates, bare


_UNKNOWN = "?"


@dataclass(frozen=True)
class RowCurrencies:
    names: list[str | None]
    places: ndarray  # of each row, among the names

    def seen(self, rows: ndarray) -> list[str]:
        """Return the currencies of these rows, the commonest first."""
        counts = np.bincount(self.places[rows], minlength=len(self.names))
        order = np.argsort(-counts, kind="stable").tolist()
        return [name for place in order if counts[place] and (name := self.names[place]) and name != _UNKNOWN]

    def is_unknown(self) -> ndarray:
        return np.array([name == _UNKNOWN for name in self.names])[self.places]

    def is_unnamed(self) -> ndarray:
        return np.array([name is None for name in self.names])[self.places]

    def rates(self, rates: Mapping[str, float]) -> ndarray:
        return np.array([rates.get(name or "", 1.0) for name in self.names])[self.places]


def row_currencies(
    cells: Sequence[Cell] | None,
    in_header: str | None,
    column: tuple[Sequence[str], ndarray] | None,
    size: int,
    is_sum: Callable[[Cell], bool],
) -> RowCurrencies | None:
    """Take each row's currency from its sum, its header or a currency column. A code beats a sign such as $."""
    distinct, places = coded(cells) if cells is not None else ([None], np.zeros(size, np.intp))
    own, which = coded([found if (found := currency_in(cell, True)) and is_sum(cell) else None for cell in distinct])
    texts, rows = column or ([""], np.zeros(size, np.intp))
    beside, whose = coded([(currency_named(text) or _UNKNOWN) if text else None for text in texts])

    def first(*found: str | None) -> str | None:
        return min(filter(None, found), key=_STANDS_FOR.__contains__, default=None)

    names = [first(one, in_header, other) for one in own for other in beside]
    return RowCurrencies(names, which[places] * len(beside) + whose[rows]) if any(names) else None
