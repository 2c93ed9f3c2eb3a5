"""The list of types and subtypes. It holds for the whole country."""

from django.db import transaction
from django.db.models import ManyToOneRel
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.incidents.models import IncidentType
from kopis.centre.units.vehicle_types import read_designations, read_needs
from kopis.geo.gazetteer import REGIONS

_LONGEST_NEEDS = 100


@transaction.atomic
def save_type(kind: IncidentType, by: Actor) -> None:
    """Its code and its parent are for life: incidents and other systems rely on both."""
    require(by, "lists.manage", map(Spot, REGIONS))
    if IncidentType.objects.filter(pk=kind.pk).exclude(code=kind.code, parent=kind.parent).exists():
        raise Refused(_("The code and the parent of a type can't be changed."))
    if kind.parent and kind.parent.parent:
        raise Refused(_("A subtype can't have subtypes."))
    kind.needs = ", ".join("/".join(need) for need in read_needs(kind.needs))
    kind.designations = read_designations(kind.designations)
    if not 0 < len(kind.needs) <= _LONGEST_NEEDS:
        raise Refused(_("The text must have {low} to {high} characters.").format(low=1, high=_LONGEST_NEEDS))
    kind.save()
    journal.record("incident_type.saved", by, kind, code=kind.code, name=kind.name_cs, offered=kind.is_active)


@transaction.atomic
def remove_type(kind: IncidentType, by: Actor) -> None:
    require(by, "lists.manage", map(Spot, REGIONS))
    if _is_in_use(kind):
        raise Refused(_("Incidents, subtypes or templates have this type. Stop offering it instead."))
    journal.record("incident_type.removed", by, kind, code=kind.code)
    kind.delete()


def _is_in_use(kind: IncidentType) -> bool:
    """By a row of any app. A template that lost its last type would be offered for every incident."""
    return any(
        relation.related_model._base_manager.filter(**{relation.field.name: kind}).exists()
        for relation in kind._meta.get_fields(include_hidden=True)
        if isinstance(relation, ManyToOneRel)
    )
