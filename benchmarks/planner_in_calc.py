"""How long planners take to open in LibreOffice Calc, and to follow an edit.

python -m benchmarks.planner_in_calc FIRST.xlsx SECOND.xlsx
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import median_time
from tests.live_calc import running_calc

ROUNDS = 3


def _seconds(calc: Any, *step: object) -> float:
    """Time a step, up to the moment at which the planner's message can be read."""
    start = time.perf_counter()
    calc.do(step, ("get", "message"), ("get", "check"))
    return time.perf_counter() - start


def main(books: list[Path]) -> None:
    seconds = np.zeros((len(books), 2, ROUNDS))
    with tempfile.TemporaryDirectory() as folder, running_calc(Path(folder)) as calc:
        for round_number in range(ROUNDS):
            for index, book in enumerate(books):
                calc.do(("open",))  # so that closing the last workbook is not timed
                opening = _seconds(calc, "open", shutil.copy(book, Path(folder, f"{round_number}-{index}.xlsx")))
                seconds[index, :, round_number] = opening, _seconds(calc, "set", "order_cost", 41 + round_number)
    for book, times in zip(books, seconds, strict=True):
        print(book.name)
        for step, own, first in zip(("opening", "an edit"), times, seconds[0], strict=True):
            ratios = first / own
            spread = f"from {ratios.min():.1f}x to {ratios.max():.1f}x"
            print(f"    {step}: {median_time(own)}, {np.median(ratios):.1f}x as quick as the first, {spread}")


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
