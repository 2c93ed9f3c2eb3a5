"""A controller tells the centre no more than its device has shown."""

import pytest

from kopis.field.devices import Fault
from kopis.protocols.jsvv import PRESETS, STOP, AddressType, Order, Signal
from kopis.protocols.jsvv.layer2 import ProgressQuery, Recipients, Result
from kopis.protocols.jsvv.service import DeviceKind, Reports
from tests.support.controller import ADDRESS, ADDRESSES, Site

FLOOD = PRESETS["flood-wave"].order


def result_of(site, order):
    site.tell(order)
    site.wait(20)
    return site.tell(ProgressQuery(order)).result


def test_a_dead_audio_path_makes_an_order_mute_whatever_reports_are_set():
    site = Site(reports=Reports.NONE)
    site.device.set_fault(Fault.AUDIO_PATH, True, site.now)
    assert result_of(site, FLOOD) is Result.MUTE


@pytest.mark.parametrize(
    ("dead", "result"), [(0, Result.CONFIRMED), (3, Result.CONFIRMED_IN_PART), (40, Result.MUTE)]
)
def test_dead_speakers_count(dead, result):
    site = Site(DeviceKind.ADDRESS_SYSTEM)
    for address in range(1, dead + 1):
        site.device.set_speaker_dead(address, True, site.now)
    assert result_of(site, FLOOD) is result


def test_a_stop_that_leaves_the_device_sounding_has_failed():
    site = Site()
    site.tell(FLOOD)
    site.wait(5)
    feed, stop = site.device.feed, b"?\x03"
    site.device.feed = lambda data, now: b"" if data.startswith(stop) else feed(data, now)
    assert (result_of(site, STOP), site.device.playing) == (Result.FAILED, Signal.GENERAL_WARNING)


def test_four_equal_signals_run_a_motor_once():
    once, four_times = Site(DeviceKind.ROTARY), Site(DeviceKind.ROTARY)
    for site, count in ((once, 1), (four_times, 4)):
        site.tell(Order.activation(*[Signal.GENERAL_WARNING] * count))
        site.wait(700)
    assert four_times.relay == once.relay != []


def test_lost_mains_and_their_return_are_reported_though_all_reports_are_masked():
    site = Site(reports=Reports.NONE, report_attempts=1)
    for is_lost in (True, False):
        site.device.set_fault(Fault.MAINS_FAILURE, is_lost, site.now)
        site.wait(100)
    assert [report.evidence.health.mains_ok for _at, report in site.reports] == [False, True]


def test_a_dip_of_the_mains_is_not_reported():
    site = Site(reports=Reports.ALL)
    for is_lost, seconds in ((True, 15), (False, 200)):
        site.device.set_fault(Fault.MAINS_FAILURE, is_lost, site.now)
        site.wait(seconds)
    assert site.reports == []


@pytest.mark.parametrize(
    ("region", "listed", "orders"),
    [
        (ADDRESSES.region, (7, ADDRESS, 65_000), [(0, FLOOD)]),
        (ADDRESSES.region, (7, ADDRESS + 1), []),
        (ADDRESSES.region + 1, (ADDRESS,), []),
    ],
)
def test_a_list_on_layer_2_is_obeyed_by_the_listed_and_answered_by_none(region, listed, orders):
    site = Site()
    site.tell(FLOOD, Recipients(AddressType.REGION, (region,), listed))
    site.wait(5)
    assert (site.orders, site.sent) == (orders, [])
