"""Starts the local server, or opens the one that is already running on the same data folder."""

import errno
import json
import os
import secrets
import socket
import sqlite3
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from workbooks.app.guard import Guard

_ADDRESS_FILE = "address.json"  # the port and token, kept so that a bookmark and an open tab outlive a restart
_LOCK_FILE = "running.lock"
_SECONDS_TO_START = 30


def default_folder() -> Path:
    return platformdirs.user_data_path("tradecredit", appauthor=False)


def build(folder: Path, token: str, stop: Callable[[], None] | None = None) -> Guard:
    """Return the whole application, behind its guard. NiceGUI allows one in a process."""
    from fastapi import FastAPI

    from workbooks.app.desk import Desks
    from workbooks.app.page.frame import add_page

    desks = Desks(folder)
    web = FastAPI(openapi_url=None)
    add_page(web, desks, stop)
    return Guard(web, token)


def serve(
    port: int | None = None,
    data: Path | None = None,
    token: str | None = None,
    tls: tuple[Path, Path] | None = None,
    browser: bool = True,
    announce: Callable[[str], None] = lambda address: None,
) -> None:
    """Serve until stopped. `tls` is a certificate and its key, and `announce` is given the page's address."""
    folder = data or default_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def show(address: str) -> None:
        announce(address)
        if browser:  # a browser may not return until it is closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    if token:  # the Office add-in's server, which has its own address and may run beside the usual one
        with _listen(port or 0) as listener:
            _run(listener, folder, token, tls, show)
        return
    with _only_server(folder) as is_first:
        if not is_first:
            address = _running_address(folder, port)
            announce(address)
            if browser:
                webbrowser.open(address)
            return
        last_port, token = _saved_address(folder) or (0, secrets.token_urlsafe(24))
        with _listen(last_port, or_any=True) if port is None else _listen(port) as listener:
            _save_address(folder, listener.getsockname()[1], token)
            _run(listener, folder, token, tls, show)


def _address(port: int, token: str, secure: bool = False) -> str:
    return f"{'https://localhost' if secure else 'http://127.0.0.1'}:{port}/?token={token}"


def _run(
    listener: socket.socket, folder: Path, token: str, tls: tuple[Path, Path] | None, show: Callable[[str], None]
) -> None:
    import uvicorn

    def stop() -> None:
        server.should_exit = True

    certificate, key = tls or (None, None)
    config = uvicorn.Config(
        build(folder, token, None if tls else stop),
        ssl_certfile=certificate,
        ssl_keyfile=key,
        log_config=None,  # its own needs a console, and a shortcut has none
        log_level="error",
        access_log=False,
        proxy_headers=False,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    show(_address(listener.getsockname()[1], token, secure=bool(tls)))  # a request now waits on the open socket
    server.run([listener])


def _listen(port: int, or_any: bool = False) -> socket.socket:
    if not 0 <= port <= 65535:
        raise ValueError(f"{port} is not a port. Choose one from 1024 to 65535.")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as problem:
        if or_any:
            return _listen(0)
        reason = "another program is using it" if problem.errno == errno.EADDRINUSE else "it is not allowed"
        raise ValueError(f"Port {port} cannot be used, because {reason}. Choose another port.") from None


@contextmanager
def _only_server(folder: Path) -> Iterator[bool]:
    """Yield whether no other server has this folder. SQLite's lock works on every system, and ends with a kill."""
    with closing(sqlite3.connect(folder / _LOCK_FILE, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            is_first = True
        except sqlite3.OperationalError:
            is_first = False
        yield is_first


def _running_address(folder: Path, wanted_port: int | None) -> str:
    deadline = time.monotonic() + _SECONDS_TO_START
    while not (saved := _saved_address(folder)):
        if time.monotonic() > deadline:
            raise ValueError(f"tradecredit is already running on {folder}, but its address is lost. Quit it first.")
        time.sleep(0.1)
    if wanted_port and wanted_port != saved[0]:
        raise ValueError(f"tradecredit is already running on this data, at {_address(*saved)}. Use it, or quit it.")
    return _address(*saved)


def _saved_address(folder: Path) -> tuple[int, str] | None:
    try:
        saved = json.loads((folder / _ADDRESS_FILE).read_bytes())
        port, token = int(saved["port"]), str(saved["token"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return (port, token) if len(token) >= 32 and 0 < port <= 65535 else None


def _save_address(folder: Path, port: int, token: str) -> None:
    descriptor = os.open(folder / _ADDRESS_FILE, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    with open(descriptor, "w", encoding="utf-8") as file:
        json.dump({"port": port, "token": token}, file)
