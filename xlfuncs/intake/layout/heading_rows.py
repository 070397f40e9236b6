"""Reads reports that name each item on a heading row above its lines, such as `V100 (Valve)`, with totals below."""

from dataclasses import replace

import numpy as np
from numpy import ndarray

from xlfuncs.cells import is_blank, objects, text_of
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.item_codes import code_and_name
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.dates import is_written_date
from xlfuncs.notices import NoticeKind

_FIRST_HEADING_WITHIN = 10  # rows
_NOT_SURELY_ITEMS = ("name", "displayname", "description", "memodescription", "salesdescription")
_HEADINGS = NoticeKind("heading_rows", "The items of {table} were read from its heading rows, such as {first:quoted}.")


def _may_have_headings(table: Table) -> bool:
    """Tell quickly whether no column surely holds the item, and a row with one cell stands above the first line."""
    claims = table.matching.claims.get("item", [])
    if table.wide or not table.has("quantity") or any(map(hints("by_customer").search, map(str.lower, table.margins))):
        return False
    if any(h.rank is MatchRank.SETTING or h.name not in _NOT_SURELY_ITEMS for _, h in claims):
        return False
    top = zip(*(column[:_FIRST_HEADING_WITHIN] for column in table.columns), strict=True)
    filled = (sum(not is_blank(cell) for cell in row) for row in top)
    return next((count for count in filled if count), 0) == 1


def _are_categories(table: Table, heading: ndarray, lines: ndarray) -> bool:
    """Tell whether a column of descriptions splits each heading's lines into items that no other heading has."""
    for index, claim in table.matching.claims.get("item", []):
        if claim.name not in ("name", "displayname") or not table.has("invoice"):  # on an invoice, it is the customer
            places = table.coded_text(index)[1][lines]
            pairs, kinds = len(np.unique(heading[lines] * table.size + places)), len(np.unique(places))
            if pairs == kinds >= 1.5 * len(np.unique(heading[lines])) and kinds <= len(lines) / 2:
                return True
    return False


def with_item_headings(table: Table) -> Table:
    """Return the table with an item column and without its headings and totals, or as it is if it has no headings."""
    if not _may_have_headings(table):
        return table
    filled = np.array([table.rows_where(index, bool) for index in range(len(table.headers))])
    first = objects([text_of(table.columns[index][row]) for row, index in enumerate(filled.argmax(axis=0).tolist())])
    is_total = np.array([bool(hints("total_row").match(text.lower())) for text in first])
    is_heading = (filled.sum(axis=0) == 1) & ~filled[table.known["quantity"][0]] & ~is_total
    if table.has("date"):
        is_total &= ~table.rows_where(table.known["date"][0], is_written_date)
    heading, lines = own_or_above(~is_heading), np.flatnonzero((filled.sum(axis=0) > 1) & ~is_total)
    used = np.unique(heading[lines]).tolist()
    if not used or not is_heading[used].all() or any(map(is_written_date, first[used])):
        return table
    if _are_categories(table, heading, lines):
        return table
    split = {row: code_and_name(first[row].removesuffix(" - Other")) for row in used}
    if len({code for code, _ in split.values()}) < len(set(split.values())):  # as in Mug (red) and Mug (blue)
        split = {row: (first[row], "") for row in used}
    codes, names = zip(*(split[row] for row in heading[lines].tolist()), strict=True)
    added = {"item": codes, "Item name": names} if any(names) else {"item": codes}
    return replace(
        table,
        headers=[*table.headers, *added],
        columns=[*(objects(list(column))[lines].tolist() for column in table.columns), *added.values()],
        lines=table.row_numbers[lines],
        units=[*table.units, *[""] * len(added)] if table.units else (),
        faults={place: table.faults[row] for place, row in enumerate(lines.tolist()) if row in table.faults},
        found=(*table.found, _HEADINGS(table, first=first[used[0]])),
    )
