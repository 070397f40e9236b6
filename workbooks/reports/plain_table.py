"""Any table of cells as a report, such as the app's list of open orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

from core.search.engine import Progress
from workbooks.reports.flat import csv_field
from workbooks.reports.report import Report
from workbooks.reports.tables import Column, write_table
from workbooks.reports.writer import new_book
from xlfuncs.cells import Cell, text_of


@dataclass
class PlainTable(Report):
    title: str  # of its sheet
    rows: Sequence[Sequence[Cell]]  # the first is the header
    formats = (".xlsx", ".csv")

    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        if suffix == ".csv":
            file.writelines(f"{','.join(map(csv_field, row))}\r\n".encode() for row in self.rows)
            return
        columns = [Column(text_of(header), cells.__getitem__) for header, *cells in zip(*self.rows, strict=True)]
        with new_book(file, progress) as formats:
            write_table(formats, formats.book.add_worksheet(self.title), columns, len(self.rows) - 1)
