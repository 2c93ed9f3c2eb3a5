"""The administrator's page of links for messages."""

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.config import AddressSystem, OutgoingLink, SmsGateway, SmtpLink
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions.links import TEST, require_charge, test_webhooks
from kopis.centre.messaging.forms import HINTS, KINDS, LinkForm
from kopis.centre.messaging.models import IncomingMessage, OutgoingMessage, StoredLink
from kopis.centre.runtime.models import Link, WebhookDelivery
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.pages import Request, action, done, page

frame.menu(frame.Section.ADMINISTRATION, "messaging", gettext_lazy("Texts and e-mail"), "link.manage", 15)

_LATEST = 15


@page("link.manage")
def index(request: Request) -> HttpResponse:
    require_charge(request.user)
    stored, health = dict(StoredLink.objects.values_list("name", "pk")), list(Link.objects.all())
    tests = OutgoingMessage.objects.filter(about=TEST).order_by("id")
    rows = [
        {
            "link": link,
            "title": Link.title_of(link.title),
            "key": stored.get(link.name),
            "health": [one for one in health if one.name == link.title],
            "memory": queries.memory_of(link.name),
            "sends": isinstance(link, OutgoingLink),
            "is_mail": isinstance(link, SmtpLink),
            "sounds": isinstance(link, AddressSystem),
            "route": queries.route_for_gateway(link.name) if isinstance(link, SmsGateway) else "",
            "test": tests.filter(via=link.name).last(),
        }
        for link in queries.links()
    ]
    context = {
        "rows": rows,
        "kinds": KINDS,
        "webhooks": [
            (
                hook.name,
                WebhookDelivery.objects.filter(endpoint=hook.name).defer("body").order_by("id").last(),
            )
            for hook in settings.KOPIS.webhook
            if "call-out" in hook.events
        ],
        "outgoing": OutgoingMessage.objects.order_by("-id")[:_LATEST],
        "incoming": IncomingMessage.objects.order_by("-id")[:_LATEST],
    }
    return render(request, "messaging/index.html", context)


@page("link.manage", WITH_POST)
def edit(request: Request, kind: str = "", link_id: int | None = None) -> HttpResponse:
    require_charge(request.user)
    row = get_object_or_404(StoredLink, pk=link_id) if link_id else StoredLink(kind=kind, values={})
    if row.kind not in KINDS:
        raise Http404
    back = reverse("home" if "first" in request.GET else "messaging")

    def submit(form: LinkForm) -> str:
        actions.save_link(row, form.values, request.user)
        return back

    form = LinkForm(posted(request), row)
    return form_page(request, form, submit, heading=KINDS[row.kind], hint=HINTS[row.kind], back=back)


@action("link.manage")
def remove(request: Request, link_id: int) -> HttpResponse:
    actions.remove_link(get_object_or_404(StoredLink, pk=link_id), request.user)
    return done()


@action("link.manage")
def test(request: Request) -> HttpResponse:
    if "webhooks" in request.POST:
        test_webhooks(request.user)
    else:
        actions.send_test(request.POST.get("link", ""), request.POST.get("address", ""), request.user)
    return done(_("The test is on its way."))
