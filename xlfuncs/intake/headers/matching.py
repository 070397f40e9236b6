"""Which column holds each field, where several headers claim it or a header may mislead."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xlfuncs.cells import Cell, is_blank, quoted, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers import contents, rules
from xlfuncs.intake.headers.ambiguities import ask_about_others
from xlfuncs.intake.headers.contents import SAMPLE, is_empty
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, Vocabulary, describing, hints, squeezed
from xlfuncs.intake.questions import Fix, Question
from xlfuncs.intake.values.column import could_be, is_choice
from xlfuncs.intake.values.currencies import currency_in

Claim = tuple[int, Heading]  # a column, and what its header says
_NEED_A_PERIOD = ("qty", "units", "volume", "stddev", "stdev", "standarddeviation")
_IN_MONEY = {"from_quantity": "from_value", "min_order": "min_order_value", "discount": "discount_amount"}


@dataclass
class Matching:
    """One table's headers, matched to its fields."""

    name: str
    words: Vocabulary
    headers: list[str]
    columns: list[Sequence[Cell]]
    known: dict[str, Claim] = field(default_factory=dict)
    claims: dict[str, list[Claim]] = field(default_factory=dict)  # the best first
    questions: list[Question] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    added: dict[int, str] = field(default_factory=dict)  # what other cells add to a column's header

    def match(self, units: Sequence[str]) -> "Matching":
        for index, header in enumerate(self.headers):
            heading = self.words.recognise(header, units[index] if units else "")
            if heading and (heading.rank is MatchRank.SETTING or self._is_plausible(index, heading)):
                heading = self._as_cells_show(index, heading)
                self.claims.setdefault(heading.field.name, []).append((index, heading))
        rules.settle_order_value(self)
        if "from_quantity" in self.claims or "from_value" in self.claims:
            self.claims.pop("to_quantity", None)
        if self.words.role == "sales" and "date" not in self.claims:
            rules.find_date(self)
        from_export = any(
            min(heading.rank for _, heading in rivals) > MatchRank.USUAL and not rivals[0][1].field.read_on_demand
            for name, rivals in self.claims.items()
            if name != "item"
        ) or (self.words.role == "items" and "order_cost" not in self.claims)
        from_export |= "invoice" in self.claims or self.claims.keys() <= {"item", "supplier", "supplier_credit"}
        if self.are_purchases:
            rules.settle_purchases(self)
        for name, rivals in self.claims.items():
            rivals = [rival for rival in rivals if len(rivals) == 1 or self.counts(rival)] or rivals[:1]
            self.claims[name] = sorted(rivals, key=lambda rival: self._precedence(rival, from_export))
            if self.words.role == "items" and "order_cost" not in self.claims and name == "price":
                self._prefer_filled(self.claims[name])
            self.known[name] = self._pick(name, self.claims[name])
        if self.words.role == "items":
            rules.settle_items(self)
        rules.settle_tax(self)
        ask_about_others(self)
        return self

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

    def unclaimed(self) -> list[int]:
        claimed = {index for rivals in self.claims.values() for index, _ in rivals}
        return [i for i, header in enumerate(self.headers) if i not in claimed and not self.words.is_given(header)]

    def fix(self, index: int, name: str, when: str = "") -> Fix:
        return Fix("column", self.headers[index], name, when)

    def counts(self, claim: Claim) -> bool:
        return claim[1].rank is MatchRank.SETTING or not is_empty(self.columns[claim[0]])

    def _is_plausible(self, index: int, heading: Heading) -> bool:
        """Some names are common words, and the cells show that they mean something else here."""
        sample = contents.sample(self.columns[index])
        is_count = heading.field.name == "demand" or (heading.field.name == "quantity" and self.words.role == "sales")
        if is_count and self.headers[index] != heading.field.name and self._is_money(index, heading):
            return False
        if heading.field.name == "valid_to" and heading.rank is MatchRank.WEAK:
            return contents.are_dates(sample)
        if heading.rank is MatchRank.WEAK and heading.name in _NEED_A_PERIOD and not heading.has_unit:
            return False
        if heading.field.name == "line_status" and heading.rank is MatchRank.WEAK:
            return contents.are_kinds(self.columns[index], heading.name)
        if heading.field.name == "freight" and self.headers[index] != "freight" and self.words.role != "suppliers":
            return not sample or any(map(str.isdigit, "".join(map(text_of, sample))))
        if heading.field.name == "tax_rate":  # it may hold tax codes
            return not sample or any(could_be(cell, heading) and any(map(str.isdigit, str(cell))) for cell in sample)
        if heading.field.kind is Kind.CHOICE and heading.rank > MatchRank.OWN:
            return not sample or any(is_choice(cell, heading.field) for cell in sample)
        if heading.rank <= MatchRank.USUAL and heading.field.name not in ("invoice", "date"):
            return True
        if self.headers[index].endswith("?") or (not sample and is_empty(self.columns[index])):
            return heading.field.name in ("item", "unit_cost", "demand", "on_hand") and "?" not in self.headers[index]
        if heading.field.name == "demand":  # sales may be money
            counted = heading.name != "sales" or heading.has_unit or heading.per_pack is False
            if not counted or any(map(currency_in, sample[:20])):
                return False
        if heading.field.read_on_demand or heading.field.kind in (Kind.TEXT, Kind.DATE, Kind.CREDIT):
            return True
        return not sample or any(could_be(cell, heading) for cell in sample)

    def _as_cells_show(self, index: int, heading: Heading) -> Heading:
        """A threshold, minimum or discount may be money, and an item's `Price unit` how many its cost is for."""
        name, fields, header = heading.field.name, self.words.fields, self.headers[index]
        if _IN_MONEY.get(name) in fields and header != name and self._is_money(index, heading):
            return replace(heading, field=fields[_IN_MONEY[name]], percent=False)
        if name == "freight" and contents.are_per_unit(self.columns[index]):
            return replace(heading, field=fields["unit_freight"])
        is_basis = "units_priced" in fields and hints("price_unit").fullmatch(header.lower())
        if is_basis and heading.rank > MatchRank.SETTING and contents.are_price_units(self.columns[index]):
            return Heading(fields["units_priced"], MatchRank.EXPORT)
        return heading

    def _is_money(self, index: int, heading: Heading) -> bool:
        return bool(heading.currency) or contents.are_money(self.columns[index])

    def _precedence(self, claim: Claim, from_export: bool) -> tuple[bool, bool, bool, MatchRank, int]:
        """In an export a code beats a name. A table that needs no export's names is read by the usual ones alone."""
        index, heading = claim
        is_words = from_export and heading.field.name == "item" and heading.name in describing(self.words.role)
        if heading.name == "item":
            is_words = self._item_is_words(index, from_export)
        last = heading.rank is MatchRank.WEAK or bool(heading.taxed)
        return heading.rank > MatchRank.SETTING, last, is_words, heading.rank, heading.order

    def _item_is_words(self, index: int, from_export: bool) -> bool:
        """`Item` may be a code or a name. In sales, it must not throw together what a code tells apart."""
        words, cells = describing(self.words.role), self.columns[index]
        codes = [i for i, h in self.claims["item"] if h.name not in words and h.rank < MatchRank.WEAK]
        if not codes or self.headers[index] == "item":
            return False
        merges = self.words.role == "sales" and any(contents.tells_apart(self.columns[i], cells) for i in codes)
        return merges or (from_export and contents.are_words(cells))

    def _prefer_filled(self, rivals: list[Claim]) -> None:
        """A shop fills in a sale price only for what is on sale, so its regular price is the one to plan with."""
        if len(rivals) > 1 and rivals[0][1].rank > MatchRank.SETTING:
            first, second = (sum(not is_blank(cell) for cell in self.columns[i][:SAMPLE]) for i, _ in rivals[:2])
            if 2 * first < second:
                del rivals[0]

    def _pick(self, name: str, rivals: list[Claim]) -> Claim:
        (index, first), *others = rivals
        for other, heading in others:
            if first.field.kind in (Kind.TEXT, Kind.DATE):
                tied = heading.name == first.name and heading.rank == first.rank > MatchRank.SETTING
            else:
                tied = heading.rank == first.rank and heading.taxed == first.taxed
            if tied and not self._same(index, first, other, heading):
                if first.field.read_on_demand or (
                    first.rank > MatchRank.USUAL and name in ("price", "amount", "quantity")
                ):
                    self.notices.append(f"{self._both(name, index, other)}; the first is used")
                else:
                    fixes = [self.fix(column, name) for column in (index, other)]
                    same = squeezed(self.headers[index]) == squeezed(self.headers[other])
                    ending = " Remove or rename one." if same else ""
                    self.questions.append(Question(f"{self._both(name, index, other)}.{ending}", () if same else fixes))
                break
        return index, first

    def _both(self, name: str, one: int, other: int) -> str:
        return f"{self.name} has two columns for {name}: {quoted(self.headers[one])} and {quoted(self.headers[other])}"

    def _same(self, one: int, first: Heading, other: int, second: Heading) -> bool:
        units = (first.scale, first.percent) == (second.scale, second.percent)
        return units and list(self.columns[one]) == list(self.columns[other])

    def stands(self, name: str, standing: MatchRank) -> bool:
        return name in self.known and self.known[name][1].rank is standing

    def is_usual(self, *names: str) -> bool:
        return all(name in self.known and self.known[name][1].rank <= MatchRank.USUAL for name in names)
