"""Lets in only the user's own page: every request and socket must show our Host, our Origin and the secret token.

A task pane is a third-party frame, which gets no cookies. So the page loads everything from under /t/TOKEN/, and
the token travels in the path. It may also come as ?token=, or in the header X-Tradecredit-Token.
"""

from secrets import compare_digest
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

TOKEN_HEADER = "X-Tradecredit-Token"
_OPEN_TO_OTHER_ORIGINS = "/office/functions.json"  # Excel on the web fetches it from its own page, with the token
_DEFAULT_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    # Vue compiles its templates in the page, which needs inline scripts and eval. No other host can be reached.
    "Content-Security-Policy": "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; object-src 'none'; base-uri 'none'; form-action 'none'",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str) -> None:
        self.app, self.token, self.prefix = app, token, f"/t/{token}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        token_in_path, path = _split_path(scope["path"])
        reason = self._reason_to_refuse(scope, token_in_path, path)
        if reason and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        elif reason:
            await PlainTextResponse(reason, 403, _DEFAULT_HEADERS)(scope, receive, send)
        else:
            headers = [(name, value) for name, value in scope["headers"] if not name.startswith(b"x-forwarded-")]
            inner = {**scope, "root_path": self.prefix, "path": self.prefix + path, "headers": headers}
            await self.app(inner, receive, _with_our_headers(send, path))

    def _reason_to_refuse(self, scope: Scope, token_in_path: str, path: str) -> str | None:
        headers, port = Headers(scope=scope), scope["server"][1]
        hosts = headers.getlist("host")
        if hosts not in ([f"127.0.0.1:{port}"], [f"localhost:{port}"]):
            return "tradecredit answers only on this computer, at 127.0.0.1."
        scheme = "https" if scope["scheme"] in ("https", "wss") else "http"
        is_foreign = any(origin != f"{scheme}://{hosts[0]}" for origin in headers.getlist("origin"))
        if is_foreign and (scope.get("method"), path) != ("GET", _OPEN_TO_OTHER_ORIGINS):
            return "tradecredit answers only its own page."
        in_query = parse_qs(scope["query_string"].decode("latin-1")).get("token", [])
        offered = [token_in_path, *in_query, *headers.getlist(TOKEN_HEADER)]
        if not any(compare_digest(token.encode(errors="replace"), self.token.encode()) for token in offered):
            return "This address lacks its secret token. Open tradecredit from its shortcut, or run: tradecredit app"
        return None


def _split_path(path: str) -> tuple[str, str]:
    """Return the token that the path starts with, if any, and the rest of the path."""
    if not path.startswith("/t/"):
        return "", path
    token, _, rest = path.removeprefix("/t/").partition("/")
    return token, f"/{rest}"


def _with_our_headers(send: Send, path: str) -> Send:
    """Add the headers that a route has not set itself, and drop the CORS headers that the socket library adds."""

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            message["headers"] = [
                (name.lower(), value)
                for name, value in message.get("headers", [])
                if path == _OPEN_TO_OTHER_ORIGINS or not name.lower().startswith(b"access-control-")
            ]
            headers = MutableHeaders(scope=message)
            for name, value in _DEFAULT_HEADERS.items():
                headers.setdefault(name, value)
            if path.startswith("/_nicegui/") and message["status"] == 200:  # libraries, under their version
                headers["Cache-Control"] = "private, max-age=31536000, immutable"
        await send(message)

    return sending
