from django.dispatch import receiver

from kopis.centre.callers.models import Contact
from kopis.centre.callers.signals import routed
from kopis.centre.desks.models import Work
from kopis.centre.desks.signals import taken
from kopis.centre.sms.actions import admission, watchdog


@receiver(routed)
def _routed(contacts: list[Contact], **_: object) -> None:
    admission.admit(contacts)


@receiver(taken)
def _taken(work: Work, **_: object) -> None:
    if work.is_text and work.contact:
        watchdog.restart(work.contact)
