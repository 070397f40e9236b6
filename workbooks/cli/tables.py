"""Runs any command that reads tables: turns its flags into a request, and prints or writes the report."""

import sys
from argparse import Namespace
from typing import TypeVar

from workbooks import api
from workbooks.cli.console import ProgressLine, say
from workbooks.cli.parser import PAIRS, READING_OPTIONS
from workbooks.commands import COMMANDS
from xlfuncs.notices import Audience, Refusal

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
        output=args.output,
        progress=ProgressLine(),
    )


def _unless_asked(answer: Answer | api.Questions) -> Answer:
    """Stop with the questions, and the flags that would settle them, if there are any."""
    if isinstance(answer, api.Questions):
        raise ValueError(Refusal(answer.questions).worded(Audience.TERMINAL))
    return answer


def run(args: Namespace) -> int:
    request, is_inspect = _request(args), args.command == "inspect"
    if args.command == "planner" and args.output is None:
        raise ValueError("Name the workbook to write, as in -o my-planner.xlsx.")
    tables = None if is_inspect else _unless_asked(api.read(request))
    say(*tables.unusual_headers if tables else ())
    report: api.Report = _unless_asked(api.run(request, tables))
    if args.output is None or is_inspect:
        sys.stdout.writelines(f"{line}\n" for line in report.text())
        sys.stdout.flush()
    if args.output:
        api.write(report, args.output, request.progress)
    say(*report.messages(written=bool(args.output)))
    if closing := f"{report.headline} Wrote {args.output}." if args.output else report.headline:
        say(closing.strip())
    return 0 if report.complete else 1
