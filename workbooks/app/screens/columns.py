"""The column that most tables start with."""

from typing import Any

from workbooks.app.page.table import Column
from workbooks.app.page.window import Window


def item_column(window: Window) -> Column[Any]:
    """An item's code, which opens it, above its description. A line of the plan also has a `name` and a `key`."""
    return Column(
        "Item",
        lambda row: getattr(row, "name", row.item),
        below=lambda row: row.description or "",
        look="main",
        pressed=lambda row: window.go("item", item=getattr(row, "key", row.item)),
    )
