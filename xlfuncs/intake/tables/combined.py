"""Split a file that is two tables: items with breaks or months across the row, or order lines with a cost."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy import isnan, nan, ndarray

from core.columns import full
from xlfuncs.intake.fields import COSTS
from xlfuncs.intake.headers.contents import has_figure
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.layout.unpivot import breaks_down, periods_down
from xlfuncs.intake.sales.lines import SalesLines, discounts
from xlfuncs.intake.sales.periods import numbered_period
from xlfuncs.intake.sales.statuses import Statuses
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.price_notes import read_margins, says_sold
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.dates import distinct_days
from xlfuncs.notices import NoticeKind
from xlfuncs.problems import Problems

_OF_A_LINE = ("quantity", "date", "invoice", "amount", "price", "line_status", "discount", "units_returned")
_STEEPEST = 0.6  # the least that a price keeps of the break before
_FEWEST_DAYS = 12  # with no more dates, a table that has its demand is one of shops or of trials
_ACROSS = ("unit_cost", "pack_price", "discount", "from_quantity", "from_value", "quantity")
_AS_BREAKS = NoticeKind("columns_as_breaks", "{table}: {headers:quoted4} are taken as price breaks.")
_AS_SALES = NoticeKind("columns_as_sales", "{table}: {headers:quoted3} are taken as units sold.")
_LINE_COST = NoticeKind("line_cost", "{table}: {header:quoted} is taken as the cost of a whole line, not of one unit.")
_LINES = NoticeKind("order_lines", "{table} has order lines, so each item is planned once, from its latest line.")


def with_implied(given: Mapping[str, Table], lacking: set[str]) -> dict[str, Table]:
    """Add the `lacking` tables that the items hold, and reduce an item's order lines to one row."""
    tables, items = dict(given), given["items"]
    for role, find in (("sales", _sales_among), ("terms", _terms_among)):
        if role in lacking and (found := find(items)):
            tables[role] = read_margins(found)
    for role, table in list(tables.items()):
        if table.kind.is_main or not _are_one(items, table.as_read):
            continue
        every = frozenset(range(len(table.headers) + len(table.as_read.headers)))  # the items name what is unused
        wide = table.wide and table.wide.revised(used_by_other_table=every)
        tables[role] = table.revised(used_by_other_table=every, wide=wide)
        if wide:
            across = (
                np.unique(table.origins[table.known[name][0]]).tolist() for name in _ACROSS if name in table.known
            )
            used = frozenset(tables["items"].used_by_other_table).union(*across)
            tables["items"] = tables["items"].revised(used_by_other_table=used)
        elif table.kind.is_history and _are_lines(table):
            tables["items"] = _one_row_each(items, table)
    return tables


def _are_one(items: Table, other: Table) -> bool:
    same_shape = (items.size, len(items.headers)) == (other.size, len(other.headers))
    return same_shape and all(theirs in ("", own) for own, theirs in zip(items.headers, other.headers, strict=True))


def _as(items: Table, role: str, columns: list[int]) -> Table:
    """Read these columns as another kind of table. The others are blanked, so that cells keep their addresses."""
    kept, nothing = set(columns), [None] * items.size
    return replace(
        items,
        role=role,
        headers=[header if index in kept else "" for index, header in enumerate(items.headers)],
        columns=[cells if index in kept else nothing for index, cells in enumerate(items.columns)],
        found=(),
        margins=items.remarks,
    )


def _terms_among(items: Table) -> Table | None:
    """Find price breaks across the items' rows, unless the table is complete under our own names."""
    breaks = [index for index in items.unused if hints("break").fullmatch(items.headers[index].lower())]
    is_whole = all(items.header(name) == name and name in items.known for name in ("demand", "unit_cost"))
    if not breaks or is_whole or not items.has("item"):
        return None
    costs = [items.known[name][0] for name in ("unit_cost", "currency") if name in items.known]
    terms = breaks_down(_as(items, "terms", [*items.item_columns, *costs, *breaks]))
    if not (terms.wide and terms.size and _fall_as_prices_do(terms)):
        return None
    return terms.revised(_AS_BREAKS(items, headers=items.titles(breaks)))


def _fall_as_prices_do(terms: Table) -> bool:
    """Return whether the figures fall gently across the row, as stock by age or by size would not."""
    if not terms.has("unit_cost"):
        return terms.has("discount")
    cost = _unit_costs(terms)
    with np.errstate(all="ignore"):
        steps = (cost / np.roll(cost, 1))[terms.continues]
    steps = steps[~np.isnan(steps)]
    return len(steps) > 0 and bool(np.mean((steps >= _STEEPEST) & (steps <= 1)) >= 0.9)


def _sales_among(items: Table) -> Table | None:
    stated = items.has("demand", "demand_scale")
    if stated and not (says_sold(items, "demand") and items.repeats.any()):
        return None
    sales = _as(items, "sales", list(range(len(items.headers))))
    if _are_lines(sales) and (sales.has("invoice", "price", "amount") or says_sold(sales, "quantity")):
        days = len(distinct_days(sales.columns[sales.known["date"][0]])[0])
        return sales if days > _FEWEST_DAYS or sales.has("invoice") or not stated else None
    if stated or any(hints("note_stock").search(remark.lower()) for remark in items.remarks):
        return None
    across = periods_down(_as(items, "sales", [*items.item_columns, *items.unused]))
    periods = set(across.text("date")) if across.wide else set()
    if len(periods) < 3 or "period" in map(numbered_period, periods):  # Qty 1 and Qty 2 may be shops
        return None
    spread = np.unique(across.origins[across.known["quantity"][0]]).tolist()
    return across.revised(_AS_SALES(items, headers=items.titles(spread)))


def _are_lines(sales: Table) -> bool:
    """Return whether the rows are dated, with more than two to an item."""
    return all(map(sales.has, ("item", "date", "quantity"))) and 2 * len(set(sales.item_keys[0])) < sales.size


def _unit_costs(table: Table) -> ndarray:
    return full(table.read_field("unit_cost", Problems(table.size)).value, table.size)


def _paid_for_one(items: Table, lines: SalesLines) -> ndarray | None:
    """Return what one unit cost, where the stated cost is before a discount or for the whole line."""
    if items.matching.are_purchases:
        return _unit_costs(items) * (1 - discounts(lines.table)[0]) if lines.table.has("discount") else None
    if items.known["unit_cost"][1].name in ("unitcost", "costperunit", "costperitem"):
        return None
    units, price = lines.units(~items.blank)[0], lines.prices(True)[0]
    cost, several = _unit_costs(items), (units > 1) & (price > 0)
    if not several.any() or np.mean(((cost > price) & (cost <= price * units))[several]) <= 0.5:
        return None
    return cost / np.where(units != 0, abs(units), nan)


def _one_row_each(items: Table, sales: Table) -> Table:
    """Keep each item's latest line, without the columns that describe only the line."""
    places, days = sales.item_keys[1], np.nan_to_num(read_days(sales, "date").by_row)
    cost = next((items.known[name][0] for name in COSTS if name in items.known), None)
    lines = SalesLines(sales, sales.read()[0], Statuses(sales))
    costed = items.rows_where(items.item_columns[0] if cost is None else cost, has_figure) & ~lines.statuses.void(True)
    rows = np.flatnonzero(~sales.blank & ~items.blank)
    rows = rows[np.lexsort((days[rows], costed[rows], places[rows]))]
    rows = rows[np.append(np.diff(places[rows]) != 0, True)]
    dropped = {index for name in _OF_A_LINE for index, _ in sales.matching.claims.get(name, [])}
    dropped -= {index for index, heading in items.known.values() if heading.rank is MatchRank.SETTING} | {cost}
    named = {index for index, _ in items.matching.claims.get("item", [])}
    kept = sorted(({index for index, _ in items.known.values()} | named) - dropped)
    headers = dict(enumerate(items.full_headers))
    if cost is not None and items.matching.are_purchases and not items.words.is_given(items.headers[cost]):
        headers[cost] = headers[cost].lower().replace("price", "cost").replace("rate", "cost").capitalize()
    columns = {index: [items.columns[index][row] for row in rows.tolist()] for index in kept}
    notices = [_LINES(items)]
    if cost is not None and "unit_cost" in items.known and (each := _paid_for_one(items, lines)) is not None:
        notices += [] if items.matching.are_purchases else [_LINE_COST(items, header=items.header("unit_cost"))]
        paid = each[rows].round(8).tolist()
        columns[cost] = [cell if isnan(value) else value for cell, value in zip(columns[cost], paid, strict=True)]
        headers[cost] = f"Unit cost {items.known['unit_cost'][1].currency or ''}".strip()
    names, cells, numbers = [headers[index] for index in kept], list(columns.values()), items.row_numbers[rows]
    return Table(
        items.name, items.role, names, cells, numbers, settings=items.settings, style=items.style, found=notices
    )
