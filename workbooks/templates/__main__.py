from pathlib import Path

from workbooks.templates import BUILDERS, build

for name in BUILDERS:
    (Path(__file__).parent.parent / f"{name}.xlsx").write_bytes(build(name))
