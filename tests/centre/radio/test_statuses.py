import pytest

from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.queries import incident_of
from kopis.centre.radio import actions, queries
from kopis.centre.radio.models import Heard, Summons
from kopis.centre.units.models import Radio
from tests.support.radio import CHANNEL, alarms, hear, status_of, story_of, transmit


@pytest.fixture
def telc(units, incident, dispatcher):
    incidents.assign(units["HZS Telč"].vehicles.first(), incident, dispatcher)
    return units["HZS Telč"]


def test_a_whole_trip_moves_the_unit_and_lands_on_the_timeline(telc, incident):
    seen = [hear(f"69121{digit}") and status_of(telc) for digit in "1234567"]
    assert seen == ["on-the-way", "on-scene", "on-scene", "on-scene", "returning", "at-base", "ready"]
    said = ["on the way", "at the scene", "contained", "extinguished", "returning", "back at base"]
    assert story_of(incident) == [f"HZS Telč, CAS 20: {words} (PJI 121)" for words in said]


def test_a_unit_is_where_its_furthest_vehicle_is(telc):
    hear("691211", "691231", "691212", "691235", "691236", "695216")
    assert status_of(telc) == "on-scene"
    hear("691216")
    assert status_of(telc) == "at-base"
    assert incident_of(telc.pk) is None


def test_a_late_status_from_the_last_trip_does_not_undo_a_call_out(telc, incident):
    hear("691215", "691216", "691217")
    assert (status_of(telc), incident_of(telc.pk)) == ("called", incident)


def test_a_repeated_status_counts_once_but_is_logged(telc, incident, client, bearer, dispatcher, wait):
    hear("691211", "691211")
    assert client.get("/api/v1/radio/statuses", headers=bearer(dispatcher)).json()["count"] == 1
    assert client.get("/api/v1/radio/sequences", headers=bearer(dispatcher)).json()["count"] == 2
    wait(60)
    hear("691211")
    assert len(story_of(incident)) == 1


@pytest.mark.parametrize(
    "tones", ["691991", "021210", "69121", "6912", "69B59", "ABCDA", "6912121", "691203"]
)
def test_an_unknown_or_partial_code_is_logged_and_changes_nothing(telc, tones):
    before = JournalEntry.objects.count()
    hear(tones)
    assert Heard.objects.get().tones == tones
    assert (status_of(telc), JournalEntry.objects.count(), Summons.objects.count()) == ("called", before, 0)


def test_the_api_lists_unregistered_radios_too_within_the_territory(units, client, bearer, person):
    hear("721313", "907003")
    listed = client.get("/api/v1/radio/statuses", headers=bearer(person())).json()["items"]
    assert [(item["code"], item["call_sign"], item["status"], item["activities"]) for item in listed] == [
        ("90700", None, "3", ["contained", "on-pager"]),
        ("72131", "PTR 131", "3", ["contained"]),
    ]
    stranger = person(name="praha", territory=["CZ010"])
    assert client.get("/api/v1/radio/statuses", headers=bearer(stranger)).json()["items"] == []


def test_requests_to_speak_form_a_queue(units, dispatcher, wait):
    hear("697050", "69100-69121", "721310")
    wait(60)
    hear("697050")
    queue = queries.waiting(dispatcher, is_distress=False)
    assert [str(each) for each in queue] == ["PJI 705", "PJI 121", "PTR 131"]
    actions.answer(queue.first(), dispatcher)
    assert queue.all().count() == 2


def test_distress_is_on_every_page_of_the_region_until_one_acknowledges(
    telc, incident, browse, person, dispatcher
):
    colleague, stranger = person(name="second"), person(name="praha", territory=["CZ010"])
    hear("691219")

    def is_interrupted(user):
        return b'data-sound="distress"' in browse(user).get("/alarms/").content

    assert [is_interrupted(user) for user in (dispatcher, colleague, stranger)] == [True, True, False]
    with pytest.raises(Forbidden):
        actions.answer(Summons.objects.get(), stranger)
    actions.answer(Summons.objects.get(), colleague)
    actions.answer(Summons.objects.get(), dispatcher)
    assert not is_interrupted(dispatcher)
    assert Summons.objects.get().answered_by == colleague
    assert story_of(incident) == ["DISTRESS CALL from PJI 121", "Distress call from PJI 121 acknowledged"]


def test_a_radio_that_keeps_calling_in_distress_is_heard_again_whoever_it_is(dispatcher, wait):
    hear("029999")
    actions.answer(Summons.objects.get(), dispatcher)
    for _ in range(2):
        wait(10)
        hear("029999")
    assert queries.waiting(dispatcher, is_distress=True).count() == 1


def test_a_dispatcher_enters_a_status_by_hand(telc, incident, browse, dispatcher, officer):
    assert browse(dispatcher).post("/radio/status/", {"radio": "pji121", "status": "2"}).status_code == 204
    assert (status_of(telc), Heard.objects.get().entered_by) == ("on-scene", dispatcher)
    for wrong in ({"radio": "PJI 999", "status": "2"}, {"radio": "69121", "status": "12"}, {}):
        assert browse(dispatcher).post("/radio/status/", wrong).status_code == 409
    with pytest.raises(Forbidden):
        actions.enter_status(Radio.objects.get(code="69121"), "5", officer)


def test_a_unit_out_of_service_stays_so_until_a_dispatcher_says(telc, incident, dispatcher):
    incidents.set_unit(telc, "unavailable", dispatcher)
    hear("691211", "691217")
    assert (status_of(telc), incident_of(telc.pk)) == ("unavailable", None)
    with pytest.raises(Refused, match="out of service"):
        incidents.assign(telc.vehicles.first(), incident, dispatcher)


def test_a_silent_channel_is_an_alarm_that_a_restart_does_not_put_off(configure, wait):
    configure([CHANNEL | {"silence_minutes": 10}])
    actions.open_channels()
    wait(400)
    actions.open_channels()
    wait(201)
    assert alarms() == ["Nothing heard on the channel Jihlava for 10 min. Make a radio check."]
    actions.note_traffic("Jihlava")
    wait(599)
    assert alarms() == []


def test_addressed_calls_in_both_formats(units, dispatcher):
    plain = actions.call_radio("PJI 121", dispatcher)
    actions.call_radio("PJI 121", dispatcher)
    actions.call_radio("72131", dispatcher, with_own_code=True)
    assert transmit() == ["69121", "72131-69100"]
    hear("69221")
    plain.refresh_from_db()
    assert plain.state == "answered"
    with pytest.raises(Refused, match="no code"):
        actions.call_radio("PAA 110", dispatcher)


def test_a_call_leaves_on_the_channel_of_its_district(units, configure, dispatcher):
    listening = CHANNEL | {"name": "I", "transmit": False}
    configure([listening, CHANNEL | {"name": "Třebíč", "districts": ["72"]}, CHANNEL])
    routes = [actions.call_radio(code, dispatcher).route for code in ("72131", "69121")]
    assert routes == ["radio-routine:Třebíč", "radio-routine:Jihlava"]
    configure([listening])
    with pytest.raises(Refused, match="can transmit"):
        actions.call_radio("26100", dispatcher)


@pytest.mark.parametrize("frequency", ["i", "K", "N"])
def test_no_selective_call_leaves_on_i_or_on_a_frequency_of_the_scene(
    units, configure, dispatcher, frequency
):
    channel = CHANNEL | {"name": "Listening", "frequency": frequency}
    configure([channel, CHANNEL | {"frequency": "H"}])
    assert actions.call_radio("69121", dispatcher).route == "radio-routine:Jihlava"
    for wrong in ({"transmit": True}, {"districts": ["69"]}):
        with pytest.raises(ValueError, match="carries no selective calls"):
            configure([channel | wrong])
    with pytest.raises(ValueError, match="not a frequency"):
        configure([channel | {"frequency": "A"}])


def test_the_test_of_a_receiver_is_confirmed_or_reported(units, officer, wait):
    actions.check_receiver(units["SDH Mrákotín"], officer)
    assert transmit() == ["69B05"]
    hear("69B80")
    wait(11)
    assert alarms() == []
    actions.check_receiver(units["SDH Mrákotín"], officer)
    transmit()
    hear("69B30")  # that of an alarm
    wait(11)
    assert alarms() == ["The receiver of SDH Mrákotín did not confirm its test."]
