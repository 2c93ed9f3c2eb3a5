"""Sequences of tones, `PR STU V`, as statuses, alarms and confirmations (article 65, annexes 4 and 5)."""

import re
from dataclasses import dataclass
from enum import StrEnum

_CONFIRMATION_OFFSET = 25


class RadioKind(StrEnum):
    VEHICLE = "vehicle"
    HAND = "hand"


class Alerting(StrEnum):
    """The sixth tone of a volunteer unit's alarm."""

    SIREN = "C"
    PAGER = "B"


class Activity(StrEnum):
    REQUEST_TO_SPEAK = "request-to-speak"
    ON_THE_WAY = "on-the-way"
    ON_SCENE = "on-scene"
    CONTAINED = "contained"
    EXTINGUISHED = "extinguished"
    ON_PAGER = "on-pager"
    ON_PHONE = "on-phone"
    RETURNING = "returning"
    AT_BASE = "at-base"
    READY = "ready"
    LOCAL = "local"
    DISTRESS = "distress"


# Each status as a vehicle means it, and as a hand radio does.
_MEANINGS = {
    "0": (Activity.REQUEST_TO_SPEAK, Activity.REQUEST_TO_SPEAK),
    "1": (Activity.ON_THE_WAY, Activity.ON_THE_WAY),
    "2": (Activity.ON_SCENE, Activity.ON_SCENE),
    "3": (Activity.CONTAINED, Activity.ON_PAGER),
    "4": (Activity.EXTINGUISHED, Activity.ON_PHONE),
    "5": (Activity.RETURNING, Activity.RETURNING),
    "6": (Activity.AT_BASE, Activity.AT_BASE),
    "7": (Activity.READY, Activity.LOCAL),
    "8": (Activity.LOCAL, Activity.LOCAL),
    "9": (Activity.DISTRESS, Activity.DISTRESS),
}
_KIND_BY_GROUP = {"1": RadioKind.VEHICLE, "5": RadioKind.HAND, "6": RadioKind.HAND}


@dataclass(frozen=True, slots=True)
class StatusReport:
    code: str
    status: str

    def activities(self, kind: RadioKind | None = None) -> tuple[Activity, ...]:
        """Both meanings, where they differ and the kind of radio is not known."""
        from_vehicle, from_hand = _MEANINGS[self.status]
        match kind or _KIND_BY_GROUP.get(self.code[2]):
            case RadioKind.VEHICLE:
                return (from_vehicle,)
            case RadioKind.HAND:
                return (from_hand,)
        return tuple(dict.fromkeys((from_vehicle, from_hand)))


@dataclass(frozen=True, slots=True)
class Confirmation:
    """A volunteer unit's receiver says that it has heard its alarm."""

    address: str


def is_alarm_address(address: str) -> bool:
    return bool(re.fullmatch("[0-9]{2}B([01][0-9]|2[0-4])", address))


def alarm_sequence(address: str, alerting: Alerting) -> str:
    return address + alerting


def confirmation_sequence(address: str) -> str:
    return f"{address[:3]}{int(address[3:]) + _CONFIRMATION_OFFSET}"


def read_sequence(tones: str) -> StatusReport | Confirmation | None:
    if re.fullmatch("[0-9]{6}", tones):
        return StatusReport(tones[:5], tones[5])
    if re.fullmatch("[0-9]{2}B(2[5-9]|[34][0-9])", tones):
        return Confirmation(f"{tones[:3]}{int(tones[3:]) - _CONFIRMATION_OFFSET:02}")
    return None
