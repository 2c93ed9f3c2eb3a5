"""A list with a page for each row: what it shows, its form, and the actions behind the form."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django import forms
from django.http import QueryDict
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.core.territory import region_name
from kopis.geo.gazetteer import REGIONS

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Row = TypeVar("Row")


class RowForm(forms.Form, Generic[Row]):
    """`row` is `None` for a new one. The fields in `fixed` are given once and for all."""

    fixed: ClassVar[tuple[str, ...]] = ()

    def __init__(self, data: QueryDict | None, row: Row | None, by: User) -> None:
        super().__init__(data)
        self.row, self.by = row, by
        self.adapt()
        if row is not None:
            self.initial.update(self.values_of(row))
            for name in self.fixed:
                self.fields[name].disabled = True

    def adapt(self) -> None:
        """Adds the fields and choices that depend on the database or on the user."""

    def values_of(self, row: Row) -> dict[str, Any]:
        return {name: getattr(row, name) for name in self.fields if hasattr(row, name)}

    def filled(self, row: Row, *names: str) -> Row:
        for name in names or self.fields:
            setattr(row, name, self.cleaned_data[name])
        return row

    def save(self) -> str | None:
        """Calls the action. What it returns is a secret, shown to the administrator once."""
        raise NotImplementedError


class Listing(ABC, Generic[Row]):
    slug: str
    title: "StrOrPromise"
    adding: "StrOrPromise"
    headings: Sequence["StrOrPromise"]
    form: type[RowForm[Row]]
    right = "lists.manage"
    is_regional = False
    page = "row"

    @abstractmethod
    def rows(self, user: User) -> Iterable[Row]:
        """All that the user may see. No page reaches any other."""

    @abstractmethod
    def cells(self, row: Row) -> Sequence[object]:
        """The first leads to the row's page."""

    def remove(self, row: Row, by: User) -> None:
        raise NotImplementedError

    def removal(self, row: Row) -> str:
        """The question before it; empty if the row can't be removed."""
        return _("Remove {row}?").format(row=row)

    def warnings(self) -> Iterable[str]:
        return ()

    def key_of(self, row: Any) -> str:
        return str(row.pk)

    def may_add(self, user: User) -> bool:
        return bool(user.regions) if self.is_regional else reaches_all(user)

    def may_change(self, row: Row, user: User) -> bool:
        """Only to hide what the action would refuse."""
        return reaches_all(user) or getattr(row, "region", "") in user.regions

    @property
    def url(self) -> str:
        return reverse(f"administration-{self.slug}")

    def url_of(self, row: Row) -> str:
        return reverse(f"administration-{self.slug}-row", args=[self.key_of(row)])


def reaches_all(user: User) -> bool:
    return len(user.regions) == len(REGIONS)


def region_field(user: User, present: str | None) -> forms.ChoiceField:
    codes = [""] * reaches_all(user) + user.regions
    if present is not None and present not in codes:
        codes = [present]
    choices = [(code, region_name(code)) for code in codes]
    return forms.ChoiceField(label=_("Region"), choices=choices, required="" not in codes)


def order_field() -> forms.IntegerField:
    return forms.IntegerField(label=_("Order"), min_value=0, max_value=1_000_000, initial=1000)


def badge(text: object, tone: str = "") -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)
