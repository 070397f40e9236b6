"""An input file of any kind, and the tables in it."""

from functools import cached_property
from typing import Protocol

from core.search.engine import Progress
from workbooks.files.grid import Grid
from workbooks.files.limits import OLE, ZIP, File, damaged, read_file
from workbooks.files.text import read_text
from xlfuncs.cells import Rows, squeezed
from xlfuncs.intake.headers.vocabulary import MatchRank, Vocabulary
from xlfuncs.intake.kinds import KINDS
from xlfuncs.intake.layout.header import MAX_COLUMNS, score
from xlfuncs.intake.settings import HEADER, Settings
from xlfuncs.intake.tables.table import Table
from xlfuncs.notices import Fix, Place, QuestionKind, Refusal

NO_SUCH_SHEET = QuestionKind("no_such_sheet", "{table} has the sheets {sheets:list}. None is called {sheet:quoted}.")
WHICH_SHEET = QuestionKind(
    "which_sheet", "{table} has the sheets {sheets:list}. Name the one to use {sheet:quoted}, or say which it is."
)


class SheetReader(Protocol):
    sheets: dict[str, bool]  # whether each is visible

    def grid(self, sheet: str, name: str) -> Grid: ...


def _open_book(data: bytes, name: str) -> SheetReader | None:
    """Choose a reader by what the file holds, whatever its name. Return None for text."""
    if data.startswith(OLE):
        from workbooks.files.xls_and_ods import XlsBook

        return XlsBook(data, name)
    if not data.startswith(ZIP) or data[2:3] > b"\x08":
        return None
    from workbooks.files.package import Package
    from workbooks.files.xls_and_ods import OdsBook
    from workbooks.files.xlsx import XlsxBook

    package = Package(data, name)
    return (
        OdsBook(package)
        if "META-INF/manifest.xml" in package.parts and "mimetype" in package.parts
        else XlsxBook(package)
    )


class Source:
    def __init__(
        self, file: File, settings: Settings, encoding: str | None = None, progress: Progress | None = None
    ) -> None:
        self.file, self.name, self.data = file, file.name, read_file(file)
        self.settings, self.encoding, self.progress = settings, encoding, progress
        self.book = _open_book(self.data, self.name)
        self.unread = [sheet for sheet, visible in self.book.sheets.items() if visible] if self.book else []

    def _sheet_called(self, name: str) -> str | None:
        sheets = self.book.sheets if self.book else {}
        return name if name in sheets else next((s for s in sheets if squeezed(s) == squeezed(name)), None)

    def sheet_named(self, role: str) -> str | None:
        """Find the sheet that the settings give for a kind of table, or else the one named after it."""
        return self._sheet_called(self.settings.sheets.get(role, role))

    def title_of(self, sheet: str) -> str:
        """Return what messages call one of its sheets."""
        return f"{self.name} sheet {sheet}"

    @cached_property
    def has_saved_settings(self) -> bool:
        """Whether it is a report or a planner of ours. Anyone else's sheet called Settings is left alone."""
        package = getattr(self.book, "package", None)
        names = package.book.iterfind("{*}definedNames/{*}definedName") if package else ()
        ours = any(name.get("name") == "tradecredit_format" and name.text != "1" for name in names)
        return ours and self._sheet_called("settings") is not None

    def saved_settings(self) -> Rows:
        if not (self.book and self.has_saved_settings and (sheet := self._sheet_called("settings"))):
            return []
        self.unread = [other for other in self.unread if other != sheet]
        rows = self.book.grid(sheet, self.title_of(sheet)).head(MAX_COLUMNS)
        tops = [(r, c) for r, row in enumerate(rows) for c in range(len(row)) if tuple(row[c : c + 2]) == HEADER]
        return [row[left : left + 2] for top, left in tops[:1] for row in rows[top + 1 :]]

    def table(self, role: str, may_be_empty: bool = False, sheet: str | None = None) -> Table | None:
        """Read this file, or one of its sheets, as one kind of table."""
        words = self.settings.vocabulary(role)
        if self.book:
            name, grid = self._sheet(self.book, words, sheet)
        else:
            name, grid = self.name, read_text(self.data, self.name, words, self.encoding, self.progress)
            is_misnamed = self.name.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods"))
            if is_misnamed and not grid.header(words)[1]:
                raise damaged(name)
        return None if may_be_empty and not grid.columns else grid.table(name, role, self.settings)

    def _sheet(self, book: SheetReader, words: Vocabulary, sheet: str | None) -> tuple[str, Grid]:
        """Read the sheet of that name, or else the only visible one that holds such a table."""
        role, named = words.role, sheet or self.sheet_named(words.role)
        place, names = Place(role, self.name), list(book.sheets)
        if not named and role in self.settings.sheets:
            fixes = [Fix("sheet", role, "SHEET")]
            raise Refusal([NO_SUCH_SHEET(place, sheets=names, sheet=self.settings.sheets[role], fixes=fixes)])
        taken = [self._sheet_called(other) for other, kind in KINDS.items() if not kind.for_whole_orders]
        others = [s for s, visible in book.sheets.items() if visible and s not in taken]
        sheets = [named] if named else list(book.sheets) if len(book.sheets) == 1 else others
        grids = {sheet: book.grid(sheet, self.title_of(sheet)) for sheet in sheets}
        scores = {sheet: _scores(grid, words) for sheet, grid in grids.items()} if len(grids) > 1 else {}
        if scores:
            sheets = [s for s in sheets if scores[s][0] > 1] or [s for s in sheets if scores[s][1] > 1]
            sheets = sheets or [s for s in grids if scores[s][1] and not words.kind.is_main]
        sheets = [sheet for sheet in sheets if sheet not in map(self.sheet_named, self.settings.sheets)] or sheets
        if len(sheets) != 1:
            likeliest = sorted(sheets, key=lambda sheet: -scores[sheet][1])[:3] or ["SHEET"]
            fixes = [Fix("sheet", role, sheet) for sheet in likeliest]
            raise Refusal([WHICH_SHEET(place, sheets=names, sheet=words.kind.sheet, fixes=fixes)])
        self.unread = [other for other in self.unread if other != sheets[0]]
        return self.title_of(sheets[0]), grids[sheets[0]]


def _scores(grid: Grid, words: Vocabulary) -> tuple[int, int]:
    """Count the columns that a sheet has under their usual names, and under any known name."""
    top, named = grid.header(words)
    return (score(grid.head()[top], words, MatchRank.USUAL) if named else 0), named
