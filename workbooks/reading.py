"""Opens a request's files, finds its tables in them, and hands those to intake."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbooks.commands import JOINT, Command
from workbooks.files.limits import File
from workbooks.files.output import check_folder, check_output
from workbooks.files.source import Source
from workbooks.files.typed_over import with_typed_quantities
from workbooks.reports.answers import BY_SUPPLIER
from workbooks.request import Request, counter
from workbooks.settings_file import SettingsFiles
from xlfuncs.cells import Cell
from xlfuncs.intake.inputs import Inputs, read_inputs
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.readings import surprises
from xlfuncs.intake.settings import OPTIONS, Settings, SettingsBuilder
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.suppliers import OF_THE_ORDER
from xlfuncs.intake.values.numbers import ENGLISH, Style
from xlfuncs.notices import Notice, NoticeKind, Place, Refusal

TYPED_OVER = NoticeKind("typed_over", "Kept {count:#quantity|quantities} that you typed over in {table}.")
UNREAD_SHEETS = NoticeKind("unread_sheets", "{table} has sheets that were not read: {sheets:quoted}.")
UNREAD_SALES = replace(UNREAD_SHEETS, advice="If they hold more sales, put them under the others on one sheet.")
UNREAD_BESIDE_ITEMS = replace(
    UNREAD_SHEETS, advice="A price list is read from a sheet named Terms, or from one that you choose for it."
)


@dataclass(frozen=True)
class Tables:
    """A request's tables, read and checked. Any number of commands can be run on them."""

    inputs: Inputs
    joint: bool  # whether the request or its files call for shared orders
    files: Sequence[File] = ()  # all that were read, which must never be overwritten
    company: Mapping[str, Cell] = field(default_factory=dict)  # from the settings files

    @property
    def unusual_headers(self) -> list[str]:
        """For each table, a line on the headers that were not read by their usual names."""
        return list(filter(None, map(surprises, self.inputs.tables.values())))

    def with_options(self, options: Mapping[str, Cell]) -> "Tables":
        """Return the same tables with other options for planning, such as a new budget."""
        _add_options(changes := SettingsBuilder(), options)
        settings = replace(self.inputs.settings, options={**self.inputs.settings.options, **changes.options})
        inputs = replace(self.inputs, settings=settings)
        return replace(self, inputs=inputs, joint=self.joint or bool(options.get("joint")))


def _add_options(settings: SettingsBuilder, options: Mapping[str, Cell]) -> None:
    """Add the options that are given, except joint, which holds for one request and is no setting of its tables."""
    for name in OPTIONS:
        if name != "joint" and options.get(name) is not None and options[name] is not False:
            settings.add_option(name, options[name])


def open_files(request: Request, saved: SettingsFiles, files: Sequence[File]) -> tuple[dict[File, Source], Settings]:
    """Open the files, and gather the settings: the first workbook's, then the settings files', then the request's."""
    settings, encoding = SettingsBuilder(), request.options.get("encoding") or saved.encoding
    sources = {file: Source(file, Settings(), encoding, counter("read", request.progress)) for file in files}
    settings.add_rows(sources[files[0]].saved_settings())
    saved.add_to(settings)
    _add_options(settings, request.options)
    for add, entries in (
        (settings.add_value, request.values),
        (settings.add_column, request.columns),
        (settings.add_sheet, request.sheets),
        (settings.add_rate, request.rates),
    ):
        for name, value in entries.items():
            add(name, value)  # type: ignore[arg-type]
    names = ("item_values", "supplier_values", "stock_changes", "agreed_payments")
    typed = {name: getattr(request, name) for name in names}
    built = replace(settings.build(), **typed)
    for source in sources.values():
        source.settings = built
    return sources, built


def with_number_style(settings: Settings, items: object) -> Settings:
    """Decide how to read the settings' own numbers: 1,500 is clear beside a table in English style; 1.500 never is."""
    english = not isinstance(items, Table) or items.settled_style == ENGLISH
    return (
        settings if "decimal" in settings.options else replace(settings, style=Style(False if english else None, None))
    )


def read_tables(request: Request, command: Command) -> Tables:
    """Read the tables that a command takes. Raise `Refusal` with every question that they leave open."""
    saved, main = SettingsFiles(request), command.tables[0]
    if unknown := [role for role in request.tables if role not in command.tables]:
        raise ValueError(f"{request.command} takes no {unknown[0]} table. It takes: {', '.join(command.tables)}.")
    named = {**saved.files, **request.tables}
    files = {role: named[role] for role in command.tables if role in named}
    if main not in files:
        raise ValueError(f"Name the file of {main}, or give --settings with a file that names it under [files].")
    all_files = [*named.values(), *request.settings_files]
    _check_where_to_write(request, command, all_files)
    sources, _ = open_files(request, saved, list(files.values()))
    first = sources[files[main]]
    joint = _is_joint(request, command, first, list(files))
    files = {role: file for role, file in files.items() if joint or role not in command.only_if_joint}
    files |= dict.fromkeys(_tables_on_sheets(first, command, list(files), joint), files[main])
    tables: dict[str, Table | Refusal | None] = {}
    for role, file in files.items():
        try:
            tables[role] = sources[file].table(role, may_be_empty=role != main and not KINDS[role].names_offers)
        except Refusal as refusal:
            tables[role] = refusal
    typed = 0
    if "on_hand" in command.needs and isinstance(items := tables["items"], Table):
        tables["items"], typed = with_typed_quantities(first, items)
    for source in sources.values():
        source.data = b""  # a large file should not be held twice
    settings = with_number_style(first.settings, tables.get("items"))
    shares_orders = joint or "suppliers" in files
    inputs = read_inputs(settings, needs=command.needs, joint=shares_orders, costs=command.costs, **tables)
    found = [*inputs.found, *_unread_sheets(command, first, sources[files.get("sales", files[main])])]
    found += [TYPED_OVER(Place(table=first.name), count=typed)] if typed else []
    inputs = replace(inputs, found=tuple(found))
    joint = joint or "suppliers" in named or "suppliers" in inputs.tables
    return Tables(inputs, joint, all_files, saved.company)


def _check_where_to_write(request: Request, command: Command, inputs: Sequence[File]) -> None:
    if request.output is None:
        return
    if not request.to_folder:
        check_output(request.output, inputs, command.formats)
    elif command.folder:
        check_folder(request.output)
    else:
        endings = " or ".join(command.formats)
        raise ValueError(f"{request.command} writes one file. Give -o a name that ends in {endings}.")


def _unread_sheets(command: Command, first: Source, sales: Source) -> Iterator[Notice]:
    """Point out the sheets of the first file, and of the file of sales, that nothing was read from."""
    if first.unread and not first.has_saved_settings:
        kind = UNREAD_BESIDE_ITEMS if "terms" in command.finds_sheets else UNREAD_SHEETS
        yield kind(Place(table=first.name), sheets=first.unread)
    if sales is not first and sales.unread:
        yield UNREAD_SALES(Place(table=sales.name), sheets=sales.unread)


def _is_joint(request: Request, command: Command, first: Source, named: Sequence[str]) -> bool:
    """Tell whether the command, the request or its settings call for shared orders, before any sheet is found."""
    if command.joint or request.options.get("joint") or (JOINT in command.options and first.settings.is_on("joint")):
        return True
    if command.only_if_joint:
        return "suppliers" in named or any(role in request.tables for role in command.only_if_joint)
    return JOINT in command.options and first.has_saved_settings and bool(first.sheet_named(BY_SUPPLIER))


def _tables_on_sheets(first: Source, command: Command, named: Sequence[str], joint: bool) -> list[str]:
    """Return the tables that have no file of their own, and are on other sheets of the first file."""
    chosen = first.settings.sheets
    wanted = (*command.finds_sheets, *(["sales"] if first.has_saved_settings else []), *chosen)
    missing = [role for role in command.tables if role not in named and (joint or role not in command.only_if_joint)]
    found = [role for role in wanted if role in missing and (role in chosen or first.sheet_named(role))]
    if "offers" in command.finds_sheets and "offers" not in (*named, *found) and (sheet := first.sheet_named("terms")):
        first.settings = replace(first.settings, sheets={**chosen, "offers": sheet})
        found.append("offers")
    elif "terms" in command.only_if_joint and "terms" in missing and "terms" not in found:
        found += ["terms"] if first.sheet_named("terms") not in (None, first.sheet_named("offers")) else []
    if "suppliers" in missing and "suppliers" not in found and _has_conditions_sheet(first, joint):
        found.append("suppliers")
    return found


def _has_conditions_sheet(source: Source, joint: bool) -> bool:
    """Tell whether a sheet named Suppliers speaks of whole orders. It may be only an address book."""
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
