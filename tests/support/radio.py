"""Some units around Telč, and the radio link's part for tests that run the centre in their own process."""

import pytest

from kopis.centre.callout import reports
from kopis.centre.config import Config
from kopis.centre.core.models import Alarm
from kopis.centre.core.subjects import key_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.incidents.queries import timeline
from kopis.centre.radio.actions import calls
from kopis.centre.runtime.models import Parcel
from kopis.centre.units.models import Unit

REGION = "CZ063"
CHANNEL = {"region": REGION, "name": "Jihlava", "audio": "tcp://127.0.0.1:1"}
REGISTERS = {
    "stations": "name;lat;lon;call_sign\nTelč;49.1842;15.4528;PJI 120\nTřešť;49.2909;15.4821;PJI 130\n",
    "units": """name;kind;station;lat;lon;alarm_address
HZS Telč;professional;Telč;;;
HZS Třešť;professional;Třešť;;;
SDH Mrákotín;volunteer;;49.1894;15.3761;69B05
""",
    "vehicles": """unit;name;call_sign
HZS Telč;CAS 20;PJI 121
HZS Telč;AZ 30;PJI 123
SDH Mrákotín;CAS 25;PJI 705
""",
    "radios": "call_sign;unit;holder\nPJI 521;HZS Telč;velitel družstva\n",
}


@pytest.fixture
def configure(settings, tmp_path):
    def with_links(radio=(CHANNEL,), **tables):
        settings.KOPIS = Config.model_validate({"data_dir": tmp_path, "radio": radio, **tables})

    return with_links


@pytest.fixture
def units(load, configure):
    configure()
    for kind, text in REGISTERS.items():
        load(kind, text)
    return {unit.name: unit for unit in Unit.objects.all()}


@pytest.fixture
def incident(dispatcher):
    details = incidents.Details(description="Volá paní Nováková", latitude=49.19, longitude=15.38)
    return incidents.open_incident(Incident.Source.MANUAL, details, dispatcher)


@pytest.fixture
def officer(person):
    return person("radio-officer")


def hear(*sequences):
    return [reports.hear(tones, REGION, "Jihlava") for tones in sequences][-1]


def transmit():
    """Sends what waits in the outbox, and gives its tones."""
    sent = []
    for parcel in Parcel.objects.filter(route__startswith="radio").order_by("lane", "id"):
        if (call := calls.wanted_call(key_of(parcel.subject))) and calls.note_keying(call.pk):
            reports.note_sent(call.pk)
            sent.append(call.tones)
        parcel.delete()
    return sent


def status_of(unit):
    return Unit.objects.get(pk=unit.pk).status


def story_of(incident):
    return [str(entry) for entry in timeline(incident)][1:]


def alarms():
    return [str(alarm) for alarm in Alarm.objects.filter(cleared_at=None).order_by("id")]
