"""Each formula as the engine is to be given it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import formualizer

from workbooks.files.package import Place
from workbooks.recalc.compat.engine import lacks
from workbooks.recalc.compat.rewrite import FormulaRewriter
from workbooks.recalc.expand_references import ReferenceExpander
from workbooks.recalc.references import Area, References, Unsupported
from workbooks.recalc.sheet import Formula, Sheet
from workbooks.recalc.syntax import Node
from xlfuncs.functions.declare import FUNCTIONS

_SURELY_SHALLOW = 20  # brackets; the engine takes a depth of 72, in which operators count too


@dataclass
class EngineFormula:
    text: str = ""
    failure: str = ""  # why there is no text
    reads: list[Area] = field(default_factory=list)
    reads_anywhere: bool = True  # it may also read cells that it does not name
    functions: set[str] = field(default_factory=set)
    broken_name: str = ""
    last_row: int | None = None  # where its whole columns were ended
    spills: dict[Area, Area | None] = field(default_factory=dict)  # those that it reads, by their first cells


class Writer:
    def __init__(self, sheets: Mapping[str, Sheet], references: References, formulas: Sequence[Formula]) -> None:
        self.sheets, self.references, self.formulas = sheets, references, formulas
        self._lowest_spill = 2

    @cached_property
    def _at(self) -> dict[tuple[str, Place], Formula]:
        return {(formula.sheet, formula.place): formula for formula in self.formulas}

    def _spill_area(self, sheet: str, place: Place) -> Area | None:
        formula = self._at.get((sheet, place))
        return Area.at(sheet, place, formula.size) if formula else None

    def note_spill(self, formula: Formula) -> None:
        self._lowest_spill = max(self._lowest_spill, formula.last(formula.size)[0])

    def last_row(self) -> int:
        return max(self._lowest_spill, *(sheet.last_row for sheet in self.sheets.values()))

    def has_formula(self, area: Area) -> bool:
        return area.sheet in self.sheets and self.sheets[area.sheet].is_calculated(area.first)

    def hides_rows(self, area: Area | None = None) -> bool:
        if area is None:
            return any(sheet.hidden_rows for sheet in self.sheets.values())
        return area.sheet in self.sheets and any(
            area.top <= row <= area.bottom for row in self.sheets[area.sheet].hidden_rows
        )

    def is_current(self, entry: EngineFormula) -> bool:
        if entry.last_row and entry.last_row != self.last_row():
            return False
        return not entry.spills or all(
            self._spill_area(at.sheet, at.first) == area for at, area in entry.spills.items()
        )

    def text(self, reference: str) -> str:
        """Write the reference to a chart's source for the engine."""
        expander = ReferenceExpander(self.references, self._spill_area, "", (1, 1))
        tree = expander(reference)
        if expander.failure:
            raise Unsupported(expander.failure)
        return FormulaRewriter(self, (1, 1), -1)(tree, is_array=True)

    def entry(self, index: int) -> EngineFormula:
        formula = self.formulas[index]
        expander, entry = (
            ReferenceExpander(self.references, self._spill_area, formula.sheet, formula.place),
            EngineFormula(),
        )
        try:
            if formula.kind == "dataTable":
                raise Unsupported("it is a what-if data table")
            self._write(entry, index, expander(formula.text, formula.shift))
            entry.reads_anywhere = not expander.functions.isdisjoint(("INDIRECT", "OFFSET"))
            if expander.failure:
                raise Unsupported(expander.failure)
            # Before evaluating, since IFERROR would hide the error.
            unknown = sorted(filter(lacks, expander.functions - FUNCTIONS.keys()))
            if unknown and "LAMBDA" not in expander.functions:
                raise Unsupported(f"it uses {', '.join(unknown)}, which the formula engine lacks")
        except (Unsupported, RecursionError) as why:
            entry.text, entry.failure = "", str(why) if isinstance(why, Unsupported) else "it is nested too deeply"
        entry.functions, entry.broken_name = expander.functions, expander.broken_name
        entry.spills = {at: self._spill_area(at.sheet, at.first) for at in expander.spills_read}
        entry.reads += expander.spills_read
        formula.calls_ours = not expander.functions.isdisjoint(FUNCTIONS)
        # openpyxl and Calc drop the mark of a dynamic array. The templates have no other kind.
        resized = formula.kind == "normal" or (self.references.is_template and formula.calls_ours)
        formula.spills = formula.dynamic or resized
        return entry

    def _write(self, entry: EngineFormula, index: int, tree: Node) -> None:
        formula = self.formulas[index]
        for lean in (False, True):
            rewriter = FormulaRewriter(self, formula.place, index, lean)
            entry.text, entry.reads = rewriter(tree, formula.kind != "normal"), rewriter.reads
            entry.last_row = self.last_row() if rewriter.ends_columns else None
            try:
                if entry.text.count("(") > _SURELY_SHALLOW:
                    formualizer.parse(f"=KEEP(0,{entry.text})")
                return
            except (formualizer.ParserError, formualizer.TokenizerError):
                continue
