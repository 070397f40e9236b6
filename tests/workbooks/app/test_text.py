"""Names and typed values stay what they are, in file names, e-mail headers and notes."""

from email import message_from_bytes, policy

import pytest

from workbooks.app.email_draft import addresses_in, email_draft
from workbooks.app.page import words
from workbooks.app.page.transfers import safe_file_name
from workbooks.app.screens.typed import quantity_in


@pytest.mark.parametrize(
    "name", ["Café 北京", "Shop\r\nBcc: thief@example.com", "=?utf-8?q?x=0D=0ABcc:_a@example.com?="]
)
def test_a_name_adds_no_header_to_the_e_mail(name):
    draft = email_draft("PO-0001", "a@example.com; b@example.com", {"name": name}, b"%PDF", b"item\r\n")
    message = message_from_bytes(draft, policy=policy.default)
    assert message.keys() == ["X-Unsent", "To", "Subject", "MIME-Version", "Content-Type"]
    assert message["To"] == "a@example.com, b@example.com"
    assert "".join(message["Subject"].split()) == "".join(f"Purchase order PO-0001 from {name}".split())
    attached = {part.get_filename(): part.get_payload(decode=True) for part in message.iter_attachments()}
    assert attached == {"PO-0001.pdf": b"%PDF", "PO-0001.csv": b"item\r\n"}


@pytest.mark.parametrize("typed", ["orders", "a@example.com\nBcc: b@example.com", "<a@example.com>", "a@b"])
def test_what_is_no_address_is_refused(typed):
    with pytest.raises(ValueError, match="not an e-mail address"):
        addresses_in(typed)


def test_a_file_name_names_no_folder():
    assert safe_file_name('PO-0001 ../..\\<b>"Ünï"\r\n.pdf') == "PO-0001 .. .. b Ünï.pdf"
    assert safe_file_name("x" * 500 + ".eml") == "x" * 80 + ".eml"


def test_our_column_names_become_words_and_the_users_own_stay():
    note = "unit_cost is 'on_hand' in min_order.csv, and the item's case_pack isn't known"
    assert words.without_codes(note) == "unit cost is 'on_hand' in min_order.csv, and the item's pack size isn't known"


def test_quantities_as_they_are_typed():
    assert [quantity_in(typed) for typed in ("0", "24", "1,200", "2.5", ".5")] == [0, 24, 1200, 2.5, 0.5]
    for typed in ("-1", "1,5", "0,500", "1e3", "nan", "=1+1", "12 boxes", "9" * 10):
        with pytest.raises(ValueError, match="units"):
            quantity_in(typed)
