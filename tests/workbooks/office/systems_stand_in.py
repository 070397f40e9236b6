"""Stands in for the registry, the certificate store and the keychain, as their manuals describe them."""

import subprocess
from contextlib import nullcontext
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes


class Registry:
    """The part of winreg that is used. It holds {(key, name): value} for the current user, and has no other root."""

    HKEY_CURRENT_USER, REG_SZ = "HKCU", 1

    def __init__(self, values):
        self.values = values

    def CreateKey(self, root, key):
        assert root == "HKCU"
        return nullcontext(key)

    OpenKey = CreateKey

    def SetValueEx(self, key, name, _, kind, value):
        assert (kind, type(value)) == (self.REG_SZ, str)
        self.values[key, name] = value

    def QueryValueEx(self, key, name):
        if (key, name) not in self.values:
            raise FileNotFoundError(name)
        return self.values[key, name], self.REG_SZ

    def DeleteValue(self, key, name):
        del self.values[key, name]


class Store:
    """The user's certificates, behind PowerShell, certutil, security and osascript. Any other command fails."""

    def __init__(self):
        self.names, self.trusted, self.questions = {"A" * 40: "Someone else's"}, {"A" * 40}, []
        self.user_confirms = self.user_says_yes = True

    def run(self, command, env, **_):
        program, words = Path(command[0]).name, command[1:]
        status, output = getattr(self, program.removesuffix(".exe"))(words, env)
        return subprocess.CompletedProcess(command, status, output, "The user cancelled." if status else "")

    def _add(self, path, keeps_if_refused):
        authority = x509.load_der_x509_certificate(Path(path).read_bytes())
        thumbprint = authority.fingerprint(hashes.SHA1()).hex().upper()
        if self.user_confirms or keeps_if_refused:
            self.names[thumbprint] = authority.subject.rfc4514_string()
        if self.user_confirms:
            self.trusted.add(thumbprint)
        return int(not self.user_confirms), ""

    def _delete(self, thumbprint):
        del self.names[thumbprint]
        self.trusted.discard(thumbprint)
        return 0, ""

    def powershell(self, words, env):
        script = words[-1]
        if "Popup($env:TC_TEXT" in script:
            self.questions.append(env["TC_TEXT"])
            return 0, "6\r\n" if self.user_says_yes else "7\r\n"
        assert r"Cert:\CurrentUser\Root" in script
        if "Import-Certificate -FilePath $env:TC_FILE" in script:
            return self._add(env["TC_FILE"], keeps_if_refused=False)
        assert "Get-ChildItem" in script
        return 0, "\r\n".join(thumbprint for thumbprint, name in self.names.items() if name == env["TC_SUBJECT"])

    def certutil(self, words, _):
        assert words[:3] == ["-user", "-delstore", "Root"]
        return self._delete(words[3])

    def osascript(self, _, env):
        self.questions.append(env["TC_TEXT"])
        return 0, f"button returned:{'Yes' if self.user_says_yes else 'No'}, gave up:false\n"

    def security(self, words, _):
        keychain = str(Path.home() / "Library/Keychains/login.keychain-db")
        match words:
            case ["add-trusted-cert", "-r", "trustRoot", "-p", "ssl", "-k", place, path] if place == keychain:
                return self._add(path, keeps_if_refused=True)
            case ["delete-certificate", "-t", "-Z", thumbprint, place] if place == keychain:
                return self._delete(thumbprint)
            case ["find-certificate", "-a", "-Z", "-c", wanted, place] if place == keychain:
                found = [thumbprint for thumbprint, name in self.names.items() if wanted in name]
                return 0, "".join(f"SHA-256 hash: {'B' * 64}\nSHA-1 hash: {thumbprint}\n" for thumbprint in found)
            case ["verify-cert", "-c", path, "-p", "ssl", "-L"]:
                authority = x509.load_pem_x509_certificates(Path(path).read_bytes())[1]
                return int(authority.fingerprint(hashes.SHA1()).hex().upper() not in self.trusted), ""
        raise AssertionError(words)
