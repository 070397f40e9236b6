"""COUNTIF, SUMIFS, DSUM and their kin."""

import fnmatch
import math
import operator
import re
import statistics
from collections.abc import Callable, Sequence
from itertools import zip_longest

from workbooks.recalc.compat.conversions import (
    ERROR_KINDS,
    Failed,
    Value,
    as_text,
    cells_of,
    checked,
    engine_error,
    is_number,
    number_in,
    numbers_in,
    rows_of,
)

Test = Callable[[Value], bool]
_CRITERION = re.compile(r"(<>|<=|>=|[<>=]?)(.*)", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPECIAL = re.compile(r"~[*?~]|\[")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def _split(criterion: Value, from_1904: bool) -> tuple[str, Value]:
    """Split a criterion into its comparison, if it has one, and the value that it compares with."""
    if type(criterion) is not str:
        return "", 0.0 if criterion is None else criterion
    sign, text = _CRITERION.findall(criterion)[0]
    if text.upper() in ERROR_KINDS:
        return sign, engine_error(ERROR_KINDS[text.upper()])
    if text.upper() in ("TRUE", "FALSE"):
        return sign, text.upper() == "TRUE"
    return sign, text if (number := number_in(text, from_1904)) is None else number


def _like(pattern: str) -> Test:
    escaped = {"~*": "[*]", "~?": "[?]", "~~": "~", "[": "[[]"}
    glob = _SPECIAL.sub(lambda match: escaped[match[0]], pattern)
    matches = re.compile(fnmatch.translate(glob), re.IGNORECASE).match
    return lambda cell: type(cell) is str and matches(cell) is not None


def _equal_to(wanted: Value) -> Test:
    if type(wanted) is dict:
        return lambda cell: type(cell) is dict and cell["kind"] == wanted["kind"]
    if type(wanted) is bool:
        return lambda cell: cell is wanted
    if type(wanted) is str:
        return _like(wanted) if wanted else lambda cell: cell is None
    return lambda cell: is_number(cell) and cell == wanted


def _test(criterion: Value, from_1904: bool) -> Test:
    sign, wanted = _split(criterion, from_1904)
    if sign in _ORDERS:
        holds = _ORDERS[sign]
        if type(wanted) is str:
            return lambda cell: type(cell) is str and bool(wanted) and holds(cell.casefold(), wanted.casefold())
        if is_number(wanted):
            return lambda cell: is_number(cell) and holds(cell, wanted)
        if type(wanted) is dict:
            return lambda cell: type(cell) is dict and cell["kind"] == wanted["kind"] and "=" in sign
        return lambda cell: type(cell) is bool and holds(cell, wanted)
    equal = _equal_to(wanted)
    if sign == "<>":
        return lambda cell: not equal(cell)
    if is_number(wanted):
        return lambda cell: equal(number_in(cell, from_1904) if type(cell) is str else cell)
    return (lambda cell: cell is None or cell == "") if criterion == "" else equal


def suit_the_engine(from_1904: bool, *criteria: Value) -> bool:
    """Tell whether the engine's own function, which is far faster, is right for these criteria."""
    for criterion in criteria:
        sign, wanted = _split(criterion, from_1904)
        if type(wanted) is str:
            suits = sign not in _ORDERS and (bool(wanted) or sign == "<>") and "~" not in wanted
        else:
            spelt = _PLAIN_NUMBER.fullmatch(criterion[len(sign) :]) if type(criterion) is str else criterion is not None
            suits = is_number(wanted) and bool(spelt) and sign != "<>"
        if not suits:
            return False
    return True


def _mean(numbers: Sequence[float]) -> float:
    return sum(numbers) / len(numbers)


def _matching(from_1904: bool, pairs: Sequence[Value]) -> list[bool]:
    """Mark the places at which every range passes its criterion. Whole columns may arrive cut short."""
    ranges, tests = list(map(rows_of, pairs[::2])), [_test(criterion, from_1904) for criterion in pairs[1::2]]
    if len({len(rows[0]) for rows in ranges if len(rows) > 1}) > 1:
        raise Failed("Value")
    columns = zip(*zip_longest(*map(cells_of, ranges)), strict=True)
    return list(map(all, zip(*(map(test, cells) for test, cells in zip(tests, columns, strict=True)), strict=True)))


def count_ifs(from_1904: bool, *pairs: Value) -> float:
    return sum(_matching(from_1904, pairs))


_TOTALS: dict[str, Callable[[Sequence[float]], float]] = {
    "SUM": sum,
    "AVERAGE": _mean,
    "MAX": lambda numbers: max(numbers, default=0.0),
    "MIN": lambda numbers: min(numbers, default=0.0),
    "PRODUCT": lambda numbers: math.prod(numbers) if numbers else 0.0,
    "STDEV": statistics.stdev,
    "STDEVP": statistics.pstdev,
    "VAR": statistics.variance,
    "VARP": statistics.pvariance,
}
DATABASE_FUNCTIONS = [f"D{total}" for total in (*_TOTALS, "COUNT", "COUNTA", "GET")]


def _total(total: str, cells: list[Value]) -> float:
    try:
        return _TOTALS[total](numbers_in([cells]))
    except statistics.StatisticsError:
        raise Failed("Div") from None


def total_ifs(total: str, from_1904: bool, cells: Value, *pairs: Value) -> float:
    """Total the rows that match. An error in one of them becomes the result."""
    return _total(total, [cell for cell, hit in zip(cells_of(cells), _matching(from_1904, pairs), strict=False) if hit])


def total_if(total: str, from_1904: bool, tested: Value, criterion: Value, cells: Value = None) -> float:
    return total_ifs(total, from_1904, tested if cells is None else cells, tested, criterion)


def _headings(table: Value) -> list[str]:
    return [str(as_text(cell)).casefold() for cell in rows_of(table)[0]]


def has_computed_criteria(table: Value, criteria: Value) -> bool:
    """Tell whether a criterion is a formula, which shows in its having a heading that the table lacks."""
    unknown = [i for i, heading in enumerate(_headings(criteria)) if heading not in _headings(table)]
    return any(type(row[i]) is bool for row in rows_of(criteria)[1:] for i in unknown)


def _records(from_1904: bool, table: Value, criteria: Value) -> list[list[Value]]:
    """Return the rows that pass every test in some row of the criteria. Bare text matches as a prefix."""
    headings, choices = _headings(table), []
    for row in rows_of(criteria)[1:]:
        given = [
            (heading, cell) for heading, cell in zip(_headings(criteria), row, strict=True) if cell not in (None, "")
        ]
        if all(heading in headings for heading, _ in given):
            widened = (
                f"{cell}*" if _split(cell, from_1904) == ("", cell) and type(cell) is str else cell for _, cell in given
            )
            tests = (_test(cell, from_1904) for cell in widened)
            choices.append(list(zip((headings.index(heading) for heading, _ in given), tests, strict=True)))
    return [row for row in rows_of(table)[1:] if any(all(test(row[i]) for i, test in tests) for tests in choices)]


def from_database(total: str, from_1904: bool, table: Value, field: Value, criteria: Value) -> Value:
    if len(rows_of(table)) < 2 or len(rows_of(criteria)) < 2:
        raise Failed("Value")
    records, headings = _records(from_1904, table, criteria), _headings(table)
    if checked(field) is None and total.startswith("COUNT"):
        return len(records)
    column = headings.index(field.casefold()) if type(field) is str and field.casefold() in headings else -1
    column = int(field) - 1 if isinstance(field, int | float) else column
    if not 0 <= column < len(headings):
        raise Failed("Value")
    cells = [row[column] for row in records if row[column] is not None]
    if total == "GET":
        return cells[0] if len(cells) == 1 else engine_error("Num" if cells else "Value")
    if total.startswith("COUNT"):
        return len(cells) if total == "COUNTA" else sum(map(is_number, cells))
    return _total(total, cells)
