import pytest
from django.db import connection, transaction

from kopis.centre.callout import actions, queries, reports
from kopis.centre.callout.models import Alert
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.db.locks import Lock
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.radio.actions import calls
from kopis.centre.radio.models import ToneCall
from kopis.centre.runtime.models import Parcel
from kopis.centre.sms.models import Message
from kopis.centre.units.actions import save_unit
from kopis.centre.units.models import Unit
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import transmitter
from kopis.centre.warning.models import Delivery, PublicWarning, Transmission
from kopis.protocols.jsvv import Layer
from tests.support.radio import REGION, alarms, hear, status_of, story_of, transmit


@pytest.fixture
def volunteers(units):
    return units["SDH Mrákotín"]


@pytest.fixture
def call(incident, dispatcher):
    return lambda *units: actions.call_out(units, incident, dispatcher)[0]


@pytest.fixture
def equip(volunteers, load, configure):
    """`equip("sms, page")` gives the volunteers these means, and all that any means needs."""

    def with_means(means):
        configure(smpp=[{"name": "o2"}], pocsag=[{"region": REGION, "audio": "tcp://127.0.0.1:1"}])
        networks.enrol("layer 1", REGION, Layer.FIRST, 63)
        load("units", f"name;kind;means\nSDH Mrákotín;volunteer;{means}")
        load("members", "unit;name;phone\nSDH Mrákotín;velitel;601 000 101\nSDH Mrákotín;strojník;601000102")
        load(
            "sirens",
            "name;kind;lat;lon;pocsag_address;unit\nZbrojnice;electronic;49.189;15.376;1001;SDH Mrákotín",
        )
        load("pagers", "name;address;unit;region\nvelitel;2001;SDH Mrákotín;CZ063")

    return with_means


def states():
    return dict(Alert.objects.values_list("means", "state"))


def transmit_pages():
    for transmission in Transmission.objects.filter(state="queued"):
        transmitter.note_sent(transmission, "test")


def test_the_nearest_available_units_are_suggested(units, incident, dispatcher):
    def suggested():
        return [(str(each.unit), round(each.kilometres)) for each in queries.nearest(incident, dispatcher, 5)]

    assert suggested() == [("SDH Mrákotín", 0), ("HZS Telč", 5), ("HZS Třešť", 13)]
    hear("697052")
    reports.set_unit(units["HZS Telč"], "unavailable", dispatcher)
    assert suggested() == [("HZS Třešť", 13)]


def test_a_call_out_never_waits_for_texts_while_it_holds_the_lock_that_stop_needs(
    equip, volunteers, call, dispatcher
):
    equip("page, sms")
    with transaction.atomic():
        call(volunteers)
        assert not connection.held_locks & {Lock.NUMBER, Lock.DESKS}
    with transaction.atomic():  # a lock out of its order raises
        actions.release(volunteers.assignments.get(), dispatcher)
        assert connection.held_locks >= {Lock.UNITS, Lock.NUMBER, Lock.ORDERS}


def test_without_a_position_no_unit_is_called_the_nearest(units, incident, dispatcher, browse):
    unplaced = incidents.open_incident(Incident.Source.MANUAL, incidents.Details(), dispatcher)
    pages = [browse(dispatcher).get(f"/incidents/{each.pk}/").text for each in (incident, unplaced)]
    assert [("Nearest available" in page, "by name" in page) for page in pages] == [
        (True, False),
        (False, True),
    ]


def test_one_action_alerts_each_unit_by_its_own_means_and_only_once(units, volunteers, call, incident):
    call(volunteers, units["HZS Telč"])
    call(volunteers)
    assert transmit() == ["69B05C", "69120"]
    hear("69B30", "69220")
    assert states() == {"tones-siren": "confirmed", "station-call": "confirmed"}
    assert "Alarm sent to SDH Mrákotín (tones with siren 69B05C)" in story_of(incident)


def test_an_unconfirmed_alarm_is_repeated_and_then_the_dispatcher_is_told(volunteers, call, wait):
    call(volunteers)
    sent = []
    for _ in range(5):
        sent += transmit()
        wait(11)
    assert sent == ["69B05C"] * 3
    assert alarms() == ["SDH Mrákotín did not confirm the alarm (tones with siren). Reach them another way."]
    hear("69B30")
    assert (states(), alarms()) == ({"tones-siren": "confirmed"}, [])


@pytest.mark.parametrize("answer", ["69B30", "697051"])
def test_a_late_answer_stops_the_repeat_that_waits(volunteers, call, wait, answer):
    call(volunteers)
    transmit()
    wait(11)
    hear(answer)
    assert transmit() == []
    wait(120)
    assert alarms() == []


def test_a_confirmation_counts_only_once_the_alarm_is_on_the_air(volunteers, call, incident):
    call(volunteers)
    hear("69B30")
    assert states() == {"tones-siren": "queued"}
    calls.note_keying(key := ToneCall.objects.get().pk)
    hear("69B30")
    reports.note_sent(key)
    assert [line.split(" SDH")[0] for line in story_of(incident)[1:]] == ["Alarm sent to", "Alarm for"]


def test_an_alarm_that_could_not_leave_is_reported_and_never_sent_stale(volunteers, call, wait):
    call(volunteers)
    wait(34)
    assert alarms() == ["The alarm for SDH Mrákotín was NOT sent (tones with siren). Reach them another way."]
    assert transmit() == []


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_releasing_a_unit_withdraws_its_alarm(volunteers, call, dispatcher, wait, is_confirmed):
    call_out = call(volunteers)
    if is_confirmed:
        actions.confirm(call_out, dispatcher)
    actions.release(call_out.assignments.get(), dispatcher)
    wait(700)
    assert (transmit(), alarms(), status_of(volunteers)) == ([], [], "ready")


def test_a_unit_that_has_not_turned_out_in_time_is_flagged(units, volunteers, call, wait, browse, dispatcher):
    call(units["HZS Telč"], volunteers)
    transmit()
    hear("69220", "69B30")
    wait(119)
    assert alarms() == []
    wait(2)
    assert alarms() == ["HZS Telč has not turned out in time."]
    assert browse(dispatcher).get("/units/").text.count("late to turn out") == 1
    hear("691211")
    assert alarms() == []


def test_the_dispatcher_alerts_again_or_reaches_the_unit_by_phone(volunteers, call, wait, browse, dispatcher):
    call_out = call(volunteers)
    wait(40)
    for _ in range(2):
        browse(dispatcher).post(f"/call-outs/{call_out.pk}/again/")
    assert (transmit(), alarms()) == (["69B05C"], [])
    browse(dispatcher).post(f"/call-outs/{call_out.pk}/confirm/")
    wait(60)
    assert (transmit(), alarms()) == ([], [])


def test_a_unit_with_no_means_is_assigned_and_the_dispatcher_told(load, call, units):
    unit = Unit(name="SDH Lhotka", kind="volunteer", latitude=49.2, longitude=15.4)
    save_unit(unit, COMMAND_LINE)
    call(unit)
    assert (status_of(unit), "no means of alerting" in alarms()[0]) == ("called", True)


def test_a_busy_unit_is_refused_and_one_on_its_way_home_is_sent_on(units, volunteers, call, dispatcher):
    call(volunteers)
    other = incidents.open_incident(Incident.Source.MANUAL, incidents.Details(), dispatcher)
    with pytest.raises(Refused, match="is assigned"):
        actions.call_out([units["HZS Telč"], volunteers], other, dispatcher)
    assert status_of(units["HZS Telč"]) == "ready"
    hear("697051", "697055")
    actions.call_out([volunteers], other, dispatcher)
    hear("697051")
    assert story_of(other)[-1] == "SDH Mrákotín, CAS 25: on the way (PJI 705)"


def test_only_a_dispatcher_of_the_region_calls_out(volunteers, incident, person, officer):
    for user in (officer, person(name="praha", territory=["CZ010"])):
        with pytest.raises(Forbidden):
            actions.call_out([volunteers], incident, user)
    assert not Parcel.objects.filter(route__startswith="radio").exists()


def test_all_means_go_out_together_and_each_has_its_own_word(equip, volunteers, call, wait):
    equip("tones-pager, fire-alarm, page, sms")
    call(volunteers)
    assert transmit() == ["69B05B"]
    assert {message.number for message in Message.objects.all()} == {"+420601000101", "+420601000102"}
    page = PublicWarning.objects.get(words="").request["pager_text"]
    assert page.startswith("CALL-OUT SDH Mrákotín, CAS 25 / #")
    assert page.endswith(" / Mrákotín (Jihlava) / 49.19000,15.38000")
    assert "Nováková" not in page
    transmit_pages()
    hear("69B30")
    Delivery.objects.update(state="sounded")
    Message.objects.filter(number="+420601000101").update(state="delivered")
    wait(170)
    assert states() == {
        "tones-pager": "confirmed",
        "fire-alarm": "sounded",
        "page": "sent",
        "sms": "delivered",
    }
    assert not [alarm for alarm in alarms() if "Reach them" in alarm]


@pytest.mark.parametrize(("means", "orders"), [("page", 3), ("fire-alarm", 1)])
def test_a_page_is_repeated_but_a_siren_that_cannot_answer_is_not(
    equip, volunteers, call, wait, means, orders
):
    equip(means)
    call(volunteers)
    for _ in range(4):
        transmit_pages()
        wait(33)
    assert (PublicWarning.objects.count(), states()) == (orders, {means: "unanswered"})


def test_texts_that_reach_nobody_are_sent_again(equip, volunteers, call, wait):
    equip("sms")
    call(volunteers)
    for _ in range(4):
        Message.objects.update(state="failed")
        wait(3)
    assert (Message.objects.count(), states()) == (6, {"sms": "unanswered"})


def test_a_means_that_fails_does_not_hold_up_the_others(equip, configure, volunteers, call):
    equip("sms, tones-siren")
    configure()
    call(volunteers)
    assert (transmit(), states()["sms"]) == (["69B05C"], "not-sent")


def test_the_api_suggests_calls_out_and_reports(units, incident, client, bearer, dispatcher):
    url, headers = f"/api/v1/incidents/{incident.pk}", bearer(dispatcher)
    nearest = client.get(f"{url}/nearest-units", headers=headers).json()["items"][0]
    for keys, status in (([10**30], 422), ([99999], 409), ([nearest["unit_id"]], 200)):
        assert (
            client.post(f"{url}/call-outs", {"units": keys}, "application/json", headers=headers).status_code
            == status
        )
    [listed] = client.get(f"{url}/call-outs", headers=headers).json()["items"]
    assert listed["alerts"] == [{"means": "tones-siren", "state": "queued", "tries": 1}]
    board = {
        unit["name"]: unit["incident_id"]
        for unit in client.get("/api/v1/units", headers=headers).json()["items"]
    }
    assert board == {"HZS Telč": None, "HZS Třešť": None, "SDH Mrákotín": incident.pk}


def test_a_units_page_shows_its_members_only_to_those_who_call_them(equip, volunteers, browse, person):
    equip("sms")
    shown = [
        "+420601000101" in browse(person(role)).get(f"/units/{volunteers.pk}/").text
        for role in ("supervisor", "technician")
    ]
    assert shown == [True, False]
