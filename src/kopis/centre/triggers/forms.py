import re

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.phrases import said
from kopis.centre.incidents.choices import TypeField, types_in_order
from kopis.centre.messaging.addresses import normal_address
from kopis.centre.places.home import home
from kopis.centre.triggers.models import Trigger
from kopis.centre.units.models import Unit
from kopis.protocols.patterns import BadPattern, Pattern


class TriggerForm(forms.Form):
    name = forms.CharField(label=_("Name of the rule"), max_length=100)
    senders = forms.CharField(
        label=_("Allowed senders"),
        max_length=2000,
        help_text=_(
            "Numbers, e-mail addresses, whole @domains or a contact's name, with commas between them."
        ),
    )
    sample = forms.CharField(
        label=_("A sample"),
        max_length=5000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("Paste a real alarm here, to try the rule on it."),
    )
    pattern = forms.CharField(
        label=_("Pattern"),
        max_length=1000,
        required=False,
        widget=forms.Textarea(
            {"rows": 2, "placeholder": "POPLACH {type} / {place} / {address} / {description}"}
        ),
        help_text=_(
            "Copy the sample, and put {type}, {place}, {address}, {position} or {description} in place of"
            " what changes. Empty braces skip anything. Without a pattern, every message of these senders"
            " is an alarm."
        ),
    )
    type = TypeField(
        types_in_order(),
        label=_("Type, unless the message names one"),
        required=False,
        empty_label="—",
    )
    place = forms.CharField(label=_("Place, unless the message names one"), max_length=200, required=False)
    unit = forms.ModelChoiceField(
        Unit.objects.none(), label=_("Call out at once"), required=False, empty_label="—"
    )

    def __init__(self, data: QueryDict | None, trigger: Trigger) -> None:
        self._trigger, units = trigger, Unit.objects.order_by("name")
        initial = vars(trigger) | {"senders": ", ".join(trigger.senders or []), "type": trigger.type_id}
        initial["unit"] = trigger.unit_id if trigger.pk or not home() else units.first()
        super().__init__(data, initial=initial)
        self.fields["unit"].queryset = units  # type: ignore[attr-defined]

    def clean_senders(self) -> list[str]:
        senders = [
            normal_address(one) for one in re.split("[,;]", self.cleaned_data["senders"]) if one.strip()
        ]
        if not senders:
            raise forms.ValidationError(gettext("Name at least one sender."))
        return senders

    def clean_pattern(self) -> str:
        try:
            Pattern.read(self.cleaned_data["pattern"])
        except BadPattern as error:
            raise forms.ValidationError(said(error)) from None
        return str(self.cleaned_data["pattern"])

    @property
    def trigger(self) -> Trigger:
        for name, value in self.cleaned_data.items():
            setattr(self._trigger, name, value)
        return self._trigger
