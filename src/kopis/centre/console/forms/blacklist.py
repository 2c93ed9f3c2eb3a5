from datetime import datetime, timedelta

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers.models import BlacklistEntry, Channel


class BlacklistForm(forms.Form):
    number = forms.CharField(label=_("Number"), max_length=64)
    channel = forms.TypedChoiceField(label=_("Channel"), choices=Channel.choices, coerce=Channel)
    level = forms.TypedChoiceField(
        label=_("Level"),
        choices=BlacklistEntry.Level.choices,
        coerce=lambda level: BlacklistEntry.Level(int(level)),
    )
    days = forms.IntegerField(
        label=_("For how many days"),
        help_text=_("Empty means until it is lifted."),
        required=False,
        initial=1,
        min_value=1,
        max_value=3650,
    )
    reason = forms.CharField(label=_("Reason"), required=False, max_length=200)

    def until(self) -> datetime | None:
        days = self.cleaned_data["days"]
        return timezone.now() + timedelta(days=days) if days else None
