"""A warning's way to residents and to a town's loudspeakers. Here it is only ordered; a worker queues it."""

from collections.abc import Collection

from django.conf import settings
from django.utils import timezone

from kopis.centre.core.actors import CENTRE
from kopis.centre.db.locks import Lock, lock
from kopis.centre.residents import actions as residents
from kopis.centre.residents import texts
from kopis.centre.residents.models import Mailing
from kopis.centre.warning import advice
from kopis.centre.warning.actions.orders import records
from kopis.centre.warning.models import IN_FORCE_FOR, PublicWarning
from kopis.centre.warning.planning import audience, precedence
from kopis.centre.warning.request import Request


def warn(warning: PublicWarning) -> None:
    request = Request.model_validate(warning.request)
    if request.residents and audience.is_anybody_there():
        meant = audience.audience_of(request, warning.author or CENTRE)
        until = timezone.now() + IN_FORCE_FOR
        residents.mail(Mailing.Kind.WARNING, warning, meant, *audience.text_of(request, warning.order), until)
    elif warning.has_no_devices:
        conclude(warning.pk, has_reached=True)


def halt(warning: PublicWarning) -> None:
    residents.halt(warning)


def take_back(warning: PublicWarning, chain: Collection[PublicWarning], *, is_over: bool) -> None:
    """Those who got it are told, unless another warning that they got still holds."""
    if not residents.halt(*chain):
        return
    others = [other for other in precedence.warnings_in_force() if other != warning]
    czech, english = advice.ENDED if is_over else advice.STOPPED
    words = texts.last_word(*(czech if settings.LANGUAGE_CODE == "cs" else english))
    kind = Mailing.Kind.END if is_over else Mailing.Kind.STOP
    residents.mail(
        kind, warning, residents.told_of(chain, but_not_of=others), *words, timezone.now() + IN_FORCE_FOR
    )


def conclude(key: int, *, has_reached: bool) -> None:
    """One with no device is sent once its messages have left."""
    lock(Lock.ORDERS)
    warning = PublicWarning.objects.get(pk=key)
    if warning.has_no_devices and warning.state == warning.State.SENDING:
        records.move(warning, warning.State.SENT if has_reached else warning.State.NOT_SENT)
