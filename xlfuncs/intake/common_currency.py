"""One currency for all the tables of a run."""

from collections.abc import Iterator, Mapping

from xlfuncs.intake.fields import COSTS
from xlfuncs.intake.headers.contents import has_figure
from xlfuncs.intake.questions import Fix, Question
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.currencies import settle_rates


def settle_currencies(
    tables: Mapping[str, Table], settings: Settings, joint: bool, remarks: list[str]
) -> tuple[str | None, list[Question]]:
    """The currency of the results, where the inputs name it, and what must be asked first."""
    seen: dict[str, Table | None] = {}  # with the first table that has each
    for table in tables.values():
        for name in table.known:
            if currencies := table.currencies(name):
                seen |= {found: seen.get(found, table) for found in currencies.seen(~table.blank)}
    seen |= {found: seen.get(found) for name in settings.values if (found := settings.currency(name))}
    if idle := [name for name in settings.rates if seen.keys().isdisjoint(settle_rates(seen, {name: 1.0})[0])]:
        remarks.append(f"nothing is priced in {', '.join(idle)}, so that rate was not used")
    settings.rates, bare = settle_rates(seen, settings.rates)
    if not bare:
        return None, []
    stand_alone = not (joint or settings.rates or settings.budget is not None) and _rows_stand_alone(tables)
    if stand_alone and len(bare) > 1:
        remarks.append(f"the items are in {' and '.join(bare)}; each row is planned in its own, so totals mix them")
        return None, []
    questions = [] if stand_alone or settings.rates or len(bare) > 1 else list(_ask_about_blanks(tables, bare[0]))
    for other in bare[1:]:
        where = first.name if (first := seen[other]) else "A setting"
        text = f"{where} has money in {other}, and there is money in {bare[0]} too."
        fix = Fix("rate", other, "NUMBER", f"what one {other} is in {bare[0]}")
        questions.append(Question(f"{text} They cannot be compared as they stand.", [fix]))
    source = seen.get(bare[0])
    if source and source.role != "items" and "items" in tables and source.has("currency"):
        remarks.append(f"{source.name} is in {bare[0]}, so all other money is taken to be in {bare[0]} too")
    return bare[0], questions


def _rows_stand_alone(tables: Mapping[str, Table]) -> bool:
    """Whether each row has all its own money, in plain numbers under our own names, and a currency beside them."""
    if list(tables) != ["items"] or "currency" not in (items := tables["items"]).known:
        return False
    return all(
        name in items.known and items.header(name) == name and items.plain(items.known[name][0]) is not None
        for name in ("unit_cost", "order_cost")
    )


def _ask_about_blanks(tables: Mapping[str, Table], named: str) -> Iterator[Question]:
    """Accounting systems leave the currency blank for their own, and name only the foreign ones."""
    for table in tables.values():
        name = next((name for name in COSTS if name in table.known), None)
        currencies = table.currencies(name) if name and ("currency" in table.known or table.role == "offers") else None
        if name and currencies and named in currencies.seen(~table.blank) and currencies.is_unnamed().any():
            priced = table.rows_where(table.known[name][0], has_figure)
            unnamed = currencies.is_unnamed() & priced & ~table.blank
            # A sign on the first price alone is a habit of accountants.
            if unnamed.any() and ("currency" in table.known or unnamed[(priced & ~table.blank).argmax()]):
                where = table.place(int(unnamed.argmax()))
                text = f"{table.name} has prices in {named}, and some with no currency, from {where}."
                yield Question(text, [Fix("rate", named, "NUMBER", f"what one {named} is in theirs; 1 if the same")])
