from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done
from kopis.drill import world
from kopis.drill.railway.detectors import DETECTORS
from kopis.drill.railway.diagnostics import Railway
from kopis.drill.views import chosen_in
from kopis.field.ddts import Signal
from kopis.protocols.ddts import Event


class _Signal(forms.Form):
    sensor = forms.ChoiceField(
        label=_("Detector"),
        choices=[(each.sensor_id, f"{each.object_name} · {each.sensor_location}") for each in DETECTORS],
    )
    meaning = forms.ChoiceField(
        label=_("It signals"), choices=[("výstraha", _("a fire")), ("porucha", _("a fault of its own"))]
    )


@frame.panel(
    "drill-railway-detectors", "drill_railway/_detectors.html", "drill.play", slot="drill-right", order=40
)
def _detectors(request: Request) -> dict[str, Any]:
    outside = world.current()
    return {"form": _Signal(auto_id="railway-%s"), "sendings": outside.call(outside.part(Railway).sendings)}


@action("drill.play")
def signal(request: Request) -> HttpResponse:
    chosen, outside = chosen_in(_Signal(request.POST)), world.current()
    outside.call(outside.part(Railway).signal, Signal(chosen["meaning"], Event(sensor_id=chosen["sensor"])))
    return done()
