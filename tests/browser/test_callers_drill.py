"""The drill's callers, answered with a real microphone's path."""

from playwright.sync_api import expect, sync_playwright

from tests.support import browsers
from tests.support.commands import wait_until
from tests.support.console import set_parameter, take
from tests.support.headsets import headset, hears_only, loudness_in

OWN = 1000


def test_each_kind_of_caller(demo, tmp_path):
    set_parameter(demo, "desks.wrap_up_seconds", 0)
    with sync_playwright() as playwright, headset(playwright, tmp_path, OWN) as desk:
        browsers.log_in(desk, demo, "dispatcher")
        expect(desk.locator("#headset")).to_have_attribute("data-state", "off")
        outside = demo.logged_in("technician")
        outside.headers["Accept-Language"] = "en"

        def ring(kind, number):
            outside.post("/drill/callers/ring/", data={"kind": kind, "number": number}).raise_for_status()
            take(desk)

        def hang_up():
            desk.click("#call-end")
            wait_until(lambda: "trunk-call-" not in outside.get("/drill/").text)

        ring("echo", "+420601000001")
        hears_only(desk, OWN)
        keys = desk.eval_on_selector_all("[data-key]", "all => all.map((one) => one.dataset.key)")
        assert len(keys) == len(set(keys))
        hang_up()

        ring("script", "+420601000002")
        wait_until(lambda: loudness_in(desk) > -60)
        hang_up()

        ring("silent", "+420603000003")
        expect(desk.locator("#console-location")).to_contain_text("Třebíč")
        hang_up()

        ring("ecall", "+420608000004")
        expect(desk.locator("#ecall-vehicle")).to_contain_text("electric drive")
        expect(desk.locator("#console-location")).to_contain_text("D1")
        desk.click("#call-more")
        desk.get_by_role("button", name="Ask the vehicle").click()
        expect(desk.locator("#console-timeline").get_by_text("The vehicle has sent its data")).to_have_count(
            2
        )
        desk.keyboard.press("Escape")
        hang_up()

        ring("typing", "+380501000005")
        expect(desk.locator("#messages")).to_contain_text("I am deaf.")
        desk.fill("#id_text", "Stay inside")
        wait_until(lambda: "Stay inside" in outside.get("/drill/").text)
        desk.keyboard.press("Alt+i")
        desk.locator("#choices-found li", has_text="ZZS").get_by_role("button", name="Conference").click()
        expect(desk.locator("#call-leave")).to_be_visible()
        hang_up()
