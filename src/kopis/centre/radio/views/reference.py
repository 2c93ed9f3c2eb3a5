"""The registers, and the plan with its two helpers."""

from collections.abc import Callable
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.phrases import said
from kopis.centre.radio.forms import statuses_of
from kopis.centre.radio.models import StatusCode
from kopis.centre.units.actions import equipment
from kopis.centre.units.models import Radio, Station, Unit, Vehicle
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.centre.web.paging import sheet_of
from kopis.errors import KopisError
from kopis.protocols import ars
from kopis.protocols.ars import explaining, indexes, spelling

_LONGEST_QUESTION = 200
_REGISTERS = {
    "radios": _("Radios"),
    "units": _("Units"),
    "vehicles": _("Vehicles"),
    "stations": _("Stations"),
}

frame.menu(frame.Section.RADIO, "radio-registers", _("Registers"), "radio.view", 70)
frame.menu(frame.Section.RADIO, "radio-plan", _("Plan and spelling"), "radio.view", 90)


@page("radio.view")
def register(request: Request, kind: str = "radios") -> HttpResponse:
    sought = request.GET.get("q", "").replace("\0", "").strip()[:_LONGEST_QUESTION]
    sheet = sheet_of(request, _rows(request, kind, sought))
    context = {"kind": kind, "registers": _REGISTERS.items(), "sheet": sheet, "sought": sought}
    return render(request, "radio/registers.html", context)


@action("radio.manage")
def remove(request: Request, key: int) -> HttpResponse:
    equipment.remove_radio(get_object_or_404(Radio, pk=key), request.user)
    return done()


@page("radio.view")
def plan(request: Request) -> HttpResponse:
    uses: dict[tuple[int, str], list[ars.Frequency]] = {}
    for frequency in ars.FREQUENCIES.values():
        uses.setdefault((frequency.article, frequency.use), []).append(frequency)
    hand = dict(statuses_of(Radio(kind=ars.RadioKind.HAND)))
    context = {
        "explained": _answer(request, "explain", ars.explain),
        "spelt": _answer(request, "spell", spelling.readings),
        "statuses": [(digit, label[2:], hand[digit][2:]) for digit, label in sorted(statuses_of())],
        "own_statuses": StatusCode.objects.within(request.user),
        "frequencies": [(alike, explaining.CTCSS[alike[0].ctcss]) for alike in uses.values()],
        "territories": ars.TERRITORIES,
        "groups": indexes.GROUPS,
        "posts": indexes.POSTS,
        "last_digits": list(enumerate(indexes.BY_LAST_DIGIT)),
        "letters": [*spelling.LETTERS.items(), *enumerate(spelling.DIGITS)],
    }
    return render(request, "radio/plan.html", context)


def _answer(request: Request, name: str, ask: Callable[[str], list[explaining.Line]]) -> dict[str, Any]:
    question = request.GET.get(name, "").strip()[:_LONGEST_QUESTION]
    try:
        return {"question": question, "lines": ask(question) if question else []}
    except KopisError as error:
        return {"question": question, "error": said(error)}


def _rows(request: Request, kind: str, sought: str) -> QuerySet[Any]:
    def having(*fields: str) -> Q:
        return Q(*((f"{field}__icontains", sought) for field in fields), _connector=Q.OR) if sought else Q()

    units = Unit.objects.within(request.user)
    match kind:
        case "units":
            return units.filter(having("name")).select_related("entry__station").order_by("name")
        case "vehicles":
            vehicles = Vehicle.objects.filter(having("name", "plate", "unit__name", "radio__call_sign"))
            return (
                vehicles.filter(unit__in=units, is_stand_in=False)
                .select_related("unit", "radio")
                .order_by("unit__name", "id")
            )
        case "stations":
            stations = Station.objects.within(request.user).filter(having("name"))
            return stations.prefetch_related("radios", "entries__unit").order_by("name")
    radios = Radio.objects.within(request.user).select_related("unit", "station", "vehicle")
    return radios.filter(having("call_sign", "code", "holder", "serial", "unit__name", "station__name"))
