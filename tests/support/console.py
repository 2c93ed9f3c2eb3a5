"""What a dispatcher and a phone do in a browser."""

import re

from playwright.sync_api import expect


class Phone:
    """One of the drill's phones, in another tab of this page's browser."""

    def __init__(self, page, number="+420601000001"):
        self.number, self.tab = number, page.context.new_page()
        self.tab.goto("/drill/")
        self.screen = self.tab.locator("#phones-phone-screen")

    def text(self, words):
        card = self.tab.locator("#phones-phone")
        card.get_by_label("Phone", exact=True).select_option(self.number)
        card.get_by_label("A text to 112").fill(words)
        card.get_by_role("button", name="Send to 112").click()
        expect(card.get_by_label("A text to 112")).to_have_value("")


def take(page):
    """By key, once the offer sounds. Returns the incident's path."""
    expect(page.locator("#console-queue [data-sound=offer]")).to_be_visible()
    with page.expect_navigation(url=re.compile(r"/incidents/\d+/$")):
        page.keyboard.press("F2")
    return opened(page)


def opened(page):
    expect(page.locator(".incident .leaflet-control-scale")).to_be_visible()
    expect(page.locator("body")).to_have_attribute("data-connection", "up")
    return re.search(r"/incidents/\d+/", page.url)[0]


def open_incident_at(page, position):
    page.locator("[hx-post$='/incidents/new/']").first.click()
    page.fill("[name=description]", "Hoří stodola")
    page.select_option("[name=type]", index=1)
    page.fill("[name=position]", position)
    page.click("#save")


def save(page):
    page.keyboard.press("Control+s")
    expect(page.locator("#console-form .when-saved")).to_be_visible()


def confirm(page, button):
    """Presses the button, says yes, and returns what was asked."""
    page.get_by_role("button", name=button, exact=True).first.click()
    question = page.inner_text("#question")
    page.click("#confirm [value=yes]")
    return question


def pick_siren(page, name):
    page.fill("#finder", name)
    expect(page.locator("#found li").first).to_be_visible()
    page.press("#finder", "Enter")


def close_as(page, outcome):
    page.keyboard.press("Alt+k")
    with page.expect_navigation():
        page.click(f"#conclude [value={outcome}]")
