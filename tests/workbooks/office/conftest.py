import pytest

from tests import office_js
from workbooks.app.office import certificate


@pytest.fixture(scope="session")
def tools():
    if missing := office_js.missing():
        pytest.skip(f"needs {missing}")


@pytest.fixture(scope="session")
def made():
    return certificate.create()


@pytest.fixture(scope="session")
def pem_file(made, tmp_path_factory):
    (path := tmp_path_factory.mktemp("office") / "localhost.pem").write_bytes(made.as_pem())
    return path


@pytest.fixture(scope="module")
def server(pem_file):
    with office_js.Server(pem_file) as running:
        yield running


@pytest.fixture(scope="module")
def trusting_browser(tools, made, tmp_path_factory):
    with office_js.chromium(tmp_path_factory.mktemp("home"), made) as browser:
        yield browser


@pytest.fixture
def window(trusting_browser):
    with trusting_browser.new_context() as context:
        yield context


@pytest.fixture
def excel(window, server, request):
    opened = office_js.Excel(window, server.port, **getattr(request, "param", {}))
    yield opened
    assert not opened.errors
