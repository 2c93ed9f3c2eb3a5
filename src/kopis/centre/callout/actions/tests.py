"""A test alarm for one member. It goes the way of a real one, and brings the link to their own page."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.callout import summonses
from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.messaging.queries import address_of
from kopis.centre.units.models import Member
from kopis.centre.web.visitors import new_token


@transaction.atomic
def send_test_alarm(member: Member, by: Actor) -> None:
    require(by, "unit.manage", member.unit.territory)
    member.token, member.test_sent_at, member.test_answered_at = (
        member.token or new_token(),
        timezone.now(),
        None,
    )
    member.save(update_fields=["token", "test_sent_at", "test_answered_at"])
    with translation.override(settings.LANGUAGE_CODE):
        words = _("TEST ALARM, {unit}. Do not turn out.").format(unit=member.unit)
    text = f"{words} {address_of(f'/m/{member.token}')}{summonses.way_to_answer()}"
    messaging.send(messages := summonses.messages_to(member, text, member))
    if all(message.state == OutgoingMessage.State.FAILED for message in messages):
        raise Refused(_("No link for texts is set up."))
    journal.record("callout.test_sent", by, member.unit, personal={"name": member.name})
    live.publish("units")


@transaction.atomic
def note_test_answered(member: Member) -> None:
    Member.objects.filter(pk=member.pk, test_answered_at=None).update(test_answered_at=timezone.now())
    live.publish("units")


def tested(phone: str) -> QuerySet[Member]:
    return Member.objects.filter(phone=phone, test_sent_at__gt=timezone.now() - timedelta(days=1))
