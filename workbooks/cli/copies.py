"""`tradecredit templates` and `tradecredit example`, which copy files that come with the program."""

from argparse import Namespace
from pathlib import Path

from workbooks.cli import TEMPLATES
from workbooks.cli.console import say
from workbooks.files.output import write_whole

HERE = Path(__file__).parent.parent


def _copy_out(files: dict[str, bytes], folder: Path, force: bool) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    status = 0
    for name, data in files.items():
        path = folder / name
        if not force and path.exists() and path.read_bytes() != data:
            say(f"Kept {path}, which differs from the original; --force replaces it.")
            status = 1
        else:
            write_whole(path, data)
            say(f"Wrote {path}.")
    return status


def templates(args: Namespace) -> int:
    files = {f"{name}.xlsx": (HERE / f"{name}.xlsx").read_bytes() for name in TEMPLATES}
    if args.office:
        from workbooks.templates.office_form import in_office_form

        files = {name: in_office_form(data) for name, data in files.items()}
    return _copy_out(files, args.folder, args.force)


def example(args: Namespace) -> int:
    files = {path.name: path.read_bytes() for path in sorted((HERE / "example").glob("*.*"))}
    return _copy_out(files, args.folder, args.force)
