from django.dispatch import receiver

from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.signals import incident_changed
from kopis.centre.triggers import actions


@receiver(incident_changed)
def _changed(incident: Incident, **_: object) -> None:
    if incident.closed_at and incident.source == Incident.Source.MESSAGE:
        actions.note_closed(incident)
