"""Payments to suppliers, and today's orders within a limit on them. docs/mathematics/cash.md has the method."""
