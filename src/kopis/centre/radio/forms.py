"""The radio's forms, and the page on which the apps above it show theirs."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.radio.models import Channel
from kopis.centre.units.models import Radio
from kopis.centre.web.forms import PeriodFilter
from kopis.centre.web.pages import Request
from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.protocols import ars

FORM = ("GET", "POST")

_Form = TypeVar("_Form", bound=forms.BaseForm)


def statuses_of(radio: Radio | None = None) -> list[tuple[str, str]]:
    """Without a radio, as a vehicle means them."""
    kind = ars.RadioKind(radio.kind) if radio else ars.RadioKind.VEHICLE
    reports = (ars.StatusReport("", digit) for digit in "1234567890")
    return [(report.status, f"{report.status} {said(ars.meaning_of(report, kind))}") for report in reports]


def region_field(user: User) -> forms.ChoiceField:
    """It is not shown to someone who has just one. Anybody else must choose."""
    choices = [("", "—"), *((code, REGIONS[code]) for code in user.regions)]
    widget = forms.HiddenInput if user.home_region else forms.Select
    return forms.ChoiceField(label=_("Region"), choices=choices, initial=user.home_region, widget=widget)


def posted(request: Request) -> Mapping[str, Any] | None:
    return request.POST if request.method == "POST" else None


def form_page(
    request: Request,
    form: _Form,
    submit: Callable[[_Form], str],
    template: str = "radio/form.html",
    **context: object,
) -> HttpResponse:
    """`submit` calls the action and gives the address to go on to. A refusal stands above the fields."""
    if form.is_valid():
        try:
            return redirect(submit(form))
        except Forbidden:
            raise
        except KopisError as error:
            form.add_error(None, said(error))
    return render(request, template, {"form": form, **context}, status=422 if form.is_bound else 200)


class TrafficFilter(PeriodFilter):
    channel = forms.ChoiceField(label=_("Channel"), required=False)

    def __init__(self, request: Request) -> None:
        super().__init__(request.GET)
        names = Channel.objects.within(request.user).order_by("name").values_list("name", flat=True)
        self.fields["channel"].choices = [("", ""), *((name, name) for name in names)]  # type: ignore[attr-defined]


class HeardFilter(TrafficFilter):
    radio = forms.CharField(label=_("Call sign or code"), required=False, max_length=12)
