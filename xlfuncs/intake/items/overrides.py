"""What the buyer states about an item's coming sales. Each of these columns beats the forecast."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy import nan, ndarray

from core.decisions.forecast import Season, Spell
from xlfuncs.cells import ERRORS, quoted, text_of
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.values.dates import WRITTEN, Ambiguous, says_no_date, shows_day_first
from xlfuncs.intake.values.numbers import Unreadable, plain
from xlfuncs.intake.values.seasons import parse_days, parse_list_of_days, parse_season, parse_uplifts
from xlfuncs.notices import Notice, NoticeKind
from xlfuncs.problems import Problems

T = TypeVar("T")

OVERRIDES = ("season", "sells_like", "category", "sell_by", "uplift", "leave_out")
_DATED = ("season", "sell_by", "uplift", "leave_out")
_LONGEST = 2000  # characters
_QUARTERS = re.compile(r"(?:(?:spring|summer|autumn|fall|winter)[ /&-]*)+")
_SOMETHING_ELSE = NoticeKind(
    "not_an_override", "In {table}, {header:quoted} was not used, because none of it can be read as {name:column}."
)
_VAGUE_SEASON = NoticeKind(
    "vague_season",
    "In {table}, {seasons:quoted5} under {header:quoted} only grouped items, whose season was learnt from their sales. "
    "To state when an item sells, write its months, such as Jun-Aug.",
)


@dataclass(frozen=True)
class Overrides:
    """One entry for each item. A cell that cannot be understood is in `problems`, and counts as blank here."""

    seasons: list[Season | None]
    categories: list[list[str]]  # columns: the category, and the season where that names no time of year
    sells_like: list[str]
    sell_by: ndarray  # as `date.toordinal` counts; NaN for none
    uplifts: list[Spell]
    left_out: list[Spell]
    problems: Problems
    notices: list[Notice]
    where: Callable[[str, int], str]  # names an item's cell in one of the columns

    @property
    def any(self) -> bool:
        """Whether anything is stated that would change a flat rate of sale."""
        return bool(any(self.seasons) or any(self.sells_like) or self.uplifts or not np.isnan(self.sell_by).all())


class _OverridesReader:
    def __init__(self, table: Table | None, settings: Settings, rows: ndarray) -> None:
        self.table, self.settings, self.rows = table, settings, rows.tolist()
        self.problems, self.notices = Problems(len(rows)), list[Notice]()
        self.texts = {name: self._texts(name) for name in OVERRIDES}
        dates = [date for name in _DATED for text in set(self.texts[name]) for date in WRITTEN.findall(text.lower())]
        try:
            self.day_first: bool | None = shows_day_first(dates, settings.day_first)
        except Ambiguous:
            self.day_first = None

    def _texts(self, name: str) -> list[str]:
        if self.table is None:
            return [text_of(self.settings.values.get(name, ("", None))[1])] * len(self.rows)
        texts, blank = self.table.text(name), self.table.blank.tolist()
        empty = {text for text in set(texts) if says_no_date(text) and (name, plain(text)) != ("season", "none")}
        if merged := self.table.merged:  # it may be stated on any of an item's rows
            filled = merged.filled_rows(np.array([nan if text in empty else 0.0 for text in texts]))
            texts = [texts[row] for row in filled.tolist()]
        return ["" if blank[row] or texts[row] in empty else texts[row] for row in self.rows]

    def where(self, name: str, item: int) -> str:
        if self.table is None or name not in self.table.known:
            return f"the setting {name}"
        return self.table.where(self.rows[item], self.table.known[name][0])

    def _parse(self, text: str, parse: Callable[[str, bool], T]) -> T:
        if text in ERRORS or len(text) > _LONGEST:
            raise Unreadable("is an error; mend the formula in that cell" if text in ERRORS else "is too long")
        value = parse(text, self.day_first is not False)
        if self.day_first is None:
            try:
                shows_day_first(WRITTEN.findall(text.lower()), None)
            except Ambiguous:
                raise Unreadable("may have the day or the month first; write dates like 2027-03-01") from None
        return value

    def read(self, name: str, parse: Callable[[str, bool], T]) -> Mapping[int, T]:
        """Return the value of each item that has one, and note the cells that cannot be read."""
        filled = {item: text for item, text in enumerate(self.texts[name]) if text}
        values: dict[str, T] = {}
        faults: dict[str, str] = {}
        for text in set(filled.values()):
            try:
                values[text] = self._parse(text, parse)
            except Unreadable as fault:
                faults[text] = f"{quoted(text)} {fault.problem}"
        if self.table and not values and len(filled) > max(2, len(self.rows) / 2) and self._is_a_guess(name):
            self.notices.append(_SOMETHING_ELSE(self.table, header=self.table.header(name), name=name))
            return {}
        for item, text in filled.items():
            if text in faults:
                self.problems.note(item, f"{self.where(name, item)}: {faults[text]}")
        return {item: values[text] for item, text in filled.items() if text in values}

    def _is_a_guess(self, name: str) -> bool:
        """Return whether a column may be an export's own, as Sell by (each, or weight) and Uplift (on cost) may be."""
        if self.table is None or name not in self.table.known or self.day_first is None:
            return False
        header = self.table.header(name)
        return header != name and not self.table.words.is_given(header)


def read_overrides(table: Table | None, settings: Settings, rows: ndarray) -> Overrides:
    """Read these rows of the items table. With no table, only the settings can state anything."""
    reader, items = _OverridesReader(table, settings, rows), range(len(rows))
    seasons = reader.read("season", parse_season)
    groups = [reader.texts["season"][item] if seasons.get(item, "") is None else "" for item in items]
    if table and (vague := sorted(text for text in set(groups) if _QUARTERS.fullmatch(plain(text)))):
        reader.notices.append(_VAGUE_SEASON(table, header=table.header("season"), seasons=vague))
    sell_by = reader.read("sell_by", parse_days)
    uplifts = reader.read("uplift", parse_uplifts)
    left_out = reader.read("leave_out", parse_list_of_days)
    return Overrides(
        [seasons.get(item) for item in items],
        [reader.texts["category"], groups],
        reader.texts["sells_like"],
        np.array([sell_by[item][1] if item in sell_by else nan for item in items], float),
        [Spell(item, *days, factor) for item, changes in uplifts.items() for days, factor in changes],
        [Spell(item, *days) for item, runs in left_out.items() for days in runs],
        reader.problems,
        reader.notices,
        reader.where,
    )
