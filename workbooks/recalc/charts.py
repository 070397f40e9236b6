"""Charts keep a copy of the cells they show; previews draw that copy."""

import re
from collections.abc import Callable

from lxml import etree

from workbooks.files.package import Element, Package, child, serialised
from workbooks.files.xml_text import escaped
from workbooks.recalc.sheet import number_text
from xlfuncs.cells import Cell, text_of

_CHART = re.compile(r"xl/charts/chart[^/]*\.xml")
_CACHES = {"numRef": "numCache", "strRef": "strCache", "multiLvlStrRef": "multiLvlStrCache"}

Lookup = Callable[[str], list[list[Cell]] | None]


def _points(cells: list[Cell], numeric: bool) -> list[tuple[str, str]]:
    if numeric:
        return [(str(i), number_text(cell)) for i, cell in enumerate(cells) if type(cell) in (int, float)]
    return [(str(i), escaped(text_of(cell))) for i, cell in enumerate(cells) if cell is not None]


def _refresh(reference: Element, rows: list[list[Cell]]) -> bool:
    kind = etree.QName(reference).localname
    levels = [[cell for row in rows for cell in row]]
    if kind == "multiLvlStrRef":
        levels = [list(level) for level in (zip(*rows, strict=True) if len(rows) >= len(rows[0]) else rows)][::-1]
    points = [_points(level, kind == "numRef") for level in levels]
    cache = reference.find("{*}" + _CACHES[kind])
    if cache is None:
        reference.insert(1, cache := child(reference, _CACHES[kind]))
    elif [(pt.get("idx"), pt.findtext("{*}v")) for pt in cache.iter("{*}pt")] == [p for level in points for p in level]:
        return False
    for old in [part for part in cache if etree.QName(part).localname != "formatCode"]:
        cache.remove(old)
    child(cache, "ptCount", val=str(len(levels[0])))
    for level in points:
        holder = child(cache, "lvl") if kind == "multiLvlStrRef" else cache
        for index, text in level:
            child(child(holder, "pt", idx=index), "v").text = text
    return True


def refresh_charts(package: Package, lookup: Lookup) -> list[str]:
    """Bring every chart's copy up to date. Returns warnings."""
    warnings = []
    for part in filter(_CHART.fullmatch, package.parts):
        root, changed = package.xml(part), False
        if "chartEx" in part:
            warnings.append(f"{part} is a kind of chart that shows its new values only once Excel has opened it")
        for reference in list(root.iter(*("{*}" + kind for kind in _CACHES))):
            rows = lookup(source := reference.findtext("{*}f") or "")
            if rows is None:
                warnings.append(f"a chart's source {source} could not be read, so that series is left empty")
            changed |= _refresh(reference, rows or [[None]])
        if changed:
            package.changed[part] = serialised(root)
    return warnings
