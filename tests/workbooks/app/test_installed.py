"""The app as it is installed: from the wheel, with the checkout out of reach."""

import os
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.chromium import ROOT, App
from tests.workbooks.app.buyer import Buyer

pytestmark = pytest.mark.slow


def test_the_wheel_draws_every_screen_of_the_example_shop_and_serves_the_office_pane(browser, tmp_path, monkeypatch):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site := tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(site))
    where = [sys.executable, "-c", "import core, workbooks, xlfuncs; print(core, workbooks, xlfuncs)"]
    assert subprocess.check_output(where, cwd=tmp_path, text=True).count(f"{os.sep}site{os.sep}") == 3

    with App(tmp_path / "data", cwd=tmp_path) as app, browser.new_context() as tabs:
        buyer = Buyer(tabs.new_page(), app)
        buyer.press("Try the example shop")
        buyer.sees("Roastery")
        screens = (
            buyer.page.get_by_role("navigation").get_by_role("button").locator("span:last-child").all_inner_texts()
        )
        assert len(screens) == 8
        for screen in screens:
            buyer.go(screen)
        for name in ("pane.html", "functions.json", "icon-32.png"):
            assert tabs.request.get(f"{app.origin}/t/{app.token}/office/{name}").ok
        assert buyer.errors == []
    assert "Traceback" not in app.log.read_text()
