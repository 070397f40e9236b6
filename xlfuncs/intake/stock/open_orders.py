"""Read the lines of open purchase orders: what is still to come of each item, and when."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy import isnan, nan, ndarray

from xlfuncs.cells import key_of, objects, read_only
from xlfuncs.intake.headers.contents import YES, are_dates
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.item_codes import code_matcher
from xlfuncs.intake.layout.fill_down import own_or_above
from xlfuncs.intake.stock.figures import real_days
from xlfuncs.intake.stock.suspect_columns import suspect_columns
from xlfuncs.intake.stock.units import units_in
from xlfuncs.intake.tables.columns import missing_column
from xlfuncs.intake.tables.date_columns import read_days, rows_dated_by_today
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import HEADER, Fix, Notice, NoticeKind, Question
from xlfuncs.problems import Problems

_CLOSED = NoticeKind("closed_lines", "Ignored {count:#line} of {table} that {count:is|are} closed, cancelled or draft.")
_UNMATCHED = NoticeKind(
    "unmatched_lines", "{count:#open line} of {table} {count:matches|match} no item, the largest being {names:quoted5}."
)
_UNDATED = NoticeKind(
    "undated_lines",
    "{count:#open line} of {table} {count:has|have} no due date, and will be taken to come when needed.",
)
_UNCOSTED = NoticeKind(
    "uncosted_lines", "{count:#open line} of {table} {count:has|have} a cost that cannot be read, as in {problem}."
)
_UNUSED = NoticeKind("unused_line_columns", "These columns of {table} were not used: {headers:quoted}.")


@dataclass(frozen=True)
class LinesToCome:
    """The lines that have something still to come, in the units in which the stock is counted."""

    row: ndarray  # the item's, in the items table
    quantity: ndarray
    due: ndarray  # as `date.toordinal` counts days; NaN if it is not known
    order: ndarray
    supplier: ndarray
    unit_cost: ndarray  # NaN if it is not known
    problems: Mapping[int, str]  # by the item's row, as are the doubts
    doubts: Mapping[int, str]
    notices: tuple[Notice, ...]


def ask_about_open_orders(table: Table) -> Iterator[Question]:
    if not table.has("item"):
        yield missing_column(table, "item", [Fix("column", HEADER, "item")])
    if not table.has("quantity"):
        fixes = [Fix("column", HEADER, "quantity", "what is still to come")]
        fixes += [Fix("column", HEADER, "ordered", "what was ordered")] * table.has("received", "cancelled")
        yield missing_column(table, "quantity", fixes)
    dated = [index for index in table.unknown if are_dates(table.columns[index])]
    if dated and not table.has("due_date"):
        fixes = [Fix("column", table.title(index), "due_date") for index in dated[:4]]
        *others, last = (Fix("column", table.title(index), "ignore") for index in dated)
        fixes.append(Fix("column", last.name, "ignore", "if the file does not say when goods are due", tuple(others)))
        yield missing_column(table, "due_date", fixes)
    for claim in table.matching.all_of("due_date"):
        yield from read_days(table.reading(claim), "due_date").questions


def _item_rows(table: Table, items: Table) -> ndarray:
    """Find each line's row among the items, by its code or else by its name; -1 if there is none."""
    records, codes = np.flatnonzero(~items.blank).tolist(), items.text("item")
    key = code_matcher(codes[row] for row in records)
    rows = {key(codes[row]): row for row in reversed(records) if codes[row]}
    texts, places = table.item_keys
    found = [rows.get(key(text), -1) for text in texts]
    if -1 in found and items.description_column is not None:
        names = list(map(key_of, items.text_at(items.description_column)))
        counts = Counter(names[row] for row in records)
        named = {names[row]: row for row in records if names[row] and counts[names[row]] == 1}
        found = [named.get(key_of(text), -1) if row < 0 else row for row, text in zip(found, texts, strict=True)]
    return np.array(found, np.intp)[places]


def _order_rows(table: Table) -> ndarray:
    """Return each line's own row, or its order's first row in a file that names an order on that row alone."""
    of_order = [index for name in ("supplier", "line_status") for index, _ in table.matching.all_of(name)]
    if "order" not in table.known or not of_order:
        return np.arange(table.size)
    return own_or_above(~np.any([table.rows_where(i, bool) for i in (table.known["order"][0], *of_order)], axis=0))


def _are_closed(table: Table) -> ndarray:
    closed = np.zeros(table.size, bool)
    for index, heading in table.matching.all_of("line_status"):
        words = YES if hints("line_closed_header").search(heading.name) else ()
        closed |= table.rows_where(index, lambda text: text.lower() in words or _says_closed(text))  # noqa: B023
        # Where the file counts what has come, a day of receipt may be that of a part delivery.
        if words and not ("received" in heading.name and _counts_receipts(table)):
            closed |= rows_dated_by_today(table, index)
    return closed


def _counts_receipts(table: Table) -> bool:
    return table.has("received") or bool(hints("outstanding").search(table.known["quantity"][1].name))


def _says_closed(text: str) -> bool:
    return bool(hints("line_closed").fullmatch(" ".join(text.lower().replace("_", " ").split())))


def _still_to_come(table: Table, problems: Problems) -> ndarray:
    """Take the outstanding quantity, or else what was ordered less what was received or cancelled."""
    is_stated = table.known["quantity"][0] != table.known.get("ordered", (None,))[0]
    stated = table.read_on_demand("quantity", problems) if is_stated else np.full(table.size, nan)
    needed, found = isnan(stated) & ~problems.mask(), Problems(table.size)
    gone = sum(np.nan_to_num(table.read_on_demand(name, found)) for name in ("received", "cancelled"))
    left = table.read_on_demand("ordered", found) - gone
    problems.update({row: message for row, message in found.items() if needed[row]})
    return np.where(needed, left, stated)


def _due_days(table: Table, order_rows: ndarray, problems: Problems) -> ndarray:
    """Take each line's date from the best column that has one."""
    due = np.full(table.size, nan)
    for claim in table.matching.all_of("due_date"):
        days, found = read_days(table.reading(claim), "due_date", last=True), Problems(table.size)
        days.report(found)
        problems.update({row: message for row, message in found.items() if isnan(due[row]) and row not in problems})
        own = real_days(days.by_row)
        due = np.where(isnan(due), np.where(isnan(own), own[order_rows], own), due)
    return due


def _units_each(table: Table, items: Table, row: ndarray, case_pack: ndarray) -> ndarray:
    """Return how many units of stock each line's unit is; NaN if that is not known."""
    if "unit" not in table.known or "base" in table.known["quantity"][1].name:
        return np.ones(table.size)
    names, unit = table.coded_text(table.known["unit"][0])
    pairs, which = np.unique(row * len(names) + unit, return_inverse=True)
    stocked, bought, sizes = items.text("unit"), items.text("purchase_unit"), []
    for item, place in zip(*(part.tolist() for part in np.divmod(pairs, len(names))), strict=True):
        size = units_in(names[place], stocked[item])
        is_pack = units_in(names[place], bought[item]) == 1 if bought[item] else bool(stocked[item])
        sizes.append(case_pack[item] if np.isnan(size) and is_pack and case_pack[item] > 0 else size)
    return np.array(sizes)[which]


def _texts(table: Table, name: str, rows: ndarray) -> ndarray:
    texts, places = table.coded_text(table.known[name][0]) if name in table.known else ([""], np.zeros(table.size, int))
    return objects(texts)[places[rows]]


def read_open_lines(table: Table, items: Table, case_pack: ndarray) -> LinesToCome:
    bad, unclear = Problems(table.size), Problems(table.size)
    bad.update(table.faults)
    row, order_rows = _item_rows(table, items), _order_rows(table)
    closed, quantity = _are_closed(table)[order_rows] & ~table.blank, _still_to_come(table, bad)
    counts = ~table.blank & ~closed
    bad.check(isnan(quantity), f"{table.header('quantity')} is blank; type what is still to come, or 0")
    due, each = _due_days(table, order_rows, unclear), _units_each(table, items, row, case_pack)
    is_open = counts & (quantity > 0) & ~bad.mask()
    for line in np.flatnonzero(isnan(each) & is_open).tolist():
        unclear.note(line, "its unit is not that of the stock, and was counted as one; give the item a case_pack")
    for index, suspect in suspect_columns(table):
        unclear.check(suspect, f"'{table.title(index)}' was not understood")
    matched, unmatched = counts & (row >= 0), is_open & (row < 0)

    def by_item(found: Problems, lines: ndarray) -> Mapping[int, str]:
        worded = {int(row[n]): f"{table.name} {table.place(n)}: {found[n]}" for n in reversed(found) if lines[n]}
        return MappingProxyType(worded)

    kept, each = np.flatnonzero(is_open & matched), np.nan_to_num(each, nan=1.0)
    notices = [_CLOSED(table, count=int(closed.sum()))] if closed.any() else []
    if unmatched.any():
        texts, places = table.item_keys
        units = np.bincount(places[unmatched], quantity[unmatched])
        names = [texts[place] for place in np.argsort(-units)[: np.count_nonzero(units)].tolist()]
        notices.append(_UNMATCHED(table, count=int(unmatched.sum()), names=names))
    if undated := int(isnan(due[kept]).sum()):
        notices.append(_UNDATED(table, count=undated))
    if table.unknown:
        notices.append(_UNUSED(table, headers=table.titles(table.unknown)))
    cost = table.read_on_demand("unit_cost", uncosted := Problems(table.size)) / each
    if lines := [line for line in uncosted if is_open[line] and matched[line]]:
        notices.append(_UNCOSTED(table, count=len(lines), problem=uncosted[lines[0]]))
    labels = (_texts(table, name, order_rows[kept]) for name in ("order", "supplier"))
    columns = row[kept], (quantity * each)[kept], due[kept], *labels, np.where(cost > 0, cost, nan)[kept]
    findings = by_item(bad, matched), by_item(unclear, matched & is_open), tuple(notices)
    return LinesToCome(*map(read_only, columns), *findings)  # type: ignore[call-arg, arg-type]
