"""Ordinary functions over ranges, as in SUMPRODUCT(--ISNUMBER(A1:A9)).

The formula engine gives many of them only the range's first cell. So where an argument that takes one value may be an
array, the call goes to `each`, which has a second engine work it out cell by cell.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import formualizer

from workbooks.recalc.references import area_on
from xlfuncs.cells import as_rows

EACH, _OMITTED = "TRADECREDIT_EACH", "tradecredit omitted"

_EVERY_ARGUMENT = """
    ABS CEILING CEILING.MATH CHAR CLEAN CODE CONCATENATE COS DATE DATEDIF DATEVALUE DAY DAYS DAYS360 DOLLAR EDATE
    EOMONTH EVEN EXACT EXP FACT FIND FIXED FLOOR FLOOR.MATH FV HOUR IFNA IFS INT IPMT ISBLANK ISERR ISERROR ISEVEN
    ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISOWEEKNUM ISTEXT LEFT LEN LN LOG LOG10 LOWER MID MINUTE MOD MONTH MROUND
    NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV NOT NPER NUMBERVALUE ODD PMT POWER
    PPMT PROPER PV QUOTIENT RATE REPLACE REPT RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SECOND SIGN SIN SQRT SUBSTITUTE
    SWITCH TAN TEXT TEXTAFTER TEXTBEFORE TIME TIMEVALUE TRIM TRUNC UNICHAR UNICODE UPPER VALUE WEEKDAY WEEKNUM YEAR
    YEARFRAC
"""
EVERY_ARGUMENT = frozenset(_EVERY_ARGUMENT.split())
_TAKES_ONE: dict[str, range] = {  # the arguments that take one value, counted from 0
    **dict.fromkeys(EVERY_ARGUMENT, range(255)),
    **dict.fromkeys(("MATCH", "XMATCH", "XLOOKUP", "LOOKUP", "RANK", "RANK.EQ"), range(1)),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP"), range(0, 3, 2)),
    **dict.fromkeys(("COUNTIF", "SUMIF", "AVERAGEIF", "LARGE", "SMALL", "PERCENTILE", "QUARTILE"), range(1, 2)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MAXIFS", "MINIFS"), range(2, 255, 2)),
    **dict.fromkeys(("WORKDAY", "NETWORKDAYS"), range(2)),
    "COUNTIFS": range(1, 255, 2),
}
_GIVES_ONE = {"SUM", "SUMPRODUCT", "MIN", "MAX", "AVERAGE", "COUNT", "COUNTA", "ROWS", "COLUMNS", "AND", "OR"}


@dataclass
class _Call:
    """An open bracket. `many` says of each argument whether it may be an array."""

    opening: str = ""
    arguments: list[str] = field(default_factory=lambda: [""])
    many: list[bool] = field(default_factory=lambda: [False])

    def closed(self) -> tuple[str, bool]:
        name = self.opening[:-1].upper().removeprefix("_XLFN.")
        if name in _TAKES_ONE and any(many and i in _TAKES_ONE[name] for i, many in enumerate(self.many)):
            arguments = ",".join(text.strip() or f'"{_OMITTED}"' for text in self.arguments)
            return f'{EACH}("{name}",{arguments})', True
        many = any(self.many) if name in ("", "IF") else name not in _TAKES_ONE and name not in _GIVES_ONE
        return f"{self.opening}{','.join(self.arguments)})", many


def cell_by_cell(formula: str) -> str:
    """A formula with its names resolved, with `each` put in wherever it may be needed."""
    calls, in_array = [_Call()], False
    for token in filter(None, formualizer.tokenize(f"={formula}")):
        kind, subtype, text = str(token.token_type), str(token.subtype), token.value
        in_array = subtype == "Open" if kind == "Array" else in_array
        many = kind == "Array" or (kind != "Operand" and ":" in text)
        many |= subtype == "Range" and (":" in text or not text.rpartition("!")[2].strip("$")[-1:].isdigit())
        if kind in ("Func", "Paren") and subtype == "Open":
            calls.append(_Call(text))
            continue
        if kind == "Sep" and not in_array:
            calls[-1].arguments.append("")
            calls[-1].many.append(False)
            continue
        if kind in ("Func", "Paren") and len(calls) > 1:
            text, many = calls.pop().closed()
        calls[-1].arguments[-1] += text
        calls[-1].many[-1] |= many
    return calls[0].arguments[0] if len(calls) == 1 == len(calls[0].arguments) else formula


def each(new_engine: Callable[[], formualizer.Workbook], name: str, *arguments: Any) -> Any:
    engine = new_engine()
    results: dict[int, Any] = {}
    engine.register_function("RESULT", lambda n, value: results.setdefault(int(n), value) and 0, min_args=2, max_args=2)
    blocks = list(map(as_rows, arguments))
    for index, block in enumerate(blocks):  # each argument on a sheet of its own
        engine.add_sheet(f"in{index}")
        engine.set_values_batch(f"in{index}", 1, 1, list(block))
    sizes = [(len(block), len(block[0])) for block in blocks]
    height, width = map(max, zip(*(size for i, size in enumerate(sizes) if i in _TAKES_ONE[name]), strict=True))

    def argument(index: int, row: int, column: int) -> str:
        if arguments[index] == _OMITTED:
            return ""
        if index not in _TAKES_ONE[name]:
            return area_on(f"in{index}", (1, 1), sizes[index])
        place = row if sizes[index][0] > 1 else 1, column if sizes[index][1] > 1 else 1
        return area_on(f"in{index}", place, place)

    places = product(range(1, height + 1), range(1, width + 1))
    calls = [",".join(argument(index, *place) for index in range(len(blocks))) for place in places]
    engine.add_sheet("out")
    engine.set_formulas_batch("out", 1, 1, [[f"=RESULT({n},{name}({call}))"] for n, call in enumerate(calls)])
    engine.evaluate_all()
    values = [results[n] if n in results else engine.get_value("out", n + 1, 1) for n in range(len(calls))]
    if len(values) == 1:
        return values[0]
    values = [value[0][0] if isinstance(value, list) else value for value in values]
    return [values[start : start + width] for start in range(0, len(values), width)]
