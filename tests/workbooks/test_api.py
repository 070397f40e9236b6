import io
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest

from tests.helpers import EXAMPLE, ROOT
from workbooks import api
from workbooks.api import NamedBytes, Request

VALUES = {"order_cost": 30, "holding_rate": "20%", "interest_charged": "9%", "fill_rate": "95%"}
TODAY = {"today": "2026-01-05"}
PATHS = {role: EXAMPLE / f"shop_{role}.csv" for role in ("items", "sales", "suppliers")}
UPLOADS = {role: NamedBytes(path.name, path.read_bytes()) for role, path in PATHS.items()}


def test_bytes_give_the_orders_of_the_command_line_and_print_nothing(cli, capsys):
    steps = []
    request = Request("orders", UPLOADS, values=VALUES, options=TODAY, progress=lambda step, *_: steps.append(step))
    report = api.run(request)
    written = {suffix: api.as_bytes(report, suffix, request.progress) for suffix in (".csv", ".json", ".xlsx")}
    assert (capsys.readouterr(), set(steps)) == (("", ""), {"read", "written"})
    assert openpyxl.load_workbook(io.BytesIO(written[".xlsx"])).sheetnames[0] == "Overview"
    flags = [f"--set={name}={value}" for name, value in VALUES.items()] + ["--today", TODAY["today"]]
    for suffix in (".csv", ".json"):
        files = PATHS["items"], "--sales", PATHS["sales"], "--suppliers", PATHS["suppliers"]
        assert cli("orders", *files, *flags, "-o", f"out{suffix}")[0] == 0
        assert Path(f"out{suffix}").read_bytes() == written[suffix]
    assert written[".csv"].count(b"\n") > 3


def test_questions_are_values_whose_fixes_settle_them():
    asked = api.run(Request("orders", UPLOADS))
    fixes = [question.fixes[0] for question in asked.questions]
    assert [(fix.flag, fix.name) for fix in fixes] == [("set", "order_cost"), ("set", "holding_rate")]
    assert api.run(Request("orders", UPLOADS, values={fix.name: VALUES[fix.name] for fix in fixes})).complete


def test_tables_are_read_once_for_several_commands():
    tables = api.read(Request("orders", UPLOADS, values=VALUES, options=TODAY))
    for command, options in (("orders", {}), ("plan", {"budget": 9000}), ("plan", {}), ("orders", {})):
        again = api.run(Request(command, options=options), tables)
        afresh = api.run(Request(command, UPLOADS, values=VALUES, options=TODAY | options))
        assert api.as_bytes(again, ".json") == api.as_bytes(afresh, ".json")
        assert list(again.messages(True)) == list(afresh.messages(True))


def test_inspect_shows_each_column_as_it_was_read():
    found = api.inspect(Request("inspect", files=list(UPLOADS.values())))
    assert {reading.table.role: reading.file for reading in found.tables} == UPLOADS
    assert {column.header: column.read_as for column in found.tables[0].columns}["Qty On Hand"] == "on_hand"
    assert len(found.questions) == 2


def test_a_settings_file_names_its_tables_relative_to_itself(cli):
    cli("example", "shop")
    assert cli("orders", "--settings", "shop/shop.toml", "-o", "named.json")[0] == 0
    assert cli("fit", "--settings", "shop/shop.toml")[0] in (0, 1)
    assert "Nothing is missing" in cli("inspect", "--settings", "shop/shop.toml")[1]
    Path("fewer.csv").write_text("".join(PATHS["items"].read_text().splitlines(True)[:4]))
    assert cli("orders", "fewer.csv", "--settings", "shop/shop.toml", "-o", "fewer.json")[0] == 0
    assert "Nothing is missing" in cli("inspect", "fewer.csv", "--settings", "shop/shop.toml")[1]
    sizes = [len(json.loads(Path(name).read_text())) for name in ("named.json", "fewer.json")]
    assert sizes == [len(PATHS["items"].read_text().splitlines()) - 1, 3]
    assert "never overwritten" in cli("orders", "--settings", "shop/shop.toml", "-o", "shop/shop_sales.csv")[2]


def test_inspect_writes_the_files_into_the_settings(cli):
    shutil.copytree(EXAMPLE, "in")
    Path("out").mkdir()
    files = [f"in/{path.name}" for path in PATHS.values()]
    cli("inspect", *files, "--set", "order_cost=30", "--set", "holding_rate=20%", "-o", "out/s.toml")
    assert tomllib.loads(Path("out/s.toml").read_text())["files"] == {k: f"../in/{v.name}" for k, v in PATHS.items()}
    assert cli("orders", "--settings", "out/s.toml")[0] == 0


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "Name the file of items"),
        ('[files]\nstock = "a.csv"', "unknown table 'stock'"),
        ("[files]\nitems = 3", "give each table one file"),
        ('[files]\nitems = "gone.csv"', "gone.csv was not found"),
    ],
)
def test_a_wrong_files_table_is_explained(cli, text, message):
    Path("s.toml").write_text(f"# settings\n{text}")
    status, _, said = cli("orders", "--settings", "s.toml")
    assert (status, message in said) == (2, True)


def test_uploaded_settings_name_only_other_uploads():
    settings = NamedBytes("s.toml", f"[files]\nitems = {json.dumps(str(PATHS['items']))}".encode())
    with pytest.raises(ValueError, match="Name the file of items"):
        api.run(Request("orders", settings_files=[settings]))
    shop = NamedBytes("shop.toml", (EXAMPLE / "shop.toml").read_bytes())
    assert api.run(Request("orders", files=list(UPLOADS.values()), settings_files=[shop])).complete


@pytest.mark.parametrize("words", [["--help"], ["orders", "--help"]])
def test_help_loads_no_numpy(words):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import workbooks.__main__"
    printed = subprocess.check_output([sys.executable, "-c", script, *words], cwd=ROOT, text=True).split()
    assert ("usage:" in printed, "workbooks.cli" in printed, "numpy" in printed) == (True, True, False)


def test_a_fit_of_a_text_file_loads_neither_the_orders_nor_the_reader_of_workbooks():
    """Together they took a quarter of the time that half a million lines take."""
    script = (
        "import sys, workbooks.cli; workbooks.cli.main(['fit', 'workbooks/example/sales.csv']); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    modules = set(loaded.stdout.split())
    assert "core.decisions.fit" in modules
    assert not modules & {"openpyxl", "xlfuncs.planning.orders"}
