"""A shortcut that starts the app with no terminal: on the desktop and in the menu, on Windows, Mac and Linux."""

import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

NAME = "tradecredit"
_ICON = Path(__file__).parent / "page" / "icon.svg"
# Every value comes through the environment, so that no path has to be quoted for PowerShell.
_MAKE_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:TC_LINK); "
    "$link.TargetPath = $env:TC_PROGRAM; $link.Arguments = $env:TC_ARGUMENTS; "
    "$link.Description = 'What to order today'; $link.Save()"
)


def _places(system: str) -> list[Path]:
    if system == "win32":
        menu = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs")
        return [menu / f"{NAME}.lnk", platformdirs.user_desktop_path() / f"{NAME}.lnk"]
    if system == "darwin":
        return [Path.home() / "Applications" / f"{NAME}.app"]
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return [data / "applications" / f"{NAME}.desktop"]


def install(arguments: Sequence[str] = (), system: str = sys.platform) -> list[Path]:
    """Make the shortcuts, which run `tradecredit app` with these arguments, and return where they are."""
    command = [sys.executable, "-P", "-m", "workbooks", "app", *arguments]
    write = {"win32": _write_link, "darwin": _write_bundle}.get(system, _write_desktop_entry)
    places = _places(system)
    for place in places:
        place.parent.mkdir(parents=True, exist_ok=True)
        write(place, command)
    return places


def remove(system: str = sys.platform) -> list[Path]:
    """Remove the shortcuts, and return where they were. The data stays."""
    places = [place for place in _places(system) if place.exists()]
    for place in places:
        if place.is_dir():
            shutil.rmtree(place)
        else:
            place.unlink()
    return places


def _write_link(place: Path, command: list[str]) -> None:
    python = Path(command[0])
    windowless = python.with_name("pythonw.exe")
    values = {
        "TC_LINK": str(place),
        "TC_PROGRAM": str(windowless if windowless.exists() else python),
        "TC_ARGUMENTS": subprocess.list2cmdline(command[1:]),
    }
    powershell = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _MAKE_LINK]
    done = subprocess.run(powershell, env=os.environ | values, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise ValueError(f"Windows could not make {place}: {done.stderr.strip()}")


def _write_bundle(place: Path, command: list[str]) -> None:
    """The script leaves the server running and ends, so that opening it again opens the page again."""
    script = place / "Contents" / "MacOS" / NAME
    script.parent.mkdir(parents=True, exist_ok=True)
    script.write_text(f"#!/bin/sh\nnohup {shlex.join(command)} >/dev/null 2>&1 &\n", encoding="utf-8")
    script.chmod(0o755)
    details = {
        "CFBundleName": NAME,
        "CFBundleExecutable": NAME,
        "CFBundleIdentifier": f"local.{NAME}.app",
        "CFBundlePackageType": "APPL",
        "LSUIElement": True,
    }
    (place / "Contents" / "Info.plist").write_bytes(plistlib.dumps(details))


def _write_desktop_entry(place: Path, command: list[str]) -> None:
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        f"Name={NAME}",
        "Comment=What to order today",
        f"Exec={' '.join(map(_desktop_argument, command))}",
        f"Icon={_ICON}",
        "Terminal=false",
        "Categories=Office;",
    ]
    place.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _desktop_argument(word: str) -> str:
    """Quote it as the Desktop Entry Specification asks: once as an argument, and again as a string."""
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"'
    return quoted.replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n")
