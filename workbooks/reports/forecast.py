"""The forecast as a workbook, as a flat file, and on the screen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np
from numpy import ndarray

from core.search.engine import Progress
from workbooks.reports.answer_sheet import has
from workbooks.reports.flat import write_flat
from workbooks.reports.forecast_charts import charts_sheet, data_sheet, plotted
from workbooks.reports.input_sheets import left_out, write_sources
from workbooks.reports.report import Report, as_notes, failure_messages
from workbooks.reports.style import heading, mark_statuses
from workbooks.reports.tables import Column, result_column, write_table
from workbooks.reports.text_table import column_lines
from workbooks.reports.writer import ReportBook, new_book
from xlfuncs.cells import objects
from xlfuncs.notices import Audience, worded
from xlfuncs.planning.forecast import first_days
from xlfuncs.planning.forecast_table import SalesForecast
from xlfuncs.results.notes import counted, long_date
from xlfuncs.results.table import DESCRIPTION, Results

FORECAST = "Forecast"
_FIGURES = {"total": "Total (units)", "low": "Low (1 in 10 is below)", "high": "High (1 in 10 is above)"}
_UNITS = '[=0]"–";[<10]0.0;#,##0'
_NOTE_WIDTH, _NAME_WIDTH, _PRINTED_PERIODS = 56, 32, 6


@dataclass
class ForecastReport(Report):
    found: SalesForecast

    @property
    def _rows(self) -> ndarray:
        results = self.found.results
        return np.arange(len(results)) if results.blank is None else np.flatnonzero(~results.blank)

    @property
    def _invalid(self) -> ndarray:
        return self._rows[self.found.results["status"][self._rows] == "invalid"]

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        results, inputs = self.found.results.take(self._rows), self.found.forecaster.inputs
        if suffix != ".xlsx":
            flat = replace(results, sources={name: results[name] for name in results.shown})
            write_flat(file, suffix, flat, progress)
            return
        plots, notices = plotted(self.found), worded([*results.notices, *left_out(inputs)], Audience.TERMINAL)
        with new_book(file, progress) as formats:
            charts_sheet(formats, [self.headline, *self._lacking()], notices, plots)
            _table_sheet(formats, results, self.found.periods)
            data_sheet(formats, plots)
            write_sources(formats, inputs)

    def text(self) -> Iterator[str]:
        results = self.found.results.take(self._rows)
        labels = {name: results[name] for name in ("item", DESCRIPTION, "status")}
        figures = {name: _as_units(results.numbers(name)) for name in _FIGURES}
        yield from column_lines(**labels, **figures, note=results["note"])
        yield from ("", f"For each {self.found.forecaster.wording.period}'s figures, add -o forecast.xlsx.")

    def messages(self, written: bool) -> Iterator[str]:
        results, items = self.found.results, self.found.forecaster.inputs.tables.get("items")
        yield from as_notes(results.notices)
        yield from failure_messages(results, self._invalid, items.lines if items else None)
        yield from self._lacking() if written else ()

    def _lacking(self) -> list[str]:
        count = int(self.found.results.failed[self._rows].sum())
        return [f"There is no forecast for {counted(count, 'item')}. The note of each says why."] if count else []

    @property
    def headline(self) -> str:
        found, total = self.found, self.found.results.numbers("total")[self._rows]
        span = counted(len(found.periods), found.forecaster.wording.period)
        start, items = first_days(found.forecast.edges)[0], counted(int((~np.isnan(total)).sum()), "item")
        return f"Expect to sell {np.nansum(total):,.0f} units of {items} in the {span} from {long_date(start)}."

    @property
    def complete(self) -> bool:
        return not len(self._invalid)


def _as_units(numbers: ndarray) -> ndarray:
    """Spell units for the screen, with a decimal only where there are few."""
    texts = ["" if np.isnan(units) else f"{units:,.{int(units < 9.95)}f}" for units in numbers.tolist()]
    return objects([text.removesuffix(".0") for text in texts])


def _table_sheet(formats: ReportBook, results: Results, periods: list[str]) -> None:
    def numbers(name: str, header: str, *styles: str) -> Column:
        column = result_column(results, name, header)
        return replace(column, number=_UNITS, styles=("top", *styles), width=12)

    names = ["item", *([DESCRIPTION] if has(results, DESCRIPTION) else []), "status"]
    columns = [result_column(results, name, heading(name)) for name in names]
    for column in columns[1:-1]:
        column.width = _NAME_WIDTH
    columns += [numbers(name, header, *["strong"] * (name == "total")) for name, header in _FIGURES.items()]
    columns += [replace(result_column(results, "note", "Note"), width=_NOTE_WIDTH)]
    columns += [numbers(name, name) for name in periods]
    sheet = formats.book.add_worksheet(FORECAST)
    write_table(formats, sheet, columns, len(results))
    mark_statuses(sheet, formats, 1, max(len(results), 1), len(names) - 1)
    sheet.print_area(0, 0, max(len(results), 1), len(columns) - 1 - max(len(periods) - _PRINTED_PERIODS, 0))
