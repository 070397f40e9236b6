"""Columns whose meaning depends on what else the table has."""

from dataclasses import replace
from typing import TYPE_CHECKING

from xlfuncs.cells import quoted
from xlfuncs.intake.fields import COSTS, TERMS, Kind
from xlfuncs.intake.headers import contents
from xlfuncs.intake.headers.ambiguities import ask_about_items
from xlfuncs.intake.headers.contents import YES, wordings
from xlfuncs.intake.headers.vocabulary import Heading, MatchRank, hints, squeezed
from xlfuncs.intake.questions import Question

if TYPE_CHECKING:
    from xlfuncs.intake.headers.matching import Matching


def find_date(found: "Matching") -> None:
    """Dates under any header are the sales' dates."""
    columns = [i for i in found.unclaimed() if contents.are_dates(found.columns[i])]
    columns = [i for i in columns if contents.varies(found.columns[i])]
    likely = [i for i in columns if not hints("not_sale_date").search(squeezed(found.headers[i]))]
    if len(likely) == 1:
        found.claims["date"] = [(likely[0], Heading(found.words.fields["date"], MatchRank.EXPORT))]
    elif likely:
        text = f"{found.name} has several columns of dates, and no header says which is that of the sale."
        found.questions.append(Question(text, [found.fix(index, "date") for index in likely[:4]]))


def settle_order_value(found: "Matching") -> None:
    """In a price list, a minimum order value is the threshold if there is no other."""
    claims = found.claims.get("from_value", []) + found.claims.pop("min_order_value", [])
    minimums = [claim for claim in claims if claim[1].name.startswith(("minorder", "minimumorder"))]
    minimums += [claim for claim in claims if claim[1].field.name == "min_order_value" and claim not in minimums]
    if thresholds := [claim for claim in claims if claim not in minimums]:
        found.claims["from_value"] = thresholds
    else:
        found.claims.pop("from_value", None)
    if not minimums:
        return
    alone = not thresholds and "from_quantity" not in found.claims and found.words.role != "suppliers"
    index, heading = minimums[0]
    name = "min_order_value"
    if alone and heading.name in ("minordervalue", "minimumordervalue") and heading.rank > MatchRank.SETTING:
        name = "from_value"
        found.notices.append(
            f"{found.name}: {quoted(found.headers[index])} is read as where a tier starts, since there is no other "
            "threshold; for a minimum on the whole order, give it in the suppliers table"
        )
    found.claims[name] = [(index, replace(heading, field=TERMS[name])) for index, heading in minimums]


def settle_purchases(found: "Matching") -> None:
    """Their price is a cost, unless the user says otherwise."""
    if found.words.role == "sales":
        for name in ("price", "amount"):
            if all(heading.rank > MatchRank.SETTING for _, heading in found.claims.get(name, [])):
                found.claims.pop(name, None)
        found.notices.append(f"{found.name} has purchase orders: what was bought is taken as the demand")
    elif found.words.role == "items" and "unit_cost" not in found.claims:
        prices = [claim for claim in found.claims.get("price", []) if claim[1].name in ("price", "unitprice", "rate")]
        if prices and prices[0][1].rank > MatchRank.SETTING:
            found.claims["unit_cost"] = [(prices[0][0], replace(prices[0][1], field=found.words.fields["unit_cost"]))]
            del found.claims["price"]


def settle_items(found: "Matching") -> None:
    known = found.known
    if found.stands("price", MatchRank.WEAK) and not known.keys() & {"unit_cost", "pack_price"}:
        del known["price"]  # with no cost beside it, a unit price may well be the cost
    if found.stands("tax_rate", MatchRank.WEAK) and not any(heading.taxed for _, heading in known.values()):
        del known["tax_rate"]  # most exports list it beside net prices
    if found.is_usual("demand", "unit_cost", "order_cost"):
        _only_carry(found)
    ask_about_items(found)


def _only_carry(found: "Matching") -> None:
    """A planner's own table is whole without what only exports call so, and under our names it means just that."""
    known = found.known
    exact = all(found.headers[index] == name for name, (index, h) in known.items() if h.rank is MatchRank.OWN)
    exact &= all(found.stands(name, MatchRank.OWN) for name in ("demand", "unit_cost", "order_cost"))
    exact &= any(found.is_usual(name) for name in ("holding_rate", "holding_cost"))
    for name, (index, heading) in list(known.items()):
        if found.is_usual(name) or heading.field.read_on_demand or heading.field.kind is Kind.TEXT or heading.taxed:
            continue
        is_list_price = name == "price" and found.stands(name, MatchRank.WEAK) and heading.name != "unitprice"
        if name == "tax_rate" or (name == "price" and "elasticity" in known):
            continue
        if exact or is_list_price or name == "quantity":
            del known[name]
            if name not in ("price", "quantity"):
                header = quoted(found.headers[index])
                found.notices.append(f"{found.name}: {header} is not used; to plan with it, head it {name}")


def settle_tax(found: "Matching") -> None:
    """A column of yes and no may say whether the prices include tax."""
    prices = ("price", "amount") if found.words.role in ("items", "sales") else COSTS
    names = [name for name in prices if name in found.known]
    for index in found.unclaimed() if names and not found.has_own_names else ():
        if hints("includes_tax").fullmatch(squeezed(found.headers[index])):
            said = wordings(found.columns[index])
            if said.isdisjoint(YES):
                continue
            if not said <= set(YES):
                text = f"{found.name}: {quoted(found.headers[index])} says that only some prices include tax."
                fix = found.fix(index, "ignore", "to take them all as net; or split the file")
                found.questions.append(Question(text, [fix]))
                continue
            for name in names:
                column, heading = found.known[name]
                if heading.rank > MatchRank.SETTING:
                    found.known[name], found.added[column] = (column, replace(heading, taxed=True)), "incl. tax"
