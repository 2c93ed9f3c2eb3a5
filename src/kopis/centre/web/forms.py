from datetime import date, datetime, time
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q
from django.forms.renderers import TemplatesSetting
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Renderer(TemplatesSetting):
    """Every form shows a field's label above it, and what is wrong right below it."""

    form_template_name = "web/_form.html"
    field_template_name = "web/_field.html"


def keys_in(fields: QueryDict, name: str) -> list[int]:
    """The rows' keys among a request's fields of this name. Anything else is left out."""
    return [int(key) for key in fields.getlist(name) if key.isascii() and key.isdecimal() and len(key) < 16]


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    default_validators = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


class PeriodFilter(forms.Form):
    """A list's filter. A field that is wrong says so and filters nothing."""

    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)

    def wanted(self, name: str) -> Any:
        self.is_valid()
        return self.cleaned_data.get(name)

    def period(self, field: str) -> Q:
        """Whole local days, both ends included."""
        zone, bounds = timezone.get_current_timezone(), {}
        if since := self.wanted("since"):
            bounds[f"{field}__gte"] = datetime.combine(since, time.min, zone)
        if until := self.wanted("until"):
            bounds[f"{field}__lte"] = datetime.combine(until, time.max, zone)
        return Q(**bounds)

    def equal(self, *names: str) -> Q:
        return Q(**{name: value for name in names if (value := self.wanted(name))})
