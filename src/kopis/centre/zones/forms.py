from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.zones.actions import LEAST_METRES, MOST_METRES

_POINTS = (
    _("north"),
    _("north-east"),
    _("east"),
    _("south-east"),
    _("south"),
    _("south-west"),
    _("west"),
    _("north-west"),
)
WINDS = {45 * at: name for at, name in enumerate(_POINTS)}


class ZoneForm(forms.Form):
    radius = forms.IntegerField(label=_("Radius (m)"), min_value=LEAST_METRES, max_value=MOST_METRES)
    un_number = forms.RegexField(
        r"^(?i:UN ?)?[0-9]{4}$",
        label=_("UN number"),
        required=False,
        strip=True,
        error_messages={
            "invalid": _("A UN number has four digits. It is the lower one on the orange plate.")
        },
    )
    wind_from = forms.IntegerField(
        label=_("Wind from (°)"),
        min_value=0,
        max_value=360,
        required=False,
        widget=forms.NumberInput({"list": "winds"}),
    )
    reach = forms.IntegerField(
        label=_("Downwind (m)"), min_value=LEAST_METRES, max_value=MOST_METRES, required=False
    )
    angle = forms.IntegerField(
        label=_("Sector (°)"),
        min_value=10,
        max_value=180,
        required=False,
        widget=forms.NumberInput({"placeholder": "40"}),
    )

    def clean_un_number(self) -> str:
        return str(self.cleaned_data["un_number"][-4:])

    def clean_angle(self) -> int:
        return int(self.cleaned_data["angle"] or 40)
