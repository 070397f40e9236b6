"""Text and cells that are legal, and that programs seldom write. Each file is checked by a reader that is not ours."""

import re
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest
from lxml import etree
from python_calamine import CalamineWorkbook

from tests.helpers import BASIC, load_json, parts, save_csv, save_xlsx, table

ODD = ["a\uffffb", "a\ufffeb", "a\x01\x0bb", "a_x000D_b", "a_x005F_x0041_x0042_b", "😀" * 20_000]
STOCK = {"on_hand": 0, "lead_time": "5 days", "price": 12, "quantity": 50}


def rewrite(path, changes):
    old = parts(path)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in old.items():
            for pattern, replacement in changes:
                data = re.sub(pattern, replacement, data)
            archive.writestr(name, data)


@pytest.mark.parametrize(
    "changes",
    [
        [(rb'<c (r="\w+") (s="\d+")', rb"<c \2 \1")],
        [(rb'<c r="\w+"', b"<c")],
        [(rb'<(c|row) r="\w+"', rb"<\1")],
        [(rb'<c r="[B-Z]\d+"', b"<c")],
        [(rb'<c r="(\w+)" s="(\d+)"', rb"<c\n s='\2'\n r='\1'")],
    ],
    ids=["s before r", "no r on cells", "no r at all", "r on a row's first cell", "other quotes and spaces"],
)
def test_a_format_is_found_wherever_the_address_is(cli, changes):
    rows = table({"demand": 1200, "item": 123} | {k: v for k, v in BASIC.items() if k != "item"}, BASIC | {"item": 45})
    book = openpyxl.load_workbook(save_xlsx("in.xlsx", Items=rows))
    book.active["B2"].number_format = "00000"
    book.save("in.xlsx")
    before = parts("in.xlsx")
    rewrite("in.xlsx", changes)
    assert parts("in.xlsx") != before
    cli("plan", "in.xlsx", "-o", "out.json")
    assert [row["item"] for row in load_json("out.json")] == ["00123", "45"]


@pytest.mark.parametrize("command", ["orders", "plan", pytest.param("planner", marks=pytest.mark.slow)])
def test_every_part_is_sound_xml_and_every_cell_fits(cli, command):
    rows = [BASIC | STOCK | {"item": text, "supplier": text, "order_cost": 60 + n} for n, text in enumerate(ODD)]
    assert cli(command, save_csv("in.csv", table(*rows)), "-o", "out.xlsx")[0] == 0
    for data in parts("out.xlsx").values():
        etree.fromstring(data)
    book = CalamineWorkbook.from_path("out.xlsx")
    assert not re.search(rb"_x[0-9A-F]{4}_", parts("out.xlsx")["xl/workbook.xml"])
    cells = {cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row}
    assert max(len(str(cell).encode("utf-16-le")) // 2 for cell in cells) <= 32_767
    assert {"a_x000D_b", "a_x005F_x0041_x0042_b", "😀" * 16_383} <= cells
    assert not {cell for cell in cells if "\r" in str(cell) or "aAx" in str(cell) or "0041B" in str(cell)}


def test_a_sheet_whose_name_has_an_escape_is_read(cli):
    save_xlsx("in.xlsx", **{"Q1_x000D_ stock": table(BASIC)})
    assert cli("plan", "in.xlsx")[0] == 0


def test_text_that_is_not_unicode_is_still_written(cli):
    """Python gives such half characters for bytes in a flag or a file name that are not UTF-8."""
    items = save_csv("in.csv", table(BASIC | STOCK | {"odd\x7f\x01 qty": 1}))
    for name in ("out.xlsx", "out.csv", "out.json"):
        assert cli("orders", items, "--set", "supplier=Caf\udce9", "-o", name)[0] == 0
    assert cli("inspect", items, "--set", "supplier=Caf\udce9\x7f", "-o", "s.toml")[0] == 0
    assert tomllib.loads(Path("s.toml").read_text())["set"]["supplier"] == "Caf?\x7f"
