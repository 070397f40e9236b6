"""Builds the Excel add-in, with no Excel: xlwings' empty add-in, with our VBA in place of its own.

xlwings' VBA would let any workbook start programs through a formula, and choose which Python runs.
Only its DLL is used, which starts Python's COM server and keeps it alive.
"""

import re
import tempfile
from importlib import metadata
from itertools import groupby
from pathlib import Path, PureWindowsPath

from pyopenvba import ExcelFile

from xlfuncs.functions.declare import CATEGORY, FROM_1904, FUNCTIONS

NAME = "tradecredit"
UDF_MODULE = "xlfuncs.excel"  # installed add-ins name it, so it cannot move


def server_command(interpreter: str) -> str:
    """Return the command line that starts Python's COM server. The DLL fills in $(CLSID).

    Python is started by its full path and with no shell, so neither Excel's current folder nor cmd's AutoRun entry
    has a say. -E and -P keep PYTHONPATH and a workbook's folder off the import path.
    """
    script = "import xlwings; xlwings.serve('$(CLSID)')"
    return f'"{interpreter}" -B -E -P -c "{script}"'


def vba_text(text: str) -> str:
    """Write text as a VBA expression. VBA source is stored in a code page, so all but ASCII is spelt by number."""
    units = memoryview(text.encode("utf-16-le")).cast("H")
    parts = []
    for plain, run in groupby(units, key=lambda unit: 32 <= unit < 127):
        codes = list(run)
        parts += (
            ['"' + bytes(codes).decode().replace('"', '""') + '"'] if plain else [f"ChrW({code})" for code in codes]
        )
    lines = [" & ".join(parts[i : i + 30]) for i in range(0, len(parts), 30)]
    return " & _\n        ".join(lines) or '""'


def _wrappers() -> str:
    lines = ["Option Explicit"]
    for name, declaration in FUNCTIONS.items():
        parameters = ", ".join(f"Optional {a.name}" if a.optional else a.name for a in declaration.arguments)
        arguments = ", ".join(a.name for a in declaration.arguments)
        lines += [
            "",
            f"Function {name}({parameters})",
            f'    {name} = ThisWorkbook.Answer("{name}", Array({arguments}))',
            "End Function",
        ]
    return "\n".join([*lines, ""])


def _descriptions() -> str:
    lines = ["Option Private Module", "", "Public Sub DescribeFunctions()", "    Dim helps() As String"]
    for name, declaration in FUNCTIONS.items():
        lines.append(f"    ReDim helps(1 To {len(declaration.arguments)})")
        lines += [f"    helps({i}) = {vba_text(a.help)}" for i, a in enumerate(declaration.arguments, 1)]
        lines.append(
            f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{name}", """
            f'Description:={vba_text(declaration.summary)}, Category:="{CATEGORY}", ArgumentDescriptions:=helps'
        )
    return "\n".join([*lines, "End Sub", ""])


def _workbook_code(interpreter: str) -> str:
    folder = PureWindowsPath(interpreter).parent  # the DLL is here, or one folder up in a virtual environment
    blanks = {
        "version": metadata.version("xlwings"),
        "module": UDF_MODULE,
        "folder": vba_text(str(folder)),
        "parent": vba_text(str(folder.parent)),
        "command": vba_text(server_command(interpreter)),
        "suffix": FROM_1904,
        "functions": vba_text(" ".join(FUNCTIONS)),
    }
    source = (Path(__file__).parent / "vba" / "ThisWorkbook.cls").read_text("ascii")
    return re.sub(r"<<(\w+)>>", lambda blank: blanks[blank[1]], source)


def _crlf(code: str) -> str:
    return code.replace("\r\n", "\n").replace("\n", "\r\n")


def build_xlam(interpreter: str) -> bytes:
    """Build the add-in. It names a DLL of the installed xlwings, so it serves only where that version is."""
    empty = str(metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin.xlam"))
    with tempfile.TemporaryDirectory() as folder, ExcelFile(empty) as book:
        book.set_module("ThisWorkbook", _crlf(book.get_module("ThisWorkbook") + _workbook_code(interpreter)))
        project = book.vba_project()
        for module in ("xlwings", "Dictionary", "Module1"):
            project.delete_module(module)
        project.add_module("xlwings_udfs", _crlf(_wrappers()))
        project.add_module("FunctionHelp", _crlf(_descriptions()))
        book.save(path := Path(folder) / f"{NAME}.xlam")
        return path.read_bytes()


def modules(path: Path) -> dict[str, str]:
    """Read an add-in's VBA, by module."""
    with ExcelFile(path) as book:
        return {name: book.get_module(name) for name in book.module_names()}
