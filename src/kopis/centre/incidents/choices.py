"""Types and subtypes in one list, for a form."""

from django import forms
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from kopis.centre.incidents.models import Incident, IncidentType


def types_in_order() -> QuerySet[IncidentType]:
    """Each type, and then its subtypes."""
    active = IncidentType.objects.filter(is_active=True).select_related("parent")
    return active.order_by(Coalesce("parent_id", "id"), F("parent_id").asc(nulls_first=True), "id")


class TypeField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: IncidentType) -> str:
        return Incident.title_of(obj.parent, obj) if obj.parent else Incident.title_of(obj)


class TypesField(TypeField, forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    """Several of them."""
