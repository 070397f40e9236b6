"""The link to the one long-lived process that runs the functions."""

from __future__ import annotations

import json
import os
import subprocess
import threading
import time
from functools import lru_cache
from pathlib import Path
from typing import Any

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text("utf-8"))


class Worker:
    def __init__(self, command: list[str]) -> None:
        self.command = command
        self.process: Any = None
        self.lock = threading.Lock()
        self._recent = lru_cache(maxsize=8)(lambda name, arguments, day: self._ask(name, arguments))

    def _start(self) -> None:
        # LibreOffice sets these for its own Python, and they would break ours.
        ours = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON") and k != "LD_LIBRARY_PATH"}
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=ours,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def call(self, name: str, arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], ...]:
        """Call a function. Results are kept for the day, since a pooled call is made three times running."""
        result = self._recent(name, arguments, time.strftime("%Y-%m-%d"))
        return tuple(
            tuple("" if cell is None else cell if isinstance(cell, str) else float(cell) for cell in row)
            for row in (result if isinstance(result, list) else [[result]])
        )

    def forget(self) -> None:
        self._recent.cache_clear()

    def _ask(self, name: str, arguments: tuple[Any, ...]) -> Any:
        request = json.dumps([name, arguments]).encode() + b"\n"
        with self.lock:
            for _ in range(2):  # a worker that has died is found out only by using it
                try:
                    if self.process is None:
                        self._start()
                    self.process.stdin.write(request)
                    self.process.stdin.flush()
                    return json.loads(self.process.stdout.readline())
                except (OSError, ValueError):
                    if self.process is not None:
                        self.process.kill()
                        self.process.wait()
                    self.process = None
        return "# tradecredit did not answer. Run: tradecredit addin check"


WORKER = Worker(SETTINGS["command"])
