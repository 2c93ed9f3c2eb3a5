from django import forms
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _


class Renderer(TemplatesSetting):
    """Every form shows a field's label above it, and what is wrong right below it."""

    form_template_name = "core/_form.html"
    field_template_name = "core/_field.html"


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")


class JournalFilter(forms.Form):
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)
    actor = forms.CharField(label=_("Who"), required=False, max_length=150)
    kind = forms.CharField(label=_("Kind"), required=False, max_length=60)
