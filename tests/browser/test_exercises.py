"""Each shipped scenario, played unattended by a trainee who does what its goals ask."""

import pytest
from playwright.sync_api import expect

from tests.support.browsers import arriving, go
from tests.support.commands import wait_until
from tests.support.console import (
    INCIDENT,
    confirm,
    follow,
    order,
    pick_siren,
    save,
    take,
)


@pytest.fixture(scope="module")
def demo(shared_demo):
    return shared_demo


@pytest.fixture
def desk(demo, log_in):
    """The drill is reset afterwards, and that is checked."""
    page = log_in(demo, "dispatcher")
    yield page
    starts = demo.output.count("Kopis is ready")
    go(page, "/drill/")
    confirm(page, "Reset the drill")
    wait_until(lambda: demo.output.count("Kopis is ready") > starts)
    go(page, "/drill/")
    expect(page.get_by_label("Reviews").get_by_role("link").first).to_be_visible()
    demo.tokens.clear()
    assert demo.items("/incidents") == []


def start(page, title):
    go(page, "/drill/")
    page.select_option("#exercise-pace", "10")
    page.get_by_role("button", name=f"Start: {title}").click()
    expect(page.locator("#exercises-guide")).to_contain_text(title)


def reply(page, words):
    page.fill("#id_text", words)
    page.press("#id_text", "Enter")
    expect(page.locator("#messages .own", has_text=words)).to_be_visible()


def classify(page):
    page.get_by_label("Type", exact=True).select_option(label="Fire")
    page.locator("#fix-aml button").click()
    save(page)


def call_out(page, unit):
    page.get_by_role("button", name=f"Call out {unit}").click()
    expect(page.locator("#callout-sent")).to_contain_text(unit)


def pick_sirens(page, *names):
    for count, name in enumerate(names, 1):
        pick_siren(page, name)
        expect(page.locator("#sirens")).to_have_text(str(count))


def assert_all_goals_met(page, goals):
    follow(page, "See the review", "/drill/reviews/.+/")
    expect(page.locator("#marks tbody tr")).to_have_count(goals)
    expect(page.locator("#marks")).not_to_contain_text("not done")
    expect(page.locator(".timeline")).to_contain_text("Taken from the queue")


def test_the_first_steps_lead_a_newcomer_through(desk):
    def guided_to(step):
        expect(desk.locator("#exercises-guide strong")).to_have_text(step)

    desk.get_by_role("button", name="Start the first exercise").click()
    guided_to("Take the text")
    take(desk)
    guided_to("Answer")
    expect(desk.locator("#messages")).to_contain_text("The paint store")
    reply(desk, "Is anyone inside?")
    guided_to("Say what and where")
    classify(desk)
    guided_to("Call out a unit")
    call_out(desk, "SDH Mrákotín")
    guided_to("Warn the town")
    follow(desk, "Warn the public", "/warning/")
    pick_sirens(desk, "telc skola")
    order(desk, "Send")
    guided_to("Stop the siren")
    desk.locator("#warning-rail").get_by_role("button", name="STOP").click()
    guided_to("End the chat")
    with arriving(desk, INCIDENT):
        desk.keyboard.press("F2")
    desk.click("#end-chat")
    desk.click("#confirm [value=yes]")
    guided_to("Answer the telephone")
    take(desk)
    guided_to("Hang up")
    desk.click("#call-end")
    assert_all_goals_met(desk, 10)


def test_the_house_fire(desk):
    start(desk, "A house fire")
    desk.click("#exercise-pause")
    expect(desk.locator("#exercise-state")).to_contain_text("paused")
    desk.click("#exercise-resume")
    take(desk)
    expect(desk.locator("#console-caller")).to_contain_text("Eva Cvičná")
    reply(desk, "Is anyone inside?")
    classify(desk)
    expect(desk.locator("#console-notes")).to_contain_text("Eva Cvičná")
    call_out(desk, "HZS Telč")
    expect(desk.locator("#messages")).to_contain_text("wheelchair")
    reply(desk, "Stay outside.")
    desk.fill("#id_note", "A man in a wheelchair is upstairs")
    desk.press("#id_note", "Enter")
    assert_all_goals_met(desk, 6)


def test_the_railway_fire(desk):
    start(desk, "A fire at the railway station")
    take(desk)
    save(desk)
    call_out(desk, "HZS Jihlava")
    desk.get_by_role("button", name="Acknowledge the distress call").click()
    call_out(desk, "HZS Polná")
    assert_all_goals_met(desk, 5)


@pytest.mark.long
def test_the_night_flood(demo, desk, log_in):
    chief = log_in(demo, "supervisor")
    demo.api("PUT", "/parameters/desks.wrap_up_seconds", json={"value": 0}).raise_for_status()
    start(desk, "A night flood")
    desk.locator("#cap-rail").get_by_role("button", name="Acknowledge").first.click()
    gauge = desk.locator("#console-queue li", has_text="vodočet").get_by_role("button", name="Take")
    with arriving(desk, r"/warning/devices/work/\d+/"):
        gauge.click()
    expect(gauge).to_have_count(0)
    with arriving(desk, "/"):
        desk.get_by_role("button", name="Seen, nothing to do").click()
    take(desk)
    reply(desk, "Move to higher ground.")
    go(desk, "/warning/")
    pick_sirens(desk, "jimramov", "vir rozhlas")
    order(desk, "Ask for approval")
    go(chief, desk.url)
    confirm(chief, "Approve and send")
    desk.click("#resend", timeout=240_000)  # the proof shares the air with all the reports of the blackout
    assert_all_goals_met(desk, 6)
