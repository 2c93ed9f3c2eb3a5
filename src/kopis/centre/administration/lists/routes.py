"""The ways by which a text reaches each operator's phones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.administration.lists.listing import Listing, RowForm, badge
from kopis.centre.core.models import User
from kopis.centre.sms import actions, parameters, queries
from kopis.centre.sms.actions.administration import LONGEST_RECEIPT_SECONDS
from kopis.centre.sms.models import Route

_RANKS = (_("Primary route"), _("First fallback"), _("Second fallback"))


@dataclass(frozen=True, slots=True)
class _Operator:
    name: str
    routes: list[Route]

    def __str__(self) -> str:
        return self.name


class _RoutesForm(RowForm[_Operator]):
    fixed = ("name",)

    name = forms.RegexField(r"^\w.*$", label=_("The phone's operator"), max_length=40, strip=True)

    def adapt(self) -> None:
        links = [("", "—"), *((name, name) for name in queries.operators())]
        for rank, label in enumerate(_RANKS):
            self.fields[f"via_{rank}"] = forms.ChoiceField(label=label, choices=links, required=not rank)
            self.fields[f"seconds_{rank}"] = forms.IntegerField(
                label=_("Seconds to wait for its receipt"),
                min_value=1,
                max_value=LONGEST_RECEIPT_SECONDS,
                initial=parameters.RECEIPT_SECONDS.get(),
                required=False,
            )

    def values_of(self, row: _Operator) -> dict[str, Any]:
        values: dict[str, Any] = {"name": row.name}
        for route in row.routes:
            values |= {f"via_{route.rank}": route.via, f"seconds_{route.rank}": route.receipt_seconds}
        return values

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if not self.row and name in _names():
            raise forms.ValidationError(_("This operator is in the list already."))
        return name

    def clean(self) -> None:
        for rank in range(len(_RANKS)):
            if self.cleaned_data.get(f"via_{rank}") and self.cleaned_data.get(f"seconds_{rank}", 0) is None:
                self.add_error(f"seconds_{rank}", _("A route needs a time for its receipt."))

    def save(self) -> None:
        given = self.cleaned_data
        routes = [(given[f"via_{rank}"], given[f"seconds_{rank}"]) for rank in range(len(_RANKS))]
        actions.set_routes(given["name"], [route for route in routes if route[0]], self.by)


class Routes(Listing[_Operator]):
    slug, form = "routes", _RoutesForm
    title, adding = _("Routes"), _("New operator")
    headings = (_("The phone's operator"), *_RANKS)

    def rows(self, user: User) -> Iterator[_Operator]:
        return (_Operator(name, queries.routes_of(name)) for name in _names())

    def cells(self, row: _Operator) -> Sequence[object]:
        links = queries.operators()
        routes = [
            route if route.via in links else badge(_("{name}: no such link").format(name=route.via), "danger")
            for route in row.routes
        ]
        return row.name, *routes, *["—"] * (len(_RANKS) - len(routes))

    def key_of(self, row: _Operator) -> str:
        return row.name

    def removal(self, row: _Operator) -> str:
        question = _("Remove the routes to {name}? Its own link alone will be used.")
        return question.format(name=row) if row.routes[0].pk else ""

    def remove(self, row: _Operator, by: User) -> None:
        actions.set_routes(row.name, [], by)


def _names() -> list[str]:
    return list(dict.fromkeys([*queries.operators(), *Route.objects.values_list("operator", flat=True)]))
