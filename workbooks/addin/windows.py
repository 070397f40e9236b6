"""What the Excel add-in needs of this Windows machine. Each check raises ValueError with the cause and the cure."""

import ctypes
import locale
import os
import sys
import sysconfig
from importlib import import_module, metadata
from pathlib import Path

from workbooks.addin import xlam

USE_OFFICE_ADD_IN = "The Office add-in starts no program from Excel: tradecredit addin install --office"
_USE_PYTHON_ORG = "Install the 64-bit (x64) Python from python.org, and install tradecredit with that."
_UNSUPPORTED = {"win32": "a 32-bit Python", "win-arm64": "an ARM64 Python"}
_STORE_OFFICE = "Microsoft.Office.Desktop_8wekyb3d8bbwe"
_EXCEL_PATH = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_DEFENDER_RULES = [
    rf"SOFTWARE\{place}Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    for place in ("Policies\\", "")
]
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_BLOCKING = ("1", "6")  # block, and block with a warning
_START, _STOP = 1, -1  # the DLL's modes


def check_python() -> None:
    if kind := _UNSUPPORTED.get(sysconfig.get_platform()):
        raise ValueError(f"this is {kind}, on which xlwings cannot serve Excel. {_USE_PYTHON_ORG}")
    if "windowsapps" in sys.base_prefix.lower():
        raise ValueError(f"this Python is from the Microsoft Store, and Excel cannot reach it. {_USE_PYTHON_ORG}")


def check_place(path: Path) -> None:
    """Refuse a path that Windows has redirected to the private AppData of a program from the Store."""
    real = os.path.realpath(path)
    if "localcache" in real.lower() and "localcache" not in str(path).lower():
        raise ValueError(
            f"the add-in went to {real}, where Excel does not look. Windows does that to a Python from the "
            f"Microsoft Store. {_USE_PYTHON_ORG}"
        )


def _machine_setting(key: str, name: str = "") -> str:
    """Return a value from the machine's part of the registry, or "" if it is not there or may not be read."""
    try:
        registry = import_module("winreg")
        with registry.OpenKey(registry.HKEY_LOCAL_MACHINE, key) as opened:
            return str(registry.QueryValueEx(opened, name)[0])
    except (ImportError, OSError):
        return ""


def check_excel() -> None:
    """Refuse an Excel from the Store. Its package's folder can outlast it, so that alone is no proof."""
    registered = _machine_setting(_EXCEL_PATH)
    has_package = Path(os.environ.get("LOCALAPPDATA", ""), "Packages", _STORE_OFFICE).exists()
    if "windowsapps" in registered.lower() or (has_package and not registered):
        raise ValueError(
            "this Excel is from the Microsoft Store, and cannot start Python's COM server. Uninstall Office and "
            "install it from office.com, or use tradecredit recalc."
        )


def _in_code_page(text: str) -> bool:
    return text.encode(locale.getencoding(), "replace").decode(locale.getencoding()) == text


def interpreter() -> str:
    """Return Python's path. xlwings uses an ANSI call, so a path outside the code page needs its short name."""
    path = sys.executable
    if sys.platform == "win32" and not _in_code_page(path):
        short = ctypes.create_unicode_buffer(32768)
        path = short.value if ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)) else path
        if not _in_code_page(path):
            raise ValueError(f"Excel cannot start {path}. Install tradecredit in a folder whose path is plain ASCII.")
    return path


def find_dll() -> Path:
    """Return xlwings' DLL from where the add-in looks for it: beside Python, or one folder up."""
    python, version = Path(sys.executable), metadata.version("xlwings")
    for folder in (python.parent, python.parent.parent):
        if (dll := folder / f"xlwings64-{version}.dll").exists():
            return dll
    raise ValueError(
        f"xlwings64-{version}.dll is not beside Python. "
        f"Run: {python} -m pip install --force-reinstall --no-deps xlwings=={version}"
    )


def check_defender() -> None:
    """Refuse a machine on which Excel may start no program. A test from here cannot show that, so the rule is read."""
    for key in _DEFENDER_RULES:
        if _machine_setting(key, _NO_CHILD_PROCESSES) in _BLOCKING:
            raise ValueError(
                "Microsoft Defender's rule 'Block all Office applications from creating child processes' is on, so "
                f"Excel cannot start Python. {USE_OFFICE_ADD_IN}"
            )


class _Variant(ctypes.Structure):
    """COM's VARIANT, as far as it holds a pointer."""

    _fields_ = [("kind", ctypes.c_ushort), ("reserved", ctypes.c_ushort * 3), ("pointers", ctypes.c_void_p * 2)]


def _call_through(dll: Path) -> object:
    """Have the DLL start Python's COM server by the add-in's own command line, and return a test call's result."""
    com, client = import_module("pythoncom"), import_module("win32com.client.dynamic")
    activate, result = ctypes.CDLL(str(dll)).XLPyDLLActivateAuto, _Variant()
    command = xlam.server_command(interpreter()).encode(locale.getencoding())
    if activate(ctypes.byref(result), command, _START):
        raise OSError(ctypes.wstring_at(result.pointers[0]))
    try:
        server = client.Dispatch(com.ObjectFromAddress(result.pointers[0], com.IID_IDispatch))
        return server.CallUDF(xlam.UDF_MODULE, "CREDIT_APR", (0.02, 10.0, 30.0))
    finally:
        activate(ctypes.byref(_Variant()), command, _STOP)


def check_server(dll: Path) -> None:
    """Start Python as the add-in does, and call a function through it."""
    try:
        found = _call_through(dll)
        if isinstance(found, float) and round(found, 4) == 0.3724:
            return
        why = f"a test call gave {found!r}"
    except Exception as problem:  # COM's errors are of pywin32's own type, and pywin32 may be what is broken
        why = " ".join(str(problem).split())
    raise ValueError(
        f"Python's COM server, which Excel calls, does not work ({why}). Check that no antivirus program blocks "
        f"Python, and run: {sys.executable} -m pip install --force-reinstall pywin32"
    )
