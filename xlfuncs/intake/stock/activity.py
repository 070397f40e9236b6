"""Find the rows of the items table that are never ordered: inactive items, services, and what is not stocked."""

import numpy as np
from numpy import isnan, ndarray

from core.columns import full
from xlfuncs.cells import objects, quoted
from xlfuncs.intake.headers.claims import Claim
from xlfuncs.intake.headers.contents import NO, YES
from xlfuncs.intake.headers.vocabulary import MatchRank, hints
from xlfuncs.intake.tables.date_columns import rows_dated_by_today
from xlfuncs.intake.tables.table import Table

_YES, _NO = (*YES, "t", "x", "-1", "ja"), (*NO, "f", "nein")


def says_no_stock(table: Table, index: int) -> ndarray:
    """Mark the rows that have words such as `not stocked` in place of a number."""
    if table.plain(index) is not None:
        return np.zeros(table.size, bool)
    return table.rows_where(index, lambda text: hints("no_stock").fullmatch(text.lower()))


def _rules_out(table: Table, claim: Claim, on_hand: ndarray) -> ndarray:
    index, heading = claim

    def says(words: str) -> ndarray:
        return table.rows_where(index, lambda text: hints(words).fullmatch(text.lower()))

    if heading.name.endswith("inventorytracker"):  # Shopify leaves it blank for what it does not count
        return ~table.rows_where(index, bool) & (np.nan_to_num(on_hand) == 0)
    found = says("item_inactive")
    if heading.rank < MatchRank.WEAK:
        words = _YES if heading.field.name == "inactive" else _NO
        found |= table.rows_where(index, lambda text: text.lower() in words)
        if heading.field.name == "inactive":
            found |= rows_dated_by_today(table, index)
    # A type may as well be a category of goods, so it counts only where the row has no stock.
    return found | (says("item_service") & (np.nan_to_num(on_hand) == 0)) | (says("item_uncounted") & isnan(on_hand))


def inactive_reasons(table: Table) -> ndarray:
    """Return why each row is not to be ordered, such as "Status is 'Archived'", or an empty text."""
    reasons, on_hand, causes = np.full(table.size, "", object), np.full(table.size, np.nan), []
    if "on_hand" in table.known:
        on_hand = full(table.parsed("on_hand")[0].value, table.size)
        unstocked = [says_no_stock(table, index) for index, _ in table.matching.all_of("on_hand")]
        causes.append((table.known["on_hand"][0], np.all(unstocked, axis=0)))
    claims = [*table.matching.all_of("active"), *table.matching.all_of("inactive")]
    causes += [(claim[0], _rules_out(table, claim, on_hand)) for claim in claims]
    stated = [index for index, head in claims if head.rank is MatchRank.SETTING or table.headers[index] == "active"]
    is_stated = np.any([table.rows_where(index, bool) for index in stated], axis=0)  # the user's own word wins
    for index, rows in causes:
        rows = rows if index in stated else rows & ~is_stated
        texts, places = table.coded_text(index)
        header = " ".join(table.headers[index].split())
        used, which = np.unique(places[rows], return_inverse=True)
        reasons[rows] = objects([f"{header} is {quoted(texts[p]) if texts[p] else 'blank'}" for p in used])[which]
    return reasons
