from typing import Any

from django.http import HttpResponse

from kopis.centre.core import frame
from kopis.centre.core.pages import Request, action, done
from kopis.drill import world
from kopis.drill.phones.network import MobileNetwork

_NUMBER = "+420601000001"


@frame.panel("drill", "phones/_phone.html", "drill.play", 10)
def _phone(request: Request) -> dict[str, Any]:
    outside = world.current()
    return {"number": _NUMBER, "texts": outside.call(outside.part(MobileNetwork).screen, _NUMBER)}


@action("drill.play")
def text(request: Request) -> HttpResponse:
    outside = world.current()
    outside.call(outside.part(MobileNetwork).text, _NUMBER, request.POST.get("text", ""))
    return done()
