from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.radio.forms import FORM
from kopis.centre.radio_nets import actions, queries
from kopis.centre.radio_nets.models import Converter, Net
from kopis.centre.radio_nets.wording import worded
from kopis.centre.web import frame
from kopis.centre.web.editing import form_page, posted
from kopis.centre.web.pages import Request, action, done, page
from kopis.protocols.ars import scene
from kopis.protocols.ars.scene import Digital, NetKind


class _NetForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Net
        fields = [
            "kind",
            "frequency",
            "control",
            "members",
            "has_ctcss",
            "has_other_services",
            "is_monitored",
            "is_centre_told",
        ]
        widgets = {"members": forms.Textarea({"rows": 4})}


class _ConverterForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Converter
        fields = ["vehicle", "digital", "frequency", "is_ordered", "is_at_scene"]


@frame.panel("radio-nets-summary", "radio_nets/_summary.html", "incident.view")
def _summary(request: Request, incident: Incident) -> dict[str, Any]:
    return {
        "has_units": incident.assignments.exists(),
        "frequencies": list(dict.fromkeys(incident.nets.values_list("frequency", flat=True))),
        "breaches": sum(finding.is_breach for finding in queries.findings(incident)),
    }


@page("incident.view")
def plan(request: Request, incident_id: int) -> HttpResponse:
    incident = _incident(request, incident_id)
    order = [kind for kind, _label in Net.KINDS]
    nets = sorted(incident.nets.all(), key=lambda net: order.index(net.kind))
    context = {
        "incident": incident,
        "nets": nets,
        "has_staff": any(net.kind == NetKind.STAFF for net in nets),
        "territory": queries.territory_of(incident),
        "findings": [(finding, worded(finding)) for finding in queries.findings(incident)],
    }
    return render(request, "radio_nets/plan.html", context)


@action("radio.operate")
def begin(request: Request, incident_id: int) -> HttpResponse:
    actions.begin(_incident(request, incident_id), request.user)
    return done()


@page("radio.operate", FORM)
def edit_net(request: Request, incident_id: int, key: int | None = None) -> HttpResponse:
    incident = _incident(request, incident_id)
    net = (
        get_object_or_404(incident.nets, pk=key) if key else _usual_net(incident, request.GET.get("kind", ""))
    )
    return _edit(request, _NetForm(posted(request), instance=net), _("A net at the scene"))


@page("radio.operate", FORM)
def edit_converter(request: Request, incident_id: int, key: int | None = None) -> HttpResponse:
    incident = _incident(request, incident_id)
    digital, frequency = (
        (Digital.ALL_SERVICES, "G+") if incident.converters.exists() else (Digital.FIRE_SERVICE, "M+")
    )
    usual = Converter(incident=incident, digital=digital, frequency=frequency)
    converter = get_object_or_404(incident.converters, pk=key) if key else usual
    return _edit(request, _ConverterForm(posted(request), instance=converter), _("A converter (SCC)"))


@action("radio.operate")
def remove(request: Request, incident_id: int, kind: type[Net | Converter], key: int) -> HttpResponse:
    part: Any = get_object_or_404(kind, incident=_incident(request, incident_id), pk=key)
    actions.remove(part, request.user)
    return done()


def _edit(request: Request, form: _NetForm | _ConverterForm, heading: str) -> HttpResponse:
    back = reverse("radio-nets", args=[form.instance.incident_id])

    def submit(valid: _NetForm | _ConverterForm) -> str:
        actions.save(valid.instance, request.user)
        return back

    return form_page(request, form, submit, heading=f"{heading}: {form.instance.incident}", back=back)


def _usual_net(incident: Incident, kind: str) -> Net:
    """Open call signs are Czech in either language (article 56)."""
    number = incident.nets.filter(kind=kind).count() + 1 if kind in tuple(NetKind) else 1
    usual: dict[str, tuple[str, str, str]] = {
        NetKind.STAFF: ("I", scene.CHIEF_OF_STAFF, f"{scene.STAFF}\n{scene.COMMANDER}"),
        NetKind.SECTOR: ("N", f"velitel sektoru {number}", ""),
        NetKind.SECTION: ("N", f"velitel úseku {number}", ""),
    }
    frequency, control, members = usual.get(kind, ("", "", ""))
    return Net(incident=incident, kind=kind, frequency=frequency, control=control, members=members)


def _incident(request: Request, incident_id: int) -> Incident:
    return get_object_or_404(visible_to(request.user), pk=incident_id)
