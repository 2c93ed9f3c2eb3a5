from django.dispatch import receiver

from kopis.centre.callout import actions
from kopis.centre.radio import signals
from kopis.centre.radio.models import ToneCall
from kopis.centre.units.models import Unit


@receiver(signals.call_changed)
def _call_changed(call: ToneCall, **_: object) -> None:
    if call.is_alarm and call.unit:
        actions.note_call_changed(call.unit)


@receiver(signals.unit_moved)
def _unit_moved(unit: Unit, **_: object) -> None:
    actions.note_moved(unit)
