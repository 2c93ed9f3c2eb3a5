from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import RIGHTS
from kopis.centre.core.territory import region_name
from kopis.centre.shifts import actions
from kopis.centre.shifts.models import ShiftChange, StandingNote
from kopis.centre.shifts.summary import notes_of, summary_for
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, go_to, page

_EARLIER = 6

frame.menu(frame.Section.DISPATCH, "shift", _("Shift"), "desk.work", 45)


class _NoteForm(forms.Form):
    text = forms.CharField(label=_("New standing note"), max_length=actions.LONGEST_TEXT)
    until = forms.DateTimeField(label=_("Until"), widget=forms.DateTimeInput({"type": "datetime-local"}))

    def __init__(self, request: Request) -> None:
        super().__init__(request.POST or None, auto_id="note-%s")
        widget = forms.HiddenInput if request.user.home_region else forms.Select
        choices = [(code, region_name(code)) for code in request.user.regions]
        self.fields["region"] = forms.ChoiceField(
            label=_("Region"), choices=choices, widget=widget, initial=request.user.home_region
        )


class _OfferForm(forms.Form):
    def __init__(self, request: Request) -> None:
        super().__init__(request.POST or None, auto_id="shift-%s")
        people = User.objects.filter(is_active=True, role__in=RIGHTS["desk.work"]).order_by("username")
        able = [
            one.pk for one in people if one.has_usable_password() and actions.may_relieve(one, request.user)
        ]
        self.fields["taker"] = forms.ModelChoiceField(
            people.filter(pk__in=able), label=_("Who takes over"), empty_label="—"
        )
        self.fields["remark"] = forms.CharField(
            label=_("A word for them"), max_length=actions.LONGEST_TEXT, required=False
        )


@page("desk.work")
def show(request: Request) -> HttpResponse:
    user, pending = request.user, ShiftChange.objects.filter(taken_at=None).select_related("giver", "taker")
    incoming = list(pending.filter(taker=user))
    context = {
        "incoming": incoming,
        "outgoing": pending.filter(giver=user).first(),
        "parts": lambda: summary_for(user, incoming[0].giver if incoming else user),
        "notes": notes_of(user),
        "note_form": lambda: _NoteForm(request),
        "offer_form": lambda: _OfferForm(request),
        "earlier": ShiftChange.objects.within(user)
        .exclude(taken_at=None)
        .defer("summary")
        .order_by("-id")[:_EARLIER],
    }
    return render(request, "shifts/shift.html", context)


@page("desk.work")
def record(request: Request, change_id: int) -> HttpResponse:
    taken = ShiftChange.objects.within(request.user).exclude(taken_at=None)
    # One between people of several regions holds what a single region may not see.
    if len(request.user.regions) == 1:
        taken = taken.exclude(region="")
    return render(request, "shifts/record.html", {"change": get_object_or_404(taken, pk=change_id)})


@frame.panel("shift-offered", "shifts/_offered.html", "desk.work", slot="bar")
def _offered(request: Request) -> dict[str, Any]:
    return {
        "change": ShiftChange.objects.filter(taker=request.user, taken_at=None)
        .select_related("giver")
        .first()
    }


@action("desk.work")
def offer(request: Request) -> HttpResponse:
    values = _valid(_OfferForm(request))
    actions.offer(values["taker"], values["remark"], request.user)
    return done()


@action("desk.work")
def call_off(request: Request, change_id: int) -> HttpResponse:
    actions.call_off(_own(request, change_id), request.user)
    return done()


@action("desk.work")
def take_over(request: Request, change_id: int) -> HttpResponse:
    actions.take_over(_own(request, change_id), request.user)
    return go_to(request, "/")


@action("desk.work")
def add_note(request: Request) -> HttpResponse:
    values = _valid(_NoteForm(request))
    actions.add_note(values["text"], values["until"], values["region"], request.user)
    return render(request, "shifts/_note_form.html", {"note_form": _blank(request)})


@action("desk.work")
def end_note(request: Request, note_id: int) -> HttpResponse:
    actions.end_note(get_object_or_404(StandingNote.objects.within(request.user), pk=note_id), request.user)
    return done()


def _own(request: Request, change_id: int) -> ShiftChange:
    return get_object_or_404(ShiftChange, Q(giver=request.user) | Q(taker=request.user), pk=change_id)


def _blank(request: Request) -> _NoteForm:
    form = _NoteForm(request)
    form.is_bound = False
    return form


def _valid(form: forms.Form) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused(
            " ".join(f"{field.label}: {field.errors[0]}" for field in form if field.errors)
            or _("Fill in the form.")
        )
    return form.cleaned_data
