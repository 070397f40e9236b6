"""Read all the tables of one run together, so that whatever is missing or unclear is asked at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

from xlfuncs.cells import Cell, Cells, as_rows, text_of, trimmed
from xlfuncs.intake.common_currency import settle_currencies
from xlfuncs.intake.fields import COSTS, HOLDING, ITEMS
from xlfuncs.intake.headers.contents import is_empty
from xlfuncs.intake.headers.vocabulary import header_key
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.layout.heading_rows import with_item_headings
from xlfuncs.intake.layout.unpivot import breaks_down, periods_down
from xlfuncs.intake.readings import readings_of
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.sales.reader import read_sales
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.stock.merging import with_rows_merged
from xlfuncs.intake.stock.open_orders import ask_about_open_orders
from xlfuncs.intake.stock.suspect_columns import warn_of_suspects
from xlfuncs.intake.tables.columns import missing_column
from xlfuncs.intake.tables.combined import with_implied
from xlfuncs.intake.tables.date_columns import read_days
from xlfuncs.intake.tables.item_links import link_to_items
from xlfuncs.intake.tables.price_notes import read_margins
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms import price_lists
from xlfuncs.intake.typed_values import with_typed
from xlfuncs.notices import (
    HEADER,
    Fix,
    Notice,
    NoticeKind,
    Question,
    QuestionKind,
    Refusal,
    questions_in,
)

_ORDER_COST = (
    "order_cost is what one order costs you whatever its size: the time to place, receive and pay it, and any fixed "
    "delivery charge. An hour of staff time plus that charge is a fair start."
)
_HOLDING = (
    "holding_rate is what a year on the shelf costs, as a share of the stock's value: storage, insurance and "
    "losses, and interest too unless you give an interest_rate. 20% to 30% is usual."
)
_TAXED_COST = QuestionKind("taxed_cost", "{table}: {header:quoted} includes tax, but costs are counted without it.")
_NOT_UNDERSTOOD = NoticeKind("not_understood", "These headers of {table} were not understood: {headers:quoted}.")
_NO_SUCH_HEADER = NoticeKind("no_such_header", "No table has a header {header:quoted} to read as {name:column}.")


@dataclass(frozen=True)
class Inputs:
    settings: Settings
    tables: Mapping[str, Table]  # by the name of their kind
    questions: tuple[Question, ...] = ()
    found: tuple[Notice, ...] = ()  # the notices that the tables do not hold themselves
    sold: SalesHistory | None = None
    currency: str | None = None  # of the results, where the inputs name it

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*(notice for table in self.tables.values() for notice in table.notices), *self.found)

    @property
    def todays_terms(self) -> list[Table]:
        """The price list and the suppliers' conditions, as far as they are given. Offers are not among them."""
        return [self.tables[role] for role in ("terms", "suppliers") if role in self.tables]

    @cached_property
    def readings(self) -> list[list[Cell]]:
        """How each column was read, under a header."""
        return readings_of(self.tables.values(), self.settings)


def read_inputs(
    settings: Cells = None, *, needs: Sequence[str] = (), joint: bool = False, costs: bool = True, **given: Cells
) -> Inputs:
    """Read the tables, each a range, a `Table` or None. `needs` are further item columns that must be there.

    In a `joint` plan, a supplier's order cost will do for its items'. Without `costs`, the items need none.
    """
    inputs = survey(settings, needs=needs, joint=joint, costs=costs, **given)
    if inputs.questions:
        raise Refusal(inputs.questions)
    return inputs


def survey(
    settings: Cells = None, *, needs: Sequence[str] = (), joint: bool = False, costs: bool = True, **given: Cells
) -> Inputs:
    """Do as `read_inputs`, but return the questions. A table that could not be opened is given as its `Refusal`."""
    chosen = Settings.of(settings)
    for name in chosen.values:
        chosen.number(name)  # a bad value is refused at once
    unopened = {role: cells for role, cells in given.items() if isinstance(cells, Refusal)}
    tables = _linked_tables({role: cells for role, cells in given.items() if role not in unopened}, chosen, {*unopened})
    currency, rates, found = settle_currencies(tables, chosen, joint)
    chosen = replace(chosen, rates=rates)
    tables = {role: table.revised(settings=chosen) for role, table in tables.items()}
    is_for_orders = "on_hand" in needs
    if "items" in tables and (is_for_orders or "demand" not in tables["items"].known):
        tables["items"] = with_rows_merged(tables["items"])
    asked = {role: list(table.questions) for role, table in tables.items()}
    for role, table in tables.items():
        if table.kind.is_price_list:
            asked[role] += questions_in(price_lists.ask_about(table))
        if table.kind.is_open_orders:
            asked[role] += ask_about_open_orders(table)
        if table.kind.is_open_orders or (table.kind.is_main and is_for_orders):
            found += warn_of_suspects(table)
    if items := tables.get("items"):
        in_doubt = (*unopened, *(role for role in tables if asked[role]))
        is_priced = any(KINDS[role].is_price_list for role in in_doubt)
        asked["items"] += _ask_about_demand(tables, "sales" in {*tables, *unopened})
        asked["items"] += _ask_about_costs(tables, is_priced, joint) if costs else ()
        asked["items"] += _ask_for_needs(tables, needs)
        for name in filter(items.known.__contains__, ("expires", "due_date") if is_for_orders else ()):
            asked["items"] += read_days(items, name, last=True).questions
    sold = None
    if "sales" in tables:
        is_settled = not (unopened or any(asked.values()) or questions_in(found))
        sold, of_sales = read_sales(tables["sales"], tables.get("items"), is_settled)
        asked["sales"] += questions_in(of_sales)
        found = [*found, *(notice for notice in of_sales if not isinstance(notice, Question))]
    if sold and sold.used_columns:
        used = sold.used_columns.union(tables["sales"].used_by_other_table)
        tables["sales"] = tables["sales"].revised(used_by_other_table=used)
    questions = [question for refusal in unopened.values() for question in refusal.questions]
    questions += [question for role, table in tables.items() for question in _with_hint(table, asked[role])]
    questions += questions_in(found)
    notices = [notice for notice in found if not isinstance(notice, Question)] + list(_unused_settings(chosen, tables))
    notices += [notice for table in tables.values() if not questions for notice in table.unreadable_columns()]
    return Inputs(chosen, MappingProxyType(tables), tuple(questions), tuple(notices), sold, currency)


def _linked_tables(given: Mapping[str, Cells], settings: Settings, unopened: set[str]) -> dict[str, Table]:
    """Read each table, add those that the items imply, and tie them all to the items."""
    tables = {role: table for role, cells in given.items() if (table := _table(cells, role, settings))}
    if settings.supplier_values and "suppliers" not in tables and "suppliers" not in unopened:
        names = Table("suppliers", "suppliers", ["supplier"], [list(settings.supplier_values)], settings=settings)
        tables["suppliers"] = with_typed(names, "supplier", settings.supplier_values)
    if "items" not in tables:
        return tables
    tables = with_implied(
        tables, {"sales", "offers" if "offers" in {*given, *unopened} else "terms"} - {*tables, *unopened}
    )
    items = with_typed(tables["items"], "item", settings.item_values)
    return {role: items if table.kind.is_main else link_to_items(table, items) for role, table in tables.items()}


def _table(cells: Cells, role: str, settings: Settings) -> Table | None:
    """Return a table with one row for each record, or None if it is optional and has no rows."""
    kind = KINDS[role]
    if not isinstance(cells, Table) and not kind.is_main and not trimmed(as_rows(cells)):
        return None
    table = cells.revised(settings=settings) if isinstance(cells, Table) else Table.of(cells, role, role, settings)
    if table.blank.all():
        if kind.is_main:
            raise ValueError(f"{table.name} has a header but no items. Add a row for each item under it.")
        return None
    table = with_item_headings(table) if kind.is_history or kind.is_open_orders else table
    table = with_typed(table, "supplier", settings.supplier_values) if kind.for_whole_orders else table
    return read_margins({"breaks": breaks_down, "periods": periods_down}[kind.across](table) if kind.across else table)


def _price_lists(tables: Mapping[str, Table]) -> list[Table]:
    return [table for table in tables.values() if table.kind.is_price_list]


def _ask_about_demand(tables: Mapping[str, Table], has_sales: bool) -> Iterator[Question]:
    """Ask for the items' demand, or for the column that links them to their sales."""
    items = tables["items"]
    if not items.has("demand", "demand_scale") and not has_sales:
        fixes = [Fix("sales", "FILE", when="past sales")]
        fixes += [Fix("column", HEADER, "demand", "or weekly demand, or monthly demand")]
        yield missing_column(items, "demand", fixes, "demand is the units sold in a year.")
    if "sales" in tables and tables["sales"].has("item") and not items.has("item"):
        yield missing_column(items, "item", [Fix("column", HEADER, "item")])


def _ask_about_costs(tables: Mapping[str, Table], is_priced: bool, joint: bool) -> Iterator[Question]:
    """Ask for the costs that every plan needs. `is_priced` says that a price list in doubt may hold them."""
    items, lists = tables["items"], _price_lists(tables)
    if not items.has("order_cost") and not (joint and any(table.has("order_cost") for table in lists)):
        yield missing_column(items, "order_cost", [Fix("set", "order_cost", "AMOUNT")], _ORDER_COST)
    if not items.has(*HOLDING):
        yield missing_column(items, "holding_cost or holding_rate", [Fix("set", "holding_rate", "25%")], _HOLDING)
    only_holding_cost = items.has("holding_cost") and not items.has(*HOLDING[1:])
    if not (is_priced or only_holding_cost or any(table.has(*COSTS) for table in (items, *lists))):
        fixes = [Fix("column", HEADER, "unit_cost"), Fix("terms", "FILE", when="a price list")]
        yield missing_column(items, "unit_cost", fixes, "unit_cost is what your supplier charges for one unit.")
    for name in COSTS:
        if name in items.known and items.known[name][1].taxed and not items.has("tax_rate"):
            fixes = [Fix("set", "tax_rate", "RATE"), Fix("column", items.header(name), name, "to count the tax")]
            yield _TAXED_COST(items, header=items.header(name), fixes=fixes)


def _ask_for_needs(tables: Mapping[str, Table], needs: Sequence[str]) -> Iterator[Question]:
    items, lists = tables["items"], _price_lists(tables)
    for name in (*needs, *(["unit_space"] if items.settings.space is not None else [])):
        if not items.has(name) and not any(table.has(name) for table in lists if ITEMS[name].read_on_demand):
            fixes = [Fix("column", HEADER, name), Fix("set", name, "VALUE", "for every item")]
            yield missing_column(items, name, fixes, f"{name}: {ITEMS[name].help}")


def _with_hint(table: Table, questions: list[Question]) -> list[Question]:
    """Name the headers that were not understood, if a column is missing: it may be among them."""
    if not any(fix.needs == "header" or fix.flag == "set" for question in questions for fix in question.fixes):
        return questions
    wide = table.as_read
    claimed = {index for name in wide.known for index, _ in wide.matching.claims.get(name, [])}
    unknown = [index for index in wide.unknown if index not in claimed and not is_empty(wide.columns[index])]
    unknown.sort(key=lambda index: not any(text_of(cell)[-1:].isdigit() for cell in wide.columns[index][:20]))
    hint = _NOT_UNDERSTOOD(table, headers=wide.titles(unknown)) if unknown else None
    return [*questions[:-1], replace(questions[-1], hint=hint)]


def _unused_settings(settings: Settings, tables: Mapping[str, Table]) -> Iterator[Notice]:
    for (role, key), (header, name) in settings.columns.items():
        meant = [table for table in tables.values() if role in ("", table.role)]
        headers = (h for table in meant if key in table.words.given for h in (*table.headers, *table.as_read.headers))
        if meant and key not in map(header_key, headers):
            yield _NO_SUCH_HEADER(header=header, name=name)
