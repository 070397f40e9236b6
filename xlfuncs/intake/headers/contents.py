"""Tell what a column is by its cells, where its header is unknown or says too little."""

import datetime as dt
from collections.abc import Callable, Sequence
from itertools import filterfalse, islice

from xlfuncs.cells import Cell, coded, is_blank, text_of
from xlfuncs.intake.headers.vocabulary import hints
from xlfuncs.intake.values.currencies import currency_in
from xlfuncs.intake.values.dates import is_written_date
from xlfuncs.intake.values.numbers import plain
from xlfuncs.intake.values.patterns import pattern
from xlfuncs.intake.values.units import is_multiple, is_per_unit

SAMPLE = 2000  # rows
YES, NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
_FIGURE = pattern(r"[-+(]?\d[\d.,' \u00a0]*[-)]?(?: ?[a-zA-Z]{1,6}\.?)?")
_SPOILED = pattern(r"\d(?:[.,]\d+)?[eE]\+\d\d")


def sample(cells: Sequence[Cell], most: int = 200) -> list[Cell]:
    """Return the first cells that have something in them."""
    return list(islice(filterfalse(is_blank, cells[:SAMPLE]), most))


def is_empty(cells: Sequence[Cell]) -> bool:
    return all(map(is_blank, cells[:SAMPLE])) and all(map(is_blank, coded(cells)[0]))


def _mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    found = sample(cells, 20)
    return 2 * sum(bool(test(cell)) for cell in found) > len(found)


def are_money(cells: Sequence[Cell]) -> bool:
    return _mostly(lambda cell: currency_in(cell) and any(map(str.isdigit, cell)), cells)


def are_dates(cells: Sequence[Cell]) -> bool:
    """Return whether most cells are dates. Bare day numbers do not count."""
    return _mostly(lambda cell: isinstance(cell, dt.date) or (isinstance(cell, str) and is_written_date(cell)), cells)


def are_figures(cells: Sequence[Cell]) -> bool:
    """Return whether most cells are numbers, in any style and with or without a unit."""
    return _mostly(lambda cell: _FIGURE.fullmatch(text_of(cell)[:40]), cells)


def are_yes_or_no(cells: Sequence[Cell]) -> bool:
    return wordings(cells) <= {*YES, *NO} and not are_figures(cells)


def are_spoiled(cells: Sequence[Cell]) -> bool:
    """Return whether a spreadsheet has turned over a tenth of these codes into numbers such as 2.1E+11."""
    codes = sample(cells, SAMPLE)
    return 10 * sum(isinstance(code, str) and is_spoiled(code) for code in codes) > len(codes)


def is_spoiled(code: str) -> bool:
    return "+" in code and bool(_SPOILED.fullmatch(code.strip()))


def are_words(cells: Sequence[Cell]) -> bool:
    """Return whether most cells read like names, rather than codes."""
    return _mostly(lambda cell: " " in text_of(cell) and any(map(str.islower, text_of(cell))), cells)


def are_price_units(cells: Sequence[Cell]) -> bool:
    found = {text_of(cell) for cell in sample(cells)}
    return bool(found) and found <= {"1", "10", "100", "1000", "1,000"}


def wordings(cells: Sequence[Cell]) -> set[str]:
    return {plain(text_of(cell)) for cell in coded(cells)[0]} - {""}


def name_multiples(cells: Sequence[Cell]) -> bool:
    """Return whether some unit of measure is a dozen, a case or the like."""
    return any(map(is_multiple, wordings(cells)))


def varies(cells: Sequence[Cell]) -> bool:
    return len(set(map(text_of, sample(cells, SAMPLE)))) > 1 or len(wordings(cells)) > 1


def tells_apart(fine: Sequence[Cell], coarse: Sequence[Cell]) -> bool:
    """Return whether the first column parts rows that the second takes together, and never the other way round."""
    pairs = set(zip(map(text_of, fine[:SAMPLE]), map(text_of, coarse[:SAMPLE]), strict=True))
    ones, others = ({pair[side] for pair in pairs} for side in (0, 1))
    return "" not in ones and len(pairs) == len(ones) > len(others)


def are_statuses(cells: Sequence[Cell], header: str) -> bool:
    """Return whether the cells tell sales from other rows. A column called Type may describe the product instead."""
    said = wordings(cells)
    if header.removeprefix("is").startswith(("cancel", "void")):
        return not said.isdisjoint(YES)
    kinds = ("sale", "return", "void", *(("unsent",) if header in ("status", "state") else ()))
    return len(said) < 100 and any(hints(f"kind_{kind}").fullmatch(text) for kind in kinds for text in said)


def are_per_unit(cells: Sequence[Cell]) -> bool:
    sums = [cell for cell in sample(cells) if has_figure(text_of(cell))]
    return bool(sums) and all(map(is_per_unit, sums))


def has_figure(text: str) -> bool:
    """Return whether the text has a digit other than zero."""
    return not set(text).isdisjoint("123456789")
