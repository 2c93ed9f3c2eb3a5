from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident, Unit
from kopis.geo.distance import kilometres


def nearest_ready(incident: Incident, user: User) -> list[tuple[Unit, float | None]]:
    """The units that can be called out, with their distance as the crow flies if the place is known."""
    units = list(
        Unit.objects.within(user)
        .filter(status=Unit.Status.READY)
        .exclude(alarm_receiver=None)
        .order_by("name")
    )
    if incident.latitude is None or incident.longitude is None:
        return [(unit, None) for unit in units]
    latitudes, longitudes = [unit.latitude for unit in units], [unit.longitude for unit in units]
    distances = kilometres(incident.latitude, incident.longitude, latitudes, longitudes)
    return [(units[place], float(distances[place])) for place in distances.argsort()]
