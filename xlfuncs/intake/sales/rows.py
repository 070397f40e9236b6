"""Finds the date and the item of each row of the sales."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy import isnan, ndarray

from xlfuncs.cells import coded, is_blank, key_of, squeezed
from xlfuncs.intake.headers.sales_rules import PERSON_OR_ITEM
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.item_codes import code_matcher
from xlfuncs.intake.layout.fill_down import is_grouped, own_or_above
from xlfuncs.intake.sales import messages
from xlfuncs.intake.sales.labels import in_three_columns
from xlfuncs.intake.sales.periods import numbered_period, subtotals
from xlfuncs.intake.tables.date_columns import Days, read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import HEADER, Fix, Notice

_MOST_LABELS = 300  # with more dates than this, the rows are days or lines, which have no quarters among them


def _is_blank(table: Table, name: str) -> ndarray:
    distinct, places = coded(table.columns[table.known[name][0]])
    return np.array([not cell and cell != 0 for cell in distinct], bool)[places]


def find_days(table: Table) -> tuple[Days | None, set[int]]:
    """Read the dates, and say which columns gave them. There are none if the rows are only numbered, as W1, W2."""
    if not table.has("date"):
        return None, set()
    if parts := in_three_columns(table):
        return parts
    sample = [cell for cell in table.columns[table.known["date"][0]][:200] if not is_blank(cell)]
    if 2 * sum(bool(numbered_period(cell)) for cell in sample) >= len(sample):
        return None, set()
    days = read_days(table, "date")
    if any(map(is_blank, days.cells)):
        days = replace(days, places=days.places[own_or_above(_takes_date_above(table, days))])
    if isnan(days.distinct).all() and not (days.questions or table.questions):
        if table.known["date"][1].rank is MatchRank.WEAK:  # labels, in words that are not known
            return None, set()
        fixes = Fix("column", HEADER, "date"), Fix("column", table.header("date"), "ignore", "for a row a period")
        question = messages.NO_DATES(table, header=table.header("date"), cell=sample[0], fixes=fixes)
        days = replace(days, questions=(question,))
    return days, set()


def _takes_date_above(table: Table, days: Days) -> ndarray:
    """Mark the rows with no date of their own. Some systems date only the first line of an order or a day."""
    blank = _is_blank(table, "date")
    if is_grouped(days.places, blank, ~table.blank):
        return blank
    if not table.has("invoice"):
        return np.zeros(table.size, bool)
    number = table.coded_text(table.known["invoice"][0])[1]
    return blank & (_is_blank(table, "invoice") | (number == np.roll(number, 1)))


@dataclass(frozen=True)
class SoldItems:
    names: list[str]
    of_row: ndarray  # -1 for a row that is no sale
    key: Callable[[str], str]  # two codes are one item if it gives the same for both
    subtotals: ndarray  # the rows that are quarters among months, and the like


def find_items(table: Table, items: Table | None, days: Days | None) -> SoldItems:
    texts, places = table.item_keys
    idle, sums = table.blank, np.zeros(table.size, bool)
    if "" in texts and is_grouped(places, unnamed := table.rows_with_no_item(), ~idle):
        totals = np.array([text.lower().startswith("total ") for text in texts])[places] & ~unnamed
        places = places[own_or_above(unnamed)]  # a report by item, which may name it on a row of its own
        idle = idle | (~unnamed & _is_blank(table, "quantity")) | totals
    elif "" in texts and len(texts) > 1:  # a row with neither an item nor a quantity is a heading or a remark
        idle = idle | (table.rows_with_no_item() & _is_blank(table, "quantity"))
    if table.has("date") and not table.wide:
        labels, of_row = (days.cells, days.places) if days else table.coded_text(table.known["date"][0])
        sums = subtotals(labels)[of_row] & ~idle if len(labels) < _MOST_LABELS else sums
    padded = [] if table.has_own_names else [key_of(text) for text in texts if text[:1] == "0" and text.isdigit()]
    key, idle = code_matcher(items.item_keys[0] if items else padded), idle | sums
    numbers: dict[str, int] = {}
    number, names = np.full(len(texts), -1), list[str]()
    for place in np.flatnonzero(np.bincount(places[~idle], minlength=len(texts))).tolist():
        number[place] = numbers.setdefault(key(texts[place]), len(numbers))
        if number[place] == len(names):
            names.append(texts[place])
        elif texts[place].startswith("0"):  # the code as it was before a spreadsheet dropped its zeros
            names[number[place]] = texts[place]
    return SoldItems(names, np.where(idle, -1, number[places]), key, sums)


def ask_if_customers(table: Table, items: Table | None) -> Iterator[Notice]:
    """Ask about a column called Name on invoice lines, unless it names some of the items."""
    if not table.has("item") or not table.has("invoice", "line_status") or len(table.item_columns) > 1:
        return
    index, heading = table.item_columns[0], dict(table.matching.claims["item"]).get(table.item_columns[0])
    if heading is None or heading.rank is MatchRank.SETTING or heading.name not in PERSON_OR_ITEM:
        return
    if any(hints("customer").search(squeezed(header)) for header in table.headers):
        return
    key = code_matcher(codes := items.item_keys[0] if items else ())
    if set(map(key, table.item_keys[0])).isdisjoint(set(map(key, codes)) - {""}):
        header = table.headers[index]
        fixes = Fix("column", header, "item", "if they are items"), Fix("column", HEADER, "item", "for another column")
        yield messages.CUSTOMERS(table, header=header, fixes=fixes)


def descriptions(table: Table, sold: SoldItems) -> Callable[[], list[str]]:
    """Return a function that finds each item's name in words, from the last of its rows that has one."""
    index, size = table.description_column, len(sold.names)
    if index is None:
        return lambda: [""] * size

    def read() -> list[str]:
        texts, places = table.coded_text(index)
        rows, latest = table.rows_where(index, bool) & (sold.of_row >= 0), np.full(size, -1)
        latest[sold.of_row[rows]] = places[rows]
        return [texts[place] if place >= 0 else "" for place in latest.tolist()]

    return read
