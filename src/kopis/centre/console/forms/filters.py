from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel
from kopis.centre.incidents.models import Incident
from kopis.centre.web.forms import PeriodFilter
from kopis.protocols.sms import normal_number

_ANY = [("", "—")]


class IncidentFilter(PeriodFilter):
    text = forms.CharField(
        label=_("Words, number or #12"),
        required=False,
        max_length=100,
        widget=forms.SearchInput({"data-key": "F6"}),
    )
    state = forms.ChoiceField(
        label=_("State"), required=False, choices=[*_ANY, ("open", _("open")), ("closed", _("closed"))]
    )
    outcome = forms.ChoiceField(label=_("Kind"), required=False, choices=[*_ANY, *Incident.Outcome.choices])
    source = forms.ChoiceField(label=_("Source"), required=False, choices=[*_ANY, *Incident.Source.choices])

    field_order = ["text"]


class ContactFilter(PeriodFilter):
    number = forms.CharField(
        label=_("Number"), required=False, max_length=64, widget=forms.SearchInput({"data-key": "F6"})
    )
    channel = forms.ChoiceField(label=_("Channel"), required=False, choices=[*_ANY, *Channel.choices])
    is_malicious = forms.BooleanField(label=_("Malicious only"), required=False)
    is_ecall = forms.BooleanField(label=_("eCall only"), required=False)

    field_order = ["number", "channel"]

    def clean_number(self) -> str:
        return normal_number(self.cleaned_data["number"])
