"""Reads each row of a price list as a threshold and the price of one unit."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from xlfuncs.cells import Cell, coded, is_blank, squeezed
from xlfuncs.intake.headers.contents import sample
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.tables.columns import missing_column
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.validity import left_out, validity
from xlfuncs.intake.values.column import Values, could_be, read_column
from xlfuncs.intake.values.numbers import Unreadable
from xlfuncs.intake.values.patterns import pattern
from xlfuncs.intake.values.units import (
    counts_packs,
    counts_units,
    is_unsized_pack,
    names_pack,
    parse_quantity_break,
    start_after,
)
from xlfuncs.notices import HEADER, Fix, Notice, NoticeKind, QuestionKind
from xlfuncs.problems import Problems

_STEPS = ("multiple", "increment", "step", "casepack")  # a header with one of these says nothing of what a price is for
_CODE = pattern(r"(?:id|no|code|ref|page|year|weight|days|stock|priority|sequence)$")
_COUNTS_UNITS = pattern(r"moq|qty|quant|unit|pcs|piece|case|pack|carton|box|size|menge")
_BARE_NUMBER = pattern(r"(?=.*[1-9])[\d.,' ]+")
_PER_UNIT = ("unit", "each", "peritem")
_PRICING = ("unit_cost", "pack_price", "discount", "supplier_credit", "min_order", "case_pack")
_THRESHOLDS = ("from_quantity", "to_quantity", "from_value", "min_order", "offer")

COST_HAS_TAX = QuestionKind("list_has_tax", "{header:quoted} in {table} includes tax, but costs are needed before tax.")
PACK_OR_UNIT = QuestionKind("pack_or_unit", "{table} has {pack:quoted}. Is {header:quoted} for a pack or for a unit?")
MONEY_OR_UNITS = QuestionKind(
    "money_or_units", "Is {header:quoted} in {table} an amount of money, or a number of units?"
)
ALREADY_NET = NoticeKind(
    "already_net", "{header:quoted} in {table} is already net of {off:quoted}, and is used as it is."
)
PLACEHOLDERS = NoticeKind("placeholder_prices", "Ignored {count:#row} of {table} priced at zero (first: {first}).")
FREE = NoticeKind("free_goods", "{table} has a unit_cost of zero, which is taken as free. Clear it if it is not known.")


@dataclass(frozen=True)
class PriceRows:
    """Every column is as long as the table. NaN means that the item keeps its own value."""

    rows: ndarray  # those that count: records that are valid today and have a real price
    threshold: ndarray
    by_value: ndarray
    unit_cost: ndarray
    discount: ndarray  # off the item's own cost
    credit: Values
    incremental: ndarray
    min_order: ndarray
    max_order: ndarray
    case_pack: ndarray
    since: ndarray  # the day from which the row is valid; of two for one tier, the later holds
    problems: Problems
    notices: tuple[Notice, ...]


def ask_about(table: Table) -> Iterator[Notice]:
    """Yield the questions that must be settled before a list's prices can be used."""
    for name in filter(table.has, ("valid_from", "valid_to")):
        yield from read_days(table, name).questions
    if table.kind.names_offers and not table.has("offer", "supplier"):
        advice = "It names the offer that each row belongs to."
        yield missing_column(table, "offer or supplier", [Fix("column", HEADER, "offer")], advice)
    yield from _ask_about_minimum(table)
    if table.has("case_pack") and table.has("unit_cost") and not table.has("pack_price"):
        yield from _ask_about_packs(table)
    if table.has("unit_cost") and table.known["unit_cost"][1].taxed and "tax_rate" not in table.settings.values:
        header = table.header("unit_cost")
        fixes = Fix("set", "tax_rate", "RATE"), Fix("column", header, "unit_cost", "to count the tax")
        yield COST_HAS_TAX(table, header=header, fixes=fixes)
    if not table.has(*_PRICING) and not any(heading.field.read_on_demand for _, heading in table.known.values()):
        if not table.questions and not table.blank.all():
            yield missing_column(table, "unit_cost, discount or supplier_credit", [Fix("column", HEADER, "unit_cost")])
    elif not table.kind.for_whole_orders and not table.has(*_THRESHOLDS):
        headers = [table.headers[index] for index in table.unknown if _could_be_breaks(table, index)]
        if headers:
            others = tuple(Fix("column", header, "ignore") for header in headers[1:])
            ignored = Fix("column", headers[0], "ignore", "if there are no breaks", others)
            fixes = Fix("column", headers[0], "from_quantity"), ignored
            yield missing_column(table, "from_quantity or from_value", fixes)


def _could_be_breaks(table: Table, index: int) -> bool:
    """Tell whether a column could hold thresholds, and not words, weights or codes."""
    cells, starts = [cell for cell in table.columns[index][:200] if not is_blank(cell)], []
    for cell in cells:
        with suppress(Unreadable):
            starts.append(parse_quantity_break(cell, table.style).value)
    are_counts = 2 * len(starts) > len(cells) and all(start % 1 == 0 for start in starts) and 1 < max(starts) <= 1e6
    return are_counts and not _CODE.search(squeezed(table.headers[index]))


def _ask_about_minimum(table: Table) -> Iterator[Notice]:
    """Ask whether a whole supplier's `Minimum order` of a bare 500 is money or units."""
    if not table.has("min_order") or table.has("item", "unit_cost", "pack_price", "min_order_value"):
        return
    index, heading = table.known["min_order"]
    header = table.headers[index]
    says_units = header == "min_order" or heading.rank is MatchRank.SETTING or _COUNTS_UNITS.search(squeezed(header))
    if not says_units and any(_BARE_NUMBER.fullmatch(text) for text in table.coded_text(index)[0]):
        money = Fix("column", header, "min_order_value", "for money, on the whole order")
        yield MONEY_OR_UNITS(table, header=header, fixes=[money, Fix("column", header, "min_order", "for units")])


def _ask_about_packs(table: Table) -> Iterator[Notice]:
    (pack, pack_heading), (price, heading) = table.known["case_pack"], table.known["unit_cost"]
    says_unit = heading.rank is MatchRank.SETTING or heading.per_pack is False or table.has("price_unit")
    says_unit |= any(word in heading.name for word in _PER_UNIT)
    is_step = any(word in pack_heading.name for word in _STEPS) and not any(map(names_pack, table.columns[price]))
    if pack_heading.rank is MatchRank.SETTING:  # the name is the user's, and the header may still speak of packs
        is_step = any(word in squeezed(table.headers[pack]) for word in _STEPS)
    if not says_unit and not is_step and set(table.coded_text(pack)[0]) - {"", "0", "1", "1.0", "1.00"}:
        header = table.header("unit_cost")
        fixes = Fix("column", header, "pack_price", "for a pack"), Fix("column", header, "unit_cost", "for a unit")
        yield PACK_OR_UNIT(table, header=header, pack=table.headers[pack], fixes=fixes)


def _test_cells(table: Table, name: str, test: Callable[[Cell], object], kind: type = bool) -> ndarray:
    """Apply a test to each cell of a column. A missing or all-number column is tested as if it were blank."""
    if not table.has(name) or table.plain(index := table.known[name][0]) is not None:
        return np.full(table.size, test(None), kind)
    distinct, places = coded(table.columns[index])
    return np.array([test(cell) for cell in distinct], kind)[places]


def _in_packs(table: Table, name: str, by_pack: ndarray) -> ndarray:
    """Mark the rows whose threshold or limit counts packs, going by the cell, its header or the price."""
    heading = table.known[name][1] if table.has(name) else None
    if heading and (heading.per_pack is not None or heading.name.endswith("cases")):
        by_pack = np.full(table.size, heading.per_pack is not False)
    says_packs = _test_cells(table, name, lambda cell: counts_packs(cell, table.header("case_pack")))
    return (by_pack | says_packs) & ~_test_cells(table, name, counts_units)


def _start_after_tier_above(table: Table, starts: ndarray, following: ndarray) -> ndarray:
    """Start each tier where the one above ends. `following` is the first value past each row's end."""
    if not (following > 0).any():
        return starts
    rows = np.flatnonzero(~table.blank)
    above, rows = following[rows[:-1]], rows[1:]
    follows = table.continues[rows] & ~(starts[rows] > 0) & (above > 0) & ~(following[rows] <= above)
    starts = starts.copy()
    starts[rows[follows]] = above[follows]
    return starts


def _thresholds(table: Table, name: str, starts: ndarray, step: float) -> ndarray:
    following = _test_cells(table, name, lambda cell: start_after(cell, table.settled_style, step), float)
    return _start_after_tier_above(table, starts, following)


def _is_net(table: Table) -> bool:
    return table.has("unit_cost") and table.known["unit_cost"][1].name.startswith("net")


def _is_discount_included(table: Table, cost: ndarray, discount: ndarray) -> bool:
    """Tell whether each price is a list price beside it, or the first break's price, less its discount."""
    rows = (discount > 0) & (cost > 0)
    if table.has_own_names or not rows.any():
        return False
    heading, before = Heading(table.fields["unit_cost"]), [cost[own_or_above(table.continues)]]
    for index in table.unused:
        if any(could_be(cell, heading) for cell in sample(table.columns[index], 3)):
            read = read_column(table.columns[index], table.plain(index), heading, table.settled_style, lambda *_: None)
            before.append(full(read.value, table.size))
    higher = (gross[rows] for gross in before if (gross[rows] > cost[rows]).all())
    return any(np.allclose(gross * (1 - discount[rows]), cost[rows], rtol=0.006, atol=0) for gross in higher)


def read_rows(table: Table) -> PriceRows:
    """Read a list's rows, taking packs, tax, discounts and freight by the unit into each price."""
    values, problems = table.read()

    def get(name: str) -> ndarray:
        return full(values[name].value if name in values else nan, table.size)

    pack, discount = np.where(get("case_pack") > 0, get("case_pack"), nan), np.nan_to_num(get("discount"))
    by_pack = isnan(get("unit_cost")) & ~isnan(get("pack_price"))
    per_pack, says_pack = np.nan_to_num(pack, nan=1.0), _test_cells(table, "price_unit", is_unsized_pack)
    cost = np.where(by_pack, get("pack_price"), get("unit_cost"))
    if (off := np.nan_to_num(get("discount_amount"))).any():
        message = f"{table.header('discount_amount')} must be less than a price in the same row; or give a percentage"
        problems.check((off > 0) & ~(cost > off), message)
        cost = cost if _is_net(table) else cost - off
    problems.check(says_pack & isnan(pack), "its price is for a pack of no stated size; give the size as case_pack")
    by_pack |= says_pack
    cost = cost / np.where(by_pack, per_pack, 1.0) / np.where(get("price_unit") > 0, get("price_unit"), 1.0)
    if any(table.known[name][1].taxed for name in ("unit_cost", "pack_price") if name in table.known):
        cost = cost / (1 + (table.settings.value("tax_rate") or 0.0))
    problems.check(discount == 1, "a discount of 1 would be 100%; write 1%")
    notices = []
    if not _is_net(table) and _is_discount_included(table, get("unit_cost"), discount):
        notices.append(ALREADY_NET(table, header=table.header("unit_cost"), off=table.header("discount")))
    elif not _is_net(table):
        cost = cost * (1 - discount)
    if (carriage := np.nan_to_num(get("unit_freight"))).any():
        problems.check((carriage > 0) & isnan(cost), f"{table.header('unit_freight')} needs a price in the same row")
        cost = np.where(cost > 0, cost + carriage, cost)
    value = _thresholds(table, "from_value", get("from_value"), 0.0)
    quantity = _start_after_tier_above(
        table, _thresholds(table, "from_quantity", get("from_quantity"), 1.0), get("to_quantity") + 1
    )
    most = np.where(isnan(get("max_order")), get("to_quantity"), get("max_order"))
    quantity, least, most = (
        count * np.where(_in_packs(table, name, by_pack), per_pack, 1)
        for name, count in (("from_quantity", quantity), ("min_order", get("min_order")), ("max_order", most))
    )
    unsized = _test_cells(table, "min_order", lambda cell: counts_packs(cell, "")) & isnan(pack) & ~by_pack
    unsized &= ~_test_cells(table, "unit_cost", names_pack)
    problems.check(unsized, f"{table.header('min_order')} counts packs of no stated size; give the size as case_pack")
    by_value = value > 0
    problems.check(by_value & (quantity > 0), "it has both from_quantity and from_value; keep one")
    since, kept, outdated = validity(table, problems)
    if not table.has_own_names:
        notices += left_out(PLACEHOLDERS, table, kept & (cost == 0))
        kept &= cost != 0
    elif (cost == 0).any():
        notices.append(FREE(table))
    threshold = np.nan_to_num(np.where(by_value, value, np.where(isnan(quantity), least, quantity)))
    return PriceRows(
        rows=np.flatnonzero(kept & ~table.blank),
        threshold=threshold,
        by_value=by_value,
        unit_cost=cost,
        discount=np.where(isnan(cost), discount, 0.0),
        credit=values.get("supplier_credit", Values(np.full(table.size, nan))),
        incremental=get("discount_type") == 1,
        min_order=least,
        max_order=most,
        case_pack=pack,
        since=np.nan_to_num(since, nan=-inf),
        problems=problems,
        notices=(*notices, *outdated),
    )
