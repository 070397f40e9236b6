"""Find the labels and notes under a table."""

import re
from collections.abc import Sequence

from numpy import ndarray

from xlfuncs.cells import Cell, Rows, is_blank, text_of
from xlfuncs.intake.values.patterns import pattern

_MOST = 50  # rows
_REMARK = pattern(
    r"(?:notes?|n\.?b\.?|sources?|remarks?|summary|legend|generated|printed|exported|prepared|report|page \d|end of|"
    r"last updated|all prices|prices|valid|minimum order|min\.? order|free (?:shipping|delivery|freight)|carriage paid|"
    r"\d+ (?:record|row|item|line|result)s?(?:\(s\))? (?:found|selected|listed|exported|affected))\b.*|"
    r"[*†(©`].*|.*:|.*: .* .* .*|(?:\S+ ){5,}\S+\.",
    re.IGNORECASE | re.DOTALL,
)


def as_remarks(rows: Rows) -> list[str]:
    return [text for row in rows[-_MOST:] if (text := " ".join(filter(None, map(text_of, row[:_MOST]))))]


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", text))


def footer_start(numbers: Sequence[Sequence[Cell]], columns: Sequence[Sequence[Cell]], blank: ndarray) -> int:
    """Return the first row after the records. `numbers` are the columns in which records have figures.

    Under the last record, a row with next to no figures is a note if a blank row sets it apart, or it reads as one.
    One with a code like the records', or with two figures, is a record that has not been finished.
    """

    def figures(row: int) -> int:
        texts = (text_of(column[row])[:300] for column in numbers)
        return sum(any(map(str.isdigit, text)) and not (len(text) > 12 and _REMARK.fullmatch(text)) for text in texts)

    usual, size = max(map(figures, range(min(len(blank), 20))), default=0), len(blank)
    end = size
    while usual and end > max(size - _MOST, 1) and (blank[end - 1] or 2 * figures(end - 1) < usual):
        end -= 1

    def first(row: int) -> str:
        return next((text_of(column[row]) for column in columns if not is_blank(column[row])), "")[:300]

    last = range(max(end - 20, 0), end) if end < size else ()
    codes = {shape for row in last if "0" in (shape := _shape(first(row))) and "a" in shape}
    unfinished = [
        row
        for row in range(end, size)
        if not blank[row] and not _REMARK.fullmatch(first(row)) and (figures(row) > 1 or _shape(first(row)) in codes)
    ]
    for row in range(max(unfinished, default=end - 1) + 1, size):
        if (blank[row] and not first(row)) or _REMARK.fullmatch(first(row)):
            return row
    return size
