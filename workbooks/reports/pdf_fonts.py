"""Fonts that can print a document's text, in any script.

Western text uses Helvetica, which every PDF reader has. Anything else uses FiraGO, which is installed with us and has
Latin, Greek, Cyrillic, Arabic, Hebrew, Devanagari, Thai and Georgian. The computer's own fonts supply the rest:
Windows and macOS come with Chinese, Japanese, Korean and the Indian scripts.
"""

import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import pymupdf_fonts
import uharfbuzz
from fpdf import FPDF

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


def _system_fonts() -> Iterator[tuple[Path, set[int]]]:
    """Yield each font that has outlines, with its characters. Plain sans-serif ones come first."""
    paths = [path for folder in font_folders() for path in folder.rglob("*") if path.suffix.lower() in _FONT_FILES]
    for path in sorted(paths, key=lambda path: (any(word in path.name.lower() for word in _UNWANTED), path.name)):
        if "lastresort" not in path.name.lower() and os.access(path, os.R_OK):  # that one is all boxes
            face = uharfbuzz.Face(uharfbuzz.Blob.from_file_path(str(path)))
            if {"glyf", "CFF "} & set(face.table_tags) and not {"CBDT", "sbix", "COLR"} & set(face.table_tags):
                yield path, set(face.unicodes)


def _fonts_for(characters: set[int]) -> list[Path]:
    """Choose few fonts that have these characters between them, so that one name is seldom set in two."""
    offers = {path: known for path, all_known in _system_fonts() if (known := all_known & characters)}
    chosen, missing = [], set(characters)
    while offers := {path: known & missing for path, known in offers.items() if known & missing}:
        chosen.append(max(offers, key=lambda path: len(offers[path])))
        missing -= offers[chosen[-1]]
    return chosen


def set_up_fonts(pdf: FPDF, text: str, folder: Path) -> tuple[str, set[str]]:
    """Give the PDF fonts for this text. Return the family to use, and the characters that no font has.

    `folder` is a temporary one, which must last until the PDF is written.
    """
    if text.encode("cp1252", "ignore").decode("cp1252") == text:
        pdf.core_fonts_encoding = "cp1252"
        return "helvetica", set()
    for style, name in _FIRA.items():
        (path := folder / f"{name}.ttf").write_bytes(pymupdf_fonts.myfont(name))
        pdf.add_font("fira", style, path)
    pdf.set_text_shaping(True)  # joins letters, and orders right-to-left text

    def missing() -> set[str]:
        visible = (character for character in set(text) if unicodedata.category(character) != "Cf")
        return {c for c in visible if not any(ord(c) in getattr(font, "cmap", ()) for font in pdf.fonts.values())}

    fallbacks: list[str] = []
    for path in _fonts_for(set(map(ord, missing()))) if missing() else ():
        try:
            pdf.add_font(f"system{len(fallbacks)}", "", path)
        except Exception:  # whatever a damaged font makes fontTools raise; its characters are then reported missing
            continue
        fallbacks.append(f"system{len(fallbacks)}")
    pdf.set_fallback_fonts(fallbacks, exact_match=False)
    return "fira", missing()
