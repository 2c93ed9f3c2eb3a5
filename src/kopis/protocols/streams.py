"""Where the far end of a telephone call takes its sound and its real-time text."""

from dataclasses import dataclass
from enum import IntEnum

RATE = 8000


class Codec(IntEnum):
    """By its payload type (RFC 3551, table 4)."""

    PCMU = 0
    PCMA = 8


@dataclass(frozen=True, slots=True)
class AudioStream:
    """`digits` is the payload type of telephone events (RFC 4733)."""

    host: str
    port: int
    codec: Codec = Codec.PCMA
    digits: int | None = None
    wants_sound: bool = True


@dataclass(frozen=True, slots=True)
class TextStream:
    """With the payload types of plain and of redundant text (RFC 4103)."""

    host: str
    port: int
    t140: int
    red: int | None = None
