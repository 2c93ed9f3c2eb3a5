"""A dispatcher enters a status that did not come by tones."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from kopis.centre.callout import reports
from kopis.centre.core.errors import Refused
from kopis.centre.units.models import Unit
from kopis.centre.units.queries import radio_named, vehicles_of
from kopis.centre.web.pages import Request, action, done
from kopis.protocols.markup import printable


@action("radio.operate")
def enter(request: Request) -> HttpResponse:
    if not (radio := radio_named(name := request.POST.get("radio", "")[:40])):
        raise Refused(_("“{name}” is not in the register.").format(name=name))
    heard = reports.enter_status(radio, request.POST.get("status", ""), request.user)
    return done(f"{radio}: {heard.meaning}")


@action("radio.operate")
def set_unit(request: Request, unit_id: int) -> HttpResponse:
    reports.set_unit(get_object_or_404(Unit, pk=unit_id), request.POST.get("status", ""), request.user)
    return done()


@action("unit.report")
def set_vehicle(request: Request, vehicle_id: int) -> HttpResponse:
    vehicle, defect = (
        get_object_or_404(vehicles_of(request.user), pk=vehicle_id),
        request.POST.get("defect", ""),
    )
    reports.set_vehicle(vehicle, request.POST.get("status", ""), request.user, printable(defect).strip())
    return done()
