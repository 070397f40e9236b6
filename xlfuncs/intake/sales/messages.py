"""What the sales reader may ask, and what it may tell the user."""

from xlfuncs.notices import NoticeKind, QuestionKind

NEED_DATES = QuestionKind(
    "lines_need_dates", "{table} has {header:quoted}, so its rows are lines and they need a date."
)
NO_DATES = QuestionKind("no_dates", "{header:quoted} in {table} holds no dates that can be read, only {cell:quoted}.")
ONE_DATE = QuestionKind("one_date", "{table} has just one date, which does not show how long its sales took.")
NO_SPAN = QuestionKind("no_span", "{table} has one row for each item and no dates. How long did its sales take?")
SERIES = QuestionKind("several_series", "{table} has several series for one item, one for each {header:quoted}.")
CUSTOMERS = QuestionKind(
    "customers_or_items", "{header:quoted} in {table} may hold customers. Which column is the item?"
)
WHICH_CODES = QuestionKind(
    "which_codes",
    "{header:quoted} in {table} holds the codes {codes:list12}, which may tell receipts from sales. Which are sales?",
)
ALL_LATER = QuestionKind("all_sales_later", "{table} starts on {first}, so it has no sales up to {today}.")
SUDDEN_END = QuestionKind(
    "sudden_end",
    "Most items in {table} stop selling at once after {day}, although the file goes on to {last}.",
    "Part of the export is probably missing. If so, export it again.",
)

LATER = NoticeKind(
    "later_sales", "Ignored {count:#line} of {table} for days after {today} (the first is dated {first})."
)
LATER_PERIODS = NoticeKind(
    "later_periods",
    "Ignored the sales in {table} for {count} {period}{count:|s} that had not ended before {today} "
    "(the first is dated {first}).",
)
FUTURE = NoticeKind(
    "future_sales", "{table} starts in the future, on {first}. It is read as if it had already happened."
)
NOT_BEGUN = NoticeKind(
    "not_begun", "The last {period}s of {table}, {count} in all, sold nothing and are taken as blank."
)
OUT_OF_STOCK = NoticeKind(
    "out_of_stock", "{table} shows {count:#item} out of stock at times. That time is not counted."
)
_UNMATCHED = (
    "{table} has sales of {count:#code} that {count:is|are} not in {items} ({share:.0%} of the units sold). "
    "The largest: {largest:quoted}."
)
UNMATCHED = NoticeKind("unmatched_sales", _UNMATCHED)
MOSTLY_UNMATCHED = NoticeKind("unmatched_sales", _UNMATCHED + " Check that both use the same codes.", urgent=True)
OTHER_KINDS = NoticeKind("other_kinds", "Rows of {table} whose {header:quoted} is {kinds:quoted6} count as sales too.")
SALES_NEGATIVE = NoticeKind("sales_negative", "{header:quoted} in {table} is mostly negative, so minus means a sale.")
ODD_DISCOUNT = NoticeKind("odd_discount", "{header:quoted} in {table} is not all percentages, so it was not taken off.")
SUBTOTALS = NoticeKind("subtotals", "Ignored {count:#subtotal} in {table}.")
CANCELLED = NoticeKind("cancelled_sales", "Ignored {count:#row} of {table} marked as cancelled, void or draft.")
NOT_SALES = NoticeKind("not_sales", "Ignored {count:#row} of {table} for purchases, transfers or adjustments.")
FREE_LINES = NoticeKind(
    "free_lines",
    "Ignored {count:#line} of {table} priced at zero (probably {count:a stock adjustment|stock adjustments}).",
)
ONE_ITEM = NoticeKind("one_item", "{table} has no item column, so its rows are all one item.")
ROW_A_PERIOD = NoticeKind("row_a_period", "{table} has no dates, so each row is a period and {per_year:g} make a year.")
DATES_WIN = NoticeKind("dates_win", "The dates in {table} set the period: a {period}, not 1/{given:g} of a year.")
SHORT = NoticeKind("short_history", "{table} covers only {weeks:#week}, which is little to judge a year's demand by.")
