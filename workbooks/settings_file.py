"""Settings files, in TOML: reading them, and writing one to start from."""

import json
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath
from typing import Any

from workbooks.files.limits import File, read_file
from workbooks.request import Request
from xlfuncs.cells import Cell, text_of
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.settings import OPTIONS, Settings, SettingsBuilder
from xlfuncs.notices import Audience, Fix, Question

_OTHER_NAMES = {"values": "set", "columns": "column", "sheets": "sheet", "rates": "rate"}
_COMPANY = ["# What your purchase orders say of you.", '# name = "Corner Shop"', '# address = "1 High Street\\nBath"']


class SettingsFiles:
    """What a request's settings files say. A later file wins over an earlier one."""

    def __init__(self, request: Request) -> None:
        self.contents = [(file, _load(file)) for file in request.settings_files]
        self.files: dict[str, File] = {}
        self.company: dict[str, Any] = {}
        self.encoding: str | None = None
        for file, contents in self.contents:
            self.files |= _named_files(file, contents.pop("files", {}), request.files)
            if not isinstance(company := contents.pop("company", {}), dict):
                raise ValueError(f'{file.name}: write [company] on a line of its own, with name = "..." under it.')
            self.company |= company
            self.encoding = str(contents.pop("encoding")) if "encoding" in contents else self.encoding

    def add_to(self, settings: SettingsBuilder) -> None:
        for file, contents in self.contents:
            try:
                for key, value in contents.items():
                    _add_entry(settings, _OTHER_NAMES.get(key, key.replace("-", "_")), value)
            except ValueError as problem:
                raise ValueError(f"{file.name}: {problem}") from None


def _load(file: File) -> dict[str, Any]:
    try:
        return tomllib.loads(read_file(file).decode("utf-8-sig"))
    except UnicodeError:
        raise ValueError(f"{file.name} is not UTF-8 text. Save it again as that.") from None
    except tomllib.TOMLDecodeError as problem:
        raise ValueError(
            f'{file.name} is not TOML: {problem}. Put quotes round text, as in holding_rate = "25%", '
            "and write paths with / in place of \\."
        ) from None


def _named_files(file: File, section: object, uploads: Iterable[File]) -> dict[str, File]:
    """Find the files under [files]. Settings that came as bytes can name only other `uploads`, never a path."""
    if not isinstance(section, dict) or not all(isinstance(name, str) and name.strip() for name in section.values()):
        raise ValueError(f'{file.name}: under [files], give each table one file, as in items = "stock.csv".')
    names = {key.lower().replace("-", "_"): name for key, name in section.items()}
    if unknown := [role for role in names if role not in KINDS]:
        raise ValueError(f"{file.name}: unknown table '{unknown[0]}' under [files]. Choose from {', '.join(KINDS)}.")
    if isinstance(file, Path):
        return {role: file.parent / name for role, name in names.items()}
    return {role: upload for role, name in names.items() for upload in uploads if upload.name == PurePath(name).name}


def _add_entry(settings: SettingsBuilder, key: str, value: Any) -> None:
    sections: dict[str, Any] = {
        "set": settings.add_value,
        "column": settings.add_column,
        "sheet": settings.add_sheet,
        "rate": settings.add_rate,
    }
    if key in sections and isinstance(value, dict):
        for name, cell in value.items():
            sections[key](name, cell if key in ("set", "rate") else text_of(cell))
    elif isinstance(value, dict | list):
        raise ValueError(
            f"unknown section '{key}'. Choose from [files], [company], [set], [column], [sheet] and [rate]."
        )
    elif key in OPTIONS:
        settings.add_option(key, value)
    else:
        settings.add_value(key, value)


def _string(text: str) -> str:
    """Quote a text as JSON does. TOML forbids one more character."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _entry(name: str, value: Cell) -> str:
    key = name if name.replace("_", "").isalpha() and name.isascii() else _string(name)
    return f"{key} = {value if type(value) in (int, float) else _string(text_of(value))}"


def _comment(text: str) -> str:
    return "# " + " ".join("".join(c if c.isprintable() else " " for c in text).split())


def as_toml(
    settings: Settings, more: Mapping[str, Mapping[str, str]], questions: Iterable[Question], read: Mapping[str, str]
) -> str:
    """Write the settings and `more`, by section. Open questions, and how each header was `read`, are comments."""
    sections: dict[str, list[str]] = {
        "": [_entry(*pair) for pair in settings.options.items()],
        "files": [],
        "company": [] if more.get("company") else _COMPANY,
        "set": [_entry(*pair) for pair in settings.values.values()],
        "column": [_entry(f"{role}:{h}" if role else h, name) for (role, _), (h, name) in settings.columns.items()],
        "sheet": [_entry(*pair) for pair in settings.sheets.items()],
        "rate": [_entry(*pair) for pair in settings.rates.items()],
    }
    for section, entries in more.items():
        sections[section] += [_entry(*pair) for pair in entries.items()]

    def offer(fix: Fix) -> str:
        entry = _entry(fix.name, fix.value) if fix.value else _entry(fix.flag.replace("-", "_"), fix.name)
        return f"# {entry}  {_comment(fix.when)}" if fix.when else f"# {entry}"

    for question in questions:
        asked = f"{question.text(Audience.TERMINAL)} {question.advice(Audience.TERMINAL)}"
        fixes = [one for fix in question.fixes for one in (*fix.after, fix) if one.name != "FILE"]
        for section in dict.fromkeys(fix.flag if fix.value else "" for fix in fixes):
            sections[section].append(_comment(asked))
            sections[section] += [offer(fix) for fix in fixes if (fix.flag if fix.value else "") == section]
    if read:
        sections["column"] += [
            "# As they are read now. To change one, take out its # and write another name, or ignore."
        ]
        sections["column"] += [f"# {_entry(*pair)}" for pair in read.items()]
    opening = "# Settings for tradecredit: give this file with --settings. A line that starts with # does nothing."
    return "\n\n".join("\n".join([f"[{name}]" if name else opening, *lines]) for name, lines in sections.items()) + "\n"
