"""A rotary siren's outside button, and rhythms of the user's own."""

import pytest

from kopis.errors import KopisError
from kopis.field.controller import Readings
from kopis.field.controller.button import Button
from kopis.field.controller.rhythms import read_rhythms
from kopis.protocols.jsvv import STOP, Edition, Order, Signal
from kopis.protocols.jsvv.layer2 import ProgressQuery, Result
from kopis.protocols.jsvv.service import DeviceKind, Reports, Way
from tests.support.controller import SPREAD, Site

FIRE, TONE = Order.activation(Signal.FIRE_ALARM), Order.activation(Signal.TEST_TONE)


def press(site):
    site.carry_out(site.controller.press_button(Signal.FIRE_ALARM, site.now))


def switches(site):
    return [at for at, _ in site.relay]


def test_the_button_sounds_its_signal_once_and_is_logged_and_reported():
    site = Site(DeviceKind.ROTARY, reports=Reports.ALL, report_attempts=1)
    press(site)
    site.wait(5)
    press(site)
    site.wait(100)
    assert switches(site) == [0, 25, 35, 60]
    [(at, report)] = site.reports
    assert (at, report.cause, report.evidence.order) == (SPREAD, Reports.LOCAL_ACTIVATION, FIRE)
    assert [(record.way, record.commands) for record in site.controller.records] == [(Way.LOCAL, (3,))]
    assert site.tell(ProgressQuery(FIRE)).result is Result.UNKNOWN


def test_the_button_interrupts_no_signal_yields_to_stop_and_is_never_blocked():
    site = Site(DeviceKind.ROTARY)
    site.tell(TONE)
    press(site)
    site.wait(160)
    site.tell(STOP)
    site.wait(1)
    press(site)
    assert switches(site) == [0, 140, 155, 160, 161]


@pytest.mark.parametrize(
    ("edition", "result"), [(Edition.Y2022, Result.REPEAT), (Edition.Y2025, Result.PASSED)]
)
def test_only_in_2022_does_the_button_block_the_same_order(edition, result):
    site = Site(DeviceKind.ROTARY, edition)
    press(site)
    site.wait(100)
    assert site.tell(FIRE) is result


def test_no_activation_is_recorded_for_another_device_or_a_lost_relay():
    electronic, rotary = Site(), Site(DeviceKind.ROTARY)
    rotary.carry_out(rotary.controller.observe(Readings(rotary.now, relay_ok=False), rotary.now))
    for site in (electronic, rotary):
        press(site)
        assert (site.orders, site.controller.records) == ([], ())


@pytest.mark.parametrize(
    ("levels", "presses"),
    [
        ("0111111", 1),
        ("0110110", 0),
        ("01110111", 1),
        ("0111000111", 2),
        ("1111", 0),
        ("1000111", 1),
        ("1   111", 0),
    ],
)
def test_a_spike_a_bounce_or_a_stuck_contact_is_no_press(tmp_path, levels, presses):
    (file := tmp_path / "value").write_text(levels[0])
    button = Button(file)
    assert sum((file.write_text(f"{level}\n"), button.look())[1] for level in levels[1:]) == presses


def test_a_rhythm_of_the_users_own_replaces_that_signal_alone():
    site = Site(DeviceKind.ROTARY, rhythms=read_rhythms(["Fire-alarm = 12, 6, 12"]))
    site.tell(FIRE)
    site.tell(TONE)
    site.wait(200)
    assert switches(site) == [0, 12, 18, 30, 45, 185]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["fire=25"], "must name one of"),
        (["test-tone=25", "test-tone=30"], "only once"),
        *(([f"test-tone={course}"], "whole seconds") for course in ("", "25,10", "25,0,25", "2.5", "-1")),
        *(([f"test-tone={course}"], "too long") for course in ("141", "5,11,5", "100,5,100")),
    ],
)
def test_a_wrong_rhythm_is_refused(texts, cause):
    with pytest.raises(KopisError, match=cause):
        read_rhythms(texts)
