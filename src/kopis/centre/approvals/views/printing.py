"""Papers at their true size. They are official ones, and so in Czech whatever the console's language."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.approvals import papers
from kopis.centre.approvals.forms import LabelForm
from kopis.centre.approvals.models import Application
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page

frame.menu(frame.Section.PLANNING, "approval-label", _("Device label"), "approval.view", 40)

_PAPERS = ("application", "protocol", "passport", "certificate")
_KINDS = ("KPPS", "ES", "MIS", "VIP", "KPM")  # the boxes of annex Q


def passport_of(application: Application) -> dict[str, Any]:
    return {
        "application": application,
        "sections": [
            (title, [(label, application.passport.get(name)) for name, label in fields.items()])
            for title, fields in papers.PASSPORT.items()
        ],
        "photos": papers.checklist(application, papers.PHOTOS),
    }


@page("approval.manage")
def paper(request: Request, application_id: int, paper: str) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    if paper not in _PAPERS or (paper == "certificate" and not application.is_closed):
        raise Http404
    lines = papers.checklist(application, [*papers.DOCUMENTS, papers.REPORT])
    context = passport_of(application) | {"lines": lines, "kinds": _KINDS, "photo_route": "approval-file"}
    return render(request, f"approvals/papers/{paper}.html", context)


@page("approval.view")
def label(request: Request) -> HttpResponse:
    form = LabelForm(request.GET)
    form.is_valid()
    context = {
        "form": form,
        "wanted": form.cleaned_data,
        "copies": range(form.cleaned_data.get("copies") or 1),
    }
    return render(request, "approvals/label.html", context)
