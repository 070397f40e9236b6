"""How large an input may be, and a first look at what kind of file it is."""

from dataclasses import dataclass, field
from pathlib import Path

from xlfuncs.intake.layout.header import HEADER_WITHIN, MAX_COLUMNS, MAX_ROWS

MB = 2**20
MAX_BYTES = 400 * MB
MAX_UNPACKED = 800 * MB
MAX_TREE = 200 * MB  # of XML that is parsed whole, which takes ten times the memory
MAX_PARTS = 10_000
MAX_CELLS = 40_000_000

ZIP, OLE = b"PK", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@dataclass(frozen=True)
class NamedBytes:
    """A file that is not on the disk, such as an upload. The name is for messages."""

    name: str
    data: bytes = field(repr=False)


File = Path | NamedBytes


def read_file(file: File) -> bytes:
    """Return a file's contents. Refuse one that is empty, too large or protected by a password."""
    data = file.data if isinstance(file, NamedBytes) else _read_path(file)
    if data is None or len(data) > MAX_BYTES:
        raise ValueError(f"{file.name} is larger than the limit of {MAX_BYTES // MB} MB. Split it.")
    if not data:
        raise ValueError(f"{file.name} is empty.")
    if data.startswith(OLE) and _ENCRYPTED in data:
        raise protected(file.name)
    return data


def _read_path(path: Path) -> bytes | None:
    """Return None for a file that is too large. A pipe states no size, so only so much of it is read."""
    try:
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Give a file.")
        if path.stat().st_size > MAX_BYTES:
            return None
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ValueError(f"{path} was not found. Check the name and the folder.") from None
    except OSError as problem:
        raise ValueError(f"{path} cannot be read: {problem.strerror}. Close it in other programs.") from None


def protected(name: str) -> ValueError:
    return ValueError(f"{name} is protected by a password. Save a copy without one.")


def damaged(name: str) -> ValueError:
    return ValueError(f"{name} is damaged or is not a workbook. Open it in a spreadsheet program and save it again.")


def check_extent(name: str, rows: int, columns: int, cells: int = 0) -> None:
    for count, limit, what in (
        (rows - HEADER_WITHIN, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(rows * columns, cells), MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise ValueError(f"{name} spans more than the limit of {limit:,} {what}. Split it, or clear stray cells.")
