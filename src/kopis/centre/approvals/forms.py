from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.approvals import papers
from kopis.centre.approvals.models import Application, DeviceType
from kopis.centre.web.forms import DayField


def _texts(rows: int, *names: str) -> dict[str, forms.Widget]:
    return {name: forms.Textarea({"rows": rows}) for name in names}


class TypeForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = DeviceType
        fields = ["designation", "category", "maker", "is_first_layer_only"]


class ApplicationForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Application
        fields = ["edition", "specimen", "filed_on", "applicant", "maker", "changes"]
        field_classes = {"filed_on": DayField}
        widgets = _texts(2, "applicant", "maker", "changes")


class ProtocolForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Application
        fields = ["protocol_number", "tested_on", "result", "assessment"]
        field_classes = {"tested_on": DayField}
        widgets = _texts(10, "assessment")


class PassportForm(forms.Form):
    def __init__(self, data: Any, instance: Application) -> None:
        super().__init__(data, initial=instance.passport)
        for section in papers.PASSPORT.values():
            for name, label in section.items():
                self.fields[name] = forms.CharField(label=label, required=False, max_length=300)

    def clean(self) -> dict[str, Any]:
        return {"passport": dict(self.cleaned_data)}


class CertificateForm(forms.Form):
    number = forms.CharField(label=_("Number of the certificate"), max_length=60)
    issued_on = DayField(label=_("Issued on"), initial=timezone.localdate)


class LapseForm(forms.Form):
    day = DayField(label=_("The design changed on"), initial=timezone.localdate)
    reason = forms.CharField(label=_("What changed"), max_length=200)


class WaiverForm(forms.Form):
    item = forms.CharField(max_length=20)
    reason = forms.CharField(max_length=200, required=False)


class LabelForm(forms.Form):
    phone = forms.CharField(label=_("The owner's telephone"), max_length=17, required=False)
    email = forms.EmailField(label=_("The owner's e-mail"), max_length=50, required=False)
    copies = forms.IntegerField(label=_("Copies"), min_value=1, max_value=60, required=False)
