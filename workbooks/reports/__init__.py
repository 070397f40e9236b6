"""Results as printed tables, .csv, .json and report workbooks."""
