from collections.abc import Sequence

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.lists.listing import Listing, RowForm, region_field
from kopis.centre.callers import actions, queries
from kopis.centre.callers.actions.lists import dialled_form
from kopis.centre.callers.models import PhoneEntry
from kopis.centre.core.models import User
from kopis.centre.core.territory import region_name
from kopis.centre.web.editing import refusals_in


class _PhoneForm(RowForm[PhoneEntry]):
    name = forms.CharField(label=_("Person or office"), max_length=150)
    number = forms.CharField(label=_("Number"), max_length=64, widget=forms.TelInput)
    position = forms.CharField(label=_("Position and organisation"), max_length=200, required=False)
    book = forms.ChoiceField(label=_("List"), choices=PhoneEntry.Book.choices, initial=PhoneEntry.Book.CENTRE)

    def adapt(self) -> None:
        self.fields["region"] = region_field(self.by, self.row.region if self.row else None)

    def clean_number(self) -> str:
        with refusals_in(self, "number"):
            return dialled_form(self.cleaned_data["number"])
        return ""

    def save(self) -> None:
        actions.save_phone_entry(self.filled(self.row or PhoneEntry()), self.by)


class Phones(Listing[PhoneEntry]):
    slug, form, is_regional = "phones", _PhoneForm, True
    title, adding = _("Phone list"), _("New number")
    headings = (_("Person or office"), _("Number"), _("Position and organisation"), _("List"), _("Region"))

    def rows(self, user: User) -> QuerySet[PhoneEntry]:
        return queries.phone_list(user)

    def cells(self, row: PhoneEntry) -> Sequence[object]:
        return row.name, row.number, row.position, row.get_book_display(), region_name(row.region)

    def remove(self, row: PhoneEntry, by: User) -> None:
        actions.remove_phone_entry(row, by)
