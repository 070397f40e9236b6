"""The `tradecredit` command. This package holds all the parsing of flags, and all the printing."""

import errno
import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from pkgutil import resolve_name

from workbooks.cli.console import say
from workbooks.cli.parser import build_parser

TEMPLATES = ("creditbreak", "twolevel", "partialcredit", "qtydiscount", "planner", "planner-empty")


def _stop(*_: object) -> None:
    raise KeyboardInterrupt


def _is_closed_pipe(problem: OSError, args: Namespace) -> bool:
    """Tell whether the reader has gone, as after `| head`. Windows calls that an invalid argument."""
    printing = problem.filename is None and getattr(args, "output", None) is None
    return isinstance(problem, BrokenPipeError) or (problem.errno == errno.EINVAL and printing)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    args = build_parser().parse_args(argv)
    if argv is None:
        signal.signal(signal.SIGTERM, _stop)  # so that a half-written file is cleared away
    try:
        from xlfuncs.cells import many_cells  # only now, since it loads NumPy

        with many_cells():
            status = resolve_name(args.function)(args)
        sys.stdout.flush()  # here, where a closed pipe is caught
        return status
    except ValueError as problem:
        say(f"tradecredit: {problem}")
    except OSError as problem:
        if _is_closed_pipe(problem, args):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        say(f"tradecredit: {problem.filename or 'a file'}: {problem.strerror}. Check the path, permissions and disk.")
    except MemoryError:
        say("tradecredit: there is not enough memory for this input. Split it.")
    except KeyboardInterrupt:
        say("tradecredit: stopped. No output was changed.")
        return 130
    return 2
