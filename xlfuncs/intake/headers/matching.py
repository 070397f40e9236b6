"""Choose the column that holds each field, where several headers claim it or a header may mislead."""

from collections.abc import Sequence
from dataclasses import replace

from xlfuncs.cells import Cell, is_blank, squeezed, text_of
from xlfuncs.intake.fields import STOCK, Kind
from xlfuncs.intake.headers import contents, rules, stock_rules
from xlfuncs.intake.headers.ambiguities import ask_about_items, ask_about_others
from xlfuncs.intake.headers.claims import Claim, DraftMatch, HeaderMatch
from xlfuncs.intake.headers.contents import SAMPLE, is_empty
from xlfuncs.intake.headers.sales_rules import settle_sales
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, Vocabulary, describing, hints
from xlfuncs.intake.values.column import could_be, is_choice
from xlfuncs.intake.values.currencies import currency_in
from xlfuncs.notices import Notice, NoticeKind, Place, QuestionKind

_NEED_A_PERIOD = ("qty", "units", "volume", "stddev", "stdev", "standarddeviation")
_IN_MONEY = {"from_quantity": "from_value", "min_order": "min_order_value", "discount": "discount_amount"}
_BOTH = "{table} has two columns for {name:column}: {header:quoted} and {other:quoted}."
FIRST_OF_TWO = NoticeKind("first_of_two_columns", _BOTH + " The first is used.")
_WHICH_OF_TWO = QuestionKind("two_columns", _BOTH)
_SAME_HEADER = QuestionKind("same_header_twice", _BOTH + " Remove or rename one.")


def match_headers(
    origin: Place, words: Vocabulary, headers: Sequence[str], columns: Sequence[Sequence[Cell]], units: Sequence[str]
) -> HeaderMatch:
    found, kind = DraftMatch(origin, words, headers, columns, {}, {}, {}), words.kind
    for index, header in enumerate(headers):
        heading = words.recognise(header, units[index] if units else "")
        if heading and (heading.rank is MatchRank.SETTING or _is_plausible(found, index, heading)):
            heading = _as_cells_show(found, index, heading)
            found.claims.setdefault(heading.field.name, []).append((index, heading))
    notices = rules.settle_thresholds(found)
    if kind.is_history:
        settle_sales(found)
    if kind.is_history and "date" not in found.claims:
        notices += rules.find_date(found)
    if kind.is_main:
        stock_rules.settle_stock(found)
    if kind.is_open_orders:
        stock_rules.settle_open_orders(found)
    from_export = _is_from_export(found)
    if found.are_purchases:
        notices += rules.settle_purchases(found)
    for name, rivals in found.claims.items():
        rivals = [rival for rival in rivals if len(rivals) == 1 or found.counts(rival)] or rivals[:1]
        rivals = sorted(rivals, key=lambda rival: _precedence(found, rival, from_export))
        if kind.is_main and name == "price" and "order_cost" not in found.claims and _is_sale_price(found, rivals):
            del rivals[0]
        found.claims[name], found.known[name] = rivals, rivals[0]
        notices += _report_tie(found, name, rivals) if len(found.all_of(name)) == 1 else []
    if kind.is_main:
        notices += [*rules.settle_items(found), *ask_about_items(found)]
    return found.finished(*notices, *rules.settle_tax(found), *ask_about_others(found))


def _is_from_export(found: HeaderMatch) -> bool:
    """Return whether the headers look like a system's export, rather than a table typed for planning."""
    claims = found.claims
    return (
        any(
            min(heading.rank for _, heading in rivals) > MatchRank.USUAL and not rivals[0][1].field.read_on_demand
            for name, rivals in claims.items()
            if name != "item"
        )
        or (found.words.kind.is_main and "order_cost" not in claims)
        or "invoice" in claims
        or found.words.kind.is_open_orders
        or claims.keys() <= {"item", "supplier", "supplier_credit"}
    )


def _is_plausible(found: HeaderMatch, index: int, heading: Heading) -> bool:
    """Check a header against its cells: some names are common words that mean something else here."""
    header, cells, field, kind = found.headers[index], found.columns[index], heading.field, found.words.kind
    sample, is_weak = contents.sample(cells), heading.rank is MatchRank.WEAK
    is_count = field.name == "demand" or (field.name == "quantity" and kind.is_history)
    if is_count and header != field.name and (heading.currency or contents.are_money(cells)):
        return False
    if STOCK.get(field.name) is field and header != field.name:
        return stock_rules.fits_stock_field(found, index, heading)
    if heading.per_pack is False and sample and not any(map(str.isdigit, "".join(map(text_of, sample)))):
        return False  # such as `Usage unit`, which names a unit
    if field.name == "valid_to" and is_weak:
        return contents.are_dates(sample)
    if is_weak and heading.name in _NEED_A_PERIOD and not heading.has_unit:
        return False
    if field.name == "line_status" and is_weak:
        return contents.are_statuses(cells, heading.name)
    if field.name == "freight" and header != "freight" and not kind.for_whole_orders:
        return not sample or any(map(str.isdigit, "".join(map(text_of, sample))))
    if field.name == "tax_rate":  # it may hold tax codes
        return not sample or any(could_be(cell, heading) and any(map(str.isdigit, str(cell))) for cell in sample)
    if field.kind is Kind.CHOICE and heading.rank > MatchRank.OWN:
        return not sample or any(is_choice(cell, field) for cell in sample)
    if heading.rank <= MatchRank.USUAL and field.name not in ("invoice", "date"):
        return True
    if header.endswith("?") or (not sample and is_empty(cells)):
        return field.name in ("item", "unit_cost", "demand", "on_hand") and "?" not in header
    if field.name == "demand":  # "sales" may be money
        counted = heading.name != "sales" or heading.has_unit or heading.per_pack is False
        if not counted or any(map(currency_in, sample[:20])):
            return False
    if field.read_on_demand or field.kind in (Kind.TEXT, Kind.DATE, Kind.CREDIT):
        return True
    return not sample or any(could_be(cell, heading) for cell in sample)


def _as_cells_show(found: HeaderMatch, index: int, heading: Heading) -> Heading:
    """Correct a heading by its cells: a minimum may be money, and `Price unit` how many units a cost is for."""
    name, fields, header, cells = heading.field.name, found.words.fields, found.headers[index], found.columns[index]
    if _IN_MONEY.get(name) in fields and header != name and (heading.currency or contents.are_money(cells)):
        return replace(heading, field=fields[_IN_MONEY[name]], percent=False)
    if name == "freight" and contents.are_per_unit(cells):
        return replace(heading, field=fields["unit_freight"])
    is_basis = "units_priced" in fields and hints("price_unit").fullmatch(header.lower())
    if is_basis and heading.rank > MatchRank.SETTING and contents.are_price_units(cells):
        return Heading(fields["units_priced"], MatchRank.EXPORT)
    return heading


def _precedence(found: HeaderMatch, claim: Claim, from_export: bool) -> tuple[int, ...]:
    """Rank a claim, lowest first. In an export a code beats a name; elsewhere the usual names decide alone."""
    (index, heading), in_words = claim, describing(found.words.role)
    is_name = from_export and heading.field.name == "item" and heading.name in in_words
    if heading.name == "item":  # it may be a code or a name. In sales, it must not merge what a code tells apart
        cells = found.columns[index]
        codes = [
            found.columns[i] for i, h in found.claims["item"] if h.name not in in_words and h.rank < MatchRank.WEAK
        ]
        is_name = bool(codes) and found.headers[index] != "item"
        merges = is_name and found.words.kind.is_history and any(contents.tells_apart(one, cells) for one in codes)
        is_name = merges or (is_name and from_export and contents.are_words(cells))
    last = heading.rank is MatchRank.WEAK or bool(heading.taxed)
    is_spoiled = heading.field.name == "item" and contents.are_spoiled(found.columns[index])
    return heading.rank > MatchRank.SETTING, is_spoiled, last, is_name, heading.rank, heading.order


def _is_sale_price(found: HeaderMatch, rivals: list[Claim]) -> bool:
    """Return whether the first price is mostly blank, as it is where a shop fills it in only for what is on sale."""
    if len(rivals) < 2 or rivals[0][1].rank is MatchRank.SETTING:
        return False
    first, second = (sum(not is_blank(cell) for cell in found.columns[i][:SAMPLE]) for i, _ in rivals[:2])
    return 2 * first < second


def _report_tie(found: HeaderMatch, name: str, rivals: list[Claim]) -> list[Notice]:
    """Ask about, or point out, a different column that has as good a claim as the first."""
    (index, first), *others = rivals
    for other, heading in others:
        if name in STOCK and first.field.kind is Kind.TEXT or found.words.kind.is_open_orders:
            tied = heading.name == first.name and heading.rank == first.rank > MatchRank.SETTING and name == "quantity"
        elif first.field.kind in (Kind.TEXT, Kind.DATE):
            tied = heading.name == first.name and heading.rank == first.rank > MatchRank.SETTING
        else:
            tied = heading.rank == first.rank and heading.taxed == first.taxed
        same_unit = (first.scale, first.percent) == (heading.scale, heading.percent)
        if not tied or (same_unit and list(found.columns[index]) == list(found.columns[other])):
            continue
        one, two = found.headers[index], found.headers[other]
        fixes = [] if squeezed(one) == squeezed(two) else [found.fix(index, name), found.fix(other, name)]
        if first.field.read_on_demand or (first.rank > MatchRank.USUAL and name in ("price", "amount", "quantity")):
            return [FIRST_OF_TWO(found, header=one, other=two, name=name, fixes=fixes[1:])]
        return [(_WHICH_OF_TWO if fixes else _SAME_HEADER)(found, header=one, other=two, name=name, fixes=fixes)]
    return []
