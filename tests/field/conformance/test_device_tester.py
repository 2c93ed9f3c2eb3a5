"""The tester passes our devices, and names the right clause for each deliberately wrong one.

The line keeps its own time, so a ten-minute check takes a moment.
"""

import asyncio
import struct
from dataclasses import replace

import pytest

from kopis.errors import KopisError
from kopis.field.conformance.checks import Consent
from kopis.field.conformance.device import examine_device
from kopis.field.conformance.device_bench import DeviceBench
from kopis.field.conformance.results import Outcome
from kopis.field.devices import AddressSystem, ElectronicSiren, Fault, SensorStation, TextPanel
from kopis.protocols.jsvv import (
    RESET,
    STOP,
    TEST,
    Edition,
    FaultySpeakers,
    LiveInput,
    Message,
    Order,
    Priority,
    SensorReading,
    Signal,
    Source,
    Status,
    TransmissionError,
)

EPOCH = 1_750_000_000
SOUND = frozenset({Consent.SOUND})
EVERYTHING = frozenset({Consent.SOUND, Consent.LONG})


class Cable:
    """To a device. `there` and `back` rewrite the bytes on their way, and answers come after `delay`."""

    def __init__(self, device, there=bytes, back=bytes, delay=0.0):
        self.device, self.there, self.back, self.delay = device, there, back, delay
        self.now, self.written, self.coming = 0.0, [], []

    def write(self, data):
        self.written.append(data)
        if answer := self.device.feed(self.there(data), EPOCH + self.now):
            self.coming.append((self.now + self.delay, self.back(answer)))
        return True

    async def read(self, within=None):
        self.now = max(self.now, min([self.now + within, *(due for due, _ in self.coming)])) + 0.001
        if self.coming and self.coming[0][0] <= self.now:
            return self.coming.pop(0)[1]
        return self.back(self.device.tick(EPOCH + self.now))


async def examine(cable, consents=SOUND, only=()):
    bench = DeviceBench(cable.device.edition, consents, only, clock=lambda: cable.now, line=cable)
    return await examine_device(bench, "a cable")


def swapping(old, new):
    return lambda data: data.replace(old, new)


def replying(kind, wrong_type, change):
    class Wrong(kind):
        def _answer(self, request, now):
            reply = super()._answer(request, now)
            return change(reply) if isinstance(reply, wrong_type) else reply

    return Wrong()


def obeying(instead):
    """A siren that carries out the orders `instead(order)`."""

    class Wrong(ElectronicSiren):
        def _accept(self, order, source, now):
            for other in instead(order):
                super()._accept(other, source, now)

    return Wrong()


def with_dead_speakers(device, *addresses):
    for address in addresses:
        device.set_speaker_dead(address, True, EPOCH)
    return device


def little_endian_volts(data):
    return data.replace(struct.pack(">f", 27), struct.pack("<f", 27))


def four_places_at_rest(data):
    is_idle = data.startswith(b"?\x01\x0d") and data.endswith(b"\0\0\0\0%")
    return b"?\x01\x10" + data[3:-1] + b"\0\0\0%" if is_idle else data


def audio_bit_as_in_annex_m(data):
    return b"+%c%%" % (data[1] ^ 0x80) if data.startswith(b"+") else data


def cut_at_the_first_etx(data):
    return data[: data.index(b"%") + 1] if data.startswith(b"?\x0b") else data


def ends_the_signal_when_polled():
    class Wrong(ElectronicSiren):
        def _poll(self):
            reply = super()._poll()
            if self.playing is Signal.TEST_TONE:
                self._queue.finish()
                self._run = None
            return reply

    return Wrong()


def with_a_queue(change):
    siren = ElectronicSiren()
    change(siren._queue)
    return siren


def forgets_repeats(queue):
    queue.repeats.seconds = 0


def holds_one_order(queue):
    queue._capacity = 1


def never_interrupts(queue):
    def offer(order, *rest, original=queue.offer, **options):
        current, queue.current = queue.current, None
        verdict = original(order, *rest, **options)
        queue.current = None if order.priority is Priority.P1 else current
        return verdict

    queue.offer = offer


def cutting_in(*commands):
    return obeying(lambda order: [STOP, order] if set(order.commands) & set(commands) else [order])


# The clause, what is wrong, and the cable to a device with that flaw and no other.
WRONG = [
    ("5.2.4", "answers after 3.5 s", lambda: Cable(ElectronicSiren(), delay=3.5)),
    ("5.2.4", "never answers", lambda: Cable(ElectronicSiren(), back=lambda _: b"")),
    (
        "5.2.10",
        "is deaf to the first layer",
        lambda: Cable(
            ElectronicSiren(), there=lambda d: b"" if d[1:2] in (b"%", b"2") and d[:1] == b"?" else d
        ),
    ),
    (
        "annex L",
        "ends its status byte wrongly",
        lambda: Cable(ElectronicSiren(), back=swapping(b"+p%", b"+p#")),
    ),
    (
        "annex L, faults",
        "inverts the audio bit",
        lambda: Cable(ElectronicSiren(), back=audio_bit_as_in_annex_m),
    ),
    ("annex M, frame", "frames by ETX", lambda: Cable(ElectronicSiren(), there=cut_at_the_first_etx)),
    (
        "annex M, error 1",
        "ignores a wrong STX",
        lambda: Cable(ElectronicSiren(), back=swapping(b"?\n\1\1%", b"")),
    ),
    (
        "annex M, error 2",
        "calls a wrong ID other",
        lambda: Cable(ElectronicSiren(), back=swapping(b"?\n\1\2%", b"?\n\1\x08%")),
    ),
    ("annex M, error 4", "takes any code", lambda: Cable(ElectronicSiren(), back=swapping(b"?\n\1\4%", b""))),
    (
        "annex M, error 6",
        "never times out",
        lambda: Cable(ElectronicSiren(), back=swapping(b"?\n\1\6%", b"")),
    ),
    (
        "annex M, error 7",
        "ignores what it can't do",
        lambda: Cable(replying(ElectronicSiren, TransmissionError, lambda _: None)),
    ),
    ("annex M, reply 1", "has LEN 16 at rest", lambda: Cable(ElectronicSiren(), back=four_places_at_rest)),
    (
        "annex M, reply 2",
        "sends no zeros",
        lambda: Cable(replying(AddressSystem, FaultySpeakers, lambda r: replace(r, empty_places=0))),
    ),
    (
        "annex K",
        "takes 44 for the third signal",
        lambda: Cable(ElectronicSiren(), there=swapping(b";44", b";33")),
    ),
    ("5.4.14", "is little-endian", lambda: Cable(ElectronicSiren(), back=little_endian_volts)),
    (
        "5.4.14.3",
        "calls JSVV an ASV",
        lambda: Cable(
            replying(ElectronicSiren, Status, lambda r: replace(r, source=r.source and Source.ASV))
        ),
    ),
    (
        "5.4.17",
        "hides a dead head",
        lambda: Cable(replying(ElectronicSiren, Status, lambda r: replace(r, faulty_speakers=1))),
    ),
    ("5.4.2", "lacks code 04", lambda: Cable(ElectronicSiren(), there=swapping(b"?\1\x08\4", b"?\1\x08\5"))),
    ("5.4.3", "lacks message 5", lambda: Cable(obeying(lambda o: [] if Message(5) in o.commands else [o]))),
    (
        "5.4.7",
        "has no microphone",
        lambda: Cable(obeying(lambda o: [] if LiveInput.MICROPHONE in o.commands else [o])),
    ),
    ("5.4.19", "queues one order", lambda: Cable(with_a_queue(holds_one_order))),
    ("2.5.4.1.10", "ignores STOP", lambda: Cable(obeying(lambda o: [] if o == STOP else [o]))),
    (
        "2.5.4.1.12",
        "sounds on TEST",
        lambda: Cable(obeying(lambda o: [Order.parse("message:8") if o == TEST else o])),
    ),
    ("2.5.10.1.2", "takes RESET for STOP", lambda: Cable(obeying(lambda o: [STOP if o == RESET else o]))),
    ("2.5.10.1.4", "is stopped by a poll", lambda: Cable(ends_the_signal_when_polled())),
    ("2.5.10.2.2", "lets the radio play on", lambda: Cable(with_a_queue(never_interrupts))),
    ("2.5.10.2.3", "lets a signal cut in", lambda: Cable(cutting_in(Signal.TEST_TONE))),
    ("2.5.10.2.4", "carries out a repeat", lambda: Cable(with_a_queue(forgets_repeats))),
    ("2.5.10.3", "lets the radio cut in", lambda: Cable(cutting_in(LiveInput.RADIO))),
    (
        "5.6.26",
        "lists speakers backwards",
        lambda: Cable(
            with_dead_speakers(
                replying(AddressSystem, FaultySpeakers, lambda r: replace(r, addresses=r.addresses[::-1])),
                3,
                9,
            )
        ),
    ),
    ("5.7.5", "refuses a text", lambda: Cable(TextPanel(), there=swapping(b"\x8a", b"\x01"))),
    ("5.9.8", "fills its unit with zeros", lambda: Cable(SensorStation(), back=swapping(b"cm  ", b"cm\0\0"))),
    (
        "5.9.8",
        "counts time from 2000",
        lambda: Cable(
            replying(
                SensorStation,
                SensorReading,
                lambda r: replace(r, measured_at=r.measured_at.replace(year=1995)),
            )
        ),
    ),
]


@pytest.mark.parametrize(("clause", "cable"), [pytest.param(c, cable, id=flaw) for c, flaw, cable in WRONG])
async def test_a_wrong_device_fails_its_clause_and_no_other(clause, cable):
    assert (await examine(cable())).failed_clauses == [clause]


@pytest.mark.parametrize(
    ("clause", "seconds"),
    [("annex E", {Signal.FIRE_ALARM: 140}), ("5.4.9", {LiveInput.RADIO: 900})],
    ids=["a long fire alarm", "endless radio"],
)
async def test_the_long_checks_time_the_sound(clause, seconds):
    report = await examine(Cable(ElectronicSiren(seconds=seconds)), EVERYTHING, only=[clause])
    assert report.failed_clauses == [clause]


@pytest.mark.parametrize("edition", Edition)
@pytest.mark.parametrize("kind", [ElectronicSiren, AddressSystem, TextPanel, SensorStation])
async def test_our_own_devices_pass(kind, edition):
    device = kind(edition=edition)
    if kind in (ElectronicSiren, AddressSystem):
        with_dead_speakers(device, 1, 3)
    consents = SOUND if kind is AddressSystem else EVERYTHING
    if edition is Edition.Y2008 and kind in (TextPanel, SensorStation):
        consents = frozenset()  # that edition knows only sirens, and annex L can't tell what else it is
    report = await examine(Cable(device), consents)
    assert report.failed_clauses == []
    assert report.subject == (kind.kind if edition >= Edition.Y2022 else "electronic siren")
    untried = [result.detail for result in report.having(Outcome.NOT_TESTABLE)]
    assert [detail for detail in untried if not detail.startswith("needs ")] == []
    assert device.state.order is None


@pytest.mark.parametrize("edition", Edition)
async def test_without_the_flag_no_activation_is_sent(edition):
    cable = Cable(ElectronicSiren(edition=edition))
    report = await examine(cable, consents=frozenset({Consent.LONG}))
    assert report.having(Outcome.PASS)
    assert [data for data in cable.written if data.startswith((b"?\x01", b"?\x02", b"?22"))] == []


async def test_a_device_that_is_warning_somebody_is_left_alone():
    siren = ElectronicSiren()
    siren.press_button(EPOCH)
    with pytest.raises(KopisError, match="carrying out an order"):
        await examine(Cable(siren))
    assert siren.playing is Signal.FIRE_ALARM


async def test_an_interrupted_run_silences_the_siren():
    class Interrupted(Cable):
        async def read(self, within=None):
            if self.device.playing:
                raise asyncio.CancelledError
            return await super().read(within)

    cable = Interrupted(ElectronicSiren())
    with pytest.raises(asyncio.CancelledError):
        await examine(cable)
    assert cable.device.playing is None


async def test_a_siren_that_cannot_be_stopped_gets_no_further_order():
    cable = Cable(obeying(lambda order: [] if order in (STOP, RESET) else [order]))
    report = await examine(cable)
    assert "switch it off by hand" in report.abandoned
    assert cable.device.waiting == ()


async def test_a_device_with_faults_of_its_own_still_conforms():
    siren = ElectronicSiren()
    for fault in (Fault.CABINET_OPEN, Fault.MAINS_FAILURE, Fault.AUDIO_PATH):
        siren.set_fault(fault, True, EPOCH)
    assert (await examine(Cable(siren), frozenset())).failed_clauses == []


async def test_only_the_chosen_clauses_are_checked():
    report = await examine(Cable(ElectronicSiren()), only=["5.4.1", "ANNEX L"])
    assert [result.clause for result in report.results] == ["5.2.4", "annex L", "annex L, faults", "5.4.1"]
    with pytest.raises(KopisError, match="no check of '9'"):
        await examine(Cable(ElectronicSiren()), only=["9"])


async def test_a_device_of_2022_fails_by_the_rules_of_2025_because_it_refuses_their_activation():
    cable = Cable(ElectronicSiren(edition=Edition.Y2022))
    bench = DeviceBench(Edition.Y2025, SOUND, ("annex M, error 4",), clock=lambda: cable.now, line=cable)
    report = await examine_device(bench, "a cable")
    assert [result.clause for result in report.results if result.outcome is Outcome.FAIL] == [
        "annex M, error 4"
    ]
