"""The Office add-in, for Excel on Windows, Mac and the web: its pane, its routes, and how it is installed."""
