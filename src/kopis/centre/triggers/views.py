from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.core.errors import BadEntry
from kopis.centre.incidents.models import Incident
from kopis.centre.messaging.actions.links import require_charge
from kopis.centre.messaging.models import IncomingMessage
from kopis.centre.triggers import actions, reading
from kopis.centre.triggers.forms import TriggerForm
from kopis.centre.triggers.models import Trigger
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted, render_form
from kopis.centre.web.forms import keys_in
from kopis.centre.web.pages import Request, action, done, page

frame.menu(frame.Section.ADMINISTRATION, "triggers", gettext_lazy("Incoming alarms"), "link.manage", 16)

_UNMATCHED = 10


@page("link.manage")
def index(request: Request) -> HttpResponse:
    require_charge(request.user)
    unmatched = IncomingMessage.objects.filter(fate=IncomingMessage.Fate.PERSON).order_by("-id")[:_UNMATCHED]
    return render(
        request,
        "triggers/index.html",
        {"triggers": Trigger.objects.select_related("unit"), "unmatched": unmatched},
    )


@page("link.manage", WITH_POST)
def edit(request: Request, trigger_id: int | None = None) -> HttpResponse:
    """`?message=` begins with that one as the sample."""
    require_charge(request.user)
    trigger = get_object_or_404(Trigger, pk=trigger_id) if trigger_id else Trigger()
    for message in IncomingMessage.objects.filter(pk__in=keys_in(request.GET, "message")[:1]):
        trigger.senders, trigger.sample, trigger.pattern = [message.sender], message.text, message.text[:1000]
    form = TriggerForm(posted(request), trigger)
    context: dict[str, Any] = {"heading": trigger.name or _("New rule"), "back": reverse("triggers")}

    def submit(form: TriggerForm) -> str:
        if form.trigger.sample and not reading.details_of(form.trigger, form.trigger.sample):
            raise BadEntry("pattern", _("The pattern does not fit the sample."))
        actions.save(form.trigger, request.user)
        return reverse("triggers")

    if "try" not in request.POST or not form.is_valid():
        return form_page(request, form, submit, "triggers/edit.html", **context)
    if not form.trigger.sample:
        form.add_error("sample", form.fields["sample"].help_text)
        return render_form(request, "triggers/edit.html", form, **context)
    details = reading.details_of(form.trigger, form.trigger.sample)
    title = details and Incident.title_of(details.type, details.subtype)
    return render_form(
        request, "triggers/edit.html", form, is_tried=True, details=details, title=title, **context
    )


@action("link.manage")
def remove(request: Request, trigger_id: int) -> HttpResponse:
    actions.remove(get_object_or_404(Trigger, pk=trigger_id), request.user)
    return done()
