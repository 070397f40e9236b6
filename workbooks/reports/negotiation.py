"""The answer sheets of compare --joint and breakeven --joint, and their blocks of the summary."""

import numpy as np
from numpy import ndarray

from workbooks.reports.answer_sheet import AnswerSheet, headed_columns, write_answer_sheet
from workbooks.reports.answers import ASK_FOR, BEST_OFFERS
from workbooks.reports.summary import TOP, Summary
from workbooks.reports.tables import result_column
from workbooks.reports.writer import ReportBook
from xlfuncs.intake.terms.schedules import NO_SUPPLIER
from xlfuncs.results.notes import counted
from xlfuncs.results.table import Results


def is_by_supplier(results: Results) -> bool:
    """Tell whether the rows are about whole orders, and not about single items."""
    return "item" not in results.sources


def _largest_gains(results: Results, rows: ndarray) -> list[int]:
    gain = results.numbers("gain")
    return sorted(np.flatnonzero(rows & (gain > 0)).tolist(), key=lambda row: -gain[row])


def _best_offers(offers: Results) -> list[int]:
    """Return the row of each supplier's best offer that beats today's terms, the largest gain first."""
    supplier = offers["supplier"]
    return _largest_gains(offers, np.append(True, supplier[1:] != supplier[:-1]))


def _offers_headline(offers: Results) -> str:
    best, gain = _best_offers(offers), offers.numbers("gain")
    if np.isnan(gain).all():
        return "No offer could be set beside today's terms. Each row says why."
    if not best:
        return "No offer beats today's terms."
    first = f"'{offers['offer'][best[0]]}' gains {gain[best[0]]:,.2f} a year on today's terms"
    first += f" with {offers['supplier'][best[0]]}." if offers["supplier"][best[0]] != NO_SUPPLIER else "."
    others = f" The best offers of {counted(len(best), 'supplier')} gain {gain[best].sum():,.2f} in all."
    return f"The offer {first}{others if len(best) > 1 else ''}"


def _asks_headline(asks: Results) -> str:
    if not (rows := _largest_gains(asks, ~asks.failed)):
        return "None of these requests would gain anything. Each row says why."
    supplier, ask, gain = (asks[name][rows[0]] for name in ("supplier", "ask", "gain"))
    whom = "" if supplier == NO_SUPPLIER else f" from {supplier}"
    return f"The request that is worth most is {ask}{whom}: {gain:,.2f} a year."


def headline(results: Results) -> str:
    return _offers_headline(results) if "offer" in results.sources else _asks_headline(results)


def failures(results: Results) -> list[str]:
    """Say why some rows have no figures: once for each offer, or once for each supplier."""
    names = [name for name in ("supplier", "offer") if name in results.sources]
    rows = np.flatnonzero(results.failed).tolist()
    return list(
        dict.fromkeys(f"{', '.join(results[name][row] for name in names)}: {results['note'][row]}" for row in rows)
    )


def offers_sheet(formats: ReportBook, offers: Results) -> None:
    headers = {
        "supplier": "Supplier",
        "offer": "Offer",
        "rank": "Rank",
        "gain": "Gain a year on today",
        "order_every_days": "Order every (days)",
        "order_value": "Average order at list cost",
        "even_discount": "Extra discount to equal the best",
    }
    remarks = ["Each offer is valued by the best plan for all of its supplier's items, which share their orders."]
    why = result_column(offers, "note", "How you would order")
    answer = AnswerSheet("Which offer to take", _offers_headline(offers), remarks, headed_columns(offers, headers), why)
    write_answer_sheet(formats, BEST_OFFERS, answer, len(offers))


def asks_sheet(formats: ReportBook, asks: Results) -> None:
    headers = {
        "supplier": "Supplier",
        "ask": "Ask for",
        "gain": "Worth a year",
        "equal_discount": "Same as a discount of",
        "purchases": "On purchases a year of",
    }
    remarks = ["Each is valued by itself, against the best plan on today's terms, so the figures do not add up."]
    why = result_column(asks, "note", "Why")
    answer = AnswerSheet(
        "What to ask each supplier for", _asks_headline(asks), remarks, headed_columns(asks, headers), why
    )
    write_answer_sheet(formats, ASK_FOR, answer, len(asks))


def gains_summary(summary: Summary, results: Results) -> None:
    """List and chart the offers, or the requests, that gain most."""
    label, title = ("offer", "Offers") if "offer" in results.sources else ("ask", "Requests")
    rows = _largest_gains(results, ~results.failed)[:TOP]
    if lines := [(f"{results['supplier'][row]}: {results[label][row]}", float(results["gain"][row])) for row in rows]:
        series = summary.block(f"{title} that gain most on today's terms", lines)
        summary.chart(series, title.removesuffix("s"), "Gain a year")
