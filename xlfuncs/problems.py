"""What is wrong with the bad rows of a table."""

from collections.abc import Mapping
from copy import copy

import numpy as np
from numpy import ndarray

from core.columns import Mask, full, some


class Problems(dict[int, str]):
    """Maps the index of each bad row to what is wrong with it."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.size = size

    def note(self, row: int, message: str) -> None:
        """Add to what is wrong with a row."""
        self[row] = f"{self[row]}; {message}" if row in self else message

    def note_all(self, others: Mapping[int, str]) -> None:
        """Do as `note` for each of these rows."""
        for row, message in others.items():
            self.note(row, message)

    def check(self, wrong: Mask, message: str) -> None:
        """Give this problem to the rows that are `wrong`, unless they have one already."""
        if some(wrong):
            for row in np.flatnonzero(full(wrong, self.size)).tolist():
                self.setdefault(row, message)

    def plus(self, wrong: Mask, message: str) -> "Problems":
        """Do as `check`, but to a copy."""
        problems = copy(self)
        problems.check(wrong, message)
        return problems

    def mask(self) -> ndarray:
        bad = np.zeros(self.size, bool)
        bad[list(self)] = True
        return bad

    def of(self, rows: ndarray) -> "Problems":
        """Return the problems of these rows, renumbered from zero."""
        problems = Problems(len(rows))
        for row in np.flatnonzero(self.mask()[rows]).tolist():
            problems[row] = self[rows[row]]
        return problems
