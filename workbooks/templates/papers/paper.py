"""What a paper's template is made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbooks.reports.style import heading, number_format
from workbooks.templates.inputs import Input
from workbooks.templates.page import COUNT, Page, call, optional
from workbooks.templates.papers.printed import PrintedTable

Used = Mapping[str, str]  # for each argument, the cells that hold the value in use


class PaperCurve(NamedTuple):
    """The coefficients of the curve through {price} and {demand} that has this {elasticity} there."""

    demand_form: str
    demand_scale: str
    price_response: str


LINEAR = PaperCurve("linear", "{demand}*(1+{elasticity})", "{elasticity}*{demand}/{price}")
ISOELASTIC = PaperCurve("isoelastic", "{demand}*{price}^{elasticity}", "{elasticity}")
EXPONENTIAL = PaperCurve("exponential", "{demand}*EXP({elasticity})", "{elasticity}/{price}")


class Shown(NamedTuple):
    """A result on the Plan sheet. NAME_days is the result NAME, in days."""

    name: str
    label: str
    unit: str

    @property
    def number(self) -> str:
        return COUNT if self.unit.startswith(("units", "days", "periods")) else number_format(self.name)


PRICE = Shown("price", "Selling price", "a unit")
QUANTITY = Shown("quantity", "Order size", "units")
CYCLE_DAYS = Shown("cycle_days", "Order every", "days")
DEMAND = Shown("demand", "Demand", "units a year")
PROFIT = Shown("profit", "Profit", "a year")
CYCLE = Shown("cycle", "Cycle", "years")
CASE = Shown("case", "Case", "see About")
TIER = Shown("tier", "Tier", "from 1")


@dataclass
class Schedule:
    columns: tuple[str, str]  # as a terms table names them
    labels: tuple[str, str]
    rows: Sequence[tuple[float, float]]


class Figure(NamedTuple):
    """A sheet for one of the paper's own figures. `fill` is given that sheet, and Workings."""

    name: str
    widths: Sequence[float]
    fill: Callable[[Page, Page, Used], None]


@dataclass
class Paper:
    title: str
    function: str
    curve: PaperCurve
    inputs: Sequence[Input]
    results: Sequence[Shown]  # what a buyer acts on
    details: Sequence[Shown]  # what the paper reports besides
    settings: dict[str, str]  # what makes the general model this paper's, as cells of an items table
    tables: Sequence[PrintedTable]
    about: dict[str, Sequence[str]]
    schedule: Schedule | None = None
    options: Sequence[Input] = ()  # optional arguments
    figures: Sequence[Figure] = ()
    measure: str = "profit"
    period: str = "year"
    elasticity_hint: str = "2 if 1% dearer sells 2% less"
    remark: str = "The best plan for the values on the Inputs sheet."
    loss: str = ""  # why the paper's example loses money

    def best(self, output: str, given: Used) -> str:
        options = {option.name: optional(option.name) for option in self.options}
        return call(self.function, **options, **given, output=output)

    @property
    def label(self) -> str:
        return f"{heading(self.measure)} a {self.period}"

    @property
    def has_markup(self) -> bool:
        """Tell whether the price is a markup on the cost, and so is given and not chosen."""
        return any(entry.name == "markup" for entry in self.inputs)

    @property
    def in_whole_periods(self) -> bool:
        return self.period != "year"
