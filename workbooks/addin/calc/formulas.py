"""Our calls in the text of a formula.

Calc compares texts by their place in a document's pool of strings, and gives no place to the text in an add-in's
result. Such text equals nothing typed, and, where case is ignored, every other such text. Joining it to "" gives it a
place, so a call `f` that gives text is "pooled" by writing it as IF(ISTEXT(f);f&"";f).
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from . import SERVICE

_QUOTED = r""""[^"]*"|'[^']*'"""
_QUOTED_OR_BRACKET = re.compile(rf"{_QUOTED}|[()]")
_OPENING = re.compile(rf"{_QUOTED}|(?P<call>{re.escape(SERVICE)}\.\w+\()", re.IGNORECASE)
_BEFORE_EACH_COPY, _AFTER_THE_LAST = ("IF(ISTEXT(", ");", '&"";'), ")"


def with_long_names(formula: str, functions: Collection[str]) -> str:
    """Spell our calls with their long names. Calc takes each way in which Excel saves them for a macro."""
    call = rf"(?:'[^']*'[!#]|\[\d+\]!|[\w.]*\.)?\b(?:_xldudf_TC_)?(?P<name>{'|'.join(functions)})\("

    def long_name(match: re.Match[str]) -> str:
        return f"{SERVICE}.{match['name'].upper()}(" if match["name"] else match[0]

    return re.sub(f"{call}|{_QUOTED}", long_name, formula, flags=re.IGNORECASE)


def _call_at(formula: str, start: int) -> str:
    """Return the whole call of ours that starts here, or "" if none does."""
    opening = _OPENING.match(formula, start)
    if opening and opening["call"]:
        depth = 0
        for mark in _QUOTED_OR_BRACKET.finditer(formula, start):
            depth += {"(": 1, ")": -1}.get(mark[0], 0)
            if depth == 0:
                return formula[start : mark.end()]
    return ""


def _copies_at(formula: str, start: int) -> tuple[list[str], int] | None:
    """Return the three copies of a pooled call that starts here, and where it ends."""
    copies = []
    for before in _BEFORE_EACH_COPY:
        copy = _call_at(formula, start + len(before))
        if not (copy and formula.startswith(before, start)):
            return None
        copies.append(copy)
        start += len(before) + len(copy)
    return (copies, start + len(_AFTER_THE_LAST)) if formula.startswith(_AFTER_THE_LAST, start) else None


def calls(formula: str) -> Iterator[tuple[int, int, list[str]]]:
    """Yield (start, end, copies) for each outermost call of ours. A plain call has one copy, a pooled one three."""
    end = 0
    for opening in _OPENING.finditer(formula):
        start = opening.start()
        if start < end or not (call := _call_at(formula, start)):
            continue
        outer = start - len(_BEFORE_EACH_COPY[0])
        if outer >= 0 and (found := _copies_at(formula, outer)):
            (copies, end), start = found, outer
        else:
            copies, end = [call], start + len(call)
        yield start, end, copies


def plain(formula: str, before: Collection[str] = ()) -> str:
    """Write each pooled call once.

    Where a user has changed only some copies, that is the one that was not there `before`, or else the odd one out.
    """
    for start, end, copies in reversed(list(calls(formula))):
        _, _, call = min((copy in before, copies.count(copy), copy) for copy in copies)
        formula = formula[:start] + call + formula[end:]
    return formula


def pooled(formula: str) -> str:
    """Pool every call that is not pooled already."""
    for start, end, (call, *_) in reversed(list(calls(formula))):
        formula = formula[:start] + "".join(part + call for part in _BEFORE_EACH_COPY) + _AFTER_THE_LAST + formula[end:]
    return formula
