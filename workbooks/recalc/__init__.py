"""Recalculating a workbook with no spreadsheet program.

Formualizer evaluates a copy. The values are then patched into the sheets' own XML and the
charts' caches, and every other part of the file stays as it was.
"""

import re
from collections.abc import Mapping

from workbooks.files.package import Package, place_of
from workbooks.recalc.charts import refresh_charts
from workbooks.recalc.dynamic import dynamic_marker
from workbooks.recalc.evaluation import Evaluation
from workbooks.recalc.findings import Findings, findings_of
from workbooks.recalc.references import References, split_sheet
from workbooks.recalc.sheet import Sheet
from xlfuncs.cells import Cell
from xlfuncs.numbers import Style, Unreadable, parse_number


def recalculate(package: Package, settings: Mapping[str, str]) -> Findings:
    """Change the inputs that `settings` names, recalculate, and leave the new parts in `package.changed`."""
    references = References(package)
    sheets = {entry.name: Sheet(package, entry) for entry in package.sheets if entry.is_grid}
    for target, text in settings.items():
        _set(sheets, references, target, text)
    evaluation = Evaluation(package, sheets, references)
    evaluation.run()
    marker = None
    for formula in evaluation.formulas:
        if formula.needs_marker:
            marker = marker or dynamic_marker(package)
        sheets[formula.sheet].store(formula, marker)
    for sheet in sheets.values():
        sheet.clear_old_spills()
        if sheet.changed:
            package.changed[sheet.part] = sheet.finished()
    found = findings_of(evaluation.formulas, evaluation.is_template)
    if evaluation.is_template and evaluation.values_of("check") == [["CHECK"]]:
        found.failures.append(f"{references.definition('check')}: the workbook's own checks fail; see the rows above")
    found.warnings += refresh_charts(package, evaluation.values_of)
    if package.changed and any("pivotCache" in part for part in package.parts):
        found.warnings.append("pivot tables were not refreshed; refresh them in a spreadsheet program")
    return found


def _typed(text: str) -> Cell:
    """What a spreadsheet would make of this typed text, except that it is never a formula."""
    if text.startswith("'"):
        return text[1:]
    if not text.strip():
        return None
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    try:
        return text if re.fullmatch(r"0\d+", text) else parse_number(text, Style(None, True)).value
    except Unreadable as problem:
        if "could be" in str(problem):
            raise ValueError(f"--set: {text} could be read two ways. Write it with no thousands separator.") from None
        return text


def _set(sheets: dict[str, Sheet], references: References, target: str, text: str) -> None:
    sheet, address = split_sheet(references.definition(target) or target)
    name = references.sheet_called(sheet) if sheet else next(iter(sheets)) if len(sheets) == 1 else None
    try:
        first, _, last = address.partition(":")
        place = place_of(first)
        single = not last or place_of(last) == place
    except ValueError:
        single = False
    if name not in sheets or not single:
        raise ValueError(
            f"--set: {target} is not one cell of this workbook. Give a cell such as '{next(iter(sheets))}!B4', "
            f"or one of its names: {', '.join(references.single_cell_names()[:40]) or 'it has none'}."
        )
    if sheets[name].is_calculated(place):
        raise ValueError(f"--set: {target} is worked out by a formula. Set one of that formula's inputs.")
    sheets[name].put(place, _typed(text))
