"""Calls in the browser. The caller and each dispatcher send a tone of their own."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import browsers, engines
from tests.support.browsers import arriving, ready, same_document
from tests.support.commands import wait_until
from tests.support.console import INCIDENT, opened, take
from tests.support.headsets import headset, hears_only, wait_for_headset
from tests.support.outside import ROOT
from tests.support.telephone import DESK_TONES, Telephone, janus_table
from tests.support.trunk import position

CALLER, DESK1, DESK2 = 700, *DESK_TONES.values()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def start(centre, stack):
    def make(tables=""):
        stack.callback((own := Telephone(centre, tables=tables, desk_phones=False)).close)
        return own.start()

    return make


@pytest.fixture
def sit(stack, tmp_path):
    playwright = stack.enter_context(sync_playwright())

    def sit_down(own, name="desk1"):
        page = browsers.log_in(
            stack.enter_context(headset(playwright, tmp_path, DESK_TONES[name])), own.node, name
        )
        wait_for_headset(page)
        return page

    return sit_down


@pytest.mark.parametrize("engine", ["embedded", "janus"])
def test_two_dispatchers_and_a_caller(engine, request, stack, tmp_path):
    if engine == "janus" and "KOPIS_OWN_NETWORK" not in os.environ:
        command = [sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path / 'in'}", request.node.nodeid]
        environment = os.environ | {"KOPIS_OWN_NETWORK": "1"}
        inner = subprocess.run(
            engines.in_own_network(*command), cwd=ROOT, env=environment, capture_output=True
        )
        assert b"1 passed" in inner.stdout, inner.stdout.decode()
        return
    start, sit = map(request.getfixturevalue, ("start", "sit"))
    own = start(janus_table(stack.enter_context(engines.janus(tmp_path / "j"))) if engine == "janus" else "")
    first = sit(own)
    call = own.trunk.call(headers=["Geolocation: <cid:where@x>"], parts=[position()])
    expect(first.locator("#ringing")).to_contain_text("Telč")
    take(first)
    call.hears_only(DESK1)
    hears_only(first, CALLER)

    with same_document(first), arriving(first, "/"):
        first.click(".brand")
    hears_only(first, CALLER)
    first.reload()
    wait_for_headset(ready(first))
    hears_only(first, CALLER)
    call.hears_only(DESK1)

    first.keyboard.press("Alt+q")
    call.hears_only()
    expect(first.locator("#call-mute")).to_contain_text("MUTED")
    first.keyboard.press("F7")
    hears_only(first)
    expect(first.locator("#calls")).to_contain_text("On hold")
    first.keyboard.press("F7")
    call.hears_only(DESK1)

    second = sit(own, "desk2")
    first.keyboard.press("Alt+i")
    first.locator("#choices-found li", has_text="desk2").get_by_role("button", name="Conference").click()
    expect(second.locator("#invitation")).to_contain_text("Conference")
    with arriving(second, INCIDENT):
        second.keyboard.press("F2")
    call.hears_only(DESK1, DESK2)
    hears_only(first, CALLER, DESK2)
    hears_only(second, CALLER, DESK1)

    second.get_by_role("button", name="Replay").click()
    wait_until(lambda: second.evaluate("document.getElementById('replay').currentTime") > 0)
    second.keyboard.press("Alt+g")
    call.hears_only(DESK1)
    first.keyboard.press("Alt+g")
    wait_until(lambda: call.received("BYE"))


def test_work_half_done_follows_the_caller(start, sit):
    own = start()
    first = sit(own)
    own.trunk.call()
    held = take(first)
    own.trunk.call("+420601000002")
    with arriving(first, INCIDENT):
        first.locator("#queue-rows button").first.click()
    assert opened(first) != held
    first.keyboard.press("Alt+g")
    expect(first.locator("#call-end")).to_have_count(0)
    with arriving(first, held):
        first.keyboard.press("F7")

    first.fill("#id_description", "Hoří stodola")
    first.once("dialog", lambda question: question.dismiss())
    first.evaluate("document.querySelector(`form[action='/logout/']`).requestSubmit()")
    second = sit(own, "desk2")
    first.keyboard.press("Alt+i")
    first.locator("#choices-found li", has_text="desk2").get_by_role("button", name="Consultation").click()
    expect(second.locator("#invitation")).to_be_visible()
    with arriving(second, held):
        second.keyboard.press("F2")
    expect(second.locator("#call-end")).to_contain_text("Hang up")
    expect(second.locator("#call-pass")).to_have_count(0)
    first.click("#call-pass")
    expect(second.locator("#id_description")).to_have_value("Hoří stodola")


def test_the_headset_is_tested_and_its_loss_gives_the_caller_to_a_colleague(start, sit):
    own = start()
    first = sit(own)
    first.click("#headset-test")
    expect(first.locator("#telephone-notice")).to_contain_text("hear yourself now")
    hears_only(first, DESK1)
    expect(first.locator("#telephone-notice")).to_contain_text("The microphone works")

    other_tab = first.context.new_page()
    browsers.go(other_tab, own.node.url)
    wait_for_headset(other_tab, "elsewhere")
    call = own.trunk.call()
    take(other_tab)
    hears_only(first, CALLER)
    first.close()
    wait_for_headset(other_tab)
    hears_only(other_tab, CALLER)

    other_tab.evaluate("sessionStorage.setItem('unplugged', 1), microphone.getTracks()[0].stop()")
    expect(other_tab.get_by_role("button", name="NO MICROPHONE")).to_be_visible()
    expect(other_tab.locator("#headset[data-sound]")).to_be_attached()
    second = sit(own, "desk2")
    take(second)
    call.hears_only(DESK2)
    assert "telephone.no_sound" in own.alarms()
    other_tab.evaluate("sessionStorage.removeItem('unplugged')")
    wait_for_headset(other_tab)


def test_typing_and_calling_back_and_a_restart_of_the_engine(start, sit):
    own = start()
    desk, call = sit(own), own.trunk.call(types=True)
    take(desk)
    call.type("Ho")
    expect(desk.locator("#messages .in .written")).to_have_text("Ho")
    call.type("ří")
    expect(desk.locator("#messages .in .written")).to_have_text("Hoří")
    desk.keyboard.type("Kde")
    assert call.read("e") == "Kde"
    desk.keyboard.type("?\n")
    assert call.read("\u2028") == "?\u2028"
    expect(desk.locator("#messages .own .written")).to_have_text("Kde?")
    expect(desk.locator("#id_text")).to_have_value("")

    own.trunk.answers[call.number] = 1600
    own.node.kill_engine()
    expect(desk.locator("#telephone-notice")).to_contain_text("has broken off")
    expect(desk.get_by_role("button", name="Call back")).to_be_visible()
    desk.keyboard.press("Alt+r")
    own.trunk.answered(call.number).hears_only(DESK1)
    hears_only(desk, 1600)
    assert not own.work()
