"""Sorts the rows of the sales into sales, returns, cancellations and other movements of stock."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy import ndarray

from xlfuncs.cells import squeezed, text_of
from xlfuncs.intake.headers.contents import YES, sample
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.sales import messages
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Fix, Notice

_KINDS = ("sale", "return", "movement", "void", "unsent")
_MOST_CODES = 40
_SAP_SALES = ("601", "-602", "-651", "-653")  # goods issued to customers, and their reversals and returns
_REAL_DAYS = (719_529, 766_645)  # 1971 to 2099. Systems write 1753, 1900, 1970 or 9999 for no date


def _says(kind: str, text: str) -> bool:
    return hints(f"kind_{kind}").fullmatch(" ".join(text.lower().replace("_", " ").split())) is not None


class Statuses:
    def __init__(self, table: Table, same_day: ndarray | None = None) -> None:
        """`same_day` marks the rows that are dated as the one above is, whose status they may share."""
        self.table, self.same_day = table, same_day
        self.claims = table.matching.claims.get("line_status", [])
        self.sale_codes = re.findall(r"-?\w+", text_of(table.settings.options.get("sale_codes")).upper())

    @property
    def columns(self) -> set[int]:
        """The columns that are read here."""
        return {index for index, _ in self.claims} | ({self._codes} if self._codes is not None else set())

    def _source_rows(self, index: int) -> ndarray | slice:
        """Return the row that each row takes a status from: its own, or the first of its order if it is blank."""
        if self.same_day is None or "" not in self.table.coded_text(index)[0]:
            return slice(None)
        blank = ~self.table.rows_where(index, bool)
        if blank[~self.same_day].mean() > 0.2:  # many days start with a blank, so it just means nothing to report
            return slice(None)
        return own_or_above(blank & self.same_day)

    def _rows_of_kind(self, kind: str, beside: str | None = None) -> ndarray:
        """Mark the rows whose status is of this kind, in a column where some row is of the kind `beside`."""
        marked = np.zeros(self.table.size, bool)
        for index, heading in self.claims:
            texts, places = self.table.coded_text(index)
            is_flag = kind == "void" and _says(kind, heading.name.removeprefix("is"))
            says = np.array([_says(kind, text) or (is_flag and text.lower() in YES) for text in texts])
            if says.any() and (beside is None or any(_says(beside, text) for text in texts)):
                marked |= says[places[self._source_rows(index)]]
        return marked

    @cached_property
    def cancelled(self) -> ndarray:
        """The rows that say so, or that have a date of cancellation."""
        table, marked = self.table, self._rows_of_kind("void")
        if not table.has("cancelled_on"):
            return marked
        day = read_days(table, "cancelled_on").by_row
        dated = (day >= _REAL_DAYS[0]) & (day < _REAL_DAYS[1])
        if (
            self.same_day is not None
            and table.has("invoice")
            and table.known["quantity"][1].name.startswith("lineitem")
        ):
            order = table.coded_text(table.known["invoice"][0])[1]  # Shopify dates only an order's first line
            return marked | dated | dated[own_or_above(np.diff(order, prepend=-1) == 0)]
        return marked | dated | (dated[self._source_rows(self.claims[0][0])] if self.claims else False)

    def void(self, are_lines: bool) -> ndarray:
        """Mark the cancelled rows. A draft or an estimate is left out only if the rows are lines."""
        return self.cancelled | self._rows_of_kind("unsent") if are_lines else self.cancelled

    @cached_property
    def not_sales(self) -> ndarray:
        """A ledger's purchases and transfers. In a log with no row called a sale, a purchase is the customer's."""
        if self._codes is not None and self.sale_codes:
            return ~self._coded_as([code.lstrip("-") for code in self.sale_codes])
        return self._rows_of_kind("movement", beside="sale")

    @cached_property
    def returns(self) -> ndarray:
        marked = self._rows_of_kind("return")
        if self._codes is not None:
            marked |= self._coded_as([code[1:] for code in self.sale_codes if code.startswith("-")])
        return marked

    def _coded_as(self, codes: list[str]) -> ndarray:
        return self.table.rows_where(self._codes or 0, lambda text: text.upper() in codes)

    @cached_property
    def _codes(self) -> int | None:
        """The column of codes, such as 101 and 601, that tell receipts from sales."""
        table = self.table
        named = [index for index, heading in self.claims if heading.rank is MatchRank.SETTING]
        for index in [*(index for index, _ in self.claims), *table.unknown]:
            says_movement = index in named or hints("movement_codes").search(squeezed(table.headers[index]))
            if not says_movement and "601" not in map(text_of, sample(table.columns[index][:200])):
                continue
            codes = set(table.coded_text(index)[0]) - {""}
            if not 1 < len(codes) <= _MOST_CODES or not all(map(hints("code").fullmatch, codes)):
                continue
            is_understood = any(_says(kind, code) for kind in _KINDS for code in codes) or codes == {"0", "1"}
            if (says_movement or {"101", "601"} <= codes) and (self.sale_codes or not is_understood):
                return index
        return None

    def notices(self) -> Iterator[Notice]:
        """Ask what codes mean, and point out kinds of row that are not understood beside those that are sales."""
        table = self.table
        if self._codes is not None:
            header, codes = table.headers[self._codes], sorted(set(table.coded_text(self._codes)[0]) - {""})
            if not self.sale_codes or self.not_sales.all():
                likely = ",".join(code for code in _SAP_SALES if code.lstrip("-") in codes) if "601" in codes else ""
                sales = Fix("sale-codes", likely or "CODES", when="the codes of sales, with a minus before a return's")
                fixes = sales, Fix("column", header, "ignore", "if every row is a sale")
                yield messages.WHICH_CODES(table, header=header, codes=codes, fixes=fixes)
        for index in sorted(self.columns - {self._codes}):
            texts = set(table.coded_text(index)[0]) - {""}
            others = sorted(text for text in texts if not any(_says(kind, text) for kind in _KINDS))
            if others and any(_says("sale", text) for text in texts):
                yield messages.OTHER_KINDS(table, header=table.headers[index], kinds=others)
