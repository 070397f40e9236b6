"""`tradecredit app`, which opens the page, and makes or removes its shortcut."""

import gc
from argparse import Namespace
from contextlib import suppress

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
        with suppress(KeyboardInterrupt):
            server.serve(args.port, args.data, browser=not args.no_browser, announce=_announce)
    return 0


def _announce(address: str) -> None:
    print(address, flush=True)
    say("tradecredit is at that address. To stop it, press Ctrl+C, or choose Quit on the page.")
