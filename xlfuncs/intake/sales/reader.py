"""Reads a sales table, in any of its layouts, as each item's history and demand."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy import isnan, ndarray

from core.decisions.history import SaleLines, in_order, summarise
from core.model import DAYS
from xlfuncs.cells import coded, is_blank, key_of
from xlfuncs.intake.headers.vocabulary import MatchRank
from xlfuncs.intake.layout.fill_down import is_grouped, own_or_above
from xlfuncs.intake.sales import messages
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.sales.labels import Labels, in_three_columns
from xlfuncs.intake.sales.lines import SalesLines
from xlfuncs.intake.sales.periods import (
    PER_YEAR,
    WEEKS,
    Periods,
    dated_periods,
    isolated_days,
    numbered_period,
    subtotals,
)
from xlfuncs.intake.tables.columns import missing_column
from xlfuncs.intake.tables.date_columns import Days, read_days
from xlfuncs.intake.tables.table import Table
from xlfuncs.intake.tables.titles import days_covered
from xlfuncs.intake.values.column import Problems
from xlfuncs.notices import HEADER, Fix, Notice, NoticeKind, questions_in

MAX_PERIODS = 40_000_000  # of all items together
_MOST_FLAGS = 30
_MOST_LABELS = 300  # with more dates than this, the rows are days or lines, which have no quarters among them


def read_sales(table: Table, items: Table | None, answer: bool = True) -> tuple[SalesHistory | None, list[Notice]]:
    """Return the history, with notices and questions. There is none while a question is open, or without `answer`."""
    reader = SalesReader(table, items)
    return reader.history() if answer and not reader.is_asking else None, reader.found


def _code_matcher(items: Table | None) -> Callable[[str], str]:
    """Return the key by which codes are matched. It ignores case, unless case alone tells two items apart."""
    codes = items.item_keys[0] if items else []
    twins = {key for key, count in Counter(map(key_of, set(codes))).items() if count > 1}
    return lambda text: text if key_of(text) in twins else key_of(text)


def _is_blank(table: Table, name: str) -> ndarray:
    cells = table.columns[table.known[name][0]]
    distinct, places = coded(cells)
    return np.array([not cell and cell != 0 for cell in distinct], bool)[places]


class SalesReader:
    """Finds each row's item and period when it is made. Its notices and questions are in `found`."""

    def __init__(self, table: Table, items: Table | None) -> None:
        self.table, self.key = table, _code_matcher(items)
        self.found: list[Notice] = []
        self.used_columns: set[int] = set()
        self.periods: Periods | None = None
        self.given = table.settings.option("periods_per_year")
        if not table.has("quantity"):
            self._ask_for_quantity()
        self.days = self._days()
        if self.days is None and table.has("invoice") and not table.has("date"):
            fixes = Fix("column", HEADER, "date"), Fix("column", table.header("invoice"), "ignore", "if they are not")
            self.found.append(messages.NEED_DATES(table, header=table.header("invoice"), fixes=fixes))
        if self.is_asking:
            return
        self.values, self.problems = table.read()
        self.names, self.item = self._items()
        same_day = np.diff(self.days.places, prepend=-1) == 0 if self.days and table.has("line_status") else None
        self.lines = SalesLines(table, self.values, same_day)
        self.name, self.count = "period", 0  # of the periods, where there are no dates
        self.period = self._by_date(self.days) if self.days else self._by_order()

    @property
    def is_asking(self) -> bool:
        return bool(self.table.questions or questions_in(self.found))

    def _ask_for_quantity(self) -> None:
        table, fixes = self.table, [Fix("column", HEADER, "quantity")]
        each = [Fix("column", table.headers[i], "quantity") for i in table.unknown if table.plain(i) is not None]
        if 1 < len(each) <= _MOST_FLAGS and not table.has("item"):
            fixes.append(replace(each[-1], when="if each is an item", after=tuple(each[:-1])))
        self.found.append(missing_column(table, "quantity", fixes, "quantity is the units sold."))

    def _days(self) -> Days | None:
        """Read the dates. Return None if there are none, though the rows may be numbered as weeks or months."""
        table = self.table
        if not table.has("date"):
            return None
        if parts := in_three_columns(table):
            days, self.used_columns = parts
            return days
        sample = [cell for cell in table.columns[table.known["date"][0]][:200] if not is_blank(cell)]
        if 2 * sum(bool(numbered_period(cell)) for cell in sample) >= len(sample):
            return None
        days = read_days(table, "date")
        self.found += days.questions
        if any(map(is_blank, days.cells)):
            days = replace(days, places=days.places[own_or_above(self._takes_date_above(days))])
        if isnan(days.distinct).all() and not self.is_asking:
            if table.known["date"][1].rank is MatchRank.WEAK:  # labels, in words that are not known
                return None
            fixes = Fix("column", HEADER, "date"), Fix("column", table.header("date"), "ignore", "for a row a period")
            self.found.append(messages.NO_DATES(table, header=table.header("date"), cell=sample[0], fixes=fixes))
        return days

    def _takes_date_above(self, days: Days) -> ndarray:
        """Mark the rows with no date of their own. Some systems date only the first line of an order or a day."""
        table, blank = self.table, _is_blank(self.table, "date")
        if is_grouped(days.places, blank, ~table.blank):
            return blank
        if not table.has("invoice"):
            return np.zeros(table.size, bool)
        number = table.coded_text(table.known["invoice"][0])[1]
        return blank & (_is_blank(table, "invoice") | (number == np.roll(number, 1)))

    def _items(self) -> tuple[list[str], ndarray]:
        """Return each item's name as first written, and each row's item number, or -1 for a row that is no sale."""
        texts, places = self.table.item_keys
        idle = self.table.blank
        if "" in texts and is_grouped(places, unnamed := np.array([not text for text in texts])[places], ~idle):
            totals = np.array([text.lower().startswith("total ") for text in texts])[places] & ~unnamed
            places = places[own_or_above(unnamed)]  # a report by item, which may name it on a row of its own
            idle = idle | (~unnamed & _is_blank(self.table, "quantity")) | totals
        if self.table.has("date") and not self.table.wide:
            labels, of_row = (
                (self.days.cells, self.days.places) if self.days else self.table.coded_text(self.table.known["date"][0])
            )
            if len(labels) < _MOST_LABELS:
                idle = idle | ~self._leave_out(subtotals(labels)[of_row] & ~idle, messages.SUBTOTALS)
        present = np.bincount(places[~idle], minlength=len(texts)) > 0
        numbers: dict[str, int] = {}
        number = [
            numbers.setdefault(self.key(t), len(numbers)) if there else -1
            for t, there in zip(texts, present, strict=True)
        ]
        item = np.where(idle, -1, np.array(number)[places])
        if "" in numbers and len(numbers) > 1:
            self.problems.check(item == numbers[""], "item is blank")
        names = dict(zip(reversed(number), reversed(texts), strict=True))
        return [names[place] for place in range(len(numbers))], item

    def _by_date(self, days: Days) -> ndarray:
        table = self.table
        days.report(self.problems, blank="date is blank")
        dated = ~isnan(days.distinct)
        distinct, code = np.unique(days.distinct[dated].astype(np.int64), return_inverse=True)
        rows = np.bincount(days.places[self.item >= 0], minlength=len(dated))[dated]
        counts = np.bincount(code, rows)
        kept = (counts > 0) & ~isolated_days(distinct, counts)
        if kept.sum() < 2:
            if self.given is None:
                fix = Fix("periods-per-year", "N", when="such as 12 for a month")
                self.found.append(messages.ONE_DATE(table, fixes=[fix]))
            return self._by_order()
        self.periods = dated_periods(distinct[kept])
        of_day, of_cell = np.full(len(distinct), -1), np.full(len(dated), -1)
        of_day[kept] = self.periods.of_day
        of_cell[dated] = of_day[code]
        period = of_cell[days.places]
        self.problems.check(period < 0, f"its {table.header('date')} is years from all the others; check it")
        if len(self.names) * len(self.periods.years) > MAX_PERIODS:
            raise ValueError(f"{table.name} has more than {MAX_PERIODS:,} periods over all its items. Split it.")
        if not self.periods.is_summed and not table.has("invoice"):
            self._ask_about_series(period)
        return period

    def _by_order(self) -> ndarray:
        labels = Labels(self.table, self.item, self._ask_about_series)
        units = self.lines.units_and_prices(self.item >= 0, False)[0]
        period, self.count, skipped = labels.periods(~self.problems.mask() & (units >= 0))
        self.name, self.used_columns, table = labels.name, self.used_columns | labels.columns, self.table
        self.found += skipped
        is_summary = self.name == "period" and period.max() == 0 and not table.has_own_names and not self.is_asking
        if is_summary and self.given is None:
            days = days_covered(table)[1]
            count, when = (f"{DAYS / days:.4g}", "as its title says") if days else ("N", "1 for a year, 12 for a month")
            self.found.append(messages.NO_SPAN(table, fixes=[Fix("periods-per-year", count, when=when)]))
        return period

    def _ask_about_series(self, period: ndarray) -> bool:
        """Tell whether rows repeat a period in step with another column. Ask, unless told to add them up."""
        table, rows = self.table, np.flatnonzero((self.item >= 0) & (period >= 0))
        cells, cell = np.unique(self.item[rows] * (period.max() + 1) + period[rows], return_inverse=True)
        if len(cells) > 0.9 * len(rows):
            return False
        in_step = []
        calendar = {index for index, _ in table.matching.claims.get("date", [])}
        for index in [index for index in table.unused if index not in calendar]:
            texts, places = table.coded_text(index)
            series = len(np.unique(self.item[rows] * len(texts) + places[rows]))
            parted = len(np.unique(cell * len(texts) + places[rows]))
            if parted > 1.1 * len(cells) and parted / series >= 0.5 * len(cells) / len(self.names):
                in_step.append(index)
        for index in [index for index in in_step if not table.words.is_given(table.headers[index])]:
            header, keys = table.headers[index], [table.headers[key] for key in table.item_columns]
            apart = Fix("column", header, "item", "to plan each apart", tuple(Fix("column", k, "item") for k in keys))
            added_up = Fix("column", header, "ignore", "to add them up")
            self.found.append(messages.SERIES(table, header=header, fixes=[added_up, apart]))
        return bool(in_step)

    def _leave_out(self, rows: ndarray, why: NoticeKind) -> ndarray:
        """Count these rows in a notice, and return a mask of the others."""
        if count := int(np.count_nonzero(rows)):
            self.found.append(why(self.table, count=count))
        return ~rows

    def history(self) -> SalesHistory:
        table, problems, periods = self.table, self.problems, self.periods
        from_lines = periods is not None and (periods.is_summed or table.has("invoice"))
        used = self.item >= 0
        used &= self._leave_out(used & self.lines.void(from_lines), messages.CANCELLED)
        used &= self._leave_out(used & self.lines.not_sales, messages.NOT_SALES)
        units, price, notices = self.lines.units_and_prices(used, from_lines)
        self.found += [*self.lines.other_kinds(), *notices]
        problems.check(isnan(units) & used, f"{table.header('quantity')} is blank")
        if periods is None:
            message = f"{table.header('quantity')} is below zero, and the row has no date to net it by"
            problems.check(used & (units < 0), message)
        used &= ~problems.mask()
        if from_lines and (price > 0).any():
            used &= self._leave_out(used & (price == 0) & (units != 0), messages.FREE_LINES)
        elif periods is None and table.has("price", "amount"):
            problems.check(~(price > 0), "price is blank or zero")  # for the curve; its units still count
        rows = np.flatnonzero(used)
        rows = rows[in_order(self.period[rows])]
        lines = SaleLines(self.item[rows], self.period[rows], units[rows], price[rows])
        name, per_year, counts, years = self._calendar(lines)
        history, demand = summarise(lines, counts, years, by_vote=from_lines, dated=periods is not None)
        form = table.settings.option("form")
        return SalesHistory(
            self.names, history, demand, per_year, name, periods.last_day if periods else None, from_lines,
            int(form) if form else None, table.has("price", "amount"), self.key, self._left_out(problems),
            frozenset(self.used_columns),
        )  # fmt: skip

    def _calendar(self, lines: SaleLines) -> tuple[str, float, ndarray, ndarray]:
        """Return a period's name, how many make a year, how many each item has, and their lengths."""
        table, periods, size = self.table, self.periods, len(self.names)
        unknown = [table.title(index) for index in table.unknown if index not in self.used_columns]
        if unknown and not (periods and table.wide):
            self.found.append(messages.UNUSED(table, headers=unknown))
        if not table.has("item") and (periods or unknown):
            self.found.append(messages.ONE_ITEM(table))
        if periods is None:
            name, counts = self.name, np.full(size, self.count)
            per_year = self.given or PER_YEAR.get(name, WEEKS)
            np.maximum.at(counts, lines.item, lines.period + 1)
            if unknown or (name == "period" and self.given is None and table.names_cells):
                self.found.append(messages.ROW_A_PERIOD(table, per_year=per_year))
            return name, per_year, counts, np.full(counts.max(), 1 / per_year)
        if table.is_price_history and not periods.is_summed and periods.name == "week":
            self.given = self.given or WEEKS  # as they do with no dates
        if self.given and abs(self.given / periods.per_year - 1) < 0.02:  # 52 weeks, for 52.14
            periods.years, periods.per_year = periods.years * periods.per_year / self.given, self.given
        elif self.given:
            self.found.append(messages.DATES_WIN(table, period=periods.name, given=self.given))
        if (span := periods.years.sum()) < 0.24:
            self.found.append(messages.SHORT(table, weeks=max(round(span * DAYS / 7), 1)))
        return periods.name, periods.per_year, np.full(size, len(periods.years)), periods.years

    def _left_out(self, problems: Problems) -> dict[int, str]:
        bad = np.flatnonzero(problems.mask() & (self.item >= 0))
        items, first, counts = np.unique(self.item[bad], return_index=True, return_counts=True)
        return {
            item: f"{count:,} left out, the first being {self.table.place(row)}: {problems[row]}"
            for item, row, count in zip(items.tolist(), bad[first].tolist(), counts.tolist(), strict=True)
        }
