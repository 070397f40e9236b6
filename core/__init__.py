"""The mathematics, on numpy columns. Internal: scripts should use `xlfuncs`."""
