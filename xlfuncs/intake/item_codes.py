"""Matches the codes in another table to the items, where a spreadsheet or a report has written them differently."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache

from xlfuncs.cells import key_of
from xlfuncs.intake.values.patterns import pattern

_NUMBER = pattern(r"0*(\d+?)(?:\.0+)?")
_WITH_NAME = pattern(r"(?P<code>.+?) \((?P<name>.*)\)|\[(?P<boxed>[^\]]+)\] (?P<after>.+)")


def code_and_name(text: str) -> tuple[str, str]:
    """Split `V100 (Valve)` or `[V100] Valve`. Other text is a code with no name."""
    if not (match := _WITH_NAME.fullmatch(text)):
        return text, ""
    return match["code"] or match["boxed"], match["name"] or match["after"] or ""


def _bare(key: str) -> str:
    """Drop a parent item, as in `Parts:V100`, and a number's leading zeros and `.0`."""
    key = key.rpartition(":")[2].strip()
    return match[1] if (match := _NUMBER.fullmatch(key)) else key


def code_matcher(codes: Iterable[str]) -> Callable[[str], str]:
    """Return a function that gives the same key for an item's code and for any other way of writing it.

    Case does not matter, unless it alone tells two items apart. `123`, `00123`, `123.0`, `123 (Valve)` and `Parts:123`
    are one code where only one of the items could be meant.
    """
    counts = Counter(map(key_of, set(codes)))

    @cache
    def by_bare_code() -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for key in counts:
            found[_bare(key)] = None if _bare(key) in found else key
        return found

    def key_for(text: str) -> str:
        if (key := key_of(text)) in counts or not key:
            return text if counts.get(key, 0) > 1 else key
        for written in (key, code_and_name(key)[0]) if counts else ():
            meant = written if written in counts else by_bare_code().get(_bare(written))
            if meant and (":" not in written or ":" not in meant or meant == written):  # other parents, other items
                return meant
        return key.partition(".")[0] if "." in key and _NUMBER.fullmatch(key) else key

    return key_for
