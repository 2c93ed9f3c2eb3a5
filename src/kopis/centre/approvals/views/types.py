from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from kopis.centre.approvals import actions, forms
from kopis.centre.approvals.models import DeviceType
from kopis.centre.approvals.parameters import IS_PUBLIC
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, form_page, posted
from kopis.centre.web.pages import Request, page

frame.menu(frame.Section.PLANNING, "approvals", gettext_lazy("Type approval"), "approval.view", 30)


@page("approval.view")
def index(request: Request) -> HttpResponse:
    types = DeviceType.objects.order_by("is_listed_in_2008", "designation").prefetch_related("certificates")
    return render(request, "approvals/index.html", {"types": types, "is_public": IS_PUBLIC.get()})


@page("approval.view")
def show(request: Request, type_id: int) -> HttpResponse:
    device_type = get_object_or_404(DeviceType, pk=type_id)
    context = {"type": device_type, "applications": device_type.applications.order_by("-pk")}
    return render(request, "approvals/type.html", context)


@page("approval.manage", WITH_POST)
def edit(request: Request, type_id: int | None = None) -> HttpResponse:
    device_type = get_object_or_404(DeviceType, pk=type_id) if type_id else DeviceType()
    heading = str(device_type) or _("New type")
    back = _page_of(device_type) if type_id else reverse("approvals")

    def save(form: forms.TypeForm) -> str:
        return _page_of(actions.save_type(device_type, request.user))

    form = forms.TypeForm(posted(request), instance=device_type)
    return form_page(request, form, save, heading=heading, back=back)


@page("approval.manage", WITH_POST)
def apply(request: Request, type_id: int) -> HttpResponse:
    device_type = get_object_or_404(DeviceType, pk=type_id)
    last = device_type.applications.order_by("pk").values("applicant", "maker").last()
    form = forms.ApplicationForm(posted(request), initial=dict(last or {"applicant": device_type.maker}))

    def save(form: forms.ApplicationForm) -> str:
        return reverse(
            "approval-application", args=[actions.apply(device_type, form.cleaned_data, request.user).pk]
        )

    return form_page(
        request, form, save, heading=f"{_('Application')}: {device_type}", back=_page_of(device_type)
    )


@page("approval.certify", WITH_POST)
def lapse(request: Request, type_id: int) -> HttpResponse:
    device_type, form = get_object_or_404(DeviceType, pk=type_id), forms.LapseForm(posted(request))

    def save(form: forms.LapseForm) -> str:
        actions.note_change_of_design(device_type, **form.cleaned_data, by=request.user)
        return _page_of(device_type)

    title = _("A change of design ends the certificate of {name}").format(name=device_type)
    return form_page(request, form, save, heading=title, back=_page_of(device_type))


def _page_of(device_type: DeviceType) -> str:
    return reverse("approval-type", args=[device_type.pk])
