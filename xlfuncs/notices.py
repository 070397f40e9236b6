"""What a run tells the user, and what it must ask: values that are worded last, for a terminal, a cell or a form.

Declare each kind of message once, beside the code that finds it, and call it with the facts:

    FREE_LINES = NoticeKind("free_lines", "Ignored {count:#line} of {table} with a price of zero.")
    FREE_LINES(table, count=3).worded(Audience.TERMINAL)  # Ignored 3 lines of sales.csv with a price of zero.

A template may use {table}, {header} and {row} of the place, and any fact. Besides Python's own formats it has
`#noun` (a count and its noun; `#box|boxes` if adding an s will not do), `one|many` (the word that agrees with a count),
`quoted` (a cell, or a list of them), `list` (names without quotes) and `column` (one of our column names).
`quoted5` and `list5` name five, and count the rest.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from string import Formatter
from typing import Any, Protocol, Self

from xlfuncs.cells import Cell, quoted

FIXES = "Add to the settings:"  # in a cell's refusal, before all that would settle it
HEADER = "HEADER"  # in a fix, where the user must choose one of the table's headers
_COLUMN_CODE = re.compile(r"\{[^}]*\}|([a-z]+(?:_[a-z]+)+)")
_IN_WORDS = {"demand_sd": "variation in demand", "min_order": "minimum order", "max_order": "maximum order"}


class Audience(Enum):
    TERMINAL = "terminal"  # a fix is a flag
    CELL = "cell"  # a fix is a row of the settings range
    FORM = "form"  # a fix is a button, so the text has no flags and no column codes


def in_words(column: str) -> str:
    """Return one of our column names as a buyer would say it."""
    return _IN_WORDS.get(column, column.replace("_", " "))


@dataclass(frozen=True)
class Fix:
    """A setting that settles something: the flag --set order_cost=60, the same two cells in a sheet, or a button."""

    flag: str
    name: str
    value: str = ""  # empty for a flag that takes just the one word, as --dates does
    when: str = ""  # the case in which this is the right one
    after: tuple["Fix", ...] = ()  # others that must come before it

    def __post_init__(self) -> None:
        object.__setattr__(self, "after", tuple(self.after))

    @property
    def needs(self) -> str | None:
        """What the user must still supply: a "header", a "sheet", a "file", a typed "value", or nothing."""
        if self.flag in ("set", "rate") or (self.name in ("N", "CODES") and not self.value):
            return "value"
        if self.flag == "column":
            return "header" if self.name == HEADER else None
        return "sheet" if self.value == "SHEET" else "file" if self.name == "FILE" else None

    def answered(self, answer: str) -> Self:
        """Return the fix with what it `needs` filled in."""
        return replace(self, value=answer) if self.value and self.flag != "column" else replace(self, name=answer)

    @property
    def label(self) -> str:
        """What a form calls it."""
        if self.flag == "column" and self.needs:
            text = f"Choose the column for {in_words(self.value)}"
        elif self.flag == "column":
            header = quoted(self.name)
            text = f"Ignore {header}" if self.value == "ignore" else f"Read {header} as {in_words(self.value)}"
        elif self.flag == "sheet":
            text = f"{'Choose the sheet' if self.needs else f'Use the sheet {quoted(self.value)}'} for "
            text += in_words(self.name)
        elif self.needs == "file":
            text = f"Add a file of {self.flag.replace('-', ' ')}"
        elif self.needs:
            what = {"set": in_words(self.name), "rate": f"exchange rate of {self.name}"}.get(self.flag)
            text = f"Enter the {what or self.flag.replace('-', ' ')}"
        else:
            text = f"{self.flag.replace('-', ' ').capitalize()}: {self.name}"
        return f"{text} ({_without_codes(self.when)})" if self.when else text

    def as_flag(self) -> str:
        word = f"{self.name}={self.value}" if self.value else self.name
        if not re.fullmatch(r"[\w=%.,:/+-]+", word):
            word = f"'{word}'" if re.search(r'["$`!]', word) else f'"{word}"'
        return f"--{self.flag}{'=' if self.name.startswith('-') else ' '}{word}"

    def as_cells(self) -> str:
        return f"{self.name} | {self.value}" if self.value else f"{self.flag} | {self.name}"

    def worded(self, audience: Audience) -> str:
        if audience is Audience.FORM:
            return self.label
        fixes, in_cells = (*self.after, self), audience is Audience.CELL
        settings = " and ".join(map(Fix.as_cells, fixes)) if in_cells else " ".join(map(Fix.as_flag, fixes))
        return f"{settings} ({self.when})" if self.when else settings


@dataclass(frozen=True)
class Place:
    """Where something was found. Each part is empty if it does not apply."""

    kind: str = ""  # of the table, such as "sales"
    table: str = ""  # its name: a file, a sheet or an argument
    header: str = ""
    row: int | None = None  # as the user's file or range numbers it


class Placed(Protocol):
    @property
    def origin(self) -> Place: ...


def _without_codes(template: str) -> str:
    return _COLUMN_CODE.sub(lambda found: in_words(found[1]) if found[1] else found[0], template)


def _in_quotes(cell: Cell) -> str:
    """Quote a header whole, so that it can be copied into a setting."""
    return quoted(cell, most=200)


class _Wording(Formatter):
    def __init__(self, audience: Audience) -> None:
        self.audience = audience

    def format_field(self, value: Any, spec: str) -> str:
        if spec.startswith("#"):
            one, _, many = spec[1:].partition("|")
            return f"{value:,} {one if value == 1 else many or one + 's'}"
        if "|" in spec:
            return spec.split("|")[value != 1]
        if spec == "column":
            return _without_codes(value) if self.audience is Audience.FORM else value
        if listing := re.fullmatch(r"(quoted|list)(\d*)", spec):
            names = value if isinstance(value, tuple) else (value,)
            shown = names[: int(listing[2] or len(names))]
            more = f" and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
            return ", ".join(map(_in_quotes if listing[1] == "quoted" else str, shown)) + more
        return value.worded(self.audience) if isinstance(value, Fix | Notice) else format(value, spec)


@dataclass(frozen=True)
class Notice:
    """Something that the user should know. The run goes on."""

    kind: "NoticeKind"
    place: Place = Place()
    facts: tuple[tuple[str, Any], ...] = ()
    fixes: tuple[Fix, ...] = ()  # any one of them settles it
    hint: "Notice | None" = None  # more advice

    @property
    def code(self) -> str:
        return self.kind.code

    @property
    def urgent(self) -> bool:
        return self.kind.urgent

    def fact(self, name: str) -> Any:
        return dict(self.facts)[name]

    def _filled(self, template: str, audience: Audience) -> str:
        template = _without_codes(template) if audience is Audience.FORM else template
        return _Wording(audience).vformat(template, (), vars(self.place) | dict(self.facts))

    def text(self, audience: Audience) -> str:
        """Word what was found, without the fixes."""
        own = {Audience.CELL: self.kind.cell, Audience.FORM: self.kind.form}.get(audience)
        return self._filled(own or self.kind.template, audience)

    def advice(self, audience: Audience) -> str:
        hint = self.hint.text(audience) if self.hint else ""
        return f"{self._filled(self.kind.advice, audience)}\n  {hint}".strip()

    def choices(self, audience: Audience) -> list[str]:
        """Word each fix. A cell cannot be given a file."""
        return [fix.worded(audience) for fix in self.fixes if audience is not Audience.CELL or fix.needs != "file"]

    def worded(self, audience: Audience) -> str:
        """Word all of it. A form shows the fixes itself."""
        parts = [self.text(audience), self.advice(audience)]
        if audience is not Audience.FORM and (choices := self.choices(audience)):
            how = "add to the settings:" if audience is Audience.CELL else "give"
            parts.append(f"{self._filled(self.kind.remedy, audience)}, {how} {', or '.join(choices)}.")
        return " ".join(filter(None, parts))


@dataclass(frozen=True)
class Question(Notice):
    """Something that must be settled before the run can answer."""


@dataclass(frozen=True)
class NoticeKind:
    code: str
    template: str  # whole sentences
    advice: str = ""  # how to find the answer
    remedy: str = "To change this"  # leads into the fixes
    urgent: bool = False  # it may change an order, so it is shown first
    cell: str = ""  # the template for that audience, if it must differ
    form: str = ""

    def __call__(
        self,
        where: Place | Placed | None = None,
        *,
        header: str = "",
        row: int | None = None,
        fixes: Sequence[Fix] = (),
        **facts: Any,
    ) -> Notice:
        """Make a notice of this kind about a place, or about a table."""
        place = where if isinstance(where, Place) else Place() if where is None else where.origin
        place = replace(place, header=header or place.header, row=place.row if row is None else int(row))
        frozen = tuple((name, tuple(fact) if isinstance(fact, list) else fact) for name, fact in facts.items())
        return Notice(self, place, frozen, tuple(fixes))


class QuestionKind(NoticeKind):
    def __call__(self, where: Place | Placed | None = None, **parts: Any) -> Question:
        return Question(**vars(super().__call__(where, **parts)))


def questions_in(notices: Iterable[Notice]) -> tuple[Question, ...]:
    return tuple(notice for notice in notices if isinstance(notice, Question))


def in_order(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Return each notice once, with the urgent ones first."""
    return tuple(sorted(dict.fromkeys(notices), key=lambda notice: not notice.urgent))


def worded(notices: Iterable[Notice], audience: Audience) -> list[str]:
    """Word each notice once, with the urgent ones first."""
    return list(dict.fromkeys(notice.worded(audience) for notice in in_order(notices)))


class Refusal(ValueError):
    """All the questions of a run. As text, it is worded for a cell."""

    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = tuple({question.text(Audience.CELL): question for question in questions}.values())
        super().__init__(self.worded(Audience.CELL))

    def _choices(self, audience: Audience, between: str) -> list[str]:
        return list(dict.fromkeys(filter(None, (between.join(one.choices(audience)) for one in self.questions))))

    def worded(self, audience: Audience) -> str:
        texts = [question.text(audience) for question in self.questions]
        advice = [question.advice(audience) for question in self.questions]
        if audience is Audience.CELL:  # the advice comes last, as a cell may have no room for it
            fixes = "; ".join(self._choices(audience, ", or "))
            return " ".join(filter(None, [*texts, fixes and f"{FIXES} {fixes}.", *advice]))
        lines = [f"{text} {more}".strip() for text, more in zip(texts, advice, strict=True)]
        if len(lines) > 1:
            lines = [f"{len(lines)} things need an answer.", *(f"- {line}" for line in lines)]
        if audience is Audience.TERMINAL and (choices := self._choices(audience, "\n    or ")):
            lines += ["Run it again with:", *(f"  {choice}" for choice in choices)]
        return "\n".join(lines)


class RowProblem(str):
    """What is wrong with one row, for the few problems that code must tell apart. Test it with `code_of`."""

    code: str

    def __new__(cls, text: str, code: str = "") -> Self:
        problem = super().__new__(cls, text)
        problem.code = code
        return problem


def code_of(problem: str | None) -> str:
    return problem.code if isinstance(problem, RowProblem) else ""
