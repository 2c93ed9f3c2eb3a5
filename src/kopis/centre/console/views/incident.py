from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import frame
from kopis.centre.core.pages import Request, page
from kopis.centre.incidents import queries

frame.menu(frame.Section.DISPATCH, "home", _("Overview"), "console.use", 10)


@page("console.use")
def home(request: Request) -> HttpResponse:
    return render(request, "console/home.html")


@page("incident.view")
def show(request: Request, incident_id: int) -> HttpResponse:
    incident = get_object_or_404(queries.visible_to(request.user), pk=incident_id)
    return render(request, "console/incident.html", {"incident": incident})
