"""Only our own page gets in. Every request here goes to a server that the test started, on 127.0.0.1."""

import http.client
import re
import socket
import subprocess

import pytest

pytestmark = pytest.mark.slow

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


def ask(app, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=60)
    connection.request(method, path, body, headers)
    response = connection.getresponse()
    response.body = b"" if response.status == 101 else response.read()
    connection.close()
    assert not [name for name in response.headers if name.lower().startswith(("access-control-", "set-cookie"))]
    return response


@pytest.fixture(scope="module")
def routes(app):
    """Each kind of route, with the status that it gives to our own page."""
    page = ask(app, f"/?token={app.token}").body.decode()
    script = re.search(r"/_nicegui/[^/]+/static/nicegui\.js", page)[0]
    return {
        "page": ("GET", "/", {}, 200),
        "script": ("GET", script, {}, 200),
        "upload": ("POST", "/upload", {}, 200),
        "download": ("GET", "/download/none", {}, 404),
        "polling": ("GET", SOCKET + "polling", {}, 200),
        "socket": ("GET", SOCKET + "websocket", UPGRADE, 101),
    }


@pytest.mark.parametrize("route", ["page", "script", "upload", "download", "polling", "socket"])
def test_a_request_needs_the_token_our_host_and_our_origin(app, routes, route):
    method, path, headers, accepted = routes[route]
    ours = f"/t/{app.token}{path}"

    def status(path, **more):
        return ask(app, path, method, **headers, **more).status

    assert status(ours, Origin=app.origin) == accepted
    assert status(path, **{"X-Tradecredit-Token": app.token}) == accepted
    refused = [
        status(path),
        status(f"/t/{app.token[:-1]}{path}"),
        status(f"/t/{path}"),
        status(path, **{"X-Tradecredit-Token": "é"}),
        status(ours, Host="shop.example"),
        status(ours, Host=f"shop.example:{app.port}", Origin=f"http://shop.example:{app.port}"),
        status(ours, Host="127.0.0.1:1"),
        status(ours, Origin="http://shop.example"),
        status(ours, Origin="http://127.0.0.1:1"),
        status(ours, Origin="null"),
    ]
    assert refused == [403] * len(refused)


def test_a_refusal_gives_nothing_away(app):
    assert app.token.encode() not in ask(app, "/").body
    assert ask(app, f"/t/{app.token}/upload", "OPTIONS", Origin="http://shop.example").status == 403


def test_an_upload_past_the_limit_is_refused_before_it_is_read(app):
    assert ask(app, f"/t/{app.token}/upload", "POST", b"x", **{"Content-Length": str(2**40)}).status == 413


def test_it_listens_on_the_loopback_address_alone():
    from workbooks.app.server import _listen

    with _listen(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")


def test_starting_it_again_gives_the_address_of_the_one_that_runs(app):
    again = subprocess.run(app.command, cwd=app.cwd, capture_output=True, text=True, timeout=120)
    assert (again.returncode, again.stdout.strip()) == (0, app.url)
