from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.db import live
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done
from kopis.drill import world
from kopis.drill.messengers.world import TOPIC, Messengers
from kopis.protocols import sms


@frame.panel("messengers-phones", "messengers/_phones.html", "drill.play", slot="drill-middle", order=20)
def _phones(request: Request) -> dict[str, Any]:
    own = world.current().part(Messengers)
    return {"messengers": own, "received": own.world.call(lambda: list(own.screen))}


@action("drill.play")
def text(request: Request) -> HttpResponse:
    own, typed = world.current().part(Messengers), request.POST.get("number", "")
    if not sms.is_phone_number(number := sms.normal_number(typed)):
        raise Refused(_("“{number}” is not a mobile number.").format(number=typed[:40]))
    own.world.call(own.modem.receive, number, request.POST.get("text", ""))
    return done(_("The text is on its way to the modem."))


@action("drill.play")
def trouble(request: Request) -> HttpResponse:
    own = world.current().part(Messengers)
    if request.POST.get("what") == "modem":
        own.world.call(own.modem.set_unplugged, not own.modem.is_unplugged)
    else:
        own.is_gateway_down = not own.is_gateway_down
    live.announce(TOPIC)
    return done()
