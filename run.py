"""Runs tradecredit from this folder, first installing it into an environment of its own, .venv.

python run.py app           open tradecredit in your browser
python run.py COMMAND ...   any other tradecredit command; --help lists them
python run.py test          the tests; further arguments go to pytest
python run.py lint          ruff on all code; mypy and the import rules on the source
python run.py generate      rebuild the templates and the generated parts of the manual
python run.py bench         the speed benchmark
"""

import hashlib
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
TOOLS = {
    "test": [["pytest", "-n", "auto", "--dist", "worksteal"]],
    "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports", "--no-cache"]],
    "generate": [["workbooks.templates"], ["docs.generate"]],
    "bench": [["benchmarks"]],
}


def set_up(command: str) -> None:
    """Install, unless that was done for this pyproject.toml in this folder."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    extras = ["dev"] * (command in TOOLS) + ["bench"] * (command == "bench")
    stamps = [VENV / f"installed-{part}" for part in ("product", *extras)]
    if Path(PYTHON).exists() and stamps[-1].exists() and stamps[-1].read_text() == wanted:
        return
    print(f"Installing into {VENV}. This happens once, and takes a minute or two.", file=sys.stderr, flush=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr):
        sys.exit(f"Python could not make {VENV}. On Debian and Ubuntu it needs the package python3-venv.")
    steps = [[*pip, "--editable", f".[{','.join(extras)}]" if extras else "."]]
    if extras:  # stockpyl's lot-size module needs only numpy, but the package asks for Sphinx and much else
        steps.append([*pip, "--no-deps", "stockpyl==1.0.2"])
    for step in steps:
        if subprocess.call(step, cwd=ROOT, stdout=sys.stderr):
            sys.exit(
                "The installation failed, for the reason above. It needs the internet, and each package built for "
                f"this Python ({sys.version.split()[0]}, {sysconfig.get_platform()})."
            )
    for stamp in stamps:
        stamp.write_text(wanted)


def check_python() -> None:
    """pip's own complaint about these would be a failed compilation."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"tradecredit needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    kind = {"win32": "a 32-bit", "win-arm64": "an ARM64"}.get(sysconfig.get_platform())
    if kind:
        sys.exit(
            f"This is {kind} Python, for which xlwings and formualizer are not built. Install the 64-bit (x64) "
            "Python from python.org, which runs on ARM machines too, and run this with it."
        )


def run_tool(name: str, *arguments: str) -> int:
    """Run a module of the environment. import-linter has a script, and cannot be run as a module."""
    start = [str(Path(PYTHON).with_name(name))] if name == "lint-imports" else [PYTHON, "-m", name]
    return subprocess.call([*start, *arguments], cwd=ROOT)


def main(arguments: "list[str]") -> int:  # quoted, so that an old Python gets as far as being told
    check_python()
    if not arguments:
        print(__doc__)
        return 0
    set_up(arguments[0])
    if arguments[0] in TOOLS:
        return max(run_tool(*tool, *arguments[1:]) for tool in TOOLS[arguments[0]])
    return subprocess.call([PYTHON, "-P", "-m", "workbooks", *arguments])  # -P: import nothing from the current folder


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
