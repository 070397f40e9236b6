"""What every command returns: something that can be written to a file, shown as text and summed up."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from core.search.engine import Progress
from xlfuncs.notices import Audience, Notice, worded
from xlfuncs.results.table import Results

MOST_MESSAGES = 20


class Report(ABC):
    formats: Sequence[str] = (".xlsx", ".csv", ".json")

    @abstractmethod
    def write(self, file: BinaryIO, suffix: str, progress: Progress) -> None:
        """Write the report in one of its `formats`."""

    def files(self, progress: Progress) -> Iterable[tuple[str, bytes]]:
        """Return the name and the contents of each file, for a report that can be written as a folder."""
        return ()

    def text(self) -> Iterable[str]:
        """Return the report as lines for a terminal."""
        return ()

    def warnings(self) -> Iterable[str]:
        """Return what the user must read before all else."""
        return ()

    def messages(self, written: bool) -> Iterable[str]:
        """Return what else the user should hear. `written` says that they got a file, and have not seen `text`."""
        return ()

    @property
    def headline(self) -> str:
        """The outcome in a sentence."""
        return ""

    @property
    def complete(self) -> bool:
        """Whether every row has an answer."""
        return True


def as_notes(notices: Iterable[Notice]) -> list[str]:
    """Word notices as lines for a terminal."""
    return [f"note: {text}" for text in worded(notices, Audience.TERMINAL)]


def first_few(messages: Sequence[str], total: int | None = None) -> list[str]:
    """Cut a list of messages short, and say how many more there are."""
    more = (total or len(messages)) - MOST_MESSAGES
    return [*messages[:MOST_MESSAGES], *([f"... and {more:,} more"] if more > 0 else [])]


def failure_messages(results: Results, rows: np.ndarray, lines: np.ndarray | None) -> list[str]:
    """Say why these rows have no plan. `lines` holds each row's number in its file."""
    messages = [
        f"{'' if lines is None else f'row {lines[row]}, '}{results['item'][row] or 'no name'}: "
        f"{results['status'][row]}: {results['note'][row]}"
        for row in rows[:MOST_MESSAGES]
    ]
    return first_few(messages, len(rows))
