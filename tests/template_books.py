"""The committed templates, and their values after `recalc`, for the tests to share."""

import contextlib
import io
import re
import tempfile
from functools import cache
from pathlib import Path

import openpyxl

from tests import helpers
from tests.helpers import ROOT, named, records
from workbooks.cli import main

VALUE = re.compile(r"(?<=v>)(-?\d[\d.]*(?:[eE][+-]?\d+)?)(?=</)")


def path_of(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


def parts(source):
    """As text."""
    return {part: data.decode() for part, data in helpers.parts(source).items()}


@cache
def committed(name, data_only=True):
    """Shared, so not to be changed."""
    return openpyxl.load_workbook(path_of(name), data_only=data_only)


def values(book, *names):
    return [named(book, name).value for name in names]


def shown(sheet):
    """The rows of one of the planner's result sheets, by header."""
    return [row for row in records(list(sheet.values)[1:]) if any(row.values())]


def recalculated_file(source, status=0, **inputs):
    """`source` is a template's name, a path, or an openpyxl workbook."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()) as said:
        path, out = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
        if isinstance(source, openpyxl.Workbook):
            source.save(path)
        else:
            path = path_of(source) if isinstance(source, str) else source
        settings = [f"--set={key}={value}" for key, value in inputs.items()]
        assert main(["recalc", str(path), "-o", str(out), *settings]) == status, said.getvalue()
        return io.BytesIO(out.read_bytes())


def recalculated(source, status=0, **inputs):
    return openpyxl.load_workbook(recalculated_file(source, status, **inputs), data_only=True)
