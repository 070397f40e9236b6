"""The builders of the template workbooks. `python -m workbooks.templates` rewrites the committed files."""

import datetime as dt
import io
from collections.abc import Callable
from functools import partial

import xlsxwriter

from workbooks.files.package import Package, place_of
from workbooks.recalc import recalculate
from workbooks.recalc.findings import Findings
from workbooks.recalc.references import FORMAT_NAME, References, split_sheet
from workbooks.recalc.sheet import sheets_of
from workbooks.reports.style import Formats
from workbooks.reports.writer import FORMAT
from workbooks.templates.papers import creditbreak, partialcredit, qtydiscount, twolevel
from workbooks.templates.papers.template import build_paper
from workbooks.templates.planner import build_planner
from workbooks.templates.planner.contents import Contents
from workbooks.templates.planner.example import example_contents
from workbooks.templates.planner.summary import EMPTY_PLANNER

_EXAMPLE_DAY = "2027-01-04"
BUILDERS: dict[str, Callable[[Formats], None]] = {
    "creditbreak": partial(build_paper, paper=creditbreak.PAPER),
    "twolevel": partial(build_paper, paper=twolevel.PAPER),
    "partialcredit": partial(build_paper, paper=partialcredit.PAPER),
    "qtydiscount": partial(build_paper, paper=qtydiscount.PAPER),
    "planner": lambda formats: build_planner(formats, example_contents()),
    EMPTY_PLANNER: lambda formats: build_planner(formats, Contents()),
}


def calculated(name: str, builder: Callable[[Formats], None], **inputs: str) -> tuple[Package, Findings]:
    """Build a workbook. Its formulas are written without values, and `recalc` supplies those."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": f"tradecredit {name}", "created": dt.datetime(2026, 1, 1)})
        book.define_name(FORMAT_NAME, f"={FORMAT}")
        book.calc_on_load = False  # without the add-in, a recalculation would turn the saved values into #NAME?
        book.calc_id = 191029  # and Excel recalculates any file that an older version of it calculated
        builder(Formats(book))
    package = Package(buffer.getvalue(), name)
    if name == "twolevel":
        twolevel.make_surface_chart(package)
    return package, recalculate(package, inputs)


def build(name: str) -> bytes:
    """Build a template. The planner's saved values are those of one fixed day, so that it is the same on any day."""
    is_dated = name == "planner"
    package, findings = calculated(name, BUILDERS[name], **{"today": _EXAMPLE_DAY} if is_dated else {})
    if findings.failures or findings.warnings:
        raise ValueError(f"The {name} template does not calculate: {'; '.join(findings.failures + findings.warnings)}")
    return _with_today_cleared(package.packed()) if is_dated else package.packed()


def _with_today_cleared(workbook: bytes) -> bytes:
    package = Package(workbook, "planner")
    title, address = split_sheet(References(package).definition("today") or "")
    sheet = sheets_of(package)[title]
    sheet.put(place_of(address), None)
    return package.packed({sheet.part: sheet.finished()})
