import re

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.incidents.choices import TypesField, types_in_order
from kopis.centre.incidents.models import Incident
from kopis.centre.messaging.addresses import read_address
from kopis.centre.officials import actions
from kopis.centre.officials.models import Rule
from kopis.centre.places.home import home
from kopis.centre.places.queries import town_named
from kopis.geo.gazetteer import REGIONS

_MOST_PEOPLE = 10
_PERSON = re.compile(r"(.*?)[\s,;:]*(\S+@\S+|\+?\d[\d ]{7,})")


class RuleForm(forms.Form):
    name = forms.CharField(
        label=_("Who they are"), max_length=100, help_text=_("Such as the mayor, or the gas company.")
    )
    level = forms.ChoiceField(label=_("From this level up"), choices=Incident.Level.choices)
    minutes = forms.IntegerField(label=_("Minutes until the next is told"), min_value=1, max_value=120)
    region = forms.ChoiceField(label=_("Region"), required=False)
    people = forms.CharField(
        label=_("Whom to tell"),
        max_length=3000,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("One to a line, in order: a name, and a mobile number or an e-mail address."),
    )
    places = forms.CharField(
        label=_("Only in these towns"),
        max_length=5000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("With commas between them."),
    )
    types = TypesField(
        types_in_order(),
        label=_("Only these types"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, data: QueryDict | None, rule: Rule, by: User) -> None:
        self.rule, self.by = rule, by
        initial = vars(rule) | {"places": ", ".join(rule.places)}
        if rule.pk:
            initial |= {"people": "\n".join(map(" ".join, rule.people)), "types": list(rule.types.all())}
        elif own := home():
            initial["places"] = own.place
        super().__init__(data, initial=initial)
        regions = [("", _("Whole country"))] * (not by.territory) + [
            (one, REGIONS[one]) for one in by.regions
        ]
        self.fields["region"].choices = regions  # type: ignore[attr-defined]
        if not regions or home():
            del self.fields["region"]

    def clean_people(self) -> list[list[str]]:
        people = []
        for line in filter(None, map(str.strip, self.cleaned_data["people"].splitlines())):
            found = _PERSON.fullmatch(line[:360])
            try:
                address = read_address(found[2] if found else line)
            except Refused as refusal:
                raise forms.ValidationError(str(refusal)) from None
            people.append([(found and found[1][:100]) or self.cleaned_data.get("name", ""), address])
        if len(people) > _MOST_PEOPLE:
            raise forms.ValidationError(
                gettext("A rule has at most {most} people.").format(most=_MOST_PEOPLE)
            )
        return people

    def clean_places(self) -> list[str]:
        names = filter(None, map(str.strip, re.split(r"[,;\n]", self.cleaned_data["places"])))
        try:
            return [str(town_named(name)) for name in names]
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None

    def save(self) -> None:
        values = dict(self.cleaned_data)
        types = values.pop("types")
        vars(self.rule).update(values)
        if self.by.territory and not self.by.regions:
            self.rule.municipality = self.rule.municipality or self.by.territory[0]
        elif self.by.territory:
            self.rule.region = self.rule.region or self.by.regions[0]
        actions.save_rule(self.rule, types, self.by)
