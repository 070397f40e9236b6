"""A text file's bytes as UTF-8, whatever encoding it was saved in."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from xlfuncs.notices import Fix, Notice, NoticeKind, Place

BROKEN_BYTES = NoticeKind("broken_bytes", "{table} has {count:#damaged character}, shown as \ufffd.")
GUESSED_ENCODING = NoticeKind(
    "guessed_encoding", "{table} was read as {encoding}, not UTF-8.", remedy="If its letters look wrong"
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_LATIN = {"cp1250": "Central European", "cp1254": "Turkish", "cp1257": "Baltic"}
_OTHER_SCRIPTS = {
    **dict.fromkeys(("cp1251", "koi8-r", "cp866"), "Cyrillic"),
    **dict.fromkeys(("gb18030", "big5hkscs"), "Chinese"),
    **dict.fromkeys(("cp932", "euc_jis_2004"), "Japanese"),
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
}
_PIECE = 2**22  # bytes. As one string, a whole file could take four times its size
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_CELL_EDGE = re.compile(rb'[\r\n\t,;"]')  # none of these is ever the second byte of a letter
_FOREIGN_RUN = re.compile(r"(?P<before>[A-Za-z]?)(?P<run>[\u0370-\u1fff\u3040-\uffdf]+)(?P<after>[A-Za-z]?)")


def as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, list[Notice]]:
    """Convert to UTF-8, with no byte-order mark or end-of-file mark. A guessed encoding gets a notice."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding)
    head = data[:400]
    notices: list[Notice] = []
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = _recoded(data, encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is not known. Try cp1252, cp1251, mac_roman or shift_jis.") from None
    except UnicodeError:
        if encoding:
            raise ValueError(f"{name} is not valid {encoding} text. Save it again as CSV UTF-8.") from None
        text, notices = _guessed(data, name)
    while text.startswith(codecs.BOM_UTF8):
        text = text.removeprefix(codecs.BOM_UTF8)
    text = text.rstrip(b"\x1a\x00")
    if b"\x00" in text:
        raise ValueError(f"{name} is damaged, or is neither text nor a workbook. Save it again as .csv or .xlsx.")
    return text, notices


def _decoded(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    return codecs.iterdecode((data[start : start + _PIECE] for start in range(0, len(data), _PIECE)), encoding, errors)


def _recoded(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    "".encode(encoding)  # refuses a codec that is not for text, such as hex
    if (encoding, errors) != ("utf-8", "strict"):
        return b"".join(piece.encode() for piece in _decoded(data, encoding, errors))
    if not data.isascii():
        for _ in _decoded(data, encoding, errors):
            pass
    return data


def _guessed(data: bytes, name: str) -> tuple[bytes, list[Notice]]:
    """Guess the encoding of bytes that are not all UTF-8, and convert them."""
    broken = foreign = 0
    for piece in _decoded(data, "utf-8", "replace"):
        broken += piece.count("\ufffd")
        foreign += len(piece) - len(piece.encode("ascii", "ignore"))
    if foreign > 2 * broken:  # most of its other letters are sound UTF-8
        return _recoded(data, "utf-8", "replace"), [BROKEN_BYTES(Place(table=name), count=broken)]
    encoding = _code_page(_sample(data))
    called = "Windows-1252" if encoding == _WESTERN else f"{(_LATIN | _OTHER_SCRIPTS)[encoding]} ({encoding})"
    notice = GUESSED_ENCODING(Place(table=name), encoding=called, fixes=[Fix("encoding", "NAME")])
    return _recoded(data, encoding, "replace"), [notice]


def _sample(data: bytes) -> bytes:
    """Collect the first distinct cells that are not ASCII. The rest would tell the detector nothing."""

    def cells() -> Iterator[bytes]:
        end = 0
        while found := _HIGH_BYTE.search(data, end):
            before = data[max(end, found.start() - 200) : found.start()]
            edge = _CELL_EDGE.search(data, found.start())
            end = edge.start() if edge else len(data)
            yield _CELL_EDGE.split(before)[-1] + data[found.start() : end]

    return b"\n".join(islice(dict.fromkeys(islice(cells(), 50_000)), 2_000))


def _code_page(sample: bytes) -> str:
    """Take the detector's choice if the text bears it out. On a few Western words it is little better than chance."""
    import chardet

    asked = [_WESTERN, *_LATIN, *_OTHER_SCRIPTS]
    ranked = chardet.detect_all(sample, ignore_threshold=True, compat_names=False, include_encodings=asked)
    scores = {guess["encoding"]: guess["confidence"] for guess in ranked}
    best, western = ranked[0]["encoding"] or _WESTERN, scores.get(_WESTERN, 0.0)
    with suppress(UnicodeError):
        if best in _OTHER_SCRIPTS and _is_in_words(sample.decode(best), best):
            return best
        if best in _LATIN and scores[best] > max(0.08, 2 * western):
            unlike = set(sample.decode(best).split()) - set(sample.decode(_WESTERN, "replace").split())
            return best if len(unlike) >= 3 else _WESTERN
    return _WESTERN


def _is_in_words(text: str, encoding: str) -> bool:
    """Tell whether most non-ASCII letters form words. Misread Western accents stand alone or in pairs."""
    in_words = 0
    for match in _FOREIGN_RUN.finditer(text):
        least = 4 if match["before"] or match["after"] else 3
        if len(match["run"].encode(encoding)) >= least and len(set(match["run"])) > 1:
            in_words += len(match["run"])
    return 2 * in_words > len(text) - len(text.encode("ascii", "ignore"))
