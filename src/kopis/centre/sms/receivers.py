from django.dispatch import receiver

from kopis.centre.desks.models import Work
from kopis.centre.desks.signals import taken
from kopis.centre.sms.actions import watchdog


@receiver(taken)
def _taken(work: Work, **_: object) -> None:
    if work.is_text and work.contact:
        watchdog.restart(work.contact)
