"""The manifest, which tells Excel where the add-in is. It is the XML kind, which perpetual Office reads too."""

import re
from importlib import metadata
from pathlib import Path

from workbooks.app.office.metadata import NAMESPACE

ID = "6f0c7d52-3b8e-4a41-9d27-c5e1a8b47f93"  # saved workbooks name the add-in by this, so it never changes
PORT = 28431  # below the ranges from which any system hands out ports


def manifest(token: str) -> bytes:
    numbers = re.findall(r"\d+", metadata.version("tradecredit"))[:3]
    template = Path(__file__).with_suffix(".xml").read_text(encoding="utf-8")
    return template.format(
        id=ID,
        version=".".join(["1", *numbers]),  # Office refuses a version below 1
        root=f"https://localhost:{PORT}/t/{token}/office",
        namespace=NAMESPACE,
    ).encode()
