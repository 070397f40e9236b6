"""Files on their way in and out. They are held in memory under a random key, so no route ever takes a path."""

import re
import secrets
from pathlib import PurePosixPath
from urllib.parse import quote

from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import PlainTextResponse, Response

_MOST_HELD = 20
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".eml": "message/rfc822",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def safe_file_name(name: str) -> str:
    """Return a name that every system can save, and that names no folder."""
    stem, dot, suffix = "".join(filter(str.isprintable, name)).rpartition(".")
    stem = " ".join(re.sub(r'[<>:"/\\|?*%]', " ", stem).split()).strip(". ")
    return f"{stem[:80] or 'file'}{dot}{suffix}"


class Transfers:
    def __init__(self, web: FastAPI, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self._uploads: dict[str, bytes] = {}
        self._downloads: dict[str, tuple[str, bytes]] = {}
        web.post("/upload")(self._upload)
        web.get("/download/{key}")(self._download)

    def take(self, key: str) -> bytes | None:
        return self._uploads.pop(key, None)

    def offer(self, name: str, data: bytes) -> str:
        """Return the path at which the file can be fetched."""
        return f"/download/{_hold(self._downloads, (safe_file_name(name), data))}"

    async def _upload(self, request: Request) -> Response:
        size, parts = 0, []
        async for part in request.stream():
            size += len(part)
            if max(size, int(request.headers.get("content-length", 0))) > self.most_bytes:
                return PlainTextResponse("The file is past the limit.", 413)
            parts.append(part)
        return PlainTextResponse(_hold(self._uploads, b"".join(parts)))

    async def _download(self, key: str) -> Response:
        if key not in self._downloads:
            raise HTTPException(404, "This file is no longer held. Save it again from the page.")
        name, data = self._downloads[key]
        media_type = _MEDIA_TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
        return Response(data, 200, {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}, media_type)


def _hold(held: dict, value: object) -> str:
    if len(held) >= _MOST_HELD:
        del held[next(iter(held))]
    key = secrets.token_urlsafe(12)
    held[key] = value
    return key
