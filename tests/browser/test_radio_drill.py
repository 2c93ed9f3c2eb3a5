from playwright.sync_api import expect


def open_incident_at(page, position):
    page.locator("[hx-post$='/incidents/new/']").first.click()
    page.fill("[name=description]", "Hoří stodola")
    page.select_option("[name=type]", index=1)
    page.fill("[name=position]", position)
    page.click("#save")


def test_a_unit_is_called_out_by_tones_and_answers_with_tones(demo, log_in):
    page = log_in(demo, "dispatcher")
    open_incident_at(page, "49.19 15.38")
    units = page.locator("#callout-units")
    expect(units.locator("[id^=near-unit]").first).to_contain_text("SDH Mrákotín")

    page.get_by_role("button", name="Call out SDH Mrákotín").click()

    expect(units.locator("#callout-units-assigned")).to_contain_text("on the way")
    timeline = page.locator(".timeline")
    expect(timeline).to_contain_text("Alarm sent to SDH Mrákotín (tones with siren 69B05C)")
    expect(timeline).to_contain_text("Alarm for SDH Mrákotín: confirmed")
    expect(timeline).to_contain_text("SDH Mrákotín: on the way (PJI 705)")
