"""Each worksheet function is declared once. Excel, Calc, `recalc` and the reference page all read this."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from xlfuncs.cells import Cells, date_system
from xlfuncs.intake.fields import ARGUMENTS

F = TypeVar("F", bound=Callable[..., Cells])

CATEGORY = "tradecredit"
FROM_1904 = "_FROM_1904"  # the .xlam adds this to a function's name, in a workbook that counts its days from 1904
_SHARED_HELP = {
    "output": "Result names, separated by commas or in a range, to get those columns with no header; or all.",
    "items": "The items table, with its header row.",
    "settings": "A range of two columns, with a name and its value on each row, such as order_cost and 60. The name "
    "may be an item column, one of your headers, a currency, or an option such as today.",
    "terms": "The suppliers' terms, with a header row: one row for each tier.",
}


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Declaration:
    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    function: Callable[..., Cells]

    def call(self, cells: Sequence[Cells], from_1904: bool = False) -> Cells:
        """Answer a host's call. A malformed one gets a text to show in place of the result."""
        required = [argument.name for argument in self.arguments if not argument.optional]
        if len(cells) < len(required):
            return f"# {self.name} also needs {', '.join(required[len(cells) :])}."
        if len(cells) > len(self.arguments):
            return f"# {self.name} takes at most {len(self.arguments)} arguments."
        try:
            with date_system(from_1904):
                return self.function(*cells)
        except ValueError as problem:
            return f"# {problem}"


FUNCTIONS: dict[str, Declaration] = {}


def worksheet_function(**helps: str) -> Callable[[F], F]:
    """Declare a function. The first paragraph of its docstring is its summary in the Function Wizard."""

    def declare(function: F) -> F:
        arguments = tuple(
            Argument(name, helps.get(name) or _SHARED_HELP.get(name) or ARGUMENTS[name].help, p.default is None)
            for name, p in inspect.signature(function).parameters.items()
        )
        summary, _, details = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
        name = function.__name__
        FUNCTIONS[name] = Declaration(name, " ".join(summary.split()), details, arguments, function)
        return function

    return declare
