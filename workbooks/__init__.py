"""Files, reports and the programs around them. `workbooks.api` is the way in, for the command line and the app."""
