"""The manifest, which tells Excel where the add-in is. It is the XML kind, which perpetual Office reads too."""

from pathlib import Path

from workbooks.app.office.metadata import NAMESPACE
from xlfuncs.functions.declare import FUNCTIONS

ID = "6f0c7d52-3b8e-4a41-9d27-c5e1a8b47f93"  # saved workbooks name the add-in by this, so it never changes
PORT = 28431  # below the ranges from which any system hands out ports


def manifest(token: str) -> bytes:
    # Excel keeps its list of functions until the version rises. These counts rise with each new function or argument.
    arguments = sum(len(declaration.arguments) for declaration in FUNCTIONS.values())
    template = Path(__file__).with_suffix(".xml").read_text(encoding="utf-8")
    return template.format(
        id=ID,
        version=f"1.{len(FUNCTIONS)}.{arguments}.0",
        root=f"https://localhost:{PORT}/t/{token}/office",
        namespace=NAMESPACE,
    ).encode()
