from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core import frame
from kopis.centre.core.pages import Request, page

frame.menu(frame.Section.DRILL, "drill", _("The outside world"), "drill.play", 10)


@page("drill.play")
def outside(request: Request) -> HttpResponse:
    return render(request, "drill/outside.html")
