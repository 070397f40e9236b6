"""Reads a sales table, in any of its layouts, as each item's history and demand."""

import datetime as dt
from dataclasses import replace

import numpy as np
from numpy import inf, isnan, ndarray

from core.decisions.history import SaleLines, SalesRate, in_order, summarise
from xlfuncs.intake.sales import messages
from xlfuncs.intake.sales.calendar import Calendar, find_calendar
from xlfuncs.intake.sales.ending import sudden_end
from xlfuncs.intake.sales.history import SalesHistory
from xlfuncs.intake.sales.lines import SalesLines
from xlfuncs.intake.sales.rows import ask_if_customers, descriptions, find_days, find_items
from xlfuncs.intake.sales.statuses import Statuses
from xlfuncs.intake.sales.stockouts import Stockouts, read_stockouts, share_in_stock
from xlfuncs.intake.tables.columns import UNUSED, missing_column
from xlfuncs.intake.tables.date_columns import Days
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import HEADER, Fix, Notice, NoticeKind, questions_in

_MOST_FLAGS = 30
_Rows = ndarray | slice


def read_sales(table: Table, items: Table | None, answer: bool = True) -> tuple[SalesHistory | None, list[Notice]]:
    """Return the history, with notices and questions. There is none while a question is open, or without `answer`."""
    days, date_columns = find_days(table)
    questions = [*_ask_for_columns(table), *(days.questions if days else ()), *ask_if_customers(table, items)]
    if questions or table.questions:
        return None, [*questions, *questions_in(Statuses(table).notices())]
    reader = _SalesReader(table, items, days)
    sold = reader.read(date_columns)
    return sold if answer and not questions_in(reader.found) else None, reader.found


def _ask_for_columns(table: Table) -> list[Notice]:
    questions: list[Notice] = []
    if not table.has("quantity"):
        fixes = [Fix("column", HEADER, "quantity")]
        each = [Fix("column", table.headers[i], "quantity") for i in table.unknown if table.plain(i) is not None]
        if 1 < len(each) <= _MOST_FLAGS and not table.has("item"):
            fixes.append(replace(each[-1], when="if each is an item", after=tuple(each[:-1])))
        questions.append(missing_column(table, "quantity", fixes, "quantity is the units sold."))
    if table.has("invoice") and not table.has("date"):
        fixes = [Fix("column", HEADER, "date"), Fix("column", table.header("invoice"), "ignore", "if they are not")]
        questions.append(messages.NEED_DATES(table, header=table.header("invoice"), fixes=fixes))
    return questions


def _by_item_and_period(used: ndarray, item: ndarray, period: ndarray) -> _Rows:
    """Sort the rows that are used. Periods across the row are in order already, and then need not be copied."""
    if used.all() and ((item[1:] > item[:-1]) | ((item[1:] == item[:-1]) & (period[1:] >= period[:-1]))).all():
        return slice(None)
    rows = np.flatnonzero(used)
    rows = rows[in_order(period[rows])]
    return rows[in_order(item[rows])]


class _SalesReader:
    """Reads a table that has the columns it needs. Its notices and questions gather in `found`."""

    def __init__(self, table: Table, items: Table | None, days: Days | None) -> None:
        self.table, self.items, self.days = table, items, days
        values, self.problems = table.read()
        self.sold = find_items(table, items, days)
        self.item, self.size = self.sold.of_row, len(self.sold.names)
        if "" in self.sold.names and self.size > 1:
            self.problems.check(self.item == self.sold.names.index(""), "item is blank")
        has_statuses = days is not None and table.has("line_status", "cancelled_on")
        self.statuses = Statuses(table, np.diff(days.places, prepend=-1) == 0 if days and has_statuses else None)
        self.lines, self.found = SalesLines(table, values, self.statuses), list(self.statuses.notices())
        self._leave_out(self.sold.subtotals, messages.SUBTOTALS)

    def _leave_out(self, rows: ndarray, why: NoticeKind) -> ndarray:
        """Count these rows in a notice, and return a mask of the others."""
        if count := int(np.count_nonzero(rows)):
            self.found.append(why(self.table, count=count))
        return ~rows

    def read(self, date_columns: set[int]) -> SalesHistory | None:
        table, problems, statuses, item = self.table, self.problems, self.statuses, self.item
        if questions_in(self.found):
            return None
        used = (item >= 0) & ~statuses.cancelled & ~statuses.not_sales
        units, notices = self.lines.units(used)
        if stockouts := read_stockouts(table, item, units, problems):
            units = np.where(stockouts.days_out == inf, 0.0, units)
        is_free = self.lines.is_free(units)
        calendar = find_calendar(table, self.days, item, units, used, is_free | statuses.void(True), problems)
        self.found += [*notices, *calendar.notices]
        if questions_in(self.found):
            return None
        used = (item >= 0) & ~calendar.is_later
        used &= self._leave_out(used & statuses.void(calendar.from_lines), messages.CANCELLED)
        used &= self._leave_out(used & statuses.not_sales, messages.NOT_SALES)
        price, notices = self.lines.prices(calendar.from_lines)
        self.found += notices
        problems.check(isnan(units) & used, f"{table.header('quantity')} is blank")
        if calendar.periods is None:
            message = f"{table.header('quantity')} is below zero, and the row has no date to net it by"
            problems.check(used & (units < 0), message)
        used &= ~problems.mask()
        if calendar.from_lines:
            used &= self._leave_out(used & is_free, messages.FREE_LINES)
        elif calendar.periods is None and table.has("price", "amount"):
            problems.check(used & ~(price > 0), "price is blank or zero")  # for the curve; its units still count
        rows = _by_item_and_period(used & (calendar.period >= 0), item, calendar.period)
        lines = SaleLines(item[rows], calendar.period[rows], units[rows], price[rows])
        counts, years = calendar.lengths(lines, self.size)
        in_stock = self._in_stock(stockouts, calendar, rows, counts) if stockouts and len(lines.item) else None
        history, demand, ledger = summarise(lines, counts, years, calendar.from_lines, bool(calendar.periods), in_stock)
        columns = frozenset(date_columns | calendar.columns | statuses.columns)
        self._describe_reading(calendar, columns)
        self._report_unmatched(history.total(history.units))
        self._ask_about_sudden_end(calendar, lines, demand, rows, stockouts)
        form, from_lines = table.settings.option("form"), calendar.from_lines or table.has("week_share")
        return SalesHistory(
            self.sold.names, history, demand, ledger, calendar.periods, calendar.per_year, calendar.name,
            from_lines, int(form) if form else None, table.has("price", "amount"), self.sold.key,
            self._left_out(calendar, demand), columns, descriptions(table, self.sold),
        )  # fmt: skip

    def _in_stock(self, stockouts: Stockouts, calendar: Calendar, rows: _Rows, counts: ndarray) -> ndarray:
        """Return the share of each item's each period in which it was in stock."""
        rows = np.arange(self.table.size)[rows]
        rows = rows[calendar.period[rows] < counts[self.item[rows]]]
        first, whole = counts.cumsum() - counts, calendar.open_days(int(counts.max()))
        cell = first[self.item[rows]] + calendar.period[rows]
        by_day = self.days is not None and calendar.periods is not None and calendar.periods.is_summed
        days_out = stockouts.days(1.0 if by_day else whole[np.clip(calendar.period, 0, len(whole) - 1)])[rows]
        open_days = whole[np.arange(counts.sum()) - np.repeat(first, counts)]
        in_stock = share_in_stock(cell, days_out, open_days, self.days.by_row[rows] if self.days and by_day else None)
        if count := len(np.unique(self.item[rows[days_out > 0]])):
            self.found.append(messages.OUT_OF_STOCK(self.table, count=count))
        return in_stock

    def _describe_reading(self, calendar: Calendar, used_columns: frozenset[int]) -> None:
        table, is_dated = self.table, calendar.periods is not None
        unknown = table.titles([index for index in table.unknown if index not in used_columns])
        if unknown and not (is_dated and table.wide):
            self.found.append(UNUSED(table, headers=unknown))
        if not table.has("item") and (is_dated or unknown):
            self.found.append(messages.ONE_ITEM(table))
        is_guess = calendar.name == "period" and not table.settings.option("periods_per_year") and table.names_cells
        if not is_dated and (unknown or is_guess):
            fixes = [Fix("periods-per-year", "12", when="if they are months")] if is_guess else []
            self.found.append(messages.ROW_A_PERIOD(table, per_year=calendar.per_year, fixes=fixes))

    def _report_unmatched(self, totals: ndarray) -> None:
        if self.items is None or not self.items.has("item") or not self.table.has("item"):
            return
        names, key = self.sold.names, self.sold.key
        listed = set(map(key, self.items.item_keys[0]))
        unmatched = np.array([bool(name) and key(name) not in listed for name in names], bool) & (totals > 0)
        if unmatched.any():
            share = totals[unmatched].sum() / totals.sum()
            largest = np.flatnonzero(unmatched)[np.argsort(-totals[unmatched], kind="stable")[:5]].tolist()
            kind = messages.MOSTLY_UNMATCHED if share > 0.5 else messages.UNMATCHED
            facts = {"count": int(unmatched.sum()), "share": float(share), "largest": [names[i] for i in largest]}
            self.found.append(kind(self.table, items=self.items.name, **facts))  # type: ignore[arg-type]

    def _ask_about_sudden_end(
        self, calendar: Calendar, lines: SaleLines, demand: SalesRate, rows: _Rows, stockouts: Stockouts | None
    ) -> None:
        periods, table = calendar.periods, self.table
        if periods is None or self.days is None or "sales_until" in table.settings.options:
            return
        sells, last_sale = lines.units > 0, np.full(self.size, -1)
        last_sale[lines.item[sells]] = lines.period[sells]
        active = lines.units >= 0 if self.size < 3 else sells  # a zero that is stated for so few items is believed
        active = active | (stockouts.days_out[rows] > 0) if stockouts else active
        counts = np.bincount(lines.period[active], minlength=len(periods.share))[: len(periods.share)]
        if (end := sudden_end(periods, counts, last_sale, demand.stopped)) is not None:
            days = self.days.by_row[rows][sells & (lines.period == end)] if periods.is_summed else ()
            day = dt.date.fromordinal(int(max(days, default=periods.edges[end + 1] - 1)))
            cut = Fix("sales-until", str(day), when="if the rest is missing")
            fixes = cut, Fix("sales-until", "today", when="if they really stopped")
            last = dt.date.fromordinal(periods.last_day)
            self.found.append(messages.SUDDEN_END(table, day=day, last=last, fixes=fixes))

    def _left_out(self, calendar: Calendar, demand: SalesRate) -> dict[int, str]:
        """Say what is missing from each item's sales. It follows the words "its sales have"."""
        problems, place = self.problems, self.table.place
        bad = np.flatnonzero(problems.mask() & (self.item >= 0) & ~calendar.is_later)
        items, first, counts = np.unique(self.item[bad], return_index=True, return_counts=True)
        return dict.fromkeys(np.flatnonzero(isnan(demand.rate)).tolist(), "no period in stock") | {
            item: f"{count:,} left out, the first being {place(row)}: {problems[row]}"
            for item, row, count in zip(items.tolist(), bad[first].tolist(), counts.tolist(), strict=True)
        }
