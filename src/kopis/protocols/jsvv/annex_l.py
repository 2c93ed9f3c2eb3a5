"""Annex L (2008, article 18): the poll and the status byte in the first layer's protocol."""

from kopis.protocols.jsvv.errors import NotEncodable
from kopis.protocols.jsvv.framing import ETX
from kopis.protocols.jsvv.replies import Activity, BriefStatus, Health

QUERY = b"?%"
REPLY_STX = b"+"
LONGEST_EXTENSION = 16  # the standard sets no limit, but a reader needs one

_ACTIVITY = 0x0F
_CABINET_CLOSED = 0x10
_BATTERY_OK = 0x20
_MAINS_OK = 0x40
_AUDIO_FAULT = 0x80  # the only bit where 1 is bad


def encode(status: BriefStatus) -> bytes:
    if ETX in status.extension or len(status.extension) > LONGEST_EXTENSION:
        raise NotEncodable(f"a status is extended by at most {LONGEST_EXTENSION} bytes, none of them %")
    health = status.health
    byte = (
        status.activity.value
        | _CABINET_CLOSED * health.cabinet_closed
        | _BATTERY_OK * health.battery_ok
        | _MAINS_OK * health.mains_ok
        | _AUDIO_FAULT * (not health.audio_ok)
    )
    return REPLY_STX + bytes([byte]) + status.extension + ETX


def decode(frame: bytes) -> BriefStatus:
    byte = frame[1]
    health = Health(
        cabinet_closed=bool(byte & _CABINET_CLOSED),
        battery_ok=bool(byte & _BATTERY_OK),
        mains_ok=bool(byte & _MAINS_OK),
        audio_ok=not byte & _AUDIO_FAULT,
    )
    return BriefStatus(health, Activity(byte & _ACTIVITY), frame[2:-1])
