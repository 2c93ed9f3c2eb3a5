"""Senders' numbers, as operators variously write them."""

import re
from functools import lru_cache

import phonenumbers

# Nearly every sender is written so, and needs no parsing.
_CZECH = re.compile(r"\+?(420[1-9][0-9]{8})")


def normal_number(digits: str, *, international: bool = False) -> str:
    """The E.164 form of a phone number. Anything else, such as `112` or a name, comes back as it came."""
    if czech := _CZECH.fullmatch(digits):
        return f"+{czech[1]}"
    written = digits.strip()
    compact = written.replace(" ", "")
    if not re.fullmatch(r"\+?[0-9]{7,17}", compact):
        return written
    if compact.startswith(("+", "00")):
        readings = [compact]
    else:
        # Without the plus, a Slovak 421… would read as a Czech number.
        readings = [f"+{compact}", compact] if international or len(compact) > 9 else [compact]
    for reading in readings:
        if number := _parse(reading):
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
    return written


def is_phone_number(number: str) -> bool:
    """Whether a result of `normal_number` can be a person's phone, and so may be answered."""
    return number.startswith("+") and bool(_CZECH.fullmatch(number) or _parse(number))


def is_mobile(number: str) -> bool:
    """Whether a text can reach it: a phone number that is not known to be a fixed line."""
    parsed = _parse(number) if number.startswith("+") else None
    return parsed is not None and phonenumbers.number_type(parsed) != phonenumbers.PhoneNumberType.FIXED_LINE


@lru_cache(4096)
def _parse(text: str) -> phonenumbers.PhoneNumber | None:
    try:
        number = phonenumbers.parse(text, "CZ")
    except phonenumbers.NumberParseException:
        return None
    possible = (
        phonenumbers.is_possible_number_with_reason(number) == phonenumbers.ValidationResult.IS_POSSIBLE
    )
    return number if possible else None
