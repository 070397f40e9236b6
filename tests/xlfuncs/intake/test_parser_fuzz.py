"""Seeded nonsense for the parsers of numbers, dates and payment terms. Each must give a sound value or a reason."""

import datetime as dt
import math
import random
from contextlib import suppress

import pytest

from xlfuncs.intake.fields import ITEMS, SALES, TERMS, Kind
from xlfuncs.intake.headers.vocabulary import Heading
from xlfuncs.intake.values import dates
from xlfuncs.intake.values.column import read_cell
from xlfuncs.intake.values.numbers import Style, Unreadable

SEEDS = (
    "1,234.50", "(3)", "$800 / 100", "2% a month", "box of 12", "200-499 cartons", "1e5", "2-3 weeks", "CRC 8,00",
    "2/10 net 30 EOM", "30% now, balance 60 days", "30/60/90", "15th of the following month", "3/10, 2/20, net 45",
    "2026-03-31", "31/03/26 9:30", "Q1 2027", "2026-W53", "1 Jan 2026 - 7 Jan 2026", "March 3rd, 2026", "46100.5",
)  # fmt: skip
PIECES = (
    *"0123456789.,-+/%$€()' :;e²٣½−\x00\u200b\ud800", "00", "9" * 30, "e999", "e-999", " net ", " eom", " days",
    " per ", " to ", "week", "feb", "nan", "inf", "0%", "100%", "now", "balance", "0000", "9999", "t", "am", "dozen",
)  # fmt: skip
OTHER_CELLS = (
    True,
    None,
    10**400,
    -(10**30),
    1e308,
    -0.0,
    math.nan,
    math.inf,
    dt.time(3),
    dt.date.max,
    dt.datetime.min,
)
FIELDS = [f for f in {*ITEMS.values(), *TERMS.values(), *SALES.values()} if f.kind not in (Kind.TEXT, Kind.DATE)]
FIELDS.sort(key=lambda field: (field.name, field.help))
STYLES = (Style(), Style.of(","), Style(None, None))


def cells(seed, count):
    """Real wordings with pieces put in, taken out or repeated."""
    rng = random.Random(seed)
    yield from OTHER_CELLS
    for _ in range(count):
        text = rng.choice(SEEDS)
        for _ in range(rng.randrange(1, 5)):
            start = rng.randrange(len(text) + 1)
            stop = min(start + rng.choice((0, 1, 3)), len(text))
            piece = rng.choice((rng.choice(PIECES), rng.choice(SEEDS), "", text[start:stop] * rng.choice((2, 70))))
            text = text[:start] + piece + text[stop:]
        yield text


def check_numbers(cell, rng):
    for field in (TERMS["supplier_credit"], TERMS["unit_cost"], *rng.sample(FIELDS, 4)):
        with suppress(Unreadable):
            number = read_cell(cell, Heading(field), rng.choice(STYLES))
            assert math.isnan(number.value) or field.least <= number.value <= field.most, (cell, field.name)
            for way in number.payment.ways if number.payment else ():
                assert sum(part.share for part in way.instalments) == pytest.approx(1), cell
                assert 0 <= way.discount < 1 and way.credit >= 0, cell


def check_dates(cell, rng):
    with suppress(Unreadable):
        first, last = dates.parse_date(cell, rng.random() < 0.5)
        assert type(first) is type(last) is dt.date, cell
    with suppress(dates.Ambiguous):
        dates.shows_day_first(dates.with_weeks_marked(dates.with_short_years_first([cell] * 4), True), None)
    assert not isinstance(cell, str) or dates.is_written_date(cell) in (True, False)


@pytest.mark.parametrize("check", [check_numbers, check_dates])
@pytest.mark.parametrize("count", [1500, pytest.param(40_000, marks=pytest.mark.slow)])
def test_any_cell_gives_a_sound_value_or_a_reason(check, count):
    rng = random.Random(count)
    for cell in cells(count, count):
        check(cell, rng)
