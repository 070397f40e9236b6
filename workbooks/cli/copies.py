"""`tradecredit templates` and `tradecredit example`, which copy files that come with the program."""

from argparse import Namespace
from pathlib import Path

from workbooks.cli import TEMPLATES
from workbooks.cli.console import say
from workbooks.files.output import write_whole

HERE = Path(__file__).parent.parent


def _copy_out(sources: list[Path], folder: Path, force: bool) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    status = 0
    for source in sources:
        path, data = folder / source.name, source.read_bytes()
        if not force and path.exists() and path.read_bytes() != data:
            say(f"Kept {path}, which differs from the original; --force replaces it.")
            status = 1
        else:
            write_whole(path, data)
            say(f"Wrote {path}.")
    return status


def templates(args: Namespace) -> int:
    return _copy_out([HERE / f"{name}.xlsx" for name in TEMPLATES], args.folder, args.force)


def example(args: Namespace) -> int:
    return _copy_out(sorted((HERE / "example").glob("*.*")), args.folder, args.force)
