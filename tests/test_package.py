"""The project as a whole: its layers, its wheel, its benchmark, and what earlier releases promised."""

import json
import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from hatchling.builders.wheel import WheelBuilder

import xlfuncs
from benchmarks.__main__ import MEASUREMENTS
from tests.calls import CALLS
from tests.helpers import ROOT
from workbooks.cli import TEMPLATES, build_parser
from xlfuncs.functions.declare import FUNCTIONS
from xlfuncs.intake.fields import ITEMS, SALES, TERMS

RELEASED = ROOT / "tests" / "released"


def surface():
    """(what must keep its order, what must only stay), each as lists of words."""
    ordered = {name: [a.name for a in FUNCTIONS[name].arguments] for name in xlfuncs.__all__}
    for name, call in CALLS.items():
        arguments = dict(zip(ordered[name], call, strict=False))
        for output in [None, "all"] if "output" in ordered[name] else [None] * name.endswith("_TABLE"):
            given = arguments | {"output": output} if "output" in ordered[name] else arguments
            ordered[f"{name} {output or 'default'}"] = getattr(xlfuncs, name)(**given)[0]
    kept = {"items": list(ITEMS), "terms": list(TERMS), "sales": list(SALES)}
    for name, command in build_parser()._actions[-1].choices.items():
        kept[f"tradecredit {name}"] = [flag for action in command._actions for flag in action.option_strings]
    for name in TEMPLATES:
        kept[f"{name}.xlsx"] = list(openpyxl.load_workbook(ROOT / "workbooks" / f"{name}.xlsx").defined_names)
    return ordered, kept


def test_the_released_surface_only_grows():
    (ordered, kept), released = surface(), json.loads((RELEASED / "surface.json").read_text())
    for name, words in released.items():
        if name in kept:
            assert set(words.split()) <= set(kept[name]), name
        else:
            assert ordered[name][: len(words.split())] == words.split(), name


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    script = (
        "import core, xlfuncs, workbooks.cli as cli\n"
        "for line in ('example .', 'templates .', 'plan items.csv -o plan.xlsx', 'addin build -o a.oxt'):\n"
        "    assert cli.main(line.split()) == 0\n"
        "print(core.__file__, xlfuncs.__file__, cli.__file__)"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert printed.count(str(site)) == 3
    assert len(list(tmp_path.glob("*.xlsx"))) == 7


QUICK = ("twolevel", "fixed", "free", "one-twolevel", "one-creditbreak", "tiers", "joint", "silver")
LONG = [name for name in MEASUREMENTS if name not in (*QUICK, "forecast")]  # that one's peer is not installed for tests


@pytest.mark.parametrize(
    "names", [QUICK, *(pytest.param([name], marks=pytest.mark.slow) for name in LONG)], ids="-".join
)
def test_both_sides_of_each_benchmark_get_the_same_answers(names):
    pytest.importorskip("stockpyl.eoq", reason="stockpyl is missing; python run.py test installs it")
    command = [sys.executable, "-m", "benchmarks", "--scale", "0.01", *names]
    assert subprocess.check_output(command, cwd=ROOT, text=True).count("answers agree") == len(names)
