"""`tradecredit addin` for Excel, and run.py, on machines that are stood in for."""

import ctypes
import runpy
import subprocess
import sys
import sysconfig
from contextlib import nullcontext
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.helpers import ROOT
from workbooks.addin import hosts, windows, xlam
from xlfuncs.functions.declare import FUNCTIONS


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    """Only the place and the platform's name are stood in for. Returns where the add-in belongs."""
    monkeypatch.setattr(hosts, "WINDOWS", True)
    monkeypatch.setattr(hosts.Calc, "find", lambda: None)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "José Müller"))
    monkeypatch.setattr("workbooks.cli.addin.check_interpreter", lambda: None)
    return tmp_path / "José Müller/Microsoft/Excel/XLSTART/tradecredit.xlam"


def test_install_twice_then_remove(cli, on_windows):
    assert cli("addin", "install")[0] == cli("addin", "install")[0] == 0
    assert list(on_windows.parent.iterdir()) == [on_windows]
    assert xlam.vba_text(xlam.server_command(sys.executable)) in xlam.modules(on_windows)["ThisWorkbook"]
    assert (cli("addin", "remove")[0], on_windows.exists(), cli("addin", "remove")[0]) == (0, False, 0)


def test_check_says_what_is_wrong(cli, on_windows, monkeypatch, tmp_path):
    assert "is missing. Run: tradecredit addin install" in cli("addin", "check")[2]
    cli("addin", "install")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))
    assert "another Python" in cli("addin", "check")[2]
    cli("addin", "install")
    assert ".dll is not beside Python" in cli("addin", "check")[2]
    (tmp_path / f"xlwings64-{metadata.version('xlwings')}.dll").touch()
    assert cli("addin", "check")[0] == 0
    on_windows.write_bytes(b"PK")
    assert "is damaged" in cli("addin", "check")[2]


def test_with_no_spreadsheet_program_it_offers_the_other_ways(cli, monkeypatch):
    monkeypatch.setattr(hosts, "WINDOWS", False)
    monkeypatch.setattr(hosts.Calc, "find", lambda: None)
    status, _, err = cli("addin", "install")
    assert (status, "LibreOffice Calc" in err, "tradecredit recalc" in err) == (1, True, True)
    assert cli("addin", "build", "-o", "a b.xlam")[0] == cli("addin", "build", "-o", "a b.oxt")[0] == 0
    assert "xlwings_udfs" in xlam.modules(Path("a b.xlam"))


def test_check_asks_for_a_new_install_after_an_upgrade(cli, on_windows, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.delitem(FUNCTIONS, "PLAN_STOCK")
        cli("addin", "install")
    status, _, err = cli("addin", "check")
    assert (status, "another version of tradecredit" in err, "Run: tradecredit addin install" in err) == (1, True, True)


@pytest.mark.parametrize("platform, words", [("win32", "32-bit Python"), ("win-arm64", "ARM64 Python")])
def test_an_unsupported_python_is_named(cli, on_windows, monkeypatch, platform, words):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    for action in ("install", "check"):
        status, _, err = cli("addin", action)
        assert (status, words in err, on_windows.exists()) == (1, True, False)
    monkeypatch.setattr("subprocess.call", lambda *_, **__: pytest.fail("it went on to install"))
    with pytest.raises(SystemExit, match=words):
        runpy.run_path(str(ROOT / "run.py"))["main"](["--help"])


def test_a_python_from_the_store_is_named(cli, on_windows, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    assert "Python is from the Microsoft Store" in cli("addin", "check")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="a link stands in for Windows' redirection")
def test_an_add_in_written_to_a_private_copy_of_appdata_is_no_success(cli, on_windows, tmp_path):
    (private := tmp_path / "Local/Packages/Python/LocalCache/Roaming").mkdir(parents=True)
    (tmp_path / "José Müller").symlink_to(private)
    for action in ("install", "check"):
        status, _, err = cli("addin", action)
        assert (status, "where Excel does not look" in err, "Microsoft Store" in err) == (1, True, True)


@pytest.mark.parametrize("registered, status", [("", 1), (r"C:\Program Files\Microsoft Office\EXCEL.EXE", 0)])
def test_an_excel_from_the_store_is_named(cli, on_windows, monkeypatch, tmp_path, registered, status):
    (tmp_path / "Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    monkeypatch.setattr(windows, "_machine_setting", lambda key, name="": "" if name else registered)
    found, _, err = cli("addin", "install")
    assert (found, "Excel is from the Microsoft Store" in err) == (status, bool(status))


@pytest.mark.parametrize("mode, status", [("1", 1), ("6", 1), ("2", 0), ("0", 0)])
def test_defenders_rule_against_child_processes_is_named(cli, on_windows, monkeypatch, mode, status):
    """Microsoft's modes are 0 off, 1 block, 2 audit and 6 warn."""
    rule = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
    monkeypatch.setattr(windows, "_machine_setting", lambda key, name="": mode if name == rule else "")
    found, _, err = cli("addin", "install")
    assert (found, "creating child processes" in err, "addin install --office" in err) == (status, status, status)


@pytest.mark.parametrize(
    "answer, words",
    [(0.372449, None), ("ImportError: numpy", "a test call gave 'ImportError: numpy'"), (None, "process exited")],
)
def test_check_starts_python_through_the_dll_by_the_add_ins_command(monkeypatch, answer, words):
    """The DLL's one function is stood in for, as xlwings' source has it, and so are pywin32's two calls."""
    calls, failure = [], ctypes.create_unicode_buffer("Python process exited")

    def activate(result, command, mode):
        calls.append((command.decode(), mode))
        result._obj.pointers[0] = ctypes.addressof(failure) if answer is None else 1234
        return -1 if answer is None else 0

    server = SimpleNamespace(CallUDF=lambda *_: answer)
    com = SimpleNamespace(ObjectFromAddress=lambda address, _: {1234: server}[address], IID_IDispatch=0)
    monkeypatch.setitem(sys.modules, "pythoncom", com)
    monkeypatch.setitem(sys.modules, "win32com.client.dynamic", SimpleNamespace(Dispatch=lambda server: server))
    monkeypatch.setattr(ctypes, "CDLL", lambda path: SimpleNamespace(XLPyDLLActivateAuto=activate))
    with pytest.raises(ValueError, match=words) if words else nullcontext():
        windows.check_server(Path("xlwings64.dll"))
    command = xlam.server_command(sys.executable)
    assert calls == [(command, 1)] + [(command, -1)] * (answer is not None)


@pytest.mark.parametrize(
    "script",
    [
        "import sys; sys.modules['resource'] = None; import benchmarks.measure",
        "import errno, sys, workbooks.cli\n"
        "def closed(_): raise OSError(errno.EINVAL, 'Invalid argument')\n"
        "sys.stdout.write = closed\n"
        "sys.exit(workbooks.cli.main(['apr', '2/10 net 30']))",
    ],
    ids=["no resource module", "a closed pipe is EINVAL"],
)
def test_the_ways_of_windows_stop_nothing(script):
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
