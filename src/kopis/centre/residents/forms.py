from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.places.home import home
from kopis.centre.residents.actions.notices import LONGEST, Notice
from kopis.centre.residents.models import Resident
from kopis.centre.residents.parameters import IS_PUBLIC
from kopis.centre.residents.queries import spellings_of_streets
from kopis.centre.web.forms import DayField
from kopis.geo.gazetteer import folded

_USUAL_DAYS = 3
_MOST_STREETS = 300


class NoticeForm(forms.Form):
    words = forms.CharField(label=_("Notice"), max_length=LONGEST, widget=forms.Textarea({"rows": 3}))
    places = forms.MultipleChoiceField(label=_("Where"), widget=forms.CheckboxSelectMultiple)
    streets = forms.MultipleChoiceField(
        label=_("Only these streets"), widget=forms.CheckboxSelectMultiple, required=False
    )
    until = DayField(label=_("It holds until"))
    is_published = forms.BooleanField(label=_("Also on the public page"), required=False)

    def __init__(self, data: QueryDict | None, by: User) -> None:
        residents, own = Resident.objects.within(by), home()
        places = sorted(
            {*residents.values_list("place", flat=True).distinct(), *([own.place] if own else [])}, key=folded
        )
        streets = [max(alike) for _plain, alike in sorted(spellings_of_streets(by).items())]
        until = timezone.localdate() + timedelta(days=_USUAL_DAYS)
        super().__init__(
            data, initial={"until": until, "places": places[: len(places) == 1], "is_published": True}
        )
        for name, choices in (("places", places), ("streets", streets)):
            self.fields[name].choices = [(one, one) for one in choices]  # type: ignore[attr-defined]
        if not 0 < len(streets) <= _MOST_STREETS:
            del self.fields["streets"]
        if not IS_PUBLIC.get():
            del self.fields["is_published"]

    def clean_until(self) -> datetime:
        if (day := self.cleaned_data["until"]) < timezone.localdate():
            raise forms.ValidationError(_("This day is over."))
        return datetime.combine(day, time.max, timezone.get_current_timezone())

    @property
    def notice(self) -> Notice:
        left_out: dict[str, Any] = {"streets": [], "is_published": False}
        return Notice(**left_out | self.cleaned_data)
