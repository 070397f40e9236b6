"""Payment terms as invoices word them: `net 30 EOM`, `30% now, balance 60 days`, `3/10, 2/20, net 45`.

Terms are a run of clauses, each a time to pay that may have a percentage before it. If the percentages make up the
whole invoice they are instalments; otherwise they are cash discounts. wordings.toml holds the words.
"""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

from core.model.payment import Instalment, Payment, Way
from xlfuncs.cells import Cell, text_of
from xlfuncs.intake.values.numbers import NotADuration, Number, Style, Unreadable, parse_duration, plain
from xlfuncs.intake.values.patterns import pattern

_SPLIT = pattern(
    r"(?:net )?(\d{1,3}(?:(?: ?/ ?\d{1,3})+|(?: ?[-,] ?\d{2,3}){2,}))( ?(?:days?)?(?: net)?(?: eom| end of month)?)"
)
_GAP = pattern(r"[ ,;+&()]*(?:(?:and|then) )?/? ?")
_LONGEST = 120  # characters
_UNKNOWN = "is not a duration; write it like 30 days, net 30 EOM, 2/10 net 30 or 30% now, balance 60 days"


@dataclass(frozen=True)
class _Clause:
    due: Instalment
    rate: float | None = None
    is_balance: bool = False
    is_last_of_month: bool = False  # it ends in EOM, which holds for the clauses before it too


@cache
def _grammar() -> tuple[re.Pattern[str], list[tuple[re.Pattern[str], Instalment]]]:
    """Compile what may open a clause, and each wording of a time to pay."""
    data = tomllib.loads(Path(__file__).with_name("wordings.toml").read_text("utf-8"))
    parts = data["parts"] | {"days": r"(?P<days>\d{1,3})", "day": r"(?P<days>[12]?\d|3[01])(?:st|nd|rd|th)?"}

    def filled(wording: str) -> str:
        return re.sub(r"\{([a-z_]+)\}", lambda match: parts[match[1]], wording)

    opening = filled(r"(?:(?P<rate>\d+(?:[.,]\d+)?) ?(?:% ?/?|/) ?(?:{discount} )?|(?P<balance>{balance}) )?")
    dues = [
        (re.compile(filled(f"{{lead_in}}(?:{wording})(?![a-z0-9%])")), Instalment(**kind))
        for kind in data["due"]
        for wording in kind.pop("wordings")
    ]
    return re.compile(opening), dues


def _clauses(text: str) -> Iterator[_Clause]:
    opening, dues = _grammar()
    place = 0
    while place < len(text):
        start = opening.match(text, place)
        assert start is not None  # it may be empty
        found = [(match, due) for form, due in dues if (match := form.match(text, start.end()))]
        if not found:
            raise NotADuration(_UNKNOWN)
        match, due = max(found, key=lambda pair: pair[0].end())
        rate = float(start["rate"].replace(",", ".") + "e-2") if start["rate"] else None
        due = replace(due, days=float(match.groupdict().get("days") or 0))
        yield _Clause(
            due, rate, bool(start["balance"]), due.month_ends == 1 and not re.search("prox|mfi|foll", match[0])
        )
        gap = _GAP.match(text, match.end())
        place = gap.end() if gap else match.end()


def _in_equal_parts(days: list[int], at_month_end: bool) -> Way:
    """Read terms such as 30/60/90. In 2/10/30 the first number is more likely a discount, so that is refused."""
    steps = {later - earlier for earlier, later in pairwise(days)}
    if min(steps) <= 0 or not (days[0] >= 14 or (len(days) > 2 and len(steps) == 1)):
        raise Unreadable("could be a discount or instalments; write it like 2/10 net 30, or 50% 10 days, 50% 30 days")
    return Way(tuple(Instalment(1 / len(days), day, int(at_month_end)) for day in days))


def _in_instalments(clauses: list[_Clause]) -> Way | None:
    stated = sum(clause.rate or 0 for clause in clauses)
    unstated = [clause for clause in clauses if clause.rate is None]
    if unstated:
        whole = unstated == clauses[-1:] and unstated[0].is_balance and 0 < stated < 1
    else:
        whole = abs(stated - 1) < 0.011  # as in 33%, 33%, 33%
    if not whole:
        return None
    total = 1.0 if unstated else stated
    return Way(tuple(replace(c.due, share=(1 - stated if c.rate is None else c.rate) / total) for c in clauses))


def _with_discounts(clauses: list[_Clause]) -> tuple[Way, ...]:
    nets = [clause for clause in clauses if clause.rate is None]
    if not nets:
        raise Unreadable("does not say when the full amount is due; write it like 2/10 net 30")
    if len(nets) > 1 or nets[0].is_balance:
        raise NotADuration(_UNKNOWN)
    ways = []
    for clause in sorted(clauses, key=lambda clause: clause.rate or 0):
        due = clause.due
        if clauses[-1].is_last_of_month and nets[0].due.days and not (due.month_ends or due.in_advance):
            due = replace(due, month_ends=1)
        if due.in_advance and (clause.rate or 0) >= 0.1:
            raise Unreadable("could be a deposit or a discount; write it like 30% now, balance 60 days")
        if clause.rate != 0:
            ways.append(Way((due,), clause.rate or 0.0))
    if any(way.discount >= 1 or way.credit >= ways[0].credit for way in ways[1:]):
        raise Unreadable("needs a discount under 100% and fewer discount days than net days, as in 2/10 net 30")
    return tuple(ways)


@lru_cache(maxsize=4096)
def _payment(wording: str) -> Payment:
    text = plain(wording).rstrip(".") if len(wording) <= _LONGEST else ""
    if split := _SPLIT.fullmatch(text):
        return Payment((_in_equal_parts(list(map(int, re.split("[-,/]", split[1]))), "m" in split[2]),), wording)
    if not any(character.isalpha() for character in text):
        raise NotADuration(_UNKNOWN)
    clauses = list(_clauses(text))
    way = _in_instalments(clauses)
    return Payment((way,) if way else _with_discounts(clauses), wording)


def parse_credit(cell: Cell, style: Style) -> Number:
    """Read the years until the whole invoice is due (unless a bare number), with any discount or instalments."""
    try:
        return parse_duration(cell, style)
    except NotADuration:
        if not isinstance(cell, str):
            raise
    payment = _payment(" ".join(text_of(cell).split()))
    return Number(payment.net.credit, False, payment)
