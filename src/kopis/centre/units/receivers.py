from django.dispatch import receiver

from kopis.centre.places.queries import locate
from kopis.centre.places.signals import places_presumed
from kopis.centre.units.models import Unit


@receiver(places_presumed)
def _place_units(places: dict[str, str], **_: object) -> None:
    for key, *position in Unit.objects.filter(municipality="").values_list("pk", "latitude", "longitude"):
        if (location := locate(*position)) and location.place in places:
            Unit.objects.filter(pk=key).update(municipality=places[location.place])
