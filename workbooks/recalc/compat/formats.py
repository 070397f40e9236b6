"""TEXT: a value in one of Excel's number formats, with English names and separators."""

import datetime as dt
import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from workbooks.recalc.compat.conversions import DAYS_TO_1904, MONTHS, Failed, Value, as_text, number_in

Tokens = list[str]
_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[-+]|y+|m+|d+|h+|s+|e+|.', re.IGNORECASE | re.DOTALL
)
_CONDITION = re.compile(r"\[(<>|<=|>=|[<>=]) *(-?[\d.]+)\]")
_HOLDS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_OF_DATES = re.compile(r"y+|m+|d+|h+|s+|e+|am/pm|a/p|\[(?:h+|m+|s+)\]", re.IGNORECASE)
_DAYS = ("Saturday", "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday")  # from day 0
_FILLERS = {"0": "0", "?": " ", "#": ""}  # what each place shows when it has no digit
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}
_WIDE = Context(prec=800, rounding=ROUND_HALF_UP)
_LAST_DAY = 2_958_465


def _literal(token: str) -> str:
    if token[0] == "[":  # a currency shows, as in [$€-2]; a colour or a condition does not
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    if len(token) > 1 and token[0] in '"\\_*':
        return {'"': token.strip('"'), "\\": token[1], "_": " ", "*": ""}[token[0]]
    return token


def _places(tokens: Tokens) -> int:
    return sum(token in _FILLERS for token in tokens)


def _rounded(number: Decimal, decimals: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-decimals), context=_WIDE)


def _whole(tokens: Tokens, digits: str, grouped: bool = False) -> str:
    """Format a whole number. Digits fill their places from the right, and the first place takes the rest."""
    out, left, shown = [], _places(tokens), 0
    for token in reversed(tokens):
        if token not in _FILLERS:
            out.append(_literal(token))
            continue
        left -= 1
        taken, digits = (digits[-1:], digits[:-1]) if left else (digits, "")
        for digit in reversed(taken or _FILLERS[token]):
            if grouped and shown and shown % 3 == 0:
                out.append(" " if digit == " " else ",")
            out.append(digit)
            shown += 1
    return "".join(reversed(out)) + digits


def _fixed(tokens: Tokens, number: Decimal, grouped: bool) -> str:
    point = tokens.index(".") if "." in tokens else len(tokens)
    whole, _, decimals = f"{_rounded(number, _places(tokens[point:])):f}".partition(".")
    digits = iter(decimals.rstrip("0"))
    after = (next(digits, _FILLERS[token]) if token in _FILLERS else _literal(token) for token in tokens[point:])
    return _whole(tokens[:point], whole.lstrip("0"), grouped) + "".join(after)


def _scientific(tokens: Tokens, at: int, number: Decimal, grouped: bool) -> str:
    """Format with an exponent, which is a multiple of the number of places before the point."""
    front = tokens[:at]
    step = _places(front[: front.index(".")] if "." in front else front)
    exponent = (number.adjusted() // step * step if step else number.adjusted() + 1) if number else 0
    if _rounded(number.scaleb(-exponent), _places(front) - step) >= 10**step:
        exponent += step or 1
    sign, rest = "-" if exponent < 0 else tokens[at][1].strip("-"), tokens[at + 1 :]
    first = next((i for i, token in enumerate(rest) if token in _FILLERS), 0)
    power = _whole(rest[:first], "") + sign + _whole(rest[first:], str(abs(exponent)))
    return _fixed(front, number.scaleb(-exponent), grouped) + tokens[at][0] + power


def _fraction(tokens: Tokens, number: Decimal, grouped: bool) -> str:
    start = end = slash = tokens.index("/")
    while start and tokens[start - 1] in _FILLERS:
        start -= 1
    while end + 1 < len(tokens) and (tokens[end + 1] in _FILLERS or tokens[end + 1].isdigit()):
        end += 1
    front, over, under, back = tokens[:start], tokens[start:slash], tokens[slash + 1 : end + 1], tokens[end + 1 :]
    if fixed := int("".join(under)) if "".join(under).isdigit() else 0:
        numerator, denominator = int(_rounded(number * fixed, 0)), fixed
    else:
        numerator, denominator = Fraction(number).limit_denominator(10 ** max(len(under), 1) - 1).as_integer_ratio()
    whole, numerator = divmod(numerator, denominator) if _places(front) else (0, numerator)
    part = f"{_whole(over, str(numerator))}/{denominator:<{under.count('?')}}"
    if _places(front) and not numerator and "0" not in over:
        return _whole(front, str(whole), grouped) + " " * len(part) * ("?" in over + under) + _whole(back, "")
    return _whole(front, str(whole or ""), grouped) + part + _whole(back, "")


def _general(number: float) -> str:
    """Format as General does, in at most 11 characters."""
    if len(text := as_text(number)) <= 11 and "E" not in text:
        return text
    if 1e-4 <= number < 99_999_999_999.5:
        return as_text(float(_rounded(Decimal(text), max(9 - max(Decimal(text).adjusted(), 0), 0))))
    return re.sub(r"\.?0*E", "E", f"{number:.5E}")


def _number(tokens: Tokens, value: float) -> str:
    if any(token.lower() in ("general", "@") for token in tokens):
        return "".join(_general(value) if token.lower() in ("general", "@") else _literal(token) for token in tokens)
    number = Decimal(f"{value:.15g}").scaleb(2 * tokens.count("%"))
    kept: Tokens = []
    grouped = False
    for index, token in enumerate(tokens):
        if token != "," or not kept or kept[-1] not in (*_FILLERS, "."):
            kept.append(token)
        elif next((later for later in tokens[index:] if later != ","), "") not in _FILLERS:
            number = number.scaleb(-3)  # a comma after the digits counts in thousands
        else:
            grouped |= "." not in kept
    if not _places(kept):
        return "".join(map(_literal, kept))
    if exponents := [index for index, token in enumerate(kept) if token.lower() in ("e+", "e-")]:
        return _scientific(kept, exponents[0], number, grouped)
    if "/" in kept and "." not in kept:
        return _fraction(kept, number, grouped)
    return _fixed(kept, number, grouped)


def _calendar(day: int) -> tuple[int, int, int]:
    """Turn a day number into a date. Excel has a 0 January and a 29 February in 1900."""
    if day in (0, 60):
        return (1900, 2, 29) if day else (1900, 1, 0)
    date = dt.date(1899, 12, 30) + dt.timedelta(day + (day < 60))
    return date.year, date.month, date.day


def _date_part(code: str, day: int) -> str:
    year, month, of_month = _calendar(day)
    if code[0] in "ye":
        return f"{year % 100:02}" if code in ("y", "yy") else str(year)
    number, name = (month, MONTHS[month - 1]) if code[0] == "m" else (of_month, _DAYS[day % 7])
    if len(code) <= 2:
        return f"{number:0{len(code)}}"
    return name[:3] if len(code) == 3 else name[0] if code == "mmmmm" else name


def _minutes_among(codes: dict[int, str]) -> set[int]:
    """Find the m codes that mean minutes: after hours or seconds that have none yet, and before seconds."""
    found, waiting, letters = set(), False, [code.strip("[")[0] for code in codes.values()]
    for position, (index, code) in enumerate(codes.items()):
        if code in ("m", "mm") and (waiting or letters[position + 1 : position + 2] == ["s"]):
            found.add(index)
        waiting = letters[position] == "h" or (letters[position] == "s" and not found)
    return found


def _moment(tokens: Tokens, value: float, from_1904: bool) -> str:
    codes = {index: token.lower() for index, token in enumerate(tokens) if _OF_DATES.fullmatch(token)}
    point = next((index for index in range(len(tokens)) if tokens[index : index + 2] == [".", "0"]), len(tokens))
    decimals = tokens[point:].count("0")
    if value > _LAST_DAY and not any(code[0] == "[" for code in codes.values()):
        raise Failed("Value")
    seconds, fraction = divmod(int(value * 86400 * 10**decimals + 0.5), 10**decimals)
    digits, minutes = iter(f"{fraction:0{decimals}}"), _minutes_among(codes)
    hour, twelve = seconds // 3600 % 24, any("/" in code for code in codes.values())
    clock = {"h": (hour - 1) % 12 + 1 if twelve else hour, "m": seconds // 60 % 60, "s": seconds % 60}
    out = []
    for index, token in enumerate(tokens):
        code = codes.get(index, "")
        if not code:
            out.append(next(digits) if token == "0" and index > point else _literal(token))
        elif "/" in code:
            out.append((token if code == "a/p" else "AM/PM").split("/")[hour >= 12])
        elif code[0] == "[":
            out.append(f"{seconds // _SECONDS_IN[code[1]]:0{len(code) - 2}}")
        elif code[0] in "hs" or index in minutes:
            out.append(f"{clock[code[0]]:0{min(len(code), 2)}}")
        else:
            out.append(_date_part(code, seconds // 86400 + DAYS_TO_1904 * from_1904))
    return "".join(out)


@lru_cache(maxsize=256)
def _sections(code: str) -> list[Tokens]:
    sections: list[Tokens] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _section_for(value: float, sections: list[Tokens]) -> tuple[Tokens, bool]:
    """Choose a format's section for a value, and tell whether that section shows a minus in its own way."""
    usual = [("", 0.0)] if len(sections) == 1 else [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0)]
    given = [next(filter(None, map(_CONDITION.fullmatch, tokens)), None) for tokens in sections[:2]]
    for index, (tokens, condition) in enumerate(zip(sections, given, strict=False)):
        sign, bound = (condition[1], float(condition[2])) if condition else usual[index]
        if not sign or _HOLDS[sign](value, bound):
            return tokens, (sign == "<" and bound <= 0) or (sign in ("<=", "=") and bound < 0)
    if len(sections) > 2 or (len(sections) == 2 and not given[1]):
        return sections[-1], False
    return ["General"], False


def formatted(from_1904: bool, value: Value, code: str) -> str:
    sections = _sections(code)
    for_text = sections[-1] if len(sections) == 4 or "@" in sections[-1] else None
    number = number_in(value, from_1904) if type(value) is str else None if type(value) is bool else value or 0.0
    if number is None or (type(value) is str and for_text is sections[0]):
        return "".join(
            as_text(value) if token == "@" else _literal(token)
            for token in ["@"] * (for_text is None) + (for_text or [])
        )
    tokens, signed = _section_for(number, sections[:-1] if for_text is not None and len(sections) > 1 else sections)
    negative = number < 0 and not signed
    if any(map(_OF_DATES.fullmatch, tokens)):
        if _places(tokens) > tokens.count("0") or (negative and not from_1904):
            raise Failed("Value")
        return "-" * negative + _moment(tokens, abs(number), from_1904)
    text = _number(tokens, abs(number))
    rounds_to_zero = _places(tokens) and text == _number(tokens, 0.0)
    return f"-{text}" if negative and not rounds_to_zero else text
