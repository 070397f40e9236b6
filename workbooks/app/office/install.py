"""Installing, checking and removing the Office add-in, and renewing its certificate.

Each action returns what it did, or raises ValueError with what is wrong and how to mend it.
"""

import datetime as dt
import http.client
import json
import shutil
import ssl
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from workbooks.app import running
from workbooks.app.office import certificate, manifest, systems
from workbooks.app.office.certificate import Certificates
from workbooks.app.office.systems import System
from workbooks.files.output import write_whole

SECONDS_TO_START = 60
TRUST_QUESTION = (
    "Excel talks only to a server that has a trusted certificate. tradecredit makes one that is valid for this "
    "computer (localhost) and can vouch for no web site. It is trusted for your user alone, and "
    "`tradecredit addin remove` takes it away. The system will ask you too. Trust it?"
)
RENEW_QUESTION = (
    "The certificate with which Excel reaches tradecredit on this computer is running out. Trust a new one? "
    "The system will then ask you to confirm the new one, and the removal of the old one."
)
_MEND = "Run: tradecredit addin install --office"


@dataclass
class Office:
    """The add-in for one user. `folder` is the app's data folder, and `agrees` puts a question to the user."""

    folder: Path
    system: System
    agrees: Callable[[str], bool]

    @property
    def manifest_file(self) -> Path:
        return self.certificate_file.with_name("manifest.xml")

    @property
    def certificate_file(self) -> Path:
        return certificate_file(self.folder)

    def install(self) -> str:
        if not self._has_lasting_certificate():
            if not self.agrees(TRUST_QUESTION):
                raise ValueError("nothing was installed, since the add-in cannot work without the certificate.")
            self._replace_certificate()
        write_whole(self.manifest_file, manifest.manifest(running.lasting_token(self.folder)))
        self.system.register(self.manifest_file)
        running.stop(self.folder)  # it may be an older version, and it has no port for Excel or an old certificate
        systems.start_apart(self.system.server_command())
        self._check_server(SECONDS_TO_START)
        self._distrust_others()
        return (
            f"installed. tradecredit is running, and will start when you log in. {self.system.first_use}\n"
            "For Excel on the web, open a workbook in this computer's browser, choose Home > Add-ins > More Settings "
            f"> Upload My Add-in, and give it {self.manifest_file}. Allow local network access if the browser asks."
        )

    def check(self) -> str:
        if not self.manifest_file.exists():
            raise ValueError(f"it is not installed. {_MEND}")
        found = certificate.load(self.certificate_file)
        if found is None:
            raise ValueError(f"its certificate is missing or damaged. {_MEND}")
        if not self.system.is_trusted(found.thumbprint, self.certificate_file):
            raise ValueError(f"its certificate is not trusted. {_MEND}")
        if found.is_expiring:
            raise ValueError(f"the last day of its certificate is {found.expires:%Y-%m-%d}. To renew it: {_MEND}")
        if self.manifest_file.read_bytes() != manifest.manifest(running.lasting_token(self.folder)):
            raise ValueError(f"it was installed for another version of tradecredit, or its token has changed. {_MEND}")
        in_excel, at_login = self.system.registered(self.manifest_file)
        if not in_excel:
            raise ValueError(f"Excel has not been told of it. {_MEND}")
        if not at_login:
            raise ValueError(f"this tradecredit is not set to start when you log in. {_MEND}")
        self._check_server(0)
        return (
            "the installation is sound: a test call gave the right answer. "
            f"The certificate lasts until {found.expires:%Y-%m-%d}."
        )

    def remove(self) -> str:
        """Undo all that is there, even if a part has been deleted by hand. The orders and settings stay."""
        had_files = is_installed(self.folder)
        if had_files:
            running.stop(self.folder)
        was_registered = self.system.unregister()
        authorities = self.system.authorities()
        for thumbprint in authorities:
            self.system.distrust(thumbprint)
        if had_files:
            shutil.rmtree(self.manifest_file.parent)
            running.forget_token(self.folder)  # so that a manifest left in a browser opens nothing
        if not (had_files or was_registered or authorities):
            return "it was not installed."
        return "removed: its certificate, its manifest and the start at login. Your orders and settings are kept."

    def renew(self, serving: ssl.SSLContext) -> None:
        """Replace an expiring certificate if the user agrees. If not, the old one serves on, and we ask next time."""
        found = certificate.load(self.certificate_file)
        with suppress(ValueError, OSError):
            if found and found.is_expiring and self.agrees(RENEW_QUESTION):
                self._replace_certificate()
                serving.load_cert_chain(self.certificate_file)
                self._distrust_others()

    def _has_lasting_certificate(self) -> bool:
        found = certificate.load(self.certificate_file)
        return bool(found and not found.is_expiring and self.system.is_trusted(found.thumbprint, self.certificate_file))

    def _replace_certificate(self) -> None:
        """The old authority's key is gone, so a new certificate needs a new authority. It is saved once trusted."""
        made = certificate.create()
        with tempfile.TemporaryDirectory() as folder:
            authority = Path(folder, "tradecredit.cer")
            authority.write_bytes(made.authority_as_der())
            try:
                self.system.trust(authority)
            except ValueError:
                if made.thumbprint in self.system.authorities():  # macOS stores it first, and asks afterwards
                    self.system.distrust(made.thumbprint)
                raise
        save_certificate(self.folder, made)

    def _distrust_others(self) -> None:
        found = certificate.load(self.certificate_file)
        for thumbprint in self.system.authorities():
            if found and thumbprint != found.thumbprint:
                self.system.distrust(thumbprint)

    def _check_server(self, patience: float) -> None:
        """Call a function as Excel does."""
        deadline = time.monotonic() + patience
        while True:
            try:
                if round(_trial_call(self.folder), 4) == 0.3724:
                    return
                raise ValueError("a wrong answer")
            except (ConnectionRefusedError, TimeoutError):
                if time.monotonic() >= deadline:
                    raise ValueError(
                        "tradecredit is not running, or does not answer Excel. Start it from its shortcut, or run: "
                        "tradecredit app"
                    ) from None
                time.sleep(0.2)
            except (OSError, ValueError, LookupError, TypeError, http.client.HTTPException):
                raise ValueError(
                    f"another program, or an older tradecredit, is using port {manifest.PORT}. Close it. {_MEND}"
                ) from None


def certificate_file(folder: Path) -> Path:
    return folder / "office" / "localhost.pem"


def is_installed(folder: Path) -> bool:
    return certificate_file(folder).parent.exists()


def save_certificate(folder: Path, made: Certificates) -> None:
    path = certificate_file(folder)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    path.touch(0o600)
    write_whole(path, made.as_pem())


def keep_renewed(folder: Path, serving: ssl.SSLContext) -> None:
    """Look at the certificate now and each day, for as long as the server runs."""
    while system := systems.this_system():
        Office(folder, system, system.ask).renew(serving)
        time.sleep(dt.timedelta(days=1).total_seconds())


def _trial_call(folder: Path) -> float:
    context = ssl.create_default_context(cafile=certificate_file(folder))
    request = json.dumps({"calls": [{"name": "CREDIT_APR", "args": [0.02, 10, 30]}]})
    with closing(http.client.HTTPSConnection("127.0.0.1", manifest.PORT, timeout=10, context=context)) as connection:
        connection.request("POST", "/api/call", request, {"X-Tradecredit-Token": running.lasting_token(folder)})
        return json.load(connection.getresponse())["results"][0][0][0]
