"""What the buyer loaded, typed and approved, in one SQLite file."""
