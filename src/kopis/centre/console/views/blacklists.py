"""Malicious use: who has been, and the two blacklists, on one page (4.3.6.23)."""

from datetime import timedelta

from django.db.models import Count, Exists, Max, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.callers import actions, queries
from kopis.centre.callers.models import Channel
from kopis.centre.console.forms.blacklist import BlacklistForm
from kopis.centre.core.errors import Refused
from kopis.centre.desks.queries import visible_contacts
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST
from kopis.centre.web.pages import Request, action, done, key_in, page
from kopis.centre.web.paging import sheet_of

_LATELY = timedelta(days=30)
_MOST_NUMBERS = 50

frame.menu(frame.Section.DISPATCH, "blacklists", _("Blacklists"), "blacklist.mark", 40)


@page("blacklist.mark", WITH_POST)
def show(request: Request) -> HttpResponse:
    abuses = visible_contacts(request.user).filter(is_malicious=True).exclude(number="")
    if request.method == "POST":
        if _add(form := BlacklistForm(request.POST), request):
            return redirect("blacklists")
    else:
        chosen = abuses.filter(pk=key_in(request, "contact")).first()
        form = BlacklistForm(initial={"number": chosen.number, "channel": chosen.channel} if chosen else {})
    # Both ends of the period, or SQLite would rather walk every number to spare itself the grouping.
    lately = abuses.filter(began_at__range=(timezone.now() - _LATELY, timezone.now())).values("number")
    numbers = lately.annotate(
        calls=Count("id", filter=Q(channel=Channel.CALL)),
        texts=Count("id", filter=Q(channel=Channel.SMS)),
        last_at=Max("began_at"),
        last=Max("id"),
    )
    entries = (
        queries.blacklisted()
        .filter(Exists(abuses.filter(number=OuterRef("number"))))
        .select_related("added_by")
    )
    context = {
        "form": form,
        "numbers": numbers.order_by("-last")[:_MOST_NUMBERS],
        "sheet": sheet_of(request, entries),
    }
    return render(request, "console/blacklists.html", context, status=422 if form.errors else 200)


@action("blacklist.mark")
def lift(request: Request, entry_id: int) -> HttpResponse:
    actions.lift(get_object_or_404(queries.blacklisted(), pk=entry_id), request.user)
    return done()


def _add(form: BlacklistForm, request: Request) -> bool:
    if form.is_valid():
        number, channel, level, reason = map(
            form.cleaned_data.__getitem__, ("number", "channel", "level", "reason")
        )
        try:
            actions.blacklist(number, channel, level, request.user, reason=reason, until=form.until())
        except Refused as refusal:
            form.add_error("number", str(refusal))
    return not form.errors
