"""`tradecredit apr`: the yearly cost of passing up a cash discount."""

from argparse import Namespace

from core.model import DAYS
from xlfuncs import CREDIT_APR
from xlfuncs.intake.values.numbers import ENGLISH, Unreadable
from xlfuncs.intake.values.payment import parse_credit
from xlfuncs.results.notes import amount


def apr(args: Namespace) -> int:
    text = " ".join(args.terms)
    try:
        terms = parse_credit(text, ENGLISH).payment
    except Unreadable as problem:
        raise ValueError(f"'{text}' {problem}.") from None
    if terms is None or len(terms.ways) == 1:
        raise ValueError(f"'{text}' has no cash discount. Give terms such as '2/10 net 30'.")
    for way in reversed(terms.ways[1:]):
        early, net = way.credit * DAYS, terms.net.credit * DAYS
        rates = [CREDIT_APR(way.discount, early, net, compound) for compound in (False, True)]
        if note := next((rate for rate in rates if isinstance(rate, str)), None):
            raise ValueError(f"{note[2:]}.")
        which = f"{amount(way.discount * 100)}% discount" if len(terms.ways) > 2 else "discount"
        print(f"Passing up the {which} of {text} costs {rates[0]:.2%} a year simple, or {rates[1]:.2%} compound.")
        if way.is_averaged or terms.net.is_averaged:
            print(f"That is for paying after {early:.1f} days on average, in place of {net:.1f}.")
    return 0
