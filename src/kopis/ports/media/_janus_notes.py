"""What a node must know of a leg or a room and Janus does not. Janus keeps it, as a name to display."""

import json
from dataclasses import asdict, dataclass

from kopis.ports.media._rtpengine import Address

LOBBY = "_lobby"
"""Where the legs are that are in no room, all muted. No room of Kopis can have this name."""


@dataclass(frozen=True, slots=True)
class LegNote:
    """A telephone has two addresses: the one that Janus takes its sound at, and the one that it sends to."""

    is_muted: bool = False
    janus: Address | None = None
    address: Address | None = None

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def read(cls, text: str) -> "LegNote":
        found = json.loads(text or str(cls()))
        janus, address = (each and tuple(each) for each in (found["janus"], found["address"]))
        return cls(found["is_muted"], janus, address)


@dataclass(frozen=True, slots=True)
class RoomNote:
    is_recorded: bool = False
    played: str = ""
    sure_until: float = 0
    """Until when the sound is surely playing, which Janus denies until it has begun. 0 once it is stopped."""

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def read(cls, text: str) -> "RoomNote":
        return cls(**json.loads(text))
