"""All the tables of one run, read together so that whatever is missing or unclear is asked at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from xlfuncs.cells import Cell, Cells, as_rows, quoted, text_of, trimmed
from xlfuncs.intake.common_currency import settle_currencies
from xlfuncs.intake.fields import ITEMS
from xlfuncs.intake.headers.contents import is_empty
from xlfuncs.intake.headers.vocabulary import header_key
from xlfuncs.intake.items.case import HOLDING
from xlfuncs.intake.layout.unpivot import breaks_down, periods_down
from xlfuncs.intake.questions import Fix, Question, Refusal
from xlfuncs.intake.readings import readings_of
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.sales.reader import SalesReader
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.combined import add_implied
from xlfuncs.intake.tables.item_links import link_to_items
from xlfuncs.intake.tables.price_notes import read_margins
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.terms import price_lists
from xlfuncs.notices import Audience

_ORDER_COST = (
    "order_cost is what one order costs you whatever its size: the time to place, receive and pay it, and any fixed "
    "delivery charge. An hour of staff time plus that charge is a fair start."
)
_HOLDING = (
    "holding_rate is what a year on the shelf costs, as a share of the stock's value: add up interest, storage, "
    "insurance and losses. 20% to 30% is usual."
)


@dataclass
class Inputs:
    settings: Settings
    tables: dict[str, Table] = field(default_factory=dict)  # by role
    questions: list[Question] = field(default_factory=list)
    sold: SalesHistory | None = None
    currency: str | None = None  # of the results, where the inputs name it
    remarks: list[str] = field(default_factory=list)  # notices that are about no one table

    @property
    def notices(self) -> list[str]:
        each = (notice for table in self.tables.values() for notice in table.notices)
        return list(dict.fromkeys([*each, *self.remarks]))

    @cached_property
    def readings(self) -> list[list[Cell]]:
        """How each column was read, under a header."""
        return readings_of(self.tables.values(), self.settings)


def read_inputs(settings: Cells = None, *, needs: Sequence[str] = (), joint: bool = False, **given: Cells) -> Inputs:
    """The tables by role, each a range, a `Table` or None. `needs` are further item columns that must be there.

    In a `joint` plan, a supplier's order cost will do for its items'.
    """
    inputs = survey(settings, needs=needs, joint=joint, **given)
    if inputs.questions:
        raise Refusal(inputs.questions)
    return inputs


def survey(settings: Cells = None, *, needs: Sequence[str] = (), joint: bool = False, **given: Cells) -> Inputs:
    """The same, with its questions kept and not raised. A table that could not be opened is given as its `Refusal`."""
    inputs = Inputs(Settings.of(settings))
    for name in inputs.settings.values:
        inputs.settings.number(name)
    for role, cells in given.items():
        if isinstance(cells, Refusal):
            inputs.questions += cells.questions
        elif table := _table(cells, role, inputs.settings):
            inputs.tables[role] = table
    tables, unopened = inputs.tables, {role for role, cells in given.items() if isinstance(cells, Refusal)}
    if "items" in tables:
        add_implied(tables, {"sales", "offers" if "offers" in given else "terms"} - tables.keys() - unopened)
    for role, table in tables.items():
        if role != "items" and "items" in tables:
            link_to_items(table, tables["items"])
        if role not in ("items", "sales"):
            price_lists.ask_about(table)
    if "items" in tables:
        _ask_about_items(tables, unopened, needs, joint)
    inputs.currency, currency_questions = settle_currencies(tables, inputs.settings, joint, inputs.remarks)
    sales = SalesReader(tables["sales"], tables.get("items")) if "sales" in tables else None
    for table in tables.values():
        inputs.questions += _with_unknown_headers(table)
    inputs.questions += currency_questions
    _note_idle_settings(inputs)
    if sales and not inputs.questions:
        inputs.sold = sales.sold()
    return inputs


def _table(cells: Cells, role: str, settings: Settings) -> Table | None:
    """One row for each record. None for an optional table that is omitted, or has no rows."""
    if not isinstance(cells, Table) and role != "items" and not trimmed(as_rows(cells)):
        return None
    table = cells if isinstance(cells, Table) else Table.of(cells, role, role, settings)
    if table.blank.all():
        if role == "items":
            raise ValueError(f"{table.name} has a header but no items. Add a row for each item under it.")
        return None
    table = table if role == "items" else periods_down(table) if role == "sales" else breaks_down(table)
    read_margins(table)
    return table


def _ask_about_items(tables: dict[str, Table], unopened: set[str], needs: Sequence[str], joint: bool) -> None:
    items = tables["items"]
    lists = [table for role, table in tables.items() if role not in ("items", "sales")]

    def column(name: str, when: str = "") -> Fix:
        return Fix("column", "HEADER", name, when)

    if not items.has("demand", "demand_scale") and "sales" not in {*tables, *unopened}:
        fixes = [] if items.settings.in_sheet else [Fix("sales", "FILE", when="past sales")]
        fixes += [column("demand", "or weekly demand, or monthly demand")]
        items.ask_for("demand", fixes, "demand is the units sold in a year.")
    if "sales" in tables and tables["sales"].has("item") and not items.has("item"):
        items.ask_for("item", [column("item")])
    if not items.has("order_cost") and not (joint and any(table.has("order_cost") for table in lists)):
        items.ask_for("order_cost", [Fix("set", "order_cost", "AMOUNT")], _ORDER_COST)
    if not items.has(*HOLDING):
        items.ask_for("holding_cost or holding_rate", [Fix("set", "holding_rate", "25%")], _HOLDING)
    priced = unopened - {"sales"} or any(table.has("unit_cost", "pack_price") or table.questions for table in lists)
    only_holding_cost = items.has("holding_cost") and not items.has(*HOLDING[1:])
    if not items.has("unit_cost", "pack_price") and not priced and not only_holding_cost:
        fixes = [column("unit_cost"), *([] if items.settings.in_sheet else [Fix("terms", "FILE", when="a price list")])]
        items.ask_for("unit_cost", fixes, "unit_cost is what your supplier charges for one unit.")
    for name in ("unit_cost", "pack_price"):
        if name in items.known and items.known[name][1].taxed and not items.has("tax_rate"):
            text = f"{items.name}: {quoted(items.header(name))} includes tax, and costs are counted without it."
            fixes = [Fix("set", "tax_rate", "RATE"), Fix("column", items.header(name), name, "to count the tax")]
            items.questions.append(Question(text, fixes))
    for name in (*needs, *(["unit_space"] if items.settings.space is not None else [])):
        if not items.has(name) and not any(table.has(name) for table in lists if ITEMS[name].read_on_demand):
            items.ask_for(
                name, [column(name), Fix("set", name, "VALUE", "for every item")], f"{name}: {ITEMS[name].help}"
            )


def _with_unknown_headers(table: Table) -> list[Question]:
    """Where a column is missing, it may be there under a header that was not understood."""
    wide = table.as_read
    claimed = {index for name in wide.known for index, _ in wide.matching.claims.get(name, [])}
    unknown = [index for index in wide.unknown if index not in claimed] if table.questions else []
    unknown = [index for index in unknown if not is_empty(wide.columns[index])]
    unknown.sort(key=lambda index: not any(text_of(cell)[-1:].isdigit() for cell in wide.columns[index][:20]))
    if unknown and any(fix.name == "HEADER" or fix.flag == "set" for one in table.questions for fix in one.fixes):
        *first, last = table.questions
        hint = f"These headers of {table.name} were not understood: {wide.listed(unknown, 20)}."
        return [
            *first,
            Question(last.text(Audience.CELL), last.fixes, f"{last.advice(Audience.CELL)}\n  {hint}".strip()),
        ]
    return table.questions


def _note_idle_settings(inputs: Inputs) -> None:
    for (role, key), (header, name) in inputs.settings.columns.items():
        tables = [table for table in inputs.tables.values() if role in ("", table.role)]
        headers = (h for table in tables if key in table.words.given for h in (*table.headers, *table.as_read.headers))
        if tables and key not in map(header_key, headers):
            inputs.remarks.append(f"no table has a header {quoted(header)} to read as {name}")
