"""`tradecredit recalc`."""

from argparse import Namespace
from collections.abc import Sequence

from workbooks.cli.console import say
from workbooks.files.limits import ZIP, read_file
from workbooks.files.output import check_output, write_whole
from workbooks.files.package import Package, Place, address_of
from workbooks.recalc import recalculate
from workbooks.recalc.compat.conversions import as_text
from workbooks.recalc.findings import Difference, where_is
from workbooks.recalc.sheet import Error
from workbooks.reports.report import MOST_MESSAGES, first_few
from xlfuncs.cells import Cell

_LONGEST_TEXT = 200


def _shown(value: Cell) -> str:
    if isinstance(value, Error):
        return value
    if isinstance(value, str):
        return f'"{value[:_LONGEST_TEXT]}..."' if len(value) > _LONGEST_TEXT else f'"{value}"'
    return as_text(value) or "nothing"


def _runs(differences: Sequence[Difference]) -> list[str]:
    """List the cells that differ. Those that follow one another down a column become one range."""
    runs: list[tuple[str, Place, Place]] = []
    for sheet, column, row in sorted((found.sheet, found.place[1], found.place[0]) for found in differences):
        continues = bool(runs) and runs[-1][::2] == (sheet, (row - 1, column))
        runs.append((sheet, runs.pop()[1] if continues else (row, column), (row, column)))
    return [
        f"{sheet}!{address_of(*first)}" if first == last else f"{sheet}!{address_of(*first)}:{address_of(*last)}"
        for sheet, first, last in runs
    ]


def _say_differences(differences: Sequence[Difference], keep_saved: bool) -> None:
    for found in differences[:MOST_MESSAGES]:
        saved, calculated = _shown(found.saved), _shown(found.calculated)
        say(f"note: {where_is(found)} was saved as {saved}, but with the saved inputs it comes to {calculated}")
    if rest := differences[MOST_MESSAGES:]:
        say(f"note: {len(rest):,} more differ from their saved values: {', '.join(_runs(rest))}")
    if differences:
        way_out = (
            "" if keep_saved else " --keep-saved leaves formulas as they were saved, unless a change reaches them."
        )
        say(
            "Either the file was stale, or recalc differs from your spreadsheet program there. "
            f"The new values are written, in those cells and the ones that depend on them.{way_out}"
        )


def recalc(args: Namespace) -> int:
    check_output(args.output, [args.book], [".xlsm"] if args.book.suffix.lower() == ".xlsm" else [".xlsx"])
    if bad := [text for text in args.set if "=" not in text]:
        raise ValueError(f"--set {bad[0]} has no value. Write NAME=VALUE, such as order_cost=60.")
    data = read_file(args.book)
    if not data.startswith(ZIP):
        raise ValueError(f"{args.book.name} is not an .xlsx workbook. Save it as one.")
    package = Package(data, args.book.name)
    findings = recalculate(
        package, dict(text.split("=", 1) for text in args.set), check=True, keep_saved=args.keep_saved
    )
    write_whole(args.output, package.packed())
    say(*findings.failures)
    _say_differences(findings.differences, args.keep_saved)
    say(*first_few([f"note: {warning}" for warning in findings.warnings]))
    say(f"Wrote {args.output}.")
    return int(bool(findings.failures))
