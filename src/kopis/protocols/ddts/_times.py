"""Times as control systems write them."""

import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from zoneinfo import ZoneInfo

_PRAGUE = ZoneInfo("Europe/Prague")
_CZECH = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4}),? (\d\d?)(:.*)")
_UNIX = re.compile(r"(\d{10})(?:\.\d+)?|(?:/Date\()?(\d{10})\d{3}(?:(?:[+-]\d{4})?\)/)?")
_HAS_CLOCK = re.compile(r"\d:\d\d|T\d{4}")
_YEARS = range(2000, 2200)  # a controller that has lost its clock starts at 1970, 1900 or 1


def read_time(text: str) -> tuple[datetime | None, bool]:
    """The time in UTC, if it is certain, and whether it was in ISO 8601. With no offset it is Prague's."""
    if unix := _UNIX.fullmatch(text):
        return _checked(datetime.fromtimestamp(int(unix[1] or unix[2]), UTC)), False
    if not _HAS_CLOCK.search(text):
        return None, False
    czech = _CZECH.fullmatch(text)
    iso = "{2}-{1:0>2}-{0:0>2}T{3:0>2}{4}".format(*czech.groups()) if czech else text
    try:
        return _checked(datetime.fromisoformat(iso.upper())), not czech
    except ValueError:
        try:
            return _checked(parsedate_to_datetime(text)), False
        except (ValueError, OverflowError):
            return None, False


def _checked(moment: datetime) -> datetime | None:
    if moment.year not in _YEARS:
        return None
    return (moment if moment.tzinfo else moment.replace(tzinfo=_PRAGUE)).astimezone(UTC)
