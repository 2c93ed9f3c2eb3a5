from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import alarms, outage
from kopis.centre.core.models import Alarm
from kopis.centre.runtime.models import Link
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.paging import sheet_of

_ALARMS_IN_RAIL = 30

frame.menu(frame.Section.REPORTS, "alarms", _("Alarms and links"), "alarm.view", 80)


@frame.panel(
    "operations-alarms",
    "operations/_alarms.html",
    "alarm.view",
    slot="rail",
    order=80,
    audience=frame.territory,
)
def _alarms_panel(request: Request) -> dict[str, Any]:
    active = alarms.by_urgency(request.user)
    shown = list(active[:_ALARMS_IN_RAIL])
    count = active.count() if len(shown) == _ALARMS_IN_RAIL else len(shown)
    return {"alarms": shown, "count": count, "beyond": count - len(shown), "outage": outage.current()}


@frame.panel(
    "operations-links",
    "operations/_links.html",
    "alarm.view",
    slot="rail",
    order=90,
    audience=frame.territory,
)
def _links_panel(request: Request) -> dict[str, Any]:
    links = Link.objects.within(request.user).order_by("name", "node")
    are_up = {link: link.state is Link.State.UP for link in links}
    return {"links": sorted(links, key=are_up.__getitem__), "up": sum(are_up.values())}


@page("alarm.view")
def alarm_list(request: Request) -> HttpResponse:
    history = Alarm.objects.within(request.user).select_related("acknowledged_by").order_by("-id")
    links = Link.objects.within(request.user).order_by("name", "node")
    return render(
        request, "operations/alarms.html", {"sheet": sheet_of(request, history), "all_links": links}
    )


@action("alarm.acknowledge")
def acknowledge(request: Request, alarm_id: int) -> HttpResponse:
    alarms.acknowledge(get_object_or_404(Alarm.objects.within(request.user), pk=alarm_id), request.user)
    return done()
