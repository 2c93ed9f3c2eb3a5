"""The centre's pages of residents and notices."""

import secrets

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from kopis.centre.messaging.addresses import normal_address
from kopis.centre.messaging.queries import address_of
from kopis.centre.residents import actions, queries
from kopis.centre.residents.actions import notices
from kopis.centre.residents.forms import NoticeForm
from kopis.centre.residents.models import Resident
from kopis.centre.residents.parameters import MAY_SUBSCRIBE
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, posted, refusals_in, render_form
from kopis.centre.web.pages import Request, action, done, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.protocols.markup import printable

frame.menu(frame.Section.WARNING, "notices", _("Notices"), "notice.view", 24)
frame.menu(frame.Section.WARNING, "residents", _("Residents"), "resident.manage", 26)


@page("resident.manage")
def residents(request: Request) -> HttpResponse:
    own, words = Resident.objects.within(request.user), printable(request.GET.get("words", "")).strip()[:100]
    alike = (
        Q(address__contains=normal_address(words).replace(" ", ""))
        | Q(house__icontains=words)
        | Q(place__icontains=words)
    )
    context = {
        "sheet": sheet_of(request, own.filter(alike).order_by("place", "house", "id")),
        "count": own.count(),
        "words": words,
        "form_address": address_of("/public/subscribe/") if MAY_SUBSCRIBE.get() else "",
    }
    return render(request, "residents/residents.html", context)


@action("resident.manage")
def remove(request: Request, resident_id: int) -> HttpResponse:
    actions.remove(get_object_or_404(Resident.objects.within(request.user), pk=resident_id), request.user)
    return done()


@page("notice.view")
def notice_list(request: Request) -> HttpResponse:
    sheet = sheet_of(request, queries.notices_of(request.user).select_related("author"), 10)
    return render(
        request, "residents/notices.html", {"sheet": sheet, "proofs": list(map(queries.proof_of, sheet))}
    )


@page("notice.send", WITH_POST)
def compose(request: Request) -> HttpResponse:
    """Only what has been shown is sent: a form that has changed since is shown again."""
    form, reach, shown = NoticeForm(posted(request), request.user), None, ""
    if form.is_valid():
        with refusals_in(form):
            reach, shown = notices.preview(form.notice, request.user), repr(form.notice)
            if request.POST.get("send") == shown and (key := printable(request.POST.get("key", ""))[:40]):
                actions.send_notice(form.notice, key, request.user)
                return go_to(request, reverse("notices"))
    needs_approval = reach is not None and notices.needs_approval(reach)
    context = {"reach": reach, "shown": shown, "key": secrets.token_hex(16), "needs_approval": needs_approval}
    return render_form(request, "residents/compose.html", form, **context)


@action("notice.approve")
def approve(request: Request, mailing_id: int) -> HttpResponse:
    actions.approve_notice(get_object_or_404(queries.notices_of(request.user), pk=mailing_id), request.user)
    return done()


@action("notice.send")
def withdraw(request: Request, mailing_id: int) -> HttpResponse:
    actions.withdraw_notice(get_object_or_404(queries.notices_of(request.user), pk=mailing_id), request.user)
    return done()
