"""Polling, and the automatic reports."""

import pytest

from kopis.field.controller import Readings
from kopis.field.devices import Fault
from kopis.protocols.jsvv import PRESETS, RESET, Edition, Layer, SensorState
from kopis.protocols.jsvv.layer2 import Acknowledgement
from kopis.protocols.jsvv.service import Compatibility, DeviceKind, Good, Reports, Way
from tests.support.controller import SPREAD, Site

FLOOD = PRESETS["flood-wave"].order


def reporting(kind=DeviceKind.ELECTRONIC, edition=Edition.Y2025, **changes):
    return Site(kind, edition, **{"reports": Reports.ALL, "report_attempts": 1, **changes})


@pytest.mark.parametrize(
    ("kind", "protocol", "poll"),
    [
        (DeviceKind.ELECTRONIC, Layer.FIRST, b"?%"),
        (DeviceKind.PANEL, Layer.SECOND, b"?\x0a\x00%"),
        (DeviceKind.SENSOR, Layer.SECOND, b"?\x0c\x01\x00%"),
    ],
)
def test_at_rest_it_only_polls_at_the_set_period(kind, protocol, poll):
    site = Site(kind, protocol=protocol, poll_period=7)
    site.wait(21)
    assert site.written == [(0, poll), (7, poll), (14, poll), (21, poll)]


def test_during_an_order_it_polls_every_second():
    site = Site(protocol=Layer.FIRST, poll_period=60)
    site.tell(FLOOD)
    site.wait(3)
    assert site.written[2:] == [(0.3, b"?%"), (1.3, b"?%"), (2.3, b"?%")]


@pytest.mark.parametrize(("edition", "found_at"), [(Edition.Y2022, 10), (Edition.Y2025, 30)])
@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([Fault.CABINET_OPEN], Reports.CABINET_OPEN),
        ([Fault.AUDIO_PATH], Reports.AUDIO_FAULT),
        ([Fault.MAINS_FAILURE, Fault.LOW_BATTERY], Reports.LOW_BATTERY),
    ],
)
def test_a_fault_is_reported_once_at_once_or_since_2025_after_three_polls(edition, found_at, faults, cause):
    site = reporting(edition=edition)
    for fault in faults:
        site.device.set_fault(fault, True, site.now)
    site.wait(45)
    masked = [(at, report.cause) for at, report in site.reports if report.cause]
    assert masked == [(found_at + SPREAD, cause)]


def test_a_fault_is_reported_again_when_it_returns_or_after_reset():
    site = reporting()
    for present in (True, False, True):
        site.device.set_fault(Fault.CABINET_OPEN, present, site.now)
        site.wait(100)
    assert site.causes == [Reports.CABINET_OPEN] * 2
    site.tell(RESET)
    site.wait(100)
    assert site.causes == [Reports.CABINET_OPEN] * 3


def test_each_way_of_activation_is_reported_and_logged_with_its_order():
    site = reporting()
    site.device.press_button(site.now)
    site.wait(200)
    site.device.from_remote_terminal(FLOOD, site.now)
    site.wait(200)
    site.device.from_asv(FLOOD, site.now)
    site.wait(200)
    assert site.causes == [Reports.LOCAL_ACTIVATION, Reports.TERMINAL_ACTIVATION, Reports.ASV_ACTIVATION]
    assert [report.evidence.order for _, report in site.reports] == [
        PRESETS["fire-alarm"].order,
        FLOOD,
        FLOOD,
    ]
    assert [record.way for record in site.controller.records] == [Way.LOCAL, Way.TERMINAL, Way.ASV]


def test_annex_l_gives_a_local_start_without_its_order():
    site = reporting(protocol=Layer.FIRST)
    site.device.press_button(site.now)
    site.wait(100)
    assert site.causes == [Reports.LOCAL_ACTIVATION]
    assert [record.commands for record in site.controller.records] == [(0x60,)]


def test_each_further_dead_speaker_is_reported():
    site = reporting(DeviceKind.ADDRESS_SYSTEM, reports=Reports.FAULTY_SPEAKERS)
    for speaker, dead in ((3, True), (4, True), (3, False)):
        site.device.set_speaker_dead(speaker, dead, site.now)
        site.wait(50)
    assert [report.evidence.faulty_speakers for _, report in site.reports] == [1, 2]


def test_a_crossed_limit_is_reported_without_waiting_for_a_poll():
    site = reporting(DeviceKind.SENSOR, poll_period=60)
    for value in (200, 300):
        site.device.set_value(1, value, site.now)
        site.wait(100)
    found = [(at, report.evidence.state) for at, report in site.reports]
    assert found == [(SPREAD, SensorState.ABOVE_WARNING), (100 + SPREAD, SensorState.ABOVE_DANGER)]


def test_a_stations_battery_and_cabinet_are_reported_at_the_first_poll():
    site = reporting(DeviceKind.SENSOR)
    for fault in (Fault.CABINET_OPEN, Fault.MAINS_FAILURE, Fault.LOW_BATTERY):
        site.device.set_fault(fault, True, site.now)
    site.wait(11)
    assert site.causes == [Reports.LOW_BATTERY, Reports.CABINET_OPEN]


def test_a_silent_device_is_a_fault_of_the_controller():
    site = reporting()
    site.device.set_fault(Fault.LINE_CUT, True, site.now)
    site.wait(100)
    [(_, report)] = site.reports
    assert (report.cause, report.evidence.device_ok) == (Reports.CONTROLLER_FAULT, False)


@pytest.mark.parametrize(
    "trouble",
    [
        {"power_ok": False},
        {"temperature": 56},
        {"humidity": 96},
        {"memory_ok": False},
        {"receiver_ok": False},
    ],
)
def test_so_is_trouble_in_its_own_hardware(trouble):
    site = reporting()
    site.carry_out(site.controller.observe(Readings(site.now, **trouble), site.now))
    site.wait(100)
    assert site.causes == [Reports.CONTROLLER_FAULT]


@pytest.mark.parametrize(("edition", "records"), [(Edition.Y2022, 3), (Edition.Y2025, 1)])
def test_a_report_is_repeated_as_often_as_set(edition, records):
    site = reporting(edition=edition, report_attempts=3, report_period=7)
    site.device.press_button(site.now)
    site.wait(80)
    assert [at for at, _ in site.reports] == [10.362, 19.05, 38.234]  # 7 s apart, and spread
    assert len({message.reference for _, message in site.sent}) == 1
    assert len(site.controller.records) == records


def test_only_its_own_acknowledgement_ends_the_repeats():
    site = reporting(report_attempts=3)
    site.device.press_button(site.now)
    site.wait(11)
    reference = site.sent[0][1].reference
    site.tell(Acknowledgement(reference + 1))
    site.wait(12)
    site.tell(Acknowledgement(reference))
    site.wait(60)
    assert len(site.reports) == 2


def test_a_report_waits_for_a_radio_that_is_down():
    site = reporting(reports=Reports.LOCAL_ACTIVATION)
    site.device.press_button(site.now)
    for radio_ok in (False, True):
        site.carry_out(site.controller.observe(Readings(site.now, radio_ok=radio_ok), site.now))
        site.wait(50)
    assert [at for at, _ in site.reports] == [50]


def test_a_masked_report_is_only_logged():
    site = reporting(reports=Reports.ALL & ~Reports.CABINET_OPEN)
    site.device.set_fault(Fault.CABINET_OPEN, True, site.now)
    site.wait(100)
    assert site.reports == []
    assert [Good.CABINET in record.good for record in site.controller.records] == [False]


def test_mode_3_reports_nothing_of_the_device():
    site = reporting(compatibility=Compatibility.IGNORE_STATUS)
    site.device.press_button(site.now)
    site.device.set_fault(Fault.CABINET_OPEN, True, site.now)
    site.wait(100)
    assert site.reports == []


@pytest.mark.parametrize(("edition", "before"), [(Edition.Y2022, 2), (Edition.Y2025, 0)])
def test_five_changes_in_five_polls_are_reported_once_and_silence_that_report(edition, before):
    site = reporting(edition=edition)
    site.device.set_fault(Fault.FLAPPING, True, site.now)
    site.wait(300)
    site.device.set_fault(Fault.CABINET_OPEN, True, site.now)
    site.wait(300)
    assert site.causes == [*[Reports.CABINET_OPEN] * before, Reports.FLAPPING]
    assert (site.reports[-1][0], site.reports[-1][1].evidence) == (50 + SPREAD, Reports.CABINET_OPEN)
