"""The code lists: incident types, disabilities and languages."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.lists.listing import Listing, Row, RowForm, badge, order_field
from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Disability
from kopis.centre.core.models import User
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import IncidentType, Priority
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Language


class CodedForm(RowForm[Row]):
    model: type[Model]
    fixed: ClassVar[tuple[str, ...]] = ("code",)

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        others = self.model._default_manager.exclude(pk=getattr(self.row, "pk", None))
        if others.filter(code=code).exists():
            raise forms.ValidationError(_("This code is taken."))
        return code


class _TypeForm(CodedForm[IncidentType]):
    model, fixed = IncidentType, ("code", "parent")

    code = forms.SlugField(label=_("Code"), max_length=40, help_text=_("Other systems know the type by it."))
    parent = forms.ModelChoiceField(
        IncidentType.objects.filter(parent=None), label=_("Subtype of"), required=False, empty_label="—"
    )
    name_cs = forms.CharField(label=_("Name in Czech"), max_length=100)
    name_en = forms.CharField(label=_("Name in English"), max_length=100)
    order = order_field()
    priority = forms.TypedChoiceField(
        label=_("Priority"), choices=Priority.choices, coerce=int, initial=Priority.NORMAL
    )
    response = forms.ChoiceField(label=_("At the first level, send"), choices=IncidentType.Response.choices)
    needs = forms.CharField(
        label=_("Vehicles that it needs"),
        max_length=100,
        initial="CAS",
        help_text=_("CAS, CAS, AZ/AP are two pumpers, and a ladder or a platform."),
    )
    designations = forms.CharField(
        label=_("Designation"),
        max_length=30,
        required=False,
        help_text=_("One unit is to have one of these letters."),
    )
    statistical_code = forms.RegexField("^[0-9]{2}$", label=_("Statistical code"), required=False)
    is_active = forms.BooleanField(label=_("Offered to dispatchers"), required=False, initial=True)

    def save(self) -> None:
        incidents.save_type(self.filled(self.row or IncidentType()), self.by)


class IncidentTypes(Listing[IncidentType]):
    slug, form = "types", _TypeForm
    title, adding = _("Incident types"), _("New type or subtype")
    headings = (_("Type"), _("Code"), _("Priority"), _("Vehicles"), _("Order"), _("State"))

    def rows(self, user: User) -> Iterator[IncidentType]:
        for kind in IncidentType.objects.filter(parent=None).prefetch_related("subtypes"):
            yield from (kind, *kind.subtypes.all())

    def cells(self, row: IncidentType) -> Sequence[object]:
        name = f"{row.parent}: {row}" if row.parent else row
        state = "" if row.is_active else badge(_("not offered"))
        return name, row.code, row.get_priority_display(), row.needs, row.order, state

    def remove(self, row: IncidentType, by: User) -> None:
        incidents.remove_type(row, by)


class _DisabilityForm(CodedForm[Disability]):
    model = Disability

    code = forms.CharField(label=_("Code"), max_length=40, help_text=_("As the register sends it."))
    name_cs = forms.CharField(label=_("Name in Czech"), max_length=100)
    name_en = forms.CharField(label=_("Name in English"), max_length=100, required=False)

    def save(self) -> None:
        callers.save_disability(self.filled(self.row or Disability()), self.by)


class Disabilities(Listing[Disability]):
    slug, form = "disabilities", _DisabilityForm
    title, adding = _("Disabilities"), _("New disability")
    headings = (_("Code"), _("Name in Czech"), _("Name in English"))

    def rows(self, user: User) -> QuerySet[Disability]:
        return Disability.objects.all()

    def cells(self, row: Disability) -> Sequence[object]:
        return row.code, row.name_cs, row.name_en

    def remove(self, row: Disability, by: User) -> None:
        callers.remove_disability(row, by)


class _LanguageForm(CodedForm[Language]):
    model = Language

    code = forms.SlugField(label=_("Code"), max_length=12, help_text=_("Such as sk or vi."))
    name = forms.CharField(label=_("Language"), max_length=60)

    def save(self) -> None:
        sms.save_language(self.filled(self.row or Language()), self.by)


class Languages(Listing[Language]):
    slug, form = "languages", _LanguageForm
    title, adding = _("Languages"), _("New language")
    headings = (_("Language"), _("Code"))

    def rows(self, user: User) -> QuerySet[Language]:
        return Language.objects.all()

    def cells(self, row: Language) -> Sequence[object]:
        return row.name, row.code

    def remove(self, row: Language, by: User) -> None:
        sms.remove_language(row, by)
