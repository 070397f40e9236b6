"""The buyer's window: a local server, its page, and the store of what was typed and approved."""
