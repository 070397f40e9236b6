"""`tradecredit addin`: the functions in Excel and in LibreOffice Calc."""

import sys
from argparse import Namespace

from workbooks.addin.hosts import Calc, Excel, Host, check_interpreter
from workbooks.app.office.install import Office
from workbooks.cli import office
from workbooks.cli.console import say
from workbooks.files.output import check_output, write_whole

_NO_EXCEL = (
    "Excel: xlwings serves worksheet functions on Windows only. On a Mac, run: tradecredit addin install --office. "
    "Or use them in LibreOffice Calc, or calculate a workbook with: tradecredit recalc BOOK.xlsx -o OUT.xlsx"
)
_NO_CALC = "Calc: LibreOffice was not found. If you want it, install it and run this again."


def _build(args: Namespace) -> int:
    if args.output is None:
        raise ValueError(
            "Name the file to build: -o tradecredit.xlam for Excel, -o tradecredit.oxt for Calc, or -o manifest.xml "
            "for the Office add-in."
        )
    check_output(args.output, [], (".xml",) if args.office else (".xlam", ".oxt", ".xml"))
    if args.output.suffix.lower() == ".xml":
        office.build(args.output)
        return 0
    for_excel = args.output.suffix.lower() == ".xlam"
    write_whole(args.output, (Excel if for_excel else Calc).build())
    say(f"Wrote {args.output}. It runs {sys.executable}, so it serves this machine only.")
    if for_excel and not Excel.find():
        say(_NO_EXCEL)
    return 0


def _hosts(args: Namespace) -> list[Host | Office]:
    """Return what to act on. With --office that is the Office add-in alone. Check and remove find it unasked."""
    in_office = office.find(args.office, args.yes) if args.office or args.action != "install" else None
    hosts: list[Host | Office] = [in_office] if in_office else []
    if args.office:
        return hosts
    for host, absent in ((Excel.find(), _NO_EXCEL), (Calc.find(), _NO_CALC)):
        if host:
            hosts.append(host)
        elif args.action != "remove" and not in_office:
            say(absent)
    return hosts


def run(args: Namespace) -> int:
    """Return 0 if all went well in every spreadsheet program found, and 1 if not, or if there is none."""
    if args.action == "build":
        return _build(args)
    if args.output is not None:
        raise ValueError("-o goes with addin build only.")
    hosts = _hosts(args)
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
