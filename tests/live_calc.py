"""A real LibreOffice with the add-in, kept apart from the user's own profile and extensions."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

from tests.helpers import ROOT

UNO_PYTHON = "/usr/bin/python3"


def apart_in(folder):
    """The environment of a LibreOffice whose settings and extensions are all in this folder."""
    usable = sys.platform == "linux" and shutil.which("soffice") and os.path.exists(UNO_PYTHON)
    if not usable or subprocess.run([UNO_PYTHON, "-c", "import uno"], capture_output=True, check=False).returncode:
        pytest.skip("needs LibreOffice Calc on Linux (the packages libreoffice-calc and python3-uno)")
    places = {"HOME": folder, "XDG_CONFIG_HOME": folder, "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri()}
    return os.environ | {name: str(place) for name, place in places.items()} | {"LC_ALL": "C.UTF-8"}


def addin(action, environment):
    """As from a shell in which the virtual environment is activated."""
    command = [sys.executable, "-m", "workbooks", "addin", action]
    environment = environment | {"PATH": f"{os.path.dirname(sys.executable)}:{environment['PATH']}"}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)


class Calc:
    def __init__(self, office, driver):
        self.office, self.driver = office, driver

    def do(self, *steps):
        """Each step names a method of calc_driver.Driver. Returns the results of those that have one."""
        print(json.dumps(steps, default=str), file=self.driver.stdin, flush=True)
        return [result for result in json.loads(self.driver.stdout.readline()) if result is not None]


@contextmanager
def running_calc(folder):
    environment, pipe = apart_in(folder), f"tradecredit{os.getpid()}"
    installed = addin("install", environment)
    assert installed.returncode == 0, installed.stderr
    (folder / "xlfuncs.py").write_text("raise SystemExit('a file in the current folder was imported')")
    command = ["soffice", "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
    environment["PATH"] = f"/usr/bin:{environment['PATH']}"  # as from the desktop
    office = subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True)
    script = [UNO_PYTHON, ROOT / "tests" / "calc_driver.py", pipe]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver:
        yield Calc(office, driver)
    with suppress(ProcessLookupError):
        os.killpg(office.pid, 9)
    office.wait()
