import json
from datetime import timedelta

import pytest
from django.utils import timezone
from lxml import html

from kopis.centre.console import actions as console
from kopis.centre.core.models import Alarm
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.railway import actions
from kopis.centre.railway.models import Detection, Message
from tests.support.machines import NO_LINK, railway_alarm, together
from tests.support.texts import seated

BRNO = {"Latitude": "49.1906", "Longitude": "16.6128"}


@pytest.fixture
def post(client, bearer, person):
    headers = bearer(person("railway", territory=[]))
    return lambda body, kind="application/xml": client.post(
        "/api/v1/railway/alarms", body, kind, headers=headers
    )


@pytest.fixture
def signal(post):
    """The receipt of the example alarm with these items changed."""
    return lambda **items: post(railway_alarm(**items)).json()["alarms"][0]


def alarms(kind):
    return [str(alarm) for alarm in Alarm.objects.filter(kind__startswith=kind, cleared_at=None)]


def save(incident, by):
    incident.refresh_from_db()
    console.save(incident, incidents.Details.of(incident), incident.version, by)


def queue():
    return [work.title for work in Work.objects.exclude(state=Work.State.DONE)]


def test_an_event_becomes_an_incident_in_its_region_and_its_queue(post):
    sent = timezone.now().isoformat()
    receipt = post(body := railway_alarm(Timestamp=sent)).json()

    incident, work = Incident.objects.get(), Work.objects.get()
    assert receipt["timestamp"] == sent
    taken = {"id": Detection.objects.get().pk, "incident": incident.pk, "duplicate": False, "warnings": []}
    assert receipt["alarms"] == [taken]
    assert (incident.source, incident.region, incident.position) == ("railway", "CZ063", (49.4162, 15.5997))
    assert (incident.type.code, incident.subtype.code) == ("fire", "fire-detector")
    assert (work.title, work.region) == ("Výpravní budova", "CZ063")
    assert (bytes(Message.objects.get().body), alarms("railway")) == (body, [])


def test_the_dispatcher_takes_it_and_sees_all_that_the_railway_said(signal, browse, dispatcher):
    signal(Comment="Klíč &lt;b&gt;u výpravčího", Latitude="15.5997", Longitude="49.4162")
    page = browse(dispatcher).post(f"/work/{Work.objects.get().pk}/take/", follow=True).text
    panel = page[page.index('id="railway-detectors"') :].split("</section>")[0]
    facts = [
        "Výpravní budova",
        "Sklep, rozvodna",
        "Zařízení pro detekci požáru",
        "Klíč &lt;b&gt;u výpravčího",
    ]
    for fact in [*facts, "ZPDP", "JI-0042/3", "T-1", "A-1", "I-1", "coordinates were swapped"]:
        assert fact in panel


def test_an_alarm_is_handed_over_to_a_colleague_of_its_region(signal, browse):
    anna, petr, _ = seated("anna"), seated("petr"), seated("brno", "CZ064")
    url, client = f"/incidents/{signal()['incident']}/", browse(anna)
    desks.take(work := Work.objects.get(), anna)
    [button] = html.fromstring(client.get(url).text).xpath("//*[@id='work-hand-over']//button")
    client.post(button.get("hx-post"), {button.get("name"): button.get("value")})
    assert "petr is asked to take over" in client.get(url).text
    assert browse(petr).post(f"/work/{work.pk}/take/", follow=True).request["PATH_INFO"] == url
    assert Work.objects.get().is_held_by(petr)


def test_a_level_crossing_is_shown_as_one(signal):
    signal(ObjectName="P1234")
    assert queue() == [Incident.objects.get().address] == ["Level crossing P1234"]


def test_a_resent_event_changes_nothing_even_as_json_or_after_the_close(post, dispatcher):
    event = {"SensorId": "7", "AlertTimestamp": "2026-12-21T09:30:15Z", "Latitude": 49.4, "Longitude": 15.6}
    first = post(json.dumps({"Event": event}), "application/json").json()["alarms"][0]
    console.conclude(Incident.objects.get(), Incident.Outcome.CANCELLED, dispatcher, seen={})

    event |= {"AlertTimestamp": "2026-12-21T10:30:15+01:00", "Latitude": "49.400"}
    again = post("<Event>{}</Event>".format("".join(f"<{k}>{v}</{k}>" for k, v in event.items())))
    assert again.json()["alarms"] == [first | {"duplicate": True}]
    assert (Detection.objects.count(), queue()) == (1, [])


def test_the_same_detector_after_the_close_is_a_new_fire(signal, dispatcher):
    first = signal()
    console.conclude(Incident.objects.get(), Incident.Outcome.CANCELLED, dispatcher, seen={})
    assert signal(AlertTimestamp="2026-12-21T12:00:00")["incident"] != first["incident"]


@pytest.mark.parametrize(
    ("first", "second", "joins"),
    [
        ({}, {}, True),
        (NO_LINK, NO_LINK, True),
        ({}, {"Coordinates": None}, True),
        ({}, {"ObjectTpiId": "T-2"}, False),
        ({}, BRNO, False),
        (NO_LINK, NO_LINK | BRNO, False),
        (NO_LINK, NO_LINK | {"ObjectName": "Sklad"}, False),
        (NO_LINK, NO_LINK | {"Coordinates": None}, False),
    ],
)
def test_further_detectors_join_only_their_own_object(signal, first, second, joins):
    assert (signal(**first)["incident"] == signal(SensorId="2", **second)["incident"]) == joins
    assert len(queue()) == 2 - joins


def test_an_unlocated_alarm_reaches_every_region_until_a_detector_places_it(signal, person):
    elsewhere = person(territory=["CZ010"])
    assert signal(Coordinates=None)["warnings"][0].startswith("unlocated")
    assert Work.objects.within(elsewhere).count() == 1

    signal(SensorId="2")
    assert (Incident.objects.get().region, Work.objects.within(elsewhere).count()) == ("CZ063", 0)


def test_saving_frees_the_desk_and_a_further_detector_calls_again(signal, dispatcher, browse):
    signal()
    desks.take(Work.objects.get(), dispatcher)
    assert browse(dispatcher).post(f"/work/{Work.objects.get().pk}/finish/").status_code == 409
    save(Incident.objects.get(), dispatcher)
    assert queue() == []

    signal(SensorId="2")
    assert queue() == ["Further detector: Výpravní budova"]
    desks.take(work := Work.objects.latest("id"), dispatcher)
    browse(dispatcher).post(f"/work/{work.pk}/finish/")
    assert queue() == []


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        (30, []),
        (600, ["A railway alarm from railway took 10 min to arrive"]),
        (-600, ["The clock of railway is 10 min ahead"]),
    ],
)
def test_a_long_delay_is_an_alarm(signal, seconds, expected):
    signal(Timestamp=(timezone.now() - timedelta(seconds=seconds)).isoformat())
    assert (alarms("railway"), len(queue())) == (expected, 1)


def test_what_cannot_be_read_is_kept_answered_and_raised(post, browse, dispatcher):
    body = "<Message>Hoří <script>".encode("cp1250")
    answer = post(body)

    number = answer.json()["message"]
    assert (answer.status_code, answer.json()["detail"][:19]) == (422, "not well-formed XML")
    assert alarms("railway") == [f"Railway message {number} from railway can't be read. It may be a fire."]
    desk = browse(dispatcher)
    assert f"/railway/messages/{number}/" in desk.get("/railway/").text
    assert "Hoří &lt;script&gt;" in desk.get(f"/railway/messages/{number}/").text
    assert desk.get(f"/railway/messages/{number}/?download").content == body


def test_an_event_that_kopis_fails_on_takes_no_other_with_it(post, monkeypatch):
    body = together(railway_alarm(SensorId="bad"), railway_alarm(SensorId="good"))
    types_of = actions._types_of
    with monkeypatch.context() as patched:
        patched.setattr(
            actions, "_types_of", lambda event: types_of(None if event.sensor_id == "bad" else event)
        )
        assert post(body).status_code == 422
    assert ([str(each) for each in Detection.objects.all()], len(alarms("railway"))) == (["good"], 1)
    assert [taken["duplicate"] for taken in post(body).json()["alarms"]] == [False, True]


def test_another_region_sees_none_of_it(signal, browse, bearer, person):
    signal()
    desk = browse(stranger := person(territory=["CZ010"]))
    assert "Výpravní" not in desk.get("/railway/").text
    assert desk.get(f"/railway/messages/{Message.objects.get().pk}/").status_code == 404
    assert desk.get("/api/v1/railway/alarms", headers=bearer(stranger)).json()["count"] == 0
    assert desk.get("/api/v1/railway/alarms", headers=bearer(person("supervisor"))).json()["count"] == 1


def test_a_message_is_erased_only_after_its_incident_has_closed(signal, dispatcher):
    signal()
    assert actions.erase_before(timezone.now()) == 0
    console.conclude(Incident.objects.get(), Incident.Outcome.CANCELLED, dispatcher, seen={})
    assert actions.erase_before(timezone.now()) == 1
    assert (Message.objects.get().text, Detection.objects.get().event.comment) == ("", "")


def test_the_schemas_are_public_and_say_whose_they_are(client):
    for kind in ("xsd", "json"):
        assert "as Kopis reads that annex" in client.get(f"/api/v1/railway/schema.{kind}").text


@pytest.mark.parametrize(
    "words", ["Porucha požární ústředny", "Konec požárního poplachu", "Požární poplach ukončen"]
)
def test_a_fault_or_an_end_is_no_fire_until_a_fire_joins_it(signal, words):
    signal(AlertTypeName=words)
    assert (Incident.objects.get().type, queue()) == (None, [f"{words}: Výpravní budova"])
    signal(SensorId="2")
    assert (Incident.objects.get().type.code, queue()) == ("fire", ["Výpravní budova"])


def test_the_end_of_an_alarm_is_told_and_closes_nothing(signal, dispatcher):
    signal()
    save(Incident.objects.get(), dispatcher)
    signal(AlertTypeName="Konec poplachu")
    assert (Incident.objects.get().closed_at, queue()) == (None, ["Konec poplachu: Výpravní budova"])
