"""Checked columns in, answers out. This layer makes the decisions, and is the only one that calls a solver."""
