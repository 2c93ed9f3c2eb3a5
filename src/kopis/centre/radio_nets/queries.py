from kopis.centre.incidents.models import Incident
from kopis.centre.places.queries import locate
from kopis.centre.radio_nets.models import Converter, Net
from kopis.protocols import ars
from kopis.protocols.ars import scene


def territory_of(incident: Incident) -> ars.Territory | None:
    location = locate(*incident.position) if incident.position else None
    return next(iter(ars.territories_of(location.district)), None) if location else None


def findings(incident: Incident) -> list[scene.Finding]:
    nets = [net.as_planned() for net in Net.objects.filter(incident=incident)]
    converters = [each.as_planned() for each in Converter.objects.filter(incident=incident)]
    if not nets and not converters:
        return []
    territorial = territory.frequency if (territory := territory_of(incident)) else ""
    return scene.check_plan(nets, converters, territorial, is_over=incident.closed_at is not None)
