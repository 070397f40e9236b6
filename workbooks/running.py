"""What every command that reads tables does: open its files by the user's settings, and deliver its results."""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from workbooks.console import MOST_LINES, progress, say, say_some
from workbooks.files.output import check_output, whole_file
from workbooks.files.source import Source
from workbooks.reports.changes import rounding_advice
from workbooks.reports.flat import write_csv, write_json
from workbooks.reports.printed import print_table, with_price_changes
from workbooks.reports.workbook import BY_SUPPLIER, FIT, PLAN, Report, write_workbook
from workbooks.settings import add_flags, named_in_file, style_beside
from xlfuncs.cells import quoted
from xlfuncs.intake.fields import TABLES
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.questions import Refusal
from xlfuncs.intake.readings import surprises
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.suppliers import OF_THE_ORDER
from xlfuncs.results.table import Results


def open_files(args: Namespace, paths: Sequence[Path]) -> tuple[dict[Path, Source], Settings]:
    """The flags win over a settings file, and that over the settings saved in the first workbook."""
    settings, encoding = Settings(in_sheet=False), args.encoding or named_in_file(args.settings, "encoding")
    sources = {path: Source(path, settings, encoding) for path in paths}
    settings.add_rows(sources[paths[0]].saved_settings())
    add_flags(settings, args)
    return sources, settings


def read_tables(
    args: Namespace,
    *expected: str,
    needs: Sequence[str] = (),
    joint: bool = False,
    outputs: Sequence[str] = (".xlsx", ".csv", ".json"),
) -> Inputs:
    """The tables by role. One that is `expected` but not named is looked for among the first file's sheets."""
    paths = {role: path for role in TABLES if (path := getattr(args, role, None))}
    if args.output:
        check_output(args.output, [*paths.values(), *args.settings], outputs)
    sources, settings = open_files(args, list(paths.values()))
    first = sources[next(iter(paths.values()))]
    if hasattr(args, "joint") and first.has_saved_settings and first.sheet_named(BY_SUPPLIER):
        args.joint = joint = True  # the report of a joint plan is planned jointly again
    saved = ("sales",) if first.has_saved_settings and hasattr(args, "sales") else ()
    for role in (*expected, *saved, *(role for role in settings.sheets if hasattr(args, role))):
        if role not in paths and (role in settings.sheets or first.sheet_named(role)):
            paths[role] = first.path
    if "offers" in expected and "offers" not in paths and (sheet := first.sheet_named("terms")):
        paths["offers"], settings.sheets["offers"] = first.path, sheet
    if hasattr(args, "suppliers") and "suppliers" not in paths and _has_conditions_sheet(first, joint):
        paths["suppliers"] = first.path
    tables: dict[str, Table | Refusal | None] = {}
    for role, path in paths.items():
        try:
            tables[role] = sources[path].table(role, may_be_empty=role != next(iter(paths)) and role != "offers")
        except Refusal as refusal:
            tables[role] = refusal
    for source in sources.values():
        source.data = b""  # a large file should not be held twice
    style_beside(settings, tables.get("items"))
    inputs = read_inputs(settings, needs=needs, joint=joint or "suppliers" in paths, **tables)
    if first.unread and not first.has_saved_settings:
        how = "; terms come only from a sheet named Terms or by --sheet, and caps from --budget and --space"
        sheets = ", ".join(map(quoted, first.unread))
        inputs.remarks.append(
            f"{first.path.name} has sheets that were not read: {sheets}{how if 'terms' in expected else ''}"
        )
    for table in inputs.tables.values():
        if line := surprises(table):
            say(line)
    return inputs


def _has_conditions_sheet(source: Source, joint: bool) -> bool:
    """A sheet named Suppliers may be only an address book. It calls for a joint plan if it speaks of whole orders."""
    if not source.book or len(source.book.sheets) == 1 or not source.sheet_named("suppliers"):
        return False
    names = ("from_value", "order_cost", *OF_THE_ORDER)
    unread = source.unread
    try:
        table = source.table("suppliers", may_be_empty=True)
    except ValueError:
        table = None
    source.unread = unread
    return table is not None and table.has(*names, *(("discount", "supplier_credit", "lead_time") if joint else ()))


def deliver(args: Namespace, report: Report, noun: str) -> int:
    """Write or print the results, say what went wrong, and return the exit status."""
    for name, results in report.results.items():
        if results.blank is not None:
            kept = np.flatnonzero(~results.blank)
            report.results[name] = results.take(kept)
            if name == PLAN and report.lines is not None:
                report.lines = report.lines[kept]
    results = report.main
    if args.output is None:
        for index, (name, table) in enumerate(report.results.items()):
            sys.stdout.write("\n" * bool(index))
            print_table(sys.stdout, with_price_changes(table) if name == PLAN else table)
        sys.stdout.flush()
        if PLAN in report.results:
            say_some([f"note: {advice}" for advice in rounding_advice(results)])
    else:
        kind = args.output.suffix.lower()
        with whole_file(args.output) as file:
            if kind == ".xlsx":
                write_workbook(file, report, progress("written"))
            else:
                (write_csv if kind == ".csv" else write_json)(file, results, progress("written"))
    return _conclude(args, report, noun)


def deliver_in_parts(args: Namespace, parts: Iterable[Results], inputs: Inputs) -> int:
    """Like `deliver`, for a plan that goes to a flat file. Of each part, only what the last messages need is kept."""
    kept: list[tuple[np.ndarray, ...]] = []

    def records() -> Iterator[Results]:
        for part in parts:
            part = part if part.blank is None else part.take(np.flatnonzero(~part.blank))
            yield part
            kept.append((part["item"], part["status"], np.where(part.failed, part["note"], ""), part.failed))

    with whole_file(args.output) as file:
        (write_csv if args.output.suffix.lower() == ".csv" else write_json)(file, records())
    item, status, note, failed = map(np.concatenate, zip(*kept, strict=True))
    results = Results({"item": item, "status": status, "note": note}, (), failed, notices=inputs.notices)
    items = inputs.tables["items"]
    lines = None if items.lines is None else items.lines[~items.blank]
    return _conclude(args, Report({PLAN: results}, inputs, lines), "item")


def _conclude(args: Namespace, report: Report, noun: str) -> int:
    results = report.main
    for notice in report.notices:
        say(f"note: {notice}")
    failed = np.flatnonzero(results.failed)
    listed = failed[np.isnan(results["demand"][failed])] if results is report.results.get(FIT) else failed
    say_failures(results, listed, report.lines)
    counts = ", ".join(f"{count:,} {status}" for status, count in Counter(results["status"].tolist()).most_common())
    wrote = f" Wrote {args.output}." if args.output else ""
    say(f"{len(results):,} {noun}{'' if len(results) == 1 else 's'}: {counts}.{wrote}")
    return int(len(failed) > 0)


def say_failures(results: Results, rows: np.ndarray, lines: np.ndarray | None) -> None:
    """Why these rows have no plan. `lines` are the rows' numbers in the file."""
    messages = [
        f"{'' if lines is None else f'row {lines[row]}, '}{results['item'][row] or 'no name'}: "
        f"{results['status'][row]}: {results['note'][row]}"
        for row in rows[:MOST_LINES]
    ]
    say_some(messages, len(rows))
