"""Ask about columns that could mean two things, or that were not understood and could change the answer."""

from collections.abc import Iterator

from xlfuncs.cells import is_blank, squeezed, text_of
from xlfuncs.intake.headers.claims import HeaderMatch
from xlfuncs.intake.headers.contents import SAMPLE, are_dates, has_figure, name_multiples, varies, wordings
from xlfuncs.intake.headers.vocabulary import MatchRank, hints, may_matter
from xlfuncs.intake.values.units import is_multiple
from xlfuncs.notices import Question, QuestionKind

_TWO_MEANINGS = QuestionKind("two_meanings", "{table}: {header:quoted} could be {either}.")
_MAY_MATTER = QuestionKind("may_matter", "{table}: {header:quoted} was not understood, and could change the answer.")
_WHEN = {"price_unit": "if a price is for so many of your units", "units_each": "to count a dozen as 12"}
_OTHERWISE = {"price_unit": "if you count demand in the same unit"}


def ask_about_items(found: HeaderMatch) -> Iterator[Question]:
    known = found.known
    for name in ("min_order", "max_order"):
        if name in known and "on_hand" in known and hints("reorder_level").fullmatch(known[name][1].name):
            could_be_floor = name == "min_order" and "min_stock" not in known
            others = {"min_stock": "the least stock to keep"} if could_be_floor else {}
            others["ignore"] = "a reorder level"
            yield from _ask_which(found, name, "a reorder level or a limit on an order", others)
    is_export = not known.keys() & {"order_cost", "on_hand"}
    if is_export and "quantity" in known and known["quantity"][1].name in ("quantity", "currentquantity"):
        yield from _ask_which(found, "quantity", "the stock or today's order size", {"on_hand": "the stock"})
    if "order_cost" in known and "unit_cost" in known and known["unit_cost"][1].rank > MatchRank.USUAL:
        each = [found.columns[known[name][0]][:SAMPLE] for name in ("order_cost", "unit_cost")]
        if sum(one == other and not is_blank(one) for one, other in zip(*each, strict=True)) > 2 + len(each[0]) / 5:
            yield from _ask_which(
                found, "order_cost", "what one unit costs to order, or a whole order", {"unit_cost": "one unit"}
            )


def _ask_which(found: HeaderMatch, name: str, either: str, others: dict[str, str]) -> Iterator[Question]:
    """Ask whether a column is the field `name` or one of the `others`, each given with the case that it is for."""
    index, heading = found.known[name]
    if heading.rank > MatchRank.SETTING and found.headers[index] != name and found.counts((index, heading)):
        fixes = [*(found.fix(index, other, f"for {case}") for other, case in others.items()), found.fix(index, name)]
        yield _TWO_MEANINGS(found, header=found.headers[index], either=either, fixes=fixes)


def ask_about_others(found: HeaderMatch) -> Iterator[Question]:
    """Ask about a column that is not understood, but looks like a currency, a date, a pack or a minimum."""
    for index in found.unclaimed():
        header = found.headers[index]
        names = [
            name
            for name, pattern in may_matter(found.words.role).items()
            if name not in found.known and pattern.search(squeezed(header)) and _could_matter(found, index, name)
        ]
        if not names and _could_be_validity(found, index):
            names = [name for name in ("valid_to", "valid_from") if name not in found.known]
        else:
            names = names[:1] if len(header) <= 40 else []
        if names:
            fixes = [found.fix(index, name, _WHEN.get(name, "if it is that")) for name in names]
            fixes.append(found.fix(index, "ignore", _OTHERWISE.get(names[0], "")))
            yield _MAY_MATTER(found, header=header, fixes=fixes)


def _could_be_validity(found: HeaderMatch, index: int) -> bool:
    in_price_list = found.words.kind.is_price_list and not found.has_own_names
    is_other = hints("other_date").search(squeezed(found.headers[index]))
    if not in_price_list or is_other or not are_dates(found.columns[index]):
        return False
    return varies(found.columns[index]) or not found.is_usual(*found.known)  # one date may be the list's own


def _could_matter(found: HeaderMatch, index: int, name: str) -> bool:
    """Return whether the cells could change the answer, if the column were this field."""
    cells = found.columns[index]
    if name == "price_unit":
        return not found.has_own_names and "pack_price" not in found.known and name_multiples(cells)
    if name == "units_each":
        return not found.has_own_names and _are_unlike(wordings(cells)) and _mixes_units(found, index)
    if name in ("case_pack", "discount", "freight") and found.has_own_names:
        return False
    if name == "units_returned":
        return not (found.has_own_names or found.quantity_is_net) and any(map(has_figure, wordings(cells)))
    if name == "date" and not varies(cells):
        return False
    texts = set(map(text_of, cells[:SAMPLE])) - {"", "0", "1"}
    return bool(texts) if name == "currency" else any(map(str.isdigit, "".join(texts)))


def _are_unlike(units: set[str]) -> bool:
    return len(units) > 1 and any(
        is_multiple(unit) or unit in ("g", "kg", "ml", "l", "oz", "lb", "t") for unit in units
    )


def _mixes_units(found: HeaderMatch, index: int) -> bool:
    """Return whether one item is sold in several units."""
    if "item" not in found.known:
        return True
    pairs = set(zip(found.columns[found.known["item"][0]], found.columns[index], strict=True))
    pairs = {(text_of(item), text_of(unit).lower()) for item, unit in pairs if not is_blank(unit)}
    return len(pairs) > len({item for item, _ in pairs})
