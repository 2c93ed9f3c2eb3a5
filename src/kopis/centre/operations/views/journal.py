from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import JournalEntry
from kopis.centre.web import frame
from kopis.centre.web.forms import PeriodFilter
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of

frame.menu(frame.Section.REPORTS, "journal", _("Journal"), "journal.view", 90)


class JournalFilter(PeriodFilter):
    actor = forms.CharField(label=_("Who"), required=False, max_length=150)
    kind = forms.CharField(label=_("Kind"), required=False, max_length=60)


@page("journal.view")
def journal_list(request: Request) -> HttpResponse:
    form = JournalFilter(request.GET)
    entries = JournalEntry.objects.within(request.user).filter(form.period("at"), form.equal("actor"))
    if kind := form.wanted("kind"):
        entries = entries.filter(kind__startswith=kind)
    sheet = sheet_of(request, entries.order_by("-id"))
    return render(request, "operations/journal.html", {"form": form, "sheet": sheet})
