"""The add-in's routes. They stand behind the app's guard, which has checked the token."""

import asyncio
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import orjson
from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from pydantic import TypeAdapter, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from workbooks.app.office import calls, sheets
from workbooks.app.office.metadata import help_page, metadata
from workbooks.files.limits import MB

MOST_BYTES = 200 * MB
_PANE = Path(__file__).parent / "pane"
_SCRIPTS = ("server", "workbook", "blanks", "functions", "sheets", "insert", "pane")  # in the order they need
_EXCEL_ON_THE_WEB = re.compile(r"https://[a-z0-9.-]+\.(officeapps\.live\.com|cloud\.microsoft)")
_PANE_HEADERS = {
    # Excel must be able to load the page with no server, or else no cell could say that the server is not running.
    "Cache-Control": "private, max-age=31536000",
    # office.js chooses its own hosts, and differs between platforms, so the app's stricter policy would stop it.
    "Content-Security-Policy": "object-src 'none'; base-uri 'none'",
}
_SOURCES = TypeAdapter(list[sheets.PaneRange])

router = APIRouter()


def _script() -> str:
    return '"use strict";\n' + "\n".join((_PANE / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)


def _metadata(request: Request) -> dict:
    return metadata(f"{request.url.scheme}://{request.url.netloc}{request.scope['root_path']}/office/help.html")


@router.get("/office/functions.json")
def functions(request: Request) -> Response:
    """Excel on the web fetches this from its own page, so it is the one route that another origin may read."""
    origin = request.headers.get("origin", "")
    headers = {"Access-Control-Allow-Origin": origin} if _EXCEL_ON_THE_WEB.fullmatch(origin) else {}
    return JSONResponse(_metadata(request), headers=headers)


@router.get("/office/pane.html")
def pane() -> Response:
    """The page holds its scripts and the functions' names, so that the browser keeps all of it or none."""
    declared = orjson.dumps(metadata("help.html")).decode().replace("<", "\\u003c")
    page = (_PANE / "pane.html").read_text(encoding="utf-8")
    page = page.replace("/* metadata */", declared).replace("/* script */", _script())
    return HTMLResponse(page, headers=_PANE_HEADERS)


@router.get("/office/functions.js")
def script() -> Response:
    """A manifest must name a script, though a shared runtime runs the page."""
    return Response(_script(), media_type="text/javascript")


@router.get("/office/help.html")
def function_help() -> Response:
    return HTMLResponse(help_page())


@router.get("/office/icon-{size}.png")
def icon(size: Literal["16", "32", "64", "80"]) -> Response:
    # Office drops a ribbon's icon if it is told not to keep it.
    return FileResponse(_PANE / f"icon-{size}.png", headers={"Cache-Control": "private, max-age=86400"})


@router.post("/api/call")
async def call(request: Request) -> Response:
    return await _work_on(request, calls.answer)


@router.post("/office/file")
async def file(request: Request) -> Response:
    return await _work_on(request, lambda body, _: sheets.as_file(*_sources([calls.parse(body)])), "application/zip")


@router.post("/office/tables")
async def tables(request: Request) -> Response:
    return await _work_on(request, lambda body, _: orjson.dumps(sheets.find_tables(_sources(calls.parse(body)))))


@router.post("/office/sheets")
async def new_sheets(request: Request, from_1904: bool = False) -> Response:
    return await _work_on(request, lambda body, _: orjson.dumps(sheets.as_sheets(body, from_1904)))


def _sources(given: Any) -> list[sheets.PaneRange]:
    try:
        return _SOURCES.validate_python(given)
    except ValidationError:
        raise ValueError("Send a sheet as JSON, with its name and its values.") from None


async def _work_on(
    request: Request, work: Callable[[bytes, Callable[[], bool]], bytes], media_type: str = "application/json"
) -> Response:
    """Do the work in a thread, so that the page stays alive. It is given the body, and a test for a caller who left."""
    try:
        body = await _body(request)
    except ClientDisconnect:
        return Response(status_code=400)
    if body is None:
        return PlainTextResponse(f"These cells come to more than the limit of {MOST_BYTES // MB} MB. Use fewer.", 413)
    left = asyncio.ensure_future(request.receive())  # after the body, the only message is that the caller has gone
    try:
        return Response(await run_in_threadpool(work, body, left.done), media_type=media_type)
    except ValueError as problem:
        return PlainTextResponse(str(problem), 400)
    finally:
        left.cancel()


async def _body(request: Request) -> bytes | None:
    """Return the body, or None if it is past the limit. The rest is read too, or a browser would miss the reply."""
    parts, size = [], 0
    async for part in request.stream():
        size += len(part)
        if size <= MOST_BYTES:
            parts.append(part)
    return b"".join(parts) if size <= MOST_BYTES else None
