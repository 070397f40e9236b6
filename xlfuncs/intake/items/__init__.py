"""The items table as checked columns."""
