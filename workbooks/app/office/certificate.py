"""A certificate for localhost, from an authority that can vouch for no other name and whose key is never saved."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import ip_address, ip_network
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey as PrivateKey
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

AUTHORITY_NAME = "tradecredit on this computer"
LIFETIME = dt.timedelta(days=820)  # Apple allows 825
RENEW_WITHIN = dt.timedelta(days=90)
LOCAL_NAMES = (x509.DNSName("localhost"), x509.IPAddress(ip_address("127.0.0.1")))
ONLY_LOCAL_NAMES = x509.NameConstraints([x509.DNSName("localhost"), x509.IPAddress(ip_network("127.0.0.1/32"))], None)
_PEM = serialization.Encoding.PEM


@dataclass(frozen=True)
class Certificates:
    authority: x509.Certificate
    server: x509.Certificate
    server_key: PrivateKey

    @property
    def thumbprint(self) -> str:
        """The name by which Windows and macOS know the authority."""
        return self.authority.fingerprint(hashes.SHA1()).hex().upper()

    @property
    def expires(self) -> dt.datetime:
        return self.server.not_valid_after_utc

    @property
    def is_expiring(self) -> bool:
        return self.expires - now() < RENEW_WITHIN

    def as_pem(self) -> bytes:
        """Return all three in one file, which a server can load, and which is replaced whole or not at all."""
        key = self.server_key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        return self.server.public_bytes(_PEM) + self.authority.public_bytes(_PEM) + key

    def authority_as_der(self) -> bytes:
        return self.authority.public_bytes(serialization.Encoding.DER)


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def load(path: Path) -> Certificates | None:
    """Return what `as_pem` wrote, or None if the file is missing or damaged."""
    try:
        data = path.read_bytes()
        server, authority = x509.load_pem_x509_certificates(data)
        key = serialization.load_pem_private_key(data, None)
    except (OSError, ValueError, TypeError):
        return None
    if isinstance(key, PrivateKey) and key.public_key() == server.public_key():
        return Certificates(authority, server, key)
    return None


def create(
    names: Sequence[x509.GeneralName] = LOCAL_NAMES, allowed: x509.NameConstraints = ONLY_LOCAL_NAMES
) -> Certificates:
    authority_key, server_key = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    start = now() - dt.timedelta(days=1)  # in case a clock is behind

    def signed(name: str, key: PrivateKey, *extensions: tuple[x509.ExtensionType, bool]) -> x509.Certificate:
        builder = x509.CertificateBuilder(
            _name(AUTHORITY_NAME), _name(name), key.public_key(), x509.random_serial_number(), start, start + LIFETIME
        )
        for extension, is_critical in (
            *extensions,
            (x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), False),
            (x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False),
            (x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key()), False),
        ):
            builder = builder.add_extension(extension, is_critical)
        return builder.sign(authority_key, hashes.SHA256())

    authority = signed(
        AUTHORITY_NAME,
        authority_key,
        (x509.BasicConstraints(ca=True, path_length=0), True),
        (_key_usage("key_cert_sign", "crl_sign"), True),
        (allowed, True),
    )
    server = signed(
        "localhost",
        server_key,
        (x509.BasicConstraints(ca=False, path_length=None), True),
        (_key_usage("digital_signature"), True),
        (x509.SubjectAlternativeName(names), False),
    )
    return Certificates(authority, server, server_key)


def _name(text: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, text)])


def _key_usage(*allowed: str) -> x509.KeyUsage:
    uses = (
        "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign crl_sign "
        "encipher_only decipher_only"
    )
    return x509.KeyUsage(**{use: use in allowed for use in uses.split()})
