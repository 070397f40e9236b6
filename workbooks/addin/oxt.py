"""Builds the LibreOffice Calc extension."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

from workbooks.addin import calc
from xlfuncs.functions.declare import FUNCTIONS

IDENTIFIER = calc.SERVICE
_PACKAGE = "tradecredit_calc"  # all extensions share one import path
_TABLE = "sequence< sequence< any > >"  # even for one cell: Python cannot give a table where the type is `any`
_MEDIA = {
    "functions.idl": "application/vnd.sun.star.uno-typelibrary;type=RDB",
    "component.py": "application/vnd.sun.star.uno-component;type=Python",
    "CalcAddIns.xcu": "application/vnd.sun.star.configuration-data",
    "Jobs.xcu": "application/vnd.sun.star.configuration-data",
}


def _interface() -> str:
    """Declare the functions in IDL source, which LibreOffice reads with no compiler from its SDK.

    Calc itself fills an argument of the type XPropertySet, with the calling document.
    """
    methods = ""
    for name, declaration in FUNCTIONS.items():
        arguments = "".join(f", [in] any p{i}" for i in range(len(declaration.arguments)))
        methods += f"  {_TABLE} {name}([in] com::sun::star::beans::XPropertySet document{arguments});\n"
    return f"module org {{ module tradecredit {{ interface XFunctions {{\n{methods}}}; }}; }};\n"


def _node(name: str, inside: str = "", **texts: str) -> str:
    lang = {key: "" if key in ("Category", "Service") else ' xml:lang="en-US"' for key in texts}
    properties = "".join(
        f'<prop oor:name="{k}"><value{lang[k]}>{escape(text)}</value></prop>' for k, text in texts.items()
    )
    return f'<node oor:name="{name}" oor:op="replace">{properties}{inside}</node>'


def _group(name: str, inside: str) -> str:
    return f'<node oor:name="{name}">{inside}</node>'


def _configuration(name: str, inside: str) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">{inside}</oor:component-data>'
    )


def _descriptions() -> str:
    functions = ""
    for name, declaration in FUNCTIONS.items():
        arguments = "".join(
            _node(f"p{i}", DisplayName=a.name, Description=a.help) for i, a in enumerate(declaration.arguments)
        )
        texts = {
            "DisplayName": name,
            "Description": declaration.summary,
            "Category": "Add-In",
            "CompatibilityName": name,
        }
        functions += _node(name, _group("Parameters", arguments), **texts)
    return _configuration("CalcAddIns", _group("AddInInfo", _node(IDENTIFIER, _group("AddInFunctions", functions))))


def _jobs() -> str:
    job = f"{IDENTIFIER}.opening"
    events = "".join(
        f'<node oor:name="{event}" oor:op="fuse">{_group("JobList", _node(job))}</node>'
        for event in ("OnCreate", "OnLoadFinished", "OnLoad")
    )
    return _configuration("Jobs", _group("Jobs", _node(job, Service=job)) + _group("Events", events))


def worker_command(interpreter: str) -> list[str]:
    """Return the worker's command. -E and -P keep PYTHONPATH and a workbook's folder off the import path."""
    return [interpreter, "-E", "-P", "-m", "xlfuncs.worker"]


def _parts(interpreter: str) -> dict[str, str]:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{p}" manifest:media-type="{m}"/>' for p, m in _MEDIA.items()
    )
    settings = {"command": worker_command(interpreter), "functions": list(FUNCTIONS)}
    sources = sorted(Path(calc.__file__).parent.glob("*.py"))
    return {
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">{entries}</manifest:manifest>',
        "functions.idl": _interface(),
        "component.py": f"from {_PACKAGE}.component import g_ImplementationHelper\n",
        **{f"pythonpath/{_PACKAGE}/{path.name}": path.read_text("utf-8") for path in sources},
        f"pythonpath/{_PACKAGE}/settings.json": json.dumps(settings),
        "CalcAddIns.xcu": _descriptions(),
        "Jobs.xcu": _jobs(),
    }


def version(interpreter: str) -> str:
    """Return a version number that changes with the contents, so that an outdated extension can be noticed."""
    return f"1.{zlib.crc32(json.dumps(_parts(interpreter)).encode())}"


def build_oxt(interpreter: str) -> bytes:
    description = (
        '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version(interpreter)}"/>'
        '<display-name><name lang="en">tradecredit</name></display-name></description>'
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {"description.xml": description, **_parts(interpreter)}.items():
            archive.writestr(name, text)
    return buffer.getvalue()
