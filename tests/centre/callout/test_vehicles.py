from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callout import actions, reports
from kopis.centre.callout.models import Alert
from kopis.centre.console import actions as console
from kopis.centre.core.errors import Refused
from kopis.centre.incidents.models import Assignment, Booking
from kopis.centre.radio import actions as radio
from kopis.centre.radio.models import Summons
from kopis.centre.runtime.models import Link
from kopis.centre.sms.models import Message
from tests.support.desk import Desk
from tests.support.dispatch import JIHLAVA, MRAKOTIN, state_of, statuses, unit_named
from tests.support.radio import alarms, hear, status_of, story_of, transmit


def test_a_station_serves_several_incidents_at_once(fleet, saved, send):
    fire, crash = saved("fire-high-rise", JIHLAVA), saved("traffic-trapped", JIHLAVA)
    send(fire, "153")
    send(crash, "151")
    hear("691531", "691511", "691532")
    assert (state_of(fire), state_of(crash)) == ("on-scene", "sent")
    assert statuses(fleet["151"], fleet["152"], fleet["153"]) == ["on-the-way", "ready", "on-scene"]
    assert story_of(crash)[-1] == "HZS Jihlava, CAS 20: on the way (PJI 151)"


def test_vehicles_of_one_station_share_one_alarm_and_each_must_turn_out(saved, send, wait):
    send(saved(), "151", "153")
    assert transmit() == ["69150"]
    hear("691511")
    wait(121)
    assert alarms() == ["HZS Jihlava, AZ 30 has not turned out in time."]
    hear("691531")
    assert alarms() == []


def test_recalling_one_vehicle_leaves_the_alarm_for_the_other(fleet, saved, send, dispatcher):
    send(saved(), "151", "153")
    actions.release(fleet["151"].assignments.get(), dispatcher)
    assert transmit() == ["69150"]


def test_calling_out_a_unit_sends_its_first_free_pumper_or_the_unit_itself(fleet, saved, dispatcher):
    jihlava, village = unit_named("HZS Jihlava"), unit_named("SDH Krahulčí")
    first, second = saved(), saved()
    calls = [
        *actions.call_out([jihlava, village], first, dispatcher),
        *actions.call_out([jihlava], second, dispatcher),
    ]
    assert [call.label for call in calls] == ["HZS Jihlava, CAS 20", "SDH Krahulčí", "HZS Jihlava, CAS 30"]
    assert actions.call_out([jihlava], first, dispatcher) == calls[:1]
    with pytest.raises(Refused, match="CAS 20 is assigned"):
        actions.call_out([jihlava], saved(), dispatcher)


def test_status_1_is_a_radio_check_unless_the_vehicle_was_sent(fleet, saved, send):
    hear("691211")
    assert (statuses(fleet["121"]), status_of(fleet["121"].unit)) == (["ready"], "ready")
    send(saved(), "121", "153")
    hear("691211", "691511")  # the first within the time in which a status counts once
    assert statuses(fleet["121"], fleet["151"], fleet["153"]) == ["on-the-way", "ready", "called"]


def test_a_vehicle_that_goes_along_joins_its_units_only_incident_on_arrival(fleet, saved, send):
    send(fire := saved(), "151")
    hear("691511", "691521", "691522", "691532")
    assert {one.vehicle for one in fire.assignments.all()} == {fleet["151"], fleet["152"]}
    assert statuses(fleet["153"]) == ["on-scene"]  # it never said that it had left


def test_at_the_scene_from_an_earlier_trip_does_not_hold_the_unit_there(fleet, saved, send, dispatcher):
    hear("691532")
    send(saved(), "151")
    hear("691511", "691512", "691515", "691516", "691517")
    assert status_of(fleet["151"].unit) == "ready"


def test_a_returning_vehicle_that_is_sent_on_and_recalled_is_still_on_the_road(
    fleet, saved, send, dispatcher
):
    send(saved(), "705")
    hear("697051", "697052", "697055")
    transmit()
    [call] = send(saved(), "705")
    assert [alert.means for alert in call.alerts.all()] == ["vehicle-call"]  # no siren for a crew that is out
    actions.release(call.assignments.get(), dispatcher)
    assert (statuses(fleet["705"]), status_of(fleet["705"].unit)) == (["returning"], "returning")


def test_one_that_has_come_home_meanwhile_is_ready_when_recalled(fleet, saved, send, dispatcher):
    send(saved(), "121")
    hear("691211", "691215")
    [call] = send(saved(), "121")
    hear("691216")
    assert statuses(fleet["121"]) == ["called"]
    actions.release(call.assignments.get(), dispatcher)
    assert statuses(fleet["121"]) == ["ready"]


def test_a_busy_vehicle_is_redirected_to_a_graver_incident_and_the_other_waits_again(
    fleet, saved, send, dispatcher
):
    tree, crash = saved("technical-tree"), saved("traffic-trapped", MRAKOTIN)
    send(tree, "121")
    transmit()
    hear("691211", "691212")
    with pytest.raises(Refused, match="just been sent elsewhere"):
        actions.redirect(fleet["121"], 999, crash, dispatcher)
    actions.redirect(fleet["121"], tree.pk, crash, dispatcher)
    hear("691214", "691215")  # of the tree
    assert (transmit(), state_of(tree), state_of(crash)) == (["69121"], "waiting", "sent")
    with pytest.raises(Refused, match="graver"):
        actions.redirect(fleet["121"], crash.pk, tree, dispatcher)


def test_a_vehicle_out_of_service_leaves_its_incident_and_its_list_and_no_other_goes_with_it(
    fleet, saved, dispatcher
):
    trees = [saved("technical-tree"), saved("technical-tree")]
    actions.book(fleet["151"], trees, dispatcher)
    reports.set_vehicle(fleet["151"], "unavailable", dispatcher, "defekt")
    hear("691517")
    assert statuses(fleet["151"], fleet["152"]) == ["unavailable", "ready"]
    assert (transmit(), Booking.objects.count(), *map(state_of, trees)) == ([], 0, "waiting", "waiting")


def test_a_list_goes_by_priority_and_then_to_the_nearest_and_follows_the_statuses(
    fleet, saved, dispatcher, wait
):
    far, near, door = (
        saved("technical-tree", JIHLAVA),
        saved("technical-tree", MRAKOTIN),
        saved("technical-door"),
    )
    actions.book(fleet["121"], [far, near, door], dispatcher)
    for _ in range(3):
        hear("691211", "691212", "691215")
        wait(1)
    assert [one.incident for one in Assignment.objects.order_by("id")] == [door, near, far]
    assert [state_of(one) for one in (door, near, far)] == ["over"] * 3
    assert list(Alert.objects.values_list("means", flat=True)) == [
        "station-call",
        "vehicle-call",
        "vehicle-call",
    ]


def test_closing_releases_the_vehicles_withdraws_their_alarms_and_starts_the_next(
    fleet, saved, send, dispatcher, load, configure, wait
):
    configure(smpp=[{"name": "o2"}])
    load("units", "name;means\nSDH Mrákotín;sms, tones-siren")
    load("members", "unit;name;phone\nSDH Mrákotín;velitel;601000101")
    send(fire := saved(), "121", "705")
    actions.book(fleet["121"], [tree := saved("technical-tree")], dispatcher)
    hear("691211", "691212")
    console.conclude(fire, "false-alarm", dispatcher, {})
    assert statuses(fleet["121"], fleet["705"]) == ["returning", "ready"]
    assert ("69B05C" in transmit(), Message.objects.filter(state="queued").count()) == (False, 0)
    wait(1)
    assert state_of(tree) == "sent"


def test_the_return_of_a_vehicle_that_was_released_is_still_timed(fleet, saved, send, dispatcher):
    send(fire := saved(), "121")
    hear("691211", "691212")
    console.conclude(fire, "emergency", dispatcher, {})
    hear("691216")
    assert fire.assignments.get().back_at


def test_sending_a_vehicle_ticks_the_fire_service_and_numbers_the_incident_in_its_regions_year(saved, send):
    first, unattended, second = saved(), saved(), saved()
    send(second, "121")
    send(first, "131")
    year = timezone.localdate().year
    assert [one.record_number for one in (second, first, unattended)] == [
        f"CZ063-{year}-00001",
        f"CZ063-{year}-00002",
        "",
    ]
    assert (first.services, unattended.services) == (["fire"], [])


def test_a_routine_call_waits_for_no_distress_and_an_alarm_still_goes(saved, send, dispatcher):
    radio.call_radio("PJI 131", dispatcher)
    hear("691219")
    with pytest.raises(Refused, match="PJI 121 is in distress"):
        radio.check_receiver(unit_named("SDH Mrákotín"), dispatcher)
    radio.call_radio("PJI 121", dispatcher)
    send(saved(), "151")
    assert transmit() == ["69150", "69121"]
    assert "PJI 131 was not sent" in alarms()[0]
    radio.answer(Summons.objects.get(), dispatcher)
    radio.call_radio("PJI 131", dispatcher)
    assert transmit() == ["69131"]


def test_a_regions_own_table_gives_a_status_its_meaning_from_then_on(fleet, load):
    before = hear("691219")
    load("statuses", "kraj;status;význam\nVysočina;9;žádost o spojení\nVysočina;8;tísňové volání")
    heard = [hear("691319"), hear("691518")]
    assert [one.meaning for one in (before, *heard)] == ["distress", "asks to speak", "distress"]
    assert set(Summons.objects.filter(is_distress=True).values_list("caller", flat=True)) == {
        "PJI 121",
        "PJI 151",
    }
    assert load("statuses", "region;status;meaning\nCZ063;8,0;distress").counts["removed"] == 1


@pytest.fixture
def api(client, bearer, person):
    headers = bearer(person("fleet"))
    return lambda path, body=None, method="post": getattr(client, method if body else "get")(
        f"/api/v1/vehicles{path}", *((body, "application/json") if body else ()), headers=headers
    )


def test_statuses_and_positions_come_by_the_api_and_a_late_one_changes_nothing(fleet, saved, send, api, load):
    load("statuses", "region;status;meaning\nCZ063;21;contained")
    send(fire := saved(), "121")
    path, earlier = f"/{fleet['121'].pk}/reports", (timezone.now() - timedelta(minutes=1)).isoformat()
    assert api(path, {"status": 1, "at": earlier}).status_code == 204
    assert statuses(fleet["121"]) == ["called"]
    for report in ({"status": "on-scene", "latitude": 49.2, "longitude": 15.4}, {"status": 21}):
        assert api(path, report).status_code == 204
    api(path, {"status": "returning", "latitude": 49.0, "longitude": 15.0, "at": earlier})
    shown = api("").json()["items"][0]
    assert (shown["status"], shown["incident_id"], shown["latitude"], state_of(fire)) == (
        "on-scene",
        fire.pk,
        49.2,
        "contained",
    )
    assert (shown["type"], shown["water"], shown["crew"], api("").json()["count"]) == ("CAS", 4000, 6, 6)


@pytest.mark.parametrize(
    ("report", "status"),
    [
        ({"status": "77"}, 409),
        ({"status": "gone"}, 409),
        ({"latitude": 49}, 422),
        ({"at": None}, 422),
        ({"status": 1, "at": "2999-01-01T00:00Z"}, 409),
    ],
)
def test_a_bad_report_is_refused(fleet, api, report, status):
    assert api(f"/{fleet['121'].pk}/reports", report).status_code == status


def test_one_bad_report_of_many_holds_up_no_other_and_distress_is_never_too_old(fleet, api):
    old = (timezone.now() - timedelta(hours=1)).isoformat()
    many = [
        {"call_sign": "PJI 999", "status": 2},
        {"call_sign": "pji121", "status": 2},
        {"vehicle_id": fleet["121"].pk, "status": 9, "at": old},
        {"call_sign": "PJI 131", "latitude": 149, "longitude": 15},
    ]
    answer = api("/reports", {"reports": many}).json()
    assert (answer["taken"], [one["index"] for one in answer["refused"]]) == (2, [0, 3])
    assert answer["refused"][1]["detail"].startswith("latitude: ")
    assert (statuses(fleet["121"]), Summons.objects.get().caller) == (["on-scene"], "PJI 121")


def test_the_api_takes_a_vehicle_out_of_service_and_back(fleet, api):
    for in_service, status in ((False, "unavailable"), (True, "ready")):
        assert api(f"/{fleet['153'].pk}/service", {"in_service": in_service}, "put").status_code == 204
        assert statuses(fleet["153"], fleet["151"]) == [status, "ready"]


def test_the_offer_says_when_a_means_is_not_connected(fleet, saved, load, configure, browse):
    load("units", "name;means\nSDH Mrákotín;sms")
    load("members", "unit;name;phone\nSDH Mrákotín;velitel;601000101")
    (desk := Desk(browse, number=None)).open(saved(at=MRAKOTIN).pk)
    assert "SMS to members: not connected" in desk.reads("callout-offer")
    configure(smpp=[{"name": "o2"}])
    assert "not connected" not in desk.reads("callout-offer")
    Link.objects.create(node="a", name="SMS o2", reported_state="down", reported_at=timezone.now())
    assert "SMS to members: not connected" in desk.reads("callout-offer")


@pytest.mark.parametrize(
    "stale", [{"position": "49.39610, 15.59120"}, {"unit_words": "dýchací technika"}, {"as_of": "1"}]
)
def test_the_key_sends_nobody_for_a_form_that_is_not_saved_or_a_proposal_that_is_old(
    fleet, saved, browse, stale
):
    (desk := Desk(browse, number=None)).open(saved().pk)
    form = desk.get().get_element_by_id("callout-form").form_values()
    sent = {"vehicle": [value for name, value in form if name == "vehicle"], "as_of": dict(form)["as_of"]}
    assert "Nobody was sent" in desk.post(f"{desk.url}call-out/", **sent | stale).text
    assert desk.post(f"{desk.url}call-out/", **sent, position="49.18420, 15.45280").status_code == 204
    assert statuses(fleet["121"], fleet["705"], fleet["131"]) == ["called", "ready", "called"]
