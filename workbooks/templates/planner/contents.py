"""What a planner is filled with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workbooks.reports.input_sheets import typed_columns
from xlfuncs.cells import Cell
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.tables.table import Table


class Rows(NamedTuple):
    headers: Sequence[str]
    columns: Sequence[Sequence[Cell]]

    @property
    def size(self) -> int:
        return len(self.columns[0]) if self.columns else 0


@dataclass
class Contents:
    tables: dict[str, Rows] = field(default_factory=dict)  # by role
    settings: Settings = field(default_factory=Settings)
    is_example: bool = False

    @classmethod
    def of(cls, tables: Mapping[str, Table], settings: Settings) -> "Contents":
        return cls({role: _rows(table.as_read) for role, table in tables.items()}, settings)


def _rows(table: Table) -> Rows:
    columns = (column.values(slice(None)) for column in typed_columns(table))
    cells = [np.where(np.isnan(c), np.array(None), c).tolist() if isinstance(c, np.ndarray) else c for c in columns]
    return Rows(table.full_headers, cells)
