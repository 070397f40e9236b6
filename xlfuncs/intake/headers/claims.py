"""Which columns of a table claim each field, and which of them holds it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

from xlfuncs.cells import Cell, squeezed
from xlfuncs.intake.headers.contents import is_empty
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, Vocabulary, hints
from xlfuncs.notices import Fix, Notice, Place

Claim = tuple[int, Heading]  # a column's index, and what its header says


@dataclass(frozen=True, eq=False)
class HeaderMatch:
    origin: Place
    words: Vocabulary
    headers: Sequence[str]
    columns: Sequence[Sequence[Cell]]
    known: Mapping[str, Claim]  # the column that holds each field
    claims: Mapping[str, Sequence[Claim]]  # all that could hold it, the best first
    added: Mapping[int, str]  # what other cells add to a column's header, such as "incl. tax"
    notices: tuple[Notice, ...] = ()  # with the questions

    def draft(self) -> "DraftMatch":
        """Return a copy that can be changed."""
        mappings = dict(self.known), {name: list(rivals) for name, rivals in self.claims.items()}, dict(self.added)
        return DraftMatch(self.origin, self.words, self.headers, self.columns, *mappings, self.notices)

    @property
    def has_own_names(self) -> bool:
        """Whether each column that every function reads has our exact name for it."""
        return all(self.headers[i] == name for name, (i, h) in self.known.items() if not h.field.read_on_demand)

    @property
    def are_purchases(self) -> bool:
        """Whether the rows are lines of the buyer's own purchase orders."""
        texts = list(map(squeezed, self.headers))
        if not any(map(hints("purchase_order").fullmatch, texts)) or any("customer" in text for text in texts):
            return False
        sells = any("cost" in text or text.startswith(("invoice", "order", "sales")) for text in texts)
        return any(text.startswith(("vendor", "supplier")) for text in texts) or not sells

    @property
    def quantity_is_net(self) -> bool:
        return "quantity" in self.known and self.known["quantity"][1].name.startswith("net")

    def all_of(self, name: str) -> Sequence[Claim]:
        """Return all the columns that hold a field. The user may name several as `on_hand`, one for each place."""
        if name not in self.known:
            return ()
        if self.known[name][1].field.several:
            return self.claims[name]
        named = (
            [claim for claim in self.claims["on_hand"] if claim[1].rank is MatchRank.SETTING]
            if name == "on_hand"
            else []
        )
        return named or (self.known[name],)

    def unclaimed(self) -> list[int]:
        claimed = {index for rivals in self.claims.values() for index, _ in rivals}
        return [i for i, header in enumerate(self.headers) if i not in claimed and not self.words.is_given(header)]

    def fix(self, index: int, name: str, when: str = "") -> Fix:
        return Fix("column", self.headers[index], name, when)

    def counts(self, claim: Claim) -> bool:
        """Return whether a column has anything in it, or was named by the user."""
        return claim[1].rank is MatchRank.SETTING or not is_empty(self.columns[claim[0]])

    def has_rank(self, name: str, rank: MatchRank) -> bool:
        return name in self.known and self.known[name][1].rank is rank

    def is_usual(self, *names: str) -> bool:
        return all(name in self.known and self.known[name][1].rank <= MatchRank.USUAL for name in names)


@dataclass(frozen=True, eq=False)
class DraftMatch(HeaderMatch):
    known: dict[str, Claim]
    claims: dict[str, list[Claim]]
    added: dict[int, str]

    def finished(self, *notices: Notice) -> HeaderMatch:
        claims = {name: tuple(rivals) for name, rivals in self.claims.items()}
        mappings = MappingProxyType(self.known), MappingProxyType(claims), MappingProxyType(self.added)
        return HeaderMatch(self.origin, self.words, self.headers, self.columns, *mappings, self.notices + notices)
