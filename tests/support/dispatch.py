"""A district's units with their vehicles, and incidents for them. With no map, times go by air at 35 km/h."""

import pytest

from kopis.centre.callout import actions as callout
from kopis.centre.console import actions as console
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents import progress
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.proposals.proposal import propose
from kopis.centre.units.models import Unit, Vehicle
from tests.support.radio import configure  # noqa: F401

TELC, MRAKOTIN, JIHLAVA = (49.1842, 15.4528), (49.1894, 15.3761), (49.3961, 15.5912)
REGISTERS = {
    "stations": """name;lat;lon;call_sign
Telč;49.1842;15.4528;PJI 120
Třešť;49.2709;15.4821;PJI 130
Jihlava;49.3961;15.5912;PJI 150
""",
    "units": """name;category;station;lat;lon;alarm_address;designation
HZS Telč;I;Telč;;;;C
HZS Třešť;I;Třešť;;;;
HZS Jihlava;I;Jihlava;;;;A, S
SDH Mrákotín;III;;49.1894;15.3761;69B05;
SDH Krahulčí;V;;49.1851;15.4153;69B06;
""",
    "vehicles": """unit;name;call_sign;crew
HZS Telč;CAS 20/4000/240-S2T;PJI 121;1+5
HZS Třešť;CAS 20;PJI 131;
HZS Jihlava;CAS 20;PJI 151;
HZS Jihlava;CAS 30;PJI 152;
HZS Jihlava;AZ 30;PJI 153;2
SDH Mrákotín;CAS 25;PJI 705;
""",
}


@pytest.fixture
def fleet(load, configure):  # noqa: F811
    """Each vehicle by the index of its call sign, and the stand-in of Krahulčí."""
    configure()
    for kind, text in REGISTERS.items():
        load(kind, text)
    return {one.radio.call_sign[4:] if one.radio else "Krahulčí": one for one in Vehicle.objects.all()}


@pytest.fixture
def saved(dispatcher):
    """`saved("fire-house", TELC)` is a saved incident."""

    def save(code="fire-house", at=TELC, by=dispatcher, **more):
        kind = IncidentType.objects.filter(code=code).first()
        kinds = {"type": kind.parent, "subtype": kind} if kind and kind.parent else {"type": kind}
        position = dict(zip(("latitude", "longitude"), at or (), strict=False))
        details = incidents.Details(**{"description": "Volá paní Nováková", **kinds, **position, **more})
        incident = incidents.open_incident(Incident.Source.MANUAL, incidents.Details(), by)
        console.save(incident, details, incident.version, by)
        return incident

    return save


@pytest.fixture
def send(fleet, dispatcher):
    """`send(incident, "121", "153")`"""
    return lambda incident, *keys: callout.call_out([fleet[key] for key in keys], incident, dispatcher)


@pytest.fixture
def ticked(dispatcher):
    def lines(incident):
        incident.refresh_from_db()
        return [f"{one.vehicle.label}: {one.reason}" for one in propose(incident, dispatcher).ticked]

    return lines


def unit_named(name):
    return Unit.objects.get(name=name)


def statuses(*vehicles):
    return [str(Vehicle.objects.get(pk=vehicle.pk).state) for vehicle in vehicles]


def state_of(incident):
    return str(progress.of(Incident.objects.get(pk=incident.pk)).state)
