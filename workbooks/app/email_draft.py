"""An e-mail to a supplier, as an .eml file that a mail program opens ready to send."""

import re
from collections.abc import Mapping
from email.message import EmailMessage
from email.policy import SMTP

_ADDRESS = re.compile(r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+")


def addresses_in(typed: str) -> list[str]:
    """Return the addresses in a list parted by commas or semicolons."""
    addresses = [part.strip() for part in re.split("[,;]", typed) if part.strip()]
    if bad := [address for address in addresses if not _ADDRESS.fullmatch(address) or "=?" in address]:
        raise ValueError(f"'{bad[0]}' is not an e-mail address. Write it like orders@example.com.")
    return addresses


def email_draft(number: str, to: str, company: Mapping[str, str], pdf: bytes, csv: bytes) -> bytes:
    # One line, and nothing that a mail program would decode: a name must not be able to add a header.
    name = " ".join(company.get("name", "").split()).replace("=?", "= ?")
    message = EmailMessage(SMTP)
    message["X-Unsent"] = "1"  # Outlook and Thunderbird then open it as a draft
    if addresses := addresses_in(to):
        message["To"] = ", ".join(addresses)
    message["Subject"] = f"Purchase order {number}" + (f" from {name}" if name else "")
    paragraphs = [
        "Hello,",
        f"Our purchase order {number} is attached, as a PDF and as a .csv file.",
        "Please confirm the prices and the delivery date, and quote the order number on your invoice.",
        f"Thank you,\n{name}",
    ]
    message.set_content("\n\n".join(paragraphs))
    message.add_attachment(pdf, maintype="application", subtype="pdf", filename=f"{number}.pdf")
    message.add_attachment(csv, maintype="text", subtype="csv", filename=f"{number}.csv")
    return message.as_bytes()
