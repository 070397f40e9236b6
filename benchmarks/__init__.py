"""`python -m benchmarks` measures each speed target as a ratio within one run. docs/speed.md has the method."""
