"""What a dispatcher and a phone do in a browser."""

import re

from playwright.sync_api import expect

from tests.support.browsers import arriving, go, ready

INCIDENT = r"/incidents/\d+/"
ORDER = r"/warning/orders/\d+/"


class Phone:
    """One of the drill's phones, in another tab of this page's browser."""

    def __init__(self, page, number="+420601000001"):
        self.number, self.tab = number, page.context.new_page()
        go(self.tab, "/drill/")
        self.screen = self.tab.locator("#phones-phone-screen")

    def text(self, words):
        card = self.tab.locator("#phones-phone")
        card.get_by_label("Phone", exact=True).select_option(self.number)
        card.get_by_label("A text to 112").fill(words)
        card.get_by_role("button", name="Send to 112").click()
        expect(card.get_by_label("A text to 112")).to_have_value("")


def take(page):
    """By key, once the offer sounds. Returns the incident's path."""
    offer = "#console-queue [data-sound=offer]:not([inert])"
    row = page.get_attribute(f"{offer}:has([data-key=F2])", "id")
    with arriving(page, INCIDENT):
        page.keyboard.press("F2")
    # The rail follows in its own time, and this offer must not be taken for the next.
    expect(page.locator(f"{offer}#{row}")).to_have_count(0)
    return opened(page)


def opened(page):
    """Waits for an incident's page, and returns its path."""
    expect(page).to_have_url(re.compile(f"{INCIDENT}$"))
    return re.search(INCIDENT, ready(page).url)[0]


def new_incident(page):
    with arriving(page, INCIDENT):
        page.keyboard.press("Alt+n")
    return opened(page)


def follow(page, link, path):
    with arriving(page, path):
        page.get_by_role("link", name=link).click()


def open_incident_at(page, position):
    with arriving(page, INCIDENT):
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


def order(page, button):
    """Confirms it, and waits for the page of the new order. Returns what was asked."""
    with arriving(page, ORDER):
        return confirm(page, button)


def pick_siren(page, name):
    page.fill("#finder", name)
    expect(page.locator("#found li").first).to_be_visible()
    page.press("#finder", "Enter")


def close_as(page, outcome):
    page.keyboard.press("Alt+k")
    with arriving(page, "/"):
        page.click(f"#conclude [value={outcome}]")


def set_parameter(node, name, value):
    node.api("PUT", f"/parameters/{name}", json={"value": value}).raise_for_status()


def set_paused(page, is_paused):
    state = page.locator("#desk-state")
    expect(state).to_have_text(re.compile("paused|free"))
    if (state.inner_text() == "paused") != is_paused:
        page.keyboard.press("Alt+p")
    expect(state).to_have_text("paused" if is_paused else "free")


def chat(desk, words, number="+420601000001"):
    phone = Phone(desk, number)
    phone.text(words)
    return phone, take(desk)
