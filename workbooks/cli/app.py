"""`tradecredit app`, which opens the page, and makes or removes its shortcut."""

import gc
import html
import sys
import webbrowser
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

from workbooks.app import server, shortcut
from workbooks.cli.console import say


def run(args: Namespace) -> int:
    if args.install:
        arguments = ["--data", str(args.data.resolve())] if args.data else []
        arguments += ["--port", str(args.port)] if args.port else []
        say(*(f"Made the shortcut {place}." for place in shortcut.install(arguments)))
    elif args.remove:
        removed = [f"Removed the shortcut {place}." for place in shortcut.remove()]
        say(*removed or ["There was no shortcut."], f"Your data is kept in {args.data or server.default_folder()}.")
    else:
        gc.enable()  # the other commands are over too soon to need it
        try:
            with suppress(KeyboardInterrupt):
                server.serve(args.port, args.data, browser=not args.no_browser, announce=_announce)
        except (ValueError, OSError) as problem:
            if not args.no_browser and not (sys.stderr and sys.stderr.isatty()):
                _show_in_browser(f"tradecredit could not start. {problem}")
            raise
    return 0


def _show_in_browser(message: str) -> None:
    """A shortcut has no terminal in which to say what went wrong."""
    with NamedTemporaryFile("w", encoding="utf-8", prefix="tradecredit-", suffix=".html", delete=False) as file:
        file.write(f"<!doctype html><meta charset=utf-8><title>tradecredit</title><p>{html.escape(message)}")
    webbrowser.open(Path(file.name).as_uri())


def _announce(address: str) -> None:
    print(address, flush=True)
    say("tradecredit is at that address. To stop it, press Ctrl+C, or choose Quit on the page.")
