from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from kopis.centre.approvals.rules import Rules
from kopis.centre.coverage.fitness import fitness_of
from kopis.centre.warning import levels
from kopis.centre.warning.models import Device
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page
from kopis.centre.web.paging import sheet_of

frame.menu(frame.Section.PLANNING, "coverage-fitness", _("Batteries and types"), "coverage.view", 20)

_UNKNOWN = {
    "device_type": "",
    "battery_chemistry": "",
    "battery_ah": None,
    "battery_installed": None,
    "idle_ma": None,
}


@page("coverage.view")
def index(request: Request) -> HttpResponse:
    """Those with a finding come first, and then the batteries in the order of their replacement."""
    devices, rules = levels.devices_of(request.user), Rules()
    rows = [fitness_of(device, rules) for device in devices.exclude(**_UNKNOWN).order_by("name")]
    rows.sort(key=lambda row: (not row.findings, row.pack.replace_by or date.max))
    context = {"sheet": sheet_of(request, rows, 100), "unknown": devices.filter(**_UNKNOWN).count()}
    return render(request, "coverage/fitness.html", context)


@frame.panel("coverage-device", "coverage/_device.html", "warning.view", slot="device")
def _device(request: Request, device: Device) -> dict[str, Any] | None:
    is_unknown = all(getattr(device, name) == nothing for name, nothing in _UNKNOWN.items())
    return None if is_unknown else {"fitness": fitness_of(device, Rules())}
