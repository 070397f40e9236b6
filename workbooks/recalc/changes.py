"""Which saved values stand, and which of them the old inputs do not give."""

from collections.abc import Iterable, Iterator, Mapping

from workbooks.recalc.compat.signatures import ITERATING
from workbooks.recalc.dependents import Address, Readers
from workbooks.recalc.evaluation import Evaluation
from workbooks.recalc.findings import Difference
from workbooks.recalc.saved import DIGITS, differing
from workbooks.recalc.sheet import Error, Formula
from xlfuncs.cells import Cell

VOLATILE = {"NOW", "RAND", "RANDARRAY", "RANDBETWEEN", "TODAY"}


class Changes:
    """Takes an evaluation from the workbook as it was saved to the workbook with its new inputs."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.formulas, self.entries = evaluation, evaluation.formulas, evaluation.entries

    def _cells(self, indices: Iterable[int]) -> Iterator[Address]:
        for formula in (self.formulas[index] for index in indices):
            size = max(formula.size[0], formula.saved_size[0]), max(formula.size[1], formula.saved_size[1])
            yield from ((formula.sheet, place) for place in formula.area(size))

    def _readers(self, among: Iterable[int]) -> Readers:
        return Readers({index: self.entries[index].reads for index in among})

    def _reached(self, cells: list[Address], among: set[int]) -> set[int]:
        """Return the formulas of `among` that read these cells, directly or through one another."""
        if not cells or not among:
            return set()
        readers, anywhere = self._readers(among), {index for index in among if self.entries[index].reads_anywhere}
        return self._spread(readers, anywhere | set(readers.take(cells)))

    def _spread(self, readers: Readers, new: set[int]) -> set[int]:
        reached: set[int] = set()
        while new:
            reached |= new
            new = set(readers.take(self._cells(new))) - reached
        return reached

    def _differences(self, index: int, new: list[list[Cell]], digits: int = DIGITS) -> Iterator[Difference]:
        formula, old = self.formulas[index], self.evaluation.saved.get(index, [])
        return (Difference(formula.sheet, *found) for found in differing(formula.place, old, new, digits))

    def check(self) -> dict[int, Difference]:
        """Work out each formula from the saved values of the cells that it reads, and leave them all held.

        So a difference shows only in the formula that makes it, and not in those that follow from it.
        """
        evaluation, saved = self.evaluation, self.evaluation.saved
        if not saved:
            return {}
        ours = {index for index, formula in enumerate(self.formulas) if formula.calls_ours}
        volatile = {index for index, entry in enumerate(self.entries) if entry.functions & VOLATILE}
        evaluation.hold(saved, skip=ours)
        evaluation.run()
        failed = {index for index, formula in enumerate(self.formulas) if formula.failure}
        unchecked = ours | volatile | failed
        if unknown := unchecked - saved.keys():  # what their readers were saved from
            unchecked |= self.following(unknown)
        found = {}
        for index in saved.keys() - unchecked:
            digits = 6 if self.entries[index].functions & ITERATING else DIGITS
            if difference := next(self._differences(index, evaluation.results[index], digits), None):
                found[index] = difference
        return found

    def apply(self, inputs: Mapping[Address, Cell], keep_saved: bool) -> None:
        """Set the inputs and recalculate. With `keep_saved`, a formula stays held until a change reaches it."""
        evaluation = self.evaluation
        changed = [at for at, value in inputs.items() if not evaluation.sheets[at[0]].holds(at[1], value)]
        evaluation.set_inputs(inputs)
        everything = set(range(len(self.formulas)))
        evaluation.release(everything - evaluation.held if keep_saved else everything)
        reached = self._reached(changed, everything) if keep_saved else set()
        while True:
            evaluation.reached |= reached
            evaluation.release(reached)
            evaluation.run()
            if not (standing := set(filter(evaluation.stands, everything))):
                return
            new = [
                (found.sheet, found.place)
                for index in everything - standing
                for found in self._differences(index, self.formulas[index].values)
            ]
            if not (reached := self._reached(changed + new, standing)):
                return

    def hiding_failures(self) -> list[Formula]:
        """Return the formulas that read one which was not evaluated, and yet show a new value and no error."""
        calculated = [index for index in range(len(self.formulas)) if not self.evaluation.stands(index)]
        if not (failed := {index for index in calculated if self.formulas[index].failure}):
            return []
        readers = set(self._readers(set(calculated) - failed).take(self._cells(failed)))
        new = (self.formulas[index] for index in sorted(readers) if self._is_new(index))
        return [formula for formula in new if not isinstance(formula.values[0][0], Error)]

    def _is_new(self, index: int) -> bool:
        return any(self._differences(index, self.formulas[index].values))

    def starts(self, found: Mapping[int, Difference]) -> list[Difference]:
        """Pick out the differences from `check` that changed a cell and do not just follow from another one."""
        new = set(filter(self._is_new, found))
        first = new - set(self._readers(new).take(self._cells(new)))
        if first != new:  # those whose ranges take in one another have no first among them
            first |= new - self.following(first)
        return [found[index] for index in sorted(first)]

    def following(self, indices: Iterable[int]) -> set[int]:
        """Return these formulas, and those that depend on them through the cells that they name."""
        return self._spread(self._readers(range(len(self.formulas))), set(indices))
