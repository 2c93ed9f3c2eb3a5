from django.dispatch import receiver

from kopis.centre.incidents.actions.incidents import announce
from kopis.centre.incidents.models import Incident
from kopis.centre.places.queries import locate
from kopis.centre.places.signals import places_presumed


@receiver(places_presumed)
def _place_open_incidents(places: dict[str, str], **_: object) -> None:
    for incident in Incident.objects.filter(closed_at=None, municipality=""):
        if incident.position and (location := locate(*incident.position)) and location.place in places:
            incident.municipality = places[location.place]
            incident.save(update_fields=["municipality"])
            announce(incident)
