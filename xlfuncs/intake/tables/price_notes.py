"""Read what a title or a footnote says of a table's prices. Only a plain statement about them all is used."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from xlfuncs.intake.fields import COSTS
from xlfuncs.intake.headers.claims import DraftMatch
from xlfuncs.intake.headers.vocabulary import MatchRank, hints, recognise
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.tables.titles import days_covered, in_full, spans_in
from xlfuncs.intake.values.currencies import currency_in, currency_named
from xlfuncs.intake.values.dates import WRITTEN
from xlfuncs.intake.values.numbers import plain
from xlfuncs.intake.values.patterns import pattern
from xlfuncs.notices import Fix, Notice, NoticeKind, QuestionKind

_PRICES = ("price", "amount")
_CLAUSE_END = pattern(r"; |(?<!incl)(?<!inc)(?<!excl)(?<!u\.s)\. |, (?=[a-z]+ (?:prices?|incl))| - ")
_APPLIED = NoticeKind("note_applied", "{table} says {remark}, so its prices are read that way.")
_NOT_APPLIED = NoticeKind("note_ignored", "{table} says {remark}, which is not used. Check the prices that it affects.")
_CONDITION = NoticeKind("note_condition", "{table} says {remark}, which is not used.", remedy="To use it{when}")
_NOT_VALID = QuestionKind("list_not_valid", "{table} {problem}: it says {remark}.")
_NOT_A_YEAR = QuestionKind("not_a_year", "{table} says {remark}, so {header:quoted} may not be a year's sales.")


def read_margins(table: Table) -> Table:
    """Return the table as its title and footnotes say that it should be read."""
    matching, notices = table.matching.draft(), []
    for remark in table.remarks:
        text = plain(remark)
        clauses = () if table.has_own_names else _CLAUSE_END.split(text)
        if used := sum(_add_units(table, matching, clause) for clause in clauses) > 0:
            notices.append(_APPLIED(table, remark=in_full(remark)))
        if table.kind.is_price_list:
            notices += [*_ask_about_validity(table, remark, text), *_point_out(table, remark, text, used)]
    if table.kind.is_main:
        notices += _ask_about_period(table)
    return table.revised(*notices, matching=matching.finished())


def _units(table: Table, clause: str) -> list[str]:
    """Return the currency, quantity and tax that a clause states, as a header would have them."""
    units = []
    if (match := hints("note_currency").search(clause)) and not table.has("currency"):
        named = match["currency"] or match["leading"]
        units.append(currency_in(named) or currency_named(named) or "")
    if (match := hints("note_basis").search(clause)) and hints("note_before_basis").search(clause[: match.start()]):
        units.append(f"per {match['many'].replace(',', '')}")
    if hints("note_tax").search(clause):
        units.append("incl. tax")
    return list(filter(None, units))


def _add_units(table: Table, matching: DraftMatch, clause: str) -> bool:
    """Apply a clause such as "All prices in EUR, per 100", but not to a column that the user has named."""
    subject = hints("note_subject").match(clause)
    if not subject or hints("note_exception").search(clause):
        return False
    is_list = table.kind.is_price_list
    costs = not subject["sell"]
    prices = subject["sell"] or not (subject["cost"] or is_list)
    names = (*(COSTS if costs else ()), *(_PRICES if prices else ()))
    used = False
    for name, unit in product(filter(table.known.__contains__, names), _units(table, clause)):
        (index, heading), said = matching.known[name], recognise(f"price {unit}", "items")
        if said is None or (heading.rank is MatchRank.SETTING and not said.currency):
            continue
        if said.currency and not heading.currency:
            heading = replace(heading, currency=said.currency)
        elif said.has_unit and not (heading.has_unit or table.has("price_unit")) and name in ("unit_cost", "price"):
            heading = replace(heading, scale=said.scale, has_unit=True, per_pack=False)
        elif said.taxed and heading.taxed is None and (is_list or subject["cost"] or name in _PRICES):
            heading = replace(heading, taxed=True)
        else:
            continue
        matching.known[name], used = (index, heading), True
        matching.added[index] = f"{matching.added.get(index, '')} {unit}".strip()
    return used


def _ask_about_validity(table: Table, remark: str, text: str) -> Iterator[Notice]:
    if table.has("valid_from", "valid_to") or not hints("note_validity").search(text):
        return
    today, lasts = table.settings.today, hints("note_days").search(text)
    before = [text[: match.start()] for match in WRITTEN.finditer(text)]
    for spans in spans_in(table, text):
        for opening, (first, last) in zip(before, spans, strict=True):
            is_end = hints("note_end").search(opening)
            if lasts and len(spans) == 1 and not is_end:
                last, is_end = min(last, dt.date(9000, 1, 1)) + dt.timedelta(int(lasts["days"])), lasts
            if is_end and last < today:
                problem, day = "has expired", last
            elif hints("note_start").search(opening) and first > today:
                problem, day = "is not yet in force", first
            else:
                continue
            fix = Fix("today", day.isoformat(), when="to use these prices all the same")
            yield _NOT_VALID(table, problem=problem, remark=in_full(remark), fixes=[fix])
            return


def _point_out(table: Table, remark: str, text: str, used: bool) -> Iterator[Notice]:
    names = ("min_order_value", "free_freight_from", "supplier_credit")
    found = [name for name in names if hints(f"note_{name}").search(text)]
    found = [name for name in found if not table.has(name) and name not in table.settings.values]
    if found:
        *first, last = (Fix("set", name, "VALUE") for name in found)
        when = " in a joint plan" if found != ["supplier_credit"] else ""
        yield _CONDITION(table, remark=in_full(remark), when=when, fixes=[replace(last, after=tuple(first))])
    elif not used and hints("note_on_price").search(text):
        yield _NOT_APPLIED(table, remark=in_full(remark))


def says_sold(table: Table, name: str) -> bool:
    """Return whether a column is of units sold, in no stated period."""
    heading = table.known[name][1] if name in table.known else None
    return heading is not None and not heading.has_unit and bool(hints("past_sales").search(heading.name))


def _ask_about_period(table: Table) -> Iterator[Notice]:
    """Ask about units sold in a report whose title gives a period other than a year."""
    if not says_sold(table, "demand") or table.matching.has_rank("demand", MatchRank.SETTING):
        return
    remark, days = days_covered(table)
    if remark and not 354 < days < 376:
        header, count = table.header("demand"), f"{days:.0f}" if days else "N"
        fixes = Fix("column", header, f"demand in {count} days"), Fix("column", header, "annual demand")
        yield _NOT_A_YEAR(table, header=header, remark=in_full(remark), fixes=fixes)
