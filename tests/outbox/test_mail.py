"""Mail, as an SMTP server receives it."""

import pytest

from remit_ua.outbox import mail
from remit_ua.schemas.errors import InputError
from tests.support.mail import mail_server


def settings(box, security="none"):
    return mail.MailSettings(host="127.0.0.1", port=box.port, security=security, sender="desk@example.invalid")


def test_text_stays_text_in_headers(tmp_path):
    with mail_server() as box:
        subject, name = "Звіт\r\nBcc: spy@example.invalid =?utf-8?q?=0A?=", 'Олена", <spy@example.invalid>'
        mail.send(settings(box), tmp_path, "olena@example.invalid", subject, "Рядок\n.\nдалі", name)
        message = box.next()
    assert box.recipients == ["olena@example.invalid"] and "Bcc" not in message
    assert message["Subject"] == "Звіт Bcc: spy@example.invalid = ?utf-8?q?=0A?="
    assert [(to.display_name, to.addr_spec) for to in message["To"].addresses] == [(name, "olena@example.invalid")]
    assert message.get_content().splitlines() == ["Рядок", ".", "далі"]


@pytest.mark.parametrize(
    "address", ["a@b.invalid, c@d.invalid", "a@b.invalid\nBcc: c@d.invalid", "A <a@b.invalid>", ""]
)
def test_an_address_is_one_plain_address(address):
    with pytest.raises(InputError):
        mail.checked_address(address)


def test_nothing_goes_in_the_clear_unless_the_settings_say_so(tmp_path):
    with mail_server() as box, pytest.raises(mail.MailError):
        mail.send(settings(box, "starttls"), tmp_path, "olena@example.invalid", "Subject", "Text")
    assert box.recipients == []
