"""A template's input cells: each marked, named, validated, and given its unit."""

from math import inf
from typing import Any, NamedTuple

from workbooks.reports.style import heading
from workbooks.templates.page import Page
from xlfuncs.cells import Cell
from xlfuncs.intake.fields import ARGUMENTS, Field, Kind

_LONGEST_TITLE, _LONGEST_PROMPT = 32, 255  # Excel's limits


class Input(NamedTuple):
    name: str
    value: Cell
    label: str
    unit: str
    help: str = ""  # by default, its field's
    like: str = ""  # the field that it is checked as; by default, the one of its name

    @property
    def field(self) -> Field:
        return ARGUMENTS[self.like or self.name]


SENSITIVITY_STEP = Input(
    "sensitivity_step", 0.1, "Sensitivity step", "", "How far the chart moves each input.", "down_payment"
)
CHECK_TOLERANCE = Input(
    "check_tolerance", 1e-6, "Check tolerance", "", "How closely the checks must agree.", "demand_scale"
)


def validation(field: Field) -> dict[str, Any]:
    if field.kind is Kind.CHOICE:
        return {"validate": "list", "source": [names.split("|")[0] for names in field.choices]}
    if field.kind is Kind.TEXT:
        return {"validate": "length", "criteria": "<=", "value": 255}
    least, most = max(field.least, -1e9), min(field.most, {Kind.RATE: 1, Kind.CREDIT: 3}.get(field.kind, inf))
    if most < inf:
        rule, words = {"criteria": "between", "minimum": least, "maximum": most}, f"from {least:g} to {most:g}"
    else:
        rule = {"criteria": ">" if field.positive else ">=", "value": least}
        words = "above zero" if field.positive else f"of {least:g} or more" if least > -1e9 else "here"
    message = f"Type a number {words}."
    if field.kind is Kind.CREDIT:
        message += " This cell is in years; days go in the next."
    return {"validate": "decimal", "error_title": heading(field.name), "error_message": message} | rule


def prompt(title: str, text: str) -> dict[str, str]:
    """Return the hint that a cell shows while it is selected."""
    return {"input_title": title[:_LONGEST_TITLE], "input_message": text[:_LONGEST_PROMPT]}


def input_format(field: Field) -> str:
    return "0.0%" if field.kind is Kind.RATE or field.most == 1 else "General"


def input_cell(page: Page, row: int, column: int, entry: Input, rule: dict[str, Any] | None = None) -> None:
    page.put(row, column, entry.value, "input", "right", number=input_format(entry.field))
    hint = prompt(entry.name, entry.help or entry.field.help)
    page.sheet.data_validation(row, column, row, column, (rule or validation(entry.field)) | hint)
    page.define(entry.name, row, column)
