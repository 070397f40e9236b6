"""What Windows and macOS each need in order to trust the certificate, list the add-in in Excel, and start at login.

All of it is for the one user, and needs no administrator.
"""

import os
import plistlib
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from workbooks.app.office.certificate import AUTHORITY_NAME
from workbooks.app.office.manifest import ID

PLATFORM = sys.platform
SECONDS_TO_ANSWER = 120
_THUMBPRINT = re.compile(r"\b[0-9A-F]{40}\b")
_APP = ("-E", "-P", "-m", "workbooks", "app", "--no-browser")  # -E and -P keep other folders off the import path


def _run(*command: str | Path, **values: str) -> subprocess.CompletedProcess[str]:
    """Run a program of the system. Values go through the environment, so that none has to be quoted."""
    # PowerShell 7 leaves a PSModulePath with which Windows' own PowerShell cannot load its certificate commands.
    environment = {name: value for name, value in os.environ.items() if name.upper() != "PSMODULEPATH"} | values
    try:
        return subprocess.run(
            [str(word) for word in command],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SECONDS_TO_ANSWER + 30,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired:
        raise ValueError("the system's question about the certificate was not answered. Run this again.") from None


def _check(done: subprocess.CompletedProcess[str], failure: str) -> None:
    if done.returncode:
        reason = ((done.stderr or done.stdout).strip().splitlines() or ["no reason was given"])[0]
        raise ValueError(f"{failure} ({reason.rstrip('.')}). Run this again, and agree when the system asks.")


class Windows:
    ADDINS = r"SOFTWARE\Microsoft\Office\16.0\Wef\Developer"
    AT_LOGIN = r"SOFTWARE\Microsoft\Windows\CurrentVersion\Run"
    first_use = "Restart Excel, and choose Home > Add-ins > tradecredit."

    def __init__(self) -> None:
        self.registry = import_module("winreg")
        self.programs = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32")

    def _powershell(self, script: str, **values: str) -> subprocess.CompletedProcess[str]:
        program = self.programs / "WindowsPowerShell" / "v1.0" / "powershell.exe"
        return _run(program, "-NoProfile", "-Command", f"$ErrorActionPreference = 'Stop'; {script}", **values)

    def ask(self, question: str) -> bool:
        """Put a question in a window, for when there is no terminal. 36 asks Yes or No, and 6 is Yes."""
        script = f"(New-Object -ComObject WScript.Shell).Popup($env:TC_TEXT, {SECONDS_TO_ANSWER}, 'tradecredit', 36)"
        return self._powershell(script, TC_TEXT=question).stdout.strip() == "6"

    def authorities(self) -> list[str]:
        """Return the thumbprint of each of our authorities in the user's store."""
        script = r"(Get-ChildItem Cert:\CurrentUser\Root | Where-Object Subject -eq $env:TC_SUBJECT).Thumbprint"
        return _THUMBPRINT.findall(self._powershell(script, TC_SUBJECT=f"CN={AUTHORITY_NAME}").stdout)

    def is_trusted(self, thumbprint: str, _: Path) -> bool:
        return thumbprint in self.authorities()

    def trust(self, authority: Path) -> None:
        script = r"Import-Certificate -FilePath $env:TC_FILE -CertStoreLocation Cert:\CurrentUser\Root"
        _check(self._powershell(script, TC_FILE=str(authority)), "Windows did not trust the certificate")

    def distrust(self, thumbprint: str) -> None:
        done = _run(self.programs / "certutil.exe", "-user", "-delstore", "Root", thumbprint)
        _check(done, "Windows did not remove the certificate")

    def server_command(self) -> list[str]:
        windowless = Path(sys.executable).with_name("pythonw.exe")
        return [str(windowless) if windowless.exists() else sys.executable, *_APP]

    def _wanted(self, manifest: Path) -> dict[tuple[str, str], str]:
        at_login = subprocess.list2cmdline(self.server_command())
        return {(self.ADDINS, ID): str(manifest), (self.AT_LOGIN, "tradecredit"): at_login}

    def _read(self, key: str, name: str) -> str | None:
        with suppress(FileNotFoundError), self.registry.OpenKey(self.registry.HKEY_CURRENT_USER, key) as opened:
            return self.registry.QueryValueEx(opened, name)[0]
        return None

    def register(self, manifest: Path) -> None:
        for (key, name), value in self._wanted(manifest).items():
            with self.registry.CreateKey(self.registry.HKEY_CURRENT_USER, key) as opened:
                self.registry.SetValueEx(opened, name, 0, self.registry.REG_SZ, value)

    def registered(self, manifest: Path) -> list[bool]:
        """Say whether Excel has this manifest, and whether this Python is started at login."""
        return [self._read(*place) == value for place, value in self._wanted(manifest).items()]

    def unregister(self) -> bool:
        """Return whether there was anything to undo."""
        places = [place for place in self._wanted(Path()) if self._read(*place) is not None]
        for key, name in places:
            with self.registry.CreateKey(self.registry.HKEY_CURRENT_USER, key) as opened:
                self.registry.DeleteValue(opened, name)
        return bool(places)


class Mac:
    SECURITY = "/usr/bin/security"
    LABEL = "local.tradecredit.office"
    first_use = "Quit Excel and start it again, open a workbook, and choose Home > Add-ins > tradecredit."

    def __init__(self) -> None:
        library = Path.home() / "Library"
        self.keychain = library / "Keychains" / "login.keychain-db"
        self.agent = library / "LaunchAgents" / f"{self.LABEL}.plist"
        self.excel = library / "Containers" / "com.microsoft.Excel"
        self.copy = self.excel / "Data" / "Documents" / "wef" / "tradecredit.xml"

    def ask(self, question: str) -> bool:
        """Put a question in a window, for when there is no terminal."""
        script = (
            'display dialog (system attribute "TC_TEXT") with title "tradecredit" buttons {"No", "Yes"} '
            f"giving up after {SECONDS_TO_ANSWER}"
        )
        return "button returned:Yes" in _run("/usr/bin/osascript", "-e", script, TC_TEXT=question).stdout

    def authorities(self) -> list[str]:
        """Return the thumbprint of each of our authorities in the login keychain."""
        listing = _run(self.SECURITY, "find-certificate", "-a", "-Z", "-c", AUTHORITY_NAME, self.keychain).stdout
        return re.findall(r"SHA-1 hash: (\w{40})", listing)

    def is_trusted(self, thumbprint: str, server: Path) -> bool:
        """A certificate can be in the keychain and yet not be trusted."""
        is_there = thumbprint in self.authorities()
        return is_there and not _run(self.SECURITY, "verify-cert", "-c", server, "-p", "ssl", "-L").returncode

    def trust(self, authority: Path) -> None:
        done = _run(self.SECURITY, "add-trusted-cert", "-r", "trustRoot", "-p", "ssl", "-k", self.keychain, authority)
        _check(done, "macOS did not trust the certificate")

    def distrust(self, thumbprint: str) -> None:
        done = _run(self.SECURITY, "delete-certificate", "-t", "-Z", thumbprint, self.keychain)
        _check(done, "macOS did not remove the certificate")

    def server_command(self) -> list[str]:
        return [sys.executable, *_APP]

    def _wanted(self, manifest: Path) -> dict[Path, bytes]:
        agent = {"Label": self.LABEL, "ProgramArguments": self.server_command(), "RunAtLoad": True}
        # With no Excel here, the add-in serves Excel on the web. Excel's own folder is for macOS to make.
        copies = {self.copy: manifest.read_bytes()} if self.excel.exists() else {}
        return copies | {self.agent: plistlib.dumps(agent)}

    def register(self, manifest: Path) -> None:
        for path, data in self._wanted(manifest).items():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(0o600)
                path.write_bytes(data)
            except PermissionError:
                raise ValueError(
                    f"macOS did not allow {path} to be written. Run this again, and choose Allow when it asks about "
                    "data from other apps."
                ) from None

    def registered(self, manifest: Path) -> list[bool]:
        """Say whether Excel has this manifest, and whether this Python is started at login."""
        matches = {path: path.exists() and path.read_bytes() == data for path, data in self._wanted(manifest).items()}
        return [matches.get(self.copy, True), matches[self.agent]]

    def unregister(self) -> bool:
        """Return whether there was anything to undo."""
        paths = [path for path in (self.copy, self.agent) if path.exists()]
        for path in paths:
            path.unlink()
        with suppress(OSError):
            self.copy.parent.rmdir()  # only if no other add-in is there
        return bool(paths)


System = Windows | Mac


def this_system() -> System | None:
    return Windows() if PLATFORM == "win32" else Mac() if PLATFORM == "darwin" else None


def start_apart(command: Sequence[str]) -> None:
    """Start a program that outlives this one and its terminal."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    nothing = subprocess.DEVNULL
    subprocess.Popen(
        command, cwd=Path.home(), stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True,
        creationflags=flags,
    )  # fmt: skip
