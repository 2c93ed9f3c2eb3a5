"""Everything on layer 2 that is not an order: one message to a few controllers, and their answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum

from django.utils import timezone

from kopis.centre.warning.models import Device, Operator
from kopis.protocols.jsvv import layer2

TOPIC = "_questions"
MOST_SILENCES = 3
_LONGEST_AGE = 20 * 365 * 86400

Answers = Mapping[int, layer2.FromController]
"""By the keys of the devices that answered."""


class Rank(IntEnum):
    """Who gets the channel first (2.4.12)."""

    ORDER = 1
    SENSOR_LIMIT = 2
    NETWORK = 3
    DEVICE = 4
    OTHER = 5


@dataclass(frozen=True, slots=True)
class Question:
    body: layer2.CentreBody
    devices: Sequence[Device]
    rank: Rank
    settle: Callable[[Answers], None]
    operator: Operator | None = None


def our_time(message: layer2.FromController, their_time: int) -> datetime:
    """A time that a controller has just told us, by our clock, however wrong its own is."""
    return timezone.now() - timedelta(seconds=min(max(message.time - their_time, 0), _LONGEST_AGE))
