"""Timing, and the form in which a measurement is reported."""

import contextlib
import io
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike


class Finding(NamedTuple):
    work: str
    ratios: ArrayLike  # one for each round
    limit: float
    faster: bool  # a ratio says how many times faster we are; otherwise, how many times as long we take
    agrees: bool
    detail: str
    megabytes: float
    most_megabytes: float = np.inf
    measure: str = "time"
    is_floor: bool = False  # the limit only guards against slowing down, and is no target

    @property
    def ratio(self) -> float:
        return float(np.median(np.asarray(self.ratios)))

    @property
    def met(self) -> bool:
        quick = self.ratio >= self.limit if self.faster else self.ratio <= self.limit
        return quick and self.megabytes < self.most_megabytes


def race(*sides: Callable[[], Any], rounds: int = 5) -> list[tuple[ndarray, Any]]:
    """Return each side's seconds in every round, and its result. They take turns, so a busy spell hits all alike."""
    seconds, results = np.zeros((len(sides), rounds)), [None] * len(sides)
    for round_number in range(rounds):
        for index, side in enumerate(sides):
            start = time.perf_counter()
            result = side()
            seconds[index, round_number] = time.perf_counter() - start
            results[index] = result
    return list(zip(seconds, results, strict=True))


def timed_command(*arguments: object) -> tuple[float, float]:
    """Run a tradecredit command, and return its seconds and megabytes. Call this through `apart`.

    The time leaves out starting Python and loading NumPy, which this module has done already.
    """
    start = time.perf_counter()
    from workbooks.cli import main

    with contextlib.redirect_stderr(io.StringIO()) as messages:
        if main(list(map(str, arguments))) > 1:
            raise RuntimeError(messages.getvalue())
    return time.perf_counter() - start, peak_megabytes()


def race_commands(*commands: Sequence[object], rounds: int = 3) -> list[tuple[ndarray, float]]:
    """Return each command's seconds in every round, and its peak megabytes. Each run has a process of its own."""
    runs = np.array([[apart(timed_command, *command) for command in commands] for _ in range(rounds)])
    return [(runs[:, index, 0], runs[:, index, 1].max()) for index in range(len(commands))]


def median_time(seconds: ArrayLike) -> str:
    median = float(np.median(np.asarray(seconds)))
    return f"{median:.3g} s" if median >= 1 else f"{median * 1e3:.3g} ms"


def peak_megabytes() -> float:
    """Of this process. On Linux, getrusage would count what the parent held when it started this one."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    if sys.platform == "win32":
        import win32process  # xlwings brings it

        return win32process.GetProcessMemoryInfo(win32process.GetCurrentProcess())["PeakWorkingSetSize"] / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def against_solver(ours: Any, theirs: Any) -> tuple[bool, str]:
    """A local solver may stop short. It must never do better, and must match on most rows."""
    ahead = (np.ravel(ours)[: len(theirs)] - np.array(theirs)) / np.abs(theirs)
    same = int(np.count_nonzero(abs(ahead) < 1e-6))
    verdict = bool(ahead.min() > -1e-7 and same >= 0.9 * len(theirs))
    return verdict, f"same profit on {same} of {len(theirs)} rows; SLSQP is ahead on {(ahead <= -1e-7).sum()}"
