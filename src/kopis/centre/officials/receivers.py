from django.dispatch import receiver

from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.signals import incident_changed
from kopis.centre.officials import actions


@receiver(incident_changed)
def _changed(incident: Incident, **_: object) -> None:
    actions.note_changed(incident)
