"""`tradecredit plan` under a budget that binds, against the same with none."""

import csv
import tempfile
from pathlib import Path

from benchmarks.files import make_catalogue, plan_command
from benchmarks.measure import Finding, apart, median_time, race_commands, timed_command

SHARE = 0.6  # of what the orders are worth with no budget


def _orders(planned: Path) -> list[dict[str, str]]:
    with planned.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _total(rows: list[dict[str, str]], name: str) -> float:
    return sum(float(row[name]) for row in rows)


def under_a_budget(scale: float) -> Finding:
    size = int(100_000 * scale)
    with tempfile.TemporaryDirectory() as folder:
        items, free, capped = (Path(folder, f"{name}.csv") for name in ("items", "free", "capped"))
        apart(make_catalogue, items, size)
        apart(timed_command, *plan_command(items, free))
        budget = round(SHARE * _total(_orders(free), "order_value"))
        sides = plan_command(items, free), [*plan_command(items, capped), "--budget", budget]
        (quick, _), (slow, megabytes) = race_commands(*sides)
        rows = _orders(capped)
    used, gap = _total(rows, "order_value") / budget, float(rows[0]["gap_bound"]) / _total(rows, "relevant_cost")
    detail = f"{median_time(slow)} against {median_time(quick)}; {used:.4%} of the budget used; gap {gap:.0e} of cost"
    work = f"plan, {size:,} items under a binding budget, against none"
    return Finding(work, slow / quick, 3, False, 0.999 < used <= 1 and gap < 1e-3, detail, megabytes)
