from collections.abc import Mapping
from typing import Any

from django import forms
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.radio.forms import region_field
from kopis.centre.radio_office.models import (
    Check,
    Inspection,
    Interference,
    Operator,
    Permit,
    PermitLine,
    Training,
)
from kopis.centre.radio_office.models.checks import Outcome
from kopis.centre.web.forms import DayField


def _field_for(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateField):
        options |= {"form_class": DayField, "show_hidden_initial": False}
    elif isinstance(field, models.TimeField):
        options["widget"] = forms.TimeInput({"type": "time"}, "%H:%M")
    elif isinstance(field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 4})
    return field.formfield(**options)


class RecordForm(forms.ModelForm):  # type: ignore[type-arg]
    """Of a row that lies in a region, which is chosen once."""

    class Meta:
        formfield_callback = _field_for

    def __init__(self, data: Mapping[str, Any] | None, user: User, instance: Any = None) -> None:
        super().__init__(data, instance=instance)
        if not self.instance.region:
            self.fields["region"] = region_field(user)

    def filled(self) -> Any:
        self.instance.region = self.cleaned_data.get("region", self.instance.region)
        return self.instance


class ApplicationForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Permit
        fields = [
            "applicant", "company_id", "unit_number", "street", "house_number", "town", "postcode", "contact",
            "phone", "mobile", "email", "fax", "network", "attachments", "applied_on", "is_direct",
        ]  # fmt: skip


class _AskedLine(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = PermitLine
        fields = ["kind", "count", "own_call_signs"]


class _ProposedLine(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = PermitLine
        fields = ["frequencies", "call_signs", "project_sheet"]
        widgets = {
            "frequencies": forms.TextInput({"placeholder": "I, K, N, H"}),
            "call_signs": forms.TextInput({"placeholder": "PJI 705, PJI 706"}),
        }


def asked_lines(data: Mapping[str, Any] | None, lines: list[PermitLine]) -> list[_AskedLine]:
    """With some empty ones. A line that is left empty, or emptied, is dropped."""
    kept = [
        _AskedLine(data, prefix=f"line{n}", instance=line) for n, line in enumerate([*lines, *[None] * 4])
    ]
    for form in kept:
        if data is not None and not any(data.get(form.add_prefix(name)) for name in form.fields):
            form.is_bound, form.initial = False, {}
        form.use_required_attribute = False
    return kept


def proposed_lines(data: Mapping[str, Any] | None, permit: Permit) -> list[_ProposedLine]:
    return [
        _ProposedLine(data, prefix=f"line{n}", instance=line) for n, line in enumerate(permit.lines.all())
    ]


class DayForm(forms.Form):
    day = DayField(label=_("Date"), initial=timezone.localdate)


class ReasonForm(DayForm):
    reason = forms.CharField(label=_("What and why"), max_length=300)


class OpinionForm(DayForm):
    conditions = forms.CharField(
        label=_("Further conditions"), max_length=2000, required=False, widget=forms.Textarea({"rows": 3})
    )


class GrantForm(DayForm):
    number = forms.CharField(label=_("Permit's number"), max_length=40)
    valid_until = DayField(label=_("Valid until"))


class OperatorForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Operator
        fields = ["name", "organisation", "is_active"]


class TrainingForm(DayForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=Training.Kind.choices)
    led_by = forms.CharField(label=_("Led by"), max_length=100)

    def __init__(self, data: Mapping[str, Any] | None, user: User) -> None:
        super().__init__(data)
        self.fields["operators"] = forms.ModelMultipleChoiceField(
            Operator.objects.within(user),
            widget=forms.MultipleHiddenInput,
            error_messages={"required": _("Tick at least one person.")},
        )


class RadioTestForm(DayForm):
    outcome = forms.ChoiceField(label=_("Result"), choices=Outcome.choices)


class CheckForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Check
        fields = ["title", "channel", "starts", "ends", "calling", "calling_sign", "called", "called_sign"]


class InspectionForm(RecordForm):
    scope = forms.MultipleChoiceField(
        label=_("What is inspected"),
        choices=list(Inspection.SCOPES.items()),
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta(RecordForm.Meta):
        model = Inspection
        fields = [
            "subject", "kind", "inspector", "due_on", "done_on", "scope", "findings", "signers", "signed_on",
            "reported_on",
        ]  # fmt: skip


class InterferenceForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Interference
        fields = ["frequency", "place", "began_on", "duration", "strength", "character"]


class StepForm(forms.Form):
    text = forms.CharField(
        label=_("What was done, and who was told"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )
    level = forms.IntegerField(widget=forms.HiddenInput)
