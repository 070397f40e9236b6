"""Fit notes and notices into cells. Excel shows #VALUE! for a whole array if one text is over 255 UTF-16 units."""

from collections.abc import Iterable, Sequence

from xlfuncs.notices import Audience, Notice, worded

LIMIT = 255
ALSO = ". Also, "
_MOST_ROWS, _SHORTEST_PART = 20, 40


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def _cut(text: str, room: int) -> str:
    if _units(text) <= room:
        return text
    return text.encode("utf-16-le", "surrogatepass")[: 2 * (room - 1)].decode("utf-16-le", "ignore") + "…"


def within_limit(text: str) -> str:
    """Cut to fit. A note and the notices joined to it share the room, and the longest give way."""
    if len(text) <= LIMIT // 2 or _units(text) <= LIMIT:
        return text
    parts = text.split(ALSO)
    for room in range(LIMIT, _SHORTEST_PART - 1, -1):
        joined = ALSO.join(_cut(part, room) for part in parts)
        if _units(joined) <= LIMIT:
            break
    return _cut(joined, LIMIT)


def as_clauses(notices: Iterable[Notice]) -> list[str]:
    """Word notices to follow other text in a cell: with no full stop, and with no capital but that of a name."""
    texts = [text.removesuffix(".") for text in worded(notices, Audience.CELL)]
    return [
        text[0].lower() + text[1:] if text.split()[0].istitle() and text.split()[0].isalpha() else text
        for text in texts
    ]


def join_notices(rows: Sequence[list], column: int, notices: Sequence[str]) -> None:
    """Add each notice about a whole table to the first note with room for it, or else to the shortest."""
    near = [row for row in rows[:_MOST_ROWS] if row[column] is not None]
    for notice in notices:
        with_room = (row for row in near if _units(row[column] + ALSO + notice) <= LIMIT)
        row = next(with_room, None) or min(near, key=lambda row: _units(row[column]))
        row[column] += ALSO + notice
