from django.dispatch import receiver

from kopis.centre.cap.actions import publishing
from kopis.centre.cap.models import Publication
from kopis.centre.warning.models import PublicWarning
from kopis.centre.warning.signals import warning_ended, warning_issued, warning_narrowed, warning_stopped


@receiver(warning_issued)
def _issued(warning: PublicWarning, **_: object) -> None:
    publishing.note_issued(warning)


@receiver(warning_narrowed)
def _narrowed(warning: PublicWarning, is_over: bool, **_: object) -> None:
    publishing.note_narrowed(warning, Publication.Step.IN_PART if is_over else Publication.Step.UPDATED)


@receiver(warning_ended)
def _ended(warning: PublicWarning, **_: object) -> None:
    publishing.note_over(warning, Publication.Step.ENDED)


@receiver(warning_stopped)
def _stopped(warning: PublicWarning, **_: object) -> None:
    publishing.note_over(warning, Publication.Step.STOPPED)
