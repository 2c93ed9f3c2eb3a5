from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import phrases
from kopis.centre.incidents.models import Unit


def _type(names: dict[str, str]) -> object:
    return names.get(translation.get_language() or "cs", _("Unclassified"))


phrases.add("incident.opened", _("Incident opened: {type}. {summary}"), type=_type)
phrases.add("incident.updated", _("Incident changed: {type}. {summary}"), type=_type)
phrases.add("incident.closed", _("Incident closed"))
phrases.add("unit.added", _("Unit {unit} added"))
phrases.add("unit.moved", _("{unit}: {status} ({call_sign})"), status=phrases.label_in(Unit.Status))
phrases.add("unit.released", _("{unit} released"))
