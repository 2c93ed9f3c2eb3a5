from collections.abc import Callable

from django.forms import BaseForm
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from kopis.centre.approvals import actions, forms, papers
from kopis.centre.approvals.models import Application, Document
from kopis.centre.approvals.views.downloads import served
from kopis.centre.core.errors import Refused
from kopis.centre.imports import uploads
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.pages import Request, action, go_to, page

uploads.expect_at("/approvals/files/")


@page("approval.manage")
def show(request: Request, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    context = {
        "application": application,
        "is_open": not application.is_closed,
        "documents": papers.checklist(application, papers.DOCUMENTS),
        "reports": papers.checklist(application, [papers.REPORT]),
        "photos": papers.checklist(application, papers.PHOTOS),
        "lacking": papers.lacking(application),
        "most_megabytes": uploads.MOST_MEGABYTES,
    }
    return render(request, "approvals/application.html", context)


@page("approval.manage", WITH_POST)
def amend(request: Request, application_id: int, form_class: Callable[..., BaseForm]) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    form = form_class(posted(request), instance=application)

    def save(form: BaseForm) -> str:
        actions.amend(application, form.cleaned_data, request.user)
        return _page_of(application)

    return form_page(request, form, save, heading=str(application), back=_page_of(application))


@page("approval.certify", WITH_POST)
def certify(request: Request, application_id: int) -> HttpResponse:
    application, form = (
        get_object_or_404(Application, pk=application_id),
        forms.CertificateForm(posted(request)),
    )

    def save(form: BaseForm) -> str:
        actions.certify(application, **form.cleaned_data, by=request.user)
        return _page_of(application)

    return form_page(
        request, form, save, heading=f"{_('Certificate')}: {application}", back=_page_of(application)
    )


@action("approval.manage")
def attach(request: Request) -> HttpResponse:
    """All uploads come to one path, so that one limit guards them."""
    key = request.POST.get("application", "")
    if not (key.isascii() and key.isdecimal() and len(key) < 18):
        raise Http404
    application, file = get_object_or_404(Application, pk=key), uploads.file_of(request)
    actions.attach(
        application, request.POST.get("item", ""), uploads.plain_name(file), file.read(), request.user
    )
    return go_to(request, _page_of(application))


@action("approval.manage")
def waive(request: Request, application_id: int) -> HttpResponse:
    application, form = get_object_or_404(Application, pk=application_id), forms.WaiverForm(request.POST)
    if not form.is_valid():
        raise Refused(_("Give a reason of up to 200 characters."))
    actions.waive(application, form.cleaned_data["item"], form.cleaned_data["reason"], request.user)
    return go_to(request, _page_of(application))


@action("approval.manage")
def detach(request: Request, document_id: int) -> HttpResponse:
    document = get_object_or_404(Document.objects.defer("content"), pk=document_id)
    actions.detach(document, request.user)
    return go_to(request, _page_of(document.application))


@page("approval.manage")
def download(request: Request, document_id: int) -> HttpResponse:
    return served(get_object_or_404(Document, pk=document_id))


@action("approval.certify")
def publish(request: Request, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    actions.publish_passport(application, request.POST.get("public") == "yes", request.user)
    return go_to(request, _page_of(application))


@action("approval.manage")
def withdraw(request: Request, application_id: int) -> HttpResponse:
    application = get_object_or_404(Application, pk=application_id)
    actions.withdraw(application, request.user)
    return go_to(request, reverse("approval-type", args=[application.device_type_id]))


def _page_of(application: Application) -> str:
    return reverse("approval-application", args=[application.pk])
