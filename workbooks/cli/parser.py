"""The commands and flags of the command line. Nothing that a command needs is imported until it runs."""

import argparse
from argparse import ArgumentParser, Namespace
from pathlib import Path

from workbooks.commands import COMMANDS, OFFICE, TABLE_HELP, Command, Option

_STATUS = "Exit status: 0 if every row has a plan, 1 if some have none (the output is written), 2 if refused."

# The flags that take NAME=VALUE, each as often as needed: its form, an example and what it does.
PAIRS = {
    "set": ("NAME=VALUE", "order_cost=60", "an item column's value wherever it is missing or blank"),
    "column": ("HEADER=NAME", '"Cost each=unit_cost"', "read a header as that column, or as ignore"),
    "sheet": ("TABLE=SHEET", "terms=Prices", "the sheet that holds a table"),
    "rate": ("CODE=NUMBER", "CNY=0.14", "what one unit of a currency is worth in the currency of the results"),
}
_COMPARE_FLAGS = {"offers": ["--offers", "--terms"], "terms": ["--current-terms"]}  # there, --terms names the offers
READING_OPTIONS = (
    Option("today", "DATE", "the day to plan for; today by default"),
    Option("dates", "ORDER", "day-first or month-first, where the dates do not show it"),
    Option("sales-until", "DATE", "leave out later sales; `today` accepts sales that dry up as they are"),
    Option("sale-codes", "CODES", "the movement codes that are sales, such as 601,-651; a minus marks a return"),
    Option("decimal", "MARK", "the decimal mark, . or , where the files do not show it"),
    Option("encoding", "NAME", "the encoding of text files that are not Unicode, such as cp1251"),
)


class _Version(argparse.Action):
    def __call__(self, parser: ArgumentParser, *_: object) -> None:  # type: ignore[override]
        from importlib import metadata

        print(f"tradecredit {metadata.version('tradecredit')}")
        parser.exit()


class _Once(argparse.Action):
    """Stores a value, and refuses a second one, which would otherwise replace the first without a word."""

    def __call__(self, parser: ArgumentParser, args: Namespace, value: object, flag: object = None) -> None:
        if getattr(args, self.dest) is not None:
            parser.error(f"{flag} is given twice. Give it once; for two tables, put their rows in one file.")
        setattr(args, self.dest, value)


def _add_table_flags(parser: ArgumentParser, name: str, command: Command) -> None:
    main, *others = command.tables
    if name == "inspect":
        parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="its headers show which table it is")
    else:
        about = f"{TABLE_HELP[main]}. Leave it out if the settings file names it"
        parser.add_argument(main, action="store", type=Path, nargs="?", metavar=main.upper(), help=about)
    if name == "compare":
        parser.add_argument("offers_file", action="store", type=Path, nargs="?", metavar="OFFERS", help="as --offers")
    for role in command.tables if name == "inspect" else others:
        flags = _COMPARE_FLAGS.get(role) if name == "compare" else None
        flags = flags or [f"--{role.replace('_', '-')}"]
        parser.add_argument(*flags, dest=role, type=Path, metavar="FILE", help=TABLE_HELP[role])
    about = f"the file to write, ending in {' or '.join(command.formats)}"
    about += f"; or FOLDER/ for {command.folder}" if command.folder else ""
    parser.add_argument("-o", "--output", metavar="OUT", help=about)
    for option in command.options:
        kind: dict = {"metavar": option.placeholder} if option.placeholder else {"action": "store_true"}
        kind |= {"action": "append"} if option.repeats else {}
        parser.add_argument(f"--{option.name}", help=option.help.replace("%", "%%"), **kind)
    group = parser.add_argument_group("how the tables are read")
    for flag, (form, example, about) in PAIRS.items():
        group.add_argument(f"--{flag}", action="append", default=[], metavar=form, help=f"{about}, as in {example}")
    for option in READING_OPTIONS:
        group.add_argument(f"--{option.name}", action="store", metavar=option.placeholder, help=option.help)
    about = "a TOML file that holds these settings, and may name the tables too"
    group.add_argument("--settings", action="append", default=[], type=Path, metavar="FILE", help=about)


def build_parser() -> ArgumentParser:
    about = "Purchase orders, prices and supplier terms for people who buy stock to resell."
    parser = ArgumentParser(prog="tradecredit", description=about, epilog=_STATUS)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, function: str, summary: str) -> ArgumentParser:
        """Add a command. Its `function`, as "module:name" within this package, takes the flags and returns a status."""
        # Abbreviated flags are off, since a later flag could make one ambiguous.
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=name, function=f"workbooks.cli.{function}")
        sub.register("action", None, _Once)
        return sub

    for name, command in COMMANDS.items():
        _add_table_flags(add(name, "tables:run", command.summary), name, command)

    apr = add("apr", "apr:apr", "work out the yearly cost of passing up a cash discount")
    apr.add_argument("terms", nargs="+", metavar="TERMS", help="such as '2/10 net 30'")

    recalc = add("recalc", "recalc:recalc", "recalculate a workbook with no spreadsheet program")
    recalc.add_argument("book", type=Path, metavar="BOOK")
    recalc.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help="the new workbook")
    about = "change a named input or a cell first"
    recalc.add_argument("--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help=about)
    recalc.add_argument("--keep-saved", action="store_true", help="recalculate only the formulas that a change reaches")

    for name, what in (("templates", "the template workbooks"), ("example", "the example files")):
        copy = add(name, f"copies:{name}", f"copy {what} into a folder")
        copy.add_argument("folder", type=Path, metavar="FOLDER")
        copy.add_argument("--force", action="store_true", help="replace copies that have been changed")
        if name == "templates":
            copy.add_argument("--office", action="store_true", help=OFFICE.help)

    app = add("app", "app:run", "open tradecredit in your browser")
    app.add_argument("--port", type=int, metavar="N", help="the port to use; by default, a free one, which is kept")
    app.add_argument("--data", type=Path, metavar="FOLDER", help="where to keep your files, answers and orders")
    app.add_argument("--no-browser", action="store_true", help="only print the address")
    shortcut = app.add_mutually_exclusive_group()
    shortcut.add_argument("--install", action="store_true", help="make a shortcut that opens it with no terminal")
    shortcut.add_argument("--remove", action="store_true", help="remove that shortcut")

    addin = add("addin", "addin:run", "set up the functions in Excel or LibreOffice Calc")
    addin.add_argument("action", choices=("install", "remove", "check", "build"))
    about = "for build: an .xlam for Excel, an .oxt for Calc, or an .xml manifest for the Office add-in"
    addin.add_argument("-o", "--output", type=Path, metavar="FILE", help=about)
    addin.add_argument("--office", action="store_true", help="the Office add-in, for Excel on Windows, Mac and the web")
    addin.add_argument("--yes", action="store_true", help="for install --office: agree to trust its certificate")
    return parser
