"""The incident's form. It knows what its user saw, so two people's changes merge field by field."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.console.forms import whereabouts
from kopis.centre.console.forms.whereabouts import Whereabouts
from kopis.centre.incidents.actions import LONGEST_UNIT_WORDS, Details
from kopis.centre.incidents.models import Incident, IncidentType, Priority
from kopis.centre.web.nesting import ShallowDecoder
from kopis.geo.coordinates import BadPoint, read_position
from kopis.protocols.sms import is_phone_number, normal_number

TICKS = ("needs_fire", "needs_ambulance", "needs_police", "people_in_danger")
_TEXTS = ("description", "address", "caller_name", "number", "unit_words")


class _Subtypes(forms.Select):
    """A script hides the options of other types."""

    parents: dict[str, int | None]

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["data-type"] = str(self.parents.get(value, ""))
        return option


def _line(label: Any, longest: int = 200, **attributes: str) -> forms.CharField:
    widget = forms.TextInput({"dir": "auto", "autocomplete": "off", **attributes})
    return forms.CharField(label=label, required=False, max_length=longest, widget=widget)


class IncidentForm(forms.Form):
    description = forms.CharField(
        label=gettext_lazy("What happened"),
        required=False,
        max_length=2000,
        widget=forms.Textarea({"rows": 2, "dir": "auto", "data-key": "F4"}),
    )
    type = forms.ChoiceField(label=gettext_lazy("Type"), required=False)
    subtype = forms.ChoiceField(
        label=gettext_lazy("Subtype"), required=False, widget=_Subtypes({"data-key": "Alt+U"})
    )
    place = _line(
        gettext_lazy("Place"),
        200,
        role="combobox",
        **{
            "data-key": "F6",
            "aria-autocomplete": "list",
            "aria-expanded": "false",
            "aria-controls": "found-places",
        },
    )
    address = _line(gettext_lazy("Detail of the place"))
    position = _line(gettext_lazy("Coordinates"), 1000)
    caller_name = _line(gettext_lazy("Caller’s name"), 150)
    number = _line(gettext_lazy("Caller’s number"), 64)
    needs_fire = forms.BooleanField(label=gettext_lazy("Fire service"), required=False)
    needs_ambulance = forms.BooleanField(label=gettext_lazy("Ambulance"), required=False)
    needs_police = forms.BooleanField(label=gettext_lazy("Police"), required=False)
    people_in_danger = forms.BooleanField(
        label=gettext_lazy("People in danger"),
        required=False,
        widget=forms.CheckboxInput({"data-key": "Alt+O"}),
    )
    priority = forms.ChoiceField(
        label=gettext_lazy("Priority"),
        required=False,
        choices=[("", gettext_lazy("by the subtype")), *Priority.choices],
    )
    level = forms.ChoiceField(
        label=gettext_lazy("Level of alarm"), required=False, choices=Incident.Level.choices
    )
    unit_words = _line(gettext_lazy("For the unit, in its page or text"), LONGEST_UNIT_WORDS)
    seen = forms.JSONField(widget=forms.HiddenInput, decoder=ShallowDecoder)
    # The place that the user has been asked about. Saving it again is their answer.
    asked = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, incident: Incident, typed: Mapping[str, str] | None = None, *, may_be_blank: bool = False
    ) -> None:
        self._may_be_blank = may_be_blank
        self.incident, self.stored = incident, _values_of(incident)
        super().__init__(
            None if typed is None else dict(typed.items()), initial=self.stored | {"seen": self.stored}
        )
        in_use = (incident.type_id, incident.subtype_id)
        kinds = [kind for kind in IncidentType.objects.all() if kind.is_active or kind.pk in in_use]
        self.kinds = {str(kind.pk): kind for kind in kinds}
        of_type = defaultdict(list)
        for key, kind in self.kinds.items():
            of_type[kind.parent_id].append((key, str(kind)))
        subtypes = [(name, of_type[int(key)]) for key, name in of_type[None] if of_type[int(key)]]
        for name, own in (("type", of_type[None]), ("subtype", subtypes)):
            self.fields[name].choices = [("", "—"), *own]  # type: ignore[attr-defined]
        self.fields["subtype"].widget.parents = {key: kind.parent_id for key, kind in self.kinds.items()}
        # A channel's number is a fact, and the blacklists rest on it.
        self.fields["number"].disabled = incident.source in (Incident.Source.SMS, Incident.Source.CALL)

    def clean_description(self) -> str:
        return str(self.cleaned_data["description"]).replace("\r\n", "\n")

    def clean_number(self) -> str:
        """As the channels spell it, so that the search and the related incidents find it."""
        typed = str(self.cleaned_data["number"])
        return number if is_phone_number(number := normal_number(typed)) else typed

    def clean_position(self) -> str:
        text = self.cleaned_data["position"]
        if not text or text == self.stored["position"]:
            return str(text)
        try:
            point = read_position(text)
        except BadPoint:
            raise forms.ValidationError(_("Give a point in Czechia, such as 49.3961, 15.5912.")) from None
        return spelt(point.latitude, point.longitude)

    def clean(self) -> None:
        if self.errors:
            return
        self._merge()
        values = self.cleaned_data
        subtype = self.kinds.get(values.get("subtype", ""))
        if subtype and "type" in values and str(subtype.parent_id) != values["type"]:
            self.add_error("subtype", _("The subtype does not belong to this type."))
        if not self._may_be_blank and not any(values.get(name, True) for name in ("description", "type")):
            self.add_error("description", _("Say what happened, or choose a type."))
        if not self.errors:
            self._check_place()

    def details(self) -> Details:
        values = self.cleaned_data
        latitude, longitude = self._where.position or (None, None)
        return replace(
            Details.of(self.incident),
            type=self.kinds.get(values["type"]),
            subtype=self.kinds.get(values["subtype"]),
            place=self._where.place,
            latitude=latitude,
            longitude=longitude,
            chosen_priority=int(values["priority"]) if values["priority"] else None,
            level=values["level"] or self.incident.level,
            **{name: values[name] for name in (*_TEXTS, *TICKS)},
        )

    def in_words(self, name: str, value: str | bool) -> object:
        choices = {str(key): label for key, label in getattr(self.fields[name], "choices", ()) if key}
        return choices.get(str(value), "") if choices else value

    def _check_place(self) -> None:
        """A place that was typed but not picked counts, if its name leaves no doubt in the whole country."""
        values, incident = self.cleaned_data, self.incident
        stored = Whereabouts(incident.place, incident.address, incident.position)
        position = stored.position if values["position"] else None
        if values["position"] not in ("", self.stored["position"]):
            latitude, longitude = map(float, values["position"].split(","))
            position = latitude, longitude
        self._where = whereabouts.completed(Whereabouts(values["place"], values["address"], position), stored)
        said = json.dumps(self._where)
        for doubt in whereabouts.doubts_about(self._where, stored) if values["asked"] != said else ():
            self.add_error(*doubt)
            self.data["asked"] = said  # type: ignore[index]

    def _merge(self) -> None:
        """Keeps a colleague's changes. Where both changed one field, the user must look and save again."""
        seen = self.cleaned_data["seen"] if isinstance(self.cleaned_data["seen"], dict) else {}
        data: dict[str, Any] = self.data  # type: ignore[assignment]
        for name, theirs in self.stored.items():
            mine, before = self.cleaned_data[name], seen.get(name)
            if mine == before:
                self.cleaned_data[name] = data[name] = theirs
            elif theirs not in (before, mine):
                self.add_error(name, self._conflict(name, theirs))
        data["seen"] = self.fields["seen"].prepare_value(self.stored)

    def _conflict(self, name: str, theirs: str | bool) -> str:
        message = _("Meanwhile {name} has saved “{value}” here. Save again to replace it with yours.")
        return message.format(name=self.incident.handler or "Kopis", value=self.in_words(name, theirs))


class EndingForm(forms.Form):
    outcome = forms.TypedChoiceField(choices=Incident.Outcome.choices, coerce=Incident.Outcome)
    seen = forms.RegexField(r"^\d{1,15}:\d{1,9}( \d{1,15}:\d{1,9})*$", required=False)

    def clean_seen(self) -> dict[int, int]:
        """Each chat's key and revision."""
        pairs = (pair.split(":") for pair in self.cleaned_data["seen"].split())
        return {int(contact): int(revision) for contact, revision in pairs}


def spelt(latitude: float, longitude: float) -> str:
    return f"{latitude:.5f}, {longitude:.5f}"


def _values_of(incident: Incident) -> dict[str, Any]:
    plain = ("place", "level", *_TEXTS, *TICKS)
    return {
        "type": str(incident.type_id or ""),
        "subtype": str(incident.subtype_id or ""),
        "priority": str(incident.chosen_priority or ""),
        "position": spelt(*incident.position) if incident.position else "",
        **{name: getattr(incident, name) for name in plain},
    }
