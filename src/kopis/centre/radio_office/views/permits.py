from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.radio.forms import FORM
from kopis.centre.radio_office import forms as own
from kopis.centre.radio_office.actions import permits
from kopis.centre.radio_office.models import Permit
from kopis.centre.web.editing import form_page, posted
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of
from kopis.geo.gazetteer import REGIONS

_State = Permit.State
_LINES = "radio_office/lines_form.html"


@dataclass(frozen=True, slots=True)
class _Step:
    label: Any
    form: type[forms.Form]
    act: Callable[..., None]
    is_open: Callable[[Permit], bool]


def _when(*states: Permit.State) -> Callable[[Permit], bool]:
    return lambda permit: permit.state in states


def _is_decidable(permit: Permit) -> bool:
    return permit.state in permits.decidable(permit)


_STEPS = {
    "recommend": _Step(_("Recommend"), own.OpinionForm, permits.recommend, _when(_State.APPLIED)),
    "oppose": _Step(_("Do not recommend"), own.ReasonForm, permits.oppose, _when(_State.APPLIED)),
    "grant": _Step(_("Record the grant"), own.GrantForm, permits.grant, _is_decidable),
    "refuse": _Step(_("Record a refusal"), own.ReasonForm, permits.refuse, _is_decidable),
    "change": _Step(_("Note a change"), own.ReasonForm, permits.note_change, _when(_State.GRANTED)),
    "withdraw": _Step(_("Record a withdrawal"), own.ReasonForm, permits.withdraw, _when(_State.GRANTED)),
    "give-up": _Step(_("Give up"), own.ReasonForm, permits.give_up, _when(_State.GRANTED, *Permit.PENDING)),
}


@page("radio.view_records")
def listing(request: Request) -> HttpResponse:
    rows = Permit.objects.within(request.user).prefetch_related("successors").order_by("applicant", "-id")
    if sought := request.GET.get("q", "").replace("\0", "").strip():
        rows = rows.filter(applicant__icontains=sought)
    return render(request, "radio_office/permits.html", {"sheet": sheet_of(request, rows), "sought": sought})


@page("radio.view_records")
def show(request: Request, permit_id: int, template: str = "radio_office/permit.html") -> HttpResponse:
    permit = _permit(request, permit_id)
    steps = [(name, step.label) for name, step in _STEPS.items() if step.is_open(permit)]
    return render(request, template, {"permit": permit, "steps": steps, "region": REGIONS.get(permit.region)})


@page("radio.manage", FORM)
def apply(request: Request, permit_id: int | None = None, replaces: int | None = None) -> HttpResponse:
    source = _permit(request, key) if (key := permit_id or replaces) else None
    draft = source if permit_id else _successor_of(source) if source else None
    form = own.ApplicationForm(posted(request), request.user, draft)
    lines = own.asked_lines(posted(request), [copy(line) for line in source.lines.all()] if source else [])

    def submit(valid: own.ApplicationForm) -> str:
        permits.apply(permit := valid.filled(), _instances(lines), request.user)
        return reverse("radio-permit", args=[permit.pk])

    back = reverse("radio-permits")
    return form_page(
        request, form, submit, _LINES, heading=_("Application for a permit"), back=back, lines=lines
    )


@page("radio.manage", FORM)
def step(request: Request, permit_id: int, name: str) -> HttpResponse:
    permit, back = _permit(request, permit_id), reverse("radio-permit", args=[permit_id])
    if not (chosen := _STEPS.get(name)):
        raise Http404
    lines = own.proposed_lines(posted(request), permit) if name == "recommend" else []

    def submit(valid: forms.Form) -> str:
        proposal = {"lines": _instances(lines)} if lines else {}
        chosen.act(permit, by=request.user, **valid.cleaned_data, **proposal)
        return back

    context = {"heading": f"{chosen.label}: {permit}", "back": back, "lines": lines, "names_lines": True}
    return form_page(request, chosen.form(posted(request)), submit, _LINES, **context)


def _instances(lines: list[Any]) -> list[Any]:
    if any(line.errors for line in lines):
        raise Refused(str(_("Mend the table of radios.")))
    return [line.instance for line in lines if line.is_bound]


def _successor_of(permit: Permit) -> Permit:
    kept = {name: getattr(permit, name) for name in own.ApplicationForm.Meta.fields if name != "applied_on"}
    return Permit(replaces=permit, region=permit.region, **kept)


def _permit(request: Request, permit_id: int) -> Permit:
    return get_object_or_404(Permit.objects.within(request.user), pk=permit_id)
