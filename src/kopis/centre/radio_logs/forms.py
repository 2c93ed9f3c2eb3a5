from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.validators import MinValueValidator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.models import User
from kopis.centre.radio.forms import region_field
from kopis.centre.radio_logs import queries
from kopis.centre.radio_logs.actions.keys import SHORTEST_PASSPHRASE
from kopis.centre.radio_logs.models import Book
from kopis.centre.units.models import Radio
from kopis.centre.units.queries import radio_named
from kopis.geo.gazetteer import REGIONS

_PASSPHRASE = gettext_lazy("Passphrase of your key")


def _passphrase(label: Any = _PASSPHRASE, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "one-time-code"})  # no browser is to remember it
    return forms.CharField(label=label, max_length=200, strip=False, widget=widget, **options)


def _remarks() -> forms.CharField:
    return forms.CharField(label=gettext_lazy("Remarks"), max_length=500, required=False)


class _InBook(forms.Form):
    subject = forms.CharField(
        label=gettext_lazy("Whose log"),
        max_length=100,
        help_text=gettext_lazy("The centre, station or unit."),
    )

    def __init__(self, data: Mapping[str, Any] | None, user: User, **options: Any) -> None:
        super().__init__(data, **options)
        own = Book.objects.filter(entries__author=user)
        last = own.order_by("-entries__id").values_list("subject", flat=True).first()
        self.fields["subject"].initial = last or f"KOPIS {REGIONS.get(user.home_region, '')}".strip()


class MessageForm(_InBook):
    at = forms.DateTimeField(
        validators=[MinValueValidator(datetime(2000, 1, 1, tzinfo=UTC))],
        label=gettext_lazy("Time"),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )
    called = forms.CharField(label=gettext_lazy("Called radio"), max_length=40)
    calling = forms.CharField(label=gettext_lazy("Calling radio"), max_length=40)
    text = forms.CharField(label=gettext_lazy("Message"), max_length=2000, widget=forms.Textarea({"rows": 3}))
    remarks = _remarks()

    def __init__(self, data: Mapping[str, Any] | None, user: User, **options: Any) -> None:
        super().__init__(data, user, **options)
        self.fields["region"] = region_field(user)


class HandoverForm(_InBook):
    radio = forms.CharField(label=gettext_lazy("Call sign"), max_length=12)
    condition = forms.CharField(label=gettext_lazy("State of the radio"), max_length=200)
    remarks = _remarks()
    passphrase = _passphrase()

    def __init__(self, data: Mapping[str, Any] | None, user: User) -> None:
        super().__init__(data, user)
        others = queries.keys_around(user).exclude(user=user)
        hint = _("Only those who have made a signing key.")
        self.fields["receiver"] = forms.ModelChoiceField(others, label=_("Received by"), help_text=hint)
        self.order_fields(["subject", "radio", "receiver"])

    def clean_radio(self) -> Radio:
        if not (radio := radio_named(name := self.cleaned_data["radio"])):
            raise forms.ValidationError(_("“{name}” is not in the register.").format(name=name))
        return radio


class AcceptanceForm(forms.Form):
    remarks = _remarks()
    passphrase = _passphrase()


class CorrectionForm(forms.Form):
    text = forms.CharField(
        label=gettext_lazy("Correction"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )


class SignedCorrectionForm(CorrectionForm):
    passphrase = _passphrase()


class KeyForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Your full name"), max_length=100)
    passphrase = _passphrase(gettext_lazy("New passphrase"), min_length=SHORTEST_PASSPHRASE)
    again = _passphrase(gettext_lazy("New passphrase again"))

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.data.get("passphrase"):
            raise forms.ValidationError(_("The two passphrases differ."))
        return ""


class NextKeyForm(KeyForm):
    old = _passphrase(gettext_lazy("Passphrase of your present key"))
