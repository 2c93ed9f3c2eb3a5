from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done
from kopis.drill import world
from kopis.drill.views import chosen_in
from kopis.drill.weather.service import WeatherService


class _Bulletin(forms.Form):
    weather = forms.MultipleChoiceField(
        label=_("The next bulletin warns of"),
        choices=[
            ("wind", _("strong wind in the whole region")),
            ("storms", _("severe storms around Jihlava, Telč and Třebíč")),
            ("flood", _("an extreme flood at Třebíč and Velké Meziříčí")),
        ],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


@frame.panel("weather-service", "weather/_service.html", "drill.play", slot="drill-right", order=50)
def _service(request: Request) -> dict[str, Any]:
    in_force = list(world.current().part(WeatherService).onsets)
    return {"form": _Bulletin(initial={"weather": in_force}, auto_id="weather-%s")}


@action("drill.play")
def issue(request: Request) -> HttpResponse:
    chosen, outside = chosen_in(_Bulletin(request.POST)), world.current()
    outside.call(outside.part(WeatherService).issue, chosen["weather"])
    return done(gettext("The bulletin is out. The centre fetches it within two seconds."))
