"""Evaluating every formula of a workbook.

The engine cannot spill a large result, or an array of fixed size. So each formula is wrapped in
a function that keeps its whole result and hands back the first cell. The other cells are then
entered as values, and the engine runs again until nothing changes.

For a formula that is held, that function hands back the saved value instead. Its readers see the
workbook as it was saved, and its own result is still there to compare.
"""

import hashlib
import marshal
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

from workbooks.files.package import LAST_COLUMN, LAST_ROW, Package, address_of
from workbooks.recalc.compat.conversions import ERROR_KINDS, ERRORS, engine_error
from workbooks.recalc.compat.engine import REFUSALS, Engine
from workbooks.recalc.dependents import Address
from workbooks.recalc.engine_formulas import Writer
from workbooks.recalc.findings import first_note
from workbooks.recalc.references import References, Unsupported
from workbooks.recalc.saved import Block, saved_values
from workbooks.recalc.sheet import Error, Formula, Sheet
from xlfuncs.cells import Cell, Cells, as_rows
from xlfuncs.functions.declare import FUNCTIONS, Declaration

MAX_ROUNDS = 100
_CAUSES = {
    "Name": "it uses a name or function that is not known, or a cell that does",
    "Circ": "it is part of a circular reference, or depends on one",
    "NImpl": "it uses something that the formula engine lacks, or a cell that does",
}
_NOT_EVALUATED = engine_error("NImpl")


def _from_engine(value: Any) -> Cells:
    if type(value) is not list:
        return Error(ERRORS.get(value.get("kind", ""), "#N/A")) if type(value) is dict else value
    if dict not in set(map(type, chain.from_iterable(value))):
        return value
    return [list(map(_from_engine, row)) for row in value]


def _to_engine(value: Cell) -> Any:
    return engine_error(ERROR_KINDS.get(value, "Value")) if isinstance(value, Error) else value


def _first_of(value: Any) -> Any:
    """Return a result's first cell. An array with no cells is Excel's #CALC!."""
    return value if type(value) is not list else value[0][0] if value and value[0] else engine_error("Calc")


class Evaluation:
    def __init__(self, package: Package, sheets: dict[str, Sheet], references: References) -> None:
        self.package, self.sheets, self.references = package, sheets, references
        self.formulas = [formula for sheet in sheets.values() for formula in sheet.formulas]
        self.writer = Writer(sheets, references, self.formulas)
        self.entries = [self.writer.entry(index) for index in range(len(self.formulas))]
        self.held: set[int] = set()
        self.reached: set[int] = set()  # by a change, so that a known use can no longer keep its saved value
        self.known: dict[int, str] = {}  # the formulas that made a known use when they last ran
        self.results: dict[int, Block] = {}  # what each formula gave, even if it is held
        self._skipped: set[int] = set()
        self._entered: dict[int, str] = {}
        self._ran: dict[int, Any] = {}  # since the last round: the results,
        self._notes: dict[int, str] = {}  # the notes of our functions,
        self._met: dict[int, str] = {}  # and the known uses
        self._kept: dict[int, Any] = {}
        self._answers: dict[bytes, tuple[Cells, str]] = {}
        self._spilled: dict[Address, int] = {}
        from_calc = "docProps/app.xml" in package.parts and b"LibreOffice" in package.read("docProps/app.xml")
        self._padding = "" if from_calc else Error("#N/A")
        inputs = {sheet.part: xml for sheet in sheets.values() if (xml := sheet.inputs_only()) is not None}
        self.engine = Engine(package, references, inputs, self._met.__setitem__)
        self.engine.register("TRADECREDIT_KEEP", self._keep)
        for name, declaration in FUNCTIONS.items():
            self.engine.register(name, self._callback(declaration))

    @cached_property
    def saved(self) -> dict[int, Block]:
        return saved_values(self.package, self.sheets, self.formulas)

    def stands(self, index: int) -> bool:
        """Tell whether the formula's cells show their saved values."""
        return index in self.held or (index in self.known and index not in self.reached and index in self.saved)

    def _keep(self, number: float, value: Any) -> Any:
        index = int(number)
        self._ran[index] = value
        self._note_known(index)
        if self.stands(index):
            return _to_engine(self.saved[index][0][0])
        return _NOT_EVALUATED if index in self.known else _first_of(value)

    def _note_known(self, index: int) -> None:
        if index in self._met:
            self.known[index] = self._met.pop(index)
        else:
            self.known.pop(index, None)

    def _callback(self, declaration: Declaration) -> Callable[..., Any]:
        def call(index: float, *arguments: Any) -> Any:
            # The same call comes again in each round, and often from several cells.
            key = hashlib.sha256(marshal.dumps((declaration.name, arguments), 2)).digest()
            if key not in self._answers:
                cells = [None if argument == "" else _from_engine(argument) for argument in arguments]
                result = declaration.call(cells, self.package.from_1904)
                rows = [["" if cell is None else cell for cell in row] for row in as_rows(result)]
                self._answers[key] = rows if isinstance(result, list) else rows[0][0], first_note(rows)
            result, note = self._answers[key]
            self._notes[int(index)] = self._notes.get(int(index)) or note
            return result

        return call

    def hold(self, indices: Iterable[int], skip: Iterable[int] = ()) -> None:
        """Have these formulas show their saved values. Those in `skip` are not worked out until they are released."""
        self.held, self._skipped = set(indices), set(skip)
        for index in sorted(self.held):
            self._show(index, self.saved[index])

    def release(self, indices: Iterable[int]) -> None:
        """Have these formulas show their own results from the next run on."""
        for index in indices:
            is_right = index not in self._skipped and index not in self.known and not self.formulas[index].failure
            self.held.discard(index)
            self._skipped.discard(index)
            if not (is_right and self.results.get(index) == self.formulas[index].values):
                self._entered.pop(index, None)

    def set_inputs(self, inputs: Mapping[Address, Cell]) -> None:
        for (sheet, place), value in inputs.items():
            self.sheets[sheet].set_input(place, value)
            self._spilled.pop((sheet, place), None)
            self.engine.set_value(sheet, place, value)

    def _enter(self, index: int) -> bool:
        """Give the engine a formula, unless it has it already."""
        formula, entry = self.formulas[index], self.entries[index]
        if not self.writer.is_current(entry):
            entry = self.entries[index] = self.writer.entry(index)
        text = "0" if index in self._skipped else entry.text
        if text == self._entered.get(index):
            return False
        self._entered[index] = text
        self._kept.pop(index, None)
        if text:
            try:
                self.engine.set_formula(formula.sheet, formula.place, f"=TRADECREDIT_KEEP({index},{text})")
                return True
            except (*REFUSALS, ValueError):
                entry.text, entry.failure = "", "it is not a formula that the engine can read"
                self._entered[index] = ""
        shown = _to_engine(self.saved[index][0][0]) if index in self.held else _NOT_EVALUATED
        self.engine.set_value(formula.sheet, formula.place, shown)
        return True

    def run(self) -> None:
        everything = range(len(self.formulas))
        unsettled = [index for index in everything if self._enter(index)]
        for _ in range(MAX_ROUNDS):
            self.engine.evaluate()
            unsettled = [index for index in everything if self._collect(index)]
            unsettled += [index for index in everything if self._enter(index)]
            if not unsettled:
                break
        for index in unsettled:
            formula = self.formulas[index]
            formula.failure = "its result never settles: it depends on its own spill, or on random numbers"
            formula.values = [[Error("#N/A")] * formula.size[1]] * formula.size[0]

    def _result(self, index: int, shown: Any) -> Any:
        """Return a formula's whole result. Some errors stop the engine before it comes to keep them."""
        if index in self._ran or index in self._notes:
            self.formulas[index].note = self._notes.pop(index, "")
        if index in self._ran:
            self._kept[index] = self._ran.pop(index)

        elif index in self._met:
            self._note_known(index)
            self._kept[index] = shown
        if self.entries[index].failure:
            return _NOT_EVALUATED
        kept = self._kept.get(index, shown)
        if type(shown) is dict and type(_first_of(kept)) is not dict and not self.stands(index):
            return shown
        return _NOT_EVALUATED if index in self.known else kept

    def _failure(self, index: int, first: Any) -> str:
        entry, kind = self.entries[index], first.get("kind", "") if type(first) is dict else None
        if entry.failure or index in self.known:
            return entry.failure or self.known[index]
        if kind == "Ref" and entry.broken_name:
            return f"it uses the name {entry.broken_name}, whose cells were deleted"
        if kind is None or (kind in ERRORS and kind != "Name"):
            return ""
        return _CAUSES.get(kind, f"the formula engine gave #{kind.upper()}!")

    def _collect(self, index: int) -> bool:
        """Take a formula's result from the engine, and enter its spill. True if that changed any cell."""
        formula = self.formulas[index]
        shown = self.engine.value(formula.sheet, formula.place)
        is_as_before = index not in self._ran and type(shown) is not dict and not formula.failure
        if is_as_before and formula.size == (1, 1) and self.results.get(index) == formula.values:
            return False
        result = self._result(index, shown)
        first = _first_of(result)
        rows = as_rows(_from_engine(result if type(result) is list and result and result[0] else first))
        rows = [[0.0 if cell is None else cell for cell in row] for row in rows]
        formula.failure = self._failure(index, first)
        spills = formula.spills and first is not _NOT_EVALUATED  # else all its old cells show the error
        rows = self.results[index] = self._spill(index, rows) if spills else self._fit(formula, rows)
        if not self.stands(index):
            return self._show(index, rows)
        saved = self.saved[index]
        if stopped := type(shown) is dict and _from_engine(shown) != saved[0][0]:
            self.engine.set_value(formula.sheet, formula.place, _to_engine(saved[0][0]))
            self._kept[index] = shown
        return self._show(index, saved) or stopped

    def _show(self, index: int, rows: Block) -> bool:
        formula = self.formulas[index]
        before, formula.values = formula.values, rows
        old_size = len(before), len(before[0])
        if formula.size == old_size == (1, 1) or rows == before:
            return False
        top, left = formula.place
        self.writer.note_spill(formula)
        for place in formula.area(old_size):
            if self._spilled.get((formula.sheet, place)) == index:
                del self._spilled[formula.sheet, place]
                if place != formula.place and (place[0] - top >= len(rows) or place[1] - left >= len(rows[0])):
                    self.engine.set_value(formula.sheet, place, None)
        self._spilled |= {(formula.sheet, place): index for place in formula.area(formula.size)}
        if (self.entries[index].failure or index in self.known) and not self.stands(index):
            cells = [[_NOT_EVALUATED] * len(row) for row in rows]
        else:
            cells = [list(map(_to_engine, row)) for row in rows]
        for start, block in (((top, left + 1), [cells[0][1:]]), ((top + 1, left), cells[1:])):
            if block and block[0]:
                self.engine.set_values(formula.sheet, start, block)
        return True

    def _spill(self, index: int, rows: Block) -> Block:
        formula, size = self.formulas[index], (len(rows), len(rows[0]))
        if size == (1, 1):
            return rows
        last, obstacles = formula.last(size), self.sheets[formula.sheet].obstacles
        blocker = next(
            (
                place
                for place in formula.area(size)
                if place != formula.place
                and (place in obstacles or self._spilled.get((formula.sheet, place), index) != index)
            ),
            None,
        )
        if blocker is None and last[0] <= LAST_ROW and last[1] <= LAST_COLUMN:
            return rows
        where = f"{address_of(*blocker)} is in the way" if blocker else "the sheet ends"
        formula.failure = f"its result needs {size[0]:,} rows and {size[1]:,} columns, and {where} (#SPILL!)"
        return [[Error("#VALUE!")]]  # as Excel saves #SPILL!

    def _fit(self, formula: Formula, rows: Block) -> Block:
        """Fit a result into an array of fixed size, repeating, cutting or padding it as Excel would."""
        height, width = formula.saved_size
        cut = len(rows) > height and any(cell != "" for row in rows[height:] for cell in row) or len(rows[0]) > width
        formula.warning = f"its result has {len(rows):,} rows and {len(rows[0]):,} columns, more than its range" * cut
        if len(rows[0]) == 1:
            rows = [row * width for row in rows]
        if len(rows) == 1:
            rows = rows * height
        rows = [row[:width] + [self._padding] * (width - len(row)) for row in rows[:height]]
        return rows + [[self._padding] * width] * (height - len(rows))

    def values_of(self, reference: str) -> Block | None:
        """Return the cells that a chart refers to, or None if they cannot be found."""
        if reference.startswith("("):  # several areas
            parts = [self.values_of(part) for part in re.findall(r"(?:'[^']*'|[^,()'])+", reference)]
            return None if None in parts else [[cell] for part in parts for row in part or [] for cell in row]
        try:
            first = self.engine.evaluate_once(f"=TRADECREDIT_KEEP(-1,{self.writer.text(reference)})")
        except (Unsupported, *REFUSALS, ValueError):
            return None
        rows = list(map(list, as_rows(_from_engine(self._ran.pop(-1, first)))))
        return None if rows in ([], [["#NAME?"]], [["#REF!"]]) else rows
