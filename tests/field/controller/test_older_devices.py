"""A controller of 2025 with a device that knows only the activation of 2022, and whom an error is for."""

import random

import pytest

from kopis.field.devices import AddressSystem, ElectronicSiren, Fault, TextPanel
from kopis.protocols.jsvv import (
    PRESETS,
    STOP,
    Edition,
    Layer,
    Order,
    RequestParser,
    Signal,
    StatusQuery,
    TransmissionError,
    encode_reply,
    encode_request,
)
from kopis.protocols.jsvv.layer2 import ProgressQuery, Result
from kopis.protocols.jsvv.service import Compatibility
from tests.support.controller import Site

FLOOD = PRESETS["flood-wave"].order
FIRE, TONE = Order.activation(Signal.FIRE_ALARM), Order.activation(Signal.TEST_TONE)
LEN, STX = encode_reply(TransmissionError.LEN), encode_reply(TransmissionError.STX)
POLL = encode_request(StatusQuery(), Layer.SECOND)


class Wire:
    """A siren that answers late. `taken` has every order that it accepted, even one that it then blocks."""

    def __init__(self, site, edition, delay):
        self.siren, self.taken = ElectronicSiren(edition=edition), []
        self.rewrite = lambda frame, reply: reply
        self.garbles = lambda frame: False
        self._site, self._delay, self._replies = site, delay, []

    def feed(self, data, now):
        self.siren.tick(now)
        for frame in RequestParser().feed(data):
            reply = LEN if self.garbles(frame.raw) else self.siren.feed(frame.raw, now)
            if isinstance(frame.content, Order) and not reply:
                self.taken.append((round(self._site.elapsed, 2), frame.content))
            self._replies.append((now + self._delay, self.rewrite(frame.raw, reply)))
        due = b"".join(reply for at, reply in self._replies if at <= now)
        self._replies = [(at, reply) for at, reply in self._replies if at > now]
        return due

    def next_deadline(self):
        return min((at for at, _ in self._replies), default=None)

    @property
    def orders(self):
        return [order for _, order in self.taken]


def wired(edition=Edition.Y2022, delay=0.0, after=15, **configuration):
    site = Site(**configuration)
    site.device = wire = Wire(site, edition, delay)
    site.wait(after)
    return site, wire


def lengths(site):
    """LEN of each activation that was written."""
    return [data[2] for _, data in site.written if data[1] == 1]


@pytest.mark.parametrize("model", [ElectronicSiren, AddressSystem, TextPanel])
@pytest.mark.parametrize("frame", [b"?\x01\x05\x03\x01\x00\x01\x02%", b"?\x01\x05\x7e\x01\x00\x01\x02%"])
def test_a_device_of_2022_refuses_the_length_of_2025(model, frame):
    device = model(edition=Edition.Y2022)
    assert device.feed(frame, 0) == b"?\x0a\x01\x03%"
    assert device.state.order is None
    assert device.feed(b"?\x01\x01\x03%", 0) == b""
    assert device.state.order == FIRE


@pytest.mark.parametrize("mode", Compatibility)
@pytest.mark.parametrize("delay", [0, 0.05, 0.35, 1.2, 2.4])
@pytest.mark.parametrize("at", [15, 19.6, 20, 20.02], ids=["between polls", "before", "with", "after one"])
def test_it_is_started_once_and_within_3_seconds(mode, delay, at):
    site, wire = wired(delay=delay, after=at, compatibility=mode)
    site.page(FLOOD)
    site.wait(30)
    [(started, order)] = wire.taken
    assert (order, wire.siren.playing) == (FLOOD, Signal.GENERAL_WARNING)
    assert started - at <= 3
    assert site.tell(ProgressQuery(FLOOD)).result is (
        Result.CONFIRMED if mode.reads_status else Result.PASSED
    )


@pytest.mark.parametrize("mode", Compatibility)
@pytest.mark.parametrize(
    "error", [each for each in TransmissionError if each is not TransmissionError.CANNOT_COMPLY], ids=str
)
def test_whichever_errors_it_refuses_with(mode, error):
    """A device that gives up at LEN finds a wrong STX in each byte after it."""
    site, wire = wired(compatibility=mode)
    wire.rewrite = lambda frame, reply: encode_reply(error) + STX * 9 if reply == LEN else reply
    site.page(FLOOD)
    site.wait(30)
    assert wire.taken == [(15.1, FLOOD)]


@pytest.mark.parametrize("answer", [b"", b"OK\r\n", encode_reply(TransmissionError.ID)], ids=repr)
@pytest.mark.parametrize("at", [35, 39.6, 40.02])
@pytest.mark.parametrize("edition", [Edition.Y2022, Edition.Y2025])
def test_in_mode_3_it_may_answer_polls_with_anything(answer, at, edition):
    site, wire = wired(edition, delay=0.5, after=0, compatibility=Compatibility.IGNORE_STATUS)
    wire.rewrite = lambda frame, reply: answer if frame == POLL else reply
    site.wait(at)
    site.page(FLOOD)
    site.wait(3)
    assert wire.orders == [FLOOD]
    site.wait(30)
    assert wire.orders == [FLOOD]


def test_the_short_form_is_kept_until_the_device_may_have_been_changed():
    site, _ = wired()
    for order in (FIRE, TONE):
        site.page(order)
        site.wait(200)
    assert lengths(site) == [5, 1, 1]
    for plugged in (False, True):
        site.carry_out(site.controller.set_plugged(plugged, site.now))
    site.page(FIRE)
    site.wait(1)
    assert lengths(site) == [5, 1, 1, 5, 1]


def test_a_device_that_insists_on_the_route_gets_it_again():
    site, wire = wired()
    site.page(FIRE)
    site.wait(200)
    wire.siren, wire.garbles = ElectronicSiren(), lambda frame: frame[1:3] == b"\x01\x01"
    site.page(TONE)
    site.wait(3)
    assert (lengths(site), wire.orders) == ([5, 1, 1, 5], [FIRE, TONE])


@pytest.mark.parametrize("mode", [Compatibility.NO_QUEUE, Compatibility.IGNORE_STATUS_NO_QUEUE])
@pytest.mark.parametrize("delay", [0, 0.05, 0.6])
@pytest.mark.parametrize("apart", [0, 0.08, 0.4])
def test_without_a_queue_two_orders_both_start_in_their_order(mode, delay, apart):
    site, wire = wired(delay=delay, compatibility=mode)
    site.page(FIRE)
    site.wait(apart)
    site.page(TONE)
    site.wait(10)
    assert wire.orders == [FIRE, TONE]


@pytest.mark.parametrize("mode", Compatibility)
@pytest.mark.parametrize("delay", [0, 0.6])
def test_a_stop_that_overtakes_the_refusal_leaves_it_silent(mode, delay):
    site, wire = wired(delay=delay, compatibility=mode)
    site.page(FLOOD)
    site.wait(0.05)
    site.page(STOP)
    site.wait(10)
    assert set(wire.orders) == {STOP}


@pytest.mark.parametrize("mode", Compatibility)
@pytest.mark.parametrize("delay", [0, 0.5])
@pytest.mark.parametrize("at", [19.6, 20.02])
def test_a_garbled_poll_never_makes_it_send_an_accepted_order_again(mode, delay, at):
    site, wire = wired(Edition.Y2025, delay, after=at - 0.1, compatibility=mode)
    once = iter([True])
    wire.garbles = lambda frame: frame == POLL and next(once, False)
    site.wait(0.1)
    site.page(FLOOD)
    site.wait(30)
    assert (wire.orders, lengths(site)) == ([FLOOD], [8])


def test_a_late_refusal_fails_the_order():
    site, wire = wired(Edition.Y2025, delay=1)
    wire.siren.set_fault(Fault.INTERNAL, True, site.now)
    site.page(FLOOD)
    site.wait(2)
    assert (site.tell(ProgressQuery(FLOOD)).result, lengths(site)) == (Result.FAILED, [8])


@pytest.mark.parametrize("seed", range(200))
def test_polls_questions_and_a_garbled_poll_never_lose_or_double_an_order(seed):
    chance = random.Random(seed)
    edition, delay = chance.choice([Edition.Y2022, Edition.Y2025]), chance.uniform(0, 2.9)
    at, period = chance.uniform(0, 25), chance.choice([1, 2, 5, 10])
    site, wire = wired(
        edition, delay, at, compatibility=chance.choice(list(Compatibility)), poll_period=period
    )
    if edition is Edition.Y2025:
        garbled = iter([False] * chance.randrange(3) + [True])
        wire.garbles = lambda frame: frame == POLL and next(garbled, False)
    site.page(FLOOD)
    site.wait(chance.random())
    if chance.random() < 0.3:
        site.tell(StatusQuery())
    site.wait(15)
    [(started, _)] = wire.taken
    assert started - at <= (3 if delay <= 1.4 else 6)
