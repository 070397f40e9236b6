"""The worksheet functions. Each is declared once, and that declaration feeds every host and the manual."""
