"""The shortcut, with each system's folders stood in for. Only the Mac's script can really be run here."""

import plistlib
import subprocess
import sys
import time
from configparser import ConfigParser

import pytest

from workbooks.app import shortcut

ODD_FOLDER = '/data/100% "mine" $HOME\\x'


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE", "APPDATA", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(shortcut.platformdirs, "user_desktop_path", lambda: tmp_path / "Desktop")


@pytest.mark.skipif(sys.platform != "linux", reason="it is the command's own system")
def test_the_command_makes_and_removes_a_menu_entry(cli, tmp_path):
    status, _, said = cli("app", "--install", "--data", ODD_FOLDER)
    path = tmp_path / "applications" / "tradecredit.desktop"
    assert status == 0 and str(path) in said
    entry = ConfigParser(interpolation=None)
    entry.read(path)
    # Quoted by hand, from "The Exec key" of the Desktop Entry Specification.
    assert entry["Desktop Entry"]["Exec"].endswith(r'"app" "--data" "/data/100%% \\"mine\\" \\$HOME\\\\x"')
    assert entry["Desktop Entry"]["Terminal"] == "false"
    assert "Removed" in cli("app", "--remove")[2] and not path.exists()
    assert "no shortcut" in cli("app", "--remove")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")
def test_the_mac_bundle_starts_the_app_with_its_arguments(tmp_path, monkeypatch):
    python, told = tmp_path / "my python", tmp_path / "told"
    python.write_text(f"#!/bin/sh\nprintf '%s\\n' \"$@\" > '{told}.part' && mv '{told}.part' '{told}'\n")
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    (bundle,) = shortcut.install(["--data", ODD_FOLDER], "darwin")
    details = plistlib.loads((bundle / "Contents" / "Info.plist").read_bytes())
    subprocess.run([bundle / "Contents" / "MacOS" / details["CFBundleExecutable"]], check=True)
    deadline = time.monotonic() + 30
    while not told.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert told.read_text().splitlines() == ["-P", "-m", "workbooks", "app", "--data", ODD_FOLDER]
    assert shortcut.remove("darwin") == [bundle] and not bundle.exists()


def test_windows_gets_links_that_open_no_console(tmp_path, monkeypatch):
    (tmp_path / "pythonw.exe").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python.exe"))

    def powershell(command, env, **_):
        with open(env["TC_LINK"], "w") as link:
            link.write(f"{env['TC_PROGRAM']} {env['TC_ARGUMENTS']}")
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(subprocess, "run", powershell)
    links = shortcut.install(["--data", r"C:\My data"], "win32")
    assert [link.parent.name for link in links] == ["Programs", "Desktop"]
    assert links[1].read_text() == rf'{tmp_path / "pythonw.exe"} -P -m workbooks app --data "C:\My data"'
    assert shortcut.remove("win32") == links and not any(link.exists() for link in links)
