"""Settings from flags and from a TOML file, and the file to start from."""

import json
import tomllib
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from workbooks.files.limits import read_file
from xlfuncs.cells import Cell, text_of
from xlfuncs.intake.settings import OPTIONS, Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Audience, Fix, Question

_EXAMPLES = {"set": "order_cost=60", "column": '"Cost each=unit_cost"', "sheet": "terms=Prices", "rate": "CNY=0.14"}
_SECTIONS = {"values": "set", "columns": "column", "sheets": "sheet", "rates": "rate"}  # their other names


def _adders(settings: Settings) -> dict[str, Callable[[str, Any], None]]:
    return {
        "set": settings.add_value,
        "column": settings.add_column,
        "sheet": settings.add_sheet,
        "rate": settings.add_rate,
    }


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_file(path).decode("utf-8-sig"))
    except UnicodeError:
        raise ValueError(f"{path.name} is not UTF-8 text. Save it again as that.") from None
    except tomllib.TOMLDecodeError as problem:
        raise ValueError(
            f'{path.name} is not TOML: {problem}. Put quotes round text, as in holding_rate = "25%".'
        ) from None


def named_in_file(paths: Sequence[Path], name: str) -> str | None:
    return next((str(data[name]) for data in map(_load, reversed(paths)) if name in data), None)


def _add_file(settings: Settings, path: Path) -> None:
    adders = _adders(settings)
    for key, value in _load(path).items():
        key = _SECTIONS.get(key, key.replace("-", "_"))
        try:
            if key in adders and isinstance(value, dict):
                for name, cell in value.items():
                    adders[key](name, cell if key in ("set", "rate") else text_of(cell))
            elif isinstance(value, dict | list):
                raise ValueError(f"'{key}' is no section. There are [set], [column], [sheet] and [rate].")
            elif key in OPTIONS:
                settings.add_option(key, value)
            elif key != "encoding":
                settings.add_value(key, value)
        except ValueError as problem:
            raise ValueError(f"{path.name}: {problem}") from None


def add_flags(settings: Settings, args: Namespace) -> None:
    for path in args.settings:
        _add_file(settings, path)
    for name in OPTIONS:
        if (value := getattr(args, name, None)) is not None:
            settings.add_option(name, value)
    for flag, add in _adders(settings).items():
        for text in getattr(args, flag):
            name, equals, value = text.rpartition("=") if flag == "column" else text.partition("=")
            if not (equals and name.strip() and value.strip()):
                raise ValueError(f"--{flag} {text} needs a name and a value, as in --{flag} {_EXAMPLES[flag]}.")
            add(name.strip(), value.strip())


def style_beside(settings: Settings, items: object) -> None:
    """In a flag, 1,500 is clear beside a table in English style, and 1.500 never is."""
    if "decimal" not in settings.options:
        english = not isinstance(items, Table) or items.settled_style == ENGLISH
        settings.style = Style(False if english else None, None)


def _entry(name: str, value: Cell) -> str:
    key = name if name.replace("_", "").isalpha() and name.isascii() else json.dumps(name, ensure_ascii=False)
    return f"{key} = {value if type(value) in (int, float) else json.dumps(text_of(value), ensure_ascii=False)}"


def as_toml(settings: Settings, encoding: str | None, questions: Iterable[Question], read: dict[str, str]) -> str:
    """The settings so far. What is still to be answered, and how each header was `read`, are there as comments."""
    sections: dict[str, list[str]] = {
        "": [_entry(*pair) for pair in (settings.options | ({"encoding": encoding} if encoding else {})).items()],
        "set": [_entry(*pair) for pair in settings.values.values()],
        "column": [_entry(f"{role}:{h}" if role else h, name) for (role, _), (h, name) in settings.columns.items()],
        "sheet": [_entry(*pair) for pair in settings.sheets.items()],
        "rate": [_entry(*pair) for pair in settings.rates.items()],
    }

    def offer(fix: Fix) -> str:
        entry = _entry(fix.name, fix.value) if fix.value else _entry(fix.flag.replace("-", "_"), fix.name)
        return f"# {entry}  # {fix.when}" if fix.when else f"# {entry}"

    for question in questions:
        said = f"{question.text(Audience.TERMINAL)} {question.advice(Audience.TERMINAL)}"
        fixes = [one for fix in question.fixes for one in (*fix.after, fix) if one.name != "FILE"]
        for section in dict.fromkeys(fix.flag if fix.value else "" for fix in fixes):
            sections[section].append("# " + " ".join(said.split()))
            sections[section] += [offer(fix) for fix in fixes if (fix.flag if fix.value else "") == section]
    if read:
        sections["column"] += [
            "# As they are read now. To change one, take out its # and write another name, or ignore."
        ]
        sections["column"] += [f"# {_entry(*pair)}" for pair in read.items()]
    opening = "# Settings for tradecredit: give this file with --settings. A line that starts with # does nothing."
    return "\n\n".join("\n".join([f"[{name}]" if name else opening, *lines]) for name, lines in sections.items()) + "\n"
