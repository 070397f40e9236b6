"""The eight screens. Each has `show(window)`, which waits for what it needs and then draws itself."""
