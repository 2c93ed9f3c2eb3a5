import json
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from kopis.centre.core.phrases import said
from kopis.centre.radio.forms import statuses_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.drill import world
from kopis.drill.radio.network import Conduct, RadioNetwork
from kopis.drill.radio.stations import BRIGADES
from kopis.drill.views import chosen_in
from kopis.protocols import ars

frame.menu(frame.Section.DRILL, "drill-road", gettext_lazy("Crews on the road"), "drill.play", 60)

_ENGINES = {engine.code: engine for brigade in BRIGADES for engine in brigade.engines}


class _Direction(forms.Form):
    conduct = forms.ChoiceField(
        label=gettext_lazy("A crew that is called out"),
        choices=[
            (Conduct.BY_CHANCE, gettext_lazy("behaves by chance")),
            (Conduct.GOOD, gettext_lazy("answers and drives")),
            (Conduct.SILENT, gettext_lazy("stays silent")),
            (Conduct.STAYS, gettext_lazy("confirms, but does not turn out")),
            (Conduct.DISTRESS, gettext_lazy("calls in distress at the scene")),
        ],
    )
    pace = forms.TypedChoiceField(
        label=gettext_lazy("Pace"), choices=[(pace, f"{pace}×") for pace in (1, 2, 5, 10)], coerce=int
    )


class _Report(forms.Form):
    crew = forms.ChoiceField(
        label=gettext_lazy("Crew"),
        choices=[(code, f"{each.unit} · {each.call_sign}") for code, each in _ENGINES.items()],
    )
    status = forms.ChoiceField(label=gettext_lazy("Status"), choices=statuses_of)


@frame.panel("drill-radio-crews", "drill_radio/_crews.html", "drill.play", slot="drill-right", order=20)
def _crews(request: Request) -> dict[str, Any]:
    outside = world.current()
    network = outside.part(RadioNetwork)
    bursts = [(burst, ars.read_sequence(burst.tones)) for burst in outside.call(network.bursts)]
    return {
        "direction": _Direction(
            initial={"conduct": network.conduct, "pace": network.pace}, auto_id="crews-%s"
        ),
        "report": _Report(auto_id="crews-%s"),
        "bursts": [(burst, said(ars.meaning_of(signal)) if signal else "") for burst, signal in bursts],
    }


@page("drill.play")
def on_the_road(request: Request) -> HttpResponse:
    outside = world.current()
    drives = outside.call(outside.part(RadioNetwork).drives)
    crews = {f"{engine.unit}, {engine.name}": drive.position() for engine, drive in drives.items()}
    return render(request, "drill_radio/road.html", {"crews": json.dumps(crews)})


@action("drill.play")
def direct(request: Request) -> HttpResponse:
    chosen, outside = chosen_in(_Direction(request.POST)), world.current()
    outside.call(outside.part(RadioNetwork).direct, Conduct(chosen["conduct"]), chosen["pace"])
    return done()


@action("drill.play")
def report(request: Request) -> HttpResponse:
    chosen, outside = chosen_in(_Report(request.POST)), world.current()
    outside.call(outside.part(RadioNetwork).report, _ENGINES[chosen["crew"]], chosen["status"])
    return done()
