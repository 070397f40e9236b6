import datetime as dt

import pytest
from cryptography import x509
from playwright.sync_api import Error

from tests import office_js
from tests.office_js import OTHER_NAME
from workbooks.app.office import certificate


def test_it_has_what_apple_asks_of_a_server_certificate(made):
    extension = made.server.extensions.get_extension_for_class
    assert extension(x509.SubjectAlternativeName).value.get_values_for_type(x509.DNSName) == ["localhost"]
    assert list(extension(x509.ExtendedKeyUsage).value) == [x509.ExtendedKeyUsageOID.SERVER_AUTH]
    assert made.server.not_valid_after_utc - made.server.not_valid_before_utc <= dt.timedelta(days=825)
    assert made.server.signature_hash_algorithm.name == "sha256"


@pytest.mark.slow
def test_chromium_accepts_it_for_localhost_and_for_no_other_name(tools, made, tmp_path):
    """Even one that the authority's key has signed for another name is refused, unless its constraint allows that."""
    other = [x509.DNSName(OTHER_NAME)]
    forged, allowed = certificate.create(other), certificate.create(other, x509.NameConstraints(other, None))
    untrusted = certificate.create()

    def visit(served, name):
        (pem_file := tmp_path / "served.pem").write_bytes(served.as_pem())
        with office_js.Server(pem_file) as server, browser.new_context() as window:
            try:
                window.new_page().goto(f"https://{name}:{server.port}/?token={office_js.TOKEN}")
            except Error as problem:
                return problem.message.split("net::")[1].split()[0]
        return "accepted"

    with office_js.chromium(tmp_path, made, forged, allowed) as browser:
        assert visit(made, "localhost") == visit(made, "127.0.0.1") == visit(allowed, OTHER_NAME) == "accepted"
        assert visit(made, OTHER_NAME) == "ERR_CERT_COMMON_NAME_INVALID"
        assert visit(forged, OTHER_NAME).startswith("ERR_CERT_")
        assert visit(untrusted, "localhost") == "ERR_CERT_AUTHORITY_INVALID"
