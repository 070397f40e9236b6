"""Make one item of its rows for each location, bin, batch or supplier."""

from collections import Counter
from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
from numpy import inf, isnan, ndarray

from core.columns import full
from xlfuncs.cells import coded, key_of, objects, read_only, squeezed
from xlfuncs.intake.headers.contents import YES, are_dates, are_figures
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.layout.fill_down import is_grouped, own_or_above
from xlfuncs.intake.stock.activity import inactive_reasons
from xlfuncs.intake.stock.figures import rows_placed
from xlfuncs.intake.tables.merged import MergedRows
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Fix, Notice, NoticeKind
from xlfuncs.problems import Problems

_MERGED = NoticeKind(
    "rows_merged",
    "{table} has several rows for {count:#item}, by {header:quoted}. The stock of each was added up.",
    remedy="To plan each row apart",
)
_UNEXPLAINED = NoticeKind(
    "rows_differ",
    "{table} has several rows for {count:#item}, which differ in {header:quoted}. Each row was ordered for by itself, "
    "with all of the item's demand.",
    remedy="To settle it",
    urgent=True,
)


def _numbered(*keys: ndarray) -> ndarray:
    """Give the same number to the rows that agree in all of these."""
    numbers = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        numbers = np.unique(numbers * len(key) + np.unique(key, return_inverse=True)[1], return_inverse=True)[1]
    return numbers


def _firsts(numbers: ndarray) -> ndarray:
    """Return, for each row, the first row that has its number."""
    _, first, which = np.unique(numbers, return_index=True, return_inverse=True)
    return first[which]


def _with_items_filled_down(table: Table, has_places: bool) -> Table:
    """Give its item to a row that only adds a further place, or a further supplier, to the row above."""
    texts, codes = table.item_keys
    if "" not in texts:
        return table
    unnamed = table.rows_with_no_item()
    if not (has_places and is_grouped(codes, unnamed, ~table.blank)):
        has_supplier = table.rows_where(table.known["supplier"][0], bool) if "supplier" in table.known else False
        unnamed &= has_supplier & ~table.rows_where(table.known["on_hand"][0], bool)
    if not unnamed.any():
        return table
    names, places = coded(objects(texts)[codes[own_or_above(unnamed)]].tolist())
    return table.revised(item_keys=(tuple(names), read_only(places)))


def _items(table: Table, place: ndarray, has_places: bool) -> ndarray:
    """Number each row's item. A row with no item, or with no record, has a number of its own."""
    texts, codes = table.item_keys
    item, unnamed = coded(texts)[1][codes], table.rows_with_no_item()
    item = np.where(unnamed | table.blank, table.size + np.arange(table.size), item)
    # Variants with no code share their product's name, so its second row at each place is a second item.
    turn, seen = np.zeros(table.size, np.intp), Counter[tuple[int, int]]()
    has_no_code = ~table.rows_where(table.item_columns[0], bool) & has_places
    for row in np.flatnonzero(has_no_code & (np.bincount(item, ~has_no_code)[item] == 0)).tolist():
        turn[row] = seen[item[row], place[row]]
        seen[item[row], place[row]] += 1
    return _numbered(item, turn)


def _telling_apart(table: Table, key: ndarray, columns: Sequence[int]) -> list[int]:
    """Return those columns in which some rows with one key differ."""
    firsts = _firsts(key)
    return [index for index in columns if ((cells := table.coded_text(index)[1]) != cells[firsts]).any()]


def _are_counts_by_date(table: Table, key: ndarray) -> bool:
    """Tell whether the rows are the same stock, counted on several days."""
    dated = [index for index in table.unknown if hints("count_date").fullmatch(squeezed(table.headers[index]))]
    return any(are_dates(table.columns[index]) for index in _telling_apart(table, key, dated))


def _keeps_rows_apart(table: Table, merged: MergedRows) -> bool:
    """Tell whether this is a table under our own names in which each location has its own demand."""
    if "demand" not in table.known or not table.has_own_names:
        return False
    return merged.repeating_items(full(table.parsed("demand")[0].value, table.size)) < 0


def _is_preferred(table: Table) -> ndarray:
    """Mark the rows whose supplier is the preferred one, by a yes or by its name in another column."""
    suppliers, (_, *others) = table.text("supplier"), table.matching.claims["supplier"]
    columns = [index for index, heading in others if hints("preferred").match(heading.name)]
    preferred = np.zeros(table.size, bool)
    for index in (*columns, *(index for index, _ in table.matching.all_of("preferred"))):
        said = zip(map(key_of, table.text_at(index)), suppliers, strict=True)
        preferred |= np.array([text in (*YES, "x", "preferred", "primary", key_of(own) or None) for text, own in said])
    return preferred


def _costs(table: Table) -> ndarray:
    def column(name: str) -> ndarray:
        return table.read_on_demand(name, Problems(table.size))

    with np.errstate(all="ignore"):
        cost = column("unit_cost") / np.fmax(column("units_priced"), 1)
        cost = np.where(isnan(cost), column("pack_price") / column("case_pack"), cost)
    return np.where(cost > 0, cost, inf)  # zero is a placeholder


def _merge(table: Table, item: ndarray, place: ndarray) -> MergedRows:
    """Choose each item's leading row: an active one, from the preferred supplier or else the cheapest."""
    size, inactive = table.size, inactive_reasons(table) != ""
    names, supplier = coded(list(map(key_of, table.text("supplier"))))
    unnamed = np.array([not name for name in names], bool)[supplier]
    choices = np.bincount(item[np.unique(_firsts(_numbered(item, supplier))[~unnamed])], minlength=size)[item]
    preferred, cost = _is_preferred(table) if (choices > 1).any() else np.zeros(size, bool), _costs(table)
    cost = np.where(choices > 1, cost, cost == inf)  # a place with no stock often shows a cost of zero
    order = np.lexsort((cost, ~preferred, unnamed, inactive, item))
    leads = order[np.searchsorted(item[order], item)]
    on_hand = np.nan_to_num(full(table.parsed("on_hand")[0].value, size), nan=inf)
    counted = supplier == supplier[_firsts(_numbered(item, place, on_hand))]
    is_total = rows_placed(table, "place_total")
    counted &= ~is_total | (np.bincount(item, ~is_total)[item] == 0)
    remarks, called = {}, table.text("supplier")
    dearer = np.bincount(leads, (cost > cost[leads]) & (cost < inf), size) > 0
    for row in np.unique(leads[choices > 1]).tolist():
        cheapest = "the cheaper" if choices[row] == 2 else "the cheapest"
        first = "the first with a cost" if cost[row] < inf else "the first"
        why = "the preferred one" if preferred[row] else cheapest if dearer[row] else first
        remarks[row] = f"bought from {called[row]}, {why} of its {choices[row]} suppliers"
    return MergedRows(read_only(leads), read_only(counted), MappingProxyType(remarks))


def _notice(kind: NoticeKind, table: Table, item: ndarray, index: int, *fixes: Fix) -> Notice:
    keys = tuple(Fix("column", table.title(column), "item") for column in table.item_columns)
    apart = Fix("column", table.title(index), "item", "if they are different items" if fixes else "", keys)
    count = np.count_nonzero(np.bincount(item) > 1)
    return kind(table, header=table.title(index), count=count, fixes=[*fixes, apart])


def with_rows_merged(table: Table) -> Table:
    """Return the items with one record for each. Its other rows stay where they are, and count as blank."""
    places = [index for name in ("location", "expires") for index, _ in table.matching.all_of(name)]
    if "on_hand" not in table.known or not table.item_columns:
        return table
    table = _with_items_filled_down(table, bool(places))
    if not table.repeats.any():
        return table
    place = _numbered(np.zeros(table.size), *(table.coded_text(index)[1] for index in places))
    if (item := _items(table, place, bool(places))).max() + 1 == table.size:
        return table
    by_place = _telling_apart(table, item, places)
    if not by_place and not _telling_apart(table, item, [index for index, _ in table.matching.all_of("supplier")]):
        labels = [index for index in table.unknown if not are_figures(table.columns[index])]
        if "demand" in table.known or not (differing := _telling_apart(table, item, labels)):
            return table
        fix = Fix("column", table.title(differing[0]), "location", "to add up their stock")
        return table.revised(_notice(_UNEXPLAINED, table, item, differing[0], fix))
    merged = _merge(table, item, place)
    if _are_counts_by_date(table, _numbered(item, place)) or _keeps_rows_apart(table, merged):
        return table
    return table.with_merged(merged, *(_notice(_MERGED, table, item, index) for index in by_place[:1]))
