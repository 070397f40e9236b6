"""Real Chromium, and the real server in a process of its own, for the tests and the benchmark of the app."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent


def chromium_path():
    """The browser that TRADECREDIT_CHROMIUM names, or else the one on PATH; None if there is neither."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("TRADECREDIT_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_chromium(*flags):
    import pytest
    from playwright.sync_api import sync_playwright

    if not chromium_path():
        pytest.skip("needs Chromium on PATH, or TRADECREDIT_CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=list(flags))
        yield browser
        browser.close()


class App:
    """`tradecredit app` on a data folder. What it prints as errors is kept in `log`."""

    def __init__(self, folder, python=sys.executable, cwd=ROOT):
        self.folder, self.log = Path(folder), Path(folder).with_suffix(".log")
        self.command = [python, "-m", "workbooks", "app", "--no-browser", "--data", str(folder)]
        self.cwd = cwd

    def start(self):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.cwd, env=environment, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http://127.0.0.1:"), self.log.read_text()
        self.origin, _, self.token = self.url.partition("/?token=")
        self.port = int(self.origin.rpartition(":")[2])
        self.own_addresses = (f"{self.origin}/", f"{self.origin.replace('http', 'ws')}/", "data:", "blob:")
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()
