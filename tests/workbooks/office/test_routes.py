"""The routes and the manifest, with no browser; and our scripts and metadata against Microsoft's tools."""

import datetime as dt
import io
import json
import math
import subprocess
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np
import pytest
from fastapi.testclient import TestClient
from lxml import etree
from PIL import Image

from tests import office_js
from tests.calls import CALLS, close_to, filled
from tests.office_js import PACKAGES, TOKEN
from workbooks.app.guard import Guard
from workbooks.app.office import calls, manifest, routes
from xlfuncs.cells import as_rows
from xlfuncs.functions.declare import FUNCTIONS

ORIGIN = f"https://localhost:{manifest.PORT}"
APR = {"name": "CREDIT_APR", "args": [0.02, 10, 30]}
APR_BY_HAND = [[pytest.approx(0.02 / 0.98 * 365 / 20)]]


@pytest.fixture
def client():
    return TestClient(Guard(office_js.Server().web, TOKEN), ORIGIN, headers={"X-Tradecredit-Token": TOKEN})


def results(client, *wanted, **more):
    return client.post("/api/call", content=json.dumps({"calls": wanted, **more})).json()["results"]


def stand_in(monkeypatch, function):
    monkeypatch.setitem(FUNCTIONS, "SALES_FIT", replace(FUNCTIONS["SALES_FIT"], function=function))
    return {"name": "SALES_FIT", "args": [1]}


def test_a_batch_of_every_function_gives_rows_with_no_null(client):
    found = results(client, *({"name": name, "args": given} for name, given in CALLS.items()))
    assert found == [close_to(filled(as_rows(FUNCTIONS[name].call(given)))) for name, given in CALLS.items()]


def test_values_that_json_or_a_cell_cannot_hold(client, monkeypatch):
    row = [None, math.nan, -math.inf, np.float64(1.5), np.int64(2), np.True_, "null", dt.date(2026, 2, 10)]
    call = stand_in(monkeypatch, lambda *_: [row])
    assert results(client, call) == [[["", "", "# infinite", 1.5, 2, True, "null", 46063]]]
    assert results(client, call, from_1904=True)[0][0][-1] == 46063 - 1462


def test_one_bad_call_spoils_no_other(client, monkeypatch):
    monkeypatch.setattr(calls, "MOST_CELLS", 3)
    bad = {
        "NEWER is not in this version": {"name": "NEWER", "args": []},
        "CREDIT_APR also needs net_days": APR | {"args": [0.02, 10]},
        "net_days must be a cell, or rows of cells": APR | {"args": [0.02, 10, [[{"a": 1}]]]},
        "discount spans 4 cells, and the limit is 3": APR | {"args": [[[1, 2], [3, 4]], 10, 30]},
        "SALES_FIT failed because of a fault": stand_in(monkeypatch, lambda *_: 1 / 0),
        "discount": APR | {"args": ["half a pair: \ud83d", 10, 30]},
    }
    *refusals, last = results(client, *bad.values(), APR)
    assert last == APR_BY_HAND
    for start, [[text]] in zip(bad, refusals, strict=True):
        assert text.startswith(f"# {start}")


@pytest.mark.parametrize("path", ["/api/call", "/office/file", "/office/tables", "/office/sheets"])
def test_a_malformed_or_huge_request_gets_a_sentence(client, monkeypatch, path):
    for body in (b"", b"\xff", b"7", b'{"calls": [{"name": 1}]}', b'[{"name": "A", "values": [[{}]]}]'):
        response = client.post(path, content=body)
        assert (response.status_code, response.text[-1]) == (400, "."), body
    monkeypatch.setattr(routes, "MOST_BYTES", routes.MB)
    response = client.post(path, content=b" " * (routes.MB + 1))
    assert (response.status_code, "the limit of 1 MB" in response.text) == (413, True)


def test_every_route_needs_the_token_and_only_the_metadata_is_open_to_excel_on_the_web(client):
    excel = "https://euc-excel.officeapps.live.com"
    for route in routes.router.routes:
        [method], path = route.methods, route.path.format(size=32)
        assert client.request(method, path, headers={"X-Tradecredit-Token": "wrong"}).status_code == 403
        response = client.request(method, path, headers={"Origin": excel})
        expected = (200, excel) if path == "/office/functions.json" else (403, None)
        assert (response.status_code, response.headers.get("access-control-allow-origin")) == expected
    response = client.get("/office/functions.json", headers={"Origin": f"{excel}.shop.test"})
    assert "access-control-allow-origin" not in response.headers


def test_the_manifest_has_one_shared_runtime_and_all_that_it_names_is_served(client):
    del client.headers["X-Tradecredit-Token"]
    root = etree.fromstring(manifest.manifest(TOKEN))
    resources = {element.get("id"): element.get("DefaultValue") for element in root.iterfind(".//{*}Resources/*/*")}
    assert set(root.xpath("//@resid")) == resources.keys()
    assert root.find(".//{*}Runtime").get("lifetime") == "long"
    places = ("Runtime", "Page/*", "FunctionFile", "Action/*")
    assert {root.find(f".//{{*}}{place}").get("resid") for place in places} == {"pane"}
    assert resources[root.find(".//{*}Namespace").get("resid")] == "TC"
    for address in {value for value in root.xpath("//@DefaultValue") if value.startswith("http")}:
        assert address.startswith(f"{ORIGIN}/")
        assert client.get(address).status_code == 200, address
    for image in root.iterfind(".//{*}Icon/*"):
        size = int(image.get("size"))
        assert Image.open(io.BytesIO(client.get(resources[image.get("resid")]).content)).size == (size, size)
    functions = client.get(resources["metadata"]).json()["functions"]
    assert [function["id"] for function in functions] == list(FUNCTIONS)
    help_page = client.get(functions[0]["helpUrl"]).text
    assert all(f'id="{urlsplit(function["helpUrl"]).fragment}"' in help_page for function in functions)


def node(*arguments):
    return subprocess.run(["node", *arguments], cwd=office_js.HERE, capture_output=True, text=True, check=False)


@pytest.mark.slow
def test_our_scripts_pass_typescript_with_microsofts_types(tools):
    done = node(PACKAGES / "typescript/bin/tsc", "--checkJs", "--listFiles")
    assert done.returncode == 0, done.stdout
    assert all(f"/pane/{name}.js" in done.stdout for name in routes._SCRIPTS)
    assert "@types/office-js/" in done.stdout


@pytest.mark.slow
def test_the_metadata_is_what_microsofts_generator_makes_of_the_same_declarations(tools, client, tmp_path):
    source = ""
    for name, declared in FUNCTIONS.items():
        tags = [declared.summary, f"@customfunction {name}", "@cancelable", "@requiresAddress"]
        tags += ["@requiresParameterAddresses", f"@helpurl {ORIGIN}/t/{TOKEN}/office/help.html#{name}"]
        for argument in declared.arguments:
            tags.append(
                f"@param {{any[][]}} {f'[{argument.name}]' if argument.optional else argument.name} {argument.help}"
            )
        tags += ["@param {CustomFunctions.CancelableInvocation} invocation", "@returns {any[][]}"]
        names = ", ".join(argument.name for argument in declared.arguments)
        source += "/**\n" + "".join(f" * {tag}\n" for tag in tags) + f" */\nfunction {name}({names}, invocation) {{}}\n"
    (tmp_path / "functions.js").write_text(source, encoding="utf-8")
    generate = (
        "require('custom-functions-metadata').generateCustomFunctionsMetadata(process.argv[1])"
        ".then((made) => console.log(JSON.stringify(made)))"
    )
    made = json.loads(node("-e", generate, tmp_path / "functions.js").stdout)
    assert made["errors"] == []
    ours = client.get("/office/functions.json").json()
    assert ours["functions"] == json.loads(made["metadataJson"])["functions"]
    assert ours["allowErrorForDataTypeAny"] is True  # the generator has no tag for it
