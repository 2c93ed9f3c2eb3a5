"""What is due, people, inspections and interference."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.radio.forms import FORM
from kopis.centre.radio_office import forms as own
from kopis.centre.radio_office import queries
from kopis.centre.radio_office.actions import oversight, people
from kopis.centre.radio_office.duties import duties
from kopis.centre.radio_office.models import Inspection, Interference, Operator, Training
from kopis.centre.units.models import Radio
from kopis.centre.web import frame
from kopis.centre.web.editing import form_page, posted
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.paging import sheet_of

_DUTIES_ON_A_PAGE = 100

frame.menu(frame.Section.RADIO, "radio-interferences", _("Interference"), "radio.view", 50)
frame.menu(frame.Section.RADIO, "radio-due", _("Officer’s records"), "radio.view_records", 60)


def edit(
    request: Request,
    form: own.RecordForm,
    save: Callable[[Any, User], None],
    heading: object,
    listing: str,
    then: str = "",
) -> HttpResponse:
    """`then` names the saved row's own page, where it has one."""

    def submit(valid: own.RecordForm) -> str:
        save(row := valid.filled(), request.user)
        return reverse(then, args=[row.pk]) if then else reverse(listing)

    return form_page(request, form, submit, heading=heading, back=reverse(listing))


def own_row(request: Request, model: Any, key: int | None) -> Any:
    return get_object_or_404(model.objects.within(request.user), pk=key) if key is not None else None


@page("radio.view_records")
def due(request: Request) -> HttpResponse:
    every = duties(request.user)
    overdue = sum(duty.is_overdue for duty in every)
    sheet = Paginator(every, _DUTIES_ON_A_PAGE).get_page(request.GET.get("page"))
    return render(
        request, "radio_office/due.html", {"sheet": sheet, "overdue": overdue, "coming": len(every) - overdue}
    )


@page("radio.view_records", FORM)
def operators(request: Request) -> HttpResponse:
    def submit(valid: forms.Form) -> str:
        people.record_training(**valid.cleaned_data, by=request.user)
        return request.get_full_path()

    sought = request.GET.get("q", "").replace("\0", "").strip()
    rows = Operator.objects.within(request.user).filter(
        Q(name__icontains=sought) | Q(organisation__icontains=sought)
    )
    context = {
        "sheet": sheet_of(request, rows.prefetch_related("trainings"), 200),
        "sought": sought,
        "today": timezone.localdate(),
        "ticked": request.POST.getlist("operators"),
    }
    form = own.TrainingForm(posted(request), request.user)
    return form_page(request, form, submit, "radio_office/operators.html", **context)


@page("radio.view_records")
def operator(request: Request, key: int) -> HttpResponse:
    return render(request, "radio_office/operator.html", {"operator": own_row(request, Operator, key)})


@page("radio.manage", FORM)
def edit_operator(request: Request, key: int | None = None) -> HttpResponse:
    form = own.OperatorForm(posted(request), request.user, own_row(request, Operator, key))
    return edit(request, form, people.save_operator, _("Radio operator"), "radio-operators")


@action("radio.manage")
def remove_training(request: Request, key: int) -> HttpResponse:
    people.remove_training(get_object_or_404(Training, pk=key), request.user)
    return done()


@page("radio.view_records")
def personal_radios(request: Request) -> HttpResponse:
    context = {"radios": queries.personal_radios(request.user), "today": timezone.localdate()}
    return render(request, "radio_office/personal.html", context)


@page("radio.view_records", FORM)
def record_test(request: Request, key: int) -> HttpResponse:
    radio, back = own_row(request, Radio, key), reverse("radio-personal")

    def submit(valid: forms.Form) -> str:
        people.record_test(radio, by=request.user, **valid.cleaned_data)
        return back

    heading = f"{_('Six-monthly test of a personal radio')}: {radio}"
    return form_page(request, own.RadioTestForm(posted(request)), submit, heading=heading, back=back)


@page("radio.view_records")
def inspections(request: Request) -> HttpResponse:
    sheet = sheet_of(request, Inspection.objects.within(request.user).order_by("-due_on", "-id"))
    return render(request, "radio_office/inspections.html", {"sheet": sheet})


@page("radio.view_records")
def inspection(request: Request, key: int) -> HttpResponse:
    return render(request, "radio_office/inspection.html", {"inspection": own_row(request, Inspection, key)})


@page("radio.manage", FORM)
def edit_inspection(request: Request, key: int | None = None) -> HttpResponse:
    form = own.InspectionForm(posted(request), request.user, own_row(request, Inspection, key))
    return edit(
        request, form, oversight.save_inspection, _("Inspection"), "radio-inspections", "radio-inspection"
    )


@page("radio.view")
def interferences(request: Request) -> HttpResponse:
    sheet = sheet_of(request, Interference.objects.within(request.user).order_by("-id"))
    return render(request, "radio_office/interferences.html", {"sheet": sheet})


@page("radio.write_logs", FORM)
def report_interference(request: Request) -> HttpResponse:
    form, save = own.InterferenceForm(posted(request), request.user), oversight.report_interference
    return edit(request, form, save, _("Report interference"), "radio-interferences", "radio-interference")


@page("radio.view", FORM)
def interference(request: Request, key: int) -> HttpResponse:
    report = own_row(request, Interference, key)

    def submit(valid: forms.Form) -> str:
        given = valid.cleaned_data
        oversight.follow_up(report, request.POST.get("step", ""), given["text"], given["level"], request.user)
        return request.path

    form = own.StepForm(posted(request), initial={"level": report.level})
    return form_page(request, form, submit, "radio_office/interference.html", report=report)
