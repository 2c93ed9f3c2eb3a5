from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page

frame.menu(frame.Section.DRILL, "drill", _("The outside world"), "drill.play", 10)


@page("drill.play")
def outside(request: Request) -> HttpResponse:
    return render(request, "drill/outside.html")


def chosen_in(form: forms.Form) -> dict[str, Any]:
    """For a form that holds only choices."""
    if not form.is_valid():
        raise Refused(gettext("Choose from the lists."))
    return form.cleaned_data
