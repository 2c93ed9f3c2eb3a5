"""Advanced Mobile Location: the position that a phone sends by itself when it calls or texts 112.

It comes as a text, as the same text packed into a data SMS, or as an HTTPS form.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum

from kopis.protocols.sms import alphabets

__all__ = ["Method", "Position", "Report", "read_data", "read_form", "read_text"]

# The last field may be cut off. Anything looser could be a person's own words, which must reach a person.
_MESSAGE = re.compile(r'A"ML=(\d{1,3})((?:;\w+=[^;\s]*)+)(?:;\w*)?\s*')
_LATEST_SECONDS = 2**32


class Method(StrEnum):
    SATELLITE = "satellite"
    WIFI = "wifi"
    CELL = "cell"
    FUSED = "fused"
    UNKNOWN = "unknown"


# By the first letter, in messages (`G`) and in forms (`gps`) alike.
_METHODS = {"G": Method.SATELLITE, "W": Method.WIFI, "C": Method.CELL, "F": Method.FUSED}


@dataclass(frozen=True, slots=True)
class Position:
    """`radius` and `altitude` are in metres, `confidence` in per cent."""

    latitude: float
    longitude: float
    method: Method = Method.UNKNOWN
    radius: float | None = None
    confidence: float | None = None
    altitude: float | None = None
    measured_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Report:
    """`position` is `None` if the phone had no fix. Only a form names the phone's number."""

    position: Position | None
    number: str = ""
    language: str = ""
    warnings: tuple[str, ...] = ()


def read_text(text: str) -> Report | None:
    """`None` if the text is not an AML message."""
    if not (found := _MESSAGE.fullmatch(text)):
        return None
    fields = dict(field.split("=", 1) for field in found[2].split(";")[1:])
    warnings = []
    if "ml" in fields and _number(fields["ml"]) != len(text.rstrip()):
        warnings.append(f"ml says {fields['ml']} characters, but there are {len(text.rstrip())}")
    if int(found[1]) == 1:
        return Report(_version_1(fields), warnings=tuple(warnings))
    return Report(_version_2(fields), language=fields.get("lg", ""), warnings=tuple(warnings))


def read_data(data: bytes) -> Report | None:
    """From the bytes of a data SMS, after its header. `None` if they are not an AML message."""
    if data.startswith(alphabets.PACKED_AML):
        septets = alphabets.unpack(data)
    elif data.startswith(alphabets.PACKED_AML_HIGH_BIT_FIRST):
        septets = alphabets.unpack_high_bit_first(data)
    else:
        return None
    text = alphabets.decode(septets.rstrip(b"\0"), alphabets.Alphabet.GSM)
    return read_text(text) or Report(None, warnings=("the message is garbled",))


def read_form(form: Mapping[str, str]) -> Report:
    """Every field is optional, so this never fails."""
    confidence, milliseconds = _number(form.get("location_confidence")), _number(form.get("location_time"))
    position = _position(
        form.get("location_latitude"),
        form.get("location_longitude"),
        form.get("location_source", ""),
        radius=form.get("location_accuracy"),
        confidence=confidence * 100 if confidence else _number(form.get("location_certainty")),
        altitude=form.get("location_altitude"),
        measured_at=_instant(milliseconds and milliseconds / 1000),
    )
    language = form.get("device_languages", "").partition(",")[0]
    return Report(position, form.get("device_number", "").strip(), language)


def _version_1(fields: Mapping[str, str]) -> Position | None:
    try:
        measured_at = datetime.strptime(fields.get("top", ""), "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    except ValueError:
        measured_at = None
    if fields.get("pm") == "N":
        return None
    return _position(
        fields.get("lt"),
        fields.get("lg"),
        fields.get("pm", ""),
        radius=fields.get("rd"),
        confidence=_number(fields.get("lc")),
        altitude=fields.get("al"),
        measured_at=measured_at and _instant(measured_at.timestamp()),
    )


def _version_2(fields: Mapping[str, str]) -> Position | None:
    """Here `lt` is the seconds after the call's time `et`, and `lg` a language."""
    latitude, longitude, radius, *_ = [*fields.get("lo", "").split(","), "", ""]
    called_at = _number(fields.get("et"))
    return _position(
        latitude,
        longitude,
        fields.get("ls", ""),
        radius=radius,
        confidence=_number(fields.get("lc")),
        altitude=fields.get("lz", "").partition(",")[0],
        measured_at=_instant(called_at and called_at + (_number(fields.get("lt")) or 0)),
    )


def _position(
    latitude: str | None,
    longitude: str | None,
    source: str,
    *,
    radius: str | None,
    confidence: float | None,
    altitude: str | None,
    measured_at: datetime | None,
) -> Position | None:
    north, east, metres = _number(latitude), _number(longitude), _number(radius)
    if north is None or east is None or abs(north) > 90 or abs(east) > 180 or north == east == 0:
        return None
    return Position(
        north,
        east,
        _METHODS.get(source[:1].upper(), Method.UNKNOWN),
        metres if metres and metres > 0 else None,
        confidence if confidence and 0 < confidence <= 100 else None,
        _number(altitude),
        measured_at,
    )


def _number(text: str | None) -> float | None:
    try:
        number = float(text or "")
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _instant(seconds: float | None) -> datetime | None:
    return datetime.fromtimestamp(seconds, UTC) if seconds and 0 < seconds < _LATEST_SECONDS else None
