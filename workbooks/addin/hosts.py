"""Installing, removing and checking the add-in in each spreadsheet program.

Each action returns what it did, or raises ValueError with what is wrong and how to mend it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from workbooks.addin import oxt, windows, xlam
from workbooks.files.output import write_whole

WINDOWS = sys.platform == "win32"
_MEND = "Run: tradecredit addin install"
_OUTDATED = "It lacks the functions, arguments and corrections that have come since."
_PROBE = """<?xml version="1.0"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2"
 office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.spreadsheet">
<office:body><office:spreadsheet><table:table table:name="A"><table:table-row>
<table:table-cell table:formula="of:=ROUND(10000*ORG.TRADECREDIT.ADDIN.CREDIT_APR(0.02;10;30))"/>
</table:table-row></table:table></office:spreadsheet></office:body></office:document>"""


def _run(*command: str | Path, given: str = "") -> subprocess.CompletedProcess[str]:
    # On Linux, LibreOffice takes its Python library from the first python3 on the path, and fails on one of ours.
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    if os.name == "posix":
        clean["PATH"] = f"/usr/bin:{clean.get('PATH', os.defpath)}"
    try:
        return subprocess.run(
            command, input=given, env=clean, capture_output=True, text=True, errors="replace", timeout=180, check=False
        )
    except subprocess.TimeoutExpired:
        raise ValueError(f"{Path(command[0]).name} did not finish. Close LibreOffice and try again.") from None


def check_interpreter() -> None:
    """Check that Python can run the functions as the hosts start it, with no current folder or PYTHONPATH."""
    answer = _run(*oxt.worker_command(sys.executable), given='["CREDIT_APR", [0.02, 10, 30]]\n')
    if not answer.stdout.startswith("0.372"):
        why = (answer.stderr.strip().splitlines() or ["no answer"])[-1]
        raise ValueError(
            f"{sys.executable} cannot run the functions ({why}). Install tradecredit in an environment of its own."
        )


@dataclass
class Excel:
    path: Path

    @classmethod
    def find(cls) -> "Excel | None":
        if not WINDOWS:
            return None
        roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
        return cls(Path(roaming, "Microsoft", "Excel", "XLSTART", f"{xlam.NAME}.xlam"))

    @staticmethod
    def build() -> bytes:
        return xlam.build_xlam(windows.interpreter())

    def install(self) -> str:
        windows.check_python()
        windows.check_excel()
        windows.check_defender()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(self.path, self.build())
        windows.check_place(self.path)
        return f"installed {self.path}. Start Excel afresh and type =CREDITBREAK_OPT( in a cell."

    def remove(self) -> str:
        if not self.path.exists():
            return "it was not installed."
        try:
            self.path.unlink()
        except PermissionError:
            raise ValueError(f"{self.path} is in use. Close Excel and run this again.") from None
        return f"removed {self.path}."

    def check(self) -> str:
        windows.check_python()
        windows.check_excel()
        windows.check_defender()
        if not self.path.exists():
            raise ValueError(f"{self.path} is missing. {_MEND}")
        windows.check_place(self.path)
        with tempfile.TemporaryDirectory() as folder:
            (fresh := Path(folder, self.path.name)).write_bytes(self.build())
            wanted = xlam.modules(fresh)
        try:
            installed = xlam.modules(self.path)
        except Exception:  # whatever a damaged file makes the reader raise
            raise ValueError(f"{self.path} is damaged. {_MEND}") from None
        if installed != wanted:
            folder = xlam.vba_text(str(PureWindowsPath(windows.interpreter()).parent))
            if folder not in "".join(installed.values()).replace("\r\n", "\n"):
                raise ValueError(f"the add-in was built for another Python. Close Excel. {_MEND}")
            raise ValueError(
                f"the add-in was built for another version of tradecredit. {_OUTDATED} Close Excel. {_MEND}"
            )
        dll = windows.find_dll()
        if sys.platform == "win32":
            windows.check_server(dll)
        return "the installation is sound. If cells show #NAME?, restart Excel and allow add-ins in Trust Center."


@dataclass
class Calc:
    unopkg: Path

    @classmethod
    def find(cls) -> "Calc | None":
        folders = [os.environ.get("PATH", ""), "/Applications/LibreOffice.app/Contents/MacOS"]
        folders += [
            str(Path(os.environ[name], "LibreOffice", "program"))
            for name in ("PROGRAMFILES", "PROGRAMFILES(X86)")
            if name in os.environ
        ]
        folders += [
            str(Path(found).resolve().parent) for name in ("soffice", "libreoffice") if (found := shutil.which(name))
        ]
        unopkg = shutil.which("unopkg", path=os.pathsep.join(folders))
        return cls(Path(unopkg)) if unopkg else None

    @staticmethod
    def build() -> bytes:
        return oxt.build_oxt(sys.executable)

    def _manage(self, action: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # unopkg lets root install only for all users
        return _run(self.unopkg, action, *["--shared"] * as_root, *arguments)

    def _change(self, action: str, *arguments: str | Path) -> None:
        if (done := self._manage(action, *arguments)).returncode:
            raise ValueError(
                f"LibreOffice refused: {' '.join((done.stderr or done.stdout).split())} Close it and try again. "
                "It needs its Python support, which on Debian and Ubuntu is the package python3-uno."
            )

    def _listing(self) -> str:
        done = self._manage("list", oxt.IDENTIFIER)
        return "" if done.returncode else done.stdout

    def install(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            (package := Path(folder, "tradecredit.oxt")).write_bytes(self.build())
            self._change("add", "--force", package)
        return "installed. Start LibreOffice afresh and type =CREDITBREAK_OPT( in a cell."

    def remove(self) -> str:
        if not self._listing():
            return "it was not installed."
        self._change("remove", oxt.IDENTIFIER)
        return "removed."

    def check(self) -> str:
        listing = self._listing()
        if not listing:
            raise ValueError(f"the extension is not installed. {_MEND}")
        if oxt.version(sys.executable) not in listing:
            raise ValueError(
                f"the extension was built for another version or another Python. Close LibreOffice. {_MEND}"
            )
        with tempfile.TemporaryDirectory() as folder:
            (probe := Path(folder, "probe.fods")).write_text(_PROBE)
            soffice = shutil.which("soffice", path=self.unopkg.resolve().parent) or "soffice"
            _run(soffice, "--headless", "--convert-to", "csv", "--outdir", folder, probe)
            if not probe.with_suffix(".csv").exists():
                raise ValueError(
                    "LibreOffice did not open a test sheet. Close it, check that Calc is installed, and run this again."
                )
            if (shown := probe.with_suffix(".csv").read_text(errors="replace").strip()) != "3724":
                raise ValueError(f"a test formula gave {shown or 'nothing'}. Close LibreOffice. {_MEND}")
        return "the installation is sound: a test formula gave the right answer."


Host = Excel | Calc
