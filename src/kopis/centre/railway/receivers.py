from django.dispatch import receiver

from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.signals import concluded, saved
from kopis.centre.railway import actions


@receiver(saved)
def _saved(incident: Incident, by: User, is_first: bool, **_: object) -> None:
    actions.release_desk(incident, None if is_first else by)


@receiver(concluded)
def _concluded(incident: Incident, **_: object) -> None:
    actions.release_desk(incident)
