"""Every page that the menus lead to, and a live chat, under axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.console import Phone, take


def serious_findings(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{page.url} {finding['id']}: {finding['nodes'][0]['html'][:160]}"
        for finding in found
        if finding["impact"] in ("serious", "critical")
    ]


def links(page, selector):
    return page.eval_on_selector_all(selector, "links => links.map(link => link.pathname)")


@pytest.mark.long
def test_no_page_has_a_serious_finding(demo, log_in):
    desk = log_in(demo, "dispatcher")
    Phone(desk).text("Hoří")
    take(desk)
    desk.keyboard.press("Alt+t")
    expect(desk.locator("#templates li").first).to_be_visible()
    findings = serious_findings(desk)
    desk.emulate_media(color_scheme="dark")
    findings += serious_findings(desk)

    admin = log_in(demo, "admin", "cs")
    waiting, seen = links(admin, ".bar nav a"), set()
    while waiting:
        seen.add(path := waiting.pop())
        assert go(admin, path).status == 200, path
        findings += serious_findings(admin)
        waiting += [link for link in links(admin, ".tabs a") if link not in {*seen, *waiting}]
    assert {"/", "/blacklists/", "/journal/", "/warning/", "/drill/"} <= seen
    assert findings == []
