"""Lets xlwings' wrapper generator be imported where there is no Windows."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import MagicMock

_MODULES = ("pythoncom", "pywintypes", "win32com", "win32com.client")


@contextmanager
def com_stood_in() -> Iterator[None]:
    """xlwings.udfs imports these at the top, though generating VBA uses none of them."""
    import xlwings  # noqa: F401  (first, so that it sees the platform as it is)

    missing = [name for name in _MODULES if name not in sys.modules and sys.platform != "win32"]
    sys.modules.update({name: MagicMock() for name in missing})
    try:
        yield
    finally:
        for name in missing:
            del sys.modules[name]
