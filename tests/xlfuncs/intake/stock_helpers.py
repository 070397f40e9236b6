"""Read a stock position from tables that are typed as lines of text."""

import csv
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from xlfuncs.intake.inputs import read_inputs
from xlfuncs.intake.settings import Settings
from xlfuncs.intake.stock.position import read_position
from xlfuncs.notices import in_order

SETTINGS = [["order_cost", 25], ["holding_rate", "30%"], ["unit_cost", 4], ["demand", 730], ["lead_time", "10 days"]]
SETTINGS += [["today", "2027-03-01"]]


def rows(text):
    """Split lines at | and cells at commas."""
    return text and list(csv.reader(line.strip() for line in text.split("|")))


def read(items, open_orders=None, settings=(), suppliers=None, **typed):
    chosen = replace(Settings.of([*SETTINGS, *settings]), **typed)
    tables = {"items": rows(items), "suppliers": rows(suppliers), "open_orders": rows(open_orders)}
    inputs = read_inputs(chosen, needs=("on_hand",), joint=True, **tables)
    position, table = read_position(inputs), inputs.tables["items"]
    records = np.flatnonzero(~table.blank).tolist()
    return SimpleNamespace(
        inputs=inputs,
        table=table,
        position=position,
        records=records,
        items=[table.text("item")[row] for row in records],
        figures=[(position.on_hand[row], position.committed[row], position.on_order[row]) for row in records],
        active=position.active[records].tolist(),
        notices={notice.code: notice for notice in reversed(in_order([*inputs.notices, *position.notices]))},
    )
