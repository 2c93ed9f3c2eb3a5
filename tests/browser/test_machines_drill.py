from playwright.sync_api import expect

from tests.support.browsers import arriving, go
from tests.support.console import take


def test_a_detector_and_a_bulletin_reach_the_dispatcher(demo, log_in):
    page = log_in(demo, "dispatcher")
    go(page, "/drill/")
    for sensor in ("JI-0042/3", "JI-0042/4"):
        page.select_option("#railway-sensor", sensor)
        page.get_by_role("button", name="Set the detector off").click()
        expect(page.locator("#drill-railway-detectors-sent li").first).to_contain_text(sensor)
    page.check("[name=weather][value=storms]")
    page.get_by_role("button", name="Issue the bulletin").click()

    expect(page.locator("#console-queue li")).to_contain_text(["Výpravní budova Jihlava"])
    take(page)
    expect(page.locator("#railway-detectors li")).to_contain_text(["Přízemí, čekárna", "Sklep, rozvodna"])
    expect(page.locator("#map .pin").first).to_be_visible()

    with arriving(page, r"/alerts/\d+/"):
        page.locator("#cap-rail").get_by_role("link", name="Severe thunderstorms").click()
    expect(page.locator("#map .pin.danger")).to_have_text("▲")
    with arriving(page, "/warning/"):
        page.get_by_role("button", name="Draft a public warning").click()
    expect(page.locator("#compose [name=headline]")).to_have_value("Velmi silné bouřky")
    expect(page.locator("#cap-rail")).to_be_hidden()
