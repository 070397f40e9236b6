"""The manual says what the product does."""

import doctest
import re
import shlex
import zipfile
from importlib import import_module

import pytest

from docs import generate
from tests.helpers import BASIC, EOQ, ROOT, plans, table

PAGES = [ROOT / "README.md", *generate.PAGES]
EXAMPLES = re.findall(
    r"```console\n\$ tradecredit (.*)\n([^`]*)```", (ROOT / "docs/reference/buying.md").read_text("utf-8")
)
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted([*ROOT.glob("core/**/*.py"), *ROOT.glob("xlfuncs/**/*.py")])
    if ">>>" in path.read_text("utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_is_not_stale_and_its_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert text == generate.fresh(page), "run python run.py generate"
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower()


def figures(page, heading):
    """The numbers in each row of the table whose header starts so."""
    rows = (
        (ROOT / "docs/reference" / page)
        .read_text("utf-8")
        .partition(f"| {heading}")[2]
        .split("\n\n")[0]
        .splitlines()[2:]
    )
    return [list(map(float, re.findall(r"[\d.]+", row))) for row in rows]


def test_what_a_wrong_estimate_costs():
    """Each plan is made with the wrong figure, and priced here by hand with the right one."""
    for factor, percent in (rows := figures("estimates.md", "Your figure is")):
        Q = plans(table(BASIC | {"order_cost": 60 * factor}))[0]["quantity"]
        assert round(100 * (72000 / Q + Q) / (2 * EOQ) - 100) == percent
    for elasticity, price, percent in (more := figures("estimates.md", "You give")):
        p = plans(table(BASIC | {"unit_cost": 6, "price": 10, "elasticity": elasticity, "order_cost": 1e-9}))[0][
            "price"
        ]
        assert (round(p, 2), round(100 - 100 * (p - 6) * (15 - p) / 4.5**2)) == (price, percent)
    assert (len(rows), len(more)) == (3, 5)


def test_every_result_column_is_explained():
    (row,) = plans(table(BASIC | {"quantity": 1, "unit_space": 1, "supplier": "S"}), budget=1, space=1)
    results = (ROOT / "docs/reference/columns.md").read_text("utf-8").partition("## Results")[2]
    assert [name for name in row if f"`{name}`" not in results] == []


@pytest.mark.parametrize("command, shown", EXAMPLES, ids=[command for command, _ in EXAMPLES])
def test_a_worked_example_prints_what_the_manual_shows(cli, command, shown):
    cli("example", ".")
    printed = cli(*shlex.split(command))[1].splitlines()
    starts = [line.removesuffix(" …") for line in shown.splitlines()]
    assert [line[: len(start)] for line, start in zip(printed, starts, strict=False)] == starts


@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_the_examples_in_docstrings(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("command", re.findall(r"python run.py (.* -o .*)", (ROOT / "README.md").read_text("utf-8")))
def test_the_readmes_commands_run(cli, command):
    words = [str(ROOT / word) if word.startswith("workbooks/") else word for word in shlex.split(command)]
    assert (cli(*words)[0], zipfile.is_zipfile(words[-1])) == (0, True)
