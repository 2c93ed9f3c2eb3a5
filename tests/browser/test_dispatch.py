"""The windstorm and the leak, worked through in Czech by two people, with the crews on the radio."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_every_page import serious_findings
from tests.support.browsers import arriving, go
from tests.support.console import INCIDENT, ORDER, close_as, confirm, follow, take


@pytest.fixture
def desk(demo, log_in):
    return log_in(demo, "dispatcher", "cs")


@pytest.fixture
def chief(demo, log_in):
    return log_in(demo, "supervisor", "cs")


def start(page, title):
    go(page, "/drill/")
    page.select_option("#exercise-pace", "10")
    page.get_by_role("button", name=title).click()
    expect(page.locator("#exercises-guide")).to_contain_text(title)


def tick(page, count):
    for box in page.locator("#console-open tr", has_text="čeká").get_by_role("checkbox").all()[:count]:
        box.check()
    expect(page.locator("#bulk [data-count]")).to_have_text(str(count))


def assert_all_goals_met(page, goals):
    with arriving(page, "/drill/reviews/.+/"):
        page.locator("a[href*='/drill/reviews/']").first.click()
    expect(page.locator("#marks tbody tr")).to_have_count(goals)
    expect(page.locator("#marks")).not_to_contain_text("nesplněno")


def test_a_leak_from_six_keys_to_the_evacuated_house_and_the_report(demo, desk, chief, log_in):
    station = open_station_screen(log_in(demo, "admin", "cs"), "HZS Jihlava")
    start(desk, "Únik čpavku")
    incident = take(desk)  # F2
    desk.keyboard.press("F4")
    desk.keyboard.type("Bílý mrak z cisterny")
    desk.keyboard.press("Alt+u")
    desk.keyboard.type("do ov")
    desk.keyboard.press("Alt+m")
    desk.keyboard.press("Control+s")
    expect(desk.locator("#callout-ticked li")).to_have_count(3)
    expect(desk.locator("#callout-ticked")).to_contain_text("poplachový plán, první stupeň")
    desk.keyboard.press("Alt+v")
    expect(station.locator(".order")).to_contain_text("Bílý mrak z cisterny")
    expect(desk.locator("#callout-sent > li")).to_have_count(3)
    expect(desk.locator("#id_needs_fire")).to_be_checked()

    desk.keyboard.press("Alt+z")
    desk.keyboard.type("100")
    expect(desk.locator("#zone-radius")).to_have_value("100")
    for name, value in {"un_number": "1005", "wind_from": "270", "reach": "600"}.items():
        desk.fill(f"#zone-{name}", value)
    expect(
        desk.locator("#callout-sent .badge", has_text="na místě").first
    ).to_be_visible()  # the page has changed meanwhile
    desk.press("#zone-reach", "Enter")
    expect(desk.locator("#zones-zone")).to_contain_text("UN 1005 amoniak")
    expect(station.locator(".order")).to_contain_text("UN 1005 amoniak")
    assert '"area": {' in station.locator("[data-drawing]").get_attribute("data-drawing")
    go(chief, f"{incident}zone/")
    follow(desk, "Varovat obyvatele", "/warning/")
    expect(desk.locator("#what")).to_have_value("chemical-accident")
    expect(desk.locator("#preview")).to_contain_text("jsou slyšet")
    with arriving(desk, ORDER):
        desk.locator("#preview [hx-post]").click()
        desk.click("#confirm [value=yes]")

    go(desk, f"{incident}zone/")
    desk.locator("#zone-list [name=people]").nth(1).fill("2")
    house = chief.locator("#zone-list li").first
    house.get_by_label("Osoby").fill("4")
    house.get_by_role("button", name="evakuováno").click()
    expect(desk.locator("#zone-list li").first).to_contain_text("evakuováno: 4")
    expect(desk.locator("#zone-list [name=people]").first).to_have_value("2")
    assert_all_goals_met(chief, 5)

    go(desk, incident)
    unit = re.search(r"\d+", desk.locator("#callout-sent a").first.get_attribute("href"))[0]
    go(chief, f"{incident}orders/{unit}/")
    assert len(re.findall(rb"/Type /Page\b", chief.pdf(format="A4"))) == 1
    findings = serious_findings(station)
    close_as(desk, "emergency")
    go(desk, incident)
    follow(desk, "ZOZ HZS Jihlava", r"/reports/\d+/\d+/")
    follow(desk, "Vyplnit", r"/reports/\d+/\d+/edit/")
    desk.fill("#id_commander", "velitel čety")
    desk.fill("#id_narrative", "Únik zastaven, mrak skrápěn.")
    with arriving(desk, r"/reports/\d+/\d+/"):
        desk.keyboard.press("Control+s")
    with arriving(desk, r"/reports/\d+/\d+/"):
        confirm(desk, "Schválit")
    expect(desk.locator("h1")).to_contain_text("schválena")
    assert findings == []


def open_station_screen(admin, unit):
    go(admin, "/units/")
    follow(admin, unit, r"/units/\d+/")
    admin.get_by_label("Kde visí").fill("garáž")
    admin.get_by_role("button", name="Nová obrazovka").click()
    address = admin.inner_text("#screen-address")
    admin.context.clear_cookies(name="sessionid")
    admin.goto(address)
    expect(admin.locator("#orders")).to_have_text("Žádný poplach.")
    return admin


def test_a_windstorm_with_one_grave_incident_in_it_and_the_change_of_shift(demo, desk, chief):
    start(desk, "Vichřice")
    go(desk, "/incidents/open/")
    expect(desk.locator("#console-open tbody tr")).to_have_count(25)
    desk.check("#tick-all")
    desk.get_by_role("button", name="Nadřazená událost…").click()
    desk.locator("#put-under [name=event]").fill("Vichřice")
    desk.keyboard.press("Enter")
    expect(desk.locator("#console-open").get_by_role("link", name="Vichřice")).to_be_visible()

    tick(desk, 3)
    desk.get_by_role("button", name="Přidělit vozidlu…").click()
    desk.keyboard.type("telc")
    expect(desk.locator("#give-found li")).to_have_count(1)
    desk.get_by_role("button", name="Přidělit: HZS Telč").click()
    expect(desk.locator("#console-open tr", has_text="HZS Telč")).to_have_count(3)
    tick(desk, 2)  # and leaves them ticked while the second wave comes

    grave = chief.locator("#console-open-incidents li").first
    expect(grave).to_contain_text("vyproštění osob")
    expect(chief.locator(".pin.waiting.danger").first).to_be_visible()
    expect(desk.locator("#console-open .unserved")).to_contain_text("řidič je zaklíněný")
    with arriving(chief, INCIDENT):
        grave.get_by_role("link").click()
    expect(chief.locator("#callout-ticked")).to_contain_text("HZS Třešť")
    chief.keyboard.press("Alt+j")
    chief.keyboard.type("cas telc")
    expect(chief.locator("#callout-found")).to_contain_text("má další v pořadí")
    chief.locator("#callout-found").get_by_role("button", name=re.compile("Přesměrovat|Vyhlásit")).click()
    expect(chief.locator("#callout-sent .badge", has_text="na místě").first).to_be_visible()

    expect(desk.locator("#bulk [data-count]")).to_have_text("2")
    desk.get_by_role("button", name="Uzavřít jako…").click()
    desk.get_by_role("button", name="Planý poplach").click()
    expect(desk.locator("#bulk [data-count]")).to_have_text("0")
    assert_all_goals_met(chief, 4)

    go(desk, "/shift/")
    desk.select_option("#shift-taker", label="supervisor")
    desk.get_by_role("button", name="Potvrdit a předat").click()
    follow(chief, "Převzít směnu", "/shift/")
    with arriving(chief, "/"):
        chief.get_by_role("button", name="Přečteno, přebírám").click()
    expect(desk.locator("#shift-changes")).to_contain_text("dispatcher → supervisor")


def test_the_overview_asks_for_no_incidents_for_one_who_may_not_see_them(demo, log_in):
    officer = log_in(demo, "radio-officer")
    go(officer, "/units/")
    expect(officer.get_by_role("link", name="New unit")).to_be_visible()
    asked = []
    officer.on("request", lambda request: asked.append(request.url))
    with officer.expect_response("**/units/positions/*"):
        go(officer, "/")
    assert not [url for url in asked if "/incidents/" in url]
