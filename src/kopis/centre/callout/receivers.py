from django.dispatch import receiver

from kopis.centre.callout import actions
from kopis.centre.incidents.models import Unit
from kopis.centre.radio import signals
from kopis.centre.radio.models import ToneCall


@receiver(signals.call_sent)
def _call_sent(call: ToneCall, **_: object) -> None:
    actions.note_sent(call)


@receiver([signals.alarm_confirmed, signals.unit_turned_out])
def _unit_answered(unit: Unit, **_: object) -> None:
    """A unit that is on its way has heard its alarm, even if the confirmation was lost."""
    actions.note_confirmed(unit)
