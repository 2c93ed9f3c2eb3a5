from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, phrases
from kopis.centre.incidents.models import Incident
from kopis.centre.units.models import Status
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.ars import Activity
from kopis.protocols.ars.explaining import ACTIVITIES


def _type(names: dict[str, list[str]]) -> object:
    return ": ".join(names.get(translation.get_language() or "cs", [])) or _("Unclassified")


def activity_label(activity: str) -> str:
    return phrases.said(ACTIVITIES[Activity(activity)]) if activity else ""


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
phrases.add("unit.moved", _("{unit}: {status} ({call_sign})"), status=phrases.label_in(Status))
phrases.add("unit.released", _("{unit} released"))
phrases.add("unit.recalled", _("{unit} recalled"))
phrases.add("unit.redirected", _("{unit} redirected to incident #{to}"))
phrases.add("unit.joined", _("{unit} has gone along without being sent"))
phrases.add("unit.checked", _("{unit}: radio check ({call_sign})"))
phrases.add(
    "unit.reported", _("{unit} reports “{activity}” ({call_sign}); its status stays"), activity=activity_label
)
phrases.add("radio.reported", _("{unit}: {activity} ({call_sign})"), activity=activity_label)
phrases.add("unit.booked", _("Put on the list of {unit}"))
phrases.add("unit.unbooked", _("Taken off the list of {unit}"))
phrases.add("incident.level", _("Declared: {level}"), level=phrases.label_in(Incident.Level))
phrases.add("incident.postponed", _("Incident postponed"))
phrases.add("incident.resumed", _("Incident no longer postponed"))
phrases.add("incident.put_under", _("Parent event: {name}"))
phrases.add("incident.merged", _("Incident #{twin} merged into #{kept}"))
phrases.add("incident.unserved", _("Urgent incident #{incident} has no vehicle: {type}"), type=_type)
alarms.put_first("incident.unserved")
phrases.add("event.begun", _("Parent event {name} begun"))
phrases.add("event.ended", _("Parent event {name} ended"))
