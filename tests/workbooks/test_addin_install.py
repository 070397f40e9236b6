"""`tradecredit addin` for Excel, and run.py, on machines that are stood in for."""

import runpy
import subprocess
import sys
import sysconfig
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
    assert xlam.vba_text(sys.executable) in xlam.modules(on_windows)["ThisWorkbook"]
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
    monkeypatch.setattr(windows, "_registered_excel", lambda: registered)
    found, _, err = cli("addin", "install")
    assert (found, "Excel is from the Microsoft Store" in err) == (status, bool(status))


@pytest.mark.parametrize(
    "script, answer, words",
    [
        ("__import__('time').sleep(60)", 0.372449, None),
        ("__import__('time').sleep(60)", "ImportError: numpy", "a test call gave 'ImportError: numpy'"),
        ("__import__('time').sleep(60)", None, "no answer in"),
        ("raise SystemExit('DLL load failed')", None, "DLL load failed"),
    ],
)
def test_check_starts_the_com_server(monkeypatch, script, answer, words):
    """A real process stands in for the server, and pywin32's two calls for the way to it."""

    def create(*_):
        if answer is None:
            raise LookupError("Class not registered")
        return SimpleNamespace(CallUDF=lambda *_: answer)

    com = SimpleNamespace(CoCreateInstance=create, com_error=LookupError, CLSCTX_LOCAL_SERVER=4, IID_IDispatch=0)
    monkeypatch.setitem(sys.modules, "pythoncom", com)
    monkeypatch.setitem(sys.modules, "win32com.client.dynamic", SimpleNamespace(Dispatch=lambda server: server))
    monkeypatch.setattr(xlam, "server_arguments", lambda clsid: ["-c", script])
    monkeypatch.setattr(windows, "SECONDS_TO_START", 0.2 if "sleep" in script else 60)
    if words is None:
        assert windows.check_server() is None
    else:
        with pytest.raises(ValueError, match=words):
            windows.check_server()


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
