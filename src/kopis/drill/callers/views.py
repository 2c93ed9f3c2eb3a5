from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done
from kopis.drill import world
from kopis.drill.callers.trunk import Kind, Trunk
from kopis.drill.phones.people import PHONES
from kopis.ports.speech import can_speak

_LABELS = {
    Kind.ECHO: _("Talk to yourself"),
    Kind.SCRIPT: _("A caller who speaks"),
    Kind.SILENT: _("A silent call"),
    Kind.ECALL: _("eCall from the D1"),
    Kind.TYPING: _("Real-time text"),
}
_WORDS = {
    Kind.SCRIPT: _(
        "Hello, my neighbour's barn is on fire. The flames are coming through the roof. Come quickly."
    ),
    Kind.ECALL: _("We have crashed into the barrier. There are two of us, and my wife can't get out."),
    Kind.TYPING: _("I am deaf. There is smoke on our stairs."),
}
_ON_THE_MOTORWAY = (49.462, 15.59)


@frame.panel("callers-trunk", "drill_callers/_trunk.html", "drill.play", slot="drill-left", order=5)
def _trunk(request: Request) -> dict[str, Any]:
    trunk = world.current().part(Trunk)
    calls = trunk.world.call(
        lambda: [(call, call.kind and _LABELS[call.kind]) for call in trunk.calls.values()]
    )
    return {"phones": PHONES.values(), "kinds": _LABELS.items(), "calls": calls, "can_speak": can_speak()}


@action("drill.play")
def ring(request: Request) -> HttpResponse:
    trunk, phone = world.current().part(Trunk), PHONES.get(request.POST.get("number", ""))
    if not phone or request.POST.get("kind") not in _LABELS:
        raise Http404
    if (kind := Kind(request.POST["kind"])) is Kind.ECALL:
        phone = replace(phone, position=_ON_THE_MOTORWAY)
    trunk.world.call(trunk.ring, phone, kind, str(_WORDS.get(kind, "")), translation.get_language() or "cs")
    return done()


@action("drill.play")
def hang_up(request: Request) -> HttpResponse:
    trunk = world.current().part(Trunk)
    trunk.world.call(trunk.hang_up, request.POST.get("call", ""))
    return done()
