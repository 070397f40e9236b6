"""The way into every command that reads tables, for the command line and the app alike. Nothing here prints.

    answer = run(Request("orders", {"items": NamedBytes("stock.csv", data)}, values={"order_cost": 30}))
    if isinstance(answer, Questions): ...ask the user, and run it again with their answers...
    else: workbook = as_bytes(answer, ".xlsx")

What no answer could settle, such as a damaged file, raises ValueError with a message for the user.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from workbooks.commands import COMMANDS
from workbooks.commands.inspect import Inspection, identify, inspect
from workbooks.files.limits import File, NamedBytes
from workbooks.files.output import check_folder, check_output, whole_file, write_whole
from workbooks.reading import Tables, read_tables
from workbooks.reports.plain_table import PlainTable
from workbooks.reports.report import Report
from workbooks.request import OnProgress, Request, counter
from xlfuncs.cells import many_cells
from xlfuncs.intake.stock.listing import Listing, list_open_lines
from xlfuncs.intake.typed_values import check_value
from xlfuncs.notices import Question, Refusal

if TYPE_CHECKING:
    from workbooks.editing import documents, thresholds, top_up, with_quantities
    from workbooks.showing import SupplierTerms, item_story, payments, supplier_terms
    from xlfuncs.planning.story import ItemStory

__all__ = ["File", "Inspection", "NamedBytes", "OnProgress", "PlainTable", "Questions", "Report", "Request", "Tables"]
__all__ += ["as_bytes", "inspect", "read", "run", "write", "write_folder"]
__all__ += ["documents", "thresholds", "top_up", "with_quantities"]
__all__ += ["ItemStory", "SupplierTerms", "item_story", "payments", "supplier_terms"]
__all__ += ["check_value", "identify", "open_orders"]


def __getattr__(name: str) -> object:
    """Load the calls on finished orders when one is first used, so that the other commands start sooner."""
    for module in ("workbooks.editing", "workbooks.showing", "xlfuncs.planning.story") if name in __all__ else ():
        if hasattr(resolve_name(module), name):
            return resolve_name(f"{module}:{name}")
    raise AttributeError(name)


@dataclass(frozen=True)
class Questions:
    """Everything that must be answered before the command can run. Each question lists the settings that settle it."""

    questions: Sequence[Question]


@many_cells()
def read(request: Request) -> Tables | Questions:
    """Read and check the tables that the request's command needs."""
    try:
        return read_tables(request, COMMANDS[request.command])
    except Refusal as refusal:
        return Questions(refusal.questions)


def open_orders(request: Request) -> Listing | Questions:
    """Read the tables of a request for orders, and list the open lines that have something still to come."""
    tables = read(request)
    return tables if isinstance(tables, Questions) else list_open_lines(tables.inputs)


@many_cells()
def run(request: Request, tables: Tables | None = None) -> Report | Questions:
    """Run a command. Given `tables` from `read`, it opens no file, and takes only its options from the request."""
    command = COMMANDS[request.command]
    try:
        if request.command == "inspect":
            return inspect(request)
        tables = tables.with_options(request.options) if tables else read_tables(request, command)
        return resolve_name(command.function)(tables, request)
    except Refusal as refusal:
        return Questions(refusal.questions)


@many_cells()
def write(report: Report, path: Path, progress: OnProgress | None = None) -> None:
    """Write the report whole or not at all, in the format that the file's name ends in."""
    check_output(path, [], report.formats)
    with whole_file(path) as file:
        report.write(file, path.suffix.lower(), counter("written", progress))


def write_folder(
    report: Report, folder: Path, inputs: Sequence[File] = (), progress: OnProgress | None = None
) -> list[Path]:
    """Write the report's files into a folder, and return their paths. None is written unless all can be."""
    check_folder(folder)
    files = {folder / name: data for name, data in report.files(counter("written", progress))}
    folder.mkdir(parents=True, exist_ok=True)
    for path in files:
        check_output(path, inputs, [path.suffix])
    for path, data in files.items():
        write_whole(path, data)
    return list(files)


@many_cells()
def as_bytes(report: Report, suffix: str = ".xlsx", progress: OnProgress | None = None) -> bytes:
    """Return the report as the contents of a file."""
    if suffix not in report.formats:
        raise ValueError(f"This report can be written as {' or '.join(report.formats)}, not as {suffix}.")
    report.write(file := io.BytesIO(), suffix, counter("written", progress))
    return file.getvalue()
