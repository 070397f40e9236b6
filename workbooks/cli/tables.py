"""Runs any command that reads tables: turns its flags into a request, and prints or writes the report."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import TypeVar

from workbooks import api
from workbooks.cli.console import ProgressLine, say
from workbooks.cli.parser import PAIRS, READING_OPTIONS
from workbooks.commands import COMMANDS
from workbooks.reports.report import first_few
from xlfuncs.notices import Audience, Refusal
from xlfuncs.results.notes import counted

Answer = TypeVar("Answer")


def _pairs(args: Namespace, flag: str) -> dict[str, str]:
    """Split each NAME=VALUE of a flag. A header may itself hold an equals sign."""
    pairs: dict[str, str] = {}
    for text in getattr(args, flag):
        name, equals, value = text.rpartition("=") if flag == "column" else text.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise ValueError(f"--{flag} {text} needs a name and a value, as in --{flag} {PAIRS[flag][1]}.")
        pairs.pop(name.strip(), None)
        pairs[name.strip()] = value.strip()
    return pairs


def _request(args: Namespace) -> api.Request:
    command, given = COMMANDS[args.command], vars(args)
    if given.get("offers_file") and not args.offers:
        args.offers = args.offers_file
    options = (option.name.replace("-", "_") for option in (*command.options, *READING_OPTIONS))
    output = None if args.output is None else Path(args.output)
    is_folder = (
        args.output and output and (args.output.endswith(("/", os.sep)) or output.is_dir() and not output.suffix)
    )
    return api.Request(
        args.command,
        tables={role: given[role] for role in command.tables if given[role]},
        files=given.get("files", ()),
        settings_files=args.settings,
        values=_pairs(args, "set"),
        columns=_pairs(args, "column"),
        sheets=_pairs(args, "sheet"),
        rates=_pairs(args, "rate"),
        options={name: given[name] for name in options if given[name] is not None},
        output=output,
        to_folder=bool(is_folder),
        progress=ProgressLine(),
    )


def _unless_asked(answer: Answer | api.Questions) -> Answer:
    """Stop with the questions, and the flags that would settle them, if there are any."""
    if isinstance(answer, api.Questions):
        raise ValueError(Refusal(answer.questions).worded(Audience.TERMINAL))
    return answer


def _write(report: api.Report, request: api.Request, tables: api.Tables | None) -> str:
    """Write the report, if there is somewhere to write it, and say what was written."""
    if request.output and request.to_folder:
        paths = api.write_folder(report, request.output, tables.files if tables else (), request.progress)
        say(*first_few([f"Wrote {path}." for path in paths]))
        if earlier := len(set(request.output.glob("*.pdf")) - set(paths)):
            say(f"note: {request.output} also holds {counted(earlier, 'PDF')} from before. Take care which you send.")
        return f"Wrote {len(paths):,} files in {request.output}." if paths else "Nothing was written."
    if request.output:
        api.write(report, request.output, request.progress)
    return f"Wrote {request.output}." if request.output else ""


def run(args: Namespace) -> int:
    request, is_inspect = _request(args), args.command == "inspect"
    if args.command == "planner" and args.output is None:
        raise ValueError("Name the workbook to write, as in -o my-planner.xlsx.")
    tables = None if is_inspect else _unless_asked(api.read(request))
    warnings: list[str] = []
    try:
        report: api.Report = _unless_asked(api.run(request, tables))
        warnings = [f"WARNING: {warning}" for warning in report.warnings()]
    finally:
        say(*warnings, *tables.unusual_headers if tables else ())
    if request.output is None or is_inspect:
        sys.stdout.writelines(f"{line}\n" for line in report.text())
        sys.stdout.flush()
    wrote = _write(report, request, tables)
    say(*report.messages(written=bool(request.output)))
    if closing := f"{report.headline} {wrote}".strip():
        say(closing)
    return 0 if report.complete else 1
