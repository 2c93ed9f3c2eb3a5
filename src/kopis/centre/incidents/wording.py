from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.incidents.models import Incident
from kopis.centre.units.models import Unit
from kopis.geo.gazetteer import REGIONS


def _type(names: dict[str, list[str]]) -> object:
    return ": ".join(names.get(translation.get_language() or "cs", [])) or _("Unclassified")


phrases.add("incident.opened", _("Incident opened: {source}"), source=phrases.label_in(Incident.Source))
phrases.add("incident.saved", _("Incident saved: {type}. {summary}"), type=_type)
phrases.add("incident.updated", _("Incident changed: {type}. {summary}"), type=_type)
phrases.add("incident.noted", _("Note: {text}"))
phrases.add("incident.closed", _("Incident closed: {outcome}"), outcome=phrases.label_in(Incident.Outcome))
phrases.add("incident.reopened", _("Incident reopened"))
_service = phrases.label_in(Incident.Service)
phrases.add("incident.telephoned", _("Told by telephone: {service}"), service=_service)
phrases.add(
    "incident.uninformed",
    _("{service} has not been told of incident #{incident} ({where})"),
    service=_service,
    where=lambda code: REGIONS.get(code, "—"),
)
alarms.put_first("incident.uninformed")
phrases.add("incident_type.saved", _("Incident type {code} saved"))
phrases.add("incident_type.removed", _("Incident type {code} removed"))
phrases.add("unit.moved", _("{unit}: {status} ({call_sign})"), status=phrases.label_in(Unit.Status))
phrases.add("unit.released", _("{unit} released"))
