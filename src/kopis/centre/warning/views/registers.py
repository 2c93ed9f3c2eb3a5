"""One list and one form serve every register."""

from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.rights import may, require
from kopis.centre.warning import forms
from kopis.centre.warning.actions import entries
from kopis.centre.warning.registers import REGISTERS, Register
from kopis.centre.web import frame
from kopis.centre.web.editing import WITH_POST, posted, render_form
from kopis.centre.web.pages import Request, action, go_to, page
from kopis.centre.web.paging import sheet_of
from kopis.tables import BadTable
from kopis.words import in_language

frame.menu(frame.Section.WARNING, "warning-registers", _("Registers"), "siren.manage", 60)


@page("siren.manage")
def index(request: Request, kind: str = "sirens") -> HttpResponse:
    register = _register(request, kind)
    columns = [
        column for column in register.table.columns if column.name in register.listed or not register.listed
    ]
    sheet = sheet_of(request, register.visible(), 100)
    rows = ((thing, register.row_of(thing)) for thing in sheet)
    context = {
        "register": register,
        "registers": [
            (each.kind, each.title) for each in REGISTERS.values() if may(request.user, each.right)
        ],
        "headers": [forms.label_of(column) for column in columns],
        "rows": [
            (thing, [forms.shown(column, row[column.name]) for column in columns]) for thing, row in rows
        ],
        "sheet": sheet,
    }
    return render(request, "warning/register.html", context)


@page("siren.manage", WITH_POST)
def edit(request: Request, kind: str, key: int | None = None) -> HttpResponse:
    register = _register(request, kind)
    thing: Model = get_object_or_404(register.visible(), pk=key) if key else register.model()
    form = forms.EntryForm(register.table, posted(request), register.row_of(thing) if key else {})
    if form.is_valid():
        try:
            entries.save_entry(register, thing, form.cleaned_data)
            for remark in register.remarks:
                messages.warning(request, remark)
            return go_to(request, reverse("warning-register", args=[kind]))
        except BadTable as error:
            for fault in error.faults:
                form.add_error(fault.column or None, in_language(fault.problem, get_language() or ""))
    context = {
        "register": register,
        "key": key,
        "name": request.POST.get("name") or (key and thing),
        "sections": form.under(register.sections),
    }
    return render_form(request, "warning/entry.html", form, **context)


@action("siren.manage")
def remove(request: Request, kind: str, key: int) -> HttpResponse:
    register = _register(request, kind)
    entries.remove_entry(register, get_object_or_404(register.visible(), pk=key))
    return go_to(request, reverse("warning-register", args=[kind]))


def _register(request: Request, kind: str) -> Register[Any]:
    if kind not in REGISTERS:
        raise Http404
    require(request.user, REGISTERS[kind].right)
    return REGISTERS[kind](request.user)
