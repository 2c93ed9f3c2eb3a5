"""What a node asks of the process that carries the sound of calls.

A leg is one telephone or browser. It hears all else that is in its room, and in no room it hears silence.
The engine keeps its legs while a node is away, and every method may be repeated without harm.
Names are made of lower-case letters, digits and hyphens. Sound is signed 16-bit little-endian mono at 8 kHz.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from kopis.errors import KopisError
from kopis.protocols.dtmf import KEYS
from kopis.protocols.streams import RATE, AudioStream, TextStream

MINUTE_BYTES = 60 * 2 * RATE
HEARD_SECONDS = 2.0
ANSWER_SECONDS = 1.9


class EngineDown(KopisError):
    """It has not answered, so what it holds is unknown."""


class EngineRefused(KopisError):
    """There is no such leg or room, no free port, or no sense in a browser's offer."""


def check_name(name: str) -> str:
    """Names become those of files."""
    if not re.fullmatch(r"[a-z0-9-]{1,100}", name):
        raise EngineRefused(f"{name[:100]!r} is not a name of lower-case letters, digits and hyphens.")
    return name


def check_sound(sound: bytes) -> None:
    if len(sound) % 2 or not 0 < len(sound) <= 5 * MINUTE_BYTES:
        raise EngineRefused("A sound is made of whole samples, and lasts five minutes at the most.")


def check_digits(digits: str) -> None:
    if not set(digits) <= set(KEYS) or len(digits) > 100:
        raise EngineRefused("A telephone can send up to 100 of the keys 0 to 9, * and #.")


@dataclass(frozen=True, slots=True)
class Leg:
    room: str = ""
    is_muted: bool = False
    is_heard: bool = False
    """Whether packets have come from it within the last two seconds or so."""
    digits: str = ""
    """All that it has keyed. Only the embedded engine tells."""


@dataclass(frozen=True, slots=True)
class Room:
    playing: str = ""
    """The name of the sound, until it has ended."""
    played: str = ""
    """The name of the sound that was begun last."""
    recording_fault: str = ""
    """Why some of its recording was lost, such as a full disk."""


@dataclass(frozen=True, slots=True)
class Text:
    received: str = ""
    """All that has come, with its erasures and ends of lines as they came, and U+FFFD for each loss."""
    sent: int = 0
    """How many characters it has been given to send."""


@dataclass(frozen=True, slots=True)
class Survey:
    legs: Mapping[str, Leg]
    rooms: Mapping[str, Room]
    texts: Mapping[str, Text]


class Engine(Protocol):
    """Each method raises `EngineDown` after two seconds without an answer. The next call connects again."""

    async def survey(self) -> Survey: ...

    async def changed(self) -> None:
        """Returns once the survey has changed by itself since this last returned."""

    async def add_room(self, room: str, *, is_recorded: bool) -> None: ...

    async def remove_room(self, room: str) -> None:
        """Its legs are then in no room. Its recording is whole, and stays until it is erased."""

    async def add_phone(self, leg: str, room: str, far: AudioStream | None) -> tuple[str, int]:
        """Gives the address for the far end to send to. With None, `retarget` tells of that end later."""

    async def retarget(self, leg: str, far: AudioStream) -> None:
        """The leg keeps its own address."""

    async def add_browser(self, leg: str, room: str, offer: str) -> str:
        """Gives the answer to a WebRTC offer. It replaces a leg of the same name."""

    async def move(self, leg: str, room: str, *, is_muted: bool = False) -> None:
        """Nobody hears a muted leg, nor is it recorded."""

    async def remove(self, leg: str) -> None:
        """And the text stream of that name."""

    async def play(self, room: str, name: str, sound: bytes, *, repeats: bool = False) -> None:
        """From its start, instead of what is playing. The sound lasts five minutes at the most."""

    async def stop_playing(self, room: str) -> None: ...

    async def send_digits(self, leg: str, digits: str) -> None:
        """Of 0 to 9, * and #. Unlike the rest, a repeat sends them again."""

    async def add_text(self, leg: str, far: TextStream) -> tuple[str, int]:
        """Or points it elsewhere. It needs no leg of sound."""

    async def send_text(self, leg: str, whole: str) -> None:
        """Sends as much of `whole` as it has not been given before."""

    async def read_recording(self, room: str, start: int = 0) -> bytes:
        """From that byte, and a minute at the most; nothing at the end, or if there is no recording.

        It can be read while it grows, and after the engine has died and been started again.
        """

    async def erase_recording(self, room: str) -> None: ...

    async def close(self) -> None:
        """Only this connection. The calls go on."""
