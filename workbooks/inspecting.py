"""The `inspect` command: how each table and column is read, and what is missing."""

import sys
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from workbooks.console import say
from workbooks.files.output import check_output, write_whole
from workbooks.files.source import Source
from workbooks.reports.printed import print_table
from workbooks.running import open_files
from workbooks.settings import as_toml, style_beside
from xlfuncs.cells import objects
from xlfuncs.intake.fields import TABLES
from xlfuncs.intake.inputs import Inputs, survey
from xlfuncs.intake.items.reader import read_items
from xlfuncs.intake.layout.unpivot import breaks_down, periods_down
from xlfuncs.intake.questions import Question, Refusal
from xlfuncs.intake.readings import HEADER, readings_of
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms.schedules import read_schedules
from xlfuncs.results.table import Results


def _as(source: Source, role: str, sheet: str | None) -> Table | None:
    try:
        return source.table(role, may_be_empty=True, sheet=sheet)
    except ValueError:
        if source.book is None and role == "items":
            raise
        return None


def _likeliest(source: Source, sheet: str | None) -> Table | None:
    """The table in a file or sheet, in the role that its name or its headers suggest."""
    for role in TABLES:
        if sheet is not None and sheet == source.sheet_named(role):
            return _as(source, role, sheet)
    items, terms, sales = (_as(source, role, sheet) for role in ("items", "terms", "sales"))
    if (
        items
        and not items.has("demand", "demand_scale", "on_hand", "holding_rate", "holding_cost")
        and not (items.has("order_cost") and items.has("item"))
    ):
        texts, _ = items.item_keys
        repeats = len(texts) < 0.7 * items.size
        if sales and (periods_down(sales).wide or (sales.has("quantity") and sales.has("date", "invoice"))):
            return sales
        if terms and terms.has("supplier") and not terms.has("item") and len(terms.known) > 1:
            return _as(source, "suppliers", sheet)
        if terms and terms.has("offer"):
            return _as(source, "offers", sheet)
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


def _tables(args: Namespace, sources: dict) -> Iterator[Table]:
    for role in TABLES:
        if (path := getattr(args, role, None)) and (table := sources[path].table(role, may_be_empty=True)):
            yield table
    for source in (sources[path] for path in dict.fromkeys(args.files)):
        for sheet in [None] if source.book is None else list(source.unread):
            if table := _likeliest(source, sheet):
                yield table
            else:
                print(f"{source.path.name}{f' sheet {sheet}' if sheet else ''}: no table that can be used\n")


def _contents(inputs: Inputs, table: Table) -> str:
    """What the table holds. Reading it whole also brings out its notices."""
    held = f"{np.count_nonzero(~table.as_read.blank):,} rows"
    if table.role == "sales" and (sold := inputs.sold):
        return f"{held}: {len(sold.names):,} items, by the {sold.period}, at {sold.per_year:.4g} a year"
    if not inputs.questions and table.role != "sales":
        bad = read_items(inputs).problems if table.role == "items" else read_schedules(table).problems
        if bad := [message for row, message in bad.items() if table.role != "items" or not table.blank[row]]:  # type: ignore[assignment]
            return f"{held}; {len(bad):,} cannot be used, the first because {bad[0]}"
    return held


def inspect(args: Namespace) -> int:
    paths = [*args.files, *(path for role in TABLES if (path := getattr(args, role, None)))]
    if args.output:
        check_output(args.output, [*paths, *args.settings], (".toml",))
    sources, settings = open_files(args, paths)
    groups: list[dict[str, Table]] = [{}]  # a second table of one role is looked at alone
    for table in _tables(args, sources):
        if table.role in groups[0]:
            groups.append({table.role: table})
        else:
            groups[0][table.role] = table
    style_beside(settings, groups[0].get("items"))
    questions: list[Question] = []
    read: dict[str, str] = {}
    for group in groups:
        inputs = survey(settings, needs=(), joint="suppliers" in group, **group)
        questions += inputs.questions
        for table in inputs.tables.values():
            print(f"{table.name}, read as {table.role}: {_contents(inputs, table)}")
            rows = [row for row in readings_of([table], settings)[1:] if row[0] == table.name]
            columns = {name: objects([row[place] for row in rows]) for place, name in enumerate(HEADER) if place}
            print_table(sys.stdout, Results(dict(columns), list(columns), np.zeros(len(rows), bool)))
            print()
            read |= {f"{table.role}:{table.header(name)}": name for name in table.known if table.wide is None}
        for notice in inputs.notices:
            print(f"note: {notice}")
    print(Refusal(questions).in_flags() if questions else "Nothing is missing.")
    if args.output:
        write_whole(args.output, as_toml(settings, sources[paths[0]].encoding, questions, read).encode())
        say(f"Wrote {args.output}.")
    return 0
