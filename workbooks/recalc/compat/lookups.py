"""Lookups of the nearest key. Excel does not ask whether keys are sorted, and sheets come to rely on what it finds."""

from bisect import bisect_left
from collections.abc import Sequence

from workbooks.recalc.compat.conversions import Failed, Value, cells_of, is_number, rows_of


def _rank(value: Value) -> tuple[int, Value]:
    """Return a key by which numbers sort before text, then TRUE and FALSE, errors and blanks."""
    if is_number(value):
        return 0, value
    if type(value) is str:
        return 1, value.casefold()
    return (2, value) if type(value) is bool else (3, 0) if type(value) is dict else (4, 0)


def _last_within(key: Value, keys: Sequence[Value]) -> int:
    """Find the last value that is not above the key. Values of other types, and errors, are passed over."""
    wanted, low, high, found = _rank(0.0 if key is None else key), 0, len(keys) - 1, None
    while low <= high:
        middle = (low + high) // 2
        at = next((i for i in range(middle, high + 1) if _rank(keys[i])[0] == wanted[0]), None)
        if at is None or _rank(keys[at]) > wanted:
            high = middle - 1
        elif _rank(keys[at]) < wanted:
            found, low = at, at + 1
        else:
            while at < high and _rank(keys[at + 1]) == wanted:
                at += 1
            return at
    if found is None:
        raise Failed("Na")
    return found


def _last_not_below(key: Value, keys: Sequence[Value]) -> int:
    """Find a key among descending values. Excel reads from the top, and stops at one that is not above the key."""
    wanted, found = _rank(0.0 if key is None else key), None
    for at, rank in enumerate(map(_rank, keys)):
        if rank[0] == wanted[0]:
            found = at if rank >= wanted else found
            if rank <= wanted:
                break
    if found is None:
        raise Failed("Na")
    return found


def _columns(table: Value) -> list[list[Value]]:
    return list(map(list, zip(*rows_of(table), strict=True)))


def lookup(key: Value, keys: Value, values: Value = None) -> Value:
    rows = rows_of(keys)
    lines = rows if len(rows[0]) > len(rows) else _columns(rows)
    found, at = lines[-1] if values is None else cells_of(values), _last_within(key, lines[0])
    if at >= len(found):
        raise Failed("Na")
    return found[at]


def match(key: Value, keys: Value, order: float = 1) -> int:
    if not order or type(keys) is not list or min(len(keys), len(keys[0])) > 1:
        raise Failed("Na")
    return (_last_within if order > 0 else _last_not_below)(key, cells_of(keys)) + 1


def table_lookup(down: bool, key: Value, table: Value, line: float, nearest: Value = True) -> Value:
    lines = _columns(table) if down else rows_of(table)
    if not nearest:
        raise Failed("Na")
    at = _last_within(key, lines[0])
    if not 1 <= line < len(lines) + 1:
        raise Failed("Value" if line < 1 else "Ref")
    return lines[int(line) - 1][at]


def xmatch(key: Value, keys: Value, nearest: float = 0, search: float = 1) -> int:
    """`nearest` is 1 for the next larger and -1 for the next smaller. `search` is 2 to halve, and negative to start
    from the end. Wildcards are left to the engine."""
    if nearest not in (-1, 0, 1) or search not in (-2, -1, 1, 2):
        raise Failed("Value")
    ranks, wanted = list(map(_rank, cells_of(keys)))[:: 1 if search > 0 else -1], _rank(key)
    if abs(search) == 2:
        at = bisect_left(ranks, wanted)
        if ranks[at : at + 1] != [wanted]:
            at = at if nearest > 0 else at - 1 if nearest < 0 else -1
    else:
        fitting = [rank for rank in ranks if rank == wanted or (nearest and (rank > wanted) == (nearest > 0))]
        at = ranks.index((min if nearest > 0 else max)(fitting)) if fitting else -1
    if not 0 <= at < len(ranks):
        raise Failed("Na")
    return at + 1 if search > 0 else len(ranks) - at


def xlookup(
    key: Value, keys: Value, values: Value, otherwise: Value = None, nearest: float = 0, search: float = 1
) -> Value:
    down = len(rows_of(keys)[0]) == 1
    lines = rows_of(values) if down else _columns(values)
    lines = lines + [[None] * len(lines[0])] * (len(cells_of(keys)) - len(lines))  # a whole column may arrive cut
    try:
        line = lines[xmatch(key, keys, nearest, search) - 1]
    except Failed as failure:
        if otherwise is None or failure.value["kind"] != "Na":
            raise
        return otherwise
    return line[0] if len(line) == 1 else [line] if down else _columns([line])
