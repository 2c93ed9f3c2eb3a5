"""The text panel (5.7), of the kind that has no audio path."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Unpack

from kopis.field.devices.device import DeviceState
from kopis.field.devices.warning_device import Settings, WarningDevice
from kopis.protocols.jsvv import TEST, Edition, Order, panel_text_for

_SHOWN_SECONDS = 180  # 2025, 5.7.8


class TextPanel(WarningDevice):
    """Shows a text from the centre, or the text that annex I gives for an activation."""

    kind = "text panel"

    def __init__(self, **settings: Unpack[Settings]) -> None:
        super().__init__(0, **settings)

    @property
    def text(self) -> str | None:
        return panel_text_for(self._run.order, self.edition) if self._run else None

    @property
    def state(self) -> DeviceState:
        return replace(super().state, text=self.text, since=self._run.times[0] if self._run else None)

    def _feasible(self, order: Order) -> Order | None:
        return order if order.text else super()._feasible(order)

    def _step_seconds(self, order: Order) -> list[float]:
        if order.text:
            return [_SHOWN_SECONDS]
        steps = super()._step_seconds(order)
        if self.edition < Edition.Y2025 or order == TEST:
            return steps  # as long as the sirens around it sound
        starts = [start for start in accumulate(steps[:-1], initial=0.0) if start < _SHOWN_SECONDS]
        return [end - start for start, end in pairwise([*starts, _SHOWN_SECONDS])]
