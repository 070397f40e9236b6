"""Runs the Office add-in in Chromium, on Microsoft's own office.js, with excel.js in place of Excel.

`npm install` in this folder fetches Microsoft's packages. No name but localhost resolves, so no request leaves.
"""

import base64
import json
import os
import shutil
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI
from fastapi.responses import HTMLResponse
from playwright.sync_api import sync_playwright

from tests.chromium import chromium_path
from workbooks.app.guard import Guard
from workbooks.app.office import routes
from workbooks.app.server import _listen, settings_for
from xlfuncs.cells import as_rows
from xlfuncs.functions.declare import FUNCTIONS

HERE = Path(__file__).parent
PACKAGES = HERE / "node_modules"
TOKEN = "token-of-the-tests-0123456789abcdef"
OTHER_NAME = "shop.test"  # it is mapped to this machine
_HOSTED = "https://appsforoffice.microsoft.com/lib/1/hosted/"


def missing():
    """Return what has to be installed first, if anything."""
    if not PACKAGES.exists():
        return "Microsoft's packages (npm install --prefix tests/office_js)"
    programs = {"chromium": chromium_path(), "node": shutil.which("node"), "certutil": shutil.which("certutil")}
    return ", ".join(name for name, path in programs.items() if not path)


class Server:
    """The add-in's routes behind the guard, in a thread, with an empty page in place of the app."""

    def __init__(self, pem_file=None):
        self.web, self.pem_file, self.port = FastAPI(), pem_file, 0
        self.web.include_router(routes.router)
        self.web.get("/")(lambda: HTMLResponse("<title>app</title>"))

    def start(self):
        listener = _listen(self.port)
        self.port = listener.getsockname()[1]
        self.running = uvicorn.Server(settings_for(Guard(self.web, TOKEN), self.pem_file))
        self.thread = threading.Thread(target=self.running.run, args=[[listener]], daemon=True)
        self.thread.start()
        while not self.running.started and self.thread.is_alive():
            time.sleep(0.01)
        return self

    def stop(self, *_):
        self.running.should_exit = True
        self.thread.join()

    __enter__, __exit__ = start, stop


@contextmanager
def chromium(home, *trusted):
    """Yield a browser whose own throw-away store, under `home`, trusts the authorities of these certificates."""
    store = home / ".pki" / "nssdb"
    store.mkdir(parents=True)
    certutil = ["certutil", "-d", f"sql:{store}"]
    subprocess.run([*certutil, "-N", "--empty-password"], check=True)
    for made in trusted:
        subprocess.run([*certutil, "-A", "-t", "C,,", "-n", made.thumbprint], input=made.authority_as_der(), check=True)
    rules = f"--host-resolver-rules=MAP {OTHER_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(),
            args=[rules, "--no-proxy-server", "--disable-quic"],
            env={**os.environ, "HOME": str(home), "XDG_DATA_HOME": str(home / "data")},
        )
        yield browser
        browser.close()


class Excel:
    """A pane in a window 350 pixels wide, and the workbook behind it."""

    def __init__(self, context, port, token=TOKEN, **workbook):
        self.page, self.errors, self.batches, self.last_id = context.new_page(), [], [], 0
        self.page.set_viewport_size({"width": 350, "height": 720})
        stand_in = (HERE / "excel.js").read_text(encoding="utf-8")
        self.page.add_init_script(f"{stand_in}; Object.assign(window.excel ?? {{}}, {json.dumps(workbook)});")
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: request.url.endswith("/api/call") and self.batches.append(request))
        # Playwright's own routing would turn off the browser's cache, which the pane relies on.
        self.session = context.new_cdp_session(self.page)
        self.session.on("Fetch.requestPaused", self._answer_for_microsoft)
        self.session.send("Fetch.enable", {"patterns": [{"urlPattern": f"{_HOSTED}*"}]})
        self.page.goto(f"https://localhost:{port}/t/{token}/office/pane.html")
        self.page.wait_for_function("excel.isListening()")
        self.add_sheet("Sheet1", [])

    def _answer_for_microsoft(self, event):
        path = PACKAGES / "@microsoft/office-js/dist" / urlsplit(event["request"]["url"].removeprefix(_HOSTED)).path
        is_wanted = path.is_file() and "telemetry" not in str(path)
        body = base64.b64encode(path.read_bytes() if is_wanted else b"").decode()
        wanted = {"Content-Type": "text/javascript; charset=utf-8", "Access-Control-Allow-Origin": "*"}
        headers = [{"name": name, "value": value} for name, value in wanted.items()]
        reply = {"requestId": event["requestId"], "responseCode": 200, "responseHeaders": headers, "body": body}
        self.session.send("Fetch.fulfillRequest", reply)

    def run(self, function, *arguments):
        """Call a function in the page. JSON is far quicker than Playwright's own encoding for a large table."""
        script = f"async (text) => JSON.stringify((await ({function})(...JSON.parse(text))) ?? null)"
        return json.loads(self.page.evaluate(script, json.dumps(arguments)))

    def add_sheet(self, name, rows, formats=(), visibility="Visible"):
        """Add a sheet, and return its cells as an argument."""
        self.run("(...sheet) => void excel.addSheet(...sheet)", name, rows, formats, visibility)
        return {"range": [name, 0, 0, len(rows), max(map(len, rows), default=0)]}

    def sheets(self):
        return self.run("() => Object.fromEntries(excel.sheets.map((sheet) => [sheet.Name, sheet.cells]))")

    def as_ranges(self, arguments):
        """Put each argument on a sheet of its own. None is an omitted one."""
        names = (f"Bob's {self._next_id()}" for _ in arguments)
        return [None if cells is None else self.add_sheet(next(names), as_rows(cells)) for cells in arguments]

    def _next_id(self):
        self.last_id += 1
        return self.last_id

    def prepare(self, calls):
        """Return (name, arguments) pairs as Excel sends them, with null for each argument left off the end."""
        padded = [(name, [*given] + [None] * (len(FUNCTIONS[name].arguments) - len(given))) for name, given in calls]
        return [{"id": self._next_id(), "name": name, "args": arguments} for name, arguments in padded]

    def start(self, *calls):
        prepared = self.prepare(calls)
        self.run("(calls) => excel.send(excel.messages(calls))", prepared)
        return [call["id"] for call in prepared]

    def results(self, ids):
        self.page.wait_for_function("ids => ids.every((id) => id in excel.results)", arg=ids, timeout=120_000)
        return self.run("(ids) => ids.map((id) => excel.results[id])", ids)

    def call(self, name, *arguments):
        return self.results(self.start((name, arguments)))[0]
