import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.field.devices import AddressSystem, DeviceError, ElectronicSiren, Fault, RotarySiren, TextPanel
from kopis.protocols.jsvv import (
    PRESETS,
    RESET,
    STOP,
    TEST,
    Edition,
    Gong,
    Health,
    Layer,
    LiveInput,
    Message,
    Order,
    Signal,
    Source,
    SpeakersQuery,
    StatusQuery,
    TransmissionError,
    Verdict,
    encode_request,
)
from tests.support.jsvv import noise, orders

FLOOD, FIRE = PRESETS["flood-wave"].order, PRESETS["fire-alarm"].order
RADIO = Order.parse("live:radio")
POLL = b"?\x0a\x00%"


@pytest.fixture
def siren():
    return ElectronicSiren(password="tajné")


def heard(device, *moments):
    return [(device.tick(now), device.playing)[1] for now in moments]


def status(device, now):
    return device.receive(StatusQuery(), now)


def test_an_order_runs_command_by_command(siren):
    assert siren.feed(b"?22;44;1188CC99%", now=0) == b""
    assert heard(siren, 0, 139.9, 140, 143, 163, 166) == [
        *[Signal.GENERAL_WARNING] * 2,
        *(Gong.OPENING, Message.FLOOD_WAVE, Gong.CLOSING, None),
    ]


def test_every_signal_message_and_live_input_can_be_started(siren):
    for now, command in enumerate([*Signal, *Message, *LiveInput]):
        siren.receive(STOP, now)
        siren.receive(Order.activation(command), now)
        assert siren.playing is command


def test_each_poll_is_answered_in_its_own_protocol_while_sounding(siren):
    siren.feed(b"?\x01\x01\x04%", now=0)
    assert siren.feed(b"?%", now=1) == b"+\x74%"
    assert siren.feed(POLL, now=2) == bytes.fromhex("3F 01 0D 0F 41D80000 0004 0000 01 01 03 04 25")
    assert siren.playing is Signal.FIRE_ALARM


def test_a_siren_of_2008_knows_only_the_first_layer_and_has_a_third_signal():
    siren = ElectronicSiren(edition=Edition.Y2008)
    assert siren.feed(POLL, now=0) == b""
    assert siren.feed(b"?22;11;33%?%", now=1) == b"+\x73%"


def test_a_broken_frame_gets_its_error_and_the_next_is_served(siren):
    answers = siren.feed(b"?\x07\x00%" + POLL + b"?\x02\x01a%" + b"?\x03", now=0) + siren.tick(3)
    assert answers.startswith(b"?\x0a\x01\x02%?\x01\x0d")
    assert answers.endswith(b"?\x0a\x01\x07%?\x0a\x01\x06%")


def test_a_warning_interrupts_a_radio_broadcast_and_the_next_follows_it(siren):
    siren.receive(RADIO, now=0)
    siren.receive(FLOOD, now=5)
    siren.receive(FIRE, now=6)
    siren.receive(FLOOD, now=7)
    assert heard(siren, 7, 171, 257) == [Signal.GENERAL_WARNING, Signal.FIRE_ALARM, None]


def test_live_sound_ends_after_10_minutes(siren):
    siren.receive(RADIO, now=0)
    assert heard(siren, 599, 600) == [LiveInput.RADIO, None]


def test_the_silent_test_makes_no_sound(siren):
    siren.receive(TEST, now=0)
    assert (status(siren, 1).order, siren.playing, status(siren, 2).order) == (TEST, None, None)
    siren.from_local_panel(TEST, "tajné", now=3)
    assert (status(siren, 4).order, siren.state.source, siren.playing) == (TEST, Source.LOCAL, None)


@pytest.mark.parametrize(("edition", "waiting"), [(Edition.Y2022, ()), (Edition.Y2025, (TEST,))])
def test_a_busy_siren_drops_test_in_2022_and_queues_it_in_2025(edition, waiting):
    siren = ElectronicSiren(edition=edition)
    siren.receive(FLOOD, now=0)
    siren.receive(TEST, now=1)
    assert siren.waiting == waiting


def test_the_local_panel_needs_its_password(siren):
    with pytest.raises(DeviceError, match="wrong password"):
        siren.from_local_panel(FLOOD, "1234", now=0)
    assert siren.playing is None
    siren.from_local_panel(FLOOD, "tajné", now=1)
    assert status(siren, 2).source is Source.LOCAL
    with pytest.raises(DeviceError, match="locked"):
        ElectronicSiren().from_local_panel(FLOOD, "", now=0)
    with pytest.raises(DeviceError, match="at least 4"):
        ElectronicSiren(password="123")


def test_the_button_starts_the_chosen_warning_and_stop_is_reported_once():
    siren = ElectronicSiren(button_order=FLOOD)
    siren.press_button(now=0)
    assert siren.feed(b"?%", now=1) == b"+\x7b%"
    siren.press_stop(now=2)
    assert siren.playing is None
    assert [siren.feed(POLL, now)[-3:-1] for now in (3, 4)] == [b"\x70\x01", b"\0\0"]
    assert siren.press_button(now=5) is Verdict.QUEUED  # a person on the spot may start it again


def test_speech_from_a_terminal_or_an_asv_gets_its_gongs_and_names_its_source(siren):
    siren.from_remote_terminal(Order.parse("message:8"), now=0)
    siren.from_asv(FIRE, now=1)
    first, second = status(siren, 2), status(siren, 30)
    assert (first.order, first.source) == (
        Order.parse("gong:opening message:8 gong:closing"),
        Source.REMOTE_TERMINAL,
    )
    assert (second.order, second.source) == (FIRE, Source.ASV)


@pytest.mark.parametrize(
    ("fault", "health"),
    [
        (Fault.CABINET_OPEN, Health(cabinet_closed=False)),
        (Fault.MAINS_FAILURE, Health(mains_ok=False)),
        (Fault.LOW_BATTERY, Health(battery_ok=False)),
        (Fault.AUDIO_PATH, Health(audio_ok=False)),
    ],
)
def test_a_fault_shows_in_the_status_until_it_is_mended(fault, health):
    siren = ElectronicSiren(edition=Edition.Y2022)
    siren.set_fault(fault, True, now=0)
    assert status(siren, 1).health == health
    siren.set_fault(fault, False, now=2)
    assert status(siren, 3).health == Health()


def test_the_faults_that_have_no_bit(siren):
    siren.set_fault(Fault.FLAPPING, True, now=0)
    assert [status(siren, 1).health.cabinet_closed for _ in range(4)] == [False, True, False, True]
    siren.set_fault(Fault.INTERNAL, True, now=2)
    assert siren.receive(FLOOD, now=3) is TransmissionError.CANNOT_COMPLY
    siren.set_fault(Fault.LINE_CUT, True, now=4)
    assert (siren.feed(POLL, now=5), siren.playing) == (b"", None)


def test_a_dead_head_is_counted_and_spoils_the_audio_path(siren):
    siren.set_speaker_dead(4, True, now=0)
    assert (status(siren, 1).faulty_speakers, siren.health.audio_ok) == (1, False)
    with pytest.raises(DeviceError, match="no speaker 5"):
        siren.set_speaker_dead(5, True, now=2)


def test_dead_speakers_are_listed_in_order_ten_at_a_time():
    system = AddressSystem(speakers=500)
    system.tick(0)
    for address in range(120, 0, -10):
        system.set_speaker_dead(address, True, now=1000)
    first, rest, none = (
        system.receive(SpeakersQuery(*span), now=2000) for span in ((1, 50), (11, 15), (0, 0))
    )
    assert first.addresses == tuple(range(10, 101, 10))
    assert (rest.addresses, rest.empty_places) == ((110, 120), 3)
    assert (none.addresses, none.checked_at.timestamp()) == ((), 1000)


@pytest.mark.parametrize(
    ("edition", "signal"), [(Edition.Y2022, Signal.GENERAL_WARNING), (Edition.Y2025, Signal.FIRE_ALARM)]
)
def test_only_in_2022_does_jsvv_cut_short_a_local_warning_of_an_address_system(edition, signal):
    system = AddressSystem(edition=edition)
    system.press_button(now=0)
    system.receive(FLOOD, now=1)
    assert system.playing is signal


@pytest.mark.parametrize(("edition", "seconds"), [(Edition.Y2022, 166), (Edition.Y2025, 180)])
def test_a_panel_shows_the_text_of_annex_i_for_its_time(edition, seconds):
    panel = TextPanel(edition=edition)
    panel.receive(FLOOD, now=0)
    panel.tick(seconds - 1)
    assert "zátopové vlny" in panel.text
    assert panel.playing is None
    panel.tick(seconds)
    assert panel.text is None


def test_a_panel_shows_a_czech_text_until_stop():
    panel, text = TextPanel(), "Příliš žluťoučký kůň? 100 %!".ljust(128, ".")
    panel.feed(b"?\x02\x80" + text.encode("cp1250") + b"%", now=0)
    assert (panel.text, status(panel, 1).speakers, panel.health.audio_ok) == (text, 0, True)
    panel.receive(STOP, now=2)
    assert panel.text is None


@pytest.mark.parametrize("kind", [ElectronicSiren, AddressSystem, TextPanel])
@given(st.lists(st.tuples(noise | orders, st.integers(0, 200)), max_size=10), st.sampled_from([2022, 2025]))
def test_no_input_raises_and_after_reset_nothing_sounds(kind, steps, year):
    device, now = kind(edition=Edition(year)), 0
    for what, pause in steps:
        now += pause
        device.feed(what if isinstance(what, bytes) else encode_request(what, Layer.SECOND), now)
    device.feed(encode_request(RESET, Layer.SECOND), now + 3)
    assert (device.state.order, device.playing, device.waiting, device.next_deadline()) == (
        None,
        None,
        (),
        None,
    )


@pytest.mark.parametrize(
    ("moves", "signal"),
    [((0, 7, 10), Signal.GENERAL_WARNING), ((0, 25), Signal.FIRE_ALARM), ((0,), Signal.TEST_TONE)],
)
def test_a_rotary_siren_tells_the_signal_by_the_rhythm_of_its_relay(moves, signal):
    siren = RotarySiren()
    for number, now in enumerate(moves):
        siren.set_relay(number % 2 == 0, now)
    assert (siren.signal(27), siren.is_sounding(27)) == (signal, True)
    siren.set_mains(False, now=28)
    assert (siren.signal(60), siren.is_sounding(60)) == (None, False)
