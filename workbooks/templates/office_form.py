"""A template's calls, spelt as Excel saves those of the Office add-in."""

import re

from workbooks.files.package import Package, serialised
from workbooks.recalc.expand_references import OFFICE_PREFIX
from xlfuncs.functions.declare import FUNCTIONS


def in_office_form(workbook: bytes) -> bytes:
    """Rewrite each call such as PLAN_OPT(...) so that Excel shows it as TC.PLAN_OPT(...). Saved values are kept."""
    package = Package(workbook, "the template")
    call = re.compile(rf'"[^"]*"|(?<![\w.])(?P<name>{"|".join(FUNCTIONS)})\(')
    for sheet in package.sheets:
        root = package.xml(sheet.part)
        for formula in root.iterfind("{*}sheetData/{*}row/{*}c/{*}f"):
            formula.text = call.sub(lambda found: OFFICE_PREFIX * bool(found["name"]) + found[0], formula.text or "")
        package.changed[sheet.part] = serialised(root)
    return package.packed()
