"""Sequences of tones, `PR STU V`, as statuses, alarms and confirmations (article 65, annexes 4 and 5)."""

import re
from dataclasses import dataclass
from enum import StrEnum

from kopis.protocols.ars.indexes import RadioKind

# Annex 4 gives only the ranges of the answers. We read each as its address, moved into that range.
_ALARM_ANSWER = 25
_TEST_ANSWER = 75
_CALL_ANSWERS = ((range(100, 200), 100), (range(300, 400), 100), (range(900, 950), 50))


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

    @property
    def tones(self) -> str:
        return self.code + self.status

    def activities(self, kind: RadioKind | None = None) -> tuple[Activity, ...]:
        """Both meanings, where they differ and the kind of radio is not known."""
        from_vehicle, from_hand = _MEANINGS[self.status]
        match kind or _KIND_BY_GROUP.get(self.code[2:3]):  # a base radio has no table of its own
            case RadioKind.VEHICLE:
                return (from_vehicle,)
            case RadioKind.HAND:
                return (from_hand,)
        return tuple(dict.fromkeys((from_vehicle, from_hand)))


@dataclass(frozen=True, slots=True)
class Alarm:
    """A call to a volunteer unit's receiver. Without `alerting` it is a test."""

    address: str
    alerting: Alerting | None = None

    @property
    def tones(self) -> str:
        return self.address + (self.alerting or "")

    @property
    def confirmation(self) -> str:
        return Confirmation(self.address, of_test=self.alerting is None).tones


@dataclass(frozen=True, slots=True)
class Confirmation:
    """A volunteer unit's receiver says that it has heard its alarm, or its test."""

    address: str
    of_test: bool = False

    @property
    def tones(self) -> str:
        return (
            f"{self.address[:3]}{int(self.address[3:]) + (_TEST_ANSWER if self.of_test else _ALARM_ANSWER)}"
        )


@dataclass(frozen=True, slots=True)
class AddressedCall:
    """One group of five tones, or two."""

    called: str
    calling: str | None = None

    @property
    def tones(self) -> str:
        return f"{self.called}-{self.calling}" if self.calling else self.called

    @property
    def confirmation(self) -> str:
        return CallAnswer(self.called).tones


@dataclass(frozen=True, slots=True)
class CallAnswer:
    """A radio says that it has heard the call to its code."""

    code: str

    @property
    def tones(self) -> str:
        """Empty for a radio to which the plan gives no range of answers."""
        index = int(self.code[2:])
        return next((f"{self.code[:2]}{index + by}" for own, by in _CALL_ANSWERS if index in own), "")


Signal = StatusReport | Alarm | Confirmation | AddressedCall | CallAnswer


def is_alarm_address(address: str) -> bool:
    return bool(re.fullmatch("[0-9]{2}B([01][0-9]|2[0-4])", address))


def read_sequence(tones: str) -> Signal | None:
    """`None` for whatever is not one of the formats of article 65."""
    if re.fullmatch("[0-9]{6}", tones):
        return StatusReport(tones[:5], tones[5])
    if pair := re.fullmatch("([0-9]{5})-?([0-9]{5})", tones):
        return AddressedCall(pair[1], pair[2])
    if re.fullmatch("[0-9]{5}", tones):
        index = int(tones[2:])
        answers = (CallAnswer(f"{tones[:2]}{index - by}") for own, by in _CALL_ANSWERS if index - by in own)
        return next(answers, AddressedCall(tones))
    if is_alarm_address(tones[:5]) and tones[5:] in ("", *Alerting):
        return Alarm(tones[:5], Alerting(tones[5]) if tones[5:] else None)
    if re.fullmatch("[0-9]{2}B[0-9]{2}", tones):
        for offset in (_ALARM_ANSWER, _TEST_ANSWER):
            if is_alarm_address(address := f"{tones[:3]}{int(tones[3:]) - offset:02}"):
                return Confirmation(address, of_test=offset == _TEST_ANSWER)
    return None
