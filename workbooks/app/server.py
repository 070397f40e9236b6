"""Starts the local server, or opens the one that is already running on the same data folder.

It has a plain port for the browser and, once the Office add-in is installed, a secure one for Excel.
"""

import asyncio
import errno
import logging
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from workbooks.app import running
from workbooks.app.guard import Guard
from workbooks.app.office import certificate, install, manifest, routes
from workbooks.app.running import default_folder

_SECONDS_TO_START = 30


def build(folder: Path, token: str, stop: Callable[[], None] | None = None) -> Guard:
    """Return the whole application, behind its guard. NiceGUI allows one in a process."""
    from workbooks.app.desk import Desks
    from workbooks.app.page.frame import add_page

    desks = Desks(folder)
    web = FastAPI(openapi_url=None)
    web.include_router(routes.router)
    if stop:
        web.post("/api/stop")(stop)
    add_page(web, desks, stop)
    return Guard(web, token)


def serve(
    port: int | None = None,
    data: Path | None = None,
    browser: bool = True,
    announce: Callable[[str], None] = lambda address: None,
) -> None:
    """Serve until stopped. `announce` is given the page's address."""
    folder = data or default_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with running.only_server(folder) as is_first:
        if not is_first:
            address = _running_address(folder, port)
            announce(address)
            if browser:
                webbrowser.open(address)
            return
        token = running.lasting_token(folder)
        last_port, _ = running.saved_address(folder) or (0, token)
        with _listen(last_port, or_any=True) if port is None else _listen(port) as listener:
            running.save_address(folder, listener.getsockname()[1], token)

            def stop() -> None:
                server.should_exit = True

            server = _Server(build(folder, token, stop), folder)
            announce(address := _address(listener.getsockname()[1], token))  # a request now waits on the open socket
            if browser:  # a browser may not return until it is closed
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run([listener])


def settings_for(app: Guard, pem_file: Path | None = None) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        ssl_certfile=pem_file,
        lifespan="off" if pem_file else "auto",  # the plain port starts and stops the application
        log_config=None,  # its own needs a console, and a shortcut has none
        log_level="error",
        access_log=False,
        proxy_headers=False,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )


class _Server(uvicorn.Server):
    """Serves the plain port, and the secure one for as long as that."""

    def __init__(self, app: Guard, folder: Path) -> None:
        super().__init__(settings_for(app))
        self.app, self.folder = app, folder

    async def main_loop(self) -> None:
        pem_file = install.certificate_file(self.folder)
        if certificate.load(pem_file) is None:
            return await super().main_loop()
        try:
            listener = _listen(manifest.PORT)
        except ValueError:
            logging.getLogger(__name__).error("Excel cannot reach tradecredit. Run: tradecredit addin check --office")
            return await super().main_loop()
        secure = uvicorn.Server(settings_for(self.app, pem_file))
        secure.capture_signals = nullcontext  # type: ignore[assignment, method-assign]
        secure.config.load()
        threading.Thread(target=install.keep_renewed, args=[self.folder, secure.config.ssl], daemon=True).start()
        serving = asyncio.create_task(secure.serve([listener]))
        await super().main_loop()
        secure.should_exit = True
        await serving


def _address(port: int, token: str) -> str:
    return f"http://127.0.0.1:{port}/?token={token}"


def _listen(port: int, or_any: bool = False) -> socket.socket:
    if not 0 <= port <= 65535:
        raise ValueError(f"{port} is not a port. Choose one from 1024 to 65535.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as problem:
        if or_any:
            return _listen(0)
        reason = "another program is using it" if problem.errno == errno.EADDRINUSE else "it is not allowed"
        raise ValueError(f"Port {port} cannot be used, because {reason}. Choose another port.") from None
    # asyncio does this only for sockets of its own making. Without it, the end of a reply can wait for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _running_address(folder: Path, wanted_port: int | None) -> str:
    deadline = time.monotonic() + _SECONDS_TO_START
    while not ((saved := running.saved_address(folder)) and saved[0]):
        if time.monotonic() > deadline:
            raise ValueError(f"tradecredit is already running on {folder}, but its address is lost. Quit it first.")
        time.sleep(0.1)
    if wanted_port and wanted_port != saved[0]:
        raise ValueError(f"tradecredit is already running on this data, at {_address(*saved)}. Use it, or quit it.")
    return _address(*saved)
