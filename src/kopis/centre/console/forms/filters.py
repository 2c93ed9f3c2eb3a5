from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.forms import PeriodFilter
from kopis.centre.incidents.models import Incident

_ANY = [("", "—")]


class IncidentFilter(PeriodFilter):
    text = forms.CharField(
        label=_("Words, number or #12"),
        required=False,
        max_length=100,
        widget=forms.SearchInput({"data-key": "F6"}),
    )
    state = forms.ChoiceField(
        label=_("State"), required=False, choices=[*_ANY, ("open", _("Open")), ("closed", _("Closed"))]
    )
    outcome = forms.ChoiceField(label=_("Kind"), required=False, choices=[*_ANY, *Incident.Outcome.choices])
    source = forms.ChoiceField(label=_("Source"), required=False, choices=[*_ANY, *Incident.Source.choices])

    field_order = ["text"]
