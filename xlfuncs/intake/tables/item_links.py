"""Tie another table's rows to the items, where one file names them by code and the other in words."""

from collections import Counter
from collections.abc import Sequence

from xlfuncs.cells import key_of
from xlfuncs.intake.headers.vocabulary import MatchRank
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import NoticeKind

_LINKED = NoticeKind("linked", "{table} is matched to the items by its {header:quoted} and their {other:quoted}.")


def _candidates(table: Table) -> Sequence[int]:
    """Return the columns that could name the item, the chosen one first."""
    claims = table.matching.claims.get("item", [])
    return [index for index, _ in claims] if claims and claims[0][1].rank > MatchRank.SETTING else table.item_columns


def _keys(table: Table, index: int) -> set[str]:
    return set(map(key_of, table.coded_text(index)[0])) - {""}


def link_to_items(table: Table, items: Table) -> Table:
    """If the table's item column names none of the items, take the pair of columns that have most in common."""
    theirs, ours = _candidates(table), [index for index, _ in items.matching.claims.get("item", [])]
    if len(theirs) * len(ours) < 2 or len(table.item_columns) > 1 or len(items.item_columns) > 1:
        return table
    if not _keys(table, theirs[0]).isdisjoint(_keys(items, ours[0])):
        return table
    known = {index: _keys(items, index) for index in ours}
    shared = {(one, other): len(_keys(table, one) & known[other]) for one in theirs for other in ours}
    (one, other), count = max(shared.items(), key=lambda entry: entry[1])
    if not count:
        return table
    texts, places = table.coded_text(one)
    if other != ours[0]:  # a name that two items share is neither's
        keys = list(map(key_of, items.text_at(other)))
        counts = Counter(keys)
        codes = {key: code for key, code in zip(keys, items.text("item"), strict=True) if key and counts[key] == 1}
        texts = tuple(codes.get(key_of(text), text) for text in texts)
    notice = _LINKED(table, header=table.headers[one], other=items.headers[other])
    return table.revised(notice, item_columns=(one,), item_keys=(texts, places))
