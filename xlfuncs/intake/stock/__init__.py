"""The stock position: what is on hand, what is promised to customers, and what is coming."""
