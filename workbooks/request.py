"""What a caller asks for: a command, its files and its settings."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from core.search.engine import Progress
from workbooks.files.limits import File
from xlfuncs.cells import Cell

# It is told the step ("read", "planned" or "written"), the rows done and the rows in all.
# A replay tells the weeks done, under the step "replayed".
# A long step that cannot be counted is told once, as a sentence, with no rows done.
OnProgress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Request:
    """Settings given here win over those in a settings file, and those over the ones saved in a report."""

    command: str
    tables: Mapping[str, File] = field(default_factory=dict)  # such as {"items": Path("stock.csv")}
    files: Sequence[File] = ()  # for inspect: files whose headers must show which table they hold
    settings_files: Sequence[File] = ()
    values: Mapping[str, Cell] = field(default_factory=dict)  # as --set: {"order_cost": 30}
    columns: Mapping[str, str] = field(default_factory=dict)  # as --column: {"Sold": "weekly demand"}
    sheets: Mapping[str, str] = field(default_factory=dict)  # as --sheet: {"terms": "Prices"}
    rates: Mapping[str, Cell] = field(default_factory=dict)  # as --rate: {"CNY": 0.14}
    options: Mapping[str, Cell] = field(default_factory=dict)  # every other flag: {"today": "2026-03-31"}
    # What a buyer has typed, or done since the files were exported. These beat the files' cells.
    item_values: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)  # {"MUG": {"min_stock": "12"}}
    supplier_values: Mapping[str, Mapping[str, Cell]] = field(default_factory=dict)  # {"Acme": {"freight": "25"}}
    stock_changes: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # to add to on_hand and on_order
    agreed_payments: Mapping[str, Sequence[tuple[dt.date, float, str]]] = field(default_factory=dict)  # by order number
    output: Path | None = None  # where the report will be written, so that a bad place is refused before the work
    progress: OnProgress | None = None
    company: Mapping[str, Cell] = field(default_factory=dict)  # as [company]: {"name": "Corner Shop"}
    to_folder: bool = False  # whether `output` is a folder

    def announce(self, sentence: str, rows: int) -> None:
        """Tell the caller that a step which cannot be counted has begun."""
        if self.progress:
            self.progress(sentence, 0, rows)


def counter(step: str, progress: OnProgress | None) -> Progress:
    """Return a callback that passes on the counts of one step."""
    return lambda done, total: progress(step, done, total) if progress and done else None
