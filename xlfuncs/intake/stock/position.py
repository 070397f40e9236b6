"""Each item's stock position, from whatever the items table and the open orders say of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy import isnan, nan, ndarray

from xlfuncs.cells import key_of, objects, read_only
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.service import check_units
from xlfuncs.intake.stock.activity import inactive_reasons
from xlfuncs.intake.stock.figures import by_item, by_row, leading_rows, real_days, rows_placed
from xlfuncs.intake.stock.open_orders import read_open_lines
from xlfuncs.intake.stock.suspect_columns import suspect_columns
from xlfuncs.intake.stock.units import units_in
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import HEADER, Fix, Notice, NoticeKind
from xlfuncs.problems import Problems

_FIGURES = ("on_hand", "available", "committed", "on_order", "projected")
_OVERDUE = NoticeKind(
    "overdue",
    "{count:#open order line} {count:is|are} overdue: {names:list10}. "
    "{count:It is|They are} still counted, and assumed to come one lead time from today.",
)
_UNSELLABLE = NoticeKind(
    "unsellable_stock",
    "Did not count the stock on {count:#row} of {table}, as its location is for damaged or quarantined goods.",
)
_UNSIZED = NoticeKind(
    "unsized_purchase_unit",
    "{header:quoted} in {table} gives {count:#item} a unit such as {unit:quoted}, but not how many it holds. "
    "Those lines are ordered in single units, and marked for review.",
    remedy="To settle it",
    urgent=True,
)


class Batches(NamedTuple):
    """The parts of the stock on hand that have an expiry date."""

    row: ndarray
    quantity: ndarray
    expires: ndarray  # in days from today


class Deliveries(NamedTuple):
    """What is still to come: the open lines, and any `on_order` that has a date on the item's own row."""

    row: ndarray
    quantity: ndarray
    due: ndarray  # in days from today: below zero if it is overdue, and NaN if it has no date
    order: ndarray
    supplier: ndarray
    unit_cost: ndarray  # NaN if it is not known


@dataclass(frozen=True)
class StockPosition:
    """Each array has an entry for each row of the items table, and each mapping is by that row."""

    on_hand: ndarray  # NaN where it is blank or bad
    committed: ndarray
    on_order: ndarray  # all of it, dated or not
    undated: ndarray
    min_stock: ndarray
    their_reorder_point: ndarray  # NaN where there is none
    active: ndarray
    inactive_reason: ndarray
    case_pack: ndarray  # the units in a purchase unit, where only its name says so; otherwise NaN
    purchase_unit: ndarray  # what one case_pack is called, or an empty text
    supplier_item: ndarray
    batches: Batches
    deliveries: Deliveries
    problems: Mapping[int, str]
    remarks: Mapping[int, str]  # for the item's note
    doubts: Mapping[int, str]  # why its line should be reviewed
    notices: tuple[Notice, ...]

    def __post_init__(self) -> None:
        for part in (*vars(self).values(), *self.batches, *self.deliveries):
            read_only(part)


def read_position(inputs: Inputs) -> StockPosition:
    table, today = inputs.tables["items"], inputs.settings.today.toordinal()
    size, leads, problems, doubts = table.size, leading_rows(table), Problems(table.size), Problems(table.size)
    rows = {name: by_row(table, name, problems) for name in _FIGURES}
    rows["on_hand"] = np.where(isnan(rows["on_hand"]), rows["available"], rows["on_hand"])
    unsellable = rows_placed(table, "place_unsellable") & (rows["on_hand"] > 0)
    set_aside = [_UNSELLABLE(table, count=int(unsellable.sum()))] if unsellable.any() else []
    for name in ("on_hand", "available", "committed", "projected"):
        rows[name] = rows[name] * ~unsellable
    stated = _with_changes(table, {name: by_item(table, name, values) for name, values in rows.items()})
    reasons = inactive_reasons(table)
    pack, new_pack, purchase_unit, unsized = purchase_units(table, (reasons == "") & ~table.blank)
    notices = [*_note_unsized(table, unsized, doubts), *set_aside]
    for index, suspect in suspect_columns(table):
        for row in np.unique(leads[suspect]).tolist():
            doubts.note(row, f"'{table.title(index)}' was not understood, and could change this order")

    lines = Deliveries(np.zeros(0, np.intp), np.zeros(0), np.zeros(0), objects([]), objects([]), np.zeros(0))
    if open_orders := inputs.tables.get("open_orders"):
        found = read_open_lines(open_orders, table, pack)
        lines = Deliveries(found.row, found.quantity, found.due - today, found.order, found.supplier, found.unit_cost)
        notices += found.notices
        problems.note_all(found.problems)
        doubts.note_all(found.doubts)
    listed = np.bincount(lines.row, lines.quantity, size)
    committed, on_order = _committed_and_coming(table, stated, listed)
    dated = _dated_on_own_rows(table, rows["on_order"], on_order - listed, today, problems)
    deliveries = Deliveries(*map(np.concatenate, zip(lines, dated, strict=True)))
    undated = on_order - np.bincount(deliveries.row, deliveries.quantity * ~isnan(deliveries.due), size)
    batches = _batches(table, rows["on_hand"], today, problems)

    min_stock = table.read_on_demand("min_stock", problems)
    min_stock = np.where(isnan(min_stock), inputs.settings.value("min_stock") or 0.0, min_stock)
    on_hand = np.where(reasons == "", stated["on_hand"], np.nan_to_num(stated["on_hand"]))
    problems.check(isnan(on_hand), "on_hand is blank; type the units in stock, or 0")
    figures = {"on_hand": on_hand, "on_order": on_order, "committed": committed, "min_stock": min_stock}
    for name, units in figures.items():
        check_units(problems, name, units)

    def of_active_items(found: Mapping[int, str]) -> Mapping[int, str]:
        return MappingProxyType({row: text for row, text in found.items() if not reasons[row]})

    return StockPosition(
        on_hand=on_hand,
        committed=committed,
        on_order=on_order,
        undated=undated.clip(0).round(9),
        min_stock=min_stock,
        their_reorder_point=table.read_on_demand("their_reorder_point", Problems(size)),
        active=reasons == "",
        inactive_reason=reasons,
        case_pack=new_pack,
        purchase_unit=purchase_unit,
        supplier_item=objects(table.text("supplier_item")),
        batches=batches,
        deliveries=deliveries,
        problems=of_active_items(problems),
        remarks=of_active_items(table.merged.remarks if table.merged else {}),
        doubts=of_active_items(doubts),
        notices=(*notices, *_note_overdue(table, deliveries)),
    )


def _with_changes(table: Table, stated: dict[str, ndarray]) -> dict[str, ndarray]:
    """Add what has been received or ordered since the stock was exported."""
    if not (changes := {key_of(item): pair for item, pair in table.settings.stock_changes.items()}):
        return stated
    pairs = np.zeros((table.size, 2))
    for row, item in enumerate(table.text("item")):
        pairs[row] = (0, 0) if table.blank[row] else changes.pop(key_of(item), (0, 0))
    received, ordered = pairs.T
    added = {"on_hand": received, "available": received, "on_order": ordered, "projected": received + ordered}
    stated = stated | {"on_order": np.nan_to_num(stated["on_order"])}
    return {name: values + added.get(name, 0) for name, values in stated.items()}


def _committed_and_coming(table: Table, stated: dict[str, ndarray], listed: ndarray) -> tuple[ndarray, ndarray]:
    """Reconcile the figures that say the same thing twice. `listed` is what the open lines add up to."""
    on_hand, available, committed, on_order, projected = (stated[name] for name in _FIGURES)
    coming = np.fmax(on_order, listed)
    if "available" in table.known and table.known["available"][0] == table.known["on_hand"][0]:
        promised = np.zeros(table.size)  # what is committed has been taken off already
    elif table.has("committed") or not (available > on_hand).any():
        promised = np.nan_to_num(np.fmax(committed, np.maximum(on_hand - available, 0)))
    else:  # some systems count what is coming as available
        promised, projected = np.zeros(table.size), np.where(isnan(projected), available, projected)
    beyond = np.nan_to_num(projected - (on_hand - promised + coming))
    if not table.has("on_order"):
        coming = coming + beyond.clip(0)
    return promised if table.has("committed") else promised + (-beyond).clip(0), coming


def _days_from_today(table: Table, name: str, today: int, matters: ndarray, problems: Problems) -> ndarray:
    """Read a column of dates on the rows where it `matters`. It is NaN on the others."""
    if name not in table.known:
        return np.full(table.size, nan)
    days, found, leads = read_days(table, name, last=True), Problems(table.size), leading_rows(table)
    days.report(found)
    for row in filter(matters.__getitem__, found):
        problems.note(int(leads[row]), found[row])
    is_own = table.merged.counted & ~table.blank[leads] if table.merged else ~table.blank
    return np.where(matters & is_own, real_days(days.by_row) - today, nan)


def _dated_on_own_rows(
    table: Table, on_order: ndarray, unlisted: ndarray, today: int, problems: Problems
) -> Deliveries:
    """Date what is on order by the item's own row, as far as the open lines do not account for it."""
    due = _days_from_today(table, "due_date", today, on_order > 0, problems)
    rows = np.flatnonzero(~isnan(due) & (unlisted[leading_rows(table)] > 0))
    item = leading_rows(table)[rows]
    share = np.minimum(unlisted[item] / np.bincount(item, on_order[rows], table.size)[item], 1)
    suppliers = objects(table.text("supplier") if len(rows) else [])[rows]
    return Deliveries(item, on_order[rows] * share, due[rows], objects([""] * len(rows)), suppliers, due[rows] * nan)


def _batches(table: Table, on_hand: ndarray, today: int, problems: Problems) -> Batches:
    expires = _days_from_today(table, "expires", today, on_hand > 0, problems)
    rows = np.flatnonzero(~isnan(expires))
    return Batches(leading_rows(table)[rows], on_hand[rows], expires[rows])


def purchase_units(table: Table, active: ndarray) -> tuple[ndarray, ndarray, ndarray, ndarray]:
    """Return each item's pack, the packs that only a unit's name gives, those names, and the units of no known size."""
    stated = table.read_on_demand("case_pack", Problems(table.size))
    stated = np.where(isnan(stated), np.float64(table.settings.value("case_pack")), stated)
    if not table.has("purchase_unit"):
        return stated, np.full(table.size, nan), np.full(table.size, "", object), np.zeros(table.size, bool)
    names = table.text("purchase_unit")
    size = np.array(list(map(units_in, names, table.text("unit"))))
    new = np.where((size > 1) & ~(stated > 1), size, nan)
    pack = np.where(isnan(new), stated, new)
    is_pack = (pack > 0) & ((size == pack) & (size != 1) | isnan(size) & (pack != 1))
    return pack, new, np.where(is_pack, objects(names), ""), isnan(size) & ~(stated > 0) & active


def _note_unsized(table: Table, unsized: ndarray, doubts: Problems) -> Iterator[Notice]:
    rows, names, header = np.flatnonzero(unsized).tolist(), table.text("purchase_unit"), table.header("purchase_unit")
    for row in rows:
        doubts.note(row, f"it is bought by the {names[row]}, and no case_pack says how many that holds")
    if rows:
        fixes = [Fix("column", HEADER, "case_pack"), Fix("column", header, "ignore", "if stock is counted in it too")]
        yield _UNSIZED(table, header=header, count=len(rows), unit=names[rows[0]], fixes=fixes)


def _note_overdue(table: Table, deliveries: Deliveries) -> Iterator[Notice]:
    """Name the overdue orders, the latest first. A line with no order number goes by its item."""
    late = np.flatnonzero(deliveries.due < 0)
    if len(late := late[np.argsort(deliveries.due[late], kind="stable")]):
        items = objects(table.text("item"))[deliveries.row[late]]
        names = np.where(deliveries.order[late] == "", items, deliveries.order[late]).tolist()
        yield _OVERDUE(count=len(late), names=[name or "an item with no name" for name in dict.fromkeys(names)])
