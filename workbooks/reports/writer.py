"""A new workbook. XlsxWriter lays it out, and the rows of its tables are set into the sheets' XML as it is saved."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import IO, Any, BinaryIO, NamedTuple

from core.search.engine import Progress
from workbooks.files.xml_text import without_forbidden
from workbooks.reports.column_text import chunks
from workbooks.reports.rows_xml import Cells, rows_xml
from workbooks.reports.style import Formats
from xlfuncs.cells import column_letters

FORMAT = 3
SHEET_ROWS = 1_048_576
_END_OF_ROWS = b"</sheetData>"
_LAST_CELL = re.compile(rb'(<dimension ref="[A-Z]+\d+)[^"]*')
_PLAIN_ZIP = 10_000_000  # cells. More could pass 2 GB, which takes a form of zip that some programs refuse


class _Body(NamedTuple):
    top: int
    size: int
    columns: Sequence[Cells]


class ReportBook(Formats):
    """The formats of a workbook, and the rows that it is still to be given."""

    def __init__(self, book: Any) -> None:
        super().__init__(book)
        self.bodies: dict[str, _Body] = {}

    def fill(self, sheet: Any, top: int, size: int, columns: Sequence[Cells]) -> None:
        """Give a sheet `size` rows from row `top`, counting from 0. All else on it must be above them."""
        if top + size > SHEET_ROWS:
            raise ValueError(f"A sheet holds {SHEET_ROWS - top:,} rows and this report needs more. Write .csv instead.")
        if size:
            self.bodies[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = _Body(top, size, columns)


@contextmanager
def new_book(file: BinaryIO, progress: Progress | None = None) -> Iterator[ReportBook]:
    import xlsxwriter

    layout = io.BytesIO()
    formats = ReportBook(xlsxwriter.Workbook(layout, {"in_memory": True, "nan_inf_to_errors": True}))
    formats.book.define_name("tradecredit_format", f"={FORMAT}")
    yield formats
    formats.book.close()
    total, done = sum(body.size for body in formats.bodies.values()), 0
    longest = max((body.size for body in formats.bodies.values()), default=0)
    with zipfile.ZipFile(layout) as parts, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in parts.namelist():
            if part not in formats.bodies:
                archive.writestr(part, without_forbidden(parts.read(part)))
                continue
            body = formats.bodies[part]

            def report(rows: int, _: int, before: int = done) -> None:
                if progress:  # in items, as the other steps count, not in the rows of all sheets
                    progress((before + rows) * longest // total, longest)

            with archive.open(part, "w", force_zip64=body.size * len(body.columns) > _PLAIN_ZIP) as entry:
                _write_behind(entry, _sheet_xml(without_forbidden(parts.read(part)), body, report))
            done += body.size


def _sheet_xml(layout: bytes, body: _Body, progress: Progress) -> Iterator[bytes]:
    before, _, after = layout.partition(_END_OF_ROWS)
    last = f":{column_letters(len(body.columns) - 1)}{body.top + body.size}"
    yield _LAST_CELL.sub(rb"\1" + last.encode(), before, count=1)
    for rows in chunks(body.size, progress):
        yield rows_xml(body.columns, rows, body.top)
    yield _END_OF_ROWS + after


def _write_behind(entry: IO[bytes], pieces: Iterator[bytes]) -> None:
    """Compress each piece while the next is made."""
    with ThreadPoolExecutor(1) as pool:
        writing: Future[int] = pool.submit(entry.write, next(pieces))
        for piece in pieces:
            writing.result()
            writing = pool.submit(entry.write, piece)
        writing.result()
