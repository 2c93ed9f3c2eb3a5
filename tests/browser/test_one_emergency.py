"""One emergency from its first sign to the last siren, over SMPP, tones, POCSAG and a serial line."""

import re

from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.centre import Demo
from tests.support.console import Phone, follow, order, pick_siren, save, take

TEXT = "Hoří nám stodola v Mrákotíně, uvnitř jsou koně a nemůžeme se k nim dostat. Přijeďte prosím rychle!"
STORY = [
    f"Text from +420601000001: {TEXT}",
    "Reply: Jedeme k vám.",
    "Incident saved: Fire. Mrákotín",
    "SDH Mrákotín, CAS 20 called out",
    "SDH Mrákotín, CAS 20: on the way",
    "General warning ordered",
    "General warning has left the transmitter",
    "STOP ordered",
]


def timeline_of(page, incident):
    go(page, f"{incident}print/")
    return page.inner_text(".timeline")


def test_a_text_becomes_an_incident_a_unit_is_called_out_and_a_siren_sounds(tmp_path, nodes, log_in):
    nodes.append(demo := Demo(tmp_path))
    demo.start()
    desk = log_in(demo, "dispatcher")
    phone = Phone(desk)
    assert len(TEXT) > 70  # more than one part of UCS-2

    phone.text(TEXT)
    incident = take(desk)
    expect(desk.locator("#messages .in .written")).to_have_text(TEXT)
    expect(phone.screen).to_contain_text("Vase tisnova SMS byla prijata")

    desk.get_by_label("Text to the caller").fill("Jedeme k vám.")
    desk.get_by_role("button", name="Send", exact=True).click()
    expect(phone.screen).to_contain_text("Jedeme k vam.")
    expect(desk.locator("#messages li", has_text="Jedeme").locator(".delivery")).to_have_text("delivered")

    desk.get_by_role("textbox", name="What happened").fill("Hoří stodola s koňmi")
    desk.get_by_label("Type", exact=True).select_option(label="Fire")
    desk.get_by_label("Place", exact=True).press_sequentially("mrakot")
    desk.get_by_role("option", name="Search the whole country").click()  # the phone is in Telč
    desk.get_by_role("option", name="Mrákotín (Jihlava)").click()
    save(desk)

    desk.get_by_role("button", name="Call out SDH Mrákotín").click()
    expect(desk.locator("#callout-sent .badge", has_text="on the way").first).to_be_visible()

    follow(desk, "Warn the public", "/warning/")
    pick_siren(desk, "jihlava skola")
    order(desk, "Send")
    expect(phone.tab.locator("#sounding")).to_contain_text("Jihlava, škola signal: general warning")
    expect(phone.tab.locator("#sirens-sirens")).to_have_attribute(
        "data-playing", re.compile("general-warning")
    )
    go(desk, incident)
    desk.locator("#warning-incident").get_by_role("button", name="STOP").click()
    expect(phone.tab.locator("#sounding")).to_have_text("All is quiet.")

    before = timeline_of(desk, incident)
    places = [before.index(line) for line in STORY]
    assert places == sorted(places), before
    assert re.search(r"Reply: Jedeme k vám\. \(Delivered: \d\d:\d\d:\d\d\)", before)
    demo.restart()
    assert timeline_of(desk, incident).startswith(before)
    assert demo.run("journal", "verify").returncode == 0
