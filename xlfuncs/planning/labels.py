"""Tie results to the tables that they came from: the items' names, the user's own columns and headers, the notices."""

from collections.abc import Iterable

from numpy import isnan, ndarray

from core.columns import full, some
from core.model.payment import Payments
from xlfuncs.cells import Cell, is_blank, objects, squeezed, text_of
from xlfuncs.intake.inputs import Inputs
from xlfuncs.intake.items.catalogue import Catalogue
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.results.notes import REPEATED
from xlfuncs.results.table import Results

_OPTIONAL = (
    "current_profit", "current_cost", "gain", "order_space", "shadow_price", "space_shadow_price", "gap_bound",
    "supplier",
)  # fmt: skip
IDLE_TAKINGS = NoticeKind(
    "idle_takings",
    "If your takings pay off your borrowing, use interest_rate: interest_charged alone overrates a cash discount.",
)


def caps_of(inputs: Inputs) -> dict[str, float]:
    """Return the budget and the space, where they are set."""
    return {name: cap for name in ("budget", "space") if (cap := inputs.settings.option(name)) is not None}


def item_names(catalogue: Catalogue) -> ndarray:
    """Return each item's code as given, or its row's number if there is no such column."""
    if "item" not in catalogue.table.known:
        return objects([str(row + 1) for row in catalogue.source.tolist()])
    texts, places = catalogue.table.item_keys
    return objects(list(map(texts.__getitem__, places[catalogue.source].tolist())))


def with_origin(results: Results, catalogue: Catalogue, notices: Iterable[Notice] = ()) -> Results:
    """Add the run's notices, and put the user's own headers in the notes in place of our column names."""
    tables, items = catalogue.inputs.tables, catalogue.table
    headers = {name: tables["terms"].header(name) for name in ("min_order", "case_pack") if "terms" in tables}
    headers |= {name: items.header(name) for name in items.known}
    typed = {header for table in tables.values() for header in table.headers}  # a note may mean one of these
    results.use_headers({name: text for name, text in headers.items() if text and text != name and name not in typed})
    results.inputs, results.notices = catalogue.inputs, [*catalogue.notices, *notices]
    terms = catalogue.values.get("supplier_credit"), catalogue.breaks
    results.notices += idle_takings(catalogue, *(one.payment for one in terms if one))
    return results


def idle_takings(catalogue: Catalogue, *payments: Payments) -> list[Notice]:
    """Point to `interest_rate` if these terms have a cash discount that is weighed with `interest_charged` alone."""
    if not some((catalogue.get("interest_charged") > 0) & isnan(catalogue.get("interest_earned"))):
        return []
    offered = {payment for column in payments for payment in full(column, 1).tolist()}
    return [IDLE_TAKINGS()] if any(payment and len(payment.ways) > 1 for payment in offered) else []


def titled(results: Results, catalogue: Catalogue, rows: ndarray, shown: str, **labels: ndarray) -> Results:
    """Label results whose rows belong to these items, and choose the columns that are shown."""
    results.shown = shown.split()
    results.lead_with(item=item_names(catalogue)[rows], **labels)
    return with_origin(results, catalogue)


def labelled(results: Results, catalogue: Catalogue) -> Results:
    """Put the item on the left, and on the right its supplier and the user's own columns.

    The catalogue must be an unbroken run of the table's rows.
    """
    table, first, end = catalogue.table, int(catalogue.source[0]), int(catalogue.source[-1]) + 1
    rows = slice(first, end)
    results.lead_with(item=item_names(catalogue))
    if some(table.repeats[rows]):
        results["note"][table.repeats[rows]] += REPEATED
    if table.has("supplier"):
        results.add("supplier", objects(table.text("supplier")[rows]), label=True)
    taken = set(map(squeezed, [*results.sources, *_OPTIONAL]))
    for index in table.carried:
        header, cells = table.title(index), table.columns[index][rows]
        while squeezed(header) in taken or not squeezed(header):
            header = f"input_{header}"
        taken.add(squeezed(header))
        results.add(header, objects(list(map(_as_carried, cells))), shown=True, label=True)
        if index == table.description_column:
            results.description = header
    for row, remark in catalogue.remarks.items():
        if first <= row < end:
            results["note"][row - first] += f"; {remark}"
    results.optional, results.blank = _OPTIONAL, table.blank[rows] if some(table.blank) else None
    return with_origin(results, catalogue)


def _as_carried(cell: Cell) -> Cell:
    if is_blank(cell):
        return None
    return cell if type(cell) in (str, bool) or (type(cell) in (float, int) and abs(cell) < 1e300) else text_of(cell)
