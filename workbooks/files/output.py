"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


def check_output(path: Path, inputs: Iterable[object], suffixes: Sequence[str]) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    if path.exists() and any(isinstance(file, Path) and file.exists() and path.samefile(file) for file in inputs):
        raise ValueError(f"{path} is an input, and inputs are never overwritten. Give -o another name.")
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{path.name} must end in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist. Create it, or give -o another place.")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not an ordinary file. Give -o another name.")
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"{path} is read-only. Give -o another name.")
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):  # what Excel and LibreOffice leave beside an open file
        if path.exists() and os.path.exists(path.with_name(lock)):
            raise ValueError(f"{path} is open in a spreadsheet program. Close it; if it is closed, delete {lock}.")


def check_folder(path: Path) -> None:
    """Refuse, before any work is done, a folder that cannot be made or written in."""
    nearest = next(folder for folder in (path.absolute(), *path.absolute().parents) if folder.exists())
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file, not a folder. Give -o another name.")
    if not os.access(nearest, os.W_OK):
        raise ValueError(f"The folder {nearest} is read-only. Give -o another place.")


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Open a temporary file that replaces `path` only once it is complete and on the disk."""
    target = path.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as problem:
        full = problem.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        advice = (
            "Free some disk space" if full else "Close it if it is open in Excel, check that the folder is writable,"
        )
        raise ValueError(
            f"{path} was not written ({problem.strerror}), and any earlier file is as it was. {advice} and try again."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes) -> None:
    with whole_file(path) as file:
        file.write(data)
