"""What the sales reader may ask, and what it may tell the user."""

from xlfuncs.notices import NoticeKind, QuestionKind

NEED_DATES = QuestionKind(
    "lines_need_dates", "{table} has {header:quoted}, so its rows are lines and they need a date."
)
NO_DATES = QuestionKind("no_dates", "{header:quoted} in {table} holds no dates that can be read, only {cell:quoted}.")
ONE_DATE = QuestionKind("one_date", "{table} has just one date, which does not show how long its sales took.")
NO_SPAN = QuestionKind("no_span", "{table} has one row for each item and no dates. How long did its sales take?")
SERIES = QuestionKind("several_series", "{table} has several series for one item, one for each {header:quoted}.")

SUBTOTALS = NoticeKind("subtotals", "Ignored {count:#subtotal} in {table}.")
CANCELLED = NoticeKind("cancelled_sales", "Ignored {count:#row} of {table} marked as cancelled, void or draft.")
NOT_SALES = NoticeKind("not_sales", "Ignored {count:#row} of {table} for purchases, transfers or adjustments.")
FREE_LINES = NoticeKind("free_lines", "Ignored {count:#line} of {table} priced at zero (probably stock adjustments).")
UNUSED = NoticeKind("unused_columns", "{table} has columns that were not used: {headers:quoted}.")
ONE_ITEM = NoticeKind("one_item", "{table} has no item column, so its rows are all one item.")
ROW_A_PERIOD = NoticeKind("row_a_period", "{table} has no dates, so each row is a period and {per_year:g} make a year.")
DATES_WIN = NoticeKind("dates_win", "The dates in {table} set the period: a {period}, not 1/{given:g} of a year.")
SHORT = NoticeKind("short_history", "{table} covers only {weeks:#week}, which is little to judge a year's demand by.")
