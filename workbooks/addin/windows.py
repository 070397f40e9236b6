"""What the Excel add-in needs of this Windows machine. Each check raises ValueError with the cause and the cure."""

import ctypes
import locale
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
import uuid
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from workbooks.addin import xlam

SECONDS_TO_START = 60
_USE_PYTHON_ORG = "Install the 64-bit (x64) Python from python.org, and install tradecredit with that."
_UNSUPPORTED = {"win32": "a 32-bit Python", "win-arm64": "an ARM64 Python"}
_STORE_OFFICE = "Microsoft.Office.Desktop_8wekyb3d8bbwe"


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


def _registered_excel() -> str:
    """Return the path of the Excel that an ordinary installer has put here, or ""."""
    try:
        registry = import_module("winreg")
        key = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
        return registry.QueryValue(registry.HKEY_LOCAL_MACHINE, key)
    except (ImportError, OSError):
        return ""


def check_excel() -> None:
    """Refuse an Excel from the Store. Its package's folder can outlast it, so that alone is no proof."""
    registered = _registered_excel()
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


def check_dll() -> None:
    python, version = Path(sys.executable), metadata.version("xlwings")
    if not any((folder / f"xlwings64-{version}.dll").exists() for folder in (python.parent, python.parent.parent)):
        raise ValueError(
            f"xlwings64-{version}.dll is not beside Python. "
            f"Run: {python} -m pip install --force-reinstall --no-deps xlwings=={version}"
        )


def _connect(clsid: str, process: subprocess.Popen[bytes]) -> Any:
    """The server, or None if its process has ended."""
    com, client = import_module("pythoncom"), import_module("win32com.client.dynamic")
    deadline = time.monotonic() + SECONDS_TO_START
    while process.poll() is None:
        try:
            return client.Dispatch(com.CoCreateInstance(clsid, None, com.CLSCTX_LOCAL_SERVER, com.IID_IDispatch))
        except com.com_error as problem:
            if time.monotonic() > deadline:
                raise TimeoutError(f"no answer in {SECONDS_TO_START} seconds: {problem}") from None
            time.sleep(0.1)
    return None


def check_server() -> None:
    """Start Python's COM server as the add-in does, and call a function through it."""
    clsid = f"{{{uuid.uuid4()}}}"
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([interpreter(), *xlam.server_arguments(clsid)], stdout=log, stderr=log)
        try:
            if server := _connect(clsid, process):
                found = server.CallUDF(xlam.UDF_MODULE, "CREDIT_APR", (0.02, 10.0, 30.0))
                if isinstance(found, float) and round(found, 4) == 0.3724:
                    return
                why = f"a test call gave {found!r}"
            else:
                log.seek(0)
                why = (log.read().decode(errors="replace").strip().splitlines() or ["it ended at once"])[-1]
        except Exception as problem:  # COM's errors are of pywin32's own type, and pywin32 may be what is broken
            why = str(problem)
        finally:
            process.kill()
            process.wait()
    raise ValueError(
        f"Python's COM server, which Excel calls, does not work ({why}). Check that no antivirus program blocks "
        f"Python, and run: {sys.executable} -m pip install --force-reinstall pywin32"
    )
