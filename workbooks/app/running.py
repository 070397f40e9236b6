"""The server that is running on a data folder: its lock, its port and its token, and how to stop it."""

import http.client
import json
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import platformdirs

from workbooks.files.output import write_whole

_ADDRESS_FILE = "address.json"  # kept so that a bookmark, an open tab and Excel's manifest outlive a restart
_LOCK_FILE = "running.lock"
_SECONDS_TO_STOP = 30


def default_folder() -> Path:
    return platformdirs.user_data_path("tradecredit", appauthor=False)


@contextmanager
def only_server(folder: Path) -> Iterator[bool]:
    """Yield whether no other server has this folder. SQLite's lock works on every system, and ends with a kill."""
    with closing(sqlite3.connect(folder / _LOCK_FILE, timeout=0, isolation_level=None)) as lock:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            is_first = True
        except sqlite3.OperationalError:
            is_first = False
        yield is_first


def is_running(folder: Path) -> bool:
    if not (folder / _LOCK_FILE).exists():
        return False
    with only_server(folder) as is_first:
        return not is_first


def saved_address(folder: Path) -> tuple[int, str] | None:
    """Return the last port and the token. The port is 0 if the server has yet to run."""
    try:
        saved = json.loads((folder / _ADDRESS_FILE).read_bytes())
        port, token = int(saved["port"]), str(saved["token"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return (port, token) if len(token) >= 32 and 0 <= port <= 65535 else None


def save_address(folder: Path, port: int, token: str) -> None:
    """Replace the file in one step, since another process may be reading the token."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    (folder / _ADDRESS_FILE).touch(0o600)
    write_whole(folder / _ADDRESS_FILE, json.dumps({"port": port, "token": token}).encode())


def lasting_token(folder: Path) -> str:
    if saved := saved_address(folder):
        return saved[1]
    save_address(folder, 0, token := secrets.token_urlsafe(24))
    return token


def forget_token(folder: Path) -> None:
    (folder / _ADDRESS_FILE).unlink(missing_ok=True)


def stop(folder: Path) -> None:
    """Ask the server on this folder to stop, if there is one, and wait until it has."""
    if not is_running(folder):
        return
    port, token = saved_address(folder) or (0, "")
    with suppress(OSError), closing(http.client.HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
        connection.request("POST", "/api/stop", headers={"X-Tradecredit-Token": token})
        connection.getresponse()
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while is_running(folder):
        if time.monotonic() > deadline:
            raise ValueError("tradecredit is running and did not stop. Quit it, and run this again.")
        time.sleep(0.1)
