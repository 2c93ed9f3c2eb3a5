"""Orders on their way through a controller to a device or a relay."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.field.controller import Readings
from kopis.field.devices import Fault
from kopis.protocols.jsvv import (
    PRESETS,
    RESET,
    STOP,
    TEST,
    AddressType,
    Edition,
    Layer,
    LiveInput,
    Message,
    Order,
    Signal,
    StatusQuery,
    translate,
)
from kopis.protocols.jsvv.layer2 import Instruction, ProgressQuery, Recipients, Result
from kopis.protocols.jsvv.service import Compatibility, DeviceKind
from kopis.protocols.pocsag import Function, Page
from tests.support.controller import NETWORK, POCSAG, Site
from tests.support.jsvv import noise, orders

WARNING, TONE, FIRE = (Order.activation(signal) for signal in Signal)
RADIO = Order.activation(LiveInput.RADIO)
FLOOD = PRESETS["flood-wave"].order
BOTH_PROTOCOLS = pytest.mark.parametrize("protocol", Layer)


def told(site):
    return [order for _, order in site.orders]


@pytest.mark.parametrize(
    ("edition", "protocol", "frame"),
    [
        (Edition.Y2008, Layer.FIRST, b"?22;11;44%"),
        (Edition.Y2025, Layer.FIRST, b"?22;11;44%"),
        (Edition.Y2022, Layer.SECOND, b"?\x01\x01\x03%"),
        (Edition.Y2025, Layer.SECOND, b"?\x01\x05\x03\x01\x00\x01\x01%"),
    ],
)
def test_function_d_reaches_the_device_at_once_as_the_fire_alarm_of_its_protocol(edition, protocol, frame):
    site = Site(edition=edition, protocol=protocol)
    site.hear_page(Page(POCSAG[0], Function.D, "63"))
    assert site.written[-1] == (0, frame)
    assert site.device.playing is Signal.FIRE_ALARM


def test_what_annex_k_cannot_say_is_left_out_or_refused():
    site = Site(protocol=Layer.FIRST)
    assert site.tell(Order.panel_text("Povodeň")) is Result.UNSUPPORTED
    assert site.tell(Order.activation(Signal.FIRE_ALARM, Message(17))) is Result.PASSED
    assert site.written[-1][1] == b"?22;11;44%"


@BOTH_PROTOCOLS
def test_warnings_wait_for_each_other_and_go_before_lesser_orders(protocol):
    site = Site(protocol=protocol)
    results = [site.tell(order) for order in (FIRE, RADIO, TONE, WARNING)]
    assert results == [Result.PASSED, Result.QUEUED, Result.QUEUED, Result.QUEUED]
    assert site.controller.diagnostics.queued == 3
    site.wait(400)
    assert told(site) == [FIRE, TONE, WARNING, RADIO]
    assert [at for at, _ in site.orders] == pytest.approx([0, 60, 200, 340], abs=4)


def test_a_warning_interrupts_a_broadcast():
    site = Site()
    site.tell(RADIO)
    site.wait(5)
    site.tell(WARNING)
    assert site.device.playing is Signal.GENERAL_WARNING


@pytest.mark.parametrize(("edition", "least", "most"), [(Edition.Y2025, 15, 30), (Edition.Y2022, 0, 3)])
def test_on_annex_k_a_broadcast_is_stopped_before_a_warning(edition, least, most):
    site = Site(edition=edition, protocol=Layer.FIRST)
    site.tell(RADIO)
    site.wait(5)
    site.tell(WARNING)
    site.wait(40)
    assert told(site) == [RADIO, STOP, WARNING]
    assert least <= site.orders[2][0] - site.orders[1][0] <= most


@BOTH_PROTOCOLS
@pytest.mark.parametrize(("ending", "then"), [(STOP, [TONE]), (RESET, [])])
def test_stop_goes_at_once_and_only_reset_empties_the_queue(protocol, ending, then):
    site = Site(protocol=protocol)
    site.tell(WARNING)
    site.tell(TONE)
    site.wait(10)
    site.page(ending, place=1)
    assert site.orders[-1] == (10, ending)
    site.wait(3)
    assert told(site) == [WARNING, ending, *then]
    assert site.tell(ProgressQuery(TONE)).result is (Result.CONFIRMED if then else Result.CANCELLED)


def test_test_waits_until_the_device_is_at_rest():
    site = Site()
    site.tell(FIRE)
    site.tell(TEST)
    site.wait(70)
    assert site.orders == [(0, FIRE), (pytest.approx(60, abs=2), TEST)]


def test_a_repeat_is_blocked_across_addresses_and_layers_even_after_stop():
    site = Site(blocking_time=30)
    site.page(FLOOD)
    site.tell(STOP)
    site.wait(29)
    site.page(FLOOD, place=2)
    site.tell(FLOOD, Recipients(AddressType.GROUP_B, (216,)))
    assert site.tell(FLOOD) is Result.REPEAT
    site.tell(STOP)
    site.wait(1)
    assert site.tell(FLOOD) is Result.PASSED
    assert told(site) == [FLOOD, STOP, STOP, FLOOD]


@pytest.mark.parametrize(
    ("edition", "result"), [(Edition.Y2022, Result.REPEAT), (Edition.Y2025, Result.PASSED)]
)
def test_until_2025_a_local_activation_blocks_the_same_order(edition, result):
    site = Site(edition=edition)
    site.device.press_button(site.now)
    site.wait(100)
    assert site.tell(PRESETS["fire-alarm"].order) is result


def test_clearing_the_queue_lets_the_running_order_finish():
    site = Site()
    site.tell(FIRE)
    site.tell(TONE)
    assert site.tell(Instruction.CLEAR_QUEUE) is Result.DONE
    site.wait(30)
    assert site.device.playing is Signal.FIRE_ALARM
    site.wait(100)
    assert told(site) == [FIRE]


@pytest.mark.parametrize("mode", Compatibility)
def test_the_five_compatibility_modes(mode):
    site = Site(compatibility=mode)
    site.tell(FIRE)
    site.tell(TONE)
    assert told(site) == ([FIRE, TONE] if mode in (4, 5) else [FIRE])
    status = site.tell(StatusQuery()).reply
    assert (status.order, status.health.mains_ok) == ((None, False) if mode in (3, 5) else (FIRE, True))
    site.wait(63)
    assert site.device.playing is Signal.TEST_TONE


@pytest.mark.parametrize(
    ("mode", "is_read"), [(Compatibility.FULL, False), (Compatibility.PARTIAL_STATUS, True)]
)
def test_only_mode_2_fills_a_short_status_with_zeros(mode, is_read):
    site = Site(compatibility=mode)
    site.rewrite_replies = lambda reply: reply and b"?\x01\x01" + reply[3:4] + b"%"
    answer = site.tell(StatusQuery())
    assert (answer and (answer.reply.health.mains_ok, answer.reply.battery_volts)) == (
        (True, 0) if is_read else None
    )


def test_an_order_that_the_device_refuses_has_failed_and_may_be_repeated():
    site = Site()
    site.device.set_fault(Fault.INTERNAL, True, site.now)
    site.tell(FIRE)
    assert site.tell(ProgressQuery(FIRE)).result is Result.FAILED
    site.device.set_fault(Fault.INTERNAL, False, site.now)
    site.tell(FIRE)
    assert site.device.playing is Signal.FIRE_ALARM


def test_an_order_that_the_line_garbles_is_sent_again():
    site = Site()
    garbled, feed = [], site.device.feed

    def garble_once(data, now):
        if data.startswith(b"?\x01") and not garbled:
            garbled.append(data := data[:3] + b"\xee" + data[4:])
        return feed(data, now)

    site.device.feed = garble_once
    site.tell(FIRE)
    site.wait(0.2)
    assert (told(site), site.device.playing) == ([FIRE, FIRE], Signal.FIRE_ALARM)


def test_a_silent_device_does_not_jam_the_queue():
    site = Site()
    site.device.set_fault(Fault.LINE_CUT, True, site.now)
    site.tell(FIRE)
    site.tell(TONE)
    site.wait(61)
    assert told(site) == [FIRE, TONE]
    assert site.tell(ProgressQuery(FIRE)).result is Result.NO_ANSWER


@pytest.mark.parametrize("order", [TEST, STOP, Order.panel_text("Povodeň")])
@pytest.mark.parametrize("is_cut", [False, True])
def test_an_order_that_leaves_no_proof_is_passed_only_to_a_device_that_answers(order, is_cut):
    site = Site(DeviceKind.PANEL, poll_period=60)
    site.device.set_fault(Fault.LINE_CUT, is_cut, site.now)
    site.tell(order)
    assert site.tell(ProgressQuery(order)).result is Result.STARTING
    site.wait(4)
    expected = [Result.NO_ANSWER] if is_cut else [Result.PASSED, Result.CONFIRMED]
    assert site.tell(ProgressQuery(order)).result in expected


def test_a_device_that_stays_at_rest_has_failed_after_10_seconds_and_may_be_ordered_again():
    site = Site(protocol=Layer.FIRST)  # annex K has no refusal
    site.device.set_fault(Fault.INTERNAL, True, site.now)
    site.tell(FIRE)
    results = [(site.wait(seconds), site.tell(ProgressQuery(FIRE)).result)[1] for seconds in (9, 2)]
    assert results == [Result.STARTING, Result.FAILED]
    site.device.set_fault(Fault.INTERNAL, False, site.now)
    site.tell(FIRE)
    assert site.device.playing is Signal.FIRE_ALARM


@BOTH_PROTOCOLS
@pytest.mark.parametrize(("is_cut", "most"), [(False, 0.5), (True, 3)])
def test_an_order_right_after_stop_leaves_within_3_seconds(protocol, is_cut, most):
    site = Site(protocol=protocol)
    site.tell(TONE)
    site.wait(5)
    site.device.set_fault(Fault.LINE_CUT, is_cut, site.now)
    site.tell(STOP)
    site.tell(WARNING)
    site.wait(3)
    assert told(site) == [TONE, STOP, WARNING]
    assert site.orders[2][0] - 5 < most


def test_a_restart_drops_the_queue_and_the_block_and_says_so():
    site = Site()
    site.tell(FIRE)
    site.tell(TONE)
    site.start()
    site.wait(70)
    assert told(site) == [FIRE]
    assert site.tell(ProgressQuery(TONE)).result is Result.UNKNOWN
    site.tell(TONE)
    assert site.device.playing is Signal.TEST_TONE


@pytest.mark.parametrize(("away", "then"), [(59, [FIRE]), (61, [])])
def test_an_order_waits_a_minute_for_an_unplugged_port(away, then):
    site = Site()
    site.carry_out(site.controller.set_plugged(False, site.now))
    assert site.tell(FIRE) is Result.QUEUED
    site.wait(away)
    site.carry_out(site.controller.set_plugged(True, site.now))
    assert told(site) == then


def test_an_order_on_a_port_that_is_back_is_confirmed_at_once():
    site = Site()
    site.device.set_fault(Fault.LINE_CUT, True, site.now)
    site.carry_out(site.controller.set_plugged(False, site.now))
    site.tell(FIRE)
    site.device.set_fault(Fault.LINE_CUT, False, site.now)
    site.carry_out(site.controller.set_plugged(True, site.now))
    site.wait(0.5)
    assert site.tell(ProgressQuery(FIRE)).result is Result.CONFIRMED


@pytest.mark.parametrize(
    ("function", "switches"),
    [
        (Function.A, [0, *(second for pause in range(7, 140, 7) for second in (pause, pause + 3)), 140]),
        (Function.B, [0, 140]),
        (Function.C, []),
        (Function.D, [0, 25, 35, 60]),
    ],
)
def test_the_relay_keeps_the_rhythm_of_each_function(function, switches):
    site = Site(DeviceKind.ROTARY)
    site.hear_page(Page(POCSAG[6], function, str(NETWORK)))
    site.wait(200)
    assert site.relay == [(at, place % 2 == 0) for place, at in enumerate(switches)]


def test_in_2008_function_c_is_the_third_signal():
    site = Site(DeviceKind.ROTARY, Edition.Y2008, protocol=Layer.FIRST)
    site.hear_page(Page(POCSAG[0], Function.C, str(NETWORK)))
    site.wait(200)
    assert [at for at, _ in site.relay] == [0, 15, 25, 40, 50, 65, 75, 90, 100, 115, 125, 140]


def test_a_rotary_siren_is_tested_for_2_seconds_on_its_eighth_address_or_by_test():
    site = Site(DeviceKind.ROTARY)
    site.page(FIRE, place=7)
    site.page(WARNING, place=7)
    site.wait(10)
    site.tell(TEST, Recipients(AddressType.REGION, (63,)))
    site.wait(10)
    assert site.relay == [(0, True), (2, False), (10, True), (12, False)]


def test_stop_opens_the_relay_and_the_next_signal_follows_after_a_pause():
    site = Site(DeviceKind.ROTARY)
    site.tell(TONE)
    site.tell(FIRE)
    site.wait(10)
    site.page(STOP)
    site.wait(20)
    assert site.relay == [(0, True), (10, False), (25, True)]


def test_a_signal_on_a_lost_relay_has_failed():
    site = Site(DeviceKind.ROTARY)
    site.carry_out(site.controller.observe(Readings(site.now, relay_ok=False), site.now))
    assert site.tell(FIRE) is Result.FAILED


STEPS = st.one_of(
    st.tuples(st.sampled_from(["tell", "page"]), orders),
    st.tuples(st.just("wait"), st.sampled_from([0.1, 1, 2.5, 17, 61])),
    st.tuples(st.sampled_from(["device", "air", "service"]), noise),
    st.tuples(st.just("plug"), st.booleans()),
)


@given(
    st.sampled_from(DeviceKind),
    st.sampled_from([Edition.Y2022, Edition.Y2025]),
    st.sampled_from(Layer),
    st.sampled_from(Compatibility),
    st.lists(STEPS, max_size=25),
)
def test_no_input_raises_and_after_reset_nothing_sounds(kind, edition, protocol, mode, steps):
    site = Site(kind, edition, protocol=protocol, compatibility=mode)
    for step in [*steps, ("plug", True)]:
        match step:
            case "tell", order:
                site.tell(order)
            case "page", order if order == translate(order, Layer.FIRST):
                site.page(order)
            case "wait", seconds:
                site.wait(seconds)
            case "device", data:
                site.carry_out(site.controller.hear_device(data, site.now))
            case "air", data:
                site.hear(data)
            case "service", data:
                site.service(data + b"\n")
            case "plug", plugged:
                site.carry_out(site.controller.set_plugged(plugged, site.now))
    site.tell(RESET)
    ordered, switched = len(site.orders), len(site.relay)
    site.wait(200)
    assert set(told(site)[ordered:]) <= {RESET}
    assert len(site.relay) == switched
    assert switched % 2 == 0
    assert site.device is None or site.device.state.order is None
