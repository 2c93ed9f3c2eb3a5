"""Templates of texts, and the system replies among them (4.3.6.23)."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.lists.codes import CodedForm
from kopis.centre.administration.lists.listing import (
    Listing,
    badge,
    order_field,
    reaches_all,
    region_field,
)
from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.sms import actions, queries
from kopis.centre.sms.actions.administration import LONGEST_TEMPLATE
from kopis.centre.sms.models import Language, Template
from kopis.geo.gazetteer import REGIONS

_TEXT = "text_"


class _TemplateForm(CodedForm[Template]):
    model, fixed = Template, ()

    code = forms.CharField(label=_("Code"), max_length=20)
    order = order_field()
    outcomes = forms.MultipleChoiceField(
        label=_("Only for these kinds of incident"),
        choices=[kind for kind in Incident.Outcome.choices if kind[0] in Incident.TEXTED],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def adapt(self) -> None:
        self.fields["region"] = region_field(self.by, self.row.region if self.row else None)
        may_be_system = reaches_all(self.by) or (self.row and self.row.purpose)
        purposes = [("", "—"), *(Template.Purpose.choices if may_be_system else ())]
        self.fields["purpose"] = forms.ChoiceField(label=_("System reply"), choices=purposes, required=False)
        self._ask_before_moving_the_purpose()
        for code, name in (*Language.objects.values_list("code", "name"), ("", str(_("Without a language")))):
            box = forms.Textarea({"rows": 2, "dir": "auto"})
            self.fields[_TEXT + code] = forms.CharField(
                label=name, max_length=LONGEST_TEMPLATE, required=False, widget=box
            )
        groups = [
            (kind, [(kind.pk, _("the whole type")), *((part.pk, part) for part in kind.subtypes.all())])
            for kind in IncidentType.objects.filter(parent=None).prefetch_related("subtypes")
        ]
        self.fields["types"] = forms.MultipleChoiceField(
            label=_("Only for these types"),
            choices=groups,
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )

    def _ask_before_moving_the_purpose(self) -> None:
        """The box is named after the present holder, so that consent to one move never covers another."""
        self.consent = ""
        others = Template.objects.exclude(pk=self.row.pk if self.row else 0)
        wanted = self.data.get("purpose")
        if wanted in Template.Purpose.values and (holder := others.filter(purpose=wanted).first()):
            self.consent = f"replaces_{holder.pk}"
            warning = _("{code} is now the {purpose}. Saving takes that from it; tick the box to agree.")
            self.fields[self.consent] = forms.BooleanField(
                label=_("Use this one instead of {code}").format(code=holder),
                error_messages={
                    "required": warning.format(code=holder, purpose=holder.get_purpose_display())
                },
            )

    def values_of(self, row: Template) -> dict[str, Any]:
        texts = {_TEXT + (code or ""): text for code, text in row.texts.values_list("language__code", "text")}
        return super().values_of(row) | texts | {"types": [kind.pk for kind in row.types.all()]}

    @property
    def text_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(_TEXT)]

    @property
    def consent_field(self) -> forms.BoundField | None:
        return self[self.consent] if self.consent else None

    @property
    def placeholders(self) -> str:
        return " ".join(f"{{{name}}}" for name in queries.PLACEHOLDERS)

    def clean(self) -> None:
        written = [name for name in self.fields if name.startswith(_TEXT) and self.data.get(name, "").strip()]
        is_system = self.cleaned_data.get("purpose")
        if not written:
            self.add_error(self.text_fields[0].name, _("Write the text in at least one language."))
        if is_system and self.cleaned_data.get("region"):
            self.add_error("region", _("A system reply holds for the whole country."))
        if is_system and len(written) > 1:
            self.add_error(
                "purpose", _("A system reply has one text, since the caller's language is not known.")
            )
        for field in written:
            named = queries.PLACEHOLDER.findall(self.cleaned_data.get(field, ""))
            if unknown := [name for name in named if is_system or name not in queries.PLACEHOLDERS]:
                self.add_error(field, _("{name} can't be filled in here.").format(name=f"{{{unknown[0]}}}"))

    def save(self) -> None:
        given = self.cleaned_data
        template = self.filled(self.row or Template(), "code", "order", "region", "purpose", "outcomes")
        texts = {field.name.removeprefix(_TEXT): given[field.name] for field in self.text_fields}
        actions.save_template(template, texts, self.by, IncidentType.objects.filter(pk__in=given["types"]))


class Templates(Listing[Template]):
    slug, form, is_regional, page = "templates", _TemplateForm, True, "template"
    title, adding = _("Templates"), _("New template")
    headings = (_("Code"), _("Wording"), _("Languages"), _("Used for"), _("Region"), _("Order"))

    def rows(self, user: User) -> QuerySet[Template]:
        return Template.objects.within(user).prefetch_related("texts__language", "types")

    def cells(self, row: Template) -> Sequence[object]:
        texts = sorted(row.texts.all(), key=lambda text: text.pk)
        languages = "\N{NO-BREAK SPACE}".join(text.language.code if text.language else "—" for text in texts)
        bounds = [*(Incident.Outcome(outcome).label for outcome in row.outcomes), *row.types.all()]
        use = badge(row.get_purpose_display(), "info") if row.purpose else ", ".join(map(str, bounds))
        return row.code, Truncator(texts[0]).chars(70), languages, use, REGIONS.get(row.region, ""), row.order

    def warnings(self) -> Iterator[str]:
        for purpose in Template.Purpose:
            if not queries.system_reply(purpose):
                yield _("No template is set as the {purpose}, so none is sent").format(purpose=purpose.label)

    def removal(self, row: Template) -> str:
        question = _("Remove {row}? No {purpose} will be sent until another template takes its place.")
        return (
            question.format(row=row, purpose=row.get_purpose_display())
            if row.purpose
            else super().removal(row)
        )

    def remove(self, row: Template, by: User) -> None:
        actions.remove_template(row, by)
