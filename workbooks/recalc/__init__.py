"""Recalculating a workbook with no spreadsheet program.

Formualizer evaluates a copy. The values are then patched into the sheets' own XML and the
charts' caches, and every other part of the file stays as it was.
"""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, to_excel

from workbooks.files.package import Package, place_of
from workbooks.recalc.changes import Changes
from workbooks.recalc.charts import refresh_charts
from workbooks.recalc.dependents import Address
from workbooks.recalc.dynamic import dynamic_marker
from workbooks.recalc.evaluation import Evaluation
from workbooks.recalc.findings import Findings, findings_of, where_is
from workbooks.recalc.references import References, split_sheet
from workbooks.recalc.sheet import Sheet, sheets_of
from xlfuncs.cells import Cell
from xlfuncs.intake.values.numbers import ENGLISH, Style, Unreadable, parse_number
from xlfuncs.intake.values.payment import parse_credit
from xlfuncs.notices import RowProblem


def recalculate(
    package: Package, settings: Mapping[str, str], *, check: bool = False, keep_saved: bool = False
) -> Findings:
    """Change the inputs that `settings` names, recalculate, and leave the new parts in `package.changed`.

    With `check`, first compare the formulas with their saved values. With `keep_saved`, those that no change reaches
    are left as they were saved.
    """
    references, sheets = References(package), sheets_of(package)
    inputs = {}
    for target, text in settings.items():
        value = _typed(text, package.from_1904)
        inputs[_input_cell(sheets, references, target)] = _in_years(target, value) if references.is_template else value
    evaluation = Evaluation(package, sheets, references)
    changes = Changes(evaluation)
    differences = changes.check() if check or keep_saved else {}
    changes.apply(inputs, keep_saved)
    starts, hiding = changes.starts(differences), changes.hiding_failures()
    calculated = [formula for index, formula in enumerate(evaluation.formulas) if not evaluation.stands(index)]
    marker = dynamic_marker(package) if any(formula.needs_marker for formula in calculated) else None
    for formula in calculated:
        sheets[formula.sheet].store(formula, marker)
    for formula in evaluation.formulas:
        if formula.calls_ours:
            sheets[formula.sheet].rename_ours(formula)
    for sheet in sheets.values():
        sheet.clear_old_spills()
        if sheet.changed:
            package.changed[sheet.part] = sheet.finished()
    found = findings_of(calculated, references.is_template)
    found.differences = starts
    found.warnings += [f"{where_is(each)} reads a cell that was not evaluated, and hides its error" for each in hiding]
    for index, use in sorted(evaluation.known.items()):
        if evaluation.stands(index) and not keep_saved:
            found.warnings.append(f"{where_is(evaluation.formulas[index])} keeps its saved value, since {use}")
    if references.is_template and evaluation.values_of("check") == [["CHECK"]]:
        message = f"{references.definition('check')}: the workbook's own checks fail; see the rows above"
        found.failures.append(RowProblem(message, "Summary"))
    found.warnings += refresh_charts(package, evaluation.values_of)
    if package.changed and any("pivotCache" in part for part in package.parts):
        found.warnings.append("pivot tables were not refreshed; refresh them in a spreadsheet program")
    return found


def _typed(text: str, from_1904: bool) -> Cell:
    """Read typed text as a spreadsheet would, except that it never becomes a formula."""
    if text.startswith("'"):
        return text[1:]
    if not text.strip():
        return None
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d?[/.-]\d\d?[/.-]\d{4}", text):
        try:
            return to_excel(dt.date.fromisoformat(text), MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
        except ValueError:
            raise ValueError(f"--set: write the date {text} as year-month-day, or start it with ' for text.") from None
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    try:
        return text if re.fullmatch(r"0\d+", text) else parse_number(text, Style(None, True)).value
    except Unreadable:
        with suppress(Unreadable):
            parse_number(text, ENGLISH)
            raise ValueError(f"--set: {text} could be read two ways. Write it with no thousands separator.") from None
        return text


def _in_years(target: str, value: Cell) -> Cell:
    """Turn a credit period such as "30 days" into years, since a template does arithmetic on it."""
    if isinstance(value, str) and target.lower() in ("supplier_credit", "customer_credit"):
        with suppress(Unreadable):
            credit = parse_credit(value, ENGLISH)
            if not credit.payment or len(credit.payment.ways) == 1:
                return credit.value
    return value


def _input_cell(sheets: dict[str, Sheet], references: References, target: str) -> Address:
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
    return name, place
