import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import JournalEntry
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents import queries as incident_queries
from kopis.centre.runtime.models import Parcel
from kopis.centre.units.models import Unit
from kopis.centre.warning import actions, queries, signals
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.actions.orders import transmitter, voice
from kopis.centre.warning.models import Device, Master, Pager, PublicWarning, Transmission
from kopis.centre.warning.request import Request
from kopis.field.controller import Controller, Memory
from kopis.field.devices import Fault
from kopis.protocols.jsvv import Gong, LiveInput, Signal

EVERY = ("Hall", "School", "Square", "Motor", "Horns")


def state_of(warning):
    warning.refresh_from_db()
    return warning.state


def test_each_device_ends_in_the_state_that_is_true_of_it(field, order, supervisor, states, alarms):
    field["Horns"].device.set_fault(Fault.INTERNAL, True, field.now)
    field["Square"].is_heard = False
    actions.approve(warning := order(*EVERY), supervisor)
    field.run(25)
    assert field["Hall"].device.playing is field["School"].device.playing is Signal.GENERAL_WARNING
    assert field.on_air == [(1, warning.words), (2, warning.words)]
    assert states(warning) == {
        "Hall": "sounded",
        "School": "unconfirmable",
        "Motor": "delivered",
        "Horns": "failed",
        "Square": "no-answer",
    }
    assert alarms() == ["General warning has failed. Devices: 2 (Horns; Square)"]


def test_one_action_resends_to_the_failures_alone(field, order, dispatcher, states):
    field["Hall"].hears = set()
    warning = order("Hall", "Square")
    field.run(2)
    field["Hall"].hears = {1, 2}
    field.run(6)
    assert states(warning) == {"Hall": "failed", "Square": "sounded"}
    assert actions.resend(warning, dispatcher) == 1
    field.run(8)
    assert states(warning) == {"Hall": "sounded", "Square": "sounded"}
    with pytest.raises(Refused, match="No device has failed"):
        actions.resend(warning, dispatcher)


def test_one_that_sounded_but_could_not_answer_is_not_taken_for_failed(field, order, dispatcher, states):
    field["Hall"].is_heard = False
    warning = order("Hall")
    field.run(20)
    field["Hall"].is_heard = True
    actions.resend(warning, dispatcher)
    field.run(6)
    assert states(warning) == {"Hall": "sounded"}


def test_a_siren_that_never_starts_has_failed_and_is_ordered_again_at_once(
    field, order, dispatcher, states, alarms
):
    hall = field["Hall"].device
    hall.feed = lambda data, now, feed=hall.feed: b"" if data.startswith(b"?\x01") else feed(data, now)
    warning = order("Hall")
    field.run(16)
    assert (states(warning), alarms()) == (
        {"Hall": "failed"},
        ["General warning has failed. Devices: 1 (Hall)"],
    )
    del hall.feed
    actions.resend(warning, dispatcher)
    field.run(6)
    assert (hall.playing, states(warning), alarms()) == (Signal.GENERAL_WARNING, {"Hall": "sounded"}, [])


@pytest.mark.parametrize("words", [{}, {"order": "test"}])
def test_an_order_into_a_cut_cable_is_not_called_delivered(field, order, states, words):
    field["Hall"].device.set_fault(Fault.LINE_CUT, True, field.now)
    sent = order("Hall", **words)
    field.run(11)
    assert states(sent) == {"Hall": "no-answer"}


def test_a_warning_that_waits_in_the_device_is_followed_until_it_sounds(field, order, states):
    field["Hall"].device.press_button(field.now)
    warning = order("Hall")
    field.run(6)
    assert states(warning) == {"Hall": "sent"}
    field.skip(82)
    field.run(3)
    assert states(warning) == {"Hall": "sounded"}


def test_a_warning_that_a_restart_drops_from_the_queue_is_found_to_have_failed(field, order, states):
    order("Hall", preset="fire-alarm")
    field.run(2)
    warning = order("Hall")
    field.run(6)
    assert states(warning) == {"Hall": "sent"}
    field["Hall"].controller = Controller(Memory(field["Hall"].controller.settings), field.now)
    field.skip(55)
    field.run(6)
    assert states(warning) == {"Hall": "failed"}


def test_a_repeat_within_the_blocking_time_is_not_taken_for_sounded(field, order, dispatcher, states):
    first = order("Hall", "School")
    field.run(6)
    actions.stop(first, dispatcher)
    field.run(2)
    second = order("Hall", "School")
    field.run(8)
    assert field["Hall"].device.playing is None
    assert states(second) == {"Hall": "ignored", "School": "ignored"}

    actions.resend(second, dispatcher)
    field.skip(150)
    field.run(2)
    assert states(second) == {"Hall": "waiting", "School": "waiting"}
    field.run(26)
    assert field["Hall"].device.playing is field["School"].device.playing is Signal.GENERAL_WARNING
    assert states(second) == {"Hall": "sounded", "School": "unconfirmable"}


def test_beyond_one_municipality_a_second_person_must_approve(field, order, supervisor, person):
    warning = order("Hall", "Motor", by=supervisor)
    assert (warning.state, Parcel.objects.count()) == ("awaiting-approval", 0)
    for refused in (
        supervisor,
        person("dispatcher", "colleague"),
        person("supervisor", "stranger", ["CZ064"]),
    ):
        with pytest.raises(Forbidden):
            actions.approve(warning, refused)
    for attempt in range(2):
        actions.approve(warning, person("supervisor", f"chief{attempt}"))
    assert warning.transmissions.count() == 2


@pytest.mark.parametrize(
    "words", [{"order": "stop"}, {"order": "reset"}, {"order": "test"}, {"preset": "fire-alarm"}]
)
def test_what_never_waits_for_approval(order, words):
    assert order(*EVERY, **words).state == "sending"


def test_approval_is_a_policy_of_each_centre(order, load):
    load("warning-centres", "name,level,region,needs_second_person\nKOPIS,II,CZ063,no")
    assert order(*EVERY).state == "sending"


def test_an_override_needs_a_reason_and_raises_an_alarm(order, dispatcher, alarms):
    warning = order(*EVERY)
    with pytest.raises(Refused, match="Say why"):
        actions.override(warning, "  ", dispatcher)
    actions.override(warning, "alone on the night shift", dispatcher)
    assert warning.state == "sending"
    assert alarms() == [
        "General warning sent by dispatcher without a second person: alone on the night shift"
    ]


def test_a_warning_that_nobody_approves_lapses_loudly(order, supervisor, wait, alarms):
    warning = order(*EVERY)
    wait(901)
    assert alarms() == ["General warning was NOT SENT: nobody approved it in time"]
    with pytest.raises(Refused, match="does not await approval"):
        actions.approve(warning, supervisor)


def test_a_double_click_or_a_retry_sends_once(order, devices, dispatcher):
    assert order("Hall") == order("Hall")
    request = Request(preset="flood-wave", devices=[devices["Hall"].pk])
    assert actions.send(request, dispatcher, key="k") == actions.send(request, dispatcher, key="k")
    with pytest.raises(Refused, match="another request"):
        actions.send(Request(preset="fire-alarm", devices=request.devices), dispatcher, key="k")
    assert PublicWarning.objects.count() == 2


def test_stop_overtakes_and_cancels_what_is_queued_for_its_devices_only(field, order, supervisor, states):
    actions.approve(warning := order(*EVERY), supervisor)
    order("Hall", order="stop")
    field.run(4)
    assert field.on_air[:2] == [(1, "stop"), (2, "stop")]
    assert field["Hall"].device.playing is None
    assert field["School"].device.playing is Signal.GENERAL_WARNING
    assert states(warning)["Hall"] == "cancelled"
    order(*EVERY, order="reset")
    field.run(3)
    assert (field["School"].device.playing, state_of(warning)) == (None, "stopping")
    field.run(10)
    assert state_of(warning) == "stopped"


def test_a_late_stop_on_one_layer_never_silences_a_later_warning(field, order):
    field.layers = {2}
    order("Hall", "School", order="stop")
    order("Hall")
    field.run(3)
    field.layers = {1, 2}
    field.run(4)
    assert [layer for layer, words in field.on_air if words == "stop"] == [2, 1]
    assert field["Hall"].device.playing is Signal.GENERAL_WARNING


def test_a_stale_warning_is_never_sent(field, order, alarms):
    warning = order("Hall")
    field.skip(130)
    field.run(3)
    assert (field.on_air, state_of(warning)) == ([], "not-sent")
    assert alarms() == ["General warning was NOT SENT in Kraj Vysočina. Devices: 1 (Hall)"]
    assert not any(transmitter.is_wanted(each.pk) for each in Transmission.objects.all())


def test_end_of_warning_needs_no_new_approval(field, order, dispatcher, supervisor):
    told = []

    def hear(signal, warning, **_):
        told.append((signal, warning))

    for signal in (signals.warning_issued, signals.warning_ended):
        signal.connect(hear)
    actions.approve(warning := order(*EVERY), supervisor)
    field.run(2)
    ending = actions.end(warning, dispatcher)
    assert (ending.state, actions.end(warning, dispatcher)) == ("sending", ending)
    assert told == [(signals.warning_issued, warning), (signals.warning_ended, warning)]
    field.run(20)
    field.skip(300)
    assert not queries.Current().of(dispatcher)


def test_an_order_of_level_one_is_archived_by_each_region(order, person, supervisor):
    warning = order("Hall", "Brno", preset="fire-alarm", by=person(name="prague", territory=[]))
    assert (warning.centre.level, warning.centre.number, warning.operator) == (1, 1, 1)
    assert set(warning.transmissions.values_list("region", flat=True)) == {"CZ063", "CZ064"}
    [entry] = JournalEntry.objects.within(supervisor).filter(kind="warning.relayed")
    assert str(entry) == "Fire alarm from OPIS GŘ HZS ČR passed on in Kraj Vysočina"
    assert [each.device.name for each in queries.deliveries_of(warning, supervisor)] == ["Hall"]


def test_a_panel_shows_the_text_that_goes_with_a_warning_and_stop_clears_it(field, order, dispatcher):
    order("Square", order="", panel_text="Zavřete okna")
    field.run(2)
    assert field["Square"].device.text == "Zavřete okna"
    warning = order("Hall", "Square", panel_text="Jděte na náměstí")
    field.run(4)
    assert "Všeobecná výstraha" in field["Square"].device.text
    actions.stop(warning, dispatcher)
    field.run(8)
    assert field["Square"].device.text is None


def test_a_draft_sounds_nothing_until_a_person_sends_it(devices, dispatcher):
    request = Request(preset="flood-wave", municipalities=["588024"])
    draft = actions.draft(request, COMMAND_LINE, region="CZ063")
    assert (list(queries.Current().of(dispatcher)), Parcel.objects.count()) == ([draft], 0)
    sent = actions.send(request, dispatcher, follows=draft)
    assert (sent.pk, sent.state, sent.author) == (draft.pk, "sending", dispatcher)


def test_a_call_out_is_on_the_incidents_timeline(field, devices, dispatcher, load):
    unit = Unit.objects.create(
        name="SDH Telč", kind="volunteer", latitude=49.18, longitude=15.45, region="CZ063"
    )
    unit.sirens.add(devices["School"])
    load("pagers", "name,region,unit\nChief,CZ063,SDH Telč")
    incident = incidents.open_incident("manual", incidents.Details(), dispatcher)
    actions.call_out_sirens(unit, dispatcher, incident)
    field.run(1)
    paged = actions.page(unit.pagers.all(), "Požár, Telč", dispatcher, incident)
    field.run(1)
    assert field["School"].device.playing is Signal.FIRE_ALARM
    assert paged.transmissions.get().addresses == [[1, Pager.objects.get().address]]
    assert [str(entry) for entry in incident_queries.timeline(incident)][1:] == [
        "Fire alarm ordered. Devices: 1",
        "Fire alarm has left the transmitter",
        "Pagers called: Požár, Telč",
        "Message to pagers has left the transmitter",
    ]


def speak(warning, by):
    radio = Master.objects.get_or_create(region="CZ063", layer=Master.VOICE, name="voice")[0]
    networks.take_duty(radio)
    voice.speak(warning, b"\1\0" * 100, by)


def test_live_voice_lies_between_two_gongs(field, order, dispatcher, supervisor):
    warning = order("Hall", "School", order=str(voice.ORDER))
    field.run(2)
    assert (field["Hall"].device.playing, warning.sirens) == (Gong.OPENING, 1)
    field.run(4)
    assert field["Hall"].device.playing is LiveInput.CENTRE_VOICE
    with pytest.raises(Refused, match="Nobody hears you"):
        voice.speak(warning, b"\0\0", dispatcher)
    with pytest.raises(Forbidden):
        speak(warning, supervisor)
    with pytest.raises(Refused, match="Someone is speaking"):
        order("Horns", order=str(voice.ORDER))
    speak(warning, dispatcher)
    assert [pcm for _key, pcm in voice.speech_after("CZ063", 0)] == [b"\1\0" * 100]
    voice.finish(warning, dispatcher)
    field.run(4)
    assert field["Hall"].device.playing is Gong.CLOSING
    field.run(10)
    assert (state_of(warning), warning.speech.count(), list(queries.Current().of(dispatcher))) == (
        "stopped",
        0,
        [],
    )


def test_live_voice_ends_after_ten_minutes_and_spares_a_warning(field, order, dispatcher):
    warning = order("Hall", order=str(voice.ORDER))
    field.run(2)
    for _minute in range(9):
        field.skip(60)
        speak(warning, dispatcher)
    order("Hall")
    field.run(3)
    field.skip(60)
    field.run(3)
    assert field["Hall"].device.playing is Signal.GENERAL_WARNING
    with pytest.raises(Refused, match="has ended"):
        speak(warning, dispatcher)


def test_the_rail_shows_each_user_the_warnings_that_they_may_see(field, order, person):
    order("Hall"), order("School", "Motor")
    hall = Device.objects.get(name="Hall")
    territories = [[], ["CZ063"], ["CZ064"], ["CZ064", "CZ063"], [hall.municipality], ["554782", "CZ064"]]
    users = [person("supervisor", f"user{number}", each) for number, each in enumerate(territories)]
    current = queries.Current()
    assert [current.of(user) for user in users] == [list(queries.visible_to(user)) for user in users]
    assert {len(current.of(user)) for user in users} >= {0, 2}
