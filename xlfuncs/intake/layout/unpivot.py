"""Turn tiers or periods that run across the row into one row for each."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from xlfuncs.cells import Cell, is_blank, squeezed, text_of
from xlfuncs.intake.headers.contents import are_money, is_empty
from xlfuncs.intake.headers.matching import FIRST_OF_TWO
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank
from xlfuncs.intake.layout.coded_column import CodedColumn
from xlfuncs.intake.sales.periods import numbered_period, subtotals
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.currencies import currency_in
from xlfuncs.intake.values.dates import parse_date
from xlfuncs.intake.values.numbers import CURRENCY_CODES, Unreadable, plain
from xlfuncs.intake.values.patterns import pattern
from xlfuncs.intake.values.units import parse_quantity_break
from xlfuncs.notices import Fix, Question, QuestionKind

Source = int | tuple[int, Cell]  # a column; or a column, and the one value that its header gives
Group = dict[str, Source]  # by field

_ROUND_A_BREAK = pattern(
    rf"(?:unit |net )?(?:price|cost)s?(?: each)?|discount|"
    rf"\b(?:qty|quantity|each|ea|at|for|orders?|{CURRENCY_CODES})\b|[@():]"
)
_NUMBERED = pattern(r"(?P<before>\D*?)(?P<number>[1-9]\d?)(?P<after>\D*)")
_TIER_WORD = pattern(r"tier|level|band|break|#")
_ROUND_A_PERIOD = pattern(r"\b(?:qty|quantity|units?|sold|sales|demand|week (?:ending|starting|of)|w/[ec])\b|[():_]")
_NO_PRICE = ("-", "–", "—", "n/a", "na", "x", "poa", "p.o.a.", "call", "quote", "rfq", "on request", "ask")
_AS = {"unit_cost": "price"}  # the header by which a setting can name all the prices at once
_GIVES = ("unit_cost", "pack_price", "discount")
_SEVERAL_PRICES = QuestionKind("several_prices", "{table} has several prices: {headers:quoted12}. Which do you pay?")
_SALES_IN_MONEY = QuestionKind("sales_in_money", "{table} has money under {headers:quoted3}. Export the units sold.")


def _unfolded(
    table: Table, groups: Sequence[Group], kept: Mapping[int, Sequence[bool]], renamed: Mapping[int, str]
) -> Table:
    """Make a row for each record and group. For some columns, `kept` says which cells deserve one."""
    spread = {source if isinstance(source, int) else source[0] for group in groups for source in group.values()}
    names = list(dict.fromkeys(name for group in groups for name in group))
    rivals = {index for name in names for index, _ in table.matching.claims.get(name, [])}
    shared = [
        index
        for index in range(len(table.headers))
        if index not in spread and (index not in rivals or index in renamed)
    ]
    wanted = np.ones((table.size, len(groups)), bool) & ~table.blank[:, None]
    for place, group in enumerate(groups):
        for source in group.values():
            wanted[:, place] &= np.array(kept[source], bool) if isinstance(source, int) and source in kept else True
    rows, which = (np.broadcast_to(places, wanted.shape)[wanted] for places in np.indices(wanted.shape, np.int32, True))
    columns: list[Sequence[Cell]] = [CodedColumn(list(table.columns[index]), rows) for index in shared]
    origins = {place: np.broadcast_to(index, len(rows)) for place, index in enumerate(shared)}
    claims: dict[str, tuple[int, Heading]] = {}
    for name in names:
        sources = [group.get(name) for group in groups]
        indexes = [source if isinstance(source, int) else source[0] if source else 0 for source in sources]
        claims[name] = len(columns), _heading(table, name, [source for source in sources if isinstance(source, int)])
        origins[len(columns)] = np.array(indexes, np.min_scalar_type(len(table.headers)))[which]
        column = CodedColumn.interleaved([_cells_of(table, source) for source in sources], wanted)
        if name == "quantity" and "date" in names:  # a blank period sold nothing
            column = CodedColumn([0.0 if is_blank(c) or c == "-" else c for c in column.cells], column.places)
        columns.append(column)
    long = replace(
        table,
        headers=[renamed.get(index, table.headers[index]) for index in shared]
        + [_AS.get(name, name) for name in names],
        columns=columns,
        lines=table.row_numbers.astype(np.int32)[rows],
        units=[table.units[index] for index in shared] + [""] * len(names) if table.units else [],
        faults={row: table.faults[rows[row]] for row in np.flatnonzero(np.isin(rows, list(table.faults))).tolist()},
        found=[notice for notice in table.notices if notice.kind is not FIRST_OF_TWO],
        margins=table.remarks,
        wide=table,
        origins=origins,
    )
    matching = long.matching.draft()
    matching.known.update((n, claim) for n, claim in claims.items() if not long.words.is_given(long.headers[claim[0]]))
    if "date" in names:
        matching.known.pop("amount", None)  # a total beside the periods belongs to none of them
    same_items = {"item_columns": tuple(map(shared.index, table.item_columns))} if table.item_columns else {}
    return long.revised(matching=matching.finished(), **same_items)


def _cells_of(table: Table, source: Source | None) -> Sequence[Cell]:
    if isinstance(source, int):
        return table.columns[source]
    return CodedColumn([source and source[1]], np.zeros(table.size, np.int32))


def _heading(table: Table, name: str, indexes: list[int]) -> Heading:
    """Return a field's heading, with the unit and currency that the first of its columns states."""
    header = table.full_headers[indexes[0]] if indexes else ""
    found = table.words.recognise(header) or table.words.recognise(re.sub(r"\d+", "", header, count=1))
    if found and found.field.name == name:
        return replace(found, rank=min(found.rank, MatchRank.EXPORT))
    currency = currency_in(re.sub(r"\S?\d[\d.,]*", "", header))
    return Heading(table.fields[name], MatchRank.EXPORT, percent="%" in header, currency=currency)


def _in_pairs(table: Table) -> list[Group]:
    """Find tiers such as Qty 1, Price 1, Qty 2, Price 2. The first pair may have no number, or all of them."""
    groups: dict[int, Group] = {}
    repeats: dict[str, int] = {}
    for index, header in enumerate(table.headers):
        match = None if table.words.recognise(header) else _NUMBERED.fullmatch(plain(header))
        text = f"{match['before']} {match['after']}" if match else header
        heading = table.words.recognise(_TIER_WORD.sub("", text) if match else text) or table.words.recognise(text)
        if not heading or heading.field.name not in ("from_quantity", "from_value", *_GIVES):
            continue
        name = heading.field.name
        repeats[squeezed(header)] = repeats.get(squeezed(header), -1) + 1
        group = groups.setdefault(int(match["number"]) if match else -repeats[squeezed(header)], {})
        if "break" in text and name == "unit_cost" and not any(key.startswith("from_") for key in group):
            name = "from_quantity"  # Price break 1, Unit price 1
        if match or len(table.matching.claims.get(name, [])) < 2 or repeats[squeezed(header)] or name not in group:
            group[name] = index
    if 0 in groups and min(groups) == 0:
        groups[0] = {name: table.known[name][0] for name in groups[0] if name in table.known}
    whole = [n for n, group in groups.items() if n and {*group} & {*_GIVES} and {*group} - {*_GIVES}]
    return [group for n, group in groups.items() if n in whole or (n < 2 and {*group} & {*_GIVES})] if whole else []


def _by_header(table: Table) -> list[Group] | Question:
    """Find tiers such as 1+, 100+, 1000+, where each header is a threshold over its prices or discounts."""
    groups: list[Group] = []
    starts = []
    for index in table.unused:
        header = plain(table.headers[index])
        text = " ".join(_ROUND_A_BREAK.sub(" ", header).replace("%", "").split())
        with suppress(Unreadable):
            if table.words.is_given(table.headers[index]) or is_empty(table.columns[index]):
                continue
            starts.append((parse_quantity_break(text, table.style).value, text.isdigit()))
            shares = "discount" in header or any("%" in text_of(cell) for cell in table.columns[index][:100])
            threshold = "from_value" if currency_in(text) and text[-1] not in "$€£" else "from_quantity"
            groups.append({threshold: (index, text), "discount" if shares else "unit_cost": index})
    numbers = [start for start, bare in starts if bare]
    counted = len(numbers) == len(starts) > 0 and numbers == [numbers[0] + step for step in range(len(numbers))]
    if counted and (len(numbers) > 1 or numbers[0] < 5 or numbers[0] in range(2000, 2100)):  # price levels, or years
        indexes = [index for group in groups for index in group.values() if isinstance(index, int)]
        fixes = [Fix("column", table.headers[index], "unit_cost") for index in indexes[:3]]
        return [] if table.has(*_GIVES) else _SEVERAL_PRICES(table, headers=table.titles(indexes), fixes=fixes)
    base = [name for name in _GIVES[:2] if name in table.known]
    if groups and base and any("unit_cost" in group for group in groups) and min(starts)[0] > 1:
        groups.insert(0, {base[0]: table.known[base[0]][0]})
    return groups


def breaks_down(table: Table) -> Table:
    """Return a price list with one row for each tier."""
    groups = _in_pairs(table) or ([] if table.has("from_value") else _by_header(table))
    if isinstance(groups, Question):
        return table.revised(groups)
    if not groups:
        return table
    prices = [index for group in groups for name, index in group.items() if name in _GIVES and isinstance(index, int)]
    kept = {i: [not (is_blank(c) or plain(text_of(c)) in _NO_PRICE) for c in table.columns[i]] for i in prices}
    # Beside breaks across the row, a quantity of its own is the least order.
    is_least = table.has("from_quantity") and not table.has("min_order")
    return _unfolded(table, groups, kept, {table.known["from_quantity"][0]: "min_order"} if is_least else {})


def _period(header: str) -> str | None:
    """Return the date or numbered period that a header names, if any."""
    text = " ".join(_ROUND_A_PERIOD.sub(" ", plain(header).replace("_", " ")).split())
    for form, day_first in product((plain(header), text), (True, False)):
        with suppress(Unreadable):
            parse_date(form, day_first)
            return form
    return text if numbered_period(text) else None


def periods_down(table: Table) -> Table:
    """Return sales with one row for each item and period. A period that is blank for every item has not come yet."""
    named = [i for i, heading in table.matching.claims.get("quantity", []) if heading.rank is MatchRank.SETTING]
    if len(named) > 1 and not table.has("item"):  # a column for each item
        return _unfolded(table, [{"item": (index, table.headers[index]), "quantity": index} for index in named], {}, {})
    free = [index for index in table.unused if not table.words.is_given(table.headers[index])]
    periods = {index: text for index in free if (text := _period(table.headers[index]))}
    if len(periods) < (3 if table.has("quantity") else 2) or (table.has("date") and table.has("quantity")):
        return table
    indexes = [index for index, total in zip(periods, subtotals(list(periods.values())), strict=True) if not total]
    in_money = 2 * sum(are_money(table.columns[index]) for index in indexes) > len(indexes)
    while indexes and is_empty(table.columns[indexes[-1]]):
        indexes.pop()
    long = _unfolded(table, [{"date": (index, periods[index]), "quantity": index} for index in indexes], {}, {})
    return long.revised(_SALES_IN_MONEY(table, headers=table.titles(indexes))) if in_money else long
