"""Text as a workbook can hold it. XML forbids some characters, and Excel limits the length of a cell."""

import re

LONGEST_TEXT = 32_767  # in UTF-16 units, of which an emoji takes two
FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
ESCAPE_LOOKALIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x000D_ as a carriage return
_TO_ESCAPE = re.compile(rf"{FORBIDDEN.pattern}|\r|{ESCAPE_LOOKALIKE.pattern}")
_HALF_PAIR = re.compile(r"[\ud800-\udfff]")  # what Python makes of a file name that is not valid Unicode


def fitted(text: str, units: int = LONGEST_TEXT) -> str:
    """Make a text valid Unicode, and cut it to so many UTF-16 units without splitting a character."""
    text = text if text.isascii() else _HALF_PAIR.sub("\ufffd", text)
    return text if 2 * len(text) <= units else text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", "ignore")


def escaped(text: str) -> str:
    """Write each character that XML forbids as Excel does, such as _xFFFF_."""
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def without_forbidden(part: bytes) -> bytes:
    """Replace the forbidden characters that XlsxWriter lets through, as it does in charts and page footers."""
    return FORBIDDEN.sub("\ufffd", part.decode()).encode()
