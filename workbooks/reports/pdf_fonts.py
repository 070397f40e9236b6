"""Fonts that can print a document's text, in any script.

FiraGO is installed with us, and has Latin, Greek, Cyrillic, Arabic, Hebrew, Devanagari, Thai and Georgian. The
computer's own fonts supply the rest: Windows and macOS come with Chinese, Japanese, Korean and the Indian scripts.
"""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import pymupdf_fonts
import uharfbuzz
from fpdf import FPDF
from uharfbuzz import Blob, Face

FAMILY = "fira"
_ALWAYS = "".join(map(chr, range(32, 127))) + "…"  # for our own words
_FIRA = {"": "figo", "B": "figbo"}  # by style, its names in pymupdf_fonts
_UNWANTED = ("bold", "black", "heavy", "light", "thin", "italic", "oblique", "serif", "mono")
_FONT_FILES = (".ttf", ".otf", ".ttc")


def font_folders() -> list[Path]:
    """Return the folders in which Windows, macOS and Linux keep fonts."""
    windows = (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts"))
    shared = ("/System/Library/Fonts", "/Library/Fonts", "/usr/share/fonts", "/usr/local/share/fonts")
    return [
        *(Path(os.environ[name], folder) for name, folder in windows if name in os.environ),
        *map(Path, shared),
        *(Path.home() / folder for folder in ("Library/Fonts", ".local/share/fonts", ".fonts")),
    ]


@cache
def _fira(style: str) -> Face:
    return Face(Blob(pymupdf_fonts.myfont(_FIRA[style])))


def _system_fonts() -> Iterator[Face]:
    """Yield each font that is drawn in plain outlines. Regular sans-serif ones come first."""
    paths = [path for folder in font_folders() for path in folder.rglob("*") if path.suffix.lower() in _FONT_FILES]
    for path in sorted(paths, key=lambda path: (any(word in path.name.lower() for word in _UNWANTED), path.name)):
        if "lastresort" not in path.name.lower():  # that one is all boxes
            with suppress(uharfbuzz.HarfBuzzError):
                face = Face(Blob.from_file_path(str(path)))
                if {"glyf", "CFF "} & set(face.table_tags) and not {"CBDT", "sbix", "COLR"} & set(face.table_tags):
                    yield face


def _system_fonts_for(characters: set[int]) -> Iterator[Face]:
    """Choose few fonts that have these characters between them, so that one name is seldom set in two."""
    offers = [(face, known) for face in _system_fonts() if (known := characters.intersection(face.unicodes))]
    while offers:
        best, covered = max(offers, key=lambda offer: len(offer[1]))
        yield best
        offers = [(face, known - covered) for face, known in offers if known - covered]


def _add_font(pdf: FPDF, family: str, style: str, face: Face, characters: set[int], folder: Path) -> set[int]:
    """Add the part of a font that these characters need, which is far quicker than all of it. Return those it has."""
    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.update(uharfbuzz.Set(characters))
    wanted.flags = uharfbuzz.SubsetFlags.NOTDEF_OUTLINE | uharfbuzz.SubsetFlags.NO_HINTING
    (path := folder / f"{family}{style}.otf").write_bytes(wanted.subset(face).blob.data)
    pdf.add_font(family, style, path)
    return characters.intersection(face.unicodes)


def set_up_fonts(pdf: FPDF, text: str, folder: Path) -> set[str]:
    """Give the PDF the font FAMILY, and any others that this text needs. Return the characters that none has.

    `folder` is a temporary one, which must last until the PDF is written.
    """
    characters = set(map(ord, text + _ALWAYS))
    missing = {code for code in characters if unicodedata.category(chr(code)) != "Cf"}  # those are never drawn
    for style in _FIRA:
        missing -= _add_font(pdf, FAMILY, style, _fira(style), characters, folder)
    if any(code >= 0x300 and unicodedata.category(chr(code))[0] in "LMC" for code in characters):
        pdf.set_text_shaping(True)  # it joins letters and orders right-to-left text, which plain Latin does not need
    fallbacks: list[str] = []
    for face in _system_fonts_for(set(missing)) if missing else ():
        with suppress(Exception):  # whatever a damaged font raises; its characters are then reported as missing
            missing -= _add_font(pdf, name := f"system{len(fallbacks)}", "", face, characters, folder)
            fallbacks.append(name)
    pdf.set_fallback_fonts(fallbacks, exact_match=False)
    return set(map(chr, missing))
