"""`tradecredit addin`: the functions in Excel and in LibreOffice Calc."""

import sys
from argparse import Namespace

from workbooks.addin.hosts import Calc, Excel, Host, check_interpreter
from workbooks.cli.console import say
from workbooks.files.output import check_output, write_whole

_NO_EXCEL = (
    "Excel: xlwings serves worksheet functions on Windows only. On this system, use them in LibreOffice Calc, "
    "or calculate a workbook with: tradecredit recalc BOOK.xlsx -o OUT.xlsx"
)
_NO_CALC = "Calc: LibreOffice was not found. If you want it, install it and run this again."


def _build(args: Namespace) -> int:
    if args.output is None:
        raise ValueError("Name the file to build: -o tradecredit.xlam for Excel, or -o tradecredit.oxt for Calc.")
    check_output(args.output, [], (".xlam", ".oxt"))
    for_excel = args.output.suffix.lower() == ".xlam"
    write_whole(args.output, (Excel if for_excel else Calc).build())
    say(f"Wrote {args.output}. It runs {sys.executable}, so it serves this machine only.")
    if for_excel and not Excel.find():
        say(_NO_EXCEL)
    return 0


def run(args: Namespace) -> int:
    """Return 0 if all went well in every spreadsheet program found, and 1 if not, or if there is none."""
    if args.action == "build":
        return _build(args)
    if args.output is not None:
        raise ValueError("-o goes with addin build only.")
    hosts: list[Host] = []
    for host, absent in ((Excel.find(), _NO_EXCEL), (Calc.find(), _NO_CALC)):
        if host:
            hosts.append(host)
        elif args.action != "remove":
            say(absent)
    if args.action != "remove":
        check_interpreter()
    failed = not hosts and args.action != "remove"
    for host in hosts:
        try:
            say(f"{type(host).__name__}: {getattr(host, args.action)()}")
        except ValueError as problem:
            say(f"{type(host).__name__}: {problem}")
            failed = True
    return int(failed)
