"""`tradecredit orders --cash` against the same orders with no limit."""

import csv
import tempfile
from pathlib import Path

from benchmarks.measure import Finding, apart, median_time, race_commands, timed_command
from benchmarks.orders import make_shop

TERMS = ("net 14", "2/10 net 30", "prepaid", "30% now, balance 60 days", "net 7")


def _with_payment_terms(path: Path) -> None:
    """Give the suppliers terms that take cash soon, and every other one longer credit on a larger order."""
    with path.open(newline="") as file:
        header, *rows = csv.reader(file)
    own = [[*row, TERMS[number % len(TERMS)], "", ""] for number, row in enumerate(rows)]
    tiers = [[row[0], *[""] * (len(header) - 1), "net 60", 60_000, "1%"] for row in rows[::2]]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([[*header, "terms", "from_value", "discount"], *own, *tiers])


def _lines(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def against_no_limit(scale: float, items: int) -> Finding:
    size = max(int(items * scale), 20)
    with tempfile.TemporaryDirectory() as name:
        shop, limited, free = apart(make_shop, Path(name), size, 104), Path(name, "limited.csv"), Path(name, "free.csv")
        _with_payment_terms(Path(name, "suppliers.csv"))
        apart(timed_command, "orders", *shop, "-o", free)
        wanted = sum(float(line["line_value"]) for line in _lines(free))
        commands = ["orders", *shop, "--cash", round(wanted / 20), "-o", limited], ["orders", *shop, "-o", free]
        (seconds, megabytes), (free_seconds, _) = race_commands(*commands, rounds=3 if size < 10_000 else 2)
        lines = _lines(limited)
    ordered, gap = sum(float(line["line_value"]) for line in lines), float(lines[0]["gap_bound"]) if lines else 0.0
    detail = (
        f"{median_time(seconds)}; no limit {median_time(free_seconds)}; they order {ordered:,.0f} and {wanted:,.0f}"
    )
    work = f"orders --cash, {size:,} items, against orders"
    return Finding(
        work, seconds / free_seconds, 3, False, ordered != wanted, f"{detail}, gap {gap:,.2f}", megabytes, 1024
    )
