"""Phone numbers and e-mail addresses, as people type them."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.protocols import sms

LONGEST = 254


def normal_address(typed: str) -> str:
    """What is neither, such as a sender's name, comes back as it came."""
    if "@" in typed:
        return typed.strip().strip("<>").removeprefix("mailto:").lower()
    number = sms.normal_number(re.sub(r"[\s()./-]", "", typed))
    return number if number.lstrip("+").isdecimal() else typed.strip()


def read_address(typed: str) -> str:
    if "@" not in (address := normal_address(typed)) and sms.is_mobile(address):
        return address
    try:
        validate_email(address if address.isascii() and len(address) <= LONGEST else "")
    except ValidationError:
        words = _("“{address}” is neither a mobile number nor an e-mail address.")
        raise Refused(words.format(address=typed[:60])) from None
    return address
