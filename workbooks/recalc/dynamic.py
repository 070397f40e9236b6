"""The metadata by which Excel knows that an array formula takes the size of its result."""

import io
import posixpath

import xlsxwriter

from workbooks.files.package import Package, child, serialised

_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"


def _standard_metadata() -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet().write_dynamic_array_formula("A1", "=1")
    return Package(buffer.getvalue(), "").read("xl/metadata.xml")


def dynamic_marker(package: Package) -> str | None:
    """Return the `cm` attribute of a dynamic array, adding the metadata if the workbook has none.

    None if it has metadata of another kind only; its arrays are then saved at a fixed size.
    """
    if parts := package.linked(package.book_part, "sheetMetadata"):
        return "1" if package.xml(parts[0]).find("{*}cellMetadata/{*}bk") is not None else None
    part, links_part = (
        posixpath.join(posixpath.dirname(package.book_part), "metadata.xml"),
        package.links_part(package.book_part),
    )
    links, types = package.xml(links_part), package.xml("[Content_Types].xml")
    child(links, "Relationship", Id="rIdDynamicArrays", Type=_LINK, Target="metadata.xml")
    child(types, "Override", PartName=f"/{part}", ContentType=_CONTENT)
    package.changed |= {
        part: _standard_metadata(),
        links_part: serialised(links),
        "[Content_Types].xml": serialised(types),
    }
    return "1"
