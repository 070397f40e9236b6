"""Messages and progress, on standard error."""

import sys
import time

LONG_RUN = 20_000  # rows
BAR = 26  # characters


def say(*messages: str) -> None:
    for message in messages:
        print("".join(c if c.isprintable() or c == "\n" else " " for c in message), file=sys.stderr, flush=True)


class ProgressLine:
    """Shows the progress of a long run: in place on a terminal, and every two seconds in a log."""

    def __init__(self) -> None:
        self.live, self.last = sys.stderr.isatty(), time.monotonic()

    def __call__(self, step: str, done: int, total: int) -> None:
        if step == "replayed":
            return self._bar(done, total)
        is_time = done in (0, total) or time.monotonic() - self.last > (0.2 if self.live else 2)
        if total >= LONG_RUN and is_time:
            self.last, end = time.monotonic(), "\r" if self.live and 0 < done < total else "\n"
            print(f"{step} {done:,} of {total:,}" if done else step, end=end, file=sys.stderr, flush=True)

    def _bar(self, done: int, total: int) -> None:
        if self.live or done == total or time.monotonic() - self.last > 2:
            self.last, end = time.monotonic(), "\r" if self.live and done < total else "\n"
            bar = ("#" * (BAR * done // total)).ljust(BAR, ".")
            print(f"[{bar}] replayed {done} of {total} weeks", end=end, file=sys.stderr, flush=True)
