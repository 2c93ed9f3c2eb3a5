"""Pages that must not overwrite what somebody else has set."""

import pytest
from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.console import pick_siren


@pytest.fixture(scope="module")
def demo(shared_demo):
    return shared_demo


def save_scenario(page, what):
    go(page, "/warning/")
    pick_siren(page, "telc skola")
    page.select_option("#what", what)
    page.locator("summary", has_text="Scenarios").click()
    page.fill("[name=name]", "Dam")
    page.get_by_role("button", name="Save as a scenario").click()


def test_a_colleagues_scenario_is_replaced_only_after_a_question(demo, log_in):
    chief, desk = log_in(demo, "supervisor"), log_in(demo, "dispatcher")
    save_scenario(chief, "flood-wave")
    saved = chief.locator("#scenarios li", has_text="Dam").locator("[data-request]")
    expect(saved).to_have_count(1)
    save_scenario(desk, "general-warning")
    expect(desk.locator("#scenario-question")).to_contain_text("Saved by supervisor")
    expect(desk.get_by_role("button", name="Replace Dam")).to_be_in_viewport()
    assert "flood-wave" in saved.get_attribute("data-request")
    desk.get_by_role("button", name="Replace Dam").click()
    expect(desk.locator("#scenario-question")).to_be_empty()
    expect(chief.locator("#scenarios [data-request*=general-warning]")).to_have_count(1)


def test_a_form_that_was_open_meanwhile_leaves_a_colleagues_setting_alone(demo, log_in):
    device = next(each for each in demo.items("/sirens") if each["dmr_address"])
    pages = [log_in(demo, "admin") for _ in range(2)]
    for page in pages:
        go(page, f"/warning/devices/{device['id']}/")
        page.locator("details:has(#service-channel) summary").click()
    for page, name, value in zip(pages, ("blocking_time", "channel"), ("60", "2"), strict=True):
        page.fill(f"#service-{name}", value)
        page.press(f"#service-{name}", "Enter")
        expect(page.locator(f"#service-{name}")).to_have_value("")
    state = pages[1].locator("#device-state")
    expect(state.locator("dt:text-is('Channel') + dd")).to_have_text("2")
    expect(state.locator("dt:text-is('Blocking time (s)') + dd")).to_have_text("60")
