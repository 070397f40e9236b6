"""The formula engine, loaded with a workbook's cells and with the functions that mended formulas call."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache

import formualizer

from workbooks.files.limits import damaged
from workbooks.files.package import Package, Place, serialised
from workbooks.recalc.compat import overrides
from workbooks.recalc.compat.arrays import bare_engine
from workbooks.recalc.compat.conversions import (
    Value,
)
from workbooks.recalc.compat.helpers import OnKnown, helpers
from workbooks.recalc.references import References, split_sheet

REFUSALS = (formualizer.ParserError, formualizer.FormualizerHostError, formualizer.ExcelEvaluationError, RuntimeError)
_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
_SCRATCH = "tradecredit scratch"


@cache
def lacks(function: str) -> bool:
    if function in overrides.ALWAYS:
        return False
    engine = bare_engine(False)
    engine.add_sheet("Sheet1")
    try:
        engine.set_formula("Sheet1", 1, 1, f"={function}()")
        result = engine.evaluate_cell("Sheet1", 1, 1)
    except REFUSALS:
        return True
    return isinstance(result, dict) and result.get("kind") == "Name"


def _known_as(sheet: str) -> str:
    """Return a sheet's name in the engine, which loses the cells of a Sheet1 that is spelt in another case."""
    return "Sheet1" if sheet.lower() == "sheet1" else sheet


def _is_plain_area(definition: str, references: References) -> bool:
    area = references.area(definition, "")
    if not area or not references.sheet_called(area.sheet):
        return False
    return split_sheet(str(area))[1] == split_sheet(definition)[1].replace("$", "")


def _file_for_engine(package: Package, sheets: Mapping[str, bytes], references: References | None) -> bytes:
    """Formulas reach the engine with their names resolved. It needs names only for INDIRECT, and one that is broken
    may stop it loading. In the Strict format it finds no sheets."""
    book = package.xml(package.book_part)
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        sheet.set("name", _known_as(sheet.get("name", "")))
    for name in book.findall("{*}definedNames/{*}definedName"):
        if not (references and _is_plain_area(name.text or "", references)):
            name.getparent().remove(name)
    parts = {**sheets, package.book_part: serialised(book)}
    if book.tag.startswith("{http://purl.oclc.org/"):
        for strict, usual in _NAMESPACES.items():
            parts = {part: (parts.get(part) or package.read(part)).replace(strict, usual) for part in package.parts}
    return package.packed(parts, compress=False)


class Engine:
    """The engine, with a workbook loaded. `sheets` holds XML to load in place of the parts of those names."""

    def __init__(
        self, package: Package, references: References, sheets: Mapping[str, bytes], on_known: OnKnown
    ) -> None:
        self._name = package.name
        for names in (references, None):
            with suppress(OSError, *REFUSALS):
                self._book = bare_engine(package.from_1904, _file_for_engine(package, sheets, names))
                break
        else:
            raise damaged(package.name)
        for name, function in helpers(package.from_1904, on_known).items():
            self.register(name, function)

    def register(self, name: str, function: Callable[..., Value]) -> None:
        self._book.register_function(name, function, max_args=300)

    def set_formula(self, sheet: str, place: Place, text: str) -> None:
        self._book.set_formula(_known_as(sheet), *place, text)

    def set_value(self, sheet: str, place: Place, value: Value) -> None:
        self._book.set_value(_known_as(sheet), *place, value)

    def set_values(self, sheet: str, first: Place, rows: list[list[Value]]) -> None:
        self._book.set_values_batch(_known_as(sheet), *first, rows)

    def value(self, sheet: str, place: Place) -> Value:
        return self._book.get_value(_known_as(sheet), *place)

    def evaluate(self) -> None:
        try:
            self._book.evaluate_all()
        except REFUSALS as problem:
            raise ValueError(
                f"The formula engine gave up on {self._name} ({problem}). Recalculate it in a spreadsheet program."
            ) from None

    def evaluate_once(self, text: str) -> Value:
        """Evaluate a formula that belongs to no cell."""
        if _SCRATCH not in self._book.sheet_names:
            self._book.add_sheet(_SCRATCH)
        self._book.set_formula(_SCRATCH, 1, 1, text)
        value = self._book.evaluate_cell(_SCRATCH, 1, 1)
        self._book.set_value(_SCRATCH, 1, 1, None)
        return value
