"""The command inspect: how each table and column is read, and what is missing."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from core.search.engine import Progress
from workbooks.files.limits import File
from workbooks.files.output import check_output
from workbooks.files.source import Source
from workbooks.reading import open_files, with_number_style
from workbooks.reports.report import Report, as_notes
from workbooks.reports.text_table import column_lines
from workbooks.request import Request
from workbooks.settings_file import SettingsFiles, as_toml
from xlfuncs.cells import Cell, objects
from xlfuncs.intake.headers.stock_rules import are_open_orders
from xlfuncs.intake.inputs import Inputs, survey
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.layout.unpivot import breaks_down, periods_down
from xlfuncs.intake.readings import HEADER, readings_of
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.stock.position import read_position
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import read_schedules
from xlfuncs.notices import Audience, Notice, Question, Refusal

_ONLY_OF_ITEMS = {"demand", "demand_scale", "on_hand", "holding_rate", "holding_cost"}
Found = tuple[Table, File, str | None]  # a table, its file and its sheet


class ColumnReading(NamedTuple):
    header: Cell
    read_as: Cell
    unit: Cell
    sample: Cell
    sample_as_read: Cell


@dataclass(frozen=True)
class TableReading:
    table: Table  # it has the `name` and the `role`
    file: File | None  # None for a table that is implied by another one's columns
    sheet: str | None  # set only where the role does not show which sheet it is
    contents: str
    columns: list[ColumnReading]


@dataclass
class Inspection(Report):
    """As a file, it is a settings file to start from."""

    settings: Settings
    encoding: str | None
    folder: Path  # where that file will be
    company: dict[str, str]
    tables: list[TableReading] = field(default_factory=list)
    unusable: list[str] = field(default_factory=list)  # the files and sheets that hold no table
    notices: list[Notice] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    formats = (".toml",)

    def text(self) -> Iterator[str]:
        for name in self.unusable:
            yield from (f"{name}: no table that can be used", "")
        for found in self.tables:
            yield f"{found.table.name}, read as {found.table.role}: {found.contents}"
            columns = {name: objects([row[place] for row in found.columns]) for place, name in enumerate(HEADER[1:])}
            yield from (*column_lines(**columns), "")
        yield from as_notes(self.notices)
        yield Refusal(self.questions).worded(Audience.TERMINAL) if self.questions else "Nothing is missing."

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        firsts: dict[str, TableReading] = {}
        for found in self.tables:
            firsts.setdefault(found.table.role, found)
        more = {
            "": {"encoding": self.encoding} if self.encoding else {},
            "files": {role: _relative(found.file, self.folder) for role, found in firsts.items() if found.file},
            "company": self.company,
            "sheet": {role: found.sheet for role, found in firsts.items() if found.sheet},
        }
        tables = [found.table for found in self.tables if found.table.wide is None]
        read = {f"{table.role}:{table.header(name)}": name for table in tables for name in table.known}
        file.write(as_toml(self.settings, more, self.questions, read).encode(errors="replace"))


def _relative(file: File, folder: Path) -> str:
    if not isinstance(file, Path):
        return file.name
    path = file.parent.resolve() / file.name
    return Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix()


def inspect(request: Request) -> Inspection:
    """Find the tables in any files, and say how they would be read. Its questions are part of the answer."""
    saved = SettingsFiles(request)
    files = [*request.files, *request.tables.values(), *saved.files.values()]
    if not files:
        raise ValueError("Name the files to inspect, or give --settings with a file that names them under [files].")
    if request.output:
        check_output(request.output, [*files, *request.settings_files], Inspection.formats)
    given = [*request.files, *request.tables.values()]
    files = [file for file in files if not given or file in given or not isinstance(file, Path) or file.exists()]
    sources, settings = open_files(request, saved, files)
    folder = (request.output.parent if request.output else Path()).resolve()
    company = {key: "\n".join(map(str, v)) if isinstance(v, list) else str(v) for key, v in saved.company.items()}
    report = Inspection(settings, sources[files[0]].encoding, folder, company)
    found = [(sources[file].table(role, may_be_empty=True), file, None) for role, file in request.tables.items()]
    for file in dict.fromkeys(request.files):
        for table, sheet in _tables_in(sources[file]):
            found.append((table, file, sheet))  # type: ignore[arg-type]
            if table is None:
                report.unusable.append(sources[file].title_of(sheet) if sheet else file.name)
    for role, file in saved.files.items():
        if file in sources and not any(table and table.role == role for table, *_ in found):
            found.append((sources[file].table(role, may_be_empty=True), file, None))
    groups: list[dict[str, Found]] = [{}]  # a second table of one kind is looked at alone
    for table, file, sheet in found:
        if table:
            book = sources[file].book
            is_clear = not book or len(book.sheets) == 1 or sources[file].sheet_named(table.role)
            groups += [{}] if table.role in groups[0] else []
            groups[-1 if table.role in groups[0] else 0][table.role] = table, file, None if is_clear else sheet
    report.settings = with_number_style(settings, groups[0]["items"][0] if "items" in groups[0] else None)
    for group in groups:
        _add_group(report, group)
    return report


def identify(request: Request) -> list[Found]:
    """Find the tables in the request's `files`, as `inspect` does, without reading what they hold."""
    sources, _ = open_files(request, SettingsFiles(request), request.files)
    found: list[Found] = []
    for file, source in sources.items():
        for table, sheet in _tables_in(source):
            if table:
                found.append((table, file, sheet if source.book and len(source.book.sheets) > 1 else None))
    return found


def _tables_in(source: Source) -> list[tuple[Table | None, str | None]]:
    """Return the table of a text file, or that of each unread sheet with the sheet's name."""
    return [(_likeliest(source, sheet), sheet) for sheet in ([None] if source.book is None else list(source.unread))]


def _add_group(report: Inspection, group: dict[str, Found]) -> None:
    """Read some tables together, as a command would, and add what that shows to the report."""
    tables = {role: table for role, (table, *_) in group.items()}
    needs = ["on_hand"] if "items" in tables and "on_hand" in tables["items"].known else []
    inputs = survey(report.settings, needs=needs, joint="suppliers" in group, costs=True, **tables)
    for role, table in inputs.tables.items():
        columns = [ColumnReading(*row[1:]) for row in readings_of([table], inputs.settings)[1:] if row[0] == table.name]
        _, file, sheet = group.get(role, (None, None, None))
        report.tables.append(TableReading(table, file, sheet, _contents(inputs, table), columns))
    report.questions += inputs.questions
    report.notices += read_position(inputs).notices if needs and not inputs.questions else ()
    report.notices += (
        read_items(inputs).notices if "items" in inputs.tables and not inputs.questions else inputs.notices
    )


def _read_as(source: Source, role: str, sheet: str | None) -> Table | None:
    try:
        return source.table(role, may_be_empty=True, sheet=sheet)
    except ValueError:
        if source.book is None and KINDS[role].is_main:
            raise
        return None


def _likeliest(source: Source, sheet: str | None) -> Table | None:
    """Read a file or sheet as the kind of table that its name or its headers suggest."""
    for role in KINDS:
        if sheet is not None and sheet == source.sheet_named(role):
            return _read_as(source, role, sheet)
    items, terms, sales = (_read_as(source, role, sheet) for role in ("items", "terms", "sales"))
    own = items.known.keys() if items else set()  # a value given by --set says nothing of what the file is
    if items and not own & _ONLY_OF_ITEMS and not {"order_cost", "item"} <= own:
        if are_open_orders(replace(items, role="open_orders").matching):
            return _read_as(source, "open_orders", sheet)
        texts, _ = items.item_keys
        repeats = len(texts) < 0.7 * items.size
        if sales and (periods_down(sales).wide or (sales.has("quantity") and sales.has("date", "invoice"))):
            return sales
        if terms and terms.has("offer"):
            return _read_as(source, "offers", sheet)
        if terms and terms.has("supplier") and not terms.has("item") and len(terms.known) > 1:
            return _read_as(source, "suppliers", sheet)
        if sales and sales.has("quantity") and repeats and sales.size > 8 * len(texts) and not items.has("supplier"):
            return sales
        if terms and (breaks_down(terms).wide or terms.has("from_value", "valid_from", "valid_to", "min_order_value")):
            return terms
        if (
            terms
            and terms.has("from_quantity", "min_order")
            and (repeats or not items.has("unit_cost") or not items.has("price"))
        ):
            return terms
    return items if items and (source.book is None or len(items.known) > 1 or len(source.book.sheets) == 1) else None


def _contents(inputs: Inputs, table: Table) -> str:
    """Say what the table holds, and how many of its rows cannot be used."""
    held = f"{np.count_nonzero(~table.as_read.blank):,} rows"
    if table.kind.is_history and (sold := inputs.sold):
        return f"{held}: {len(sold.names):,} items, by the {sold.period}, at {sold.per_year:.4g} a year"
    if table.merged:
        held = f"{np.count_nonzero(~table.blank):,} items, each with its rows added up"
    if not inputs.questions and (table.kind.is_main or table.kind.is_price_list):
        bad = read_items(inputs).problems if table.kind.is_main else read_schedules(table).problems
        if bad := [message for row, message in bad.items() if not (table.kind.is_main and table.blank[row])]:  # type: ignore[assignment]
            return f"{held}; {len(bad):,} cannot be used, the first because {bad[0]}"
    return held
