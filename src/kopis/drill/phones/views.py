from typing import Any

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.db import live
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done
from kopis.drill import world
from kopis.drill.phones.network import Mishap, MobileNetwork
from kopis.drill.phones.people import PHONES

_FLOODS = ("50", "1000")


@frame.panel("phones-phone", "phones/_phone.html", "drill.play", slot="drill-middle", order=10)
def _phones(request: Request) -> dict[str, Any]:
    network = _network()
    texts, calls = network.world.call(lambda: (list(network.screen), list(network.exchange.calls.values())))
    return {"phones": PHONES.values(), "texts": texts, "calls": calls, "network": network, "floods": _FLOODS}


@action("drill.play")
def text(request: Request) -> HttpResponse:
    network, words = _network(), request.POST.get("text", "").replace("\r\n", "\n")
    mishap = Mishap(_chosen(request, "mishap", *Mishap))
    network.world.call(network.text, _chosen(request, "number", *PHONES), words, mishap=mishap)
    return done()


@action("drill.play")
def call(request: Request) -> HttpResponse:
    network, number = _network(), _chosen(request, "number", *PHONES)
    event = _chosen(request, "event", "ringing", "answered", "transferred", "ended")
    target = request.POST.get("target", "").strip()
    if event == "ringing":
        network.world.call(network.call, number)
    elif event == "transferred" and not target:
        raise Refused(_("Name a dispatcher or an outside number."))
    else:
        network.world.call(network.exchange.report, number, event, target if event == "transferred" else "")
    return done()


@action("drill.play")
def trouble(request: Request) -> HttpResponse:
    network = _network()
    what = _chosen(request, "what", *network.centres, "sources", *_FLOODS)
    if centre := network.centres.get(what):
        network.world.call(centre.set_down, not centre.is_down)
    elif what == "sources":
        network.sources.are_slow = not network.sources.are_slow
    else:
        network.world.call(network.flood, int(what))
        return done(_("The flood is on its way."))
    live.announce("drill.phones")
    return done()


def _network() -> MobileNetwork:
    return world.current().part(MobileNetwork)


def _chosen(request: Request, name: str, *choices: str) -> str:
    """The first choice is the default."""
    if (value := request.POST.get(name, choices[0])) not in choices:
        raise Http404
    return value
