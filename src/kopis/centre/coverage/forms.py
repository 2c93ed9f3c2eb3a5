import json
from typing import Annotated, Any

from django import forms
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel, Field, ValidationError

from kopis.geo.acoustics import Sound, Surroundings
from kopis.geo.coverage import Situation

_Key = Annotated[str, Field(pattern="^[0-9]{1,18}$")]
_Position = tuple[Annotated[float, Field(ge=47, le=53)], Annotated[float, Field(ge=10, le=21)]]


class Changes(BaseModel):
    """What the planner tries out. None of it reaches the register."""

    moved: dict[_Key, _Position] = Field(default={}, max_length=500)
    added: list[_Position] = Field(default=[], max_length=500)


class StudyForm(forms.Form):
    area = forms.CharField(
        label=_("Area"),
        required=False,
        max_length=200,
        widget=forms.TextInput({"list": "areas", "autocomplete": "off", "data-key": "Alt+W"}),
    )
    drawn = forms.CharField(required=False, widget=forms.HiddenInput)
    changes = forms.CharField(required=False, widget=forms.HiddenInput)
    situation = forms.ChoiceField(
        label=_("Coverage"),
        choices=[
            (Situation.PLANNED.value, _("as planned")),
            (Situation.NOW.value, _("now, without the faulty")),
            (Situation.BLACKOUT.value, _("in a blackout")),
        ],
        initial=Situation.PLANNED.value,
        widget=forms.RadioSelect,
    )
    built_up = forms.BooleanField(label=_("Built-up land only"), required=False, initial=True)
    zone = forms.BooleanField(label=_("Planning zone"), required=False)
    background_db = forms.FloatField(
        label=_("Background noise, dBA"), min_value=20, max_value=100, initial=Surroundings().background_db
    )
    building_density = forms.FloatField(
        label=_("Ground under houses, %"),
        min_value=0,
        max_value=100,
        initial=100 * Surroundings().building_density,
    )
    rating_db = forms.FloatField(
        label=_("A new siren at 30 m, dBA"), min_value=60, max_value=140, initial=Sound().rating_db
    )
    height_m = forms.FloatField(
        label=_("Its height, m"), min_value=1, max_value=200, initial=Sound().height_m
    )

    def clean_drawn(self) -> Any:
        try:
            return json.loads(self.cleaned_data["drawn"] or "null")
        except (ValueError, RecursionError):
            raise forms.ValidationError(_("The drawn area can't be read.")) from None

    def clean_changes(self) -> Changes:
        try:
            return Changes.model_validate_json(self.cleaned_data["changes"] or "{}")
        except ValidationError:
            raise forms.ValidationError(_("There are too many changes, or a siren is far abroad.")) from None
