"""Keeps the calls in one document live, and the text that they give comparable."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Collection, Iterator
from typing import Any, ClassVar

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.util import XModifyListener

from . import SERVICE, sheets, spill
from .formulas import calls, plain, pooled, with_long_names
from .link import WORKER


class Allowance:
    """Time for work that can wait: a second at a stretch, and a tenth of the time in the long run."""

    MOST, SHARE = 1.0, 0.1

    def __init__(self) -> None:
        self.left, self.since = self.MOST, time.monotonic()

    def take(self, seconds: float) -> bool:
        now = time.monotonic()
        self.left, self.since = min(self.MOST, self.left + self.SHARE * (now - self.since)), now
        if seconds > self.left:
            return False
        self.left -= seconds
        return True


class FormulaWatcher(unohelper.Base, XModifyListener, XCallback):
    """Looks through the formulas once Calc has finished a calculation that called us.

    That is soon enough for a person. But Calc calculates a formula only when its value is wanted, and a macro would
    get that value first. So it also looks straight after each change: in a template always, and elsewhere as far
    as the allowance goes.
    """

    watching: ClassVar[dict[str, FormulaWatcher]] = {}
    in_use: ClassVar[bool] = False  # whether Calc has met a call of ours since it started

    def __init__(self, document: Any, context: Any) -> None:
        self.document, self.key = document, document.RuntimeUID
        self.later = context.ServiceManager.createInstanceWithContext("com.sun.star.awt.AsyncCallback", context)
        self.allowance, self.seconds_to_look = Allowance(), 0.0
        self.busy = False
        self.called: set[tuple[str, int, int]] = set()  # (function, rows, columns) since the last look
        self.gave_text: list[bool] = []  # for each call of the formula that is being tried
        self.harmless: dict[str, bool] = {}  # formulas whose calls gave no text, and whether they showed any
        self.last_typed_rows: list[int] = []
        self.calls: set[str] = set()  # as they were at the last look

    @classmethod
    def of(cls, document: Any, context: Any) -> FormulaWatcher:
        if document.RuntimeUID not in cls.watching:
            watcher = cls.watching[document.RuntimeUID] = cls(document, context)
            document.addModifyListener(watcher)
        return cls.watching[document.RuntimeUID]

    def saw(self, name: str, result: tuple[tuple[Any, ...], ...]) -> None:
        """Record a call, to be dealt with later. No cell may change while Calc calculates."""
        if self.busy:
            self.gave_text.append(any(cell and isinstance(cell, str) for row in result for cell in row))
        if not self.called:
            self.later.addCallback(self, None)
        self.called.add((name, len(result), len(result[0])))

    def notify(self, _: Any) -> None:
        if self.called and not self.busy and self.key in self.watching:
            self.mend()

    def modified(self, _: Any) -> None:
        if self.busy or not self.in_use:
            return
        WORKER.forget()
        if spill.is_template(self.document) or self.allowance.take(self.seconds_to_look):
            self.mend()

    def disposing(self, _: Any) -> None:
        self.watching.pop(self.key, None)

    @contextlib.contextmanager
    def _at_work(self) -> Iterator[list[sheets.CalcFormula]]:
        self.busy = True
        try:
            with sheets.unnoticed(self.document):
                start = time.process_time()
                formulas = sheets.formulas(self.document)
                self.seconds_to_look = time.process_time() - start
                yield formulas
        finally:
            self.busy, self.called, self.gave_text = False, set(), []

    def revive(self, functions: Collection[str]) -> None:
        """Enter again each formula whose calls Calc did not recognise on loading."""
        with self._at_work() as formulas:
            spelt = [(formula, with_long_names(formula.text, functions)) for formula in formulas]
            if not any(SERVICE in text for _, text in spelt):
                return
            dead = [(formula, text) for formula, text in spelt if text != formula.text]
            self.document.addActionLock()
            try:
                for formula, text in dead:
                    formula.enter(pooled(text) if formula.is_array else text)
            finally:
                self.document.removeActionLock()
        self.mend()

    def mend(self) -> None:
        with self._at_work() as formulas:
            ours = [self._pool(formula) for formula in formulas if SERVICE in formula.text.lower()]
            self.calls = {copy for formula in ours for _, _, copies in calls(formula.text) for copy in copies}
            if spill.is_template(self.document):
                self._fit([formula for formula in ours if formula.is_array])

    def _pool(self, formula: sheets.CalcFormula) -> sheets.CalcFormula:
        """Pool the calls of an array formula, or of a one-cell formula in which a call gives text."""
        if pooled(formula.text) == formula.text:
            return formula
        once = formula._replace(text=plain(formula.text, self.calls))
        if not formula.is_array and (self._is_harmless(formula) or not self._gives_text(once)):
            return once
        formula.enter(text := pooled(once.text))
        return formula._replace(text=text)

    def _is_harmless(self, formula: sheets.CalcFormula) -> bool:
        """Tell whether a formula's calls are known to give no text. Only a new calculation can change that."""
        showed_text = self.harmless.get(formula.text)
        return showed_text is not None and (showed_text or not self.called or not formula.shows_text())

    def _gives_text(self, formula: sheets.CalcFormula) -> bool:
        """Enter the formula again, and tell whether any of its calls gave text."""
        self.gave_text = []
        formula.enter(formula.text)
        shows_text = formula.shows_text()
        if self.gave_text and not any(self.gave_text):  # a call that an IF has passed over may yet give text
            self.harmless[formula.text] = shows_text
        return any(self.gave_text)

    def _fit(self, arrays: list[sheets.CalcFormula]) -> None:
        """Resize every array if a table gained or lost rows, and otherwise those whose result changed size.

        Once one has changed size, so may all that follow it, and Calc may calculate those while we are not listening.
        """
        before, self.last_typed_rows = self.last_typed_rows, spill.last_typed_rows(self.document)
        called, all_the_rest = set(self.called), before != self.last_typed_rows
        for array in arrays:
            size = array.bottom - array.top + 1, array.right - array.left + 1
            other_size = any(
                f".{name}(" in array.text.upper() and (rows, columns) != size for name, rows, columns in called
            )
            if other_size or all_the_rest:
                all_the_rest |= spill.fit(array)
