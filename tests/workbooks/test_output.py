"""Output is written whole or not at all, and never over an input."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import BASIC, EXAMPLE, ROOT, save_csv, table

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
EARLIER = b"the earlier file"


def run_with(preparation, output):
    """The command in a process of its own, over an earlier output."""
    output.write_bytes(EARLIER)
    script = f"import os, resource, sys\nfrom workbooks.cli import main\n{preparation}\nsys.exit(main())"
    command = [sys.executable, "-B", "-c", script, "plan", EXAMPLE / "items.csv", "-o", output]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


@on_posix
@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.xlsx"])
def test_a_full_disk(tmp_path, name):
    done = run_with("resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))", tmp_path / name)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "Free some disk space" in done.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [EARLIER]


@on_posix
@pytest.mark.parametrize("name, status, files", [("SIGTERM", 130, 1), ("SIGKILL", -9, 2)])
def test_a_kill_while_writing(tmp_path, name, status, files):
    done = run_with(f"os.fsync = lambda _: os.kill(os.getpid(), {getattr(signal, name):d})", tmp_path / "out.csv")
    assert (done.returncode, len(list(tmp_path.iterdir()))) == (status, files)
    assert (tmp_path / "out.csv").read_bytes() == EARLIER


def test_a_file_that_is_open_in_excel(cli, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")  # as Windows does

    items = save_csv("in.csv", table(BASIC))
    Path("out.xlsx").write_bytes(EARLIER)
    monkeypatch.setattr(os, "replace", refuse)
    assert "Close it if it is open in Excel" in cli("plan", items, "-o", "out.xlsx")[2]
    assert sorted(os.listdir()) == ["in.csv", "out.xlsx"]
    Path("~$out.xlsx").touch()
    assert "is open in a spreadsheet program" in cli("plan", items, "-o", "out.xlsx")[2]
    assert Path("out.xlsx").read_bytes() == EARLIER


@pytest.mark.parametrize(
    "output, words",
    [
        ("./in.csv", "is an input"),
        ("terms.csv", "is an input"),
        ("link.csv", "is an input"),
        ("out.pdf", "must end in"),
        ("missing/out.csv", "does not exist"),
    ],
)
def test_outputs_that_are_refused(cli, output, words):
    items, terms = save_csv("in.csv", table(BASIC)), save_csv("terms.csv", [["from_quantity", "unit_cost"], [900, 7]])
    os.link(items, "link.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = cli("plan", items, "--terms", terms, "-o", output)
    assert (status, words in err) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
