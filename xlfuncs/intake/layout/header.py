"""Find the header row, and a row of units under it."""

from collections.abc import Sequence
from itertools import takewhile, zip_longest

from xlfuncs.cells import Cell, Rows, is_blank, is_blank_row, text_of
from xlfuncs.intake.fields import Kind
from xlfuncs.intake.headers.vocabulary import MatchRank, Vocabulary
from xlfuncs.intake.values.numbers import CURRENCY, TIME_UNIT, plain
from xlfuncs.intake.values.patterns import pattern

HEADER_WITHIN = 50  # rows
MAX_ROWS = 2_000_000
MAX_COLUMNS = 500
_FIGURE = pattern(rf"(?:{CURRENCY}|[-\d.,% ()])+")
_UNIT = pattern(
    rf"(?:[ ()\[\]/.%-]|{CURRENCY}|per ?10+|(?<=/)10+|per|in|an?|of cost|p\.a|units?|pcs|pieces|each|ea|qty|order|"
    rf"annum|{TIME_UNIT})+"
)


def score(cells: Sequence[Cell], words: Vocabulary, least: MatchRank = MatchRank.WEAK) -> int:
    """Count the fields that these cells name. Labels such as Type stand on any table, so they do not count."""
    fields = {
        heading.field for heading in map(words.recognise, cells[:MAX_COLUMNS]) if heading and heading.rank <= least
    }
    return sum(not (field.kind is Kind.TEXT and field.read_on_demand and field.carried) for field in fields)


def find_header(rows: Rows, words: Vocabulary) -> tuple[int, int]:
    """Return the first of the rows that name the most fields, and how many it names."""
    best = (0, 0)
    for index, row in enumerate(rows[:HEADER_WITHIN]):
        named = score(row, words)
        if best[1] > 2 and sum(type(cell) is float for cell in row) > (named > best[1]):
            break  # a record, whatever words it has too
        if named > best[1]:
            best = index, named
    return best


def stacked_header(rows: Rows, words: Vocabulary, named: int) -> tuple[int, list[str]] | None:
    """Join a header that takes several rows, such as `Closing Balance` over `Quantity`, and return its last row too.

    It starts at the item's header, and has nothing under that. It must name more fields than its first row does.
    """
    texts = [list(map(text_of, row[:MAX_COLUMNS])) for row in rows[:HEADER_WITHIN]]
    for top, row in enumerate(texts):
        lead = next((place for place, text in enumerate(row) if text), 0)
        if not row or not (heading := words.recognise(row[lead])) or heading.field.name != "item":
            continue
        under = list(takewhile(lambda cells: any(cells) and not any(cells[: lead + 1]), texts[top + 1 : top + 5]))  # noqa: B023
        if not under or any(_FIGURE.fullmatch(text) for cells in under for text in cells):
            return None
        headers, group = [], ""
        for place, (*higher, upper, lower) in enumerate(zip_longest(row, *under, fillvalue="")):
            group = upper or (group if lower and place > lead + 1 else "")  # a label spans the columns to its right
            label = "" if any(map(str.isdigit, group)) else group
            headers.append(f"{label} {lower}".strip() or next(filter(None, higher), ""))
        return (top + len(under), headers) if score(headers, words) >= max(named, score(row, words) + 1) else None
    return None


def unknown_header(rows: Rows, name: str, words: Vocabulary) -> int:
    """Guess a header in which no name is understood: the first row of words that is as wide as the table."""
    filled = [[cell for cell in row if not is_blank(cell)] for row in rows[:HEADER_WITHIN]]
    width = max([2, *map(len, filled)])
    first = next((index for index, row in enumerate(filled[:-1]) if len(row) == width), None)
    if first is not None and all(
        isinstance(cell, str) and not _FIGURE.fullmatch(plain(cell)) for cell in filled[first]
    ):
        return first
    examples = ", ".join([key for key, field in words.fields.items() if field.kind is not Kind.TEXT][:2])
    hint = " For an Excel table, write Name[#All]." if name.isalpha() else ""
    raise ValueError(f"{name} has no header row. Include a row of column names, such as item, {examples}.{hint}")


def runs_across(rows: Rows, words: Vocabulary, named: int) -> bool:
    """Return whether the headers are down the first column, with a record in each column after it."""
    return score([row[0] for row in rows[:MAX_COLUMNS] if row], words) > max(named, 1)


def units_row(headers: Sequence[Cell], row: Sequence[Cell], words: Vocabulary) -> list[str] | None:
    """Return the unit of each column, if this row holds units and no record: `units/month`, `$`, `%`."""
    units = []
    for header, cell in zip(headers, row, strict=True):
        heading = words.recognise(header)
        is_number = heading is not None and heading.field.kind not in (Kind.TEXT, Kind.CHOICE, Kind.DATE)
        text = plain(text_of(cell))[:40] if is_number else ""
        if text and not _UNIT.fullmatch(text):
            return None
        units.append(text.strip("-()[] "))
    unnamed = all(plain(text_of(cell)) in ("", "-") for cell in row) and not is_blank_row(row)
    return units if any(units) or unnamed else None
