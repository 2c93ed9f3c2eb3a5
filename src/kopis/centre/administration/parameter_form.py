"""Every declared parameter as a field, in groups by the first part of its name."""

from collections import defaultdict
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import parameters
from kopis.centre.core.models import ParameterValue, User
from kopis.centre.core.parameters import PARAMETERS, Parameter
from kopis.centre.sms.parameters import DEFAULT_OPERATOR
from kopis.centre.sms.queries import operators
from kopis.geo.gazetteer import REGIONS

_GROUPS = {
    "centre": _("This centre"),
    "sms": _("Texts"),
    "messaging": _("Texts and e-mail"),
    "residents": _("Residents"),
    "approvals": _("Type approval"),
    "callers": _("Locating a caller"),
    "desks": _("The queue and the desks"),
    "incidents": _("Incidents"),
    "callout": _("Calling units out"),
    "roads": _("Travel times"),
    "radio": _("Radio"),
    "warning": _("Public warning"),
    "railway": _("Railway detectors"),
    "accounts": _("Logging in"),
    "retention": _("Personal data"),
}
_OTHERS = _("Others")


class ParameterForm(forms.Form):
    """An empty field inherits: a region from the country, and the country from the default.

    Only what the user has changed is saved, so two administrators don't undo each other's work.
    """

    def __init__(self, data: QueryDict | None, region: str, by: User) -> None:
        super().__init__(data)
        self.region = region
        stored: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        rows = ParameterValue.objects.filter(region__in=["", *by.regions]).order_by("region")
        for name, code, value in rows.values_list("name", "region", "value"):
            stored[name][code] = value
        for name, parameter in PARAMETERS.items():
            if parameter.regional or not region:
                self.fields[name] = self._field(parameter, stored[name])

    @property
    def groups(self) -> list[tuple[str, object, list[forms.BoundField]]]:
        fields: dict[str, list[forms.BoundField]] = {prefix: [] for prefix in (*_GROUPS, "")}
        for field in self:
            fields.get(field.name.partition(".")[0], fields[""]).append(field)
        return [(prefix, _GROUPS.get(prefix, _OTHERS), some) for prefix, some in fields.items() if some]

    def save(self, by: User) -> bool:
        values = {name: self.cleaned_data[name] for name in self.changed_data}
        try:
            parameters.change(values, self.region, by=by)
        except parameters.Unfit as error:
            self.add_error(error.name, str(error))
        return not self.errors

    def _field(self, parameter: Parameter[Any], values: dict[str, Any]) -> forms.Field:
        inherited = _said(values.get("", parameter.default) if self.region else parameter.default)
        field = _field_for(parameter, inherited)
        field.label, field.initial = parameter.label, values.get(self.region)
        field.show_hidden_initial = True
        notes = [
            f"{REGIONS[code]}: {_said(value)}" for code, value in values.items() if code and not self.region
        ]
        field.help_text = " · ".join(filter(None, [str(field.help_text), *notes]))
        return field


def _field_for(parameter: Parameter[Any], inherited: str) -> forms.Field:
    low, high = parameter.limits
    unset = ("", f"({inherited})")
    if isinstance(parameter.default, bool):
        choices = [unset, ("True", _said(True)), ("False", _said(False))]
        return forms.NullBooleanField(widget=forms.Select(choices=choices), required=False)
    if parameter is DEFAULT_OPERATOR:
        names = dict.fromkeys(filter(None, [*operators(), parameter.get()]))
        choices = [unset, *((name, name) for name in names)]
        return forms.TypedChoiceField(choices=choices, empty_value=None, required=False)
    hint = {"placeholder": unset[1]}
    if isinstance(parameter.default, int):
        limits = _("{low} to {high}").format(low=low, high=high)
        widget = forms.NumberInput(hint)
        return forms.IntegerField(
            min_value=low, max_value=high, help_text=limits, widget=widget, required=False
        )
    return forms.CharField(max_length=high, empty_value=None, widget=forms.TextInput(hint), required=False)


def _said(value: object) -> str:
    if isinstance(value, bool):
        return str(_("yes") if value else _("no"))
    return str(value) or "—"
