import pytest

from tests.live_calc import addin, apart_in, running_calc


@pytest.fixture
def calc_addin(tmp_path):
    """Runs `tradecredit addin ACTION` for a LibreOffice that starts with no extensions."""
    (home := tmp_path / "José Müller").mkdir()
    environment = apart_in(home)
    return lambda action: addin(action, environment)


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    with running_calc(tmp_path_factory.mktemp("calc")) as running:
        yield running
