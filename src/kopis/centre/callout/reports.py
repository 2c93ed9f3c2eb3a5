"""Word from the radio or from a dispatcher about a unit, and what follows for its call-out."""

from datetime import datetime

from django.db import transaction

from kopis.centre.callout import actions
from kopis.centre.core.models import User
from kopis.centre.radio import actions as radio
from kopis.centre.radio.models import Heard, ToneCall
from kopis.centre.units.models import Radio, Unit


@transaction.atomic
def hear_once(tones: str, region: str, channel: str, at: datetime) -> None:
    """Every node of a cluster listens to the channel, so that none is missed while one takes over."""
    if not radio.was_heard(tones, channel, at):
        hear(tones, region, channel, at)


@transaction.atomic
def hear(tones: str, region: str, channel: str = "", at: datetime | None = None) -> Heard:
    return _follow(radio.hear(tones, region, channel, at))


@transaction.atomic
def enter_status(sender: Radio, status: str, by: User) -> Heard:
    return _follow(radio.enter_status(sender, status, by))


@transaction.atomic
def set_unit(unit: Unit, status: str, by: User) -> None:
    radio.set_unit(unit, status, by)
    actions.note_moved(unit)


@transaction.atomic
def note_sent(call_id: int) -> None:
    _review(radio.note_sent(call_id))


def _follow(hearing: radio.Hearing) -> Heard:
    if hearing.moved:
        actions.note_moved(hearing.moved)
    _review(hearing.answered)
    return hearing.heard


def _review(call: ToneCall | None) -> None:
    if call and call.is_alarm and call.unit:
        actions.review_alerts(call.unit)
