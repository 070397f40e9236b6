import sqlite3
from contextlib import closing

import pytest

from tests.chromium import App, open_chromium
from tests.workbooks.app.buyer import Buyer
from workbooks.app.store.database import Store


@pytest.fixture(scope="module")
def browser():
    with open_chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with App(tmp_path_factory.mktemp("app") / "data") as app:
        yield app


@pytest.fixture(scope="module")
def tabs(browser):
    """One context for a module, so that the page's libraries are fetched and compiled once."""
    return browser.new_context(viewport={"width": 1400, "height": 900})


@pytest.fixture
def open_tab(app, tabs, tmp_path):
    """Opens tabs on an empty store. In the end, none may have left an error or asked another host for anything."""
    with (
        closing(sqlite3.connect(Store(tmp_path / "empty.sqlite").path)) as empty,
        closing(sqlite3.connect(app.folder / "tradecredit.sqlite")) as store,
    ):
        empty.backup(store)
    buyers, logged = [], len(app.log.read_text())

    def open_tab(query=""):
        buyers.append(Buyer(tabs.new_page(), app, query))
        return buyers[-1]

    yield open_tab
    for buyer in buyers:
        buyer.page.close()
    assert [error for buyer in buyers for error in buyer.errors] == []
    assert [url for buyer in buyers for url in buyer.requests if not url.startswith(app.own_addresses)] == []
    assert "Traceback" not in app.log.read_text()[logged:], app.log.read_text()[logged:]


@pytest.fixture
def buyer(open_tab):
    return open_tab()
