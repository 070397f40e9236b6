"""`addin install --office`, `check` and `remove`, on stand-ins for Windows and macOS. The server is the real one."""

import datetime as dt
import io
import plistlib
import socket
import ssl
import stat
import sys
import threading
import time
from types import SimpleNamespace

import pytest
from fastapi import FastAPI

from tests.workbooks.office.systems_stand_in import Registry, Store
from workbooks.app import running, server
from workbooks.app.guard import Guard
from workbooks.app.office import certificate, install, manifest, routes, systems
from workbooks.cli import addin

DEVELOPER = r"SOFTWARE\Microsoft\Office\16.0\Wef\Developer"
RUN = r"SOFTWARE\Microsoft\Windows\CurrentVersion\Run"
WEF = "Library/Containers/com.microsoft.Excel/Data/Documents/wef"
on_one_system = pytest.mark.parametrize("computer", ["darwin"], indirect=True)


def without_the_page(folder, token, stop):
    web = FastAPI()
    web.include_router(routes.router)
    web.post("/api/stop")(stop)
    return Guard(web, token)


@pytest.fixture(params=["win32", "darwin"])
def computer(request, tmp_path, monkeypatch, cli):
    home, store, threads = tmp_path / "Zoë O'Neil", Store(), []
    folder, registry = home / "data", Registry({(RUN, "Other"): "other.exe"})
    (home / WEF).mkdir(parents=True)
    (home / WEF / "other.xml").write_text("Someone else's add-in")
    with socket.create_server(("127.0.0.1", 0)) as free:
        monkeypatch.setattr(manifest, "PORT", free.getsockname()[1])

    def start(command=()):
        threads.append(threading.Thread(target=server.serve, args=[None, folder, False], daemon=True))
        threads[-1].start()

    def run(*arguments, answer="y\n"):
        monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
        status, _, said = cli("addin", *arguments)
        return status, said

    def state():
        files = {path: path.read_bytes() for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"}
        return files, dict(registry.values), dict(store.names), set(store.trusted)

    monkeypatch.setattr(systems.Path, "home", lambda: home)
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(systems, "PLATFORM", request.param)
    monkeypatch.setattr(systems, "subprocess", SimpleNamespace(**vars(systems.subprocess) | {"run": store.run}))
    monkeypatch.setattr(systems, "start_apart", start)
    monkeypatch.setattr(running, "default_folder", lambda: folder)
    monkeypatch.setattr(server, "build", without_the_page)
    monkeypatch.setattr(addin, "check_interpreter", lambda: None)
    monkeypatch.setattr(addin.Calc, "find", lambda: None)
    yield SimpleNamespace(
        system=request.param,
        home=home,
        folder=folder,
        registry=registry,
        store=store,
        run=run,
        state=state,
        start=start,
    )
    running.stop(folder)
    for thread in threads:
        thread.join()


def installed(computer):
    return certificate.load(install.certificate_file(computer.folder))


def served_until(computer):
    """The last day of the certificate that the secure port shows, once the port is open."""
    deadline = time.monotonic() + 30
    while True:
        try:
            shown = ssl.get_server_certificate(("127.0.0.1", manifest.PORT), timeout=10)
            return certificate.x509.load_pem_x509_certificate(shown.encode()).not_valid_after_utc
        except ConnectionRefusedError:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def install_long_ago(computer, monkeypatch, days):
    with monkeypatch.context() as patch:
        patch.setattr(certificate, "now", lambda: dt.datetime.now(dt.UTC) - dt.timedelta(days=days))
        assert computer.run("install", "--office")[0] == 0
        running.stop(computer.folder)
    return installed(computer)


def test_install_sets_up_everything_and_remove_undoes_it(computer):
    computer.folder.mkdir()
    (computer.folder / "orders.sqlite").write_text("The user's orders")
    before = computer.state()
    status, said = computer.run("install", "--office")
    assert status == 0
    assert said.index("Trust it? [y/N]") < said.index("installed.") < said.index("Upload My Add-in")
    written = computer.folder / "office" / "manifest.xml"
    assert f"https://localhost:{manifest.PORT}/t/{running.lasting_token(computer.folder)}/" in written.read_text()
    assert computer.store.trusted == {"A" * 40, installed(computer).thumbprint}
    if computer.system == "win32":
        assert computer.registry.values[DEVELOPER, manifest.ID] == str(written)
        assert computer.registry.values[RUN, "tradecredit"].endswith(" -m workbooks app --no-browser")
    else:
        assert (computer.home / WEF / "tradecredit.xml").read_bytes() == written.read_bytes()
        [agent] = [plistlib.loads(path.read_bytes()) for path in (computer.home / "Library/LaunchAgents").iterdir()]
        assert agent["RunAtLoad"]
        assert agent["ProgramArguments"] == [sys.executable, "-E", "-P", "-m", "workbooks", "app", "--no-browser"]
    keys = [path for path, data in computer.state()[0].items() if b"PRIVATE KEY" in data]
    assert [path.read_text().count("BEGIN PRIVATE KEY") for path in keys] == [1]  # the server's, not the authority's
    assert sys.platform == "win32" or stat.S_IMODE(keys[0].stat().st_mode) == 0o600

    status, said = computer.run("check")
    assert (status, "the installation is sound" in said) == (0, True)
    first = installed(computer).thumbprint
    status, said = computer.run("install", "--office", answer="")  # a second time, there is nothing to ask
    assert (status, "Trust it?" in said, installed(computer).thumbprint) == (0, False, first)

    assert computer.run("remove")[0] == 0
    assert computer.state() == before
    assert not running.is_running(computer.folder)
    assert computer.run("remove", "--office") == (0, "Office: it was not installed.\n")
    assert computer.run("check", "--office")[0] == 1


def test_nothing_is_changed_unless_the_user_agrees_both_here_and_to_the_system(computer):
    before = computer.state()
    for answer, reason in (("n\n", "cannot work without"), ("\n", "cannot work without"), ("", "add --yes")):
        status, said = computer.run("install", "--office", answer=answer)
        assert (status, reason in said, computer.state()) == (1, True, before)
    computer.store.user_confirms = False
    status, said = computer.run("install", "--office", "--yes", answer="")
    assert (status, computer.state()) == (1, before)
    assert "did not trust the certificate (The user cancelled)" in said


def test_check_names_each_fault_and_install_mends_them(computer):
    def check():
        status, said = computer.run("check", "--office")
        assert status == 1
        return said

    computer.run("install", "--office")
    running.stop(computer.folder)
    assert "is not running" in check()
    computer.registry.values[RUN, "tradecredit"] = "moved.exe"
    for agent in computer.home.glob("Library/LaunchAgents/*"):
        agent.unlink()
    assert "not set to start when you log in" in check()
    computer.registry.values.pop((DEVELOPER, manifest.ID), None)
    (computer.home / WEF / "tradecredit.xml").unlink(missing_ok=True)
    assert "Excel has not been told" in check()
    running.forget_token(computer.folder)
    assert "its token has changed" in check()
    computer.store.trusted.clear()
    if computer.system == "win32":
        computer.store.names.clear()
    assert "not trusted" in check()
    install.certificate_file(computer.folder).write_text("damaged")
    assert "missing or damaged" in check()
    assert computer.run("install", "--office")[0] == computer.run("check", "--office")[0] == 0
    assert [name for name in computer.store.names if name != "A" * 40] == [installed(computer).thumbprint]


@on_one_system
def test_remove_finds_the_certificate_after_the_data_folder_has_been_deleted(computer):
    before = computer.state()
    computer.run("install", "--office")
    running.stop(computer.folder)
    install.shutil.rmtree(computer.folder)
    assert computer.run("remove", "--office")[0] == 0
    assert computer.state() == before


@on_one_system
def test_install_renews_an_expiring_certificate(computer, monkeypatch):
    old = install_long_ago(computer, monkeypatch, days=800)
    assert f"the last day of its certificate is {old.expires:%Y-%m-%d}" in computer.run("check")[1]
    assert "Trust it?" in computer.run("install", "--office")[1]
    assert served_until(computer) - old.expires > dt.timedelta(days=799)
    assert computer.store.trusted == {"A" * 40, installed(computer).thumbprint}


def test_the_running_server_renews_an_expiring_certificate_if_the_user_agrees(computer, monkeypatch):
    old = install_long_ago(computer, monkeypatch, days=800)
    computer.store.user_says_yes = False
    system = systems.this_system()
    install.Office(computer.folder, system, system.ask).renew(serving=None)
    assert (computer.store.questions, installed(computer).thumbprint) == ([install.RENEW_QUESTION], old.thumbprint)

    computer.store.user_says_yes = True
    computer.start()
    deadline = time.monotonic() + 30
    while old.thumbprint in computer.store.trusted and time.monotonic() < deadline:
        time.sleep(0.05)
    assert served_until(computer) - old.expires > dt.timedelta(days=799)
    assert computer.run("check")[0] == 0


@on_one_system
def test_a_port_that_another_program_holds_is_named_and_the_app_still_runs(computer, monkeypatch):
    with socket.create_server(("127.0.0.1", manifest.PORT)) as other:
        threading.Thread(target=lambda: other.accept()[0].close(), daemon=True).start()
        status, said = computer.run("install", "--office")
        assert (status, f"is using port {manifest.PORT}" in said) == (1, True)
        deadline = time.monotonic() + 30
        while not running.saved_address(computer.folder)[0] and time.monotonic() < deadline:
            time.sleep(0.05)
        running.stop(computer.folder)  # which it could not do unless the plain port were served


@pytest.mark.parametrize("computer", ["linux"], indirect=True)
def test_elsewhere_the_manifest_can_be_built_and_install_says_where_it_works(computer, tmp_path):
    status, said = computer.run("install", "--office")
    assert (status, "Windows and Mac only" in said) == (2, True)
    status, said = computer.run("build", "-o", "manifest.xml")
    assert (status, "do not share it" in said) == (0, True)
    assert (tmp_path / "manifest.xml").read_bytes() == manifest.manifest(running.lasting_token(computer.folder))
