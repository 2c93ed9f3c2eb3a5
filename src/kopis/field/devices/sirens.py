"""The two devices that sound: the electronic siren (5.5) and the municipal address system (5.6)."""

from datetime import UTC, datetime
from typing import Unpack

from kopis.field.devices.device import DeviceError
from kopis.field.devices.warning_device import Settings, WarningDevice
from kopis.protocols.jsvv import (
    Edition,
    FaultySpeakers,
    Order,
    Reply,
    Request,
    Source,
    SpeakersQuery,
    Verdict,
)

_MOST_SPEAKERS = 65535


class ElectronicSiren(WarningDevice):
    """`speakers` counts its acoustic heads, each an amplifier with its horns (5.4.18)."""

    kind = "electronic siren"

    def __init__(self, speakers: int = 4, **settings: Unpack[Settings]) -> None:
        super().__init__(_checked_count(speakers), **settings)


class AddressSystem(WarningDevice):
    """A control unit with speakers all over a municipality, which can say which of them are dead."""

    kind = "address system"

    def __init__(self, speakers: int = 40, **settings: Unpack[Settings]) -> None:
        super().__init__(_checked_count(speakers), **settings)

    def _answer(self, request: Request, now: float) -> Reply | None:
        if not isinstance(request, SpeakersQuery):
            return super()._answer(request, now)
        listed = tuple(sorted(self._dead_speakers)[request.first - 1 :][: request.places])  # 5.6.26
        checked_at = datetime.fromtimestamp(int(self._checked_at), UTC)
        return FaultySpeakers(checked_at, listed, empty_places=request.places - len(listed))

    def _accept(self, order: Order, source: Source, now: float) -> Verdict:
        # Only in 2022 does any activation by JSVV end whatever was started on the spot (5.6.15).
        takes_over = self.edition is Edition.Y2022 and source is Source.JSVV and order.commands
        if takes_over and not self._queue.repeats.blocks(order, now):
            self._queue.withdraw(Source.LOCAL)
        return super()._accept(order, source, now)


def _checked_count(speakers: int) -> int:
    if not 1 <= speakers <= _MOST_SPEAKERS:
        raise DeviceError(f"a device has 1 to {_MOST_SPEAKERS} speakers, not {speakers}")
    return speakers
