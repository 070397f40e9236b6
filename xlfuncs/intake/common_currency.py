"""Settle on one currency for all the tables of a run."""

from collections.abc import Iterator, Mapping

from xlfuncs.intake.fields import COSTS
from xlfuncs.intake.headers.contents import has_figure
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.currencies import settle_rates
from xlfuncs.notices import Fix, Notice, NoticeKind, Place, QuestionKind

_UNUSED_RATE = NoticeKind("unused_rate", "Nothing is priced in {currencies:list}, so that rate was not used.")
_MIXED = NoticeKind(
    "mixed_currencies", "The items are in {currencies}. Each is planned in its own, so totals mix them."
)
_ASSUMED = NoticeKind(
    "assumed_currency", "{table} is in {currency}, so all other money is taken to be in {currency} too."
)
_NEEDS_RATE = QuestionKind(
    "needs_rate", "{table} has money in {other}, and there is money in {main} too. They need an exchange rate."
)
_UNNAMED = QuestionKind("unnamed_currency", "{table} has prices in {named}, and some with no currency, from row {row}.")


def settle_currencies(
    tables: Mapping[str, Table], settings: Settings, joint: bool
) -> tuple[str | None, dict[str, float], list[Notice]]:
    """Return the currency of the results if the inputs name it, the rates of the others, and any notices."""
    seen: dict[str, Table | None] = {}  # with the first table that has each
    for table in tables.values():
        for name in table.known:
            if currencies := table.currencies(name):
                is_sum = ~table.blank & (table.parsed(name)[0].value != 0)  # $0.00 is a placeholder, in any currency
                seen |= {found: seen.get(found, table) for found in currencies.seen(is_sum)}
    seen |= {found: seen.get(found) for name in settings.values if (found := settings.currency(name))}
    idle = [name for name in settings.rates if seen.keys().isdisjoint(settle_rates(seen, {name: 1.0})[0])]
    notices = [_UNUSED_RATE(currencies=idle)] if idle else []
    rates, without_rate = settle_rates(seen, settings.rates)
    if not without_rate:
        return None, rates, notices
    main, *others = without_rate
    stand_alone = not (joint or rates or settings.budget is not None) and _rows_stand_alone(tables)
    if stand_alone and others:
        return None, rates, [*notices, _MIXED(currencies=" and ".join(without_rate))]
    if not (stand_alone or rates or others):
        notices += _ask_about_blanks(tables, main)
    for other in others:
        fix = Fix("rate", other, "NUMBER", f"what one {other} is in {main}")
        notices.append(_NEEDS_RATE(seen[other] or Place(table="A setting"), other=other, main=main, fixes=[fix]))
    if (source := seen.get(main)) and not source.kind.is_main and "items" in tables and source.has("currency"):
        notices.append(_ASSUMED(source, currency=main))
    return main, rates, notices


def _rows_stand_alone(tables: Mapping[str, Table]) -> bool:
    """Return whether each row has all its money in plain numbers under our own names, with a currency column."""
    if list(tables) != ["items"] or "currency" not in (items := tables["items"]).known:
        return False
    return all(
        name in items.known and items.header(name) == name and items.plain(items.known[name][0]) is not None
        for name in ("unit_cost", "order_cost")
    )


def _ask_about_blanks(tables: Mapping[str, Table], named: str) -> Iterator[Notice]:
    """Ask about prices with no currency: accounting systems often name only the foreign ones."""
    for table in tables.values():
        name = next((name for name in COSTS if name in table.known), None)
        currencies = table.currencies(name) if name and ("currency" in table.known or table.kind.names_offers) else None
        if name and currencies and named in currencies.seen(~table.blank) and currencies.is_unnamed().any():
            priced = table.rows_where(table.known[name][0], has_figure)
            unnamed = currencies.is_unnamed() & priced & ~table.blank
            # A sign on the first price alone is a habit of accountants.
            if unnamed.any() and ("currency" in table.known or unnamed[(priced & ~table.blank).argmax()]):
                fix = Fix("rate", named, "NUMBER", f"what one {named} is in theirs; 1 if the same")
                yield _UNNAMED(table, row=table.row_number(int(unnamed.argmax())), named=named, fixes=[fix])
