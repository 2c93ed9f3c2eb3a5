from collections.abc import Callable

from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import Channel
from kopis.centre.incidents import queries
from kopis.centre.incidents.models import Incident, IncidentType, ParentEvent, Priority
from kopis.centre.incidents.overview import Line
from kopis.centre.incidents.progress import State
from kopis.centre.places.models import Area
from kopis.centre.web.forms import PeriodFilter
from kopis.centre.web.pages import Request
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


class OpenFilter(PeriodFilter):
    since = until = None  # type: ignore[assignment]
    text = IncidentFilter.base_fields["text"]
    priority = forms.TypedChoiceField(
        label=_("Priority"), required=False, choices=[*_ANY, *Priority.choices], coerce=int
    )
    state = forms.ChoiceField(label=_("State"), required=False, choices=[*_ANY, *State.choices])

    def __init__(self, request: Request) -> None:
        super().__init__(request.GET)
        self._user = user = request.user
        districts = Area.objects.filter(kind=Area.Kind.DISTRICT, region__in=user.regions).order_by("name")
        events = ParentEvent.objects.within(user).order_by("-id").values_list("pk", "name")[:20]
        kinds = [(kind.pk, str(kind)) for kind in IncidentType.objects.filter(parent=None)]
        for name, label, choices in (
            ("type", _("Type"), kinds),
            ("district", _("District"), districts.values_list("code", "name")),
            ("event", _("Parent event"), events),
        ):
            self.fields[name] = forms.ChoiceField(label=label, required=False, choices=[*_ANY, *choices])

    def among(self, lines: list[Line]) -> list[Line]:
        if text := self.wanted("text"):
            found = set(queries.matching(queries.still_open(self._user), text).values_list("pk", flat=True))
            lines = [line for line in lines if line.row.id in found]
        values: dict[str, Callable[[Line], object]] = {
            "priority": lambda line: line.row.priority,
            "state": lambda line: line.progress.state.value,
            "type": lambda line: line.row.type and line.row.type.pk,
            "district": lambda line: line.row.district,
            "event": lambda line: line.row.parent_id,
        }
        for name, value_of in values.items():
            if wanted := self.wanted(name):
                lines = [line for line in lines if str(value_of(line)) == str(wanted)]
        return lines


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
