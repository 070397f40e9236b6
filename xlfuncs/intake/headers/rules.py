"""Settle the columns whose meaning depends on what else the table has."""

from dataclasses import replace

from xlfuncs.cells import squeezed
from xlfuncs.intake.fields import COSTS, TERMS, Kind
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.claims import DraftMatch
from xlfuncs.intake.headers.contents import YES, wordings
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, hints
from xlfuncs.notices import Notice, NoticeKind, QuestionKind

_WHICH_DATE = QuestionKind("which_date", "{table} has several columns of dates. Which is the date of the sale?")
_MINIMUM_AS_TIER = NoticeKind(
    "minimum_as_tier",
    "{table}: {header:quoted} is read as where a tier starts, since there is no other threshold. "
    "A minimum for the whole order belongs in the suppliers table.",
)
_PURCHASES = NoticeKind("purchases", "{table} holds purchase orders, so what you bought is taken as the demand.")
_ONLY_CARRIED = NoticeKind("only_carried", "{table}: {header:quoted} is not used.", remedy="To plan with it")
_SOME_TAXED = QuestionKind("some_taxed", "{table}: {header:quoted} says that only some prices include tax.")


def find_date(found: DraftMatch) -> list[Notice]:
    """Take a column of dates for those of the sales, whatever its header."""
    columns = [i for i in found.unclaimed() if contents.are_dates(found.columns[i])]
    columns = [i for i in columns if contents.varies(found.columns[i])]
    likely = [i for i in columns if not hints("not_sale_date").search(squeezed(found.headers[i]))]
    if len(likely) == 1:
        found.claims["date"] = [(likely[0], Heading(found.words.fields["date"], MatchRank.EXPORT))]
    return [_WHICH_DATE(found, fixes=[found.fix(index, "date") for index in likely[:4]])] if len(likely) > 1 else []


def settle_thresholds(found: DraftMatch) -> list[Notice]:
    """Choose where tiers start. A minimum order value is the threshold if there is no other."""
    claims = found.claims.get("from_value", []) + found.claims.pop("min_order_value", [])
    minimums = [claim for claim in claims if claim[1].name.startswith(("minorder", "minimumorder"))]
    minimums += [claim for claim in claims if claim[1].field.name == "min_order_value" and claim not in minimums]
    if thresholds := [claim for claim in claims if claim not in minimums]:
        found.claims["from_value"] = thresholds
    else:
        found.claims.pop("from_value", None)
    notices, name = [], "min_order_value"
    if minimums:
        index, heading = minimums[0]
        alone = not thresholds and "from_quantity" not in found.claims and not found.words.kind.for_whole_orders
        if alone and heading.name in ("minordervalue", "minimumordervalue") and heading.rank > MatchRank.SETTING:
            notices, name = [_MINIMUM_AS_TIER(found, header=found.headers[index])], "from_value"
        found.claims[name] = [(index, replace(heading, field=TERMS[name])) for index, heading in minimums]
    if "from_quantity" in found.claims or "from_value" in found.claims:
        found.claims.pop("to_quantity", None)
    return notices


def settle_purchases(found: DraftMatch) -> list[Notice]:
    """Take the price on a purchase order for a cost, unless the user says otherwise."""
    if found.words.kind.is_history:
        for name in ("price", "amount"):
            if all(heading.rank > MatchRank.SETTING for _, heading in found.claims.get(name, [])):
                found.claims.pop(name, None)
        return [_PURCHASES(found)]
    if found.words.kind.is_main and "unit_cost" not in found.claims:
        prices = [claim for claim in found.claims.get("price", []) if claim[1].name in ("price", "unitprice", "rate")]
        if prices and prices[0][1].rank > MatchRank.SETTING:
            found.claims["unit_cost"] = [(prices[0][0], replace(prices[0][1], field=found.words.fields["unit_cost"]))]
            del found.claims["price"]
    return []


def settle_items(found: DraftMatch) -> list[Notice]:
    known = found.known
    if found.has_rank("price", MatchRank.WEAK) and not known.keys() & COSTS:
        del known["price"]  # with no cost beside it, a unit price may well be the cost
    if found.has_rank("tax_rate", MatchRank.WEAK) and not any(heading.taxed for _, heading in known.values()):
        del known["tax_rate"]  # most exports list it beside net prices
    return _only_carry(found) if found.is_usual("demand", "unit_cost", "order_cost") else []


def _only_carry(found: DraftMatch) -> list[Notice]:
    """In a table that is complete under our own names, leave unused the columns that only an export's name matches."""
    known, notices = found.known, []
    exact = all(found.headers[index] == name for name, (index, h) in known.items() if h.rank is MatchRank.OWN)
    exact &= all(found.has_rank(name, MatchRank.OWN) for name in ("demand", "unit_cost", "order_cost"))
    exact &= any(found.is_usual(name) for name in ("holding_rate", "holding_cost"))
    for name, (index, heading) in list(known.items()):
        if found.is_usual(name) or heading.field.read_on_demand or heading.field.kind is Kind.TEXT or heading.taxed:
            continue
        is_list_price = name == "price" and found.has_rank(name, MatchRank.WEAK) and heading.name != "unitprice"
        if name == "tax_rate" or (name == "price" and "elasticity" in known):
            continue
        if exact or is_list_price or name == "quantity":
            del known[name]
            if name not in ("price", "quantity"):
                notices.append(_ONLY_CARRIED(found, header=found.headers[index], fixes=[found.fix(index, name)]))
    return notices


def settle_tax(found: DraftMatch) -> list[Notice]:
    """Read a column of yes and no that says whether the prices include tax."""
    names = [name for name in found.words.kind.prices if name in found.known]
    for index in found.unclaimed() if names and not found.has_own_names else ():
        says_tax = hints("includes_tax").fullmatch(squeezed(found.headers[index]))
        if not says_tax or (said := wordings(found.columns[index])).isdisjoint(YES):
            continue
        if not said <= set(YES):
            fix = found.fix(index, "ignore", "to take them all as net; or split the file")
            return [_SOME_TAXED(found, header=found.headers[index], fixes=[fix])]
        for name in names:
            column, heading = found.known[name]
            if heading.rank > MatchRank.SETTING:
                found.known[name], found.added[column] = (column, replace(heading, taxed=True)), "incl. tax"
    return []
