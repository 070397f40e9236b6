"""`tradecredit addin --office`: the add-in for Excel on Windows, Mac and the web."""

import sys
from pathlib import Path

from workbooks.app import running
from workbooks.app.office import install, manifest, systems
from workbooks.cli.console import say
from workbooks.files.output import write_whole


def build(path: Path) -> None:
    data = manifest.manifest(running.lasting_token(running.default_folder()))
    write_whole(path, data)
    say(f"Wrote {path}. It holds this computer's secret token, so do not share it.")
    if not install.is_installed(running.default_folder()):
        say("It works once you have run: tradecredit addin install --office")


def find(is_asked_for: bool, has_agreed: bool) -> install.Office | None:
    """Return the add-in if it is asked for or is installed."""
    folder = running.default_folder()
    if not is_asked_for and not install.is_installed(folder):
        return None
    if system := systems.this_system():
        return install.Office(folder, system, lambda question: has_agreed or _agrees(question))
    raise ValueError(
        "The Office add-in is installed on Windows and Mac only. Here, use tradecredit app, LibreOffice Calc or "
        "tradecredit recalc."
    )


def _agrees(question: str) -> bool:
    say(f"{question} [y/N]")
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        raise ValueError("nothing was installed, since no answer was given. To agree in advance, add --yes.")
    return answer.strip().lower() in ("y", "yes")
