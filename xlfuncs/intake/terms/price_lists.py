"""The rows of a price list, each as a threshold and the price of one unit, as they stand today."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy import inf, isnan, nan, ndarray

from core.columns import full
from xlfuncs.cells import Cell, coded, is_blank, quoted
from xlfuncs.intake.headers.contents import sample
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, squeezed
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.questions import Fix, Question
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.validity import count_left_out, validity
from xlfuncs.intake.values.column import Problems, Values, could_be, read_column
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

_STEPS = ("multiple", "increment", "step", "casepack")  # a header with one of these says nothing of what a price is for
_CODE = pattern(r"(?:id|no|code|ref|page|year|weight|days|stock|priority|sequence)$")
_PER_UNIT = ("unit", "each", "peritem")


@dataclass
class PriceRows:
    """Columns as long as the table. NaN takes the item's own value."""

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


def ask_about(table: Table) -> None:
    """Leave on the table what must be settled before its prices can be used."""
    for name in ("valid_from", "valid_to"):
        if table.has(name):
            read_days(table, name)
    if table.role == "offers" and not table.has("offer", "supplier"):
        table.ask_for("offer or supplier", [Fix("column", "HEADER", "offer")], "offer is what tells the offers apart.")
    if table.has("case_pack") and table.has("unit_cost") and not table.has("pack_price"):
        _ask_about_packs(table)
    if table.has("unit_cost") and table.known["unit_cost"][1].taxed and "tax_rate" not in table.settings.values:
        text = f"{table.name}: {quoted(table.header('unit_cost'))} includes tax, and costs are counted without it."
        fixes = (
            Fix("set", "tax_rate", "RATE"),
            Fix("column", table.header("unit_cost"), "unit_cost", "to count the tax"),
        )
        table.questions.append(Question(text, fixes))
    if not table.has("unit_cost", "pack_price", "discount", "supplier_credit") and not any(
        heading.field.read_on_demand or heading.field.name in ("min_order", "case_pack")
        for _, heading in table.known.values()
    ):
        if not table.questions and not table.blank.all():
            table.ask_for("unit_cost, discount or supplier_credit", [Fix("column", "HEADER", "unit_cost")])
    elif table.role != "suppliers" and not table.has(
        "from_quantity", "to_quantity", "from_value", "min_order", "offer"
    ):
        counts = [i for i in table.unknown if _could_be_breaks(table, i)]
        if counts:
            header = table.headers[counts[0]]
            ignored = Fix(
                "column",
                header,
                "ignore",
                "if there are no breaks",
                [Fix("column", table.headers[i], "ignore") for i in counts[1:]],
            )
            table.ask_for("from_quantity or from_value", [Fix("column", header, "from_quantity"), ignored])


def _could_be_breaks(table: Table, index: int) -> bool:
    """Whether a column holds what could be thresholds, and not words, weights or codes."""
    cells, starts = [cell for cell in table.columns[index][:200] if not is_blank(cell)], []
    for cell in cells:
        with suppress(Unreadable):
            starts.append(parse_quantity_break(cell, table.style).value)
    are_counts = 2 * len(starts) > len(cells) and all(start % 1 == 0 for start in starts) and 1 < max(starts) <= 1e6
    return are_counts and not _CODE.search(squeezed(table.headers[index]))


def _ask_about_packs(table: Table) -> None:
    (pack, pack_heading), (price, heading) = table.known["case_pack"], table.known["unit_cost"]
    says_unit = heading.rank is MatchRank.SETTING or heading.per_pack is False or table.has("price_unit")
    says_unit |= any(word in heading.name for word in _PER_UNIT)
    is_step = any(word in pack_heading.name for word in _STEPS) and not any(map(names_pack, table.columns[price]))
    if pack_heading.rank is MatchRank.SETTING:  # the name is the user's, and the header may still speak of packs
        is_step = any(word in squeezed(table.headers[pack]) for word in _STEPS)
    if not says_unit and not is_step and set(table.coded_text(pack)[0]) - {"", "0", "1", "1.0", "1.00"}:
        header = table.header("unit_cost")
        text = f"{table.name} has {quoted(table.headers[pack])}, so {quoted(header)} could be of a pack or of a unit."
        fixes = Fix("column", header, "pack_price", "for a pack"), Fix("column", header, "unit_cost", "for a unit")
        table.questions.append(Question(text, fixes))


def _marked(table: Table, name: str, test: Callable[[Cell], object], kind: type = bool) -> ndarray:
    """What a test gives for each cell of a column that has words in it."""
    if not table.has(name) or table.plain(index := table.known[name][0]) is not None:
        return np.full(table.size, test(None), kind)
    distinct, places = coded(table.columns[index])
    return np.array([test(cell) for cell in distinct], kind)[places]


def _in_packs(table: Table, name: str, by_pack: ndarray) -> ndarray:
    """Marks the rows in which a threshold or a limit counts packs: as its own words say, its header, or the price."""
    heading = table.known[name][1] if table.has(name) else None
    if heading and (heading.per_pack is not None or heading.name.endswith("cases")):
        by_pack = np.full(table.size, heading.per_pack is not False)
    says_packs = _marked(table, name, lambda cell: counts_packs(cell, table.header("case_pack")))
    return (by_pack | says_packs) & ~_marked(table, name, counts_units)


def _after_ends(table: Table, starts: ndarray, following: ndarray) -> ndarray:
    """Where a list gives each tier's end, a tier starts after the one above. `following` is the start after each."""
    if not (following > 0).any():
        return starts
    rows = np.flatnonzero(~table.blank)
    above, rows = following[rows[:-1]], rows[1:]
    follows = table.continues[rows] & ~(starts[rows] > 0) & (above > 0) & ~(following[rows] <= above)
    starts = starts.copy()
    starts[rows[follows]] = above[follows]
    return starts


def _thresholds(table: Table, name: str, starts: ndarray, step: float) -> ndarray:
    following = _marked(table, name, lambda cell: start_after(cell, table.settled_style, step), float)
    return _after_ends(table, starts, following)


def _is_net(table: Table) -> bool:
    return table.has("unit_cost") and table.known["unit_cost"][1].name.startswith("net")


def _only_shows_saving(table: Table, cost: ndarray, discount: ndarray) -> bool:
    """Whether each price is already its discount off a list price beside it, or off the first break's."""
    rows = (discount > 0) & (cost > 0)
    if table.has_own_names or not rows.any():
        return False
    heading, before = Heading(table.fields["unit_cost"]), [cost[own_or_above(table.continues)]]
    for index in table.unused:
        if any(could_be(cell, heading) for cell in sample(table.columns[index], 3)):
            read = read_column(table.columns[index], table.plain(index), heading, table.settled_style, lambda *_: None)
            before.append(full(read.value, table.size))
    if found := any(
        np.allclose((gross * (1 - discount))[rows], cost[rows], rtol=0.006, atol=0)
        for gross in before
        if (gross[rows] > cost[rows]).all()
    ):
        both = f"{quoted(table.header('unit_cost'))} is already net of {quoted(table.header('discount'))}"
        table.notices.append(f"{table.name}: {both}, so that is not taken off again")
    return found


def read_rows(table: Table) -> PriceRows:
    values, problems = table.read()

    def get(name: str) -> ndarray:
        return full(values[name].value if name in values else nan, table.size)

    pack, discount = np.where(get("case_pack") > 0, get("case_pack"), nan), np.nan_to_num(get("discount"))
    by_pack = isnan(get("unit_cost")) & ~isnan(get("pack_price"))
    per_pack, says_pack = np.nan_to_num(pack, nan=1.0), _marked(table, "price_unit", is_unsized_pack)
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
    if not (_is_net(table) or _only_shows_saving(table, get("unit_cost"), discount)):
        cost = cost * (1 - discount)
    if (carriage := np.nan_to_num(get("unit_freight"))).any():
        problems.check((carriage > 0) & isnan(cost), f"{table.header('unit_freight')} needs a price in the same row")
        cost = np.where(cost > 0, cost + carriage, cost)
    value = _thresholds(table, "from_value", get("from_value"), 0.0)
    quantity = _after_ends(
        table, _thresholds(table, "from_quantity", get("from_quantity"), 1.0), get("to_quantity") + 1
    )
    most = np.where(isnan(get("max_order")), get("to_quantity"), get("max_order"))
    quantity, least, most = (
        count * np.where(_in_packs(table, name, by_pack), per_pack, 1)
        for name, count in (("from_quantity", quantity), ("min_order", get("min_order")), ("max_order", most))
    )
    unsized = _marked(table, "min_order", lambda cell: counts_packs(cell, "")) & isnan(pack) & ~by_pack
    unsized &= ~_marked(table, "unit_cost", names_pack)
    problems.check(unsized, f"{table.header('min_order')} counts packs of no stated size; give the size as case_pack")
    by_value = value > 0
    problems.check(by_value & (quantity > 0), "it has both from_quantity and from_value; keep one")
    since, kept = validity(table, problems)
    if not table.has_own_names:
        count_left_out(table, kept & (cost == 0), "rows priced at zero, as placeholders are")
        kept &= cost != 0
    elif (cost == 0).any():
        table.notices.append(
            f"{table.name} has a unit_cost of zero, which is taken as free; clear it if it is not known"
        )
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
    )
