from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.console import open_incident_at


def test_a_unit_is_called_out_by_tones_and_answers_with_tones(demo, log_in):
    page = log_in(demo, "dispatcher")
    open_incident_at(page, "49.19 15.38")
    units = page.locator("#callout-units")
    expect(units.locator("#callout-ticked")).to_contain_text("SDH Mrákotín")

    page.get_by_role("button", name="Call out SDH Mrákotín").click()

    expect(units.locator("#callout-sent .badge", has_text="on the way").first).to_be_visible()
    timeline = page.locator(".timeline")
    expect(timeline).to_contain_text("Alarm sent to SDH Mrákotín (tones with siren 69B05C)")
    expect(timeline).to_contain_text("Alarm for SDH Mrákotín: confirmed")
    expect(timeline).to_contain_text("SDH Mrákotín, CAS 20: on the way (PJI 705)")

    walk_the_board(page, log_in(demo, "dispatcher2"))


def walk_the_board(page, colleague):
    """In the same demo, which is slow to start."""
    incident_url = page.url
    go(colleague, "/units/")
    expect(colleague.locator(".lanes")).to_contain_text("SDH Mrákotín")
    colleague.fill("#radio-name", "PJI 1")

    go(page, "/drill/")
    page.select_option("#crews-crew", "69705")
    page.select_option("#crews-status", "9")
    page.get_by_role("button", name="Send the status").click()
    for desk in (page, colleague):
        expect(desk.locator("#radio-distress")).to_contain_text("DISTRESS CALL from PJI 705")
    expect(colleague.locator("#radio-name")).to_be_focused()
    colleague.keyboard.press("F9")
    expect(page.locator("#radio-distress .notice")).to_have_count(0)

    colleague.keyboard.type("51")
    colleague.select_option("#radio-controls [name=status]", "2")
    colleague.get_by_role("button", name="Enter", exact=True).click()
    expect(colleague.locator("#lane-on-scene")).to_contain_text("HZS Jihlava")

    go(colleague, "/radio/traffic/recordings/")
    colleague.get_by_role("button", name="Play").last.click()
    expect(colleague.locator("#player")).not_to_have_js_property("currentTime", 0)
    go(page, incident_url)
    expect(page.locator(".timeline")).to_contain_text("Distress call from PJI 705 acknowledged")
