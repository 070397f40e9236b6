"""Which of a table's columns holds each field, and which identify its items."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np
from numpy import ndarray

from xlfuncs.cells import (
    coded,
    read_only,
    text_of,
)
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.claims import Claim, HeaderMatch
from xlfuncs.intake.headers.matching import match_headers
from xlfuncs.intake.headers.vocabulary import MatchRank, describing
from xlfuncs.intake.tables.raw import RawColumns, by_row
from xlfuncs.notices import Fix, NoticeKind, Question, QuestionKind

UNUSED = NoticeKind("unused_columns", "{table} has columns that were not used: {headers:quoted}.")


def missing_column(table: "HeadedColumns", what: str, fixes: Sequence[Fix] = (), advice: str = "") -> Question:
    return QuestionKind("missing_column", "{table} has no {what:column} column.", advice)(table, what=what, fixes=fixes)


@dataclass(frozen=True, eq=False)
class HeadedColumns(RawColumns):
    def reading(self, claim: Claim, name: str = "") -> Self:
        """Return the table with this column as the one for its field, where the field has several."""
        matching = self.matching.draft()
        matching.known[name or claim[1].field.name] = claim
        return self.revised(matching=matching.finished())

    @property
    def full_headers(self) -> list[str]:
        """The headers with their units, so that a copy of the table is read the same."""
        headers = [f"{h} ({unit})" if unit else h for h, unit in zip_longest(self.headers, self.units, fillvalue="")]
        return [f"{h} ({self.matching.added[i]})" if i in self.matching.added else h for i, h in enumerate(headers)]

    @cached_property
    def matching(self) -> HeaderMatch:
        return match_headers(self.origin, self.words, self.headers, self.columns, self.units)

    @property
    def known(self) -> Mapping[str, Claim]:
        """The column that holds each field."""
        return self.matching.known

    def header(self, name: str) -> str:
        """Return what the user calls this field."""
        return " ".join(self.headers[self.known[name][0]].split()) if name in self.known else name

    @property
    def price_is_taxed(self) -> bool | None:
        """Whether the selling price includes tax, where its header says."""
        return next((self.known[name][1].taxed for name in ("price", "amount") if name in self.known), None)

    @property
    def has_own_names(self) -> bool:
        """Whether each column that is read has our exact name for it, apart from words such as a Category."""
        read = {name: i for name, (i, h) in self.known.items() if not (h.field.read_on_demand and h.field.carried)}
        return self.wide is None and all(self.headers[index] == name for name, index in read.items())

    @property
    def is_price_history(self) -> bool:
        """Whether sales are a price and a quantity under their usual names, as a table kept for fitting is."""
        return self.wide is None and self.matching.is_usual("price", "quantity") and not self.has("invoice")

    @cached_property
    def item_columns(self) -> tuple[int, ...]:
        """The indexes of the columns that identify an item: one, unless the settings name several."""
        claims = self.matching.claims.get("item", [])
        return tuple([i for i, heading in claims if heading.rank is MatchRank.SETTING] or [i for i, _ in claims[:1]])

    @property
    def description_column(self) -> int | None:
        """The item's name in words, where another column has its code."""
        order = describing(self.role)
        claims = [(i, h.name) for i, h in self.matching.claims.get("item", []) if i not in self.item_columns]
        return min((c for c in claims if c[1] in order), key=lambda claim: order[claim[1]], default=(None,))[0]

    def descriptions(self) -> list[str]:
        """Return each row's name in words, or empty texts if there is no such column."""
        return [""] * self.size if self.description_column is None else self.text_at(self.description_column)

    def _filled(self, left_out: set[int]) -> list[int]:
        """Return the other columns, except blank ones that have no header."""
        return [
            i for i, h in enumerate(self.headers) if i not in left_out and (h or not contents.is_empty(self.columns[i]))
        ]

    @property
    def unused(self) -> list[int]:
        """The columns that hold no field."""
        used = {index for name in self.known if name != "item" for index, _ in self.matching.all_of(name)}
        return self._filled(used | set(self.item_columns))

    @property
    def unknown(self) -> list[int]:
        """The unused columns, except the item's name and those that the user asked to ignore."""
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
    def item_keys(self) -> tuple[Sequence[str], ndarray]:
        """The rows' items, as `coded_text` gives them. Several columns are joined, and a name stands in for no code."""
        columns, names = self.item_columns, self.description_column
        if not columns:
            return ("",), read_only(np.zeros(self.size, np.intp))
        if len(columns) > 1:
            keys = [" / ".join(filter(None, parts)) for parts in zip(*map(self.text_at, columns), strict=True)]
        else:
            texts, places = self.coded_text(columns[0])
            may_be_spoiled = "+" in "".join(texts) and not self.words.is_given(self.headers[columns[0]])
            codes = tuple("" if contents.is_spoiled(text) else text for text in texts) if may_be_spoiled else texts
            if names is None or "" not in codes or (self.has_own_names and codes == texts):
                return codes, places
            keys = [code or name for code, name in zip(by_row(codes, places), self.text_at(names), strict=True)]
        texts, places = coded(keys)
        return tuple(texts), read_only(places)

    def rows_with_no_item(self) -> ndarray:
        texts, places = self.item_keys
        return np.array([not text for text in texts], bool)[places]

    def text(self, name: str) -> list[str]:
        """Return a column as text. A blank or missing cell is empty, unless the settings fill it."""
        if name == "item":
            return by_row(*self.item_keys)
        texts = self.text_at(self.known[name][0]) if name in self.known else [""] * self.size
        if self.is_set(name):
            return [text or text_of(self.settings.values[name][1]) for text in texts]
        return texts

    def is_set(self, name: str) -> bool:
        return self.kind.is_main and name in self.settings.values

    def has(self, *names: str) -> bool:
        """Return whether any of these is a column, or is given by the settings."""
        return any(name in self.known or self.is_set(name) for name in names)

    def numeric(self, on_demand: bool) -> dict[str, Claim]:
        """Return the columns of numbers, with or without those that only some functions read."""
        return {
            name: (index, heading)
            for name, (index, heading) in self.known.items()
            if heading.field.kind not in (Kind.TEXT, Kind.DATE) and (on_demand or not heading.field.read_on_demand)
        }
